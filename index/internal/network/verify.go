package network

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

func inRange(codes []int32, count int) bool {
	return !slices.ContainsFunc(codes, func(code int32) bool { return code < 0 || int(code) >= count })
}

// areStarts reports whether starts cut so many items into consecutive parts.
func areStarts(starts []int32, items int) bool {
	return len(starts) > 0 && starts[0] == 0 && int(starts[len(starts)-1]) == items && slices.IsSorted(starts)
}

func (l *lists) holdsCodes(count int) bool {
	return areStarts(l.starts, len(l.items)) && inRange(l.items, count)
}

// verifyIDs checks that the first of each record's fields ascends.
func (t *texts) verifyIDs(kind string, fields int) error {
	if !areStarts(t.starts, len(t.all)) {
		return fmt.Errorf("the %s texts overlap", kind)
	}
	for i := fields; i < t.count(); i += fields {
		if t.get(i-fields) >= t.get(i) {
			return fmt.Errorf("%s id %q is repeated or out of order", kind, t.get(i))
		}
	}
	return nil
}

// Verify checks the schedule's invariants.
func (s *Schedule) Verify() error {
	err := cmp.Or(s.stopTexts.verifyIDs("stop", stopFields), s.routeTexts.verifyIDs("route", routeFields),
		s.lineIDs.verifyIDs("line", 1), s.tripIDs.verifyIDs("trip", 1))
	if err != nil {
		return err
	}
	if !s.lineStops.holdsCodes(s.StopCount()) || !s.stopSlots.holdsCodes(s.SlotCount()) ||
		!s.routeLines.holdsCodes(s.LineCount()) || !s.tripLines.holdsCodes(s.LineCount()) ||
		!inRange(s.lineRoutes, s.RouteCount()) || !inRange(s.runTrips, s.TripCount()) || !areStarts(s.firstRuns, len(s.runStarts)) {
		return errors.New("the schedule refers to something that it lacks")
	}
	for line := range s.LineCount() {
		if !s.lineIsIndexed(line) || !s.runsAreValid(line) {
			return fmt.Errorf("line %q disagrees with its stops, route or runs", s.lineIDs.get(line))
		}
	}
	soonest, latest, times := s.measureTimes()
	if !slices.Equal(soonest, s.soonest) || !slices.Equal(latest, s.latest) || times != s.times {
		return errors.New("the bounds on the schedule's times are wrong")
	}
	return nil
}

func (s *Schedule) lineIsIndexed(line int) bool {
	for position, stop := range s.Stops(line) {
		slot := int32(s.FirstSlot(line) + position)
		if _, found := slices.BinarySearch(s.SlotsAt(int(stop)), slot); !found || int(s.slotLines[slot]) != line {
			return false
		}
	}
	stops := len(s.Stops(line))
	return stops >= 2 && stops <= s.longestLine && slices.Contains(s.routeLines.list(s.Route(line)), int32(line))
}

func (s *Schedule) runsAreValid(line int) bool {
	first, end := s.firstRuns[line], s.firstRuns[line+1]
	for run := first; run < end; run++ {
		if !slices.Contains(s.tripLines.list(s.Trip(int(run))), int32(line)) {
			return false
		}
	}
	return slices.IsSorted(s.runStarts[first:end]) && inRange(s.runProfiles[first:end], s.departures.Len()-len(s.Stops(line))+1)
}

// Verify checks the invariants of the schedule and the calendar.
func (n *Network) Verify() error {
	if err := n.Schedule.Verify(); err != nil {
		return err
	}
	if err := n.verifyCalendar(); err != nil {
		return err
	}
	earliest, latest := n.measureDays()
	firstJourneys, busiestDay := n.countJourneys()
	if !slices.Equal(earliest, n.dayStarts) || !slices.Equal(latest, n.dayEnds) ||
		!slices.Equal(firstJourneys, n.firstJourneys) || busiestDay != n.busiestDay {
		return errors.New("the calendar's totals and bounds are wrong")
	}
	return nil
}

func (n *Network) verifyCalendar() error {
	for day := range n.DayCount() {
		if day > 0 && n.dates[day] <= n.dates[day-1] {
			return fmt.Errorf("date %s is repeated or out of order", n.Date(day))
		}
		for line := range n.LineCount() {
			if !n.timetableIsValid(line, day) {
				return fmt.Errorf("the journeys of line %q on %s are out of order", n.lineIDs.get(line), n.Date(day))
			}
		}
	}
	return nil
}

func (n *Network) timetableIsValid(line, day int) bool {
	rows, id := n.FirstRows(line), n.TimetableID(line, day)
	count := int(rows[day+1]) - int(rows[day])
	if rows[0] != 0 || count < 0 || id < 0 || id+count > len(n.timetableRuns) || (id == 0) != (count == 0) {
		return false
	}
	runs := n.Timetable(line, day)
	for i, run := range runs {
		if run < n.firstRuns[line] || run >= n.firstRuns[line+1] || i > 0 && n.runStarts[run] < n.runStarts[runs[i-1]] {
			return false
		}
	}
	return true
}
