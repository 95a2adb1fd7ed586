package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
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
	zone    *time.Location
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
	if b.zone, err = time.LoadLocation(b.city.TimeZone()); err != nil {
		return nil, err
	}
	log.Printf("compiling ridewire into %s", work)
	_, err = b.goTool("build", "-o", b.program, "./cmd/ridewire")
	return b, err
}

func (b *bench) stopAll() error { return b.stopFrom(0) }

// stopFrom ends all but the first few things that were started.
func (b *bench) stopFrom(first int) error {
	var errs []error
	for _, stop := range slices.Backward(b.stops[first:]) {
		errs = append(errs, stop())
	}
	b.stops = b.stops[:first]
	return errors.Join(errs...)
}

// dataset is a folder with a feed, its legs, and the store built from them.
type dataset struct {
	dir    string
	period simulate.Period
	flags  []string   // of its build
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
	ask  func(sql string) (answer, time.Duration, error)
	// Those that speak PostgreSQL's protocol have these too.
	db  *sql.DB
	url string
}

func (b *bench) overTheWire(name string, db *sql.DB, url string) engine {
	return engine{name, func(query string) (answer, time.Duration, error) {
		began := time.Now()
		result, err := readAnswer(db.QueryContext(b.ctx, query))
		return result, time.Since(began), err
	}, db, url}
}

func (b *bench) duckDBFile() string { return filepath.Join(b.work, "peer.duckdb") }

func (b *bench) peerTables() []peers.Table {
	return peers.Tables(b.city.Schedule, b.zone, b.city.Days(b.month.period))
}

func loading(peer string) func(string) {
	return func(table string) { log.Printf("loading %s into %s, for this and later runs", table, peer) }
}

func (b *bench) startDuckDB() (engine, error) {
	duckDB, err := peers.StartDuckDB(b.ctx, b.python, b.duckDBFile(), b.peerTables(), loading("DuckDB"))
	if err != nil {
		return engine{}, err
	}
	b.stops = append(b.stops, duckDB.Close)
	version, _, err := duckDB.Query(createSummaries() + "SELECT ltrim(version(), 'v')")
	if err != nil {
		return engine{}, err
	}
	return engine{name: fmt.Sprint("DuckDB ", version[0][0]), ask: func(query string) (answer, time.Duration, error) { return duckDB.Query(query) }}, nil
}

// startServers starts Ridewire and PostgreSQL, each holding the month.
func (b *bench) startServers() (ridewire, postgres engine, err error) {
	if ridewire, err = b.serve(b.month); err != nil {
		return ridewire, postgres, err
	}
	server, err := peers.StartPostgres(b.ctx, filepath.Join(b.work, "postgres"), b.peerTables(), loading("PostgreSQL"))
	if err != nil {
		return ridewire, postgres, err
	}
	b.stops = append(b.stops, server.Close)
	return ridewire, b.overTheWire("PostgreSQL", server.DB, server.URL), nil
}
