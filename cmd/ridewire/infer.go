package main

import (
	"github.com/spf13/cobra"

	"ridewire/ingest"
)

func init() { commands = append(commands, newInferCommand) }

func newInferCommand() *cobra.Command {
	f, out := &buildFlags{}, ""
	command := &cobra.Command{
		Use:   "infer --gtfs FEED... --taps FILE... --out FILE",
		Short: "Turn fare taps into legs: infer destinations, transfers and trains",
		Long: `Turn fare taps into legs, and write them as a file that "ridewire build --legs" reads.

A tap has a boarding_time and a place: boarding_stop_id, boarding_stop_code, or boarding_lat and boarding_lon.
It may have a card (rider_id), a vehicle (trip_id, route_id, route_short_name, direction_id, vehicle_id) and an exit
(alighting_stop_id or alighting_stop_code, and alighting_time). TIDES fare_transactions is read as it is.

Each leg's alighting_method says how its end is known: tapped, next_tap, first_tap, history or drawn.
The legs hold nothing of the cards' ids. "ridewire build --taps" infers and stores in one step.`,
		Example: `  ridewire infer --gtfs feed.zip --taps taps.csv --out legs.csv
  ridewire infer --gtfs feed.zip --taps tuesday.csv --history last-month.csv --out legs.csv
  ridewire infer --gtfs feed.zip --taps fare_transactions.csv --score`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, args []string) error {
			if len(f.Taps) == 0 || out == "" && !f.Score {
				return usageErrorf("give --taps, and --out or --score")
			}
			if err := f.parse(); err != nil {
				return usageError{err}
			}
			f.Stdin, f.Progress = command.InOrStdin(), command.ErrOrStderr()
			report, err := ingest.Infer(command.Context(), out, f.Options)
			if out == "-" {
				report.Print(command.ErrOrStderr(), command.ErrOrStderr())
			} else {
				report.Print(command.OutOrStdout(), command.ErrOrStderr())
			}
			return withLikelyColumns(err, command, args)
		},
	}
	f.declareTaps(command.Flags())
	command.Flags().StringVar(&out, "out", "", "the `FILE` for the legs, or - for standard output")
	f.declareReading(command.Flags(), "OUT", "that of OUT")
	return command
}
