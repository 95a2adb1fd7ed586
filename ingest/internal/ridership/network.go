package ridership

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"time"

	"ridewire/ingest/internal/gtfs"
	"ridewire/internal/transit"
)

// network is a feed arranged for matching. Workers share it.
//
// A place is a stop, by its index, or a parent station that stops.txt names but does not list.
type network struct {
	feed     *gtfs.Feed
	schedule *transit.Schedule

	zone      *time.Location // or nil
	scopes    []*scope
	placeIDs  []string
	routeSets [][]int32 // what routes' names stand for: each route alone, then those that share a short name
	stationOf []int32   // by stop: its parent's place, or none
	isStation []bool    // by place
	callsAt   [][]lineCall
	lineRank  []int32 // the order of the lines' ids
	dates     dateRange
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
	// following gives the run that a run's vehicle goes on to with riders aboard. Few builds need it.
	following func() map[int32]int32
}

func newNetwork(feed *gtfs.Feed, zone *time.Location) *network {
	n := &network{feed: feed, schedule: &feed.Schedule, zone: zone, timetable: newTimetable(feed), days: map[string]*serviceDay{}}
	n.dates.first, n.dates.last = feed.Calendar.Range()
	n.indexPlaces()
	n.indexLines()
	for route := range n.schedule.Routes {
		n.routeSets = append(n.routeSets, []int32{int32(route)})
	}
	n.indexScopes()
	return n
}

func (n *network) indexPlaces() {
	stops, places := n.schedule.Stops, map[string]int32{}
	n.stationOf, n.isStation = slices.Repeat([]int32{none}, len(stops)), make([]bool, len(stops))
	for i, stop := range stops {
		places[stop.ID], n.placeIDs = int32(i), append(n.placeIDs, stop.ID)
	}
	for i, stop := range stops {
		if stop.ParentStation == "" || stop.ParentStation == stop.ID {
			continue
		}
		if _, listed := places[stop.ParentStation]; !listed {
			places[stop.ParentStation] = int32(len(n.placeIDs))
			n.placeIDs, n.isStation = append(n.placeIDs, stop.ParentStation), append(n.isStation, true)
		}
		n.stationOf[i] = places[stop.ParentStation]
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
		following := sync.OnceValue(func() map[int32]int32 { return n.linkBlocks(n.feed.RunsOn(date)) })
		day = &serviceDay{services, make([]bool, len(n.schedule.Routes)), make([][]timedRun, len(n.schedule.Lines)), following}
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
	return timedRun{run: run, start: r.Start, offsetsAt: n.profileAt[r.Profile], barredAt: n.tripTimes[n.tripOf[run]].first[0].barredAt}
}

func (n *network) stopsOf(run int32) []int32 {
	return n.schedule.Lines[n.schedule.Runs[run].Line].Stops
}

func (n *network) arrival(run int32, position int) int32 {
	r := &n.schedule.Runs[run]
	return r.Start + n.schedule.Profiles[r.Profile].Arrivals[position]
}
