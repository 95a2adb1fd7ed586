package trips

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"ridewire/index/internal/scantest"
	"ridewire/index/internal/trips/rollup"
	"ridewire/internal/scan"
	"ridewire/internal/simulate"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

var queryCount = flag.Int("queries", 80, "random queries for each table and setting")

// randomCosts make a tiny city take every way of reading that a large one would.
func randomCosts(random *rand.Rand) costs {
	cost := func() float64 { return math.Pow(10, 6*random.Float64()) }
	return costs{
		search: cost(), rangeCount: cost(), dayListed: cost(), dayTest: 1, nearStep: cost(), farStep: cost(), row: 1,
		decodedRow: scantest.Pick(random, 1e-9, 1e9, 1e9),
		cell:       scantest.Pick(random, 1e-9, 1e9), taskSize: scantest.Pick(random, 1, 17, 200, 4096),
	}
}

func TestRandomQueriesMatchTheReference(t *testing.T) {
	used := map[method]int{}
	for seed, options := range allOptions() {
		schedule, days := testcity.Awkward(uint64(seed))
		days = days[:[]int{5, 5, 4, 1, 5}[seed%5]]
		if seed%2 == 1 {
			testcity.AddAttributes(days, rand.New(rand.NewPCG(uint64(seed), 3)))
		}
		x, random := buildIndex(schedule, days, options, everyRollUp), rand.New(rand.NewPCG(uint64(seed), 7))
		plain := plainTables(t, x, schedule, days)
		for _, table := range tables {
			if x.RowCount(table) != int64(len(plain[table].Rows)) {
				t.Errorf("table %d has %d rows, want %d", table, x.RowCount(table), len(plain[table].Rows))
			}
			for range *queryCount {
				q := plain[table].RandomQuery(random)
				x.costs, q.Concurrent = randomCosts(random), random.IntN(2) == 0
				checkQuery(t, x, q, plain[table].Answer(q))
				if request := x.newRequest(new(scratch), q, q.Where[0]); request != nil {
					used[request.plan()[0].method]++
				}
			}
		}
	}
	if len(used) != int(readCube)+1 {
		t.Errorf("some methods were not tried: %v", used)
	}
}

func checkQuery(t *testing.T, x *Index, q *scan.Query, want [][]int64) {
	t.Helper()
	var stats scan.Stats
	if got := run(t, x, q, &stats); !scantest.Equal(got, want) {
		t.Fatalf("%+v with %+v:\ngot  %v\nwant %v", q, x.costs, got[:min(len(got), 20)], want[:min(len(want), 20)])
	}
	explained := x.Explain(q)
	for operation := range scan.OperationCount {
		if stats[operation].Load() > 0 && !slices.Contains(explained, operation) {
			t.Fatalf("%+v ran %v, but Explain gives %v", q, operation, explained)
		}
	}
}

func town(trips int) (*transit.Schedule, []*transit.Day) {
	city := simulate.Town()
	return city.Schedule, slices.Collect(city.Days(simulate.Period{First: simulate.March2025, Days: 7, Trips: trips, Seed: 1}))
}

func TestSelectiveQueriesDoLittleWork(t *testing.T) {
	schedule, days := town(60_000)
	testcity.AddAttributes(days, rand.New(rand.NewPCG(1, 1)))
	x := buildIndex(schedule, days, Options{}, rollup.DefaultBudget)
	from, to := is(scan.Stop, int64(x.network.Stops(0)[1])), is(scan.AlightingStop, int64(x.network.Stops(0)[4]))
	day := is(scan.ServiceDate, int64(days[3].Date))
	for name, test := range map[string]struct {
		query *scan.Query
		want  []scan.Operation
		most  int64
	}{
		"X to Y":            {sumBy(scan.ODCounts, scan.Box{from, to}), []scan.Operation{scan.PatternSearch}, 10},
		"X to Y on a day":   {sumBy(scan.ODCounts, scan.Box{from, to, day}), []scan.Operation{scan.PatternSearch, scan.WaveletRangeCount}, 20},
		"X to Y for a fare": {sumBy(scan.ODCounts, scan.Box{from, to, is(scan.Attribute(0), 2)}), []scan.Operation{scan.PatternSearch, scan.WaveletRangeCount}, 20},
		"by fare":           {sumBy(scan.ODCounts, nil, scan.Attribute(0)), []scan.Operation{scan.PatternSearch, scan.WaveletRangeCount}, 4},
		"boardings at X":    {sumBy(scan.TripLegs, scan.Box{from, day}), []scan.Operation{scan.PatternSearch, scan.WaveletRangeCount}, 4},
		"from X":            {sumBy(scan.ODCounts, scan.Box{from}, scan.AlightingStop, scan.Line), []scan.Operation{scan.PatternSearch, scan.PsiStep}, 3000},
		"by route on a day": {sumBy(scan.ODCounts, scan.Box{day}, scan.Route), []scan.Operation{scan.RollUpRead}, 100},
		"one trip":          {sumBy(scan.TripLegs, scan.Box{is(scan.TripNo, 777)}, scan.Stop), []scan.Operation{scan.PsiStep, scan.WaveletAccess}, 10},
	} {
		var stats scan.Stats
		rows, work := run(t, x, test.query, &stats), int64(0)
		for operation := range stats {
			work += stats[operation].Load()
		}
		if got := x.Explain(test.query); len(rows) == 0 || work == 0 || work > test.most || !slices.Equal(got, test.want) {
			t.Errorf("%s: %d rows by %d operations of %v", name, len(rows), work, got)
		}
	}
}

type sinkFunc func(*scan.Batch) bool

func (f sinkFunc) Add(batch *scan.Batch) bool { return f(batch) }

func TestRowsStreamFromManyPlacesAndStopWhenTold(t *testing.T) {
	schedule, days := town(200_000)
	x := buildIndex(schedule, days, Options{}, rollup.DefaultBudget)
	for _, table := range tables {
		q := &scan.Query{Table: table, Where: []scan.Box{{}}, Keys: []scan.Key{{Column: scan.Line}, {Column: scan.ServiceDate}}}
		var stats scan.Stats
		var first scantest.Result
		err := x.Scan(context.Background(), q, &stats, func() Sink {
			return sinkFunc(func(batch *scan.Batch) bool { return first.Add(batch) && len(first.Rows) < 10_000 })
		})
		if steps := stats[scan.PsiStep].Load(); err != nil || len(first.Rows) >= 10_000+scan.BatchSize || steps > 25_000 {
			t.Errorf("table %d: %d rows after %d steps, error %v", table, len(first.Rows), steps, err)
		}
		q.Grouped = true
		if met, all := len(first.Finish(q)), len(run(t, x, q, nil)); met < all*2/3 {
			t.Errorf("table %d: the first rows have %d of %d lines and dates", table, met, all)
		}
	}
}

func TestCancellingStopsAScan(t *testing.T) {
	schedule, days := town(100_000)
	x := buildIndex(schedule, days, Options{}, rollup.DefaultBudget)
	x.costs.taskSize = 256
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var stats scan.Stats
	err := x.Scan(ctx, sumBy(scan.ODCounts, nil, scan.JourneyNo), &stats, func() Sink {
		return sinkFunc(func(*scan.Batch) bool {
			cancel()
			return true
		})
	})
	if steps := stats[scan.PsiStep].Load(); !errors.Is(err, context.Canceled) || steps > 5000 {
		t.Errorf("error %v after %d steps", err, steps)
	}
}
