package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"

	"github.com/spf13/cobra"

	"ridewire/cmd/ridewire/internal/client"
	"ridewire/index"
	"ridewire/internal/progress"
	"ridewire/internal/simulate"
	"ridewire/wire"
)

func init() { commands = append(commands, newDemoCommand) }

var demoQueries = []struct{ question, sql string }{
	{"How many people travelled from the harbour to the airport?", `
SELECT sum(trips) AS trips FROM od_counts
WHERE origin_stop_id = 'harbour' AND destination_stop_id = 'airport';`},
	{"Where do most people board?", `
SELECT stop_name, sum(boardings) AS boardings
FROM stop_boardings JOIN stops USING (stop_id)
GROUP BY stop_name ORDER BY boardings DESC LIMIT 5;`},
	{"How full is each route in the weekday morning rush?", `
SELECT route_id, round(avg(load), 1) AS average_load, max(load) AS peak_load
FROM journey_load
WHERE departure_hour IN (7, 8) AND extract(isodow FROM service_date) < 6
GROUP BY route_id ORDER BY average_load DESC LIMIT 4;`},
}

func newDemoCommand() *cobra.Command {
	var address string
	command := &cobra.Command{
		Use:   "demo",
		Short: "Build a small made-up town, show a few queries and serve it",
		Long: `Build a month of travel in a small made-up town, show a few queries with their answers, and serve it
until Ctrl-C. The store is temporary; "ridewire simulate" writes the same town as files.`,
		Example: `  ridewire demo
  ridewire demo --listen 127.0.0.1:6543`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return runDemo(command, address) },
	}
	command.Flags().StringVar(&address, "listen", defaultListenAddress, "the loopback `address` for clients")
	return command
}

func runDemo(command *cobra.Command, address string) (err error) {
	// Listening comes first, so that a port in use is reported before any waiting.
	listener, err := listenForClients(address)
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }() // Serve has closed it already, unless something failed before
	if !listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		return usageErrorf("the demo has no passwords, so --listen must be a loopback address such as %s", defaultListenAddress)
	}
	dir, err := os.MkdirTemp("", "ridewire-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	ctx, out := command.Context(), command.OutOrStdout()
	if err := buildTown(ctx, dir, command.ErrOrStderr()); err != nil {
		return err
	}
	store, err := index.Open(dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	month := simulate.TownMonth
	fmt.Fprintf(out, "A made-up town: %d trips by tram and bus from %s to %s.\n", month.Trips, month.First, month.Last())
	if err := showQueries(ctx, store, out); err != nil {
		return err
	}
	fmt.Fprintf(out, "\nAsk your own, with any PostgreSQL client. Ctrl-C stops the server.\n\n  psql %s\n", connectionURL(listener))
	return wire.Serve(ctx, listener, store, wire.Options{})
}

func buildTown(ctx context.Context, dir string, stderr io.Writer) error {
	build, err := index.Begin(dir, index.Options{})
	if err != nil {
		return err
	}
	defer build.Abort()
	bar := progress.Start(stderr, "Building the town", int64(simulate.TownMonth.Days))
	defer bar.Finish()
	town := simulate.DemoTown()
	for day := range town.Days(simulate.TownMonth) {
		if err := errors.Join(ctx.Err(), build.Add(town.Schedule, day)); err != nil {
			return err
		}
		bar.Add(1)
	}
	return build.Commit()
}

func showQueries(ctx context.Context, store *index.Store, out io.Writer) (err error) {
	session, err := client.Embed(ctx, store)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, session.Close()) }()
	for _, query := range demoQueries {
		fmt.Fprintf(out, "\n-- %s%s\n\n", query.question, query.sql)
		if err := session.Print(ctx, out, query.sql, client.Table); err != nil {
			return err
		}
	}
	return nil
}
