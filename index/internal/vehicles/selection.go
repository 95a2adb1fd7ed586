package vehicles

import (
	"math/bits"
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/scan"
)

// selection is the calls of one line that meet a plan's conditions on the schedule.
type selection struct {
	line      int
	positions []int32
	// weight is how many positions each entry of positions stands for.
	weight int64
	// rows runs from the first selected day to the last, and blocks covers it.
	rows, blocks network.Span
	// masks has a bitmap of the blocks for each of positions. With a stride of 0, they all share one.
	masks  bitmap
	stride int

	spans    []network.Span
	searched []searchedTimetable
	dayMasks []uint64
}

// searchedTimetable says where a timetable's masks start in dayMasks.
type searchedTimetable struct{ id, start int }

func (s *selection) mask(i, block int) uint64 { return s.masks[i*s.stride+block-s.blocks.Start] }

// anyPosition returns the lanes of a block that are selected at some position.
func (s *selection) anyPosition(block int) uint64 {
	mask := s.mask(0, block)
	for i := 1; s.stride > 0 && i < len(s.positions); i++ {
		mask |= s.mask(i, block)
	}
	return mask
}

// selectPositions moves the worker to a line, and reports whether it has selected positions and days.
func (w *worker) selectPositions(line int) bool {
	p, s := w.plan, &w.selection
	firstRows, days := w.net.FirstRows(line), p.dayRange()
	s.line, s.weight, s.positions = line, 1, s.positions[:0]
	s.rows = network.Span{Start: int(firstRows[days.Start]), End: int(firstRows[days.End])}
	s.blocks = network.Span{Start: s.rows.Start / acumm.BlockRows, End: acumm.Blocks(s.rows.End)}
	if s.rows.Len() == 0 {
		return false
	}
	s.positions = p.filter.Positions(s.positions, line, positionCount(p.Table, len(w.net.Stops(line))))
	if len(s.positions) == 0 {
		return false
	}
	if p.Grouped && !p.reads().Meets(positionColumns|timeColumns|matrixColumns) && len(p.values) == 0 && !p.filter.DependsOnTime() {
		s.weight, s.positions = int64(len(s.positions)), s.positions[:1]
	}
	w.matrices = w.Index.matrices(line)
	w.loads.Reset(&w.matrices)
	return true
}

// journeysAt returns the selected rows at a position. Some may not exist in the table.
func (w *worker) journeysAt(position int32) []network.Span {
	s := &w.selection
	w.counts[scan.ScheduleRead]++
	s.spans = w.plan.filter.Journeys(s.spans[:0], s.line, int(position))
	return s.spans
}

// tableRows returns the bits of the line's journeys that are in the table, or nil for all.
func (w *worker) tableRows() bitmap {
	if w.plan.Table == scan.Journeys {
		return nil
	}
	return w.existingRows(w.selection.line)
}

// selectJourneys sets the masks, and reports whether any lane is selected.
func (w *worker) selectJourneys() bool {
	s := &w.selection
	blocks, count, first := s.blocks.Len(), 1, s.blocks.Start*acumm.BlockRows
	if s.stride = 0; w.plan.filter.DependsOnTime() {
		s.stride, count = blocks, len(s.positions)
	}
	// A last bitmap has the rows that can match at all.
	s.masks = resized(s.masks, (count+1)*blocks)
	clear(s.masks)
	possible := s.masks[count*blocks:]
	if !w.markPossible(possible) {
		return false
	}
	if count > 1 {
		w.markByDay()
	} else {
		for _, span := range w.journeysAt(s.positions[0]) {
			s.masks.set(span.Start-first, span.End-first)
		}
	}
	var all uint64
	for i := range count {
		masks := s.masks[i*blocks:][:blocks]
		for block := range masks {
			masks[block] &= possible[block]
			all |= masks[block]
		}
	}
	return all != 0
}

// markByDay sets a mask for each position. It searches each timetable once, unless a time range cuts its days.
func (w *worker) markByDay() {
	s, filter := &w.selection, w.plan.filter
	firstRows := w.net.FirstRows(s.line)
	s.searched, s.dayMasks = s.searched[:0], s.dayMasks[:0]
	for _, days := range w.plan.days {
		for day := days.Start; day < days.End; day++ {
			id, words := w.net.TimetableID(s.line, day), acumm.Blocks(int(firstRows[day+1]-firstRows[day]))
			if words == 0 {
				continue
			}
			i := slices.IndexFunc(s.searched, func(t searchedTimetable) bool { return t.id == id })
			if i < 0 || filter.CutsDays() {
				i, s.searched = len(s.searched), append(s.searched, searchedTimetable{id, len(s.dayMasks)})
				s.dayMasks = append(s.dayMasks, make([]uint64, words*len(s.positions))...)
				filter.DayMasks(s.dayMasks[s.searched[i].start:], s.line, day, s.positions)
				w.counts[scan.ScheduleRead]++
			}
			s.placeDay(s.dayMasks[s.searched[i].start:], words, int(firstRows[day]))
		}
	}
}

// placeDay shifts a day's masks, of so many words for each position, to the day's first row.
func (s *selection) placeDay(dayMasks []uint64, words, firstRow int) {
	block, shift := firstRow/acumm.BlockRows-s.blocks.Start, uint(firstRow)%acumm.BlockRows
	for word := range words {
		from, to := word, block+word
		for range s.positions {
			// What spills past the position's last block is zero, and a bitmap always follows.
			s.masks[to] |= dayMasks[from] << shift
			s.masks[to+1] |= dayMasks[from] >> 1 >> ((63 - shift) % 64)
			from, to = from+words, to+s.stride
		}
	}
}

// markPossible sets the rows that exist, on the days whose extremes do not rule out the conditions on values.
func (w *worker) markPossible(possible bitmap) bool {
	s := &w.selection
	firstRows, first := w.net.FirstRows(s.line), s.blocks.Start*acumm.BlockRows
	extremes, found := w.dailyExtremes(w.plan), false
	for _, days := range w.plan.days {
		if extremes == nil {
			possible.set(int(firstRows[days.Start])-first, int(firstRows[days.End])-first)
			found = true
			continue
		}
		w.counts[scan.RollUpRead] += int64(days.Len())
		for day := days.Start; day < days.End; day++ {
			if extremes.mayMeet(w.plan.values, s.line, day) {
				possible.set(int(firstRows[day])-first, int(firstRows[day+1])-first)
				found = true
			}
		}
	}
	if existing := w.tableRows(); existing != nil {
		for block := range possible {
			possible[block] &= existing[s.blocks.Start+block]
		}
	}
	return found
}

// read sets w.lanes for the i-th position in a block, and returns the lanes that meet every condition.
func (w *worker) read(i, block int) uint64 {
	p, mask := w.plan, w.selection.mask(i, block)
	needed := (p.reads() | p.conditions) & matrixColumns
	if mask == 0 || needed == 0 {
		return mask
	}
	position := int(w.selection.positions[i])
	w.counts[scan.BlockRead]++
	if needed.Has(scan.Boardings) {
		w.lanes[0] = w.matrices.Boardings.Cells(block, position, &w.buffers[0])
	}
	if needed.Has(scan.Alightings) {
		w.lanes[1] = w.matrices.Alightings.Cells(block, position, &w.buffers[1])
	}
	if needed.Has(scan.Load) {
		w.lanes[2] = w.loads.Loads(block, position)
	}
	for _, condition := range p.values {
		mask &= w.lanes[condition.Column-scan.Boardings].In(condition.In)
	}
	return mask
}

// dayPart is the lanes of a block that belong to one day.
type dayPart struct {
	day  int
	mask uint64
}

// appendDayParts appends the parts of a mask, in order.
func (w *worker) appendDayParts(parts []dayPart, block int, mask uint64) []dayPart {
	line, first := w.selection.line, block*acumm.BlockRows
	firstRows := w.net.FirstRows(line)
	for day := w.net.DayOf(line, first+bits.TrailingZeros64(mask)); mask != 0; day++ {
		if part := mask & maskOf(block, first, int(firstRows[day+1])); part != 0 {
			parts, mask = append(parts, dayPart{day, part}), mask&^part
		}
	}
	return parts
}
