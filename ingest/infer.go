package ingest

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"ridewire/ingest/internal/warn"
	"ridewire/internal/progress"
)

// Infer turns the options' Taps into the legs that Build would store, and writes them to a file that Build reads as
// Legs. If it fails, the file is as it was. With no file it only reports. The report is never nil.
//
// Rejected rows go to FILE.rejects.csv unless the options name another. What they say about a store is ignored.
func Infer(ctx context.Context, file string, options Options) (*Report, error) {
	report := &Report{isInference: true}
	if len(options.Taps) == 0 || len(options.Legs)+len(options.Counts) > 0 {
		return report, errors.New("inference needs --taps, and takes no legs or counts")
	}
	if err := options.Validate(); err != nil {
		return report, err
	}
	options.DryRun = false
	l := &loader{ctx: ctx, options: options, report: report, warnings: &warn.List{}, rejects: rejectsFile{options.Rejects, options.Rejects != ""}}
	out, err := createLegsFile(file)
	if err != nil {
		return report, err
	}
	defer out.discard()
	if out.final != "" {
		l.options.TempDir, l.rejects.path = cmp.Or(options.TempDir, filepath.Dir(file)), cmp.Or(options.Rejects, file+".rejects.csv")
	}
	err = l.load(func() error {
		if out.final != "" && l.reader.Reads(file) {
			return fmt.Errorf("%s is an input, and the legs would overwrite it; name another file with --out", file)
		}
		buffered := bufio.NewWriterSize(out, 1<<16)
		err := l.byTapDay("Inferring legs", func(done func()) error { return l.reader.WriteInferred(ctx, buffered, done) })
		return cmp.Or(err, buffered.Flush())
	})
	report.Warnings = l.warnings.Lines()
	if err := cmp.Or(err, ctx.Err(), report.verdict(options.MaxRejected)); err != nil {
		return report, err
	}
	return report, out.commit()
}

// legsFile takes its name only once it is whole, unless it is a pipe or a device.
type legsFile struct {
	io.Writer
	file  *os.File // or nil
	final string   // the name that it is to take, if any
}

func createLegsFile(name string) (*legsFile, error) {
	switch name {
	case "":
		return &legsFile{Writer: io.Discard}, nil
	case "-":
		return &legsFile{Writer: os.Stdout}, nil
	}
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
		file, err := os.OpenFile(name, os.O_WRONLY, 0)
		return &legsFile{Writer: file, file: file}, err
	}
	file, err := os.Create(name + ".part")
	return &legsFile{file, file, name}, err
}

func (f *legsFile) commit() error {
	if f.file == nil {
		return nil
	}
	if err := f.file.Close(); err != nil || f.final == "" {
		return err
	}
	return os.Rename(f.file.Name(), f.final)
}

// discard does nothing after commit.
func (f *legsFile) discard() {
	if f.file != nil {
		_ = f.file.Close() // its contents are no longer wanted
	}
	if f.final != "" {
		_ = os.Remove(f.file.Name())
	}
}

// byTapDay shows the progress of one pass over the days of the taps.
func (l *loader) byTapDay(description string, pass func(done func()) error) error {
	bar := progress.Start(l.options.Progress, description, int64(l.reader.TapDays()))
	defer bar.Finish()
	return pass(func() { bar.Add(1) })
}

func (l *loader) score() error {
	if !l.options.Score {
		return nil
	}
	return l.byTapDay("Scoring", func(done func()) (err error) {
		l.report.score, err = l.reader.Score(l.ctx, done)
		return err
	})
}
