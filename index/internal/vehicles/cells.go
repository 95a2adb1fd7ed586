package vehicles

import (
	"math/bits"
	"slices"

	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/scan"
)

// cellScratch is what groupCells knows about the selected line and the current block.
//
// Days share timetables, so times are worked out once for each entry: a journey of a distinct timetable.
type cellScratch struct {
	entries []datedRun
	// timetables and firstEntries have, for each day of the plan's range, its timetable and where that is in entries.
	timetables, firstEntries []int32
	// seconds and steps have each entry's departure and its offset in the grid within a day, position after position.
	seconds, steps []int32

	fold      fold
	changes   bitmap
	count     acumm.Register
	registers []acumm.Register // one for each measure; all are clear between blocks
	folded    totals           // in the order of steps

	values  [valueColumns][acumm.BlockRows]int64
	targets [acumm.BlockRows]int32
	times   [acumm.BlockRows]int64
}

func (w *worker) listTimetables() {
	c, line, days := &w.cells, w.selection.line, w.plan.dayRange()
	c.entries, c.timetables, c.firstEntries = c.entries[:0], c.timetables[:0], c.firstEntries[:0]
	for day := days.Start; day < days.End; day++ {
		id, first := int32(w.net.TimetableID(line, day)), int32(len(c.entries))
		if same := slices.Index(c.timetables, id); same >= 0 {
			first = c.firstEntries[same]
		} else {
			c.entries = w.appendJourneys(c.entries, day)
		}
		c.timetables, c.firstEntries = append(c.timetables, id), append(c.firstEntries, first)
	}
}

func (w *worker) appendJourneys(runs []datedRun, day int) []datedRun {
	for i, run := range w.net.Timetable(w.selection.line, day) {
		runs = append(runs, datedRun{int32(day), int32(i + 1), run})
	}
	return runs
}

// setDatedRuns gives the grid a datedRun for each row, or only for each entry if no key tells days apart.
func (w *worker) setDatedRuns() {
	g, days := &w.grid, w.plan.dayRange()
	if !w.plan.keys.Meets(dayColumns) {
		g.runs = append(g.runs[:0], w.cells.entries...)
		return
	}
	g.runs = g.runs[:0]
	for day := days.Start; day < days.End; day++ {
		g.runs = w.appendJourneys(g.runs, day)
	}
}

func (w *worker) timeEntries() {
	c, g, positions := &w.cells, &w.grid, w.selection.positions
	entries := len(c.entries)
	c.seconds, c.steps = resized(c.seconds, entries*len(positions)), resized(c.steps, entries*len(positions))
	if w.plan.reads().Meets(timeColumns) {
		for k, entry := range c.entries {
			w.net.Departures(c.seconds[k:], entries, int(entry.run), positions)
		}
	}
	clock, entryStride := g.clock(), 0
	if w.plan.keys.Meets(journeyColumns) {
		entryStride = g.runStride()
	}
	for i := range positions {
		steps, offset := c.steps[i*entries:][:entries], g.slotOffset(i)
		for k, seconds := range c.seconds[i*entries:][:entries] {
			steps[k] = int32(offset + clock.offset(int64(seconds)))
			offset += entryStride
		}
	}
}

// placedPart is a day's part of a block, placed among the entries and in the grid.
type placedPart struct {
	dayPart
	entry  int // of lane 0, were it the day's
	offset int // to add to an entry's step
}

func (w *worker) place(part dayPart, block int) placedPart {
	s, g, keys := &w.selection, &w.grid, w.plan.keys
	firstEntry, firstRow := int(w.cells.firstEntries[part.day-w.plan.days[0].Start]), int(w.net.FirstRows(s.line)[part.day])
	placed := placedPart{dayPart: part, entry: firstEntry + block*acumm.BlockRows - firstRow}
	if !keys.Meets(journeyColumns) {
		placed.offset = g.dayOffset(part.day)
	} else if keys.Meets(dayColumns) {
		placed.offset = (firstRow - s.rows.Start - firstEntry) * g.runStride()
	}
	return placed
}

// groupCells aggregates the selected line one cell at a time.
func (w *worker) groupCells() {
	s := &w.selection
	w.timeEntries()
	w.prepareFold()
	var partBuffer [4]dayPart
	var placedBuffer [4]placedPart
	for block := s.blocks.Start; block < s.blocks.End && w.running(); block++ {
		selected := s.anyPosition(block)
		if selected == 0 {
			continue
		}
		parts := placedBuffer[:0]
		for _, part := range w.appendDayParts(partBuffer[:0], block, selected) {
			parts = append(parts, w.place(part, block))
		}
		if w.cells.fold == foldPositions {
			w.foldBlock(block, parts)
			continue
		}
		for i := range s.positions {
			if mask := w.read(i, block); mask != 0 {
				w.addCells(i, mask, parts)
			}
		}
	}
	if w.cells.fold == foldDays {
		w.unfoldDays()
	}
}

// decodeLanes decodes, for at least the masked lanes, the values that the result is made from.
func (w *worker) decodeLanes(mask uint64) {
	for i := range w.lanes {
		switch values := &w.cells.values[i]; {
		case !w.plan.reads().Has(scan.Boardings + scan.Column(i)):
		case mask&(mask-1) == 0:
			values[bits.TrailingZeros64(mask)], _ = w.lanes[i].First(mask)
		default:
			w.lanes[i].Decode(values)
		}
	}
}

// nextLanes returns the lowest run of consecutive lanes in a mask, and the mask without it.
func nextLanes(mask uint64) (start, end int, rest uint64) {
	carried := mask + mask&-mask
	return bits.TrailingZeros64(mask), bits.TrailingZeros64(carried), mask & carried
}

func (w *worker) addCells(i int, mask uint64, parts []placedPart) {
	w.decodeLanes(mask)
	for k := range parts {
		for rest := mask & parts[k].mask; rest != 0; {
			var start, end int
			start, end, rest = nextLanes(rest)
			if index := i*len(w.cells.entries) + parts[k].entry + start; w.cells.fold == foldDays {
				w.foldRun(index, start, end)
			} else {
				w.addRun(&parts[k], index, start, end)
			}
		}
	}
}

// addRun adds consecutive lanes of one day, the first of which has its step at an index.
func (w *worker) addRun(part *placedPart, index, start, end int) {
	c, g, p := &w.cells, &w.grid, w.plan
	targets := c.steps[index:][:end-start]
	if len(p.valueKeys) > 0 {
		for i, value := range c.values[p.valueKeys[0]-scan.Boardings][start:end] {
			c.targets[i] = targets[i] + int32(value-g.values.first)
		}
		targets = c.targets[:end-start]
	}
	counts, offset, weight := g.counts, part.offset, w.selection.weight
	for _, target := range targets {
		counts[offset+int(target)] += weight
	}
	for k, measure := range p.Measures {
		switch {
		case measure.Function == scan.Count:
		case measure.Column == scan.DepartureTime:
			for i, seconds := range c.seconds[index:][:end-start] {
				c.times[i] = w.net.Midnight(part.day) + int64(seconds)
			}
			scatter(measure.Function, g.measures[k], offset, targets, c.times[:])
		default:
			scatter(measure.Function, g.measures[k], offset, targets, c.values[measure.Column-scan.Boardings][start:])
		}
	}
}

// scatter combines each value into the total at its target.
func scatter(function scan.Function, totals []int64, offset int, targets []int32, values []int64) {
	values = values[:len(targets)]
	switch function {
	case scan.Min:
		for i, target := range targets {
			total := &totals[offset+int(target)]
			*total = min(*total, values[i])
		}
	case scan.Max:
		for i, target := range targets {
			total := &totals[offset+int(target)]
			*total = max(*total, values[i])
		}
	default:
		for i, target := range targets {
			totals[offset+int(target)] += values[i]
		}
	}
}
