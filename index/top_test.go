package index_test

import (
	"context"
	"slices"
	"testing"

	"ridewire/index"
	"ridewire/index/internal/scantest"
	"ridewire/internal/scan"
	"ridewire/internal/simulate"
	"ridewire/internal/testing/teststore"
)

func TestBusiestPairsOfSeveralSegmentsComeFromRollUps(t *testing.T) {
	city := simulate.Town()
	days := slices.Collect(city.Days(simulate.Period{First: simulate.March2025 + 2, Days: 4, Trips: 200_000, Seed: 1}))
	snapshot := teststore.OpenWith(t, index.Options{SegmentDays: 2}, city.Schedule, days).Snapshot()
	defer snapshot.Release()
	top := &scan.Query{
		Table: scan.ODCounts, Where: []scan.Box{{}}, Keys: []scan.Key{{Column: scan.Stop}, {Column: scan.AlightingStop}},
		Grouped: true, Measures: []scan.Measure{{Function: scan.Sum, Column: scan.Passengers}}, Top: &scan.Top{N: 5},
	}
	all := *top
	all.Top = nil
	var got, want scantest.Result
	var stats scan.Stats
	if err := snapshot.Scan(context.Background(), top, &stats, got.Add); err != nil {
		t.Fatal(err)
	}
	if err := snapshot.Scan(context.Background(), &all, nil, want.Add); err != nil {
		t.Fatal(err)
	}
	if got, want := got.Finish(top), want.Finish(top); !scantest.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if steps := stats[scan.PsiStep].Load(); steps > 20_000 || !slices.Contains(snapshot.Explain(top), scan.RollUpRead) {
		t.Errorf("%d steps along Ψ, by %v", steps, snapshot.Explain(top))
	}
}
