package index

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"ridewire/index/internal/folder"
	"ridewire/internal/scan"
	"ridewire/internal/simulate"
	"ridewire/internal/testing/testcity"
)

func TestScansMatchTheModelHoweverTheStoreIsBuilt(t *testing.T) {
	for seed, options := range []Options{
		{}, {SegmentDays: 1}, {SegmentDays: 2, PsiSampling: 128, RRRSampling: 32, AcumM: "plain"},
		{SegmentDays: 3, PsiSampling: 512, RRRSampling: 128, AcumM: "differential"},
	} {
		t.Run(fmt.Sprintf("%+v", options), func(t *testing.T) {
			dir, m := newDir(t), model{}
			schedule, days := testcity.Awkward(uint64(seed))
			m.build(t, dir, options, schedule, days...)
			m.checkStore(t, dir, 40)
			check(t, Verify(t.Context(), dir, func(string) {}))
			want := (len(days) + options.maxDays() - 1) / options.maxDays()
			if got := filesLike(dir, "*.segment"); len(got) != want {
				t.Errorf("the segments are %v, want %d", got, want)
			}
		})
	}
}

func smallSnapshot(t testing.TB, options Options) (dir string, m model, s *Snapshot) {
	dir, m = newDir(t), model{}
	schedule, days := testcity.Small()
	m.build(t, dir, options, schedule, days...)
	_, s = openSnapshot(t, dir)
	return dir, m, s
}

func rowsOf(table scan.Table, box ...scan.Condition) *scan.Query {
	return &scan.Query{Table: table, Where: []scan.Box{box}, Keys: []scan.Key{{Column: scan.Stop}}}
}

func TestWholeRunsComeInOneBatchAndInOrder(t *testing.T) {
	town, dir := simulate.Town(), newDir(t)
	days := slices.Collect(town.Days(simulate.Period{First: simulate.March2025, Days: 14, Trips: 10_000, Seed: 1}))
	check(t, buildOn(folder.OS{}, dir, Options{}, town.Schedule, days...))
	_, s := openSnapshot(t, dir)
	for table, columns := range map[scan.Table][]scan.Column{
		scan.TripLegs:      {scan.LegNo, scan.TripNo},
		scan.Journeys:      {scan.JourneyNo, scan.Line, scan.ServiceDate},
		scan.StopBoardings: {scan.StopPosition, scan.Line, scan.ServiceDate, scan.JourneyNo},
		scan.JourneyLoad:   {scan.StopPosition, scan.Line, scan.ServiceDate, scan.JourneyNo},
	} {
		query := &scan.Query{Table: table, Where: []scan.Box{{}}, Whole: true}
		for _, column := range columns {
			query.Keys = append(query.Keys, scan.Key{Column: column})
		}
		for range 8 { // legs come from the index at first, and then from the cache
			ended, rows := map[[3]int64]bool{}, int64(0)
			check(t, s.Scan(t.Context(), query, nil, func(batch *scan.Batch) bool {
				var run, last [3]int64
				for i, place := range batch.Columns[0][:batch.Len] {
					for k, column := range batch.Columns[1:] {
						run[k] = column[i]
					}
					continues := i > 0 && run == last
					if continues && place != batch.Columns[0][i-1]+1 || !continues && (place != 1 || ended[run]) {
						t.Errorf("%s: row %d of the run %v is out of place", table, place, run)
						return false
					}
					ended[run], last = true, run
				}
				rows += int64(batch.Len)
				return true
			}))
			if rows != s.RowCount(table) {
				t.Fatalf("%s gave %d of %d rows", table, rows, s.RowCount(table))
			}
		}
	}
}

func TestSegmentsOutsideAQueryAreNotScanned(t *testing.T) {
	_, _, s := smallSnapshot(t, Options{SegmentDays: 1})
	saturday := int64(s.Dates()[2])
	for _, c := range []struct {
		condition scan.Condition
		want      int
	}{
		{scan.Condition{Column: scan.ServiceDate, In: scan.SetOf(saturday)}, 1},
		{scan.Condition{Column: scan.ServiceDate, In: scan.SetOf(saturday).Complement()}, 2},
		{scan.Condition{Column: scan.DepartureTime, In: scan.Between(saturday*86400, saturday*86400+40000)}, 1},
		{scan.Condition{Column: scan.ServiceDate, In: scan.SetOf(saturday + 1)}, 0},
	} {
		var w work
		query := rowsOf(scan.ODCounts, c.condition)
		if w.divide(s, query); len(w.shares) != c.want {
			t.Errorf("%v reaches %d segments, want %d", c.condition, len(w.shares), c.want)
		}
		if operations := s.Explain(query); (len(operations) > 0) != (c.want > 0) || !slices.IsSorted(operations) {
			t.Errorf("%v is explained as %v", c.condition, operations)
		}
	}
}

func TestAScanStopsWhenAsked(t *testing.T) {
	_, _, s := smallSnapshot(t, Options{SegmentDays: 1})
	batches := 0
	check(t, s.Scan(t.Context(), rowsOf(scan.StopBoardings), nil, func(*scan.Batch) bool { batches++; return false }))
	if batches != 1 {
		t.Errorf("emit was called %d times", batches)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	grouped := &scan.Query{Table: scan.TripLegs, Where: []scan.Box{{}}, Grouped: true, Measures: []scan.Measure{{}}}
	err := s.Scan(ctx, grouped, nil, func(*scan.Batch) bool { batches++; return true })
	if !errors.Is(err, context.Canceled) || batches != 1 {
		t.Errorf("a cancelled scan gave %d batches and error %v", batches-1, err)
	}
}

func TestAPanicOfTheConsumerIsNotTakenForDamage(t *testing.T) {
	_, _, s := smallSnapshot(t, Options{})
	defer func() {
		if got := recover(); got != "mine" {
			t.Errorf("recovered %v", got)
		}
	}()
	t.Error("Scan returned", s.Scan(t.Context(), rowsOf(scan.TripLegs), nil, func(*scan.Batch) bool { panic("mine") }))
}

func TestMemoComputesOnceAndMayNest(t *testing.T) {
	_, _, s := smallSnapshot(t, Options{})
	calls := 0
	inner := func() any { calls++; return 20 }
	outer := func() any { calls++; return s.Memo("inner", inner).(int) + 1 }
	if first, second := s.Memo("outer", outer), s.Memo("outer", outer); first != 21 || second != 21 || calls != 2 {
		t.Errorf("got %v and %v in %d calls", first, second, calls)
	}
}

// The segment's own scan does next to nothing here, so this shows what the snapshot adds to a point query.
func BenchmarkPointQuery(b *testing.B) {
	_, _, s := smallSnapshot(b, Options{SegmentDays: 1})
	query := &scan.Query{
		Table: scan.ODCounts, Grouped: true, Measures: []scan.Measure{{Function: scan.Sum, Column: scan.Passengers}},
		Where: []scan.Box{{
			{Column: scan.Stop, In: scan.SetOf(0)}, {Column: scan.AlightingStop, In: scan.SetOf(3)},
			{Column: scan.ServiceDate, In: scan.SetOf(int64(s.Dates()[0]))},
		}},
	}
	b.ReportAllocs()
	for b.Loop() {
		check(b, s.Scan(b.Context(), query, nil, func(*scan.Batch) bool { return true }))
	}
}
