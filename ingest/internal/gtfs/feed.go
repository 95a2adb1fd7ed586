// Package gtfs reads a GTFS feed as lines, runs and a calendar.
package gtfs

import (
	"context"
	"fmt"

	"ridewire/ingest/internal/tabular"
	"ridewire/ingest/internal/warn"
	"ridewire/internal/transit"
)

// Feed is a schedule with its calendar, and with what is needed to match ridership to it.
// It is the same whatever the order of the rows that it was read from.
type Feed struct {
	// Schedule has its stops and routes sorted by id, and its runs by start and trip id.
	// Its lines are not yet named.
	Schedule transit.Schedule
	Calendar Calendar
	// Trips are those with at least one run, sorted by id.
	Trips []Trip
	// TimeZone is the agency's, or empty.
	TimeZone string
	// RiderTrips and BoardAlight are the feed's GTFS-ride files, or nil.
	RiderTrips, BoardAlight *tabular.File
}

// Trip is a GTFS trip: the template of one run, or of many if it has frequencies.
type Trip struct {
	ID            string
	Service       int32 // index into the result of Calendar.ServicesOn
	Line, Profile int32
	Sequences     []int32 // the stop_sequence of each stop position
	Runs          []int32 // indexes into Schedule.Runs, ascending
}

// RunsOn returns the runs scheduled on a date, in the order of transit.Day.Journeys.
func (f *Feed) RunsOn(date transit.Date) []int32 {
	active := f.Calendar.ServicesOn(date)
	scheduled := make([]bool, len(f.Schedule.Runs))
	for i := range f.Trips {
		if trip := &f.Trips[i]; active[trip.Service] {
			for _, run := range trip.Runs {
				scheduled[run] = true
			}
		}
	}
	var runs []int32
	for run, is := range scheduled {
		if is {
			runs = append(runs, int32(run))
		}
	}
	return runs
}

// Options are those of Read.
type Options = tabular.Options

// Read reads the schedule of the feed in a zip or a folder.
func Read(path string, options Options) (*Feed, error) {
	opener := tabular.NewOpener(options)
	defer opener.Close()
	feed, err := Open(context.Background(), opener, path, options.Warnings)
	if err != nil {
		return nil, err
	}
	feed.RiderTrips, feed.BoardAlight = nil, nil
	return feed, nil
}

// Open is Read for a caller that goes on to read the GTFS-ride files, which last as long as opener.
func Open(ctx context.Context, opener *tabular.Opener, path string, warnings *warn.List) (*Feed, error) {
	files, err := findFiles(ctx, opener, path)
	if err != nil {
		return nil, err
	}
	r := &reader{
		ctx: ctx, path: path, files: files, warnings: warnings, unpadded: map[string]map[string]string{},
		feed: &Feed{RiderTrips: files["rider_trip"], BoardAlight: files["board_alight"]},
	}
	for _, step := range []func() error{
		r.readTrips, r.readAgency, r.readStops, r.readRoutes, r.readCalendar, r.readCalendarDates,
		r.readFrequencies, r.readStopTimes, r.assemble,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if first, last := r.feed.Calendar.Range(); first > last {
		return nil, fmt.Errorf("%s runs on no date: calendar.txt and calendar_dates.txt give no day to any service_id of trips.txt", path)
	}
	return r.feed, nil
}

// reader holds a feed's rows until all its files are read.
type reader struct {
	ctx      context.Context
	path     string
	files    map[string]*tabular.File
	warnings *warn.List
	feed     *Feed

	stops     map[string]transit.Stop
	routes    map[string]transit.Route
	services  numbering
	templates map[string]*template
	// calledStops numbers the stop ids of stop_times.txt.
	calledStops numbering
	// unpadded gives, for each column in which an id was missed, its ids by their form without leading zeros.
	unpadded map[string]map[string]string
}

// numbering gives each id the next number when it is first seen.
type numbering struct {
	numbers map[string]int32
	ids     []string
}

func (n *numbering) of(id []byte) (number int32, isNew bool) {
	if number, ok := n.numbers[string(id)]; ok {
		return number, false
	}
	if n.numbers == nil {
		n.numbers = map[string]int32{}
	}
	number = int32(len(n.ids))
	n.ids = append(n.ids, string(id))
	n.numbers[n.ids[number]] = number
	return number, true
}
