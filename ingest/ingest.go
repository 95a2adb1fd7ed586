// Package ingest is the whole of a build: it reads a feed and its ridership, matches them, and hands
// the days to the index.
package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"golang.org/x/sync/errgroup"

	"ridewire/index"
	"ridewire/ingest/internal/gtfs"
	"ridewire/ingest/internal/ridership"
	"ridewire/ingest/internal/tabular"
	"ridewire/ingest/internal/warn"
	"ridewire/internal/progress"
	"ridewire/internal/transit"
)

// DefaultMaxTapGap is how far a tap may be from its departure unless Options say otherwise.
const DefaultMaxTapGap = 30 * time.Minute

// Options name a build's inputs and say how to read them. Only GTFS is required.
type Options struct {
	GTFS         string
	Legs, Counts []string
	Columns      map[string]string // field to header
	Files        tabular.Options
	TimeZone     *time.Location // nil for the agency's
	MaxTapGap    time.Duration  // 0 for DefaultMaxTapGap
	MaxRejected  Allowance      // the zero value allows none
	Rejects      string         // the file for rejected rows; empty for STORE.rejects.csv, if there are any
	Index        index.Options
	Progress     io.Writer // shows bars if it is a terminal
}

// destination is the part of index.Build that takes a build's data.
type destination interface {
	Known() *transit.Network
	Add(*transit.Schedule, *transit.Day) error
}

// load gives a destination the days of a build. If it fails, those that it gave must be discarded.
// The report says as much as was known by then.
func load(ctx context.Context, to destination, options Options, rejects rejectsFile) (*Report, error) {
	report, warnings := &Report{}, &warn.List{}
	defer func() { report.Warnings = warnings.Lines() }()
	options.Files.Warnings = warnings
	opener := tabular.NewOpener(options.Files)
	defer opener.Close()

	bar := progress.Start(options.Progress, "Reading the feed", 0)
	feed, err := gtfs.Open(ctx, opener, options.GTFS, warnings)
	if bar.Finish(); err != nil {
		return report, err
	}
	known := to.Known()
	feed.Schedule.NameLines(known)
	keepKnownDetails(&feed.Schedule.Network, known)

	reader, err := ridership.Open(ctx, opener, feed, ridership.Options{
		Legs: options.Legs, Counts: options.Counts, Columns: options.Columns, TimeZone: options.TimeZone,
		MaxTapGap: cmp.Or(options.MaxTapGap, DefaultMaxTapGap), TempDir: options.Files.TempDir, Warnings: warnings,
	})
	if err != nil {
		return report, err
	}
	defer reader.Close()
	if err := rejects.checkIsNoInput(reader); err != nil {
		return report, err
	}
	l := &loader{ctx: ctx, options: options, opener: opener, reader: reader}
	if err := l.withBar("Matching ridership", func() error { return reader.Match(ctx) }); err != nil {
		return report, err
	}
	if err := l.addDays(to, &feed.Schedule); err != nil {
		return report, err
	}
	report.Summary = reader.Finish()
	if report.Rejected > 0 || rejects.always {
		if err := l.withBar("Writing rejected rows", func() error { return rejects.write(ctx, reader) }); err != nil {
			return report, fmt.Errorf("writing the rejected rows: %w", err)
		}
		report.RejectsFile = rejects.path
	}
	return report, report.verdict(options.MaxRejected)
}

// keepKnownDetails stops a stop or route that this feed uses but does not list from erasing what
// an earlier feed said about it.
func keepKnownDetails(network, known *transit.Network) {
	if known == nil {
		return
	}
	stops, routes := map[string]transit.Stop{}, map[string]transit.Route{}
	for _, stop := range known.Stops {
		stops[stop.ID] = stop
	}
	for _, route := range known.Routes {
		routes[route.ID] = route
	}
	for i, stop := range network.Stops {
		isBare := stop.Code+stop.Name+stop.ZoneID+stop.ParentStation == "" && math.IsNaN(stop.Lat) && math.IsNaN(stop.Lon)
		if earlier, ok := stops[stop.ID]; ok && isBare {
			network.Stops[i] = earlier
		}
	}
	for i, route := range network.Routes {
		if earlier, ok := routes[route.ID]; ok && route == (transit.Route{ID: route.ID, Type: transit.Absent}) {
			network.Routes[i] = earlier
		}
	}
}

type loader struct {
	ctx     context.Context
	options Options
	opener  *tabular.Opener
	reader  *ridership.Reader
}

// withBar shows the progress of one pass over the inputs.
func (l *loader) withBar(description string, pass func() error) error {
	bar := progress.Start(l.options.Progress, description, l.reader.DiskSize())
	defer bar.Finish()
	l.opener.OnRead = bar.Add
	defer func() { l.opener.OnRead = nil }()
	return pass()
}

// addDays assembles each day while the one before is being indexed.
func (l *loader) addDays(to destination, schedule *transit.Schedule) error {
	dates := l.reader.Dates()
	bar := progress.Start(l.options.Progress, "Indexing", int64(len(dates)))
	defer bar.Finish()
	days := make(chan *transit.Day)
	group, ctx := errgroup.WithContext(l.ctx)
	group.Go(func() error {
		defer close(days)
		for _, date := range dates {
			day, err := l.reader.Day(date)
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			// A build that is sure to fail goes on only to find all of its rejects.
			if day != nil && l.options.MaxRejected.allows(l.reader.Totals()) {
				select {
				case days <- day:
				case <-ctx.Done():
					return ctx.Err()
				}
			}
			bar.Add(1)
		}
		return nil
	})
	group.Go(func() error {
		for day := range days {
			if err := to.Add(schedule, day); err != nil {
				return err
			}
		}
		return nil
	})
	return group.Wait()
}

type rejectsFile struct {
	path   string
	always bool // write it even with no rows
}

func (f rejectsFile) checkIsNoInput(reader *ridership.Reader) error {
	if reader.Reads(f.path) {
		return fmt.Errorf("%s is an input, and the rejected rows would overwrite it; name another file with --rejects", f.path)
	}
	return nil
}

func (f rejectsFile) write(ctx context.Context, reader *ridership.Reader) error {
	// Rejected rows keep their rider ids, so only their owner may read them.
	file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(reader.WriteRejects(ctx, file), file.Close())
}
