// Package gtfs reads GTFS feeds as lines, runs and a calendar.
package gtfs

import (
	"context"
	"fmt"
	"time"
	_ "time/tzdata" // the agency's zone must load on a machine without a zone database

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
	// Transfers has at most one for a pair of stops.
	Transfers []transit.Transfer
	// TimeZone is the agency's, or empty.
	TimeZone string
	// Parts are the feeds that it was read from.
	Parts []Part
}

// Trip is a GTFS trip: the template of one run, or of many if it has frequencies.
type Trip struct {
	ID            string
	Service       int32 // index into the result of Calendar.ServicesOn
	Line, Profile int32
	Sequences     []int32  // the stop_sequence of each stop position
	Runs          []int32  // indexes into Schedule.Runs, ascending
	Block         int32    // numbers the block_id, or is NoBlock
	Barred        []Barred // by stop position, or nil where riders may use every call
}

// NoBlock is the block of a trip without a block_id.
const NoBlock = -1

// Barred says what riders may not do at a call.
type Barred uint8

// The values of pickup_type and drop_off_type 1.
const (
	NoPickup Barred = 1 << iota
	NoDropOff
)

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

// Location returns the agency's zone, or nil if the feed names none that is known.
func (f *Feed) Location() *time.Location {
	location, err := time.LoadLocation(f.TimeZone)
	if err != nil || f.TimeZone == "" || f.TimeZone == "Local" {
		return nil
	}
	return location
}

// Options are those of Read.
type Options = tabular.Options

// Read reads the schedule of the feed in a zip or a folder.
func Read(path string, options Options) (*Feed, error) {
	opener := tabular.NewOpener(options)
	defer opener.Close()
	feed, err := Open(context.Background(), opener, []string{path}, options.Warnings)
	if err != nil {
		return nil, err
	}
	feed.Parts = nil
	return feed, nil
}

// Open reads feeds as one. Each is a path or NAME=PATH, and may hold several. Their GTFS-ride files last as long as opener.
func Open(ctx context.Context, opener *tabular.Opener, feeds []string, warnings *warn.List) (*Feed, error) {
	sources, err := findSources(ctx, opener, feeds)
	if err != nil {
		return nil, err
	}
	var all *reader
	for _, s := range sources {
		r := &reader{ctx: ctx, source: s, warnings: warnings, feed: &Feed{}, part: Part{Prefix: s.prefix}, unpadded: map[string]map[string]string{}}
		if err := r.read(); err != nil {
			return nil, err
		}
		if len(sources) > 1 {
			r.listIDs()
		}
		if all == nil {
			all = r
		} else if err := all.absorb(r); err != nil {
			return nil, err
		}
		all.feed.Parts = append(all.feed.Parts, r.part)
	}
	all.assemble()
	all.feed.assembleTransfers()
	return all.feed, nil
}

// read leaves the rows of one feed complete, with only the trips that can run.
func (r *reader) read() error {
	for _, step := range []func() error{
		r.readTrips, r.readAgency, r.readStops, r.readRoutes, r.readCalendar, r.readCalendarDates, r.readTransfers,
		r.readFrequencies, r.readStopTimes, r.readRide, r.completeTrips, r.followShapes,
	} {
		if err := step(); err != nil {
			return err
		}
	}
	if first, last := r.feed.Calendar.Range(); first > last {
		return fmt.Errorf("%s runs on no date: calendar.txt and calendar_dates.txt give no day to any service_id of trips.txt", r.name)
	}
	if r.prefix != "" {
		r.addPrefix()
	}
	return nil
}

// reader holds a feed's rows until all its files are read.
type reader struct {
	source
	ctx      context.Context
	warnings *warn.List
	feed     *Feed
	part     Part

	agencies   map[string]string // their names
	blockCount int32
	stops      map[string]transit.Stop
	routes     map[string]transit.Route
	services   numbering
	templates  map[string]*template
	drawings   map[string]*drawing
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
