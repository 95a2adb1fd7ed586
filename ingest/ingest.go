// Package ingest builds stores: it reads GTFS feeds and ridership in the forms that agencies keep them, matches the
// two, and hands the service dates to package index.
//
// [Build], with its [Options] and [Report], is "ridewire build" for a program to embed. docs/preparing-data.md has
// the rules. [Infer] is "ridewire infer". [ReadTimetable] serves Ridewire's own simulator, and is of no use to other programs.
package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"

	"ridewire/index"
	"ridewire/ingest/internal/merge"
	"ridewire/ingest/internal/ridership"
	"ridewire/ingest/internal/tabular"
	"ridewire/ingest/internal/warn"
	"ridewire/internal/progress"
)

// Build creates the store in a folder, or adds ridership to it. If it fails, the store is as it was. The report is
// never nil, and says as much as was known by then.
//
// The error wraps index.ErrDateExists if the store has some of the units and the options neither add nor replace.
func Build(ctx context.Context, store string, options Options) (*Report, error) {
	report := &Report{}
	absolute, err := filepath.Abs(store)
	if err := cmp.Or(options.Validate(), err); err != nil {
		return report, err
	}
	build, err := index.Begin(store, options.Index)
	if err != nil {
		return report, err
	}
	defer build.Abort()
	// The system's temporary folder is often small or in memory; the store's disk is meant for this data.
	options.TempDir = cmp.Or(options.TempDir, store)
	l := &loader{
		ctx: ctx, options: options, report: report, warnings: &warn.List{},
		store:   &destination{name: store, build: build, options: &options},
		rejects: rejectsFile{path: cmp.Or(options.Rejects, absolute+".rejects.csv"), always: options.Rejects != ""},
	}
	err = l.load(l.addDates)
	err = cmp.Or(err, l.store.refusal(), report.verdict(options.MaxRejected))
	report.Warnings = l.warnings.Lines()
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return report, err
	}
	report.removals, report.merged, report.isDryRun = l.store.removals, l.store.merged, options.DryRun
	if options.DryRun {
		return report, nil
	}
	bar := progress.Start(options.Progress, "Writing the store", 0)
	defer bar.Finish()
	err = build.Commit()
	report.Committed = err == nil
	return report, err
}

// ColumnsError is the error for a file that lacks a column that its kind needs.
type ColumnsError struct {
	error
	// Likely has what Options.Columns probably needs, going by the file's headers. It may be empty.
	Likely map[string]string
}

// loader takes one build from its inputs to its store.
type loader struct {
	ctx      context.Context
	options  Options
	store    *destination // nil if the legs go to a file
	rejects  rejectsFile
	report   *Report
	warnings *warn.List

	opener *tabular.Opener
	reader *ridership.Reader
}

// load reads the inputs, and has deliver pass on what fits. If it fails, that must be discarded.
func (l *loader) load(deliver func() error) error {
	files, err := l.options.fileOptions()
	if err != nil {
		return err
	}
	files.Warnings = l.warnings
	l.opener = tabular.NewOpener(files)
	defer l.opener.Close()
	if err := l.open(); err != nil {
		return err
	}
	defer l.reader.Close()
	if err := l.rejects.checkIsNoInput(l.reader); err != nil {
		return err
	}
	if err := l.withBar("Matching ridership", func() error { return l.reader.Match(l.ctx) }); err != nil {
		return err
	}
	if err := l.score(); err != nil {
		return err
	}
	if err := deliver(); err != nil {
		return err
	}
	l.report.summarize(l.reader.Finish())
	if l.rejects.always || l.report.Rejected > 0 && !l.options.DryRun && l.rejects.path != "" {
		if err := l.withBar("Writing rejected rows", func() error { return l.rejects.write(l.ctx, l.reader) }); err != nil {
			return fmt.Errorf("writing the rejected rows: %w", err)
		}
		l.report.RejectsFile = l.rejects.path
	}
	return nil
}

// open reads the feeds, and finds the tables of ridership.
func (l *loader) open() error {
	attributes, err := l.attributes()
	if err != nil {
		return err
	}
	feed, err := l.readFeeds()
	if err != nil {
		return err
	}
	o := &l.options
	zone := o.TimeZone
	if zone == nil {
		zone = feed.Location()
	}
	formulas, err := o.formulas(l.ctx, cmp.Or(zone, time.UTC))
	if err != nil {
		return err
	}
	options := ridership.Options{
		Legs: o.Legs, Counts: o.Counts, Columns: o.Columns, Formulas: formulas, Attributes: attributes, TimeZone: zone,
		MaxTapGap: cmp.Or(o.MaxTapGap, DefaultMaxTapGap), TempDir: o.TempDir, Warnings: l.warnings,
		Taps: o.Taps, History: o.History, MaxWalk: float64(cmp.Or(o.MaxWalk, DefaultMaxWalk)), MaxWait: cmp.Or(o.MaxWait, DefaultMaxWait),
		ReadsOnlyTaps: l.store == nil,
	}
	if l.store != nil {
		options.Stored = l.store.unitsThatStay
	}
	l.reader, err = ridership.Open(l.ctx, l.opener, feed, options)
	if missing, ok := errors.AsType[*ridership.ColumnsError](err); ok {
		return &ColumnsError{missing, missing.Likely}
	}
	return err
}

// withBar shows the progress of one pass over the inputs.
func (l *loader) withBar(description string, pass func() error) error {
	bar := progress.Start(l.options.Progress, description, l.reader.DiskSize())
	defer bar.Finish()
	l.opener.OnRead = bar.Add
	defer func() { l.opener.OnRead = nil }()
	return pass()
}

// addDates assembles each date while the one before is being indexed.
func (l *loader) addDates() error {
	if len(l.options.Taps) > 0 {
		if err := l.byTapDay("Inferring legs", func(done func()) error { return l.reader.FileInferred(l.ctx, done) }); err != nil {
			return err
		}
	}
	if err := l.reader.Prepare(l.ctx); err != nil {
		return err
	}
	dates := l.reader.Dates()
	bar := progress.Start(l.options.Progress, "Indexing", int64(len(dates)))
	defer bar.Finish()
	assembled := make(chan *merge.Date)
	group, ctx := errgroup.WithContext(l.ctx)
	group.Go(func() error {
		defer close(assembled)
		for _, date := range dates {
			day, err := l.reader.Day(date)
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			// A build that is sure to fail goes on only to find all of its rejects.
			if day != nil && l.options.MaxRejected.allows(l.reader.Totals()) {
				select {
				case assembled <- day:
				case <-ctx.Done():
					return ctx.Err()
				}
			}
			bar.Add(1)
		}
		return nil
	})
	group.Go(func() error {
		for day := range assembled {
			if err := l.store.take(day, l.reader.FileName); err != nil {
				return err
			}
		}
		return nil
	})
	return group.Wait()
}
