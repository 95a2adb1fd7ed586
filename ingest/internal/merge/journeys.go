package merge

import (
	"cmp"
	"slices"

	"ridewire/internal/transit"
)

// joinJourneys returns a date without ridership that has the journeys of two, and the new number of each one's.
//
// The two may come from different feeds: another operator's, or another edition. So the base keeps its journeys,
// and the other adds only those of routes that the base does not run, and those that it has riders on.
func (m *Merger) joinJourneys(base, other *Date) (joined *Date, numbers [2][]int32, err error) {
	joined = &Date{Schedule: base.Schedule, Day: &transit.Day{Date: base.Date}}
	runs, places := slices.Clone(base.Journeys), counterparts(base, other)
	baseRoutes := map[string]bool{}
	for journey := range base.Journeys {
		baseRoutes[base.routeID(journey)] = true
	}
	ridden := other.riddenJourneys()
	for journey, run := range other.Journeys {
		if places[journey] != none || !ridden[journey] && baseRoutes[other.routeID(journey)] {
			continue
		}
		if base.Schedule != other.Schedule {
			both, err := m.combination(base.Schedule, other.Schedule)
			if err != nil {
				return nil, numbers, err
			}
			joined.Schedule, run = both.schedule, both.runs[run]
		}
		places[journey], runs = int32(len(runs)), append(runs, run)
	}
	var sorted []int32
	joined.Journeys, sorted = sortJourneys(joined.Schedule, runs)
	for journey, place := range places {
		if place != none {
			places[journey] = sorted[place]
		}
	}
	return joined, [2][]int32{sorted[:len(base.Journeys)], places}, nil
}

const none = -1

func (d *Date) routeID(journey int) string {
	s := d.Schedule
	return s.Routes[s.Lines[s.Runs[d.Journeys[journey]].Line].Route].ID
}

func (d *Date) riddenJourneys() []bool {
	ridden := make([]bool, len(d.Journeys))
	for _, leg := range d.Legs {
		ridden[leg.Journey] = true
	}
	for _, count := range d.Counts {
		ridden[count.Journey] = true
	}
	return ridden
}

// runKey names a run in any schedule of a store.
type runKey struct {
	line, trip string
	start      int32
}

func keyOf(s *transit.Schedule, run int32) runKey {
	r := &s.Runs[run]
	return runKey{s.Lines[r.Line].ID, r.GTFSTripID, r.Start}
}

// counterparts returns the base's journey for each of the other's, or none. A new edition of a feed may have renamed
// a trip or retimed it, so a journey that is left over is then sought without its trip's id, and without its start.
func counterparts(base, other *Date) []int32 {
	places, taken := slices.Repeat([]int32{none}, len(other.Journeys)), make([]bool, len(base.Journeys))
	for _, loosen := range []func(runKey) runKey{
		func(k runKey) runKey { return k },
		func(k runKey) runKey { return runKey{line: k.line, start: k.start} },
		func(k runKey) runKey { return runKey{line: k.line, trip: k.trip} },
	} {
		free := map[runKey][]int32{}
		for journey, run := range base.Journeys {
			if !taken[journey] {
				key := loosen(keyOf(base.Schedule, run))
				free[key] = append(free[key], int32(journey))
			}
		}
		for journey, run := range other.Journeys {
			key := loosen(keyOf(other.Schedule, run))
			if places[journey] != none || len(free[key]) == 0 {
				continue
			}
			// The runs of a trip with frequencies share its id.
			distance := func(candidate int32) int32 {
				gap := base.Schedule.Runs[base.Journeys[candidate]].Start - other.Schedule.Runs[run].Start
				return max(gap, -gap)
			}
			places[journey] = slices.MinFunc(free[key], func(a, b int32) int { return cmp.Compare(distance(a), distance(b)) })
			taken[places[journey]] = true
			if len(free[key]) > 1 && distance(places[journey]) == 0 {
				free[key] = slices.DeleteFunc(free[key], func(candidate int32) bool { return taken[candidate] })
			}
		}
	}
	return places
}

// sortJourneys returns runs in the order of Day.Journeys, and the new place of each.
func sortJourneys(s *transit.Schedule, runs []int32) (sorted, places []int32) {
	order := make([]int, len(runs))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		x, y := &s.Runs[runs[a]], &s.Runs[runs[b]]
		return cmp.Or(cmp.Compare(x.Start, y.Start), cmp.Compare(x.GTFSTripID, y.GTFSTripID))
	})
	sorted, places = make([]int32, len(runs)), make([]int32, len(runs))
	for place, i := range order {
		sorted[place], places[i] = runs[i], int32(place)
	}
	return sorted, places
}
