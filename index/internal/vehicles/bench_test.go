package vehicles

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"ridewire/index/internal/network"
	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/scan"
	"ridewire/internal/simulate"
	"ridewire/internal/transit"
)

// month is a month of the Madrid-sized city, or with -short of the town.
var month = sync.OnceValues(func() (*transit.Schedule, []*transit.Day) {
	city, period := simulate.Metropolis, simulate.Period{First: simulate.March2025, Days: 31, Trips: 10_000_000, Seed: 1}
	if testing.Short() {
		city, period.Trips = func(uint64) *simulate.City { return simulate.Town() }, 5_000
	}
	c := city(1)
	return c.Schedule, slices.Collect(c.Days(period))
})

func monthNetwork(b *testing.B) *network.Built {
	schedule, days := month()
	compiled, err := network.Compile(schedule)
	if err != nil {
		b.Fatal(err)
	}
	net, err := compiled.Build(days)
	if err != nil {
		b.Fatal(err)
	}
	return net
}

type window struct {
	line          int
	rows, columns network.Span
}

// paperWindows draws the paper's queries: one stop over a day, one whole journey, and a window.
func paperWindows(net *network.Network, query string) []window {
	random := rand.New(rand.NewPCG(1, 1))
	within := func(start, end int) network.Span {
		a, b := start+random.IntN(end-start), start+random.IntN(end-start)
		return network.Span{Start: min(a, b), End: max(a, b) + 1}
	}
	var windows []window
	for len(windows) < 20_000 {
		line, day := random.IntN(net.LineCount()), random.IntN(net.DayCount())
		rows := network.Span{Start: int(net.FirstRows(line)[day]), End: int(net.FirstRows(line)[day+1])}
		if rows.Len() == 0 {
			continue
		}
		w := window{line, within(rows.Start, rows.End), within(0, len(net.Stops(line)))}
		switch query {
		case "JkS1":
			w.rows, w.columns.End = rows, w.columns.Start+1
		case "J1Sall":
			w.rows.End, w.columns = w.rows.Start+1, network.Span{End: len(net.Stops(line))}
		}
		windows = append(windows, w)
	}
	return windows
}

// BenchmarkPaperAcumM times one countRange on the boardings, finding the line's matrix included.
func BenchmarkPaperAcumM(b *testing.B) {
	net := monthNetwork(b)
	_, days := month()
	for i, name := range []string{"default", "plain", "differential"} {
		sections, err := buildMatrices(net, days, forms[i])
		if err != nil {
			b.Fatal(err)
		}
		find := finderOf(append(sections, Section{SectionRollUps, rollUpBytes(nil)}))
		x, err := Open(net.Network, find)
		if err != nil {
			b.Fatal(err)
		}
		size := float64(len(find(SectionBoardings)) + len(find(SectionAlightings)))
		for _, query := range []string{"JkS1", "J1Sall", "JkSk"} {
			b.Run(fmt.Sprintf("form=%s/%s", name, query), func(b *testing.B) {
				windows := paperWindows(x.net, query)
				for i := 0; b.Loop(); i++ {
					w := &windows[i%len(windows)]
					m := x.boardings.Matrix(w.line, x.net.RowCount(w.line), len(x.net.Stops(w.line)))
					m.CountRange(w.rows.Start, w.rows.End, w.columns.Start, w.columns.End)
				}
				b.ReportMetric(size, "bytes")
				b.ReportMetric(size*8/2/float64(x.calls), "bits/cell")
			})
		}
	}
}

// BenchmarkBuild times the network, the matrices and the roll-ups, and reports their sizes.
func BenchmarkBuild(b *testing.B) {
	schedule, days := month()
	for _, days := range [][]*transit.Day{days, days[2:3]} {
		b.Run(fmt.Sprintf("days=%d", len(days)), func(b *testing.B) {
			var s *segment
			for b.Loop() {
				s = mustBuild(b, schedule, days, Options{Form: acumm.Sliced})
			}
			for _, section := range append(s.sections, Section{"schedule", s.net.Bytes()}, Section{"calendar", s.net.CalendarBytes()}) {
				b.ReportMetric(float64(len(section.Data))/1e6, section.Name+"-MB")
			}
		})
	}
}

type namedQuery struct {
	name  string
	query *scan.Query
}

func dashboardQueries(x *Index) []namedQuery {
	first := int64(simulate.March2025)
	line := x.net.LineCount() / 2
	stop, route := int64(x.net.Stops(line)[3]), int64(x.net.Route(line))
	var (
		weekdays, week, oneDay = scan.Condition{Column: scan.ServiceDate, In: weekdaysFrom(first)}, between(scan.ServiceDate, first+9, first+15), between(scan.ServiceDate, first+9, first+9)
		oneLine, oneRoute      = between(scan.Line, int64(line), int64(line)), between(scan.Route, route, route)
		oneStop, zone, peak    = between(scan.Stop, stop, stop), between(scan.Stop, 0, int64(x.net.StopCount()/10)), between(scan.DepartureHour, 7, 9)
		since                  = between(scan.DepartureTime, (first+9)*secondsPerDay+45_001, math.MaxInt64)
		quarters               = []scan.Key{{Column: scan.DepartureTime, Bucket: quarterHour}}
	)
	boarded := func(keys []scan.Key, conditions ...scan.Condition) *scan.Query {
		return grouped(scan.StopBoardings, where(conditions...), keys, sumBoardings)
	}
	peakLoad := func(keys []scan.Key, conditions ...scan.Condition) *scan.Query {
		return grouped(scan.JourneyLoad, where(conditions...), keys, maxLoad)
	}
	byRoute, byDay, byStop, byHour := keysOf(scan.Route), keysOf(scan.ServiceDate), keysOf(scan.Stop), keysOf(scan.DepartureHour)
	return []namedQuery{
		{"window", boarded(nil, oneLine, between(scan.StopPosition, 3, 12), between(scan.ServiceDate, first+2, first+27))},
		{"stop-on-a-day", boarded(nil, oneStop, oneDay)},
		{"by-route", boarded(byRoute)},
		{"by-route/week", boarded(byRoute, week)},
		{"by-route/week-peak", boarded(byRoute, week, peak)},
		{"by-route/zone", boarded(byRoute, zone)},
		{"by-route/since", boarded(byRoute, since)},
		{"by-day", boarded(byDay)},
		{"by-day/route", boarded(byDay, oneRoute)},
		{"by-day/stop", boarded(byDay, oneStop)},
		{"by-day/zone", boarded(byDay, zone)},
		{"by-stop", boarded(byStop)},
		{"by-stop/day", boarded(byStop, oneDay)},
		{"by-stop/week", boarded(byStop, week)},
		{"by-stop/weekday-peak", boarded(byStop, weekdays, peak)},
		{"by-stop/week-peak", boarded(byStop, week, peak)},
		{"by-hour/weekdays", boarded(byHour, weekdays)},
		{"by-hour/route-weekdays", boarded(byHour, oneRoute, weekdays)},
		{"by-hour/stop-week", boarded(byHour, oneStop, week)},
		{"by-hour/zone-week", boarded(byHour, zone, week)},
		{"by-quarter", boarded(quarters)},
		{"by-quarter/route", boarded(quarters, oneRoute)},
		{"by-minute", boarded([]scan.Key{{Column: scan.DepartureTime, Bucket: 60}})},
		{"busiest-journeys", top(10, boarded(journeyKeys))},
		{"profile", grouped(scan.JourneyLoad, where(oneLine), keysOf(scan.StopPosition, scan.NextStop), sumLoad, rowCount, maxLoad)},
		{"profile/week-peak", grouped(scan.JourneyLoad, where(oneLine, week, peak), keysOf(scan.StopPosition), sumLoad, rowCount, maxLoad)},
		{"peak-load/by-route", peakLoad(byRoute)},
		{"peak-load/by-route-week-peak", peakLoad(byRoute, week, peak)},
		{"peak-load/by-slot-week", peakLoad(keysOf(scan.Line, scan.StopPosition), week)},
		{"fullest", top(10, peakLoad(journeyKeys))},
		{"fullest/week-peak", top(10, peakLoad(journeyKeys, week, peak))},
		{"fullest/route", top(10, peakLoad(journeyKeys, oneRoute))},
		{"fullest/since", top(10, peakLoad(journeyKeys, since))},
		{"fullest/zone", top(10, peakLoad(journeyKeys, zone))},
		{"load-histogram", grouped(scan.JourneyLoad, where(), keysOf(scan.Load), rowCount)},
		{"load-histogram/by-hour", grouped(scan.JourneyLoad, where(), keysOf(scan.Load, scan.DepartureHour), rowCount)},
		{"load-above-5/by-stop", grouped(scan.JourneyLoad, where(between(scan.Load, 6, math.MaxInt64)), byStop, rowCount)},
		{"distinct/journey-no", grouped(scan.StopBoardings, where(), keysOf(scan.JourneyNo))},
		{"distinct/trip", grouped(scan.StopBoardings, where(), keysOf(scan.GTFSTrip))},
		{"distinct/next-stop", grouped(scan.JourneyLoad, where(), keysOf(scan.NextStop))},
		{"distinct/departure", grouped(scan.StopBoardings, where(), keysOf(scan.DepartureTime))},
		{"rows/day", &scan.Query{Table: scan.StopBoardings, Where: where(oneDay), Keys: keysOf(
			scan.ServiceDate, scan.Route, scan.Direction, scan.Line, scan.JourneyNo, scan.GTFSTrip,
			scan.StopPosition, scan.Stop, scan.DepartureTime, scan.DepartureHour, scan.Boardings, scan.Alightings)}},
	}
}

// BenchmarkScan times a segment's part of typical queries, up to the rows that it hands to the sink.
func BenchmarkScan(b *testing.B) {
	schedule, days := month()
	x := mustBuild(b, schedule, days, Options{}).Index
	for _, q := range dashboardQueries(x) {
		b.Run(q.name, func(b *testing.B) {
			var rows atomic.Int64
			newSink := func() Sink {
				return sinkFunc(func(batch *scan.Batch) bool { return rows.Add(int64(batch.Len)) > 0 })
			}
			for b.Loop() {
				if err := x.Scan(context.Background(), q.query, nil, newSink); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(rows.Load())/float64(b.N), "rows/op")
		})
	}
}
