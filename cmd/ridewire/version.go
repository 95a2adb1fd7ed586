package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"ridewire/index"
)

// version is set by packaging/build. Otherwise it is what Go recorded about the checkout.
var version string

func init() { commands = append(commands, newVersionCommand) }

func versionText() string {
	recorded := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		recorded = info.Main.Version
	}
	return fmt.Sprintf("ridewire %s (store format %d, %s, %s/%s)\n",
		cmp.Or(version, recorded, "(devel)"), index.Format, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Show the version, and the newest store format that it reads",
		Example: "  ridewire version",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(command.OutOrStdout(), versionText())
			return err
		},
	}
}
