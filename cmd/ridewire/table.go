package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/ingest"
	"ridewire/planner"
)

func init() { commands = append(commands, newTableCommand) }

func newTableCommand() *cobra.Command {
	return addAndRemove("table", "Keep tables of your own with a store", newTableAddCommand())
}

// addAndRemove returns the command for a kind of thing that is kept with a store.
func addAndRemove(kind, short string, add *cobra.Command) *cobra.Command {
	remove := &cobra.Command{
		Use:     "remove STORE NAME",
		Short:   "Remove a " + kind + ", unless a view needs it",
		Example: "  ridewire " + kind + " remove city.store districts",
		Args:    cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			name := strings.ToLower(args[1])
			if err := catalog.Remove(args[0], kind, name); err != nil {
				return err
			}
			fmt.Fprintf(command.OutOrStdout(), "Removed %s %s from %s.\n", kind, name, args[0])
			return nil
		},
	}
	add.ValidArgsFunction = func(command *cobra.Command, args []string, word string) ([]cobra.Completion, cobra.ShellCompDirective) {
		if len(args) == 2 {
			return nil, cobra.ShellCompDirectiveDefault
		}
		return completeStore(command, args, word)
	}
	remove.ValidArgsFunction = completeStore
	command := &cobra.Command{
		Use: kind, Short: short, Example: add.Example + "\n" + remove.Example, Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return usageErrorf("choose add or remove") },
	}
	command.AddCommand(add, remove)
	return command
}

type tableFlags struct {
	types   []string
	replace bool
	files   ingest.Options
}

func newTableAddCommand() *cobra.Command {
	var f tableFlags
	command := &cobra.Command{
		Use:   "add STORE NAME FILE",
		Short: "Add a table from a file",
		Long: `Add a table from a file, of up to a million rows and 256 MB.

FILE may be in any form that build reads, or "-" for standard input. Headers become lower case with underscores.
Types are guessed from all rows and printed. A column named *_id or *_code, or with leading zeros, is text.`,
		Example: `  ridewire table add city.store districts districts.csv
  ridewire table add city.store costs costs.xlsx --type per_km='numeric(8,2)' --replace`,
		Args: cobra.ExactArgs(3),
		RunE: func(command *cobra.Command, args []string) error {
			return f.add(command, args[0], strings.ToLower(args[1]), args[2])
		},
	}
	flags := command.Flags()
	flags.StringArrayVar(&f.types, "type", nil, "give a column a SQL type, as `COLUMN=TYPE`; may be repeated")
	flags.BoolVar(&f.replace, "replace", false, "swap the table if STORE has it")
	flags.StringVar(&f.files.DateOrder, "date-order", "", "the `ORDER` of dates like 01/03/2025: day-first or month-first (default as the file shows)")
	flags.StringVar(&f.files.Encoding, "encoding", "", "the `ENCODING` of text that is not UTF-8 or UTF-16 (default windows-1252)")
	return command
}

func (f *tableFlags) add(command *cobra.Command, store, name, path string) error {
	f.files.Stdin = command.InOrStdin()
	given, err := parseTypes(f.types)
	if err != nil {
		return usageError{err}
	}
	read, err := ingest.ReadTable(command.Context(), path, f.files, given)
	if err != nil {
		return err
	}
	table := &catalog.Table{Name: name, Rows: func(*index.Snapshot, *planner.Env) [][]planner.Value { return read.Rows }}
	for _, c := range read.Columns {
		table.Columns = append(table.Columns, catalog.Column{Name: c.Name, Type: c.Type}.WithModifier(c.Modifier))
	}
	if err := catalog.Add(store, f.replace, func(*index.Snapshot) (*catalog.Table, error) { return table, command.Context().Err() }); err != nil {
		return err
	}
	for _, warning := range read.Warnings {
		fmt.Fprintln(command.ErrOrStderr(), "Warning:", warning)
	}
	fmt.Fprint(command.OutOrStdout(), grouped("Table %s is in %s, with %d rows.\n", name, store, len(read.Rows)))
	return printColumns(command.OutOrStdout(), table)
}

func parseTypes(pairs []string) (columns []ingest.TableColumn, err error) {
	for _, pair := range pairs {
		name, written, _ := strings.Cut(pair, "=")
		if strings.TrimSpace(name) == "" || strings.TrimSpace(written) == "" {
			return nil, fmt.Errorf("--type %s: want COLUMN=TYPE", pair)
		}
		column, err := typeNamed(written)
		if err != nil {
			return nil, fmt.Errorf("--type %s: %w", pair, err)
		}
		columns = append(columns, ingest.TableColumn{Name: name, Type: column.Type, Modifier: column.Modifier()})
	}
	return columns, nil
}

// typeNamed reads a type's name as SQL does.
func typeNamed(written string) (catalog.Column, error) {
	statement, err := planner.Parse("VALUES (CAST(NULL AS " + written + "))")
	if err != nil {
		return catalog.Column{}, fmt.Errorf("%q is not a type such as text, integer, numeric, boolean or date", written)
	}
	view, err := planner.DefineView("", statement, planner.NewEnv(nil))
	if err != nil {
		return catalog.Column{}, err
	}
	return view.Columns[0], nil
}

func printColumns(out io.Writer, table *catalog.Table) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, column := range inspectColumns(table) {
		fmt.Fprintf(w, "  %s\t%s\n", column.Name, column.Type)
	}
	return w.Flush()
}
