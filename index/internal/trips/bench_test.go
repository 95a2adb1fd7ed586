package trips

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"ridewire/index/internal/network"
	"ridewire/index/internal/scantest"
	"ridewire/index/internal/succinct/pack"
	"ridewire/index/internal/trips/rollup"
	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/scan"
	"ridewire/internal/simulate"
	"ridewire/internal/transit"
)

// workload is a month of a city as large as Madrid, or a small one under -short.
type workload struct {
	built *network.Built
	days  []*transit.Day
}

var month = sync.OnceValue(func() workload {
	city, period := simulate.Town(), simulate.Period{First: simulate.March2025, Days: 3, Trips: 5000, Seed: 1}
	if !testing.Short() {
		city, period.Days, period.Trips = simulate.Metropolis(1), 31, 10_000_000
	}
	days := slices.Collect(city.Days(period))
	return workload{buildNetwork(city.Schedule, days), days}
})

// example is the conditions that one real trip meets.
type example struct{ from, to, firstLine, lastLine, route, day, week scan.Condition }

// examples are drawn from the trips, as the paper's patterns are, so busy stops come up most.
var examples = sync.OnceValue(func() []example {
	w, random := month(), rand.New(rand.NewPCG(1, 1))
	all := make([]example, 10_000)
	for i := range all {
		day := random.IntN(len(w.days))
		date, legs := int64(w.days[day].Date), w.days[day].Trip(random.IntN(len(w.days[day].TripEnds)))
		first, last := legs[0], legs[len(legs)-1]
		firstLine, lastLine := int(w.built.Journeys[day][first.Journey].Line), int(w.built.Journeys[day][last.Journey].Line)
		all[i] = example{
			from: is(scan.Stop, int64(w.built.Stops(firstLine)[first.Boarding])), firstLine: is(scan.Line, int64(firstLine)),
			to: is(scan.AlightingStop, int64(w.built.Stops(lastLine)[last.Alighting])), lastLine: is(scan.AlightingLine, int64(lastLine)),
			route: is(scan.Route, int64(w.built.Route(firstLine))),
			day:   is(scan.ServiceDate, date), week: scan.Condition{Column: scan.ServiceDate, In: scan.Between(date-3, date+3)},
		}
	}
	return all
})

type benchmark struct {
	name  string
	query func(example) *scan.Query
}

func od(conditions ...scan.Condition) *scan.Query { return sumBy(scan.ODCounts, conditions) }

// measure times whole scans, planning included, into a sink that only counts what it is given.
func (m benchmark) measure(b *testing.B, x *Index) {
	var queries []*scan.Query
	for _, e := range examples() {
		queries = append(queries, m.query(e))
	}
	var mutex sync.Mutex
	parts := 0
	sink := sinkFunc(func(batch *scan.Batch) bool {
		mutex.Lock()
		defer mutex.Unlock()
		parts += batch.Len
		return true
	})
	for i := 0; b.Loop(); i++ {
		if err := x.Scan(context.Background(), queries[i%len(queries)], nil, func() Sink { return sink }); err != nil {
			b.Fatal(err)
		}
	}
	if parts == 0 {
		b.Fatal("no query found anything")
	}
}

var paperQueries = []benchmark{
	{"xy", func(e example) *scan.Query { return od(e.from, e.to) }},
	{"xyS", func(e example) *scan.Query { return od(e.from, e.to, e.firstLine) }},
	{"xyE", func(e example) *scan.Query { return od(e.from, e.to, e.lastLine) }},
	{"xySE", func(e example) *scan.Query { return od(e.from, e.to, e.firstLine, e.lastLine) }},
	{"xyT", func(e example) *scan.Query { return od(e.from, e.to, e.day) }},
	{"xyST", func(e example) *scan.Query { return od(e.from, e.to, e.firstLine, e.day) }},
	{"xyET", func(e example) *scan.Query { return od(e.from, e.to, e.lastLine, e.day) }},
	{"xySET", func(e example) *scan.Query { return od(e.from, e.to, e.firstLine, e.lastLine, e.day) }},
	{"JkS1", func(e example) *scan.Query { return sumBy(scan.TripLegs, scan.Box{e.from, e.firstLine, e.day}) }},
}

// BenchmarkPaperTTCTR gives the paper's tables of TTCTR's space and time. There are no roll-ups.
// wm-bytes is all that holds journeys: the wavelet matrix and the numbers beside it.
func BenchmarkPaperTTCTR(b *testing.B) {
	built := month().built
	draft := must(ttctr.Sort(built, month().days))
	for _, options := range allOptions() {
		bits := "plain"
		if options.RRRSampling > 0 {
			bits = fmt.Sprint("rrr", options.RRRSampling)
		}
		b.Run(fmt.Sprintf("psi=%d/bits=%s", options.PsiSampling, bits), func(b *testing.B) {
			var w pack.Writer
			draft.Write(&w, ttctr.Options(options))
			x := &Index{
				ttctr: ttctr.Read(pack.NewReader(w.Bytes()), built.Network), network: built.Network, costs: usualCosts,
				summaries: [...]*rollup.Summary{{}, {}},
			}
			sizes := x.ttctr.Sizes()
			for _, m := range paperQueries {
				b.Run(m.name, func(b *testing.B) {
					m.measure(b, x)
					b.ReportMetric(float64(sizes[0].Bytes+sizes[1].Bytes), "csa-bytes")
					b.ReportMetric(float64(sizes[2].Bytes+sizes[3].Bytes), "wm-bytes")
					b.ReportMetric(float64(w.Len()), "total-bytes")
				})
			}
		})
	}
}

func rowsOf(table scan.Table, box scan.Box, columns ...scan.Column) *scan.Query {
	t := scantest.Table{Table: table, Columns: append(columns, scan.ServiceDate, scan.Stop, scan.AlightingStop, scan.Line, scan.JourneyNo, scan.DepartureTime)}
	q := t.Everything()
	q.Where[0] = box
	return q
}

var reportQueries = []benchmark{
	{"destinations", func(e example) *scan.Query { return sumBy(scan.ODCounts, scan.Box{e.from}, scan.AlightingStop) }},
	{"origins", func(e example) *scan.Query { return sumBy(scan.ODCounts, scan.Box{e.to}, scan.Stop) }},
	{"stopByHour", func(e example) *scan.Query { return sumBy(scan.ODCounts, scan.Box{e.from, e.week}, scan.DepartureHour) }},
	{"routesInWeek", func(e example) *scan.Query { return sumBy(scan.ODCounts, scan.Box{e.week}, scan.Route) }},
	{"lineMatrix", func(example) *scan.Query { return sumBy(scan.ODCounts, nil, scan.Line, scan.AlightingLine) }},
	{"routeMatrixInWeek", func(e example) *scan.Query {
		return sumBy(scan.ODCounts, scan.Box{e.week}, scan.Route, scan.AlightingRoute)
	}},
	{"transfersAtStop", func(e example) *scan.Query {
		return sumBy(scan.TransferCounts, scan.Box{e.from}, scan.Line, scan.AlightingLine)
	}},
	{"rowsOfDay", func(e example) *scan.Query { return rowsOf(scan.ODCounts, scan.Box{e.day}, scan.Passengers) }},
	{"allRows", func(example) *scan.Query { return rowsOf(scan.ODCounts, nil, scan.Passengers) }},
	{"legsOfDay", func(e example) *scan.Query { return rowsOf(scan.TripLegs, scan.Box{e.day}, scan.TripNo) }},
	{"legsOfLine", func(e example) *scan.Query { return rowsOf(scan.TripLegs, scan.Box{e.firstLine}, scan.TripNo) }},
	{"allLegs", func(example) *scan.Query { return rowsOf(scan.TripLegs, nil, scan.TripNo) }},
}

func BenchmarkReports(b *testing.B) {
	x := must(Open(must(Build(month().built, month().days, nil, Options{})), month().built.Network))
	for _, m := range reportQueries {
		b.Run(m.name, func(b *testing.B) { m.measure(b, x) })
	}
}

func BenchmarkBuild(b *testing.B) {
	w, bytes := month(), 0
	for b.Loop() {
		bytes = len(must(Build(w.built, w.days, nil, Options{})).Trips)
	}
	b.ReportMetric(float64(bytes), "bytes")
}
