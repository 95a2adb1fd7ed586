package main

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"ridewire/index"
	"ridewire/internal/simulate"
	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/teststore"
	"ridewire/internal/transit"
)

const format1 = "../../testdata/format-1"

var writeFormat1 = flag.Bool("write-format-1", false, "make the stores of testdata/format-1 again; never once a release has written that format")

// The awkward city has every setting and odd case, and the town is large enough to have roll-ups.
func TestFormat1StoresStillAnswer(t *testing.T) {
	queries := readText(t, filepath.Join(format1, "queries.sql"))
	if *writeFormat1 {
		schedule, days := testcity.Awkward(1)
		writeStoreAndAnswers(t, "awkward", queries, schedule, days,
			index.Options{PsiSampling: 128, RRRSampling: 32, AcumM: "plain"}, index.Options{PsiSampling: 512, RRRSampling: 128, AcumM: "differential"})
		town := simulate.Town()
		writeStoreAndAnswers(t, "town", queries, town.Schedule, slices.Collect(town.Days(simulate.Period{First: simulate.March2025, Days: 7, Trips: 20_000, Seed: 1})))
	}
	for _, name := range []string{"awkward", "town"} {
		store := filepath.Join(format1, name+".store")
		expectOutcome(t, 0, "is sound", "", "verify", store)
		if got := succeed(t, "query", store, "--format", "csv", "--", queries); got != readText(t, filepath.Join(format1, name+".csv")) {
			t.Errorf("%s now answers:\n%s", store, got)
		}
		changed := filepath.Join(t.TempDir(), name)
		noError(t, os.CopyFS(changed, os.DirFS(store)))
		expectOutcome(t, 0, "Dropped", "", "drop", changed, "--before", "2025-03-05")
		expectOutcome(t, 0, "is sound", "", "verify", changed)
	}
}

// writeStoreAndAnswers builds the first days with one of the settings each, and the rest with the default.
func writeStoreAndAnswers(t *testing.T, name, queries string, schedule *transit.Schedule, days []*transit.Day, settings ...index.Options) {
	store := filepath.Join(format1, name+".store")
	noError(t, os.RemoveAll(store))
	for i, options := range settings {
		noError(t, teststore.Build(store, options, schedule, days[i:i+1]))
	}
	noError(t, teststore.Build(store, index.Options{}, schedule, days[len(settings):]))
	postgres := pgtest.Start(t)
	postgres.Load(t, schedule, days)
	answers := succeed(t, "query", postgres.URL, "--format", "csv", "--", queries)
	noError(t, errors.Join(os.Remove(filepath.Join(store, "lock")), os.WriteFile(filepath.Join(format1, name+".csv"), []byte(answers), 0o666)))
}
