package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"ridewire/cmd/ridewire/internal/export"
	"ridewire/index"
	"ridewire/internal/progress"
	"ridewire/internal/transit"
)

func init() { commands = append(commands, newExportCommand) }

type exportFlags struct {
	records  string
	from, to dateFlag
}

func newExportCommand() *cobra.Command {
	f := &exportFlags{}
	command := &cobra.Command{
		Use:   "export STORE",
		Short: "Write a store's legs or counts as CSV",
		Long: `Write a store's legs or counts to standard output, as CSV from which build makes the same tables again.

That build needs the feed that the dates were built with. If the store has several,
"ridewire inspect" shows each one's dates: export and build them one after the other.
Legs end with the store's attributes, which that build keeps if it is given --attribute NAME for each.`,
		Example: `  ridewire export city.store > legs.csv
  ridewire export city.store --records counts --from 2025-03-01 --to 2025-03-07 > counts.csv
  ridewire export city.store | ridewire build copy.store --gtfs feed.zip --legs -`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			switch {
			case f.records != "legs" && f.records != "counts":
				return usageErrorf("--records must be legs or counts, not %q", f.records)
			case f.from.given && f.to.given && f.from.date > f.to.date:
				return usageErrorf("--from is after --to")
			}
			return withSnapshot(args[0], func(snapshot *index.Snapshot) error { return f.export(command, snapshot) })
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.records, "records", "legs", "the `KIND` of record: legs or counts")
	flags.Var(&f.from, "from", "the first service date (default the store's first)")
	flags.Var(&f.to, "to", "the last service date (default the store's last)")
	return command
}

func (f *exportFlags) export(command *cobra.Command, snapshot *index.Snapshot) error {
	// Contents also refuses damage to any date's trips before the first row is out.
	contents, err := snapshot.Contents()
	if err != nil {
		return err
	}
	dates := f.datesByKind(contents)
	for kind, others := range dates {
		if kind != f.records {
			fmt.Fprintf(command.ErrOrStderr(), "The store has %s for %s; export them with --records %s.\n", kind, describeDates(others), kind)
		}
	}
	bar := progress.Start(command.ErrOrStderr(), "Exporting", int64(len(dates[f.records])))
	defer bar.Finish()
	writer := f.newWriter(command.OutOrStdout(), snapshot)
	for _, date := range dates[f.records] {
		schedule, day, err := snapshot.Day(date)
		if err := cmp.Or(err, command.Context().Err()); err != nil {
			return err
		}
		if err := writer.Write(schedule, day); err != nil {
			return err
		}
		bar.Add(1)
	}
	return writer.Flush()
}

func (f *exportFlags) newWriter(out io.Writer, snapshot *index.Snapshot) *export.Writer {
	if f.records == "counts" {
		return export.Counts(out)
	}
	var attributes []string
	for _, attribute := range snapshot.Attributes() {
		attributes = append(attributes, attribute.Name)
	}
	return export.Legs(out, attributes)
}

// datesByKind returns the chosen dates that have each kind of record.
func (f *exportFlags) datesByKind(contents *index.Contents) map[string][]transit.Date {
	dates := map[string][]transit.Date{}
	for _, day := range datesOf(contents) {
		if f.from.given && day.Date < f.from.date || f.to.given && day.Date > f.to.date {
			continue
		}
		if day.Legs > 0 {
			dates["legs"] = append(dates["legs"], day.Date)
		}
		if day.Counted {
			dates["counts"] = append(dates["counts"], day.Date)
		}
	}
	return dates
}

func datesOf(contents *index.Contents) (days []index.DateContents) {
	for _, segment := range contents.Segments {
		days = append(days, segment.Dates...)
	}
	slices.SortFunc(days, func(a, b index.DateContents) int { return cmp.Compare(a.Date, b.Date) })
	return days
}
