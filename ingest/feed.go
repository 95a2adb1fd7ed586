package ingest

import (
	"math"
	"time"

	"ridewire/ingest/internal/gtfs"
	"ridewire/ingest/internal/warn"
	"ridewire/internal/progress"
	"ridewire/internal/transit"
)

// Timetable is a feed's schedule and calendar, for simulating riders on it.
type Timetable struct {
	Schedule    *transit.Schedule
	First, Last transit.Date
	// RunsOn returns a date's journeys.
	RunsOn    func(transit.Date) []int32
	Warnings  []string
	Zone      *time.Location // or nil
	Transfers []transit.Transfer
	// Bars reports whether riders may not board at a position of a run, and whether they may not alight.
	Bars func(run, position int32) (pickup, dropOff bool)
}

// ReadTimetable reads a GTFS feed.
func ReadTimetable(path string) (*Timetable, error) {
	var warnings warn.List
	feed, err := gtfs.Read(path, gtfs.Options{Warnings: &warnings})
	if err != nil {
		return nil, err
	}
	barred := make([][]gtfs.Barred, len(feed.Schedule.Runs))
	for _, trip := range feed.Trips {
		for _, run := range trip.Runs {
			barred[run] = trip.Barred
		}
	}
	bars := func(run, position int32) (pickup, dropOff bool) {
		own := barred[run]
		return own != nil && own[position]&gtfs.NoPickup != 0, own != nil && own[position]&gtfs.NoDropOff != 0
	}
	first, last := feed.Calendar.Range()
	return &Timetable{&feed.Schedule, first, last, feed.RunsOn, warnings.Lines(), feed.Location(), feed.Transfers, bars}, nil
}

// readFeeds returns the build's feeds as one, in the terms of the store.
func (l *loader) readFeeds() (*gtfs.Feed, error) {
	bar := progress.Start(l.options.Progress, "Reading the feed", 0)
	defer bar.Finish()
	feed, err := gtfs.Open(l.ctx, l.opener, l.options.GTFS, l.warnings)
	if err != nil {
		return nil, err
	}
	var known *transit.Network
	if l.store != nil {
		known = l.store.build.Known()
	}
	feed.Schedule.NameLines(known)
	keepKnownDetails(&feed.Schedule.Network, known)
	l.report.countShapes(feed.Schedule.Lines)
	return feed, nil
}

// keepKnownDetails stops a stop or route that this feed uses but does not list from erasing what
// an earlier feed said about it.
func keepKnownDetails(network, known *transit.Network) {
	if known == nil {
		return
	}
	stops, routes := map[string]transit.Stop{}, map[string]transit.Route{}
	for _, stop := range known.Stops {
		stops[stop.ID] = stop
	}
	for _, route := range known.Routes {
		routes[route.ID] = route
	}
	for i, stop := range network.Stops {
		isBare := stop.Code+stop.Name+stop.ZoneID+stop.ParentStation == "" && math.IsNaN(stop.Lat) && math.IsNaN(stop.Lon)
		if earlier, ok := stops[stop.ID]; ok && isBare {
			network.Stops[i] = earlier
		}
	}
	for i, route := range network.Routes {
		if earlier, ok := routes[route.ID]; ok && route == (transit.Route{ID: route.ID, Type: transit.Absent}) {
			network.Routes[i] = earlier
		}
	}
}
