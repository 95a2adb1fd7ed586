package network

import (
	"fmt"

	"ridewire/index/internal/succinct/pack"
)

func (s *Schedule) textLists() []*texts {
	return []*texts{&s.stopTexts, &s.routeTexts, &s.lineIDs, &s.tripIDs}
}

func (s *Schedule) arrays() []*[]int32 {
	return []*[]int32{
		&s.routeTypes, &s.lineRoutes, &s.lineDirections, &s.lineStops.starts, &s.lineStops.items,
		&s.slotLines, &s.soonest, &s.latest, &s.stopSlots.starts, &s.stopSlots.items,
		&s.routeLines.starts, &s.routeLines.items, &s.tripLines.starts, &s.tripLines.items,
		&s.firstRuns, &s.runStarts, &s.runTrips, &s.runProfiles,
	}
}

// Bytes returns the schedule as OpenSchedule reads it.
func (s *Schedule) Bytes() []byte {
	var w pack.Writer
	w.Int(s.longestLine)
	w.Int(int(s.times.First))
	w.Int(int(s.times.Last))
	for _, t := range s.textLists() {
		pack.WriteSlice(&w, t.starts)
		pack.WriteSlice(&w, []byte(t.all))
	}
	pack.WriteSlice(&w, s.coordinates)
	for _, array := range s.arrays() {
		pack.WriteSlice(&w, *array)
	}
	s.departures.Write(&w)
	s.dwells.Write(&w)
	return w.Bytes()
}

// OpenSchedule reads a schedule in place. It checks the arrays' lengths; Verify checks what they hold.
func OpenSchedule(data []byte) (*Schedule, error) {
	r := pack.NewReader(data)
	s := &Schedule{longestLine: r.Int()}
	s.times.First, s.times.Last = int64(r.Int()), int64(r.Int())
	for _, t := range s.textLists() {
		t.starts = pack.ReadSlice[int32](r)
		t.all = string(pack.ReadSlice[byte](r))
	}
	s.coordinates = pack.ReadSlice[uint64](r)
	for _, array := range s.arrays() {
		*array = pack.ReadSlice[int32](r)
	}
	s.departures, s.dwells = pack.ReadInts(r), pack.ReadInts(r)

	stops, routes, lines, slots, runs := s.StopCount(), s.RouteCount(), s.LineCount(), s.SlotCount(), len(s.runStarts)
	r.Require(s.stopTexts.count() == stops*stopFields && len(s.coordinates) == 2*stops, "the stops' arrays differ in length")
	r.Require(allAre(routes*routeFields, s.routeTexts.count(), s.routeLines.count()*routeFields), "the routes' arrays differ in length")
	r.Require(allAre(lines, s.lineIDs.count(), len(s.lineDirections), s.lineStops.count(), len(s.firstRuns)-1), "the lines' arrays differ in length")
	r.Require(allAre(slots, len(s.lineStops.items), len(s.stopSlots.items), len(s.soonest), len(s.latest)), "the slots' arrays differ in length")
	r.Require(allAre(runs, len(s.runTrips), len(s.runProfiles)) && s.tripLines.count() == s.TripCount() &&
		s.TripCount() >= 0 && s.departures.Len() == s.dwells.Len(), "the runs' arrays differ in length")
	if err := r.Finish(); err != nil {
		return nil, fmt.Errorf("schedule: %w", err)
	}
	return s, nil
}

func allAre(want int, lengths ...int) bool {
	for _, length := range lengths {
		if length != want {
			return false
		}
	}
	return true
}

func (n *Network) calendarArrays() []*[]int32 {
	return []*[]int32{&n.dates, &n.dayStarts, &n.dayEnds, &n.firstRows, &n.timetables, &n.timetableRuns}
}

// CalendarBytes returns what the network adds to its schedule, as Open reads it.
func (n *Network) CalendarBytes() []byte {
	var w pack.Writer
	w.Int(n.busiestDay)
	pack.WriteSlice(&w, n.firstJourneys)
	for _, array := range n.calendarArrays() {
		pack.WriteSlice(&w, *array)
	}
	return w.Bytes()
}

// Open reads a calendar in place. Many networks may share one schedule.
func Open(schedule *Schedule, calendar []byte) (*Network, error) {
	r := pack.NewReader(calendar)
	n := &Network{Schedule: schedule, busiestDay: r.Int()}
	n.firstJourneys = pack.ReadSlice[int64](r)
	for _, array := range n.calendarArrays() {
		*array = pack.ReadSlice[int32](r)
	}
	lines, days := n.LineCount(), n.DayCount()
	r.Require(allAre(days, len(n.dayStarts), len(n.dayEnds)) && len(n.firstJourneys) == lines+1 &&
		len(n.firstRows) == lines*(days+1) && len(n.timetables) == lines*days, "the arrays do not fit the schedule")
	if err := r.Finish(); err != nil {
		return nil, fmt.Errorf("calendar: %w", err)
	}
	return n, nil
}
