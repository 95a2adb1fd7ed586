package ridership

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ridewire/ingest/internal/gtfs"
	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

type inputKind int

const (
	legsInput inputKind = iota
	countsInput
	performedInput // TIDES trips_performed
)

// input is one table of ridership.
type input struct {
	*tabular.Table
	kind   inputKind
	number int // among the build's inputs
	// The fields that this table uses, where GTFS-ride and TIDES name them differently.
	trip    tabular.Field
	call    callFields
	on, off []tabular.Field

	isInFeed bool
	// These are known once its rows have been read.
	fingerprint     string
	isCopy          bool // of an earlier input
	hasCalendarDays bool
}

type inputFinder struct {
	ctx     context.Context
	opener  *tabular.Opener
	options *Options
	inputs  []*input
	seen    map[string]bool
}

func findInputs(ctx context.Context, opener *tabular.Opener, feed *gtfs.Feed, options *Options) ([]*input, error) {
	f := &inputFinder{ctx: ctx, opener: opener, options: options, seen: map[string]bool{}}
	if err := f.addAll(legsInput, feed.RiderTrips, options.Legs); err != nil {
		return nil, err
	}
	if err := f.addAll(countsInput, feed.BoardAlight, options.Counts); err != nil {
		return nil, err
	}
	if err := f.addPerformedBeside(); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(f.inputs, func(in *input) bool { return in.kind != performedInput }) {
		return nil, fmt.Errorf("there is no ridership to store: give --legs or --counts (for TIDES, stop_visits too), " +
			"or a feed with rider_trip.txt or board_alight.txt")
	}
	for _, field := range slices.Sorted(maps.Keys(options.Columns)) {
		header := options.Columns[field]
		if !slices.ContainsFunc(f.inputs, func(in *input) bool { return in.HasHeader(header) }) {
			return nil, fmt.Errorf("--column %s=%s: no input has such a column (%s has %.300q)",
				field, header, f.inputs[0].Name, strings.Join(f.inputs[0].Header, ", "))
		}
	}
	return f.inputs, f.checkAttributes()
}

func (f *inputFinder) addAll(kind inputKind, inFeed *tabular.File, paths []string) error {
	if inFeed != nil {
		if err := f.addFile(kind, inFeed, true); err != nil {
			return err
		}
	}
	for _, path := range paths {
		if err := f.addPath(kind, path); err != nil {
			return err
		}
	}
	return nil
}

func (f *inputFinder) addPath(kind inputKind, path string) error {
	file, err := f.opener.Open(f.ctx, path)
	if err != nil {
		return err
	}
	return f.addFile(kind, file, false)
}

func (f *inputFinder) addFile(kind inputKind, file *tabular.File, inFeed bool) error {
	schema := schemaOf(routeID, transferStatus, f.options.Columns)
	for _, attribute := range f.options.Attributes {
		headers := []string{attribute.Header}
		if attribute.IsOptional { // as in an export of the store
			headers = append(headers, attribute.Name)
		}
		schema.Kept = append(schema.Kept, headers)
	}
	if kind == countsInput {
		schema = schemaOf(stopID, actualTripStart, f.options.Columns)
	}
	tables, err := file.Tables(f.ctx, schema)
	if err != nil {
		return err
	}
	if len(tables) == 0 {
		return fmt.Errorf("%s holds no table", file.Name)
	}
	anyRelevant := slices.ContainsFunc(tables, func(t *tabular.Table) bool { return isRelevant(kind, t) })
	for _, table := range tables {
		switch {
		case inFeed && table.Header == nil:
		case anyRelevant && !isRelevant(kind, table):
			f.options.Warnings.Count("tables left out because they hold no "+kind.String(), table.Name)
		case f.seen[kind.String()+table.Identity]:
			f.options.Warnings.Count("tables named twice and read once", table.Name)
		default:
			f.seen[kind.String()+table.Identity] = true
			if err := f.addTable(kind, table, inFeed); err != nil {
				return err
			}
		}
	}
	return nil
}

func (k inputKind) String() string { return string(k.stored()) }

func (k inputKind) stored() transit.Kind {
	if k == legsInput {
		return transit.Legs
	}
	return transit.Counts
}

// isRelevant tells a table that is meant as ridership from others in the same archive or workbook.
func isRelevant(kind inputKind, t *tabular.Table) bool {
	if kind == legsInput {
		return t.Has(boardingFields.all()...) || t.Has(alightingFields.all()...) || t.Has(boardingTime, riderTripID)
	}
	return t.Has(passengerFields...) || t.Has(tripIDScheduled)
}

func (f *inputFinder) addTable(kind inputKind, table *tabular.Table, inFeed bool) error {
	in := &input{isInFeed: inFeed, Table: table, kind: kind, number: len(f.inputs), trip: tripID}
	f.inputs = append(f.inputs, in)
	var err error
	switch {
	case kind == legsInput:
		err = f.checkLegs(in)
	case table.Has(tripIDScheduled, tripIDPerformed) && !table.Has(passengerFields...) && !table.Has(tripStopSequence, stopID):
		in.kind, in.trip = performedInput, tripIDScheduled
		err = cmp.Or(table.Require(tripIDPerformed), table.Require(tripIDScheduled), table.Require(serviceDate))
	default:
		err = f.checkCounts(in)
	}
	if err != nil && table.Header != nil {
		return fmt.Errorf("%w; if it is there under another name, give --column FIELD=HEADER", err)
	}
	return err
}

func (f *inputFinder) checkLegs(in *input) error {
	if !in.Has(alightingFields.all()...) {
		f.options.Warnings.Say("%s has no column for the alighting stop; --column alighting_stop_id=HEADER names one", in.Name)
	}
	if in.Has(transferStatus) && !in.Has(riderID, riderTripID) {
		f.options.Warnings.Say("%s has transfer_status but no rider_id, so each leg is a trip", in.Name)
	}
	err := cmp.Or(
		in.Require(boardingFields.all()...),
		in.Require(tripID, routeID, routeShortName),
		in.Require(serviceDate, boardingTime),
	)
	if err == nil && !in.Has(tripID) {
		return in.Require(boardingTime)
	}
	return err
}

func (f *inputFinder) checkCounts(in *input) error {
	in.call = callFields{stopID, stopCode, stopSequence, stopPosition}
	in.on, in.off = []tabular.Field{boardings}, []tabular.Field{alightings}
	if !in.Has(tripID) {
		in.trip = tripIDScheduled
	}
	if in.Has(scheduledStopSequence) {
		in.call.sequence = scheduledStopSequence
	}
	if !in.Has(boardings) {
		in.on = []tabular.Field{boarding1, boarding2}
	}
	if !in.Has(alightings) {
		in.off = []tabular.Field{alighting1, alighting2}
	}
	if in.Has(currentLoad) && !in.Has(loadCount, departureLoad) {
		f.options.Warnings.Say("%s: current_load is a percentage, not people, and is not read; loads follow from boardings and alightings", in.Name)
	}
	for _, side := range [][]tabular.Field{in.on, in.off} {
		if !in.Has(side...) {
			f.options.Warnings.Say("%s has no column for boardings or none for alightings; the missing one counts as 0", in.Name)
		}
	}
	return cmp.Or(
		in.Require(boardings, alightings, boarding1, alighting1),
		in.Require(tripID, tripIDPerformed, tripIDScheduled),
		in.Require(stopSequence, scheduledStopSequence, stopID, stopCode, stopPosition),
		in.Require(serviceDate),
	)
}

// addPerformedBeside finds trips_performed next to a stop_visits that was given without it.
func (f *inputFinder) addPerformedBeside() error {
	isPerformed := func(in *input) bool { return in.kind == performedInput }
	if slices.ContainsFunc(f.inputs, isPerformed) {
		return nil
	}
	for _, in := range f.inputs {
		if in.kind != countsInput || in.Has(in.trip) {
			continue
		}
		folder, name := filepath.Split(in.Name)
		beside := folder + strings.Replace(name, "stop_visits", "trips_performed", 1)
		if _, err := os.Stat(beside); err != nil || beside == in.Name {
			return fmt.Errorf("%s is TIDES stop_visits, which names GTFS trips only through trips_performed: "+
				"give that table with another --counts", in.Name)
		}
		if err := f.addPath(countsInput, beside); err != nil {
			return err
		}
	}
	return nil
}

// Reads reports whether the file at path is, or holds, one of the inputs.
func (r *Reader) Reads(path string) bool {
	identity := tabular.IdentityOf(path)
	return slices.ContainsFunc(r.inputs, func(in *input) bool {
		return in.Identity == identity || strings.HasPrefix(in.Identity, identity+"/")
	})
}
