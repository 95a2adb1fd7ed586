package vehicles

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"ridewire/index/internal/scantest"
	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/scan"
	"ridewire/internal/simulate"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

var queryCount = flag.Int("queries", 200, "random queries for each city")

var forms = []acumm.Form{acumm.Sliced, acumm.Plain, acumm.Differential}

// tamed returns the awkward city without its huge counts, which rule out roll-ups by value.
func tamed(seed uint64) (*transit.Schedule, []*transit.Day) {
	schedule, days := testcity.Awkward(seed)
	for _, day := range days {
		for i := range day.Counts {
			count := &day.Counts[i]
			count.Boardings, count.Alightings, count.Load = count.Boardings%7, count.Alightings%7, min(count.Load, 60)
		}
	}
	return schedule, days
}

// repeated returns eight dates on which two timetables alternate, the last of them with counts.
func repeated(days []*transit.Day) (week []*transit.Day) {
	for i, source := range []int{0, 3, 0, 0, 3, 0, 3, 1} {
		day := *days[source]
		day.Date, day.Legs, day.TripEnds = days[0].Date+transit.Date(i), day.Legs[:len(day.Legs)/(i+1)], nil
		for leg := range day.Legs {
			day.TripEnds = append(day.TripEnds, uint32(leg+1))
		}
		week = append(week, &day)
	}
	return week
}

// scanAsIfLarge runs a query as it would be run on far more data: by a method no cheaper than the one given, unless
// a roll-up answers it, and on several goroutines.
func scanAsIfLarge(x *Index, q *scan.Query, best method, used map[method]int) [][]int64 {
	var r scantest.Result
	s := &scanner{Index: x, ctx: context.Background(), shape: shapeOf(q), newSink: sinkOf(&r)}
	for _, box := range q.Where {
		for _, p := range x.plans(s.shape, box) {
			if p.method != byRollUp && !p.GroupsAreJourneys() {
				p.method = min(p.method, best)
			}
			if p.cost = math.Inf(1); q.Grouped && best == byRollUp {
				x.chooseRollUp(p, 1)
			}
			p.cost = 1e9
			used[p.method]++
			s.run(p)
		}
	}
	s.finish()
	return r.Finish(q)
}

func run(t testing.TB, x *Index, q *scan.Query, stats *scan.Stats) [][]int64 {
	t.Helper()
	var r scantest.Result
	if err := x.Scan(context.Background(), q, stats, sinkOf(&r)); err != nil {
		t.Fatal(err)
	}
	return r.Finish(q)
}

func TestRandomQueriesMatchTheReference(t *testing.T) {
	used := map[method]int{}
	for seed, city := range []func(uint64) (*transit.Schedule, []*transit.Day){testcity.Awkward, tamed, tamed} {
		schedule, days := city(uint64(seed))
		if seed == 2 {
			days = repeated(days)
		}
		var indexes []*Index
		for _, form := range forms {
			indexes = append(indexes, mustBuild(t, schedule, days, Options{Form: form, EveryRollUp: form == acumm.Sliced}).Index)
		}
		tables, random := plainTables(indexes[0].net, schedule, days), rand.New(rand.NewPCG(uint64(seed), 0))
		for range *queryCount {
			table := scantest.Pick(random, tables[0], tables[1], tables[1], tables[2], tables[2])
			q := randomQuery(random, table)
			want := table.Answer(q)
			check := func(how any, got [][]int64) {
				if !scantest.Equal(got, want) {
					t.Fatalf("city %d, %v: %+v, top %v\ngot %d rows %v\nwant %d rows %v",
						seed, how, q, q.Top, len(got), got[:min(len(got), 20)], len(want), want[:min(len(want), 20)])
				}
			}
			for _, x := range indexes {
				check(x.Form(), run(t, x, q, nil))
			}
			// Leaving out some roll-ups gives the others a turn.
			some := *indexes[0]
			some.rollUps = slices.DeleteFunc(slices.Clone(some.rollUps), func(*rollUp) bool { return random.IntN(3) == 0 })
			for _, best := range []method{scantest.Pick(random, byRows, byCells, byMasks), byRanges, byRollUp} {
				check(best, scanAsIfLarge(&some, q, best, used))
			}
		}
	}
	for m := byRows; m <= byRollUp; m++ {
		if used[m] < 20 {
			t.Errorf("method %d was tried only %d times", m, used[m])
		}
	}
}

// On more data, scans choose roll-ups, goroutines and the search for the top by themselves.
func TestQueriesOnATown(t *testing.T) {
	city := simulate.Town()
	days := slices.Collect(city.Days(simulate.Period{First: simulate.March2025 + 7, Days: 5, Trips: 20_000, Seed: 2}))
	x := mustBuild(t, city.Schedule, days, Options{}).Index
	tables, random := plainTables(x.net, city.Schedule, days), rand.New(rand.NewPCG(1, 2))
	for _, q := range dashboardQueries(x) {
		if !scantest.Equal(run(t, x, q.query, nil), tables[q.query.Table-scan.Journeys].Answer(q.query)) {
			t.Errorf("%s differs from the reference", q.name)
		}
	}
	for range *queryCount / 5 {
		table := scantest.Pick(random, tables...)
		if q := randomQuery(random, table); !scantest.Equal(run(t, x, q, nil), table.Answer(q)) {
			t.Fatalf("%+v, top %v differs from the reference", q, q.Top)
		}
	}
}

var town = sync.OnceValues(func() (*segment, error) {
	city := simulate.Town()
	days := slices.Collect(city.Days(simulate.Period{First: simulate.March2025, Days: 31, Trips: 40_000, Seed: 1}))
	return buildSegment(city.Schedule, days, Options{})
})

func townIndex(t *testing.T) *Index {
	t.Helper()
	s, err := town()
	if err != nil {
		t.Fatal(err)
	}
	return s.Index
}

func keysOf(columns ...scan.Column) []scan.Key {
	var keys []scan.Key
	for _, column := range columns {
		keys = append(keys, scan.Key{Column: column})
	}
	return keys
}

func where(conditions ...scan.Condition) []scan.Box { return []scan.Box{conditions} }

func between(column scan.Column, first, last int64) scan.Condition {
	return scan.Condition{Column: column, In: scan.Between(first, last)}
}

func grouped(table scan.Table, boxes []scan.Box, keys []scan.Key, measures ...scan.Measure) *scan.Query {
	return &scan.Query{Table: table, Where: boxes, Keys: keys, Measures: measures, Grouped: true}
}

func top(n int, q *scan.Query) *scan.Query {
	q.Top = &scan.Top{N: n}
	return q
}

var (
	rowCount     = scan.Measure{Function: scan.Count}
	sumBoardings = scan.Measure{Function: scan.Sum, Column: scan.Boardings}
	sumLoad      = scan.Measure{Function: scan.Sum, Column: scan.Load}
	maxLoad      = scan.Measure{Function: scan.Max, Column: scan.Load}
	journeyKeys  = keysOf(scan.Line, scan.ServiceDate, scan.JourneyNo)
)

func TestScansUseWhatExplainNames(t *testing.T) {
	x := townIndex(t)
	blocks := x.RowCount(scan.JourneyLoad) / acumm.BlockRows
	for name, test := range map[string]struct {
		query     *scan.Query
		operation scan.Operation
		most      int64
	}{
		"a window": {
			grouped(scan.StopBoardings, where(between(scan.Line, 1, 1), between(scan.StopPosition, 2, 5)), nil, sumBoardings), scan.CountRange, 1,
		},
		"by hour":          {grouped(scan.StopBoardings, where(), keysOf(scan.DepartureHour), sumBoardings), scan.RollUpRead, blocks},
		"fullest journeys": {top(1, grouped(scan.JourneyLoad, where(), journeyKeys, maxLoad)), scan.BlockRead, blocks / 4},
		"crowded hops":     {grouped(scan.JourneyLoad, where(between(scan.Load, x.Bounds(scan.Load).Last, 1e9)), journeyKeys), scan.BlockRead, blocks / 4},
		"trips":            {grouped(scan.StopBoardings, where(), keysOf(scan.GTFSTrip)), scan.ScheduleRead, int64(x.net.LineCount())},
	} {
		var stats scan.Stats
		run(t, x, test.query, &stats)
		var counted []scan.Operation
		for operation := range scan.OperationCount {
			if stats[operation].Load() > 0 {
				counted = append(counted, operation)
			}
		}
		if explained := x.Explain(test.query); !slices.Equal(explained, counted) {
			t.Errorf("%s: Explain names %v, but the scan counted %v", name, explained, counted)
		}
		if count := stats[test.operation].Load(); count < 1 || count > test.most {
			t.Errorf("%s: %d of %s, want from 1 to %d", name, count, test.operation, test.most)
		}
	}
}

func TestFirstRowsAreASampleAndNoneRepeats(t *testing.T) {
	x := townIndex(t)
	for _, boxes := range [][]scan.Box{where(), where(between(scan.DepartureHour, 7, 12))} {
		q := &scan.Query{Table: scan.StopBoardings, Where: boxes, Keys: keysOf(scan.Line, scan.ServiceDate, scan.JourneyNo, scan.StopPosition)}
		var r scantest.Result
		if err := x.Scan(context.Background(), q, nil, sinkOf(&r)); err != nil {
			t.Fatal(err)
		}
		lines, dates, calls := map[int64]bool{}, map[int64]bool{}, map[[4]int64]bool{}
		for i, row := range r.Rows {
			if calls[[4]int64(row)] = true; i < sampleRows {
				lines[row[0]], dates[row[1]] = true, true
			}
		}
		wantLines := len(run(t, x, grouped(q.Table, boxes, keysOf(scan.Line)), nil))
		if len(lines) != wantLines || len(dates) != 31 {
			t.Errorf("the sample has %d of %d lines and %d of 31 dates", len(lines), wantLines, len(dates))
		}
		if want := int(run(t, x, grouped(q.Table, boxes, nil, rowCount), nil)[0][0]); len(r.Rows) != want || len(calls) != want {
			t.Errorf("got %d rows, %d of them distinct, want %d", len(r.Rows), len(calls), want)
		}
	}
}

type sinkFunc func(*scan.Batch) bool

func (f sinkFunc) Add(batch *scan.Batch) bool { return f(batch) }

func TestScansStopWhenTold(t *testing.T) {
	x := townIndex(t)
	q := &scan.Query{Table: scan.JourneyLoad, Where: where(), Keys: keysOf(scan.Load)}
	for _, want := range []error{nil, context.Canceled} {
		ctx, cancel := context.WithCancel(context.Background())
		var stats scan.Stats
		batches := 0
		err := x.Scan(ctx, q, &stats, func() Sink {
			return sinkFunc(func(*scan.Batch) bool {
				if batches++; want != nil {
					cancel()
				}
				return want != nil
			})
		})
		cancel()
		if read := stats[scan.BlockRead].Load(); !errors.Is(err, want) || batches != 1 || read > 2*scan.BatchSize {
			t.Errorf("got %v after %d batches and %d blocks, want %v after one batch", err, batches, read, want)
		}
	}
}

func TestAWorkersPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if problem := recover(); problem != "broken sink" {
			t.Errorf("recovered %v", problem)
		}
	}()
	q := grouped(scan.JourneyLoad, where(), keysOf(scan.Line, scan.DepartureTime), maxLoad)
	t.Error(townIndex(t).Scan(context.Background(), q, nil, func() Sink {
		return sinkFunc(func(*scan.Batch) bool { panic("broken sink") })
	}))
}
