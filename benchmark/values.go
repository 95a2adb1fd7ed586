package main

import (
	"math/rand/v2"
	"strconv"
	"strings"

	"ridewire/internal/simulate"
	"ridewire/internal/transit"
)

// values fill the {blanks} of a query.
type values map[string]string

func (v values) fill(query string) string {
	for name, value := range v {
		query = strings.ReplaceAll(query, "{"+name+"}", value)
	}
	return query
}

// drawValues returns the stops, lines and dates of n trips, so that busy places are asked about most, and
// random ranges of dates. A smaller simulation repeats each day's first trips, so these are in the data.
func drawValues(city *simulate.City, period simulate.Period, n int) []values {
	period.Trips = min(n, period.Trips)
	random, s := rand.New(rand.NewPCG(period.Seed, 0)), city.Schedule
	window := func(days int) (string, string) {
		days = min(days, period.Days)
		first := period.First + transit.Date(random.IntN(period.Days-days+1))
		return first.String(), (first + transit.Date(days) - 1).String()
	}
	var drawn []values
	for day := range city.Days(period) {
		for trip := range day.TripEnds {
			legs := day.Trip(trip)
			first, last := legs[0], legs[len(legs)-1]
			line, lastLine := s.Lines[s.Runs[day.Journeys[first.Journey]].Line], s.Lines[s.Runs[day.Journeys[last.Journey]].Line]
			v := values{
				"origin": s.Stops[line.Stops[first.Boarding]].ID, "destination": s.Stops[lastLine.Stops[last.Alighting]].ID,
				"line": line.ID, "route": s.Routes[line.Route].ID, "date": day.Date.String(), "position": strconv.Itoa(1 + random.IntN(max(1, len(line.Stops)-9))),
			}
			v["from"], v["to"] = window(28 + random.IntN(4))
			v["from26"], v["to26"] = window(26)
			v["from7"], v["to7"] = window(7)
			drawn = append(drawn, v)
		}
	}
	random.Shuffle(len(drawn), func(i, j int) { drawn[i], drawn[j] = drawn[j], drawn[i] })
	return drawn
}
