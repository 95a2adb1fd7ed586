package vehicles

import (
	"math/bits"
	"slices"

	"ridewire/index/internal/acumm"
	"ridewire/internal/scan"
)

// cellScratch is what groupCells knows about the selected line and the current block.
//
// Days share timetables, so times are worked out once for each entry: a journey of a distinct timetable.
type cellScratch struct {
	entries []moment
	// timetables and firstEntries have, for each day of the plan's range, its timetable and where that is in entries.
	timetables, firstEntries []int32
	// seconds and steps have each entry's departure and its offset in the grid, position after position.
	seconds, steps []int32

	laneEntries, laneOffsets [acumm.BlockRows]int32
	laneMidnights            [acumm.BlockRows]int64
	targets                  [acumm.BlockRows]int32
	values                   [valueColumns][acumm.BlockRows]int64
	departures               [acumm.BlockRows]int64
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

func (w *worker) appendJourneys(moments []moment, day int) []moment {
	for i, run := range w.net.Timetable(w.selection.line, day) {
		moments = append(moments, moment{int32(day), int32(i + 1), run})
	}
	return moments
}

// setJourneyMoments gives the grid a moment for each row, or only for each entry if no key tells days apart.
func (w *worker) setJourneyMoments() {
	g, days := &w.grid, w.plan.dayRange()
	if !w.plan.keys.meets(dayColumns) {
		g.moments = append(g.moments[:0], w.cells.entries...)
		return
	}
	g.moments = g.moments[:0]
	for day := days.Start; day < days.End; day++ {
		g.moments = w.appendJourneys(g.moments, day)
	}
}

func (w *worker) timeEntries() {
	c, g := &w.cells, &w.grid
	size := len(c.entries) * len(w.selection.positions)
	c.seconds, c.steps = resized(c.seconds, size), resized(c.steps, size)
	timed := w.plan.reads().meets(timeColumns)
	for i, position := range w.selection.positions {
		seconds, steps := c.seconds[i*len(c.entries):], c.steps[i*len(c.entries):]
		for k, entry := range c.entries {
			steps[k] = int32(g.slotOffset(i))
			if timed {
				departure := w.net.Departure(int(entry.run), int(position))
				seconds[k] = int32(departure)
				steps[k] += int32(g.timeIndex(departure) * g.values.count)
			}
		}
	}
}

// placeLanes finds the entry of some lanes of a block, and where their moments start in the grid.
func (w *worker) placeLanes(block int, lanes uint64) {
	c, g, s, keys := &w.cells, &w.grid, &w.selection, w.plan.keys
	var buffer [4]dayPart
	for _, part := range w.appendDayParts(buffer[:0], block, lanes) {
		firstEntry := int(c.firstEntries[part.day-w.plan.days[0].Start]) - int(w.net.FirstRows(s.line)[part.day])
		for mask := part.mask; mask != 0; mask &= mask - 1 {
			lane := bits.TrailingZeros64(mask) % acumm.BlockRows
			row := block*acumm.BlockRows + lane
			c.laneEntries[lane], c.laneMidnights[lane] = int32(firstEntry+row), w.net.Midnight(part.day)
			switch {
			case !keys.meets(journeyColumns):
				c.laneOffsets[lane] = int32(g.dayOffset(part.day))
			case keys.meets(dayColumns):
				c.laneOffsets[lane] = int32((row - s.rows.Start) * g.momentStride())
			default:
				c.laneOffsets[lane] = int32((firstEntry + row) * g.momentStride())
			}
		}
	}
}

// groupCells aggregates the selected line one cell at a time.
func (w *worker) groupCells() {
	s := &w.selection
	w.timeEntries()
	for block := s.blocks.Start; block < s.blocks.End && w.running(); block++ {
		selected := s.anyPosition(block)
		if selected == 0 {
			continue
		}
		w.placeLanes(block, selected)
		for i := range s.positions {
			if mask := w.read(i, block); mask != 0 {
				w.decodeLanes()
				w.addCells(i, mask)
			}
		}
	}
}

// decodeLanes decodes the values that the result is made from.
func (w *worker) decodeLanes() {
	for i := range w.lanes {
		if w.plan.reads().has(scan.Boardings + scan.Column(i)) {
			w.lanes[i].Decode(&w.cells.values[i])
		}
	}
}

func (w *worker) addCells(i int, mask uint64) {
	c, g, p := &w.cells, &w.grid, w.plan
	steps, counts, weight := c.steps[i*len(c.entries):], g.counts, w.selection.weight
	if len(p.valueKeys) == 0 {
		for m := mask; m != 0; m &= m - 1 {
			lane := bits.TrailingZeros64(m) % acumm.BlockRows
			target := c.laneOffsets[lane] + steps[c.laneEntries[lane]]
			c.targets[lane] = target
			counts[target] += weight
		}
	} else {
		values, first := &c.values[p.valueKeys[0]-scan.Boardings], g.values.first
		for m := mask; m != 0; m &= m - 1 {
			lane := bits.TrailingZeros64(m) % acumm.BlockRows
			target := c.laneOffsets[lane] + steps[c.laneEntries[lane]] + int32(values[lane]-first)
			c.targets[lane] = target
			counts[target]++
		}
	}
	if p.measured.has(scan.DepartureTime) {
		seconds := c.seconds[i*len(c.entries):]
		for m := mask; m != 0; m &= m - 1 {
			lane := bits.TrailingZeros64(m) % acumm.BlockRows
			c.departures[lane] = c.laneMidnights[lane] + int64(seconds[c.laneEntries[lane]])
		}
	}
	for k, measure := range p.Measures {
		switch {
		case measure.Function == scan.Count:
		case measure.Column == scan.DepartureTime:
			scatter(measure.Function, g.measures[k], &c.targets, &c.departures, mask)
		default:
			column := measure.Column - scan.Boardings
			lanes := mask
			if measure.Function == scan.Sum {
				lanes &= w.lanes[column].NonZero()
			}
			scatter(measure.Function, g.measures[k], &c.targets, &c.values[column], lanes)
		}
	}
}

// scatter combines each masked value into the total that is its target.
func scatter(function scan.Function, totals []int64, targets *[acumm.BlockRows]int32, values *[acumm.BlockRows]int64, mask uint64) {
	switch function {
	case scan.Min:
		for ; mask != 0; mask &= mask - 1 {
			lane := bits.TrailingZeros64(mask) % acumm.BlockRows
			totals[targets[lane]] = min(totals[targets[lane]], values[lane])
		}
	case scan.Max:
		for ; mask != 0; mask &= mask - 1 {
			lane := bits.TrailingZeros64(mask) % acumm.BlockRows
			totals[targets[lane]] = max(totals[targets[lane]], values[lane])
		}
	default:
		for ; mask != 0; mask &= mask - 1 {
			lane := bits.TrailingZeros64(mask) % acumm.BlockRows
			totals[targets[lane]] += values[lane]
		}
	}
}
