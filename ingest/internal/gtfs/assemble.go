package gtfs

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"

	"ridewire/internal/transit"
)

// completeTrips mends the trips' calls, drops those that cannot run, and lists all that the others refer to.
func (r *reader) completeTrips() error {
	r.warnOfUndatedServices()
	ids, err := r.usableTrips()
	if err != nil {
		return err
	}
	maps.DeleteFunc(r.templates, func(_ string, t *template) bool { return len(t.starts) == 0 })
	r.addUnlisted(ids)
	return nil
}

// assemble turns the rows that were read into the feed's schedule.
func (r *reader) assemble() {
	b := builder{feed: r.feed, courses: map[int32]*course{}}
	var stopNumbers map[string]int32
	b.feed.Schedule.Stops, stopNumbers = sortedByID(r.stops)
	b.feed.Schedule.Routes, b.routeNumbers = sortedByID(r.routes)
	for _, id := range r.calledStops.ids {
		b.stopNumbers = append(b.stopNumbers, stopNumbers[id])
	}
	for _, id := range slices.Sorted(maps.Keys(r.templates)) {
		b.addTrip(id, r.templates[id])
	}
	b.orderRuns()
	r.warnOfStrayRows()
}

// warnOfStrayRows reports what is probably a totals row or a note, taken for a stop or a route.
func (r *reader) warnOfStrayRows() {
	const text = "stops or routes that have no name and that no trip uses"
	schedule := &r.feed.Schedule
	for _, stop := range schedule.Stops {
		if _, isCalled := r.calledStops.numbers[stop.ID]; !isCalled && stop.Name == "" && stop.ParentStation == "" {
			r.warnings.Count(text, stop.ID)
		}
	}
	isUsed := make([]bool, len(schedule.Routes))
	for _, line := range schedule.Lines {
		isUsed[line.Route] = true
	}
	for i, route := range schedule.Routes {
		if !isUsed[i] && route.ShortName == "" && route.LongName == "" {
			r.warnings.Count(text, route.ID)
		}
	}
}

// usableTrips returns the ids of the trips that have a run, sorted.
func (r *reader) usableTrips() ([]string, error) {
	var ids []string
	frequencyCalls := int64(0)
	for _, id := range slices.Sorted(maps.Keys(r.templates)) {
		t := r.templates[id]
		r.orderCalls(id, t)
		r.mendTimes(id, t.calls)
		hasTimes := fillTimes(t.calls)
		switch {
		case len(t.calls) < 2:
			t.starts = nil
			r.warnings.Count("trips skipped for having under two calls", id)
		case !hasTimes:
			t.starts = nil
			r.warnings.Count("trips skipped for having no time at all", id)
		case !t.hasFrequency:
			t.starts, ids = []int32{t.calls[0].departure}, append(ids, id)
		case len(t.starts) > 0:
			slices.Sort(t.starts)
			t.starts, ids = slices.Compact(t.starts), append(ids, id)
			frequencyCalls += int64(len(t.starts)) * int64(len(t.calls)*len(t.listings))
		}
	}
	if frequencyCalls > maxFrequencyCalls {
		return nil, fmt.Errorf("%s: the frequencies expand to %d calls, above the limit of %d; check that headway_secs is in seconds",
			r.name, frequencyCalls, maxFrequencyCalls)
	}
	if ids == nil {
		return nil, fmt.Errorf("%s has no trips that can run: none of the %d in trips.txt has two calls and a time in stop_times.txt",
			r.name, len(r.templates))
	}
	return ids, nil
}

// addUnlisted gives a row with only an id to each stop and route that trips use and no file lists.
func (r *reader) addUnlisted(tripIDs []string) {
	checked := make([]bool, len(r.calledStops.ids))
	for _, tripID := range tripIDs {
		t := r.templates[tripID]
		for _, c := range t.calls {
			if checked[c.stop()] {
				continue
			}
			checked[c.stop()] = true
			if id := r.calledStops.ids[c.stop()]; r.stops[id].ID == "" {
				r.explainMissing(id, "stop_id of stops.txt", maps.Keys(r.stops))
				r.stops[id] = transit.Stop{ID: id, Lat: math.NaN(), Lon: math.NaN()}
				r.warnings.Count("stops missing from stops.txt, stored with only their ids", id)
			}
		}
		for _, l := range t.listings {
			if r.routes[l.routeID].ID == "" {
				r.explainMissing(l.routeID, "route_id of routes.txt", maps.Keys(r.routes))
				r.routes[l.routeID] = transit.Route{ID: l.routeID, Type: transit.Absent}
				r.warnings.Count("routes missing from routes.txt, stored with only their ids", l.routeID)
			}
		}
	}
}

func sortedByID[T any](byID map[string]T) (sorted []T, numbers map[string]int32) {
	numbers = make(map[string]int32, len(byID))
	for i, id := range slices.Sorted(maps.Keys(byID)) {
		sorted, numbers[id] = append(sorted, byID[id]), int32(i)
	}
	return sorted, numbers
}

// builder adds trips to a feed, sharing equal lines, profiles and sequences between them.
type builder struct {
	feed         *Feed
	stopNumbers  []int32 // by call.stop
	routeNumbers map[string]int32
	courses      map[int32]*course // by line

	lines, profiles, sequences interner
	sequenceLists              [][]int32
	runs                       []pendingRun
	values                     []int32
}

type pendingRun struct{ start, trip int32 }

// interner numbers lists of integers.
type interner struct {
	numbering
	key []byte
}

func (n *interner) of(values []int32) (number int32, isNew bool) {
	n.key = n.key[:0]
	for _, v := range values {
		n.key = binary.AppendVarint(n.key, int64(v))
	}
	return n.numbering.of(n.key)
}

func (b *builder) addTrip(id string, t *template) {
	profile, sequences, barred := b.profileOf(t.calls), b.sequencesOf(t.calls), barredOf(t.calls)
	for _, l := range t.listings {
		for _, start := range t.starts {
			b.runs = append(b.runs, pendingRun{start, int32(len(b.feed.Trips))})
		}
		b.feed.Trips = append(b.feed.Trips, Trip{
			ID: id, Service: l.service, Line: b.lineOf(l, t.calls), Profile: profile, Sequences: sequences, Block: l.block, Barred: barred,
		})
	}
	t.calls = nil
}

func (b *builder) lineOf(l listing, calls []call) int32 {
	route := b.routeNumbers[l.routeID]
	b.values = append(b.values[:0], route, l.direction)
	for _, c := range calls {
		b.values = append(b.values, b.stopNumbers[c.stop()])
	}
	number, isNew := b.lines.of(b.values)
	if isNew {
		line := transit.Line{Route: route, Direction: l.direction, Stops: slices.Clone(b.values[2:])}
		b.feed.Schedule.Lines = append(b.feed.Schedule.Lines, line)
	}
	b.follow(number, l.course)
	return number
}

func (b *builder) profileOf(calls []call) int32 {
	n, first := len(calls), calls[0].departure
	b.values = slices.Grow(b.values[:0], 2*n)[:2*n]
	for i, c := range calls {
		b.values[i], b.values[n+i] = c.arrival-first, c.departure-first
	}
	number, isNew := b.profiles.of(b.values)
	if isNew {
		times := slices.Clone(b.values)
		b.feed.Schedule.Profiles = append(b.feed.Schedule.Profiles, transit.Profile{Arrivals: times[:n:n], Departures: times[n:]})
	}
	return number
}

func (b *builder) sequencesOf(calls []call) []int32 {
	b.values = b.values[:0]
	for _, c := range calls {
		b.values = append(b.values, c.sequence)
	}
	number, isNew := b.sequences.of(b.values)
	if isNew {
		b.sequenceLists = append(b.sequenceLists, slices.Clone(b.values))
	}
	return b.sequenceLists[number]
}

// barredOf leaves out what no rider could do anyway, which is all that most feeds bar.
func barredOf(calls []call) (barred []Barred) {
	for position, c := range calls {
		what := c.barred()
		if position == 0 {
			what &^= NoDropOff
		} else if position == len(calls)-1 {
			what &^= NoPickup
		}
		if what != 0 && barred == nil {
			barred = make([]Barred, len(calls))
		}
		if what != 0 {
			barred[position] = what
		}
	}
	return barred
}

// orderRuns relies on the trips having been added in order of their ids.
func (b *builder) orderRuns() {
	slices.SortFunc(b.runs, func(x, y pendingRun) int {
		return cmp.Or(cmp.Compare(x.start, y.start), cmp.Compare(x.trip, y.trip))
	})
	runs := make([]transit.Run, len(b.runs))
	for i, run := range b.runs {
		trip := &b.feed.Trips[run.trip]
		trip.Runs = append(trip.Runs, int32(i))
		runs[i] = transit.Run{GTFSTripID: trip.ID, Line: trip.Line, Profile: trip.Profile, Start: run.start}
	}
	b.feed.Schedule.Runs = runs
}
