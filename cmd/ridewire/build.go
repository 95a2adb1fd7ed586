package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"ridewire/ingest"
)

func init() { commands = append(commands, newBuildCommand) }

// buildFlags holds the options of a build, and the text of the flags that must be parsed into them.
type buildFlags struct {
	ingest.Options
	columns                                    []string
	encoding, dateOrder, timeZone, maxUnpacked string
}

func newBuildCommand() *cobra.Command {
	f := &buildFlags{}
	command := &cobra.Command{
		Use:   "build STORE --gtfs FEED [--legs FILE]... [--counts FILE]...",
		Short: "Create a store from a feed and its ridership, or add service dates to one",
		Long: `Create a store from a GTFS feed and its ridership, or add service dates to one.

FEED is a zip or a folder. Its rider_trip.txt and board_alight.txt (GTFS-ride) are read without a flag.
FILE is delimited text, gzip, zip, Parquet, xlsx, a folder of those, or - for standard input.

Rows that do not fit the feed are rejected, counted by reason and written to the rejects file.
A build that fails leaves the store as it was.`,
		Example: `  ridewire build city.store --gtfs feed.zip --legs legs.csv
  ridewire build city.store --gtfs gtfs-ride.zip
  ridewire build city.store --gtfs feed.zip --counts stop_visits.csv --counts trips_performed.csv
  ridewire build city.store --gtfs feed.zip --legs taps.xlsx --column route_id=Line --column boarding_time="Tap time"
  zstdcat march.csv.zst | ridewire build city.store --gtfs feed.zip --legs - --replace`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := f.parse(); err != nil {
				return usageError{err}
			}
			f.Files.Stdin, f.Progress = command.InOrStdin(), command.ErrOrStderr()
			report, err := ingest.Build(command.Context(), args[0], f.Options)
			report.Print(command.OutOrStdout(), command.ErrOrStderr())
			return err
		},
	}
	f.declare(command)
	return command
}

func (f *buildFlags) declare(command *cobra.Command) {
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.GTFS, "gtfs", "", "the GTFS `FEED` (required)")
	flags.StringArrayVar(&f.Legs, "legs", nil, "a `FILE` of passenger legs; may be repeated")
	flags.StringArrayVar(&f.Counts, "counts", nil, "a `FILE` of counts, GTFS-ride or TIDES; may be repeated")
	flags.BoolVar(&f.Index.Replace, "replace", false, "allow dates that STORE already has, and swap them")
	flags.StringVar(&f.Rejects, "rejects", "", "the `FILE` for rejected rows (default STORE.rejects.csv)")
	f.MaxRejected = ingest.Allowance{Percent: 1}
	flags.Var(&f.MaxRejected, "max-rejected", "fail above this `LIMIT`: a percentage of the rows, or a number of them")
	flags.StringArrayVar(&f.columns, "column", nil, "read a field from a column with another name, as `FIELD=HEADER`; may be repeated")
	flags.DurationVar(&f.MaxTapGap, "max-tap-gap", ingest.DefaultMaxTapGap, "how far from its departure a leg that names only its route may tap")
	flags.StringVar(&f.timeZone, "timezone", "", "the `ZONE` of the schedule, for timestamps with an offset (default agency_timezone)")
	flags.StringVar(&f.dateOrder, "date-order", "", "the `ORDER` of dates like 01/03/2025: day-first or month-first (default as the file shows)")
	flags.StringVar(&f.encoding, "encoding", "", "the `ENCODING` of text that is not UTF-8 or UTF-16 (default windows-1252)")
	flags.StringVar(&f.maxUnpacked, "max-unpacked", "", "the `SIZE` that a packed file may unpack to, such as 20GB (default 200 times its own)")
	flags.StringVar(&f.Files.TempDir, "temp-dir", "", "the `FOLDER` for temporary files (default STORE)")
	flags.IntVar(&f.Index.PsiSampling, "psi-sampling", 0, "sample Ψ every `N` entries: 32 (default), 128 or 512; larger is smaller and slower")
	flags.IntVar(&f.Index.RRRSampling, "rrr-sampling", 0, "compress the wavelet matrix with RRR, sampled every `N`: 32, 64 or 128 (default plain)")
	flags.StringVar(&f.Index.AcumM, "acumm", "", "the `FORM` of the count matrices: sliced (default), plain or differential")
}

func (f *buildFlags) parse() (err error) {
	inputs := slices.Concat([]string{f.GTFS}, f.Legs, f.Counts)
	switch first := slices.Index(inputs, "-"); {
	case f.GTFS == "":
		return fmt.Errorf("--gtfs is required")
	case first >= 0 && slices.Contains(inputs[first+1:], "-"):
		return fmt.Errorf("only one input can be standard input")
	case f.MaxTapGap <= 0:
		return fmt.Errorf("--max-tap-gap must be above 0")
	}
	if f.Columns, err = parseColumns(f.columns); err != nil {
		return err
	}
	for _, err := range []error{
		parseIfGiven(&f.Files.Encoding, "encoding", f.encoding, ingest.EncodingNamed),
		parseIfGiven(&f.Files.DateOrder, "date-order", f.dateOrder, ingest.DateOrderNamed),
		parseIfGiven(&f.Files.MaxUnpacked, "max-unpacked", f.maxUnpacked, parseUnpackedSize),
		parseIfGiven(&f.TimeZone, "timezone", f.timeZone, time.LoadLocation),
	} {
		if err != nil {
			return err
		}
	}
	return f.Index.Validate()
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

func parseColumns(pairs []string) (map[string]string, error) {
	columns, fields := map[string]string{}, ingest.FieldNames()
	for _, pair := range pairs {
		field, header, _ := strings.Cut(pair, "=")
		switch field, header = strings.TrimSpace(field), strings.TrimSpace(header); {
		case header == "":
			return nil, fmt.Errorf("--column %s: want FIELD=HEADER", pair)
		case !slices.Contains(fields, field):
			return nil, fmt.Errorf("--column %s: %q is not a field; the fields are %s", pair, field, strings.Join(fields, ", "))
		case columns[field] != "":
			return nil, fmt.Errorf("--column gives %s twice", field)
		}
		columns[field] = header
	}
	return columns, nil
}

func parseUnpackedSize(text string) (int64, error) {
	number, shift := strings.ToUpper(text), 0
	for i, unit := range []string{"KB", "MB", "GB", "TB"} {
		if before, ok := strings.CutSuffix(number, unit); ok {
			number, shift = before, 10*(i+1)
		}
	}
	size, err := strconv.ParseInt(strings.TrimSpace(number), 10, 64-shift)
	if err != nil || size <= 0 {
		return 0, fmt.Errorf("%q is not a size such as 500MB or 20GB", text)
	}
	return size << shift, nil
}
