package ridership

import (
	"ridewire/ingest/internal/gtfs"
	"ridewire/internal/transit"
)

// A rider stays aboard at a terminal only if the vehicle leaves from much the same place, and before long.
const (
	terminalMeters = 150
	longestLayover = 30 * 60
)

// linkBlocks returns, for those of a day's runs whose vehicle goes straight on, the run that it goes on to.
func (n *network) linkBlocks(runs []int32) map[int32]int32 {
	byBlock := map[int32][]int32{}
	for _, run := range runs {
		if block := n.feed.Trips[n.tripOf[run]].Block; block != gtfs.NoBlock {
			byBlock[block] = append(byBlock[block], run)
		}
	}
	following := map[int32]int32{}
	for _, block := range byBlock {
		for i, run := range block {
			stops := n.stopsOf(run)
			arrival := n.arrival(run, len(stops)-1)
			// The runs of a trip with frequencies share one block, and several are under way at once.
			for _, next := range block[i+1:] {
				layover := n.schedule.Runs[next].Start - arrival
				if layover >= 0 && layover <= longestLayover && n.isOnePlace(stops[len(stops)-1], n.stopsOf(next)[0]) {
					following[run] = next
				}
				if layover >= 0 {
					break
				}
			}
		}
	}
	return following
}

func (n *network) isOnePlace(a, b int32) bool {
	return n.stationOrSelf(a) == n.stationOrSelf(b) || n.schedule.Stops[a].MetersTo(n.schedule.Stops[b]) <= terminalMeters
}

// rideThrough returns the vehicle's next run and where the rider leaves it, or -1. Nobody rides round by the terminal
// only to pass the boarding stop again, so such a row is more likely one with its stops the wrong way round.
func (s *search) rideThrough(run int32) (next timedRun, off int32) {
	following, goesOn := s.day.following()[run]
	if !goesOn {
		return next, -1
	}
	stops, trip := s.stopsOf(following), s.tripOf[following]
	off = int32(s.next(s.alighting, stops, trip, 1))
	if s.boarding.place != none {
		again := s.next(callRef{s.boarding.place, transit.Absent, transit.Absent}, stops, trip, 0)
		if again >= 0 && again < int(off) {
			return next, -1
		}
	}
	return s.timed(following), off
}
