package network

import (
	"cmp"
	"math"
	"slices"

	"ridewire/internal/transit"
)

// DecodeNetwork returns the stops, routes and lines, each at the index of its code. It shares no mapped memory.
func (s *Schedule) DecodeNetwork() *transit.Network {
	decoded := &transit.Network{
		Stops:  make([]transit.Stop, s.StopCount()),
		Routes: make([]transit.Route, s.RouteCount()),
		Lines:  make([]transit.Line, s.LineCount()),
	}
	for i := range decoded.Stops {
		field := func(k int) string { return s.stopTexts.get(i*stopFields + k) }
		decoded.Stops[i] = transit.Stop{
			ID: field(0), Code: field(1), Name: field(2), ZoneID: field(3), ParentStation: field(4),
			Lat: math.Float64frombits(s.coordinates[2*i]), Lon: math.Float64frombits(s.coordinates[2*i+1]),
		}
	}
	for i := range decoded.Routes {
		field := func(k int) string { return s.routeTexts.get(i*routeFields + k) }
		decoded.Routes[i] = transit.Route{ID: field(0), AgencyID: field(1), ShortName: field(2), LongName: field(3), Type: s.routeTypes[i]}
	}
	for i := range decoded.Lines {
		decoded.Lines[i] = transit.Line{
			ID: s.lineIDs.get(i), Route: s.lineRoutes[i], Direction: s.lineDirections[i], Stops: slices.Clone(s.Stops(i)),
		}
	}
	return decoded
}

// Decode returns the whole schedule, with each run at the index of its code. Compiling it gives the same bytes.
func (s *Schedule) Decode() *transit.Schedule {
	decoded := &transit.Schedule{Network: *s.DecodeNetwork(), Runs: make([]transit.Run, len(s.runStarts))}
	profiles := map[int32]int32{}
	for line := range s.LineCount() {
		for run := int(s.firstRuns[line]); run < int(s.firstRuns[line+1]); run++ {
			profile, known := profiles[s.runProfiles[run]]
			if !known {
				profile = int32(len(decoded.Profiles))
				profiles[s.runProfiles[run]] = profile
				decoded.Profiles = append(decoded.Profiles, s.decodeProfile(line, run))
			}
			decoded.Runs[run] = transit.Run{GTFSTripID: s.TripID(s.Trip(run)), Line: int32(line), Profile: profile, Start: s.runStarts[run]}
		}
	}
	return decoded
}

func (s *Schedule) decodeProfile(line, run int) transit.Profile {
	var profile transit.Profile
	start := int64(s.runStarts[run])
	for position := range s.Stops(line) {
		profile.Arrivals = append(profile.Arrivals, int32(s.Arrival(run, position)-start))
		profile.Departures = append(profile.Departures, int32(s.Departure(run, position)-start))
	}
	return profile
}

// DecodedDay is a day's journeys in the terms of the schedule that Decode returns.
type DecodedDay struct {
	// Day has its date and journeys, and no ridership yet.
	Day *transit.Day
	// Journeys has the journey behind each entry of Day.Journeys.
	Journeys []Journey
	// indexes holds each line's places in Day.Journeys; a row's is at bases[line]+row.
	indexes, bases []int32
}

// Index returns the place in Day.Journeys of one of the day's journeys.
func (d *DecodedDay) Index(journey Journey) int32 {
	return d.indexes[d.bases[journey.Line]+journey.Row]
}

// DecodeDay returns a day's journeys.
func (n *Network) DecodeDay(day int) *DecodedDay {
	type entry struct {
		Journey
		run int32
	}
	var entries []entry
	d := &DecodedDay{Day: &transit.Day{Date: n.Date(day)}, bases: make([]int32, n.LineCount())}
	for line := range n.LineCount() {
		first := n.FirstRows(line)[day]
		d.bases[line] = int32(len(entries)) - first
		for i, run := range n.Timetable(line, day) {
			entries = append(entries, entry{Journey{int32(line), first + int32(i)}, run})
		}
	}
	entries, d.indexes = sortedCopy(entries, func(a, b *entry) int {
		return cmp.Or(cmp.Compare(n.runStarts[a.run], n.runStarts[b.run]), cmp.Compare(n.runTrips[a.run], n.runTrips[b.run]))
	})
	for _, e := range entries {
		d.Day.Journeys, d.Journeys = append(d.Day.Journeys, e.run), append(d.Journeys, e.Journey)
	}
	return d
}
