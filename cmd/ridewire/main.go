// Command ridewire builds ridership stores and serves them over the PostgreSQL wire protocol.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

// commands holds a constructor for each subcommand; each command's file adds its own.
var commands []func() *cobra.Command

// usageError is a command line that cannot be right, as opposed to work that failed.
type usageError struct{ error }

func usageErrorf(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(execute(ctx, newRootCommand()))
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "ridewire",
		Short: "A ridership database for public transport that speaks PostgreSQL",
		Example: `  ridewire demo
  ridewire build city.store --gtfs feed.zip --legs legs.csv
  ridewire serve city.store`,
		SilenceErrors:     true,
		SilenceUsage:      true,
		Version:           versionText(),
		PersistentPreRunE: readEnvironment,
	}
	root.SetVersionTemplate("{{.Version}}")
	root.SetUsageTemplate(root.UsageTemplate() + environmentHelp)
	for _, newCommand := range commands {
		command := newCommand()
		if command.ValidArgsFunction == nil && strings.Contains(command.Use, " STORE") {
			command.ValidArgsFunction = completeStore
		}
		root.AddCommand(command)
	}
	return root
}

// completeStore has the shell offer folders for a command's first argument.
func completeStore(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return nil, cobra.ShellCompDirectiveFilterDirs
}

// execute runs the command line and returns the exit status: 0 done, 1 failed, 2 wrong usage.
func execute(ctx context.Context, root *cobra.Command) int {
	started := false
	onStart(root, func() { started = true })
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(root.ErrOrStderr(), "ridewire:", err)
	if started && !errors.As(err, new(usageError)) {
		return 1
	}
	fmt.Fprintf(root.ErrOrStderr(), "Run '%s --help' for usage.\n", command.CommandPath())
	return 2
}

// onStart calls notify when a command's own work begins: any error before that is cobra's, about usage.
func onStart(command *cobra.Command, notify func()) {
	if run := command.RunE; run != nil {
		command.RunE = func(command *cobra.Command, args []string) error {
			notify()
			return run(command, args)
		}
	}
	for _, child := range command.Commands() {
		onStart(child, notify)
	}
}
