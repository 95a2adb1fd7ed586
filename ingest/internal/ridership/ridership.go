// Package ridership matches passenger legs, counts and taps to a feed's journeys.
//
// A rowReader reads the fields of any input's rows and accounts for each, a matcher finds journeys, and a worker is
// the two together.
//
// Rows may come in any order, so the work has two passes. Match reads the inputs on all cores and
// files each matched row on disk under its service date. Day then loads one date and joins its legs
// into trips, so that memory is that of one day however long the input is. Rider ids reach the disk
// only as hashes whose seeds never leave memory.
//
// Taps have a pass between the two: Match files them by day, and FileInferred has package infer turn each day's into legs.
package ridership

import (
	"context"
	"errors"
	"hash/maphash"
	"io"
	"runtime"
	"slices"
	"time"

	"ridewire/ingest/internal/gtfs"
	"ridewire/ingest/internal/infer"
	"ridewire/ingest/internal/merge"
	"ridewire/ingest/internal/scratch"
	"ridewire/ingest/internal/tabular"
	"ridewire/ingest/internal/warn"
	"ridewire/internal/transit"
)

// maxWorkers is about as many as one goroutine reading a file can feed.
const maxWorkers = 8

// Options name the inputs and say how to read them.
type Options struct {
	Legs, Counts []string
	// With Taps, one of the Attributes must be the MethodAttribute.
	Taps, History []string
	ReadsOnlyTaps bool    // and not the feed's own ridership
	MaxWalk       float64 // meters
	MaxWait       time.Duration

	Columns    map[string]string // field to header
	Formulas   []*tabular.Formula
	Attributes []Attribute
	MaxTapGap  time.Duration  // between a tap and the departure matched, for a leg that names only its route
	TimeZone   *time.Location // of the schedule; nil where it is unknown
	TempDir    string
	Warnings   *warn.List
	// Stored, if set, returns the units that the store keeps of a date.
	Stored func(transit.Date) merge.Units
}

// Reader takes ridership from its inputs to days. Call Match, FileInferred if there are taps, Prepare, and then Day for each of Dates.
type Reader struct {
	options   Options
	network   *network
	inputs    []*input
	performed performedTrips
	seeds     [2]maphash.Seed

	attributes                  []*valueList
	hasWeights, hasCalendarDays bool

	legs          legStore
	counts        *scratch.Buckets[transit.Date, countRecord]
	taps, history *scratch.Buckets[transit.Date, tapRecord]
	rejected      *scratch.Buckets[int64, rejectRecord]
	closers       []io.Closer

	tapRows      int64 // with those of history
	methodCodes  [infer.Methods]uint16
	inference    Inference
	routeGuesses []RouteGuesses // by route

	tally *tally
	// undated holds the trips that lost a leg whose date is unreadable.
	undated map[riderKey]bool
	// These are made once all rows have been matched.
	schedule  clockSchedule
	assembler *assembler
}

// Open finds the tables of legs and counts, the feed's own included, and checks their columns.
// The feed's lines must have been named.
func Open(ctx context.Context, opener *tabular.Opener, feed *gtfs.Feed, options Options) (*Reader, error) {
	network := newNetwork(feed, options.TimeZone)
	inputs, err := findInputs(ctx, opener, network, &options)
	if err != nil {
		return nil, err
	}
	r := &Reader{
		options: options, network: network, hasWeights: options.asksForWeights(), inputs: inputs, performed: performedTrips{},
		seeds: [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}, undated: map[riderKey]bool{},
	}
	r.attributes = newValueLists(options.Attributes)
	r.legs.attributes = r.attributes
	if len(r.attributes) > 0 || r.hasWeights {
		err = openBuckets(r, &r.legs.wide)
	} else {
		err = openBuckets(r, &r.legs.narrow)
	}
	if err := errors.Join(err, openBuckets(r, &r.counts), openBuckets(r, &r.taps), openBuckets(r, &r.history), openBuckets(r, &r.rejected)); err != nil {
		r.Close()
		return nil, err
	}
	r.tally = r.newTally()
	return r, nil
}

func openBuckets[K ~int32 | ~int64, T any](r *Reader, buckets **scratch.Buckets[K, T]) (err error) {
	if *buckets, err = scratch.NewBuckets[K, T](r.options.TempDir); err == nil {
		r.closers = append(r.closers, *buckets)
	}
	return err
}

// Close discards the temporary files.
func (r *Reader) Close() {
	for _, closer := range r.closers {
		_ = closer.Close() // their contents are no longer wanted
	}
}

// DiskSize returns the bytes that Match will read.
func (r *Reader) DiskSize() (size int64) {
	for _, in := range r.inputs {
		size += in.DiskSize
	}
	return size
}

// Match reads every row, and places or rejects it.
func (r *Reader) Match(ctx context.Context) error {
	for _, in := range r.inputs {
		if in.kind == performedInput {
			if err := r.readPerformed(ctx, in); err != nil {
				return err
			}
		}
	}
	for _, in := range r.inputs {
		if in.kind != performedInput {
			if err := r.matchInput(ctx, in); err != nil {
				return err
			}
		}
	}
	if len(r.options.Taps) > 0 {
		if err := r.nameMethods(); err != nil {
			return err
		}
	}
	for _, list := range r.attributes {
		list.sort()
	}
	return nil
}

// Prepare gets ready for the days, once all legs have been filed.
func (r *Reader) Prepare(ctx context.Context) error {
	r.schedule, r.assembler = r.network.scheduleOnClock(r.Dates()), r.newAssembler()
	return r.placeUndated(ctx)
}

func (r *Reader) matchInput(ctx context.Context, in *input) error {
	workers := make([]*worker, min(runtime.GOMAXPROCS(0), maxWorkers))
	visitors := make([]func([]tabular.Row) error, len(workers))
	for i := range workers {
		workers[i] = r.newWorker(in)
		visitors[i] = workers[i].readBatch
	}
	if err := in.ScanBatches(ctx, visitors...); err != nil {
		return err
	}
	own := r.tally
	if in.kind == historyInput {
		own = r.newTally()
	}
	before := own.Read
	var stops, routes spellings
	var content tabular.Fingerprint
	for _, w := range workers {
		if err := errors.Join(w.legs.flush(), w.counts.Flush(), w.taps.Flush(), w.tally.rejects.Flush()); err != nil {
			return err
		}
		own.add(w.tally)
		content.Include(w.content)
		in.hasCalendarDays = in.hasCalendarDays || w.hasCalendarDays
		stops.add(&w.spellings.stops)
		routes.add(&w.spellings.routes)
		for _, key := range w.undated {
			r.undated[key] = true
		}
	}
	if in.kind.hasTaps() {
		r.tapRows += own.Read - before
	}
	if in.kind == historyInput {
		r.warnOfUnusedHistory(in, own)
	}
	in.fingerprint, r.hasCalendarDays = content.String(), r.hasCalendarDays || in.hasCalendarDays
	in.isCopy = slices.ContainsFunc(r.inputs[:in.number], func(other *input) bool { return other.kind == in.kind && other.fingerprint == in.fingerprint })
	return errors.Join(stops.check(in, in.scopes[0].stops, r.options.Warnings), routes.check(in, in.scopes[0].routes, r.options.Warnings))
}

// Dates returns the service dates that may have ridership, ascending.
func (r *Reader) Dates() []transit.Date {
	dates := append(r.legs.dates(), r.counts.Keys()...)
	slices.Sort(dates)
	return slices.Compact(dates)
}

// Day returns a date's journeys and ridership, or nil if all of its rows were rejected.
// The result does not depend on the order of the rows, beyond the ties that the rules settle by it.
func (r *Reader) Day(date transit.Date) (*merge.Date, error) {
	a := r.assembler
	a.begin(date)
	day := a.date
	if err := errors.Join(a.addTrips(), a.addCounts(), r.tally.rejects.Flush()); err != nil {
		return nil, err
	}
	if len(day.Legs) == 0 && len(day.Counts) == 0 {
		return nil, nil
	}
	r.tally.stored.include(date)
	r.tally.Days++
	r.tally.Journeys += int64(len(day.Journeys))
	return &merge.Date{Schedule: r.schedule.Schedule, Day: day, Units: a.units()}, nil
}
