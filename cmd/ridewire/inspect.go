package main

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/internal/transit"
)

func init() { commands = append(commands, newInspectCommand) }

func newInspectCommand() *cobra.Command {
	var format string
	var byDate bool
	command := &cobra.Command{
		Use:   "inspect STORE",
		Short: "Show a store's dates, counts and sizes",
		Example: `  ridewire inspect city.store
  ridewire inspect city.store --by-date
  ridewire inspect city.store --format json`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if format != "table" && format != "json" {
				return usageErrorf("--format must be table or json, not %q", format)
			}
			return withSnapshot(args[0], func(snapshot *index.Snapshot) error {
				report, err := inspect(snapshot)
				if err != nil {
					return err
				}
				if format == "table" {
					return report.print(command.OutOrStdout(), byDate)
				}
				encoder := json.NewEncoder(command.OutOrStdout())
				encoder.SetIndent("", "  ")
				return encoder.Encode(report)
			})
		},
	}
	command.Flags().StringVar(&format, "format", "table", "the `FORMAT`: table, or json, which always lists each date")
	command.Flags().BoolVar(&byDate, "by-date", false, "list each service date too")
	return command
}

// inspection is what inspect shows. Scripts rely on its JSON names.
type inspection struct {
	Format     int                  `json:"format"`
	Bytes      int64                `json:"bytes"`
	Trips      int64                `json:"trips"`
	Tables     []inspectedTable     `json:"tables"`
	Views      []inspectedView      `json:"views"`
	Attributes []inspectedAttribute `json:"attributes"`
	Sizes      []inspectedSize      `json:"sizes"`
	Segments   []inspectedSegment   `json:"segments"`
	Dates      []inspectedDate      `json:"dates"`
	dates      []transit.Date
}

type inspectedTable struct {
	Name string `json:"name"`
	Rows int64  `json:"rows"`
	// Columns is set for a table that was added to the store.
	Columns []inspectedColumn `json:"columns,omitempty"`
}

type inspectedView struct {
	Name    string            `json:"name"`
	SQL     string            `json:"sql"`
	Columns []inspectedColumn `json:"columns"`
}

type inspectedColumn struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

type inspectedAttribute struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
}

type inspectedSize struct {
	Structure string `json:"structure"`
	Part      string `json:"part"`
	Bytes     int64  `json:"bytes"`
}

type inspectedSegment struct {
	File        string `json:"file"`
	Schedule    string `json:"schedule"`
	Bytes       int64  `json:"bytes"`
	First       string `json:"first_date"`
	Last        string `json:"last_date"`
	Dates       int    `json:"dates"`
	PsiSampling int    `json:"psi_sampling"`
	RRRSampling int    `json:"rrr_sampling"`
	AcumM       string `json:"acumm"`
}

type inspectedDate struct {
	Date     string `json:"date"`
	Journeys int64  `json:"journeys"`
	Calls    int64  `json:"calls"`
	Trips    int64  `json:"trips"`
	Legs     int64  `json:"legs"`
	Counted  bool   `json:"has_counts"`
}

func inspect(snapshot *index.Snapshot) (*inspection, error) {
	contents, err := snapshot.Contents()
	if err != nil {
		return nil, err
	}
	r := &inspection{
		Format: snapshot.Format(), dates: snapshot.Dates(), Views: []inspectedView{}, Attributes: []inspectedAttribute{},
		Segments: []inspectedSegment{}, Dates: []inspectedDate{},
	}
	for _, size := range contents.Sizes {
		r.Sizes, r.Bytes = append(r.Sizes, inspectedSize(size)), r.Bytes+size.Bytes
	}
	for _, s := range contents.Segments {
		first, last := s.Dates[0].Date.String(), s.Dates[len(s.Dates)-1].Date.String()
		r.Segments = append(r.Segments, inspectedSegment{s.File, s.Schedule, s.Bytes, first, last, len(s.Dates), s.PsiSampling, s.RRRSampling, s.AcumM})
	}
	for _, d := range datesOf(contents) {
		r.Dates, r.Trips = append(r.Dates, inspectedDate{d.Date.String(), d.Journeys, d.Calls, d.Trips, d.Legs, d.Counted}), r.Trips+d.Trips
	}
	for _, a := range snapshot.Attributes() {
		r.Attributes = append(r.Attributes, inspectedAttribute{a.Name, append([]string{}, a.Values...)})
	}
	return r, r.addTables(catalog.Of(snapshot))
}

func (r *inspection) addTables(all *catalog.Catalog) error {
	for _, table := range all.Tables() {
		switch {
		case table.Schema != catalog.Public:
		case table.View:
			r.Views = append(r.Views, inspectedView{table.Name, table.Query.Written, inspectColumns(table)})
		case table.Size != nil:
			r.Tables = append(r.Tables, inspectedTable{table.Name, all.RowCount(table), inspectColumns(table)})
		default:
			r.Tables = append(r.Tables, inspectedTable{Name: table.Name, Rows: all.RowCount(table)})
		}
	}
	return all.Err()
}

func inspectColumns(table *catalog.Table) []inspectedColumn {
	columns := make([]inspectedColumn, len(table.Columns))
	for i, c := range table.Columns {
		columns[i] = inspectedColumn{c.Name, catalog.FormatType(c.Type, c.Modifier())}
	}
	return columns
}

func (r *inspection) printTables(w io.Writer) {
	fmt.Fprintf(w, "\n\nTable\t%14s\n", "Rows")
	for _, table := range r.Tables {
		fmt.Fprintf(w, "%s\t%s", table.Name, padded(table.Rows, 14))
		if table.Columns != nil {
			fmt.Fprint(w, "  added: ", columnNames(table.Columns))
		}
		fmt.Fprintln(w)
	}
	if len(r.Views) > 0 {
		fmt.Fprint(w, "\nView\tColumns\n")
	}
	for _, view := range r.Views {
		fmt.Fprintf(w, "%s\t%s\n", view.Name, columnNames(view.Columns))
	}
	if len(r.Attributes) > 0 {
		fmt.Fprintf(w, "\nAttribute\t%6s\n", "Values")
	}
	for _, attribute := range r.Attributes {
		fmt.Fprintf(w, "%s\t%s  %s\n", attribute.Name, padded(int64(len(attribute.Values)), 6), firstFew(attribute.Values))
	}
}

func columnNames(columns []inspectedColumn) string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	return firstFew(names)
}

func firstFew(words []string) string {
	const shown = 8
	if len(words) > shown {
		words = append(words[:shown:shown], "...")
	}
	return strings.Join(words, ", ")
}

func (r *inspection) print(out io.Writer, byDate bool) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "Dates\t%s%s\n", describeDates(r.dates), describeGaps(r.dates))
	fmt.Fprint(w, grouped("Trips\t%d\nSize\t%d bytes, in format %d", r.Trips, r.Bytes, r.Format))
	if r.Trips > 0 {
		fmt.Fprint(w, grouped(" (%.1f bytes a trip)", float64(r.Bytes)/float64(r.Trips)))
	}
	r.printTables(w)
	r.printSizes(w)
	fmt.Fprintf(w, "\nSegment\tDates\t%14s\tFeed\tΨ sampling\tBitvectors\tAcumM\n", "Bytes")
	for _, s := range r.Segments {
		bitvectors := "plain"
		if s.RRRSampling > 0 {
			bitvectors = fmt.Sprint("RRR ", s.RRRSampling)
		}
		fmt.Fprintf(w, "%s to %s\t%5d\t%s\t%.8s\t%d\t%s\t%s\n", s.First, s.Last, s.Dates, padded(s.Bytes, 14), s.Schedule, s.PsiSampling, bitvectors, s.AcumM)
	}
	if byDate {
		r.printDates(w)
	}
	return w.Flush()
}

func padded(n int64, width int) string { return fmt.Sprintf("%*s", width, grouped("%d", n)) }

func (r *inspection) printSizes(w io.Writer) {
	totals := map[string]int64{}
	for _, size := range r.Sizes {
		totals[size.Structure] += size.Bytes
	}
	fmt.Fprintf(w, "\nStructure\t%14s\tShare\n", "Bytes")
	for i, size := range r.Sizes {
		if total := totals[size.Structure]; i == 0 || size.Structure != r.Sizes[i-1].Structure {
			fmt.Fprintf(w, "%s\t%s\t%4.0f%%\n", size.Structure, padded(total, 14), 100*float64(total)/float64(r.Bytes))
		}
		fmt.Fprintf(w, "  %s\t%s\t\n", size.Part, padded(size.Bytes, 14))
	}
}

func (r *inspection) printDates(w io.Writer) {
	fmt.Fprintf(w, "\nDate\t%9s\t%11s\t%11s\t%11s\tCounts\n", "Journeys", "Calls", "Trips", "Legs")
	for _, d := range r.Dates {
		counts := "no"
		if d.Counted {
			counts = "yes"
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\t%s\n", d.Date, padded(d.Journeys, 9), padded(d.Calls, 11), padded(d.Trips, 11), padded(d.Legs, 11), counts)
	}
}

// describeGaps names the latest stretches of dates that are missing, as a failed nightly build leaves one.
func describeGaps(dates []transit.Date) string {
	const shown = 3
	var gaps []string
	for i := 1; i < len(dates); i++ {
		if first, last := dates[i-1]+1, dates[i]-1; first == last {
			gaps = append(gaps, first.String())
		} else if first < last {
			gaps = append(gaps, first.String()+" to "+last.String())
		}
	}
	if earlier := len(gaps) - shown; earlier > 1 {
		gaps = slices.Replace(gaps, 0, earlier, fmt.Sprint(earlier, " earlier stretches"))
	}
	if len(gaps) == 0 {
		return ""
	}
	return " (without " + strings.Join(gaps, ", ") + ")"
}
