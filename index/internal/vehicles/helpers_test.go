package vehicles

import (
	"math/rand/v2"
	"slices"
	"testing"

	"ridewire/index/internal/network"
	"ridewire/index/internal/scantest"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

// segment is an index with the sections that it reads.
type segment struct {
	*Index
	sections []Section
}

func buildSegment(schedule *transit.Schedule, days []*transit.Day, options Options) (*segment, error) {
	compiled, err := network.Compile(schedule)
	if err != nil {
		return nil, err
	}
	net, err := compiled.Build(days)
	if err != nil {
		return nil, err
	}
	sections, err := Build(net, days, options)
	if err != nil {
		return nil, err
	}
	x, err := Open(net.Network, finderOf(sections))
	return &segment{x, sections}, err
}

func mustBuild(t testing.TB, schedule *transit.Schedule, days []*transit.Day, options Options) *segment {
	t.Helper()
	s, err := buildSegment(schedule, days, options)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// plainTables returns the reference for journeys, stop_boardings and journey_load, in local codes.
func plainTables(net *network.Network, schedule *transit.Schedule, days []*transit.Day) []*scantest.Table {
	var tripIDs []string
	for i := range net.TripCount() {
		tripIDs = append(tripIDs, net.TripID(i))
	}
	tables := scantest.Tables(schedule, days, net.DecodeNetwork(), tripIDs)
	return []*scantest.Table{tables[scan.Journeys], tables[scan.StopBoardings], tables[scan.JourneyLoad]}
}

func sinkOf(r *scantest.Result) func() Sink { return func() Sink { return r } }

func weekdaysFrom(first int64) (dates scan.Set) {
	for date := first; date < first+31; date++ {
		if dayType(transit.Date(date)) == 0 {
			dates = dates.Append(scan.Range{First: date, Last: date})
		}
	}
	return dates
}

// randomQuery often asks for what has ways of its own: weekdays, and groups that are journeys.
func randomQuery(random *rand.Rand, table *scantest.Table) *scan.Query {
	q := table.RandomQuery(random)
	if random.IntN(10) == 0 {
		q.Keys = slices.Concat(q.Keys[:min(len(q.Keys), 1)], journeyKeys)
	}
	if _, restricted := q.Where[0].Allowed(scan.ServiceDate); !restricted && random.IntN(8) == 0 {
		q.Where[0] = append(q.Where[0], scan.Condition{Column: scan.ServiceDate, In: weekdaysFrom(table.Rows[0][scan.ServiceDate] - 15)})
	}
	return q
}
