package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"ridewire/index"
	"ridewire/internal/progress"
)

func init() { commands = append(commands, newDropCommand) }

func newDropCommand() *cobra.Command {
	var before dateFlag
	var dryRun bool
	command := &cobra.Command{
		Use:   "drop STORE --before DATE",
		Short: "Remove the service dates before a date",
		Long: `Remove the service dates before DATE, which itself stays. This cannot be undone.

A running server picks the change up by itself. A drop that fails leaves the store as it was.`,
		Example: `  ridewire drop city.store --before 2025-03-10 --dry-run
  ridewire drop city.store --before 2025-03-10`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			switch {
			case !before.given:
				return usageErrorf("--before is required")
			case dryRun:
				return withSnapshot(args[0], func(snapshot *index.Snapshot) error {
					count, _ := slices.BinarySearch(snapshot.Dates(), before.date)
					_, err := fmt.Fprintf(command.OutOrStdout(), "Would drop %s, and keep %s.\n",
						describeDates(snapshot.Dates()[:count]), describeDates(snapshot.Dates()[count:]))
					return err
				})
			}
			bar := progress.Start(command.ErrOrStderr(), "Dropping", 0)
			dropped, err := index.Drop(args[0], before.date)
			if bar.Finish(); err == nil {
				fmt.Fprintf(command.OutOrStdout(), "Dropped %s.\n", describeDates(dropped))
			}
			return err
		},
	}
	command.Flags().Var(&before, "before", "the first date to keep (required)")
	command.Flags().BoolVar(&dryRun, "dry-run", false, "say what would go, and change nothing")
	return command
}
