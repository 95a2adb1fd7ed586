package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/planner"
)

func init() { commands = append(commands, newViewCommand) }

func newViewCommand() *cobra.Command {
	var replace bool
	add := &cobra.Command{
		Use:   "add STORE NAME SQL",
		Short: "Add a view",
		Long: `Add a view. SQL is one query, and "-" reads it from standard input.

A view reads with full rights, so a user who is kept to it needs no right to its tables.`,
		Example: `  ridewire view add city.store daily "SELECT service_date, sum(boardings) FROM stop_boardings GROUP BY 1"
  ridewire view add city.store public_od - --replace < public_od.sql`,
		Args: cobra.ExactArgs(3),
		RunE: func(command *cobra.Command, args []string) error {
			sql, err := readSQL(command, args[2])
			if err != nil {
				return err
			}
			view, err := addView(args[0], strings.ToLower(args[1]), sql, replace)
			if err != nil {
				return withHint(err)
			}
			fmt.Fprintf(command.OutOrStdout(), "View %s is in %s.\n", view.Name, args[0])
			return printColumns(command.OutOrStdout(), view)
		},
	}
	add.Flags().BoolVar(&replace, "replace", false, "swap the view if STORE has it")
	add.SetFlagErrorFunc(explainLeadingComment)
	return addAndRemove("view", "Keep views with a store", add)
}

func addView(store, name, sql string, replace bool) (view *catalog.Table, err error) {
	query, err := planner.Parse(strings.TrimSpace(sql))
	if err != nil {
		return nil, err
	}
	err = catalog.Add(store, replace, func(current *index.Snapshot) (*catalog.Table, error) {
		view, err = planner.DefineView(name, query, planner.NewEnv(current))
		return view, err
	})
	return view, err
}

func withHint(err error) error {
	if fault, ok := errors.AsType[*planner.Error](err); ok && fault.Hint != "" {
		return fmt.Errorf("%w\n%s", err, fault.Hint)
	}
	return err
}
