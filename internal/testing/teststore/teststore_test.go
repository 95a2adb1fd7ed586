package teststore

import (
	"testing"

	"ridewire/index"
	"ridewire/internal/testing/testcity"
)

func TestSplitStoreHasTheSameDatesInSeveralSegments(t *testing.T) {
	schedule, days := testcity.Awkward(1)
	for segments, store := range map[int]*index.Store{1: Open(t, schedule, days), 3: OpenSplit(t, schedule, days)} {
		snapshot := store.Snapshot()
		contents, err := snapshot.Contents()
		if err != nil {
			t.Fatal(err)
		}
		if len(contents.Segments) != segments || len(snapshot.Dates()) != len(days) {
			t.Errorf("got %d dates in %d segments, want %d in %d", len(snapshot.Dates()), len(contents.Segments), len(days), segments)
		}
		snapshot.Release()
	}
}
