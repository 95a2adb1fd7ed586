package ridership

import (
	"slices"
	"strings"

	"ridewire/ingest/internal/gtfs"
)

// scope is the ids and codes by which rows refer to one of the feeds, or to all.
type scope struct {
	stops, routes, trips *names
	prefix               string // that its ids may leave off
}

// indexScopes makes a scope for each feed. Where there are several, the first scope has them all.
func (n *network) indexScopes() {
	if len(n.feed.Parts) != 1 {
		n.scopes = append(n.scopes, n.newScope(&gtfs.Part{}))
	}
	for i := range n.feed.Parts {
		n.scopes = append(n.scopes, n.newScope(&n.feed.Parts[i]))
	}
}

// scopeOf returns the scope of one of the feed's parts.
func (n *network) scopeOf(part int) *scope { return n.scopes[len(n.scopes)-len(n.feed.Parts)+part] }

func (n *network) newScope(part *gtfs.Part) *scope {
	s := &scope{stops: n.nameStops(part), routes: n.nameRoutes(part), trips: &names{unknown: unknownTrip}, prefix: part.Prefix}
	for i, trip := range slices.Backward(n.feed.Trips) { // where an id is listed twice, the first stays
		s.trips.addID(trip.ID, int32(i), part.Prefix, part.Trips)
	}
	s.trips.freeze(nil)
	return s
}

// addID adds an id with and without its prefix, if it is among those of the scope, and reports whether it is.
func (n *names) addID(id string, value int32, prefix string, among map[string]bool) bool {
	if among != nil && !among[id] {
		return false
	}
	n.ids.add(id, value)
	if prefix != "" {
		n.ids.add(strings.TrimPrefix(id, prefix), value)
	}
	return true
}

// nameStops lets a code that a station's platforms share stand for the station.
func (n *network) nameStops(part *gtfs.Part) *names {
	stops := &names{
		idName: "stop_id", codeName: "stop_code", unknown: unknownStop,
		advice: "--column boarding_stop_code=HEADER and --column alighting_stop_code=HEADER, or --column stop_code=HEADER for counts",
	}
	for i, id := range n.placeIDs {
		place := int32(i)
		if !stops.addID(id, place, part.Prefix, part.Stops) || i >= len(n.schedule.Stops) || len(n.callsAt[place]) == 0 {
			continue
		}
		code := n.schedule.Stops[i].Code
		if other, ok := stops.codes.entries[code]; ok {
			place = n.stationOrSelf(place)
			if other.value == shared || n.stationOrSelf(other.value) != place {
				place = shared
			}
		}
		stops.codes.add(code, place)
	}
	stops.freeze(func(byID, byCode int32) bool {
		return byCode != shared && n.stationOrSelf(byID) == n.stationOrSelf(byCode)
	})
	return stops
}

func (n *network) nameRoutes(part *gtfs.Part) *names {
	routes := &names{idName: "route_id", codeName: "route_short_name", unknown: unknownRoute, advice: "--column route_short_name=HEADER"}
	byShortName := map[string][]int32{}
	for i, route := range n.schedule.Routes {
		if routes.addID(route.ID, int32(i), part.Prefix, part.Routes) {
			byShortName[route.ShortName] = append(byShortName[route.ShortName], int32(i))
		}
	}
	for name, set := range byShortName {
		if len(set) == 1 {
			routes.codes.add(name, set[0])
		} else {
			routes.codes.add(name, int32(len(n.routeSets)))
			n.routeSets = append(n.routeSets, set)
		}
	}
	routes.freeze(func(byID, byCode int32) bool { return byID == byCode })
	return routes
}
