package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"ridewire/index"
	"ridewire/internal/simulate"
	"ridewire/internal/testing/teststore"
)

func TestSimulatedFilesBuildTheDemosFaresAndShapes(t *testing.T) {
	t.Chdir(t.TempDir())
	_, advice, _ := strings.Cut(succeed(t, "simulate", "town", "--days", "2", "--trips", "500"), "ridewire ")
	succeed(t, strings.Fields(advice)...)
	town, demo := simulate.DemoTown(), filepath.Join(t.TempDir(), "demo")
	days := slices.Collect(town.Days(simulate.Period{First: simulate.March2025, Days: 2, Trips: 500, Seed: 1}))
	noError(t, teststore.Build(demo, index.Options{}, town.Schedule, days))
	const queries = `SELECT fare_type, route_id, count(*) FROM trip_legs GROUP BY 1, 2 ORDER BY 1, 2;
		SELECT line_id, stop_position, round(meters) FROM line_segments ORDER BY 1, 2`
	if got, want := succeed(t, "query", "STORE", queries), succeed(t, "query", demo, queries); got != want || !strings.Contains(got, "student") {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
