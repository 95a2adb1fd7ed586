package ridership

import (
	"cmp"
	"context"
	"errors"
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
	tapsInput
	historyInput // taps that are only learnt from
)

func (k inputKind) String() string {
	return [...]string{"legs", "counts", "counts", "taps", "history"}[k]
}

func (k inputKind) hasTaps() bool { return k == tapsInput || k == historyInput }

func (k inputKind) stored() transit.Kind {
	if k == legsInput || k.hasTaps() {
		return transit.Legs
	}
	return transit.Counts
}

// input is one table of ridership.
type input struct {
	*tabular.Table
	origin
	number int // among the build's inputs
	// The fields that this table uses, where GTFS-ride and TIDES name them differently.
	trip     tabular.Field
	call     callFields
	on, off  []tabular.Field
	isEvents bool // TIDES passenger_events

	// These are known once its rows have been read.
	fingerprint     string
	isCopy          bool // of an earlier input
	hasCalendarDays bool
	// Of its loads without a load_type, those that agree with the counts if they are on arriving, and if on leaving.
	loadsOnArriving, loadsOnLeaving int64
}

// origin is what is known of a table before it is opened.
type origin struct {
	kind   inputKind
	ride   *gtfs.Ride // of the feed that it is in, or nil
	scopes []*scope
}

type inputFinder struct {
	ctx     context.Context
	opener  *tabular.Opener
	network *network
	options *Options
	inputs  []*input
	seen    map[string]bool
}

func findInputs(ctx context.Context, opener *tabular.Opener, n *network, options *Options) ([]*input, error) {
	f := &inputFinder{ctx: ctx, opener: opener, network: n, options: options, seen: map[string]bool{}}
	for _, step := range []func() error{
		func() error { return f.addAll(legsInput, options.Legs) },
		func() error { return f.addAll(countsInput, options.Counts) },
		func() error { return f.addAll(tapsInput, options.Taps) },
		func() error { return f.addAll(historyInput, options.History) },
		f.addPerformedBeside, f.checkRidership, f.checkHeaders, f.checkFormulas, f.checkAttributes,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return f.inputs, nil
}

func (f *inputFinder) addAll(kind inputKind, paths []string) error {
	for i := range f.network.feed.Parts {
		ride := &f.network.feed.Parts[i].Ride
		file := ride.BoardAlight
		if kind == legsInput {
			file = ride.RiderTrips
		}
		if file == nil || kind.hasTaps() || f.options.ReadsOnlyTaps {
			continue
		}
		if err := f.addFile(file, origin{kind, ride, []*scope{f.network.scopeOf(i)}}); err != nil {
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
	return f.addFile(file, origin{kind: kind, scopes: f.network.scopes})
}

func (f *inputFinder) addFile(file *tabular.File, from origin) error {
	schema := schemaOf(from.kind, f.options)
	schema.First, schema.Last = f.network.dates.first-1, f.network.dates.last+1
	tables, err := file.Tables(f.ctx, schema)
	if err != nil {
		return err
	}
	if len(tables) == 0 {
		return fmt.Errorf("%s holds no table", file.Name)
	}
	kind := from.kind.String()
	anyRelevant := slices.ContainsFunc(tables, func(t *tabular.Table) bool { return isRelevant(from.kind, t) })
	for _, table := range tables {
		switch {
		case from.ride != nil && table.Header == nil:
		case anyRelevant && !isRelevant(from.kind, table):
			f.options.Warnings.Count("tables left out because they hold no "+kind, table.Name)
		case f.seen[kind+table.Identity]:
			f.options.Warnings.Count("tables named twice and read once", table.Name)
		default:
			f.seen[kind+table.Identity] = true
			in := &input{Table: table, origin: from, number: len(f.inputs), trip: tripID}
			f.inputs = append(f.inputs, in)
			if err := f.checkColumns(in); err != nil {
				return cmp.Or(explainByFormulas(schema, table), err)
			}
		}
	}
	return nil
}

// isRelevant tells a table that is meant as ridership from others in the same archive or workbook.
func isRelevant(kind inputKind, t *tabular.Table) bool {
	if kind.hasTaps() {
		return t.Has(boardingTime, fareAction, tokenID)
	}
	if kind == legsInput {
		return t.Has(boardingFields.all()...) || t.Has(alightingFields.all()...) || t.Has(boardingTime, riderTripID)
	}
	// TIDES's locations and fare transactions name trips too, but each has the time of an event and no type.
	return t.Has(passengerFields...) || t.Has(eventType) && t.Has(tripStopSequence, stopID) ||
		t.Has(tripIDScheduled, tripIDPerformed) && !t.Has(eventTimestamp, tripStopSequence, stopID)
}

// addPerformedBeside finds trips_performed next to a TIDES table that was given without it.
func (f *inputFinder) addPerformedBeside() error {
	if slices.ContainsFunc(f.inputs, func(in *input) bool { return in.kind == performedInput }) {
		return nil
	}
	for _, in := range f.inputs {
		if !in.Has(tripIDPerformed) {
			continue
		}
		folder, name := filepath.Split(in.Name)
		const performed = "trips_performed"
		beside := folder + strings.NewReplacer("stop_visits", performed, "passenger_events", performed, "fare_transactions", performed).Replace(name)
		if _, err := os.Stat(beside); err == nil && beside != in.Name {
			if err := f.addPath(countsInput, beside); err != nil {
				return err
			}
		} else if in.kind == countsInput && !in.Has(in.trip, routeID, routeShortName) {
			return fmt.Errorf("%s is a TIDES table that names GTFS trips only through trips_performed: "+
				"give that table with another --counts", in.Name)
		}
	}
	return nil
}

// checkRidership names the feeds' files that cannot be used, and fails if there is no other.
func (f *inputFinder) checkRidership() error {
	hasAny := slices.ContainsFunc(f.inputs, func(in *input) bool { return in.kind != performedInput })
	problem := "there is no ridership to store: give --legs or --counts (for TIDES, stop_visits too), --taps, " +
		"or a feed with rider_trip.txt or board_alight.txt"
	for _, part := range f.network.feed.Parts {
		if part.Totals == nil {
			continue
		}
		unused := part.Totals.Name + " was not read, as its totals cannot be placed at the calls of journeys"
		problem += "; " + unused
		if hasAny {
			f.options.Warnings.Say("%s", unused)
		}
	}
	if hasAny {
		return nil
	}
	return errors.New(problem)
}

func (f *inputFinder) checkHeaders() error {
	for _, field := range slices.Sorted(maps.Keys(f.options.Columns)) {
		header := f.options.Columns[field]
		if !slices.ContainsFunc(f.inputs, func(in *input) bool { return in.HasHeader(header) }) {
			return fmt.Errorf("--column %s=%s: no input has such a column (%s has %.1000q)",
				field, header, f.inputs[0].Name, strings.Join(f.inputs[0].Columns(), ", "))
		}
	}
	return nil
}

// checkFormulas fails for one that applies to no input, and warns of the inputs that a condition leaves whole.
func (f *inputFinder) checkFormulas() error {
	for _, formula := range f.options.Formulas {
		if !slices.ContainsFunc(f.inputs, func(in *input) bool { return in.Applies(formula) }) {
			return unusedFormula(formula, f.inputs[0].Table)
		}
		for _, in := range f.inputs {
			if formula.Column == "" && in.kind != performedInput && !in.Applies(formula) {
				f.options.Warnings.Count("tables read whole, as they lack a column of "+formula.Flag, in.Name)
			}
		}
	}
	return nil
}

// explainByFormulas returns an error if a table with missing fields lacks the columns to compute one.
func explainByFormulas(schema *tabular.Schema, table *tabular.Table) error {
	for _, formula := range schema.Formulas {
		if formula.Column != "" && table.Header != nil && !table.Applies(formula) {
			return unusedFormula(formula, table)
		}
	}
	return nil
}

func unusedFormula(formula *tabular.Formula, example *tabular.Table) error {
	names := slices.Clone(example.Columns())
	for i := range names {
		names[i] = tabular.SQLName(names[i])
	}
	if !slices.ContainsFunc(formula.Uses, func(name string) bool { return !slices.Contains(names, tabular.SQLName(name)) }) {
		return fmt.Errorf("%s: %s is no attribute, and no field of these inputs; the fields are %s", formula.Flag, formula.Column, strings.Join(FieldNames(), ", "))
	}
	return fmt.Errorf("%s: it uses the columns %s, but %s has %.1000q",
		formula.Flag, strings.Join(formula.Uses, ", "), example.Name, strings.Join(names, ", "))
}

// Reads reports whether the file at path is, or holds, one of the inputs.
func (r *Reader) Reads(path string) bool {
	identity := tabular.IdentityOf(path)
	return slices.ContainsFunc(r.inputs, func(in *input) bool {
		return in.Identity == identity || strings.HasPrefix(in.Identity, identity+"/")
	})
}
