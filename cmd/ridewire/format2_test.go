package main

import (
	"flag"
	"os"
	"path/filepath"
	"testing"
)

const format2 = "../../testdata/format-2"

var writeFormat2 = flag.Bool("write-format-2", false, "make the store of testdata/format-2 again; never once a release has written that format")

// Its answers are those of the release that wrote it.
func TestFormat2StoreStillAnswers(t *testing.T) {
	store, answers := filepath.Join(format2, "town.store"), filepath.Join(format2, "town.csv")
	queries := readText(t, filepath.Join(format1, "queries.sql")) + readText(t, filepath.Join(format2, "queries.sql"))
	ask := func() string { return succeed(t, "query", store, "--format", "csv", "--", queries) }
	if *writeFormat2 {
		writeFormat2Store(t, store)
		noError(t, os.WriteFile(answers, []byte(ask()), 0o666))
	}
	expectOutcome(t, 0, "is sound", "", "verify", store)
	if got := ask(); got != readText(t, answers) {
		t.Errorf("the store now answers:\n%s", got)
	}
	changed := filepath.Join(t.TempDir(), "store")
	noError(t, os.CopyFS(changed, os.DirFS(store)))
	expectOutcome(t, 0, "Dropped", "", "drop", changed, "--before", "2025-03-29")
	expectOutcome(t, 0, "is sound", "", "verify", changed)
}

// writeFormat2Store makes a store with all that the format added: attributes, shapes, a change of the clocks, dates
// that were built by calendar day, a table and a view.
func writeFormat2Store(t *testing.T, store string) {
	legs, taps := t.TempDir(), t.TempDir()
	noError(t, os.RemoveAll(store))
	succeed(t, "simulate", legs, "--from", "2025-03-03", "--days", "4", "--trips", "12000")
	succeed(t, "build", store, "--gtfs", filepath.Join(legs, "gtfs.zip"), "--legs", filepath.Join(legs, "legs.csv"), "--attribute", "fare_type")
	succeed(t, "simulate", taps, "--taps", "--from", "2025-03-28", "--days", "3", "--trips", "3000")
	succeed(t, "build", store, "--gtfs", filepath.Join(taps, "gtfs.zip"), "--taps", filepath.Join(taps, "taps.csv"), "--rrr-sampling", "32",
		"--rejects", filepath.Join(taps, "rejects.csv"))
	succeed(t, "table", "add", store, "districts", "../../examples/public_od/districts.csv")
	succeed(t, "view", "add", store, "daily", "SELECT service_date, sum(boardings) AS boardings FROM stop_boardings GROUP BY 1")
	noError(t, os.Remove(filepath.Join(store, "lock")))
}
