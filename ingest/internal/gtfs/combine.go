package gtfs

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"ridewire/internal/transit"
)

// Part is one of the feeds that make up a Feed.
type Part struct {
	// Prefix is before each of its ids: "NAME:", or nothing.
	Prefix string
	// Stops, Routes and Trips hold its ids, with the prefix. They are nil where it is the only part.
	Stops, Routes, Trips map[string]bool
	Ride
	transfers []transferRow
}

// addPrefix renames all that the store shows an id of. Services and blocks are each feed's own in any case.
func (r *reader) addPrefix() {
	prefixed := func(id string) string {
		if id == "" {
			return ""
		}
		return r.prefix + id
	}
	r.stops = renamed(r.stops, r.prefix, func(s *transit.Stop) {
		s.ID, s.ParentStation, s.ZoneID = prefixed(s.ID), prefixed(s.ParentStation), prefixed(s.ZoneID)
	})
	r.routes = renamed(r.routes, r.prefix, func(route *transit.Route) { route.ID, route.AgencyID = prefixed(route.ID), prefixed(route.AgencyID) })
	r.agencies = renamed(r.agencies, r.prefix, func(*string) {})
	r.templates = renamed(r.templates, r.prefix, func(t **template) {
		for i := range (*t).listings {
			(*t).listings[i].routeID = prefixed((*t).listings[i].routeID)
		}
	})
	called := r.calledStops.ids
	r.calledStops = numbering{}
	for _, id := range called {
		r.calledStops.of([]byte(prefixed(id)))
	}
}

func renamed[T any](byID map[string]T, prefix string, change func(*T)) map[string]T {
	result := make(map[string]T, len(byID))
	for id, value := range byID {
		change(&value)
		result[prefix+id] = value
	}
	return result
}

func (r *reader) listIDs() {
	r.part.Stops, r.part.Routes, r.part.Trips = keysOf(r.stops), keysOf(r.routes), keysOf(r.templates)
	for _, stop := range r.stops {
		r.part.Stops[cmp.Or(stop.ParentStation, stop.ID)] = true
	}
}

func keysOf[T any](byID map[string]T) map[string]bool {
	keys := make(map[string]bool, len(byID))
	for id := range byID {
		keys[id] = true
	}
	return keys
}

// absorb adds another feed's rows. An id that both have must stand for the same thing, which is then kept once.
func (r *reader) absorb(other *reader) error {
	if zones := [2]string{r.feed.TimeZone, other.feed.TimeZone}; zones[0] != zones[1] && zones[0] != "" && zones[1] != "" {
		return fmt.Errorf("%s is in the time zone %s and %s in %s; a store has one", r.name, zones[0], other.name, zones[1])
	}
	r.feed.TimeZone = cmp.Or(r.feed.TimeZone, other.feed.TimeZone)
	r.adoptNumbers(other)
	served, otherServed := r.stopsByRoute(), other.stopsByRoute()
	err := cmp.Or(
		unite(r.stops, other.stops, "stop_id", oneStop),
		unite(r.routes, other.routes, "route_id", func(a, b transit.Route) (transit.Route, bool) {
			return a, a == b && overlap(served[a.ID], otherServed[a.ID])
		}),
		unite(r.templates, other.templates, "trip_id", r.oneTrip),
		unite(r.agencies, other.agencies, "agency_id", func(a, b string) (string, bool) { return a, a == b }),
	)
	if err != nil {
		return fmt.Errorf("%w in %s and in %s; give one of them as --gtfs NAME=FEED, which puts NAME: before its ids", err, r.name, other.name)
	}
	r.name += " or " + other.name
	return nil
}

// adoptNumbers gives another feed's stops, services and blocks their numbers in this one, and takes its calendar.
func (r *reader) adoptNumbers(other *reader) {
	stops := make([]int32, len(other.calledStops.ids))
	for i, id := range other.calledStops.ids {
		stops[i], _ = r.calledStops.of([]byte(id))
	}
	firstService := r.feed.Calendar.include(&other.feed.Calendar)
	for _, t := range other.templates {
		for i := range t.calls {
			c := &t.calls[i]
			c.set(stops[c.stop()], c.barred())
		}
		for i := range t.listings {
			l := &t.listings[i]
			l.service += firstService
			if l.block != NoBlock {
				l.block += r.blockCount
			}
		}
	}
	r.blockCount += other.blockCount
}

func unite[T any](byID, others map[string]T, idName string, one func(a, b T) (T, bool)) error {
	for _, id := range slices.Sorted(maps.Keys(others)) {
		value, isSame := others[id], true
		if known, isKnown := byID[id]; isKnown {
			value, isSame = one(known, value)
		}
		if !isSame {
			return fmt.Errorf("%s %q stands for different things", idName, id)
		}
		byID[id] = value
	}
	return nil
}

// Two operators place a stop that they share a little apart, and may name it differently.
const sameStopMeters, sameNameMeters = 100, 500

func oneStop(a, b transit.Stop) (transit.Stop, bool) {
	meters := a.MetersTo(b)
	switch {
	case !math.IsNaN(meters):
		return a, meters <= sameStopMeters || meters <= sameNameMeters && a.Name == b.Name
	case a.Name == "":
		return b, true
	}
	return a, b.Name == "" || a.Name == b.Name
}

func (r *reader) stopsByRoute() map[string]map[int32]bool {
	served := map[string]map[int32]bool{}
	for _, t := range r.templates {
		route := t.listings[0].routeID
		if served[route] == nil {
			served[route] = map[int32]bool{}
		}
		for _, c := range t.calls {
			served[route][c.stop()] = true
		}
	}
	return served
}

// overlap is true too where a feed lists a route and runs no trip on it.
func overlap(a, b map[int32]bool) bool {
	for stop := range a {
		if b[stop] {
			return true
		}
	}
	return len(a) == 0 || len(b) == 0
}

// oneTrip lets a trip that two feeds have alike run once on each date that either gives it.
func (r *reader) oneTrip(a, b *template) (*template, bool) {
	sameLine := func(x, y listing) bool { return x.routeID == y.routeID && x.direction == y.direction }
	if !slices.Equal(a.calls, b.calls) || !slices.Equal(a.starts, b.starts) || !slices.EqualFunc(a.listings, b.listings, sameLine) {
		return a, false
	}
	for i := range a.listings {
		a.listings[i].service = r.feed.Calendar.either(a.listings[i].service, b.listings[i].service)
		a.listings[i].course = commoner(a.listings[i].course, b.listings[i].course)
	}
	return a, true
}
