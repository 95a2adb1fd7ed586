package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"ridewire/index"
)

func init() { commands = append(commands, newVerifyCommand) }

func newVerifyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "verify STORE",
		Short: "Check every checksum and invariant of a store",
		Long: `Check every checksum of a store and the invariants of its structures, and work out its stored sums again.

It lists each sound file as it goes. If any is damaged, it names them all and exits with status 1.
It changes nothing, and may run beside a server or a build.`,
		Example: "  ridewire verify city.store",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			err := index.Verify(command.Context(), args[0], func(file string) { fmt.Fprintln(command.ErrOrStderr(), "ok", file) })
			if err == nil {
				fmt.Fprintln(command.OutOrStdout(), args[0], "is sound.")
			}
			return err
		},
	}
}
