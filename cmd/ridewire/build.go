package main

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"ridewire/ingest"
)

func init() { commands = append(commands, newBuildCommand) }

// buildFlags holds the options of a build, and the text of the flags that must be parsed into them.
type buildFlags struct {
	ingest.Options
	columns, computed, attributes []string
	timeZone, maxUnpacked         string
}

func newBuildCommand() *cobra.Command {
	f := &buildFlags{}
	command := &cobra.Command{
		Use:   "build STORE --gtfs FEED... [--taps FILE]... [--legs FILE]... [--counts FILE]...",
		Short: "Create a store from a feed and its ridership, or add ridership to one",
		Long: `Create a store from a GTFS feed and its ridership, or add ridership to one.

FEED is a zip or a folder, and may hold several feeds. Its rider_trip.txt and board_alight.txt (GTFS-ride) are read without a flag.
FILE is delimited text, gzip, zip, Parquet, xlsx, a folder of those, or - for standard input.
Taps say only where riders got on, or passed gates; their legs and trips are inferred, as by "ridewire infer".

A build owns each of its service dates or, where rows have timestamps, a date's rows of one calendar day.
What STORE already has of those is refused, unless --add merges into it or --replace swaps it.

Rows that do not fit the feed are rejected, counted by reason and written to the rejects file.
A build that fails leaves the store as it was.`,
		Example: `  ridewire build city.store --gtfs feed.zip --taps taps.csv
  ridewire build city.store --gtfs feed.zip --legs legs.csv
  ridewire build city.store --gtfs gtfs-ride.zip
  ridewire build city.store --gtfs feed.zip --counts stop_visits.csv --counts trips_performed.csv
  ridewire build city.store --gtfs feed.zip --taps taps.xlsx --column route_id=Line --column boarding_time="Tap time"
  ridewire build city.store --gtfs bus.zip --gtfs rail=rail.zip --legs late.csv --attribute fare_type --add
  ridewire build city.store --gtfs feed.zip --counts apc.csv --compute "stop_id=substr(halt, 3)" --where "kind <> 'test'"
  zstdcat march.csv.zst | ridewire build city.store --gtfs feed.zip --legs - --replace`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := f.parse(); err != nil {
				return usageError{err}
			}
			f.Stdin, f.Progress = command.InOrStdin(), command.ErrOrStderr()
			report, err := ingest.Build(command.Context(), args[0], f.Options)
			report.Print(command.OutOrStdout(), command.ErrOrStderr())
			return withLikelyColumns(err, command, args)
		},
	}
	f.declare(command.Flags())
	return command
}

func withLikelyColumns(err error, command *cobra.Command, args []string) error {
	if missing, ok := errors.AsType[*ingest.ColumnsError](err); ok && len(missing.Likely) > 0 {
		return fmt.Errorf("%w\nGoing by its headers, try:\n  %s", err, commandWith(command, args, missing.Likely))
	}
	return err
}

// commandWith returns the command line that was given, with more --column flags, ready for a shell.
func commandWith(command *cobra.Command, args []string, columns map[string]string) string {
	words := []string{command.CommandPath()}
	for _, arg := range args {
		words = append(words, shellWord(arg))
	}
	command.Flags().Visit(func(flag *pflag.Flag) {
		list, isList := flag.Value.(pflag.SliceValue)
		switch {
		case isList:
			for _, value := range list.GetSlice() {
				words = append(words, "--"+flag.Name, shellWord(value))
			}
		case flag.NoOptDefVal == flag.Value.String():
			words = append(words, "--"+flag.Name)
		default:
			words = append(words, "--"+flag.Name+"="+shellWord(flag.Value.String()))
		}
	})
	for _, field := range slices.Sorted(maps.Keys(columns)) {
		words = append(words, "--column", field+"="+shellWord(columns[field]))
	}
	return strings.Join(words, " ")
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./:=%+-]+$`)

func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

func (f *buildFlags) declare(flags *pflag.FlagSet) {
	f.declareTaps(flags)
	flags.StringArrayVar(&f.Legs, "legs", nil, "a `FILE` of passenger legs; may be repeated")
	flags.StringArrayVar(&f.Counts, "counts", nil, "a `FILE` of counts, GTFS-ride or TIDES; may be repeated")
	flags.BoolVar(&f.Add, "add", false, "merge the rows into dates that STORE already has")
	flags.BoolVar(&f.Index.Replace, "replace", false, "swap what STORE has of the same dates or, with timestamps, the same calendar days")
	flags.BoolVar(&f.DryRun, "dry-run", false, "say what would happen, and change nothing")
	f.declareReading(flags, "STORE", "STORE")
	flags.IntVar(&f.Index.PsiSampling, "psi-sampling", 0, "sample Ψ every `N` entries: 32 (default), 128 or 512; larger is smaller and slower")
	flags.IntVar(&f.Index.RRRSampling, "rrr-sampling", 0, "compress the wavelet matrix with RRR, sampled every `N`: 32, 64 or 128 (default plain)")
	flags.StringVar(&f.Index.AcumM, "acumm", "", "the `FORM` of the count matrices: sliced (default), plain or differential")
}

// declareTaps starts the flags that build and infer share.
func (f *buildFlags) declareTaps(flags *pflag.FlagSet) {
	flags.SortFlags = false
	flags.StringArrayVar(&f.GTFS, "gtfs", nil, "a GTFS `FEED`, or NAME=FEED to put NAME: before its ids; required, and may be repeated")
	flags.StringArrayVar(&f.Taps, "taps", nil, "a `FILE` of fare taps, to infer legs from; may be repeated")
	flags.StringArrayVar(&f.History, "history", nil, "a `FILE` of other days' taps, only to learn from; may be repeated")
	flags.BoolVar(&f.Score, "score", false, "also infer with the taps' exits hidden, and say how near the answers came")
	flags.IntVar(&f.MaxWalk, "max-walk", ingest.DefaultMaxWalk, "the longest walk in a transfer, in `METERS`; twice that between trips")
	flags.DurationVar(&f.MaxWait, "max-wait", ingest.DefaultMaxWait, "the longest wait in a transfer")
}

// declareReading takes what the defaults of --rejects and --temp-dir are named after.
func (f *buildFlags) declareReading(flags *pflag.FlagSet, output, folder string) {
	flags.StringVar(&f.Rejects, "rejects", "", "the `FILE` for rejected rows (default "+output+".rejects.csv)")
	f.MaxRejected = ingest.Allowance{Percent: 1}
	flags.Var(&f.MaxRejected, "max-rejected", "fail above this `LIMIT`: a percentage of the rows, or a number of them")
	flags.StringArrayVar(&f.columns, "column", nil, "read a field from a column with another name, as `FIELD=HEADER`; may be repeated")
	flags.StringArrayVar(&f.computed, "compute", nil, "compute a field in SQL from the file's columns, as `FIELD=EXPRESSION`; may be repeated")
	flags.StringArrayVar(&f.Where, "where", nil, "read only the rows that meet an SQL `CONDITION` on the file's columns; may be repeated")
	flags.StringArrayVar(&f.attributes, "attribute", nil, "keep a column of the legs or taps, such as a fare type, as `NAME[=HEADER]`; may be repeated")
	flags.DurationVar(&f.MaxTapGap, "max-tap-gap", ingest.DefaultMaxTapGap, "how far from its departure a tap, or a leg that names only its route, may be")
	flags.StringVar(&f.timeZone, "timezone", "", "the `ZONE` of the schedule, for offsets and changes of the clocks (default agency_timezone)")
	flags.StringVar(&f.DateOrder, "date-order", "", "the `ORDER` of dates like 01/03/2025: day-first or month-first (default as the file shows)")
	flags.StringVar(&f.DecimalMark, "decimal-mark", "", "the `MARK` in counts and weights like 1.200: point or comma (default as the file shows)")
	flags.StringVar(&f.Encoding, "encoding", "", "the `ENCODING` of text that is not UTF-8 or UTF-16 (default windows-1252)")
	flags.StringVar(&f.maxUnpacked, "max-unpacked", "", "the `SIZE` that a packed file may unpack to, such as 20GB (default 200 times its own)")
	flags.StringVar(&f.TempDir, "temp-dir", "", "the `FOLDER` for temporary files (default "+folder+")")
}

func (f *buildFlags) parse() (err error) {
	if f.MaxTapGap <= 0 {
		return fmt.Errorf("--max-tap-gap must be above 0")
	}
	if f.MaxWalk <= 0 || f.MaxWait <= 0 {
		return errors.New("--max-walk and --max-wait must be above 0")
	}
	if f.Columns, err = parsePairs("column", "FIELD=HEADER", f.columns); err != nil {
		return err
	}
	if f.Compute, err = parsePairs("compute", "FIELD=EXPRESSION", f.computed); err != nil {
		return err
	}
	for _, text := range f.attributes {
		name, header, hasHeader := strings.Cut(text, "=")
		if hasHeader && strings.TrimSpace(header) == "" {
			return fmt.Errorf("--attribute %s: want NAME or NAME=HEADER", text)
		}
		f.Attributes = append(f.Attributes, ingest.Attribute{Name: strings.TrimSpace(name), Header: strings.TrimSpace(header)})
	}
	if f.maxUnpacked != "" {
		if f.MaxUnpacked, err = parseUnpackedSize(f.maxUnpacked); err != nil {
			return fmt.Errorf("--max-unpacked: %w", err)
		}
	}
	if f.timeZone != "" {
		if f.TimeZone, err = time.LoadLocation(f.timeZone); err != nil {
			return fmt.Errorf("--timezone: %w", err)
		}
	}
	return f.Validate()
}

func parsePairs(flag, form string, pairs []string) (map[string]string, error) {
	values := map[string]string{}
	for _, pair := range pairs {
		field, value, _ := strings.Cut(pair, "=")
		field, value = strings.TrimSpace(field), strings.TrimSpace(value)
		switch {
		case value == "":
			return nil, fmt.Errorf("--%s %s: want %s", flag, pair, form)
		case values[field] != "":
			return nil, fmt.Errorf("--%s gives %s twice", flag, field)
		}
		values[field] = value
	}
	return values, nil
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
