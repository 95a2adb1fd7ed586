package testcity

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"ridewire/internal/transit"
)

// Awkward returns a city of about 5,000 calls and 700 trips on five dates between 2025-02-27 and 2025-03-09.
//
// Its schedule has ids that sort oddly and come unsorted, NULLs in every optional column, stations and zones,
// stops, routes, lines and runs that nothing uses, loops, a line without direction, one of 70 stops, lines with
// over 64 and over 128 journeys a day, overtaking, equal departures, frequency runs that share a trip id, and
// times that pass 24:00 and 48:00, stand still or run backwards.
//
// Its dates have, in order, legs, counts, both, legs and legs. Trips repeat, walk between legs, ride one journey
// twice and have up to 40 legs. Counts miss journeys and calls, do not balance, report loads, go below zero, and
// reach a million.
func Awkward(seed uint64) (*transit.Schedule, []*transit.Day) {
	c := &awkwardCity{Rand: rand.New(rand.NewPCG(seed, 1))}
	c.addStops()
	c.addRoutes()
	c.addLines()
	c.NameLines(nil)
	c.Shuffle(len(c.Runs), func(i, j int) { c.Runs[i], c.Runs[j] = c.Runs[j], c.Runs[i] })
	return &c.Schedule, c.days()
}

type awkwardCity struct {
	transit.Schedule
	*rand.Rand
}

// The first servedStops stops are on lines; the others are not.
const servedStops = 14

func (c *awkwardCity) addStops() {
	ids := []string{"7", "007", "10", "2", "A", "a", "B", "Ñ 1", "O'Hare", "p1", "p2", "Z,9", "x:1", "駅", "station", "0unused", "M"}
	names := []string{"Market", "Market", "", "Peñón", "St. John's", "market square", `The "Old" Mill`, "50% Corner", `Up\Down`}
	for i, id := range ids {
		stop := transit.Stop{
			ID: id, Code: fmt.Sprint(100 + i), Name: names[i%len(names)],
			Lat: 40 + float64(c.IntN(1e5))/1e5, Lon: -4 + float64(c.IntN(1e5))/1e5, ZoneID: []string{"A", "B1", "", "B2"}[i%4],
		}
		switch id {
		case "p1", "p2":
			stop.ParentStation = "station"
		case "B":
			stop = transit.Stop{ID: id, Lat: math.NaN(), Lon: math.NaN()}
		}
		c.Stops = append(c.Stops, stop)
	}
}

func (c *awkwardCity) addRoutes() {
	c.Routes = []transit.Route{
		{ID: "27", AgencyID: "bus", ShortName: "27", LongName: "Crosstown", Type: 3},
		{ID: "2", AgencyID: "bus", ShortName: "C", LongName: "Circular", Type: 3},
		{ID: "N:1", Type: transit.Absent},
		{ID: "closed", AgencyID: "rail", ShortName: "27", Type: 2},
		{ID: "M", AgencyID: "rail", ShortName: "M", LongName: "Métro", Type: 1},
	}
}

func (c *awkwardCity) addLines() {
	trunk := c.someStops(7)
	back := slices.Clone(trunk)
	slices.Reverse(back)
	c.addTimetable(c.addLine(0, 0, trunk), 9, 6*hour, 14*hour)
	c.addTimetable(c.addLine(0, 1, back), 7, 7*hour, 2*hour)
	c.addTimetable(c.addLine(0, 0, trunk[1:5]), 4, 7*hour, 10*hour)
	c.addLine(0, 1, back[:3])

	ring := c.someStops(4)
	c.addLoopRuns(c.addLine(1, 0, slices.Concat(ring, ring[:2], ring[1:2], ring[:1])))
	c.addTimetable(c.addLine(1, 1, slices.Concat(c.someStops(14), c.someStops(14), c.someStops(14), c.someStops(14), c.someStops(14))),
		2, 9*hour, 14*hour)

	night := c.addLine(2, transit.Absent, c.someStops(5))
	c.addTimetable(night, 6, 23*hour, 3*hour)
	c.addRuns("dawn", night, c.addProfile(night, 5*minute), 0)
	c.addRuns("sleeper", night, c.addProfile(night, 9*hour), 30*hour)
	c.addBackwardRuns(c.addLine(2, 0, c.someStops(5)))

	c.addFrequency(c.addLine(4, 0, c.someStops(3)), 135+c.IntN(20), 8*minute)
	c.addTimetable(c.addLine(4, 1, c.someStops(2)), 75+c.IntN(10), 5*hour, 20*hour)
}

func (c *awkwardCity) someStops(n int) []int32 {
	stops := make([]int32, n)
	for i, stop := range c.Perm(servedStops)[:n] {
		stops[i] = int32(stop)
	}
	return stops
}

func (c *awkwardCity) addLine(route, direction int32, stops []int32) int32 {
	c.Lines = append(c.Lines, transit.Line{Route: route, Direction: direction, Stops: slices.Clone(stops)})
	return int32(len(c.Lines) - 1)
}

// addProfile adds times whose hops take up to longestHop seconds, and some no time at all.
func (c *awkwardCity) addProfile(line, longestHop int32) int32 {
	profile := transit.Profile{Arrivals: []int32{0}, Departures: []int32{0}}
	for i := range len(c.Lines[line].Stops) - 1 {
		arrival := profile.Departures[i]
		if c.IntN(6) > 0 {
			arrival += longestHop/2 + c.Int32N(longestHop/2)
		}
		profile.Arrivals = append(profile.Arrivals, arrival)
		profile.Departures = append(profile.Departures, arrival+30*c.Int32N(2))
	}
	c.Profiles = append(c.Profiles, profile)
	return int32(len(c.Profiles) - 1)
}

func (c *awkwardCity) addRuns(tripID string, line, profile int32, starts ...int32) {
	for _, start := range starts {
		c.Runs = append(c.Runs, transit.Run{GTFSTripID: tripID, Line: line, Profile: profile, Start: start})
	}
}

// addTimetable adds runs at three speeds. The first two leave together, and a fast one just after a slow one.
func (c *awkwardCity) addTimetable(line int32, runs int, from, span int32) {
	profiles := []int32{c.addProfile(line, 40*minute), c.addProfile(line, 10*minute), c.addProfile(line, 2*minute)}
	first := from + c.Int32N(span/minute)*minute
	starts := []int32{first, first, first + minute}
	for len(starts) < runs {
		starts = append(starts, from+c.Int32N(span/(5*minute))*5*minute)
	}
	for i, start := range starts[:runs] {
		c.addRuns(fmt.Sprintf("t%d-%d", runs-i, line), line, profiles[i%len(profiles)], start)
	}
}

func (c *awkwardCity) addFrequency(line int32, runs int, headway int32) {
	profile := c.addProfile(line, 10*minute)
	for i := range int32(runs) {
		c.addRuns("every 8 min", line, profile, 5*hour+i*headway)
	}
}

// addLoopRuns also adds a run that calls at a stop twice in the same second.
func (c *awkwardCity) addLoopRuns(line int32) {
	c.addTimetable(line, 6, 8*hour, 12*hour)
	still := make([]int32, len(c.Lines[line].Stops))
	c.Profiles = append(c.Profiles, transit.Profile{Arrivals: still, Departures: still})
	c.addRuns("instant", line, int32(len(c.Profiles)-1), 12*hour)
}

func (c *awkwardCity) addBackwardRuns(line int32) {
	c.Profiles = append(c.Profiles, transit.Profile{
		Arrivals:   []int32{-2 * minute, 20 * minute, -70 * minute, 5 * minute, 2 * hour},
		Departures: []int32{0, 19 * minute, -65 * minute, 5 * minute, 2 * hour},
	})
	c.addRuns("backwards", line, int32(len(c.Profiles)-1), 70*minute, 8*hour+c.Int32N(hour), 24*hour+10*minute)
	c.addTimetable(line, 3, 7*hour, 2*hour)
}
