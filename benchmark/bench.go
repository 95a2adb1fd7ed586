package main

import (
	"context"
	"database/sql"
	"errors"
	"io"
	"log"
	"os"
	"path/filepath"
	"slices"
	"time"

	"ridewire/benchmark/internal/peers"
	"ridewire/internal/simulate"
)

// workload is a city, its month of travel, and how long to spend on each measurement.
type workload struct {
	name   string
	city   func() *simulate.City
	month  simulate.Period
	budget time.Duration
	// streamed is how many rows the streaming query returns, at least.
	streamed int
}

var (
	madrid = workload{
		name: "madrid", city: func() *simulate.City { return simulate.Metropolis(1) }, budget: 3 * time.Second, streamed: 1_000_000,
		month: simulate.MetropolisMonth,
	}
	town = workload{
		name: "town", city: simulate.Town, budget: 10 * time.Millisecond, streamed: 1000,
		month: simulate.Period{First: simulate.March2025, Days: 4, Trips: 4000, Seed: 1},
	}
)

// bench is one run of the benchmark.
type bench struct {
	options
	ctx     context.Context
	city    *simulate.City
	program string
	month   *dataset
	// stops end what the current part has started, so that no idle server competes with the next part.
	stops []func() error
}

func newBench(ctx context.Context, o options) (*bench, error) {
	work, err := filepath.Abs(filepath.Join(o.work, o.workload.name))
	if err != nil {
		return nil, err
	}
	o.work = work
	b := &bench{options: o, ctx: ctx, city: o.workload.city(), program: filepath.Join(work, "ridewire")}
	b.month = &dataset{dir: filepath.Join(work, "month"), period: o.workload.month}
	log.Printf("compiling ridewire into %s", work)
	_, err = b.goTool("build", "-o", b.program, "./cmd/ridewire")
	return b, err
}

func (b *bench) stopAll() error {
	var errs []error
	for _, stop := range slices.Backward(b.stops) {
		errs = append(errs, stop())
	}
	b.stops = nil
	return errors.Join(errs...)
}

// dataset is a folder with a feed, its legs, and the store built from them.
type dataset struct {
	dir    string
	period simulate.Period
	built  *buildCost // in this run
}

func (d *dataset) feed() string  { return filepath.Join(d.dir, simulate.FeedFile) }
func (d *dataset) legs() string  { return filepath.Join(d.dir, simulate.LegsFile) }
func (d *dataset) store() string { return filepath.Join(d.dir, "store") }

func (b *bench) simulate(d *dataset) error {
	if _, err := os.Stat(d.legs()); err == nil {
		return nil
	}
	log.Printf("simulating %d trips on %d days", d.period.Trips, d.period.Days)
	if err := simulate.WriteFile(d.feed(), func(w io.Writer) error { return b.city.WriteFeed(w, d.period) }); err != nil {
		return err
	}
	return simulate.WriteFile(d.legs(), func(w io.Writer) error { return b.city.WriteLegs(b.ctx, w, d.period, func(int) {}) })
}

// engine is a database that answers SQL.
type engine struct {
	name string
	db   *sql.DB
	url  string // empty if embedded
}

// engines are the three databases, each holding the month.
type engines struct{ ridewire, duckDB, postgres engine }

func (e engines) all() []engine { return []engine{e.ridewire, e.duckDB, e.postgres} }

func (b *bench) duckDBFile() string { return filepath.Join(b.work, "peer.duckdb") }

func (b *bench) startEngines() (e engines, err error) {
	tables := peers.Tables(b.city.Schedule, b.city.Days(b.month.period))
	loading := func(peer string) func(string) {
		return func(table string) { log.Printf("loading %s into %s, for this and later runs", table, peer) }
	}
	if e.ridewire, err = b.serve(b.month); err != nil {
		return e, err
	}
	duckDB, err := peers.OpenDuckDB(b.ctx, b.duckDBFile(), tables, loading("DuckDB"))
	if err != nil {
		return e, err
	}
	b.stops = append(b.stops, duckDB.Close)
	postgres, err := peers.StartPostgres(b.ctx, filepath.Join(b.work, "postgres"), tables, loading("PostgreSQL"))
	if err != nil {
		return e, err
	}
	b.stops = append(b.stops, postgres.Close)
	e.duckDB, e.postgres = engine{"DuckDB", duckDB, ""}, engine{"PostgreSQL", postgres.DB, postgres.URL}
	return e, nil
}
