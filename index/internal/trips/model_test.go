package trips

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"ridewire/index/internal/network"
	"ridewire/index/internal/scantest"
	"ridewire/index/internal/trips/rollup"
	"ridewire/internal/scan"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

var tables = []scan.Table{scan.TripLegs, scan.ODCounts, scan.TransferCounts}

// everyRollUp gives even a tiny city all the cubes, and a list of pairs that leaves some out.
var everyRollUp = rollup.Budget{CellsPerLink: 1000, PairsPerLink: 0.1}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func buildNetwork(schedule *transit.Schedule, days []*transit.Day) *network.Built {
	return must(must(network.Compile(schedule)).Build(days))
}

func buildIndex(schedule *transit.Schedule, days []*transit.Day, options Options, budget rollup.Budget) *Index {
	built := buildNetwork(schedule, days)
	return must(Open(must(build(built, days, testcity.AttributeNames, options, budget)), built.Network))
}

func run(t testing.TB, x *Index, q *scan.Query, stats *scan.Stats) [][]int64 {
	t.Helper()
	var result scantest.Result
	if err := x.Scan(context.Background(), q, stats, func() Sink { return &result }); err != nil {
		t.Fatal(err)
	}
	return result.Finish(q)
}

// plainTables returns the reference tables, with trips numbered as the index numbers them.
func plainTables(t testing.TB, x *Index, schedule *transit.Schedule, days []*transit.Day) map[scan.Table]*scantest.Table {
	t.Helper()
	var tripIDs []string
	for trip := range x.network.TripCount() {
		tripIDs = append(tripIDs, x.network.TripID(trip))
	}
	plain := scantest.Tables(schedule, days, x.network.DecodeNetwork(), tripIDs)
	legs := plain[scan.TripLegs]
	want, got := tripsByLegs(legs.Answer(legs.Everything())), tripsByLegs(run(t, x, legs.Everything(), nil))
	numbers := map[int64]int64{}
	for trip, wanted := range want {
		if len(got[trip]) != len(wanted) {
			t.Fatalf("%d trips have the legs %s, want %d", len(got[trip]), trip, len(wanted))
		}
		for i, number := range wanted {
			numbers[number] = got[trip][i]
		}
	}
	for i := range legs.Rows {
		legs.Rows[i][scan.TripNo] = numbers[legs.Rows[i][scan.TripNo]]
	}
	return plain
}

// tripsByLegs lists the numbers of the trips with the same legs, from sorted rows that start with trip_no.
func tripsByLegs(rows [][]int64) map[string][]int64 {
	trips := map[string][]int64{}
	for len(rows) > 0 {
		number, legs := rows[0][0], []byte(nil)
		for ; len(rows) > 0 && rows[0][0] == number; rows = rows[1:] {
			legs = fmt.Append(legs, rows[0][1:])
		}
		trips[string(legs)] = append(trips[string(legs)], number)
	}
	return trips
}

func allOptions() (all []Options) {
	for _, psi := range []int{32, 128, 512} {
		for _, rrr := range []int{0, 32, 64, 128} {
			all = append(all, Options{psi, rrr})
		}
	}
	return all
}

func is(column scan.Column, values ...int64) scan.Condition {
	return scan.Condition{Column: column, In: scan.SetOf(values...)}
}

// sumBy returns the query for the passengers of a box, or for its legs, by some columns.
func sumBy(table scan.Table, box scan.Box, keys ...scan.Column) *scan.Query {
	q := &scan.Query{Table: table, Where: []scan.Box{slices.Clone(box)}, Grouped: true, Measures: []scan.Measure{{Function: scan.Sum, Column: scan.Passengers}}}
	if table == scan.TripLegs {
		q.Measures[0] = scan.Measure{Function: scan.Count}
	}
	for _, column := range keys {
		q.Keys = append(q.Keys, scan.Key{Column: column})
	}
	return q
}
