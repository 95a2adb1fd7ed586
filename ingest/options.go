package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"ridewire/index"
	"ridewire/ingest/internal/gtfs"
	"ridewire/ingest/internal/ridership"
	"ridewire/ingest/internal/tabular"
)

// DefaultMaxTapGap is how far a tap may be from its departure unless Options say otherwise.
const DefaultMaxTapGap = 30 * time.Minute

// What a transfer may take unless Options say otherwise: a walk in meters, and a wait after it.
const (
	DefaultMaxWalk = 500
	DefaultMaxWait = 45 * time.Minute
)

// Options name a build's inputs and say how to read them. Only GTFS is required. Each is the flag of
// "ridewire build" with the like name, by which errors refer to it.
type Options struct {
	// GTFS has the feeds, each a path or NAME=PATH. The others have paths. One path may be "-", for Stdin.
	GTFS, Legs, Counts, Taps, History []string
	Stdin                             io.Reader // nil for os.Stdin

	// Add merges ridership into units that the store has, and Index.Replace swaps them.
	Add bool
	// DryRun reports what the build would do, and changes nothing.
	DryRun bool
	Index  index.Options

	Columns    map[string]string // field to header
	Compute    map[string]string // field or attribute to an SQL expression over the file's columns
	Where      []string          // SQL conditions that a row must all meet
	Attributes []Attribute       // besides those that the store remembers

	Encoding    string         // of text that is neither UTF-8 nor UTF-16; empty for Windows-1252
	DateOrder   string         // "day-first" or "month-first"; empty for what each file shows
	DecimalMark string         // "point" or "comma"; empty for what each file shows
	TimeZone    *time.Location // nil for the agency's
	MaxTapGap   time.Duration  // 0 for DefaultMaxTapGap
	MaxUnpacked int64          // bytes that one packed file may grow to; 0 for a limit set by its size

	MaxWalk int           // meters; 0 for DefaultMaxWalk
	MaxWait time.Duration // 0 for DefaultMaxWait
	// Score also infers with the taps' exits hidden, for the report to say how near the answers came.
	Score bool

	MaxRejected Allowance // the zero value allows none
	Rejects     string    // the file for rejected rows; empty for STORE.rejects.csv, if there are any
	TempDir     string    // empty for the store's folder
	Progress    io.Writer // shows bars if it is a terminal
}

// Attribute is a column of the legs that the store is to keep, such as a fare type.
type Attribute struct {
	Name   string
	Header string // empty for Name
}

// Validate returns an error for options that no inputs could make right. Build calls it.
func (o *Options) Validate() error {
	inputs := slices.Concat(o.Legs, o.Counts, o.Taps, o.History)
	for _, feed := range o.GTFS {
		_, path := gtfs.SplitName(feed)
		inputs = append(inputs, path)
	}
	switch first := slices.Index(inputs, "-"); {
	case len(o.GTFS) == 0 || slices.Contains(o.GTFS, ""):
		return errors.New("--gtfs is required")
	case first >= 0 && slices.Contains(inputs[first+1:], "-"):
		return errors.New("only one input can be standard input")
	case o.MaxTapGap < 0:
		return errors.New("--max-tap-gap must be above 0")
	case o.MaxWalk < 0 || o.MaxWait < 0:
		return errors.New("--max-walk and --max-wait must be above 0")
	case len(o.Taps) == 0 && (len(o.History) > 0 || o.Score):
		return errors.New("--history and --score need --taps")
	case o.Add && o.Index.Replace:
		return errors.New("give --add or --replace, not both")
	}
	if err := o.checkFields(); err != nil {
		return err
	}
	if _, err := o.fileOptions(); err != nil {
		return err
	}
	if _, err := o.formulas(context.Background(), time.UTC); err != nil {
		return err
	}
	return o.Index.Validate()
}

func (o *Options) checkFields() error {
	fields := ridership.FieldNames()
	for _, field := range slices.Sorted(maps.Keys(o.Columns)) {
		if !slices.Contains(fields, field) {
			return fmt.Errorf("--column %s=%s: %[1]q is not a field; the fields are %[3]s", field, o.Columns[field], strings.Join(fields, ", "))
		}
		if _, isComputed := o.Compute[field]; isComputed {
			return fmt.Errorf("both --column and --compute give %s", field)
		}
	}
	for i, attribute := range o.Attributes {
		if slices.ContainsFunc(o.Attributes[:i], func(a Attribute) bool { return a.Name == attribute.Name }) {
			return fmt.Errorf("--attribute gives %s twice", attribute.Name)
		}
	}
	return nil
}

func (o *Options) fileOptions() (tabular.Options, error) {
	files := tabular.Options{MaxUnpacked: o.MaxUnpacked, TempDir: o.TempDir, Stdin: o.Stdin}
	return files, errors.Join(
		parseIfGiven(&files.Encoding, "encoding", o.Encoding, tabular.EncodingNamed),
		parseIfGiven(&files.DateOrder, "date-order", o.DateOrder, tabular.DateOrderNamed),
		parseIfGiven(&files.DecimalMark, "decimal-mark", o.DecimalMark, tabular.DecimalMarkNamed),
	)
}

func parseIfGiven[T any](value *T, flag, text string, parse func(string) (T, error)) (err error) {
	if text == "" {
		return nil
	}
	if *value, err = parse(text); err != nil {
		return fmt.Errorf("--%s: %w", flag, err)
	}
	return nil
}
