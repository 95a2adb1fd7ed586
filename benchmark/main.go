// Command benchmark measures Ridewire against DuckDB and PostgreSQL on a made-up city as large as Madrid.
// It fails if the three disagree on an answer, and prints its figures as Markdown.
// Run it from the project's root:
//
//	go run ./benchmark                    everything
//	go run ./benchmark -parts queries     one part
//	go run ./benchmark -update            also rewrite the figures in docs/performance.md
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
)

// part is one group of measurements, and one section of the page.
type part struct {
	name    string
	measure func(*bench, *section) error
}

var parts = []part{
	{"build", measureBuild},
	{"size", measureSize},
	{"wide", measureWide},
	{"queries", measureQueries},
	{"attributes", measureAttributes},
	{"points", measurePoints},
	{"stream", measureStream},
	{"scale", measureScale},
	{"taps", measureTaps},
	{"paper", measurePaper},
}

type options struct {
	root, work string
	python     string // one with the package duckdb
	parts      []string
	only       string
	railFeed   string // for trips between gates; empty for the town
	manyMonths bool
	docs       string // the folder whose page to update, if any
	workload   workload
}

func main() {
	log.SetFlags(log.Ltime)
	var names []string
	for _, part := range parts {
		names = append(names, part.name)
	}
	o := options{root: ".", workload: madrid}
	flag.StringVar(&o.work, "work", filepath.Join(os.TempDir(), "ridewire-benchmark"), "`folder` that keeps the data between runs (about 45 GB)")
	flag.StringVar(&o.python, "python", "python3", "a Python `program` that has the package duckdb")
	flag.StringVar(&o.only, "only", "", "run only the queries whose name contains this `text`")
	flag.StringVar(&o.railFeed, "rail-feed", "", "a metro's GTFS `feed`, for the trips between gates of the part taps (default the made-up town)")
	flag.BoolVar(&o.manyMonths, "ten-months-of-taps", false, "have the part taps also build ten months")
	chosen := flag.String("parts", strings.Join(names, ","), "the parts to run")
	small := flag.Bool("small", false, "use a small town, to try the benchmark itself")
	update := flag.Bool("update", false, "rewrite the figures and the chart in docs/")
	flag.Parse()
	o.parts = strings.Split(*chosen, ",")
	if *small {
		o.workload = town
	}
	if *update {
		o.docs = "docs"
	}
	if flag.NArg() > 0 || slices.ContainsFunc(o.parts, func(name string) bool { return !slices.Contains(names, name) }) {
		flag.Usage()
		os.Exit(2)
	}
	if *update && (*small || o.only != "") {
		log.Fatal("-update needs the whole workload: leave out -small and -only")
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	if err := run(ctx, o, os.Stdout); err != nil {
		log.Fatal(err)
	}
}

// run goes on after a part fails, so that one fault does not cost the other figures.
func run(ctx context.Context, o options, out io.Writer) error {
	b, err := newBench(ctx, o)
	if err != nil {
		return err
	}
	var errs []error
	for _, part := range parts {
		if slices.Contains(o.parts, part.name) && ctx.Err() == nil {
			if err := b.runPart(part, out); err != nil {
				log.Printf("%s failed: %v", part.name, err)
				errs = append(errs, fmt.Errorf("%s: %w", part.name, err))
			}
		}
	}
	return errors.Join(append(errs, ctx.Err())...)
}

func (b *bench) runPart(part part, out io.Writer) error {
	log.Printf("measuring %s", part.name)
	var s section
	if err := errors.Join(part.measure(b, &s), b.stopAll()); err != nil {
		return err
	}
	s.paragraph("<sub>%s</sub>", describeRun())
	fmt.Fprintf(out, "## %s\n\n%s", part.name, s.String())
	if b.docs == "" {
		return nil
	}
	return s.publish(b.docs, part.name)
}
