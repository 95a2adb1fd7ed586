package vehicles

import (
	"math/bits"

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
		if len(g.moments) > 1 {
			parts = w.appendDayParts(buffer[:0], block, selected)
		}
		for i := range s.positions {
			mask := w.read(i, block)
			for _, part := range parts {
				if mask&part.mask != 0 {
					w.groupLanes(g.dayOffset(part.day)+g.slotOffset(i), mask&part.mask)
				}
			}
		}
	}
}

// groupLanes splits some lanes by the key on a value, if there is one.
func (w *worker) groupLanes(cell int, mask uint64) {
	if len(w.plan.valueKeys) == 0 {
		w.addLanes(cell, mask)
		return
	}
	for lanes := w.lanes[w.plan.valueKeys[0]-scan.Boardings]; mask != 0; {
		value, same := lanes.First(mask)
		w.addLanes(cell+int(value-w.grid.values.first), same)
		mask &^= same
	}
}

func (w *worker) addLanes(cell int, mask uint64) {
	w.grid.counts[cell] += int64(bits.OnesCount64(mask)) * w.selection.weight
	for i, measure := range w.plan.Measures {
		if measure.Function == scan.Count {
			continue
		}
		switch lanes, total := &w.lanes[measure.Column-scan.Boardings], &w.grid.measures[i][cell]; measure.Function {
		case scan.Sum:
			*total += lanes.Sum(mask)
		case scan.Min:
			*total = min(*total, lanes.Min(mask))
		default:
			*total = max(*total, lanes.Max(mask))
		}
	}
}
