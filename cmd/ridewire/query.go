package main

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"ridewire/cmd/ridewire/internal/client"
	"ridewire/index"
)

func init() { commands = append(commands, newQueryCommand) }

func newQueryCommand() *cobra.Command {
	format := client.Table
	command := &cobra.Command{
		Use:   "query STORE|postgres://... SQL",
		Short: "Run SQL on a store or a server and print the rows",
		Long: `Run SQL on a store or a server and print the rows.

SQL may hold several statements, and "-" reads it from standard input. A store needs no running server.
For a server, the password can also come from PGPASSWORD or ~/.pgpass.`,
		Example: `  ridewire query city.store "SELECT route_id, sum(boardings) FROM stop_boardings GROUP BY 1 ORDER BY 2 DESC"
  ridewire query city.store - --format csv < report.sql > report.csv
  ridewire query postgres://planner@127.0.0.1:5433/ridewire "TABLE routes" --format json`,
		Args: cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error {
			sql, err := readSQL(command, args[1])
			if err != nil {
				return err
			}
			return withClient(command.Context(), args[0], func(c *client.Client) error {
				return c.Print(command.Context(), command.OutOrStdout(), sql, format)
			})
		},
	}
	command.Flags().Var(&format, "format", "how to print rows: table, csv or json")
	command.SetFlagErrorFunc(explainLeadingComment)
	return command
}

// readSQL returns an argument, or for "-" standard input.
func readSQL(command *cobra.Command, arg string) (string, error) {
	if arg != "-" {
		return arg, nil
	}
	input, err := io.ReadAll(command.InOrStdin())
	return strings.TrimPrefix(string(input), "\ufeff"), err
}

func explainLeadingComment(_ *cobra.Command, err error) error {
	if strings.Contains(err.Error(), "-- ") {
		return errors.New(`SQL that starts with a comment reads as a flag: put "--" before it, or give it on standard input`)
	}
	return err
}

// withClient calls use with a session on a server's URL or a store's folder.
func withClient(ctx context.Context, target string, use func(*client.Client) error) (err error) {
	var session *client.Client
	if strings.HasPrefix(target, "postgres://") || strings.HasPrefix(target, "postgresql://") {
		session, err = client.Connect(ctx, target)
	} else {
		var store *index.Store
		if store, err = index.Open(target); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, store.Close()) }()
		session, err = client.Embed(ctx, store)
	}
	if err != nil {
		return err
	}
	return errors.Join(use(session), session.Close())
}
