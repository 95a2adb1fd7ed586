package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const environmentHelp = `
A flag can also be set in the environment: --log-level of serve as RIDEWIRE_SERVE_LOG_LEVEL or RIDEWIRE_LOG_LEVEL.
`

// readEnvironment gives each flag that the command line leaves out the value of its variable, if that is not empty.
func readEnvironment(command *cobra.Command, _ []string) (err error) {
	flags := command.Flags()
	flags.VisitAll(func(flag *pflag.Flag) {
		if err != nil || flag.Changed || flag.Name == "help" || flag.Name == "version" {
			return
		}
		for _, prefix := range []string{command.CommandPath(), command.Root().Name()} {
			name := strings.ToUpper(strings.NewReplacer(" ", "_", "-", "_").Replace(prefix + " " + flag.Name))
			if value := os.Getenv(name); value != "" {
				if err = flags.Set(flag.Name, value); err != nil {
					err = usageErrorf("%s: %w", name, err)
				}
				return
			}
		}
	})
	return err
}
