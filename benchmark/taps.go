package main

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"ridewire/ingest"
	"ridewire/internal/simulate"
	"ridewire/internal/transit"
)

// tripsForTaps is how many more trips cardholders must make, who change less often, to tap as often as the month has legs.
const tripsForTaps = 1.17

// tapsRun is one build from simulated taps.
type tapsRun struct {
	name, folder string
	feed         string // empty for the folder's own
	simulate     func(folder string) error
}

func measureTaps(b *bench, s *section) error {
	month := b.month.period
	month.Trips = int(tripsForTaps * float64(month.Trips))
	runs := []tapsRun{{name: "One month, on board", folder: "taps-month", simulate: b.simulateTaps(month)}}
	if b.manyMonths {
		month.Days, month.Trips = 10*month.Days, 10*month.Trips
		runs = append(runs, tapsRun{name: "Ten months, on board", folder: "taps-ten-months", simulate: b.simulateTaps(month)})
	}
	network := filepath.Base(cmp.Or(b.railFeed, "the town"))
	runs = append(runs, tapsRun{"One day between gates, on " + network, "gates-" + network, b.railFeed, b.simulateGates})
	s.table("", "Taps", "`build`", "Processor time", "Peak memory")
	for _, run := range runs {
		folder := filepath.Join(b.work, run.folder)
		taps, store := filepath.Join(folder, simulate.TapsFile), filepath.Join(folder, "store")
		if _, err := os.Stat(taps); err != nil {
			log.Printf("simulating %s", taps)
			if err := run.simulate(folder); err != nil {
				return err
			}
		}
		lines, err := countLines(taps)
		if err := errors.Join(err, os.RemoveAll(store)); err != nil {
			return err
		}
		cost, err := b.timeBuild(store, "--gtfs", cmp.Or(run.feed, filepath.Join(folder, simulate.FeedFile)), "--taps", taps)
		if err != nil {
			return err
		}
		s.row(run.name, grouped(lines-1), duration(cost.elapsed), duration(cost.cpu), size(float64(cost.memory)))
	}
	return nil
}

func (b *bench) simulateTaps(period simulate.Period) func(string) error {
	return func(folder string) error {
		if err := simulate.WriteFile(filepath.Join(folder, simulate.FeedFile), func(w io.Writer) error { return b.city.WriteFeed(w, period) }); err != nil {
			return err
		}
		return simulate.WriteFile(filepath.Join(folder, simulate.TapsFile), func(w io.Writer) error {
			return b.city.WriteTaps(b.ctx, w, period, simulate.Fares{Form: simulate.AtStops}, func(int) {})
		})
	}
}

// simulateGates puts a tenth of the month's trips on one Wednesday.
func (b *bench) simulateGates(folder string) error {
	arguments := []string{"simulate", folder, "--overwrite", "--tap-form", "gates", "--days", "1", "--trips", strconv.Itoa(b.month.period.Trips / 10)}
	date, runsOn := simulate.March2025, func(transit.Date) bool { return true }
	if b.railFeed != "" {
		feed, err := ingest.ReadTimetable(b.railFeed)
		if err != nil {
			return err
		}
		arguments, date = append(arguments, "--gtfs", b.railFeed), feed.First
		runsOn = func(date transit.Date) bool { return date > feed.Last || len(feed.RunsOn(date)) > 0 }
	}
	for date.Time().Weekday() != time.Wednesday || !runsOn(date) {
		date++
	}
	p, err := b.start(append(arguments, "--from", date.String())...)
	if err != nil {
		return err
	}
	<-p.exited
	return p.err
}

func countLines(name string) (lines int, err error) {
	file, err := os.Open(name)
	if err != nil {
		return 0, err
	}
	for buffer := make([]byte, 1<<20); err == nil; {
		var n int
		n, err = file.Read(buffer)
		lines += bytes.Count(buffer[:n], []byte{'\n'})
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return lines, errors.Join(err, file.Close())
}
