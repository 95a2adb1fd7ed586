package trips

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"ridewire/index/internal/scantest"
	"ridewire/index/internal/trips/rollup"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

func TestTopPairsAreExactOverAnySegments(t *testing.T) {
	schedule, days := town(6000)
	whole := buildIndex(schedule, days, Options{}, everyRollUp)
	plain, random := plainTables(t, whole, schedule, days), rand.New(rand.NewPCG(1, 2))
	narrowed, refused := 0, 0
	for _, segments := range [][][]*transit.Day{{days}, {days[:3], days[3:]}, {days[:1], days[1:6], days[6:]}} {
		var indexes []*Index
		for _, days := range segments {
			x := buildIndex(schedule, days, Options{}, rollup.Budget{CellsPerLink: 1, PairsPerLink: 0.1})
			x.costs.negligible = 0
			indexes = append(indexes, x)
		}
		for range 40 {
			q := randomTopPairs(random, days, whole.network.StopCount())
			got, wasNarrowed := runTop(t, indexes, q)
			if want := plain[q.Table].Answer(q); !scantest.Equal(got, want) {
				t.Fatalf("%+v over %d segments:\ngot  %v\nwant %v", q, len(segments), got, want)
			}
			if wasNarrowed {
				narrowed++
			} else {
				refused++
			}
		}
	}
	if narrowed < 20 || refused == 0 {
		t.Errorf("%d queries were narrowed and %d were not", narrowed, refused)
	}
}

func randomTopPairs(random *rand.Rand, days []*transit.Day, stops int) *scan.Query {
	first := int64(scantest.Pick(random, days...).Date)
	box := slices.DeleteFunc(scan.Box{
		{Column: scan.ServiceDate, In: scan.Between(first, first+random.Int64N(5))},
		{Column: scan.Stop, In: scan.Between(0, random.Int64N(int64(stops)))},
		{Column: scantest.Pick(random, scan.AlightingStop, scan.AlightingStop, scan.Line), In: scan.Between(3, 60)},
	}, func(scan.Condition) bool { return random.IntN(3) > 0 })
	q := sumBy(scantest.Pick(random, scan.ODCounts, scan.TransferCounts), box, scan.AlightingStop, scan.Stop)
	q.Measures, q.Top = append(q.Measures, scan.Measure{Function: scan.Count}), &scan.Top{N: scantest.Pick(random, 1, 5, 20, 500)}
	return q
}

func runTop(t *testing.T, indexes []*Index, q *scan.Query) (rows [][]int64, narrowed bool) {
	every := *q
	every.Top = nil
	var parts []Part
	for _, x := range indexes {
		// The common codes are not the segments' own.
		part := Part{Index: x, Query: &every}
		for stop := range x.network.StopCount() {
			part.Stops = append(part.Stops, int32(2*stop+5))
		}
		parts = append(parts, part)
	}
	narrowed = NarrowToTop(parts, q.Top, nil)
	var result scantest.Result
	for _, part := range parts {
		if err := part.Index.Scan(context.Background(), part.Query, nil, func() Sink { return &result }); err != nil {
			t.Fatal(err)
		}
	}
	return result.Finish(q), narrowed
}
