package ridership

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"ridewire/ingest/internal/gtfs"
	"ridewire/internal/transit"
)

// network is a feed arranged for matching. Workers share it.
//
// A place is a stop, by its index, or a parent station that stops.txt names but does not list.
type network struct {
	feed     *gtfs.Feed
	schedule *transit.Schedule

	stops, routes, trips *names
	routeSets            [][]int32 // what routes' names stand for: each route alone, then those that share a short name
	stationOf            []int32   // by stop: its parent's place, or none
	isStation            []bool    // by place
	callsAt              [][]lineCall
	lineRank             []int32 // the order of the lines' ids
	dates                dateRange
	timetable

	mu   sync.Mutex
	days map[string]*serviceDay // by the services that run, since most dates are like another
}

// lineCall is a position of a line at which riders can board.
type lineCall struct{ route, line, position int32 }

// serviceDay is what runs on a date.
type serviceDay struct {
	services  []bool
	routeRuns []bool
	lineRuns  [][]timedRun // by start
}

func newNetwork(feed *gtfs.Feed) *network {
	n := &network{feed: feed, schedule: &feed.Schedule, days: map[string]*serviceDay{}}
	n.dates.first, n.dates.last = feed.Calendar.Range()
	n.indexStops()
	n.indexLines()
	n.indexStopCodes()
	n.indexRoutes()
	n.timetable = newTimetable(feed)
	n.trips = &names{unknown: unknownTrip}
	for i := range slices.Backward(feed.Trips) { // where an id is listed twice, the first stays
		n.trips.ids.add(feed.Trips[i].ID, int32(i))
	}
	n.trips.freeze(nil)
	return n
}

func (n *network) indexStops() {
	n.stops = &names{
		idName: "stop_id", codeName: "stop_code", unknown: unknownStop,
		advice: "--column boarding_stop_code=HEADER and --column alighting_stop_code=HEADER, or --column stop_code=HEADER for counts",
	}
	stops := n.schedule.Stops
	n.stationOf, n.isStation = slices.Repeat([]int32{none}, len(stops)), make([]bool, len(stops))
	for i, stop := range stops {
		n.stops.ids.add(stop.ID, int32(i))
	}
	for i, stop := range stops {
		if stop.ParentStation == "" || stop.ParentStation == stop.ID {
			continue
		}
		if _, listed := n.stops.ids.entries[stop.ParentStation]; !listed {
			n.stops.ids.add(stop.ParentStation, int32(len(n.isStation)))
			n.isStation = append(n.isStation, true)
		}
		n.stationOf[i] = n.stops.ids.entries[stop.ParentStation].value
		n.isStation[n.stationOf[i]] = true
	}
}

func (n *network) indexLines() {
	lines := n.schedule.Lines
	n.callsAt = make([][]lineCall, len(n.isStation))
	order := make([]int32, len(lines))
	for i, line := range lines {
		order[i] = int32(i)
		for position, stop := range line.Stops {
			call := lineCall{line.Route, int32(i), int32(position)}
			n.callsAt[stop] = append(n.callsAt[stop], call)
			if station := n.stationOf[stop]; station != none {
				n.callsAt[station] = append(n.callsAt[station], call)
			}
		}
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(lines[a].ID, lines[b].ID) })
	n.lineRank = make([]int32, len(lines))
	for rank, line := range order {
		n.lineRank[line] = int32(rank)
	}
}

// stationOrSelf returns the widest place that a place belongs to.
func (n *network) stationOrSelf(place int32) int32 {
	if int(place) < len(n.stationOf) && n.stationOf[place] != none {
		return n.stationOf[place]
	}
	return place
}

// indexStopCodes lets a code that a station's platforms share stand for the station.
func (n *network) indexStopCodes() {
	for i, stop := range n.schedule.Stops {
		place := int32(i)
		if len(n.callsAt[place]) == 0 {
			continue
		}
		if other, ok := n.stops.codes.entries[stop.Code]; ok {
			if place = n.stationOrSelf(place); other.value == shared || n.stationOrSelf(other.value) != place {
				place = shared
			}
		}
		n.stops.codes.add(stop.Code, place)
	}
	n.stops.freeze(func(byID, byCode int32) bool {
		return byCode != shared && n.stationOrSelf(byID) == n.stationOrSelf(byCode)
	})
}

func (n *network) indexRoutes() {
	n.routes = &names{
		idName: "route_id", codeName: "route_short_name", unknown: unknownRoute, advice: "--column route_short_name=HEADER",
	}
	byShortName := map[string][]int32{}
	for i, route := range n.schedule.Routes {
		n.routes.ids.add(route.ID, int32(i))
		n.routeSets = append(n.routeSets, []int32{int32(i)})
		byShortName[route.ShortName] = append(byShortName[route.ShortName], int32(i))
	}
	for _, route := range n.schedule.Routes {
		if set := byShortName[route.ShortName]; len(set) == 1 {
			n.routes.codes.add(route.ShortName, set[0])
		} else if set != nil {
			n.routes.codes.add(route.ShortName, int32(len(n.routeSets)))
			n.routeSets = append(n.routeSets, set)
			delete(byShortName, route.ShortName)
		}
	}
	n.routes.freeze(func(byID, byCode int32) bool { return byID == byCode })
}

func (n *network) serviceDay(date transit.Date) *serviceDay {
	services := n.feed.Calendar.ServicesOn(date)
	var key strings.Builder
	for _, runs := range services {
		if runs {
			key.WriteByte('1')
		} else {
			key.WriteByte('0')
		}
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	day := n.days[key.String()]
	if day == nil {
		day = &serviceDay{services, make([]bool, len(n.schedule.Routes)), make([][]timedRun, len(n.schedule.Lines))}
		for _, run := range n.feed.RunsOn(date) {
			line := n.schedule.Runs[run].Line
			day.lineRuns[line] = append(day.lineRuns[line], n.timed(run))
			day.routeRuns[n.schedule.Lines[line].Route] = true
		}
		n.days[key.String()] = day
	}
	return day
}

func (n *network) timed(run int32) timedRun {
	r := &n.schedule.Runs[run]
	return timedRun{run: run, start: r.Start, offsetsAt: n.profileAt[r.Profile]}
}
