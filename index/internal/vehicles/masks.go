package vehicles

import (
	"math/bits"

	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/scan"
)

// groupMasks aggregates the selected line 64 journeys at a time, without decoding them.
func (w *worker) groupMasks() {
	s, g := &w.selection, &w.grid
	var buffer [4]dayPart
	for block := s.blocks.Start; block < s.blocks.End && w.running(); block++ {
		selected := s.anyPosition(block)
		if selected == 0 {
			continue
		}
		parts := append(buffer[:0], dayPart{mask: selected})
		if len(g.runs) > 1 || w.plan.measured.Has(scan.DepartureTime) {
			parts = w.appendDayParts(buffer[:0], block, selected)
		}
		for i := range s.positions {
			mask := w.read(i, block)
			for _, part := range parts {
				if mask&part.mask != 0 {
					w.groupLanes(g.dayOffset(part.day)+g.slotOffset(i), mask&part.mask, call{part.day, block, int(s.positions[i])})
				}
			}
		}
	}
}

// call says whose lanes a mask picks. The day is known only if a key or a measure needs it.
type call struct{ day, block, position int }

// groupLanes splits some lanes by the key on a value, if there is one.
func (w *worker) groupLanes(cell int, mask uint64, at call) {
	if len(w.plan.valueKeys) == 0 {
		w.addLanes(cell, mask, at)
		return
	}
	g, lanes := &w.grid, w.lanes[w.plan.valueKeys[0]-scan.Boardings]
	if w.plan.measured == 0 {
		lanes.Tally(mask, g.counts[cell:][:g.values.count], g.values.first)
		return
	}
	for mask != 0 {
		value, same := lanes.First(mask)
		w.addLanes(cell+int(value-g.values.first), same, at)
		mask &^= same
	}
}

func (w *worker) addLanes(cell int, mask uint64, at call) {
	w.grid.counts[cell] += int64(bits.OnesCount64(mask)) * w.selection.weight
	for i, measure := range w.plan.Measures {
		if measure.Function == scan.Count {
			continue
		}
		total := &w.grid.measures[i][cell]
		if measure.Column == scan.DepartureTime {
			*total = w.extremeDeparture(measure.Function, *total, mask, at)
			continue
		}
		switch lanes := &w.lanes[measure.Column-scan.Boardings]; measure.Function {
		case scan.Sum:
			*total += lanes.Sum(mask)
		case scan.Min:
			if *total > 0 || lanes.Negative() != 0 {
				*total = min(*total, lanes.Min(mask))
			}
		default:
			if *total < lanes.Limit()-1 {
				*total = max(*total, lanes.Max(mask))
			}
		}
	}
}

// extremeDeparture returns the earliest or latest of best and some lanes' departures. It starts from the lane that
// is likely to win, and stops at the first that cannot, however fast or slow it runs.
func (w *worker) extremeDeparture(function scan.Function, best int64, mask uint64, at call) int64 {
	line, midnight := w.selection.line, w.net.Midnight(at.day)
	runs, first := w.net.Timetable(line, at.day), at.block*acumm.BlockRows-int(w.net.FirstRows(line)[at.day])
	for mask != 0 {
		lane := bits.Len64(mask) - 1
		if function == scan.Min {
			lane = bits.TrailingZeros64(mask)
		}
		run := int(runs[first+lane])
		reach := w.net.Reach(run, w.net.FirstSlot(line)+at.position)
		if function == scan.Min && midnight+reach.First >= best || function == scan.Max && midnight+reach.Last <= best {
			break
		}
		best = combine(function, best, midnight+w.net.Departure(run, at.position))
		mask &^= 1 << lane
	}
	return best
}
