package network

import (
	"math"

	"ridewire/internal/scan"
)

// DayMasks does the work of Journeys for many positions of one of the Days at once. It sets in masks, which must be
// zeroed, a bit for each selected journey of the day's timetable: the same number of words for each position.
//
// Most runs pass all the positions inside one window or outside every window, so their times need not be read.
func (f *Filter) DayMasks(masks []uint64, line, day int, positions []int32) {
	n, words := f.network, len(masks)/len(positions)
	soonest, latest := int64(math.MaxInt32), int64(math.MinInt32)
	for _, position := range positions {
		slot := n.FirstSlot(line) + int(position)
		soonest, latest = min(soonest, int64(n.soonest[slot])), max(latest, int64(n.latest[slot]))
	}
	allowed := windows{f.timesOfDay, f.departures, n.Midnight(day)}
	window, runs := scan.Range{Last: math.MinInt64}, n.Timetable(line, day)
	for word := range words {
		var everywhere uint64
		for lane, run := range runs[word*64 : min(word*64+64, len(runs))] {
			start := int64(n.runStarts[run])
			if window.Last < start+soonest && window != emptyRange {
				window = allowed.from(max(start+soonest, -earliestDeparture))
			}
			switch {
			case window == emptyRange || start+latest < window.First:
			case !allows(f.journeyNos, int64(word*64+lane+1)) || f.trips != nil && !f.trips.Contains(int64(n.Trip(int(run)))):
			case start+soonest >= window.First && start+latest <= window.Last:
				everywhere |= 1 << lane
			default:
				n.markDepartures(masks[word:], words, 1<<lane, int(run), positions, &allowed)
			}
		}
		for i := word; i < len(masks); i += words {
			masks[i] |= everywhere
		}
	}
}

// markDepartures sets a bit in every stride-th word where a run leaves that word's position at an allowed time.
func (s *Schedule) markDepartures(masks []uint64, stride int, bit uint64, run int, positions []int32, allowed *windows) {
	// No time from since up to the window is allowed.
	since, window := int64(math.MaxInt64), emptyRange
	for i, position := range positions {
		departure := s.Departure(run, int(position))
		if departure < since || departure > window.Last {
			if since, window = departure, allowed.from(departure); window == emptyRange {
				window = scan.Range{First: math.MaxInt64, Last: math.MaxInt64}
			}
		}
		if departure >= window.First {
			masks[i*stride] |= bit
		}
	}
}
