// Package testcity makes tiny cities for tests: one to check by eye, and a seeded family that holds
// everything awkward about real feeds and ridership. Each call returns fresh values, with lines named.
package testcity

import (
	"cmp"
	"slices"
	"time"

	"ridewire/internal/transit"
)

const (
	minute = 60
	hour   = 60 * minute
)

// Small returns a city of three lines with ten minutes between stops:
//
//	1:0:1  A Harbour, B Market, C Central West, D University   at 07:00, 08:00 and 17:30
//	1:1:1  the same, backwards                                 at 07:30 and 23:50
//	2:0:1  E Central East, D University, F Airport             at 07:25 and 08:25
//
// C and E are the platforms of station S. It has legs and no counts: 7 trips of 9 legs on Monday 2025-03-03,
// 3 of 4 on Tuesday, and 2 of 2 on Saturday 2025-03-08, when only route 1 runs.
func Small() (*transit.Schedule, []*transit.Day) {
	const a, b, c, d, e, f = 0, 1, 2, 3, 4, 5
	fourStops, threeStops := []int32{0, 600, 1200, 1800}, []int32{0, 600, 1200}
	schedule := &transit.Schedule{
		Network: transit.Network{
			Stops: []transit.Stop{
				{ID: "A", Code: "101", Name: "Harbour", Lat: 40.40, Lon: -3.72, ZoneID: "1"},
				{ID: "B", Code: "102", Name: "Market", Lat: 40.41, Lon: -3.71, ZoneID: "1"},
				{ID: "C", Code: "103", Name: "Central West", Lat: 40.42, Lon: -3.7003, ZoneID: "1", ParentStation: "S"},
				{ID: "D", Code: "104", Name: "University", Lat: 40.43, Lon: -3.69, ZoneID: "2"},
				{ID: "E", Code: "105", Name: "Central East", Lat: 40.42, Lon: -3.6997, ZoneID: "1", ParentStation: "S"},
				{ID: "F", Code: "106", Name: "Airport", Lat: 40.47, Lon: -3.57, ZoneID: "2"},
				{ID: "S", Name: "Central", Lat: 40.42, Lon: -3.70},
			},
			Routes: []transit.Route{
				{ID: "1", AgencyID: "city", ShortName: "1", LongName: "Harbour - University", Type: 3},
				{ID: "2", AgencyID: "city", ShortName: "T2", LongName: "Airport tram", Type: 0},
			},
			Lines: []transit.Line{
				{Route: 0, Direction: 0, Stops: []int32{a, b, c, d}},
				{Route: 0, Direction: 1, Stops: []int32{d, c, b, a}},
				{Route: 1, Direction: 0, Stops: []int32{e, d, f}},
			},
		},
		Profiles: []transit.Profile{{Arrivals: fourStops, Departures: fourStops}, {Arrivals: threeStops, Departures: threeStops}},
		Runs: []transit.Run{
			{GTFSTripID: "out-0700", Line: 0, Profile: 0, Start: 7 * hour},
			{GTFSTripID: "tram-0725", Line: 2, Profile: 1, Start: 7*hour + 25*minute},
			{GTFSTripID: "back-0730", Line: 1, Profile: 0, Start: 7*hour + 30*minute},
			{GTFSTripID: "out-0800", Line: 0, Profile: 0, Start: 8 * hour},
			{GTFSTripID: "tram-0825", Line: 2, Profile: 1, Start: 8*hour + 25*minute},
			{GTFSTripID: "out-1730", Line: 0, Profile: 0, Start: 17*hour + 30*minute},
			{GTFSTripID: "back-2350", Line: 1, Profile: 0, Start: 23*hour + 50*minute},
		},
	}
	schedule.NameLines(nil)
	return schedule, smallDays()
}

func smallDays() []*transit.Day {
	monday := &transit.Day{Date: in2025(3, 3), Journeys: []int32{0, 1, 2, 3, 4, 5, 6}}
	addTrip(monday, leg(0, 0, 3))
	addTrip(monday, leg(0, 0, 3))
	addTrip(monday, leg(0, 0, 2), leg(1, 0, 2))
	addTrip(monday, leg(3, 1, 3), leg(4, 1, 2))
	addTrip(monday, leg(2, 0, 2))
	addTrip(monday, leg(5, 0, 3))
	addTrip(monday, leg(6, 1, 3))

	tuesday := &transit.Day{Date: in2025(3, 4), Journeys: slices.Clone(monday.Journeys)}
	addTrip(tuesday, leg(3, 0, 3))
	addTrip(tuesday, leg(3, 0, 2), leg(4, 0, 2))
	addTrip(tuesday, leg(2, 1, 3))

	saturday := &transit.Day{Date: in2025(3, 8), Journeys: []int32{3, 5, 6}}
	addTrip(saturday, leg(0, 0, 1))
	addTrip(saturday, leg(2, 0, 3))
	return []*transit.Day{monday, tuesday, saturday}
}

func in2025(month time.Month, day int) transit.Date {
	return transit.DateOf(time.Date(2025, month, day, 0, 0, 0, 0, time.UTC))
}

func leg(journey, boarding, alighting int) transit.Leg {
	return transit.Leg{Journey: int32(journey), Boarding: uint16(boarding), Alighting: uint16(alighting)}
}

func addTrip(day *transit.Day, legs ...transit.Leg) {
	day.Legs = append(day.Legs, legs...)
	day.TripEnds = append(day.TripEnds, uint32(len(day.Legs)))
}

func sortJourneys(schedule *transit.Schedule, journeys []int32) {
	slices.SortFunc(journeys, func(a, b int32) int {
		x, y := schedule.Runs[a], schedule.Runs[b]
		return cmp.Or(cmp.Compare(x.Start, y.Start), cmp.Compare(x.GTFSTripID, y.GTFSTripID))
	})
}
