package vehicles

import (
	"math/bits"

	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/scan"
)

// sampleRows is how many of a table's first rows BI tools take as a sample of it.
const sampleRows = 10_000

// streamRows writes out a plan's rows. If there are many, a few journeys from all over the plan come first.
func (w *worker) streamRows(p *plan) {
	w.plan = p
	var sampled map[int32][]int
	if p.rows > 4*sampleRows && !p.Whole {
		sampled = w.writeSample()
	}
	s := &w.selection
	for _, line := range p.lines {
		if !w.running() {
			return
		}
		if !w.selectPositions(int(line)) || !w.selectJourneys() {
			continue
		}
		for _, row := range sampled[line] {
			for i := range s.positions {
				s.masks[i*s.stride+row/acumm.BlockRows-s.blocks.Start] &^= 1 << (row % acumm.BlockRows)
			}
		}
		w.writeRows()
	}
}

// writeSample writes about sampleRows rows, and returns the journeys that they are from, by line.
func (w *worker) writeSample() map[int32][]int {
	// Steps of the golden ratio spread evenly over an interval however few of them are taken.
	const golden = 0.6180339887498949
	lines, s := w.plan.lines, &w.selection
	sampled, written := map[int32][]int{}, 0
	step := int(float64(len(lines)) * golden)
	for gcd(int64(step), int64(len(lines))) != 1 {
		step++
	}
	var candidates []int
	for i := 0; i < len(lines) && written < sampleRows && w.running(); i++ {
		line := lines[i*step%len(lines)]
		if !w.selectPositions(int(line)) || !w.selectJourneys() {
			continue
		}
		candidates = s.appendRows(candidates[:0])
		share := (sampleRows - written) / (len(lines) - i)
		count := min(share/len(s.positions)+1, len(candidates))
		// Another irrational step keeps the choice of days apart from that of lines.
		start := i * 7071 % 10_000 * len(candidates) / 10_000
		for k := range count {
			row := candidates[(start+k*len(candidates)/count)%len(candidates)]
			sampled[line] = append(sampled[line], row)
			written += w.writeBlock(row/acumm.BlockRows, 1<<(row%acumm.BlockRows))
		}
	}
	return sampled
}

// appendRows appends the rows that are selected at some position.
func (s *selection) appendRows(rows []int) []int {
	for block := s.blocks.Start; block < s.blocks.End; block++ {
		for mask := s.anyPosition(block); mask != 0; mask &= mask - 1 {
			rows = append(rows, block*acumm.BlockRows+bits.TrailingZeros64(mask))
		}
	}
	return rows
}

// writeRows writes out each selected row of the line. In a grouped query, each is a part of its group.
func (w *worker) writeRows() {
	s := &w.selection
	for block := s.blocks.Start; block < s.blocks.End && w.running(); block++ {
		if lanes := s.anyPosition(block); lanes != 0 {
			w.writeBlock(block, lanes)
		}
	}
}

// writeBlock writes the selected rows of some lanes, a journey at a time, and returns how many there were.
// The matrices give a position at a time, so the block is first decoded whole.
func (w *worker) writeBlock(block int, lanes uint64) (written int) {
	s, b, reads := &w.selection, &w.block, w.plan.reads()
	b.masks, b.departures = resized(b.masks, len(s.positions)), resized(b.departures, len(s.positions))
	var used uint64
	for i := range s.positions {
		b.masks[i] = w.read(i, block) & lanes
		used, written = used|b.masks[i], written+bits.OnesCount64(b.masks[i])
		for v := range b.values {
			if b.masks[i] != 0 && reads.Has(scan.Boardings+scan.Column(v)) {
				b.values[v] = resized(b.values[v], len(s.positions))
				w.lanes[v].Decode(&b.values[v][i])
			}
		}
	}
	if used == 0 {
		return 0
	}
	var buffer [4]dayPart
	for _, part := range w.appendDayParts(buffer[:0], block, used) {
		runs, first := w.net.Timetable(s.line, part.day), int(w.net.FirstRows(s.line)[part.day])
		// With room for the rest of the day's journeys, no flush can come between them.
		rest := first + len(runs) - (block*acumm.BlockRows + bits.TrailingZeros64(part.mask))
		if w.plan.Whole && w.plan.Table == scan.Journeys && w.out.len+rest > scan.BatchSize {
			w.out.flush()
		}
		for mask := part.mask; mask != 0; mask &= mask - 1 {
			lane := bits.TrailingZeros64(mask)
			i := block*acumm.BlockRows + lane - first
			w.writeJourney(datedRun{int32(part.day), int32(i + 1), runs[i]}, uint(lane))
		}
	}
	return written
}

// decodedBlock has an entry for each selected position of the current block.
type decodedBlock struct {
	masks      []uint64
	values     [valueColumns][][acumm.BlockRows]int64
	departures []int32 // of the journey being written
	calls      []int32 // its selected entries
}

// writeJourney writes one lane's rows, all into the same batch.
func (w *worker) writeJourney(journey datedRun, lane uint) {
	s, b, o, reads := &w.selection, &w.block, &w.out, w.plan.reads()
	calls, count := resized(b.calls, len(b.masks)), 0
	for i, mask := range b.masks {
		calls[count] = int32(i)
		count += int(mask >> (lane % 64) & 1)
	}
	b.calls, calls = calls, calls[:count]
	if o.len+count > scan.BatchSize {
		o.flush()
	}
	start, firstSlot := o.len, int32(w.net.FirstSlot(s.line))
	o.len += count
	runs, slots, positions := o.runs[start:][:count], o.slots[start:][:count], s.positions
	for k, i := range calls {
		runs[k], slots[k] = journey, firstSlot+positions[i]
	}
	if reads.Meets(timeColumns) {
		w.net.Departures(b.departures, 1, int(journey.run), s.positions)
		for k, i := range calls {
			o.seconds[start+k] = int64(b.departures[i])
		}
	}
	for v, values := range b.values {
		if reads.Has(scan.Boardings + scan.Column(v)) {
			cells := o.cells[v][start:][:count]
			for k, i := range calls {
				cells[k] = values[i][lane%acumm.BlockRows]
			}
		}
	}
	w.measureRows(start)
	if o.len >= scan.BatchSize {
		o.flush()
	}
}

// measureRows makes each output row from start on a part of its group.
func (w *worker) measureRows(start int) {
	o := &w.out
	for i, measure := range w.plan.Measures {
		switch parts := o.measures[i][start:o.len]; {
		case measure.Function == scan.Count:
			for row, weight := 0, w.selection.weight; row < len(parts); row++ {
				parts[row] = weight
			}
		case measure.Column == scan.DepartureTime:
			for row := range parts {
				parts[row] = w.net.Midnight(int(o.runs[start+row].day)) + o.seconds[start+row]
			}
		default:
			copy(parts, o.cells[measure.Column-scan.Boardings][start:])
		}
	}
}
