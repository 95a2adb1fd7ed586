package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"ridewire/ingest"
	"ridewire/internal/progress"
	"ridewire/internal/simulate"
	"ridewire/internal/transit"
)

func init() { commands = append(commands, newSimulateCommand) }

const (
	mostSimulatedDays = 100 * 366
	// mostTripsADay keeps a day, which is made in memory, to a few gigabytes.
	mostTripsADay = 20_000_000
)

type simulateFlags struct {
	simulate.Period
	city, feed, from string
	overwrite, taps  bool
	fares            simulate.Fares
}

func newSimulateCommand() *cobra.Command {
	var f simulateFlags
	command := &cobra.Command{
		Use:   "simulate FOLDER",
		Short: "Make up a city and its riders, or riders for a real feed",
		Long: `Make up a city and its riders, or riders for a real feed.

Writes legs.csv into FOLDER, and for a made-up city gtfs.zip too. The same flags always give the same files.
Each rider starts at a random call, grows likelier to end the trip with every stop, and may change to another
route that leaves from within 100 m in the next 30 minutes.

With --taps it writes taps.csv instead: the fare taps of cardholders who have habits, on vehicles that run late.
Its columns that start with true_ have the answers that "ridewire infer" is to find.`,
		Example: `  ridewire simulate town                          the demo's town: 400,000 trips in March 2025
  ridewire simulate big --city metropolis         as large as Madrid: 10 million trips, 790 MB
  ridewire simulate riders --gtfs feed.zip --from 2025-03-26 --days 7 --trips 20000
  ridewire simulate cards --taps                  the town's riders as fare taps, with the truth`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error { return f.simulate(command, args[0]) },
	}
	flags := command.Flags()
	flags.StringVar(&f.city, "city", "town", "the made-up city's `size`: town or metropolis")
	flags.StringVar(&f.feed, "gtfs", "", "a real GTFS `feed` to make up riders for")
	flags.StringVar(&f.from, "from", "", "the first `date` (default 2025-03-01, or the feed's first with service)")
	flags.IntVar(&f.Days, "days", 31, "the number of days")
	flags.IntVar(&f.Trips, "trips", 0, "the number of trips in all (default for 31 days: 400,000, or 10 million in the metropolis)")
	flags.Uint64Var(&f.Seed, "seed", 1, "another `number` gives other riders, and another metropolis")
	flags.BoolVar(&f.taps, "taps", false, "write cardholders' taps, not legs")
	flags.StringVar((*string)(&f.fares.Form), "tap-form", "", "the `form` of the taps: stops (default), positions, or gates with exits")
	flags.BoolVar(&f.overwrite, "overwrite", false, "replace files that FOLDER already has")
	command.MarkFlagsMutuallyExclusive("city", "gtfs")
	return command
}

func (f *simulateFlags) simulate(command *cobra.Command, dir string) error {
	if f.Days < 1 || f.Days > mostSimulatedDays {
		return usageErrorf("--days must be from 1 to %d", mostSimulatedDays)
	}
	if f.Trips < 1 && command.Flags().Changed("trips") {
		return usageErrorf("--trips must be above 0")
	}
	feed, legs := f.feed, filepath.Join(dir, simulate.LegsFile)
	load := "--legs"
	f.taps = f.taps || f.fares.Form != ""
	if f.taps {
		load, legs = "--taps", filepath.Join(dir, simulate.TapsFile)
	}
	f.fares.Form = cmp.Or(f.fares.Form, simulate.AtStops)
	if !f.fares.Form.IsKnown() {
		return usageErrorf("--tap-form is stops, positions or gates, not %q", f.fares.Form)
	}
	outputs := []string{legs}
	if feed == "" {
		feed = filepath.Join(dir, simulate.FeedFile)
		outputs = append(outputs, feed)
	}
	for _, output := range outputs {
		if _, err := os.Lstat(output); err == nil && !f.overwrite {
			return fmt.Errorf("%s exists; choose another folder or add --overwrite", output)
		}
	}
	city, err := f.prepare(command.ErrOrStderr())
	if err != nil {
		return err
	}
	if err := f.write(command, city, feed, legs); err != nil {
		return err
	}
	if city.HasFareTypes && !f.taps {
		legs += " --attribute " + simulate.FareType
	}
	fmt.Fprintf(command.OutOrStdout(), "Made up %d trips from %s to %s. Load them with:\n  ridewire build STORE --gtfs %s %s %s\n",
		f.Trips, f.First, f.Last(), feed, load, legs)
	return nil
}

// prepare returns the city, and completes the period.
func (f *simulateFlags) prepare(warnings io.Writer) (city *simulate.City, err error) {
	f.First = simulate.March2025
	if f.from != "" {
		from, err := time.Parse(time.DateOnly, f.from)
		if err != nil || from.AddDate(0, 0, f.Days).Year() > 9999 {
			return nil, usageErrorf("--from takes a date such as 2025-03-01, not %q", f.from)
		}
		f.First = transit.DateOf(from)
	}
	tripsAMonth := float64(simulate.TownMonth.Trips)
	switch {
	case f.feed != "":
		city, err = f.readFeed(warnings)
	case f.city == "town":
		city = simulate.DemoTown()
	case f.city == "metropolis":
		city, tripsAMonth = simulate.Metropolis(f.Seed), float64(simulate.MetropolisMonth.Trips)
	default:
		err = usageErrorf("--city is town or metropolis, not %q", f.city)
	}
	if err != nil {
		return nil, err
	}
	days := city.DaysWithService(f.Period)
	if f.Trips == 0 {
		f.Trips = int(math.Round(tripsAMonth * float64(days) / 31))
	}
	if f.Trips > days*mostTripsADay {
		return nil, usageErrorf("--trips may be at most %d for each day with service", mostTripsADay)
	}
	return city, nil
}

func (f *simulateFlags) readFeed(stderr io.Writer) (*simulate.City, error) {
	feed, err := ingest.ReadTimetable(f.feed)
	if err != nil {
		return nil, err
	}
	for _, warning := range feed.Warnings {
		fmt.Fprintln(stderr, "warning:", warning)
	}
	f.fares.Zone, f.fares.Transfers, f.fares.Bars = feed.Zone, feed.Transfers, feed.Bars
	first, last := feed.First, feed.Last
	if f.from == "" {
		for f.First = first; f.First < last && len(feed.RunsOn(f.First)) == 0; {
			f.First++
		}
	}
	city := &simulate.City{Schedule: feed.Schedule, Journeys: feed.RunsOn}
	if city.DaysWithService(f.Period) == 0 {
		return nil, fmt.Errorf("nothing runs from %s to %s; the calendar of %s covers %s to %s", f.First, f.Last(), f.feed, first, last)
	}
	return city, nil
}

func (f *simulateFlags) write(command *cobra.Command, city *simulate.City, feed, legs string) error {
	bar := progress.Start(command.ErrOrStderr(), "Simulating", int64(f.Trips))
	defer bar.Finish()
	err := simulate.WriteFile(legs, func(w io.Writer) error {
		done := func(trips int) { bar.Add(int64(trips)) }
		if f.taps {
			return city.WriteTaps(command.Context(), w, f.Period, f.fares, done)
		}
		return city.WriteLegs(command.Context(), w, f.Period, done)
	})
	if err != nil || f.feed != "" {
		return err
	}
	return simulate.WriteFile(feed, func(w io.Writer) error { return city.WriteFeed(w, f.Period) })
}
