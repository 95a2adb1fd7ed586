package index

import (
	"math/rand/v2"
	"slices"
	"testing"

	"ridewire/index/internal/scantest"
	"ridewire/internal/scan"
	"ridewire/internal/simulate"
)

const topDays = 4

func busyTown(t *testing.T, segmentDays int) *Snapshot {
	city, dir := simulate.Town(), t.TempDir()
	days := slices.Collect(city.Days(simulate.Period{First: simulate.March2025 + 2, Days: topDays, Trips: 200_000, Seed: 1}))
	model{}.build(t, dir, Options{SegmentDays: segmentDays}, city.Schedule, days...)
	_, snapshot := openSnapshot(t, dir)
	return snapshot
}

func topPairs(n int) *scan.Query {
	return &scan.Query{
		Table: scan.ODCounts, Where: []scan.Box{{}}, Keys: []scan.Key{{Column: scan.Stop}, {Column: scan.AlightingStop}},
		Grouped: true, Measures: []scan.Measure{{Function: scan.Sum, Column: scan.Passengers}}, Top: &scan.Top{N: n},
	}
}

func randomTopPairs(random *rand.Rand, stops int) *scan.Query {
	q, first := topPairs(scantest.Pick(random, 1, 5, 20, 500)), int64(simulate.March2025)+2+random.Int64N(topDays)
	q.Table = scantest.Pick(random, scan.ODCounts, scan.ODCounts, scan.TransferCounts)
	box := slices.DeleteFunc(scan.Box{
		{Column: scan.ServiceDate, In: scan.Between(first, first+random.Int64N(topDays))},
		{Column: scan.Stop, In: scan.Between(0, random.Int64N(int64(stops)))},
		{Column: scantest.Pick(random, scan.AlightingStop, scan.Line, scan.JourneyNo), In: scan.Between(3, 60)},
	}, func(scan.Condition) bool { return random.IntN(3) > 0 })
	inHours := func(first, last int64) scan.Box {
		return append(slices.Clip(box), scan.Condition{Column: scan.DepartureHour, In: scan.Between(first, last)})
	}
	q.Where = scantest.Pick(random, []scan.Box{box}, []scan.Box{box}, []scan.Box{inHours(6, 18)}, []scan.Box{inHours(0, 11), inHours(13, 23)})
	if random.IntN(4) == 0 {
		q.Keys = append(q.Keys, scan.Key{Column: scantest.Pick(random, scan.ServiceDate, scan.Line)})
	}
	q.Measures = append(q.Measures, scan.Measure{Function: scan.Count}, scan.Measure{Function: scan.Max, Column: scan.Passengers})
	q.Top.Measure = scantest.Pick(random, 0, 0, 0, 1, 2)
	return q
}

func TestNarrowingToTheBusiestPairsKeepsTheTop(t *testing.T) {
	random, narrowed, refused := rand.New(rand.NewPCG(1, 2)), 0, 0
	for _, segmentDays := range []int{topDays, 3, 1} {
		s := busyTown(t, segmentDays)
		topOf := func(query, asked *scan.Query) [][]int64 {
			var result scantest.Result
			check(t, s.Scan(t.Context(), query, nil, result.Add))
			return result.Finish(asked)
		}
		for range 60 {
			q := randomTopPairs(random, len(s.Network().Stops))
			all, few := *q, s.narrowedToTop(t.Context(), q, 1000, new(scan.Stats))
			all.Top = nil
			if few == q {
				refused++
				continue
			}
			narrowed++
			if got, want := topOf(few, q), topOf(&all, q); !scantest.Equal(got, want) {
				t.Fatalf("%+v, top %v, in segments of %d days:\ngot  %v\nwant %v", q, q.Top, segmentDays, got, want)
			}
		}
	}
	if narrowed < 40 || refused == 0 {
		t.Errorf("%d queries were narrowed and %d were not", narrowed, refused)
	}
}

func TestTheBusiestPairsOfSomeHoursComeFromRollUps(t *testing.T) {
	s, q := busyTown(t, 2), topPairs(2)
	q.Where[0] = scan.Box{{Column: scan.DepartureHour, In: scan.Between(6, 20)}}
	var stats scan.Stats
	check(t, s.Scan(t.Context(), q, &stats, new(scantest.Result).Add))
	if read := stats[scan.WaveletAccess].Load() + stats[scan.DecodedRead].Load(); read > 50_000 || !slices.Contains(s.Explain(q), scan.RollUpRead) {
		t.Errorf("%d rows were read, by %v", read, s.Explain(q))
	}
}
