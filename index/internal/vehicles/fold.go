package vehicles

import (
	"math/bits"

	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/scan"
)

// Adding each cell to its place in the grid is slow, because the processor cannot foresee the place. So where it
// can, groupCells first folds together cells that are sure to share one: a journey's calls while its group stays
// the same, or the same call on days with the same timetable.
//
// Both rest on steps, which has the place in the grid of each journey of a timetable at each position, less its day's
// offset. Two cells with the same step and offset are in one group, so they may be added in any order and place.
//
// Folding positions keeps a bit-sliced register for each measure, with a lane for each of a block's 64 journeys.
// A position then costs a few word operations for all 64, and a lane goes to the grid only when its step changes:
// grouped by hour, once or twice a journey instead of at each of its 40 calls. Between positions, a lane of the
// registers holds exactly the calls since its journey's step last changed, and its bit in pending says if there are any.
//
// Folding days adds each cell to an array in the order of steps, where a block's lanes are adjacent, so the loop
// runs through memory in order. The scattered adding is then done once for a timetable, not once for each of its days.

// fold is a way to do that.
type fold uint8

const (
	noFold fold = iota
	foldPositions
	foldDays
)

// shortestFoldedTime is the shortest stretch of time within which a journey usually makes several calls.
const shortestFoldedTime = 600

func (w *worker) chooseFold() fold {
	p, s := w.plan, &w.selection
	switch {
	case len(p.valueKeys) > 0 || p.measured.Has(scan.DepartureTime):
		return noFold
	case !p.keys.Meets(positionColumns) && len(s.positions) >= 8 && (p.timeUnit == 0 || p.timeUnit >= shortestFoldedTime):
		return foldPositions
	case !p.keys.Meets(dayColumns) && s.rows.Len()*p.dayCount >= 2*len(w.cells.entries)*p.dayRange().Len():
		return foldDays
	default:
		return noFold
	}
}

// markChanges sets a bit, 64 places on, for each of steps that differs from the entry's at the next position.
func (c *cellScratch) markChanges() {
	c.changes = resized(c.changes, len(c.steps)/64+3)
	clear(c.changes)
	next := c.steps[len(c.entries):]
	for start := 0; start < len(next); start += 64 {
		var word uint64
		for i, step := range next[start:min(start+64, len(next))] {
			differs := uint32(step ^ c.steps[start+i])
			word |= uint64((differs|-differs)>>31) << (uint(i) % 64)
		}
		c.changes[start/64+1] = word
	}
	// After the last position every lane must move. The spare word in front lets a window start before an entry 0.
	c.changes.set(len(next)+64, len(c.steps)+64)
}

// window returns 64 bits from a place.
func (b bitmap) window(place int) uint64 {
	shift := uint(place) % 64
	return b[place/64]>>shift | b[place/64+1]<<1<<((63-shift)%64)
}

// foldBlock carries each lane's aggregates along the line in registers, and moves them to the grid when the lane's
// group is about to change.
func (w *worker) foldBlock(block int, parts []placedPart) {
	c := &w.cells
	var pending uint64
	for i := range w.selection.positions {
		if mask := w.read(i, block); mask != 0 {
			// Registers take no negative values, which only counts that do not balance give.
			if negative := mask & w.lanes[scan.Load-scan.Boardings].Negative(); negative != 0 && w.plan.measured.Has(scan.Load) {
				w.addCells(i, negative, parts)
				mask &^= negative
			}
			w.foldLanes(mask)
			pending |= mask
		}
		// A day's lanes are consecutive entries of its timetable, so one window of changes lines up with them.
		var moved uint64
		for k := range parts {
			first := i*len(c.entries) + parts[k].entry
			lanes := pending & parts[k].mask & c.changes.window(first+64)
			if lanes != 0 {
				w.moveRegisters(lanes, first, parts[k].offset)
			}
			moved |= lanes
		}
		pending &^= moved
		if moved != 0 {
			c.count.Clear(^pending)
			for k := range w.plan.Measures {
				c.registers[k].Clear(^pending)
			}
		}
	}
}

func (w *worker) foldLanes(mask uint64) {
	c := &w.cells
	c.count.Increment(mask)
	for k, measure := range w.plan.Measures {
		switch register := &c.registers[k]; measure.Function {
		case scan.Sum:
			register.Add(w.lanes[measure.Column-scan.Boardings], mask)
		case scan.Min:
			register.Lower(w.lanes[measure.Column-scan.Boardings], mask)
		case scan.Max:
			register.Raise(w.lanes[measure.Column-scan.Boardings], mask)
		}
	}
}

// moveRegisters adds some lanes to the grid. Lane 0 has its step at first.
func (w *worker) moveRegisters(lanes uint64, first, offset int) {
	c, g := &w.cells, &w.grid
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros64(lanes)
		cell := offset + int(c.steps[first+lane])
		g.counts[cell] += c.count.Get(lane)
		for k, measure := range w.plan.Measures {
			if measure.Function != scan.Count {
				total := &g.measures[k][cell]
				*total = combine(measure.Function, *total, c.registers[k].Get(lane))
			}
		}
	}
}

// foldRun adds consecutive lanes of one day to their entries' totals, the first of which is at an index.
// The counts are kept as differences, so a run changes only two.
func (w *worker) foldRun(index, start, end int) {
	c := &w.cells
	c.folded.counts[index]++
	c.folded.counts[index+end-start]--
	for k, measure := range w.plan.Measures {
		if measure.Function == scan.Count {
			continue
		}
		values := c.values[measure.Column-scan.Boardings][start:end]
		switch totals := c.folded.measures[k][index:][:len(values)]; measure.Function {
		case scan.Min:
			for i, value := range values {
				totals[i] = min(totals[i], value)
			}
		case scan.Max:
			for i, value := range values {
				totals[i] = max(totals[i], value)
			}
		default:
			for i, value := range values {
				totals[i] += value
			}
		}
	}
}

// unfoldDays moves the entries' totals to the grid.
func (w *worker) unfoldDays() {
	c, g := &w.cells, &w.grid
	var count int64
	for i, step := range c.steps {
		count += c.folded.counts[i]
		g.counts[step] += count * w.selection.weight
	}
	for k, measure := range w.plan.Measures {
		if measure.Function != scan.Count {
			scatter(measure.Function, g.measures[k], 0, c.steps, c.folded.measures[k])
		}
	}
}

func (w *worker) prepareFold() {
	c := &w.cells
	c.fold = w.chooseFold()
	switch c.fold {
	case foldPositions:
		c.markChanges()
		if missing := len(w.plan.Measures) - len(c.registers); missing > 0 {
			c.registers = append(c.registers, make([]acumm.Register, missing)...)
		}
	case foldDays:
		c.folded.reset(w.plan.Measures)
		c.folded.grow(w.plan.Measures, len(c.steps)+1)
	}
}
