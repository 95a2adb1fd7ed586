// Package teststore builds stores for tests, in temporary folders.
package teststore

import (
	"path/filepath"
	"testing"

	"ridewire/index"
	"ridewire/internal/transit"
)

// Open returns a store of the days with default settings. It is closed when the test ends.
func Open(t testing.TB, schedule *transit.Schedule, days []*transit.Day) *index.Store {
	t.Helper()
	return OpenWith(t, index.Options{}, schedule, days)
}

// OpenSplit is Open with a segment for every two dates.
func OpenSplit(t testing.TB, schedule *transit.Schedule, days []*transit.Day) *index.Store {
	t.Helper()
	return OpenWith(t, index.Options{SegmentDays: 2}, schedule, days)
}

// OpenWith is Open with a choice of settings.
func OpenWith(t testing.TB, options index.Options, schedule *transit.Schedule, days []*transit.Day) *index.Store {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "store")
	if err := Build(dir, options, schedule, days); err != nil {
		t.Fatal(err)
	}
	store, err := index.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := store.Close(); err != nil {
			t.Error(err)
		}
	})
	return store
}

// Build makes a store of the days in dir, or adds them to the one that is there.
func Build(dir string, options index.Options, schedule *transit.Schedule, days []*transit.Day) error {
	build, err := index.Begin(dir, options)
	if err != nil {
		return err
	}
	defer build.Abort()
	for _, day := range days {
		if err := build.Add(schedule, day); err != nil {
			return err
		}
	}
	return build.Commit()
}
