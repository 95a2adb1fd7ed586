package network

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"ridewire/index/internal/succinct/pack"
	"ridewire/internal/scan"
	"ridewire/internal/simulate"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

// build returns a network that has been through its bytes.
func build(t testing.TB, schedule *transit.Schedule, days []*transit.Day) *Built {
	t.Helper()
	compiled, err := Compile(schedule)
	if err != nil {
		t.Fatal(err)
	}
	built, err := compiled.Build(days)
	if err != nil {
		t.Fatal(err)
	}
	opened, err := OpenSchedule(built.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	if built.Network, err = Open(opened, built.CalendarBytes()); err != nil {
		t.Fatal(err)
	}
	if err := built.Verify(); err != nil {
		t.Fatal(err)
	}
	return built
}

// call is a call's columns, worked out from the plain schedule.
type call struct {
	Journey
	position int
	values   [scan.ColumnCount]int64
}

func plainCalls(schedule *transit.Schedule, days []*transit.Day, built *Built) []call {
	ids := map[scan.Coding][]string{}
	for _, stop := range schedule.Stops {
		ids[scan.StopID] = append(ids[scan.StopID], stop.ID)
	}
	for _, route := range schedule.Routes {
		ids[scan.RouteID] = append(ids[scan.RouteID], route.ID)
	}
	for _, line := range schedule.Lines {
		ids[scan.LineID] = append(ids[scan.LineID], line.ID)
	}
	for _, run := range schedule.Runs {
		ids[scan.GTFSTripID] = append(ids[scan.GTFSTripID], run.GTFSTripID)
	}
	for coding := range ids {
		slices.Sort(ids[coding])
		ids[coding] = slices.Compact(ids[coding])
	}
	code := func(coding scan.Coding, id string) int64 { return int64(slices.Index(ids[coding], id)) }
	var calls []call
	for d, day := range days {
		numbers := map[int32]int64{}
		for j, index := range day.Journeys {
			run := schedule.Runs[index]
			line, profile := schedule.Lines[run.Line], schedule.Profiles[run.Profile]
			numbers[run.Line]++
			for position, stop := range line.Stops {
				midnight, departure := int64(day.Date)*86400, int64(run.Start+profile.Departures[position])
				c := call{Journey: built.Journeys[d][j], position: position, values: [scan.ColumnCount]int64{
					scan.ServiceDate: int64(day.Date), scan.Route: code(scan.RouteID, schedule.Routes[line.Route].ID),
					scan.Direction: int64(line.Direction), scan.Line: code(scan.LineID, line.ID), scan.JourneyNo: numbers[run.Line],
					scan.GTFSTrip: code(scan.GTFSTripID, run.GTFSTripID), scan.StopPosition: int64(position + 1),
					scan.Stop: code(scan.StopID, schedule.Stops[stop].ID), scan.NextStop: scan.Null,
					scan.DepartureTime: midnight + departure, scan.DepartureHour: departure / 3600 % 24, scan.TimeOfDay: departure % 86400,
					scan.ArrivalTime: midnight + int64(run.Start+profile.Arrivals[position]),
				}}
				if line.Direction == transit.Absent {
					c.values[scan.Direction] = scan.Null
				}
				if position+1 < len(line.Stops) {
					c.values[scan.NextStop] = code(scan.StopID, schedule.Stops[line.Stops[position+1]].ID)
				}
				calls = append(calls, c)
			}
		}
	}
	return calls
}

func TestCallsMatchThePlainSchedule(t *testing.T) {
	schedule, days := testcity.Awkward(1)
	n := build(t, schedule, days)
	for _, c := range plainCalls(schedule, days, n) {
		line := int(c.Line)
		day, journeyNo, run := n.Locate(line, int(c.Row))
		departure, slot := n.Departure(run, c.position), n.FirstSlot(line)+c.position
		got := [scan.ColumnCount]int64{
			scan.ServiceDate: int64(n.Date(day)), scan.Route: int64(n.Route(line)), scan.Direction: n.Direction(line),
			scan.Line: int64(line), scan.JourneyNo: int64(journeyNo), scan.GTFSTrip: int64(n.Trip(run)),
			scan.StopPosition: int64(c.position + 1), scan.Stop: int64(n.SlotStop(slot)), scan.NextStop: c.values[scan.NextStop],
			scan.DepartureTime: n.Midnight(day) + departure, scan.DepartureHour: Hour(departure), scan.TimeOfDay: TimeOfDay(departure),
			scan.ArrivalTime: n.Midnight(day) + n.Arrival(run, c.position),
		}
		if got != c.values {
			t.Fatalf("call %v at %d is %v, want %v", c.Journey, c.position, got, c.values)
		}
		for column := range scan.NextStop {
			if value := got[column]; value != scan.Null && !(scan.Set{n.Bounds(column)}).Contains(value) {
				t.Fatalf("column %d has %d, outside %v", column, value, n.Bounds(column))
			}
		}
	}
}

// drawBox takes the ends of its ranges from beside real values, where mistakes are.
func drawBox(t *rapid.T, calls []call) scan.Box {
	var box scan.Box
	for _, column := range rapid.SliceOfNDistinct(rapid.IntRange(0, int(scan.NextStop)), 0, 4, rapid.ID).Draw(t, "columns") {
		end := rapid.Custom(func(t *rapid.T) int64 {
			return max(rapid.SampledFrom(calls).Draw(t, "call").values[column], scan.Null+1) + rapid.Int64Range(-1, 1).Draw(t, "step")
		})
		var set scan.Set
		for range rapid.IntRange(0, 4).Draw(t, "ranges") {
			a, b := end.Draw(t, "end"), end.Draw(t, "end")
			set = set.Union(scan.Between(min(a, b), max(a, b))).Union(scan.SetOf(end.Draw(t, "value")))
		}
		if rapid.Bool().Draw(t, "not") {
			set = set.Complement()
		}
		box = append(box, scan.Condition{Column: scan.Column(column), In: set})
	}
	return box
}

func TestFilterIsExact(t *testing.T) {
	schedule, days := testcity.Awkward(2)
	n := build(t, schedule, days)
	calls := plainCalls(schedule, days, n)
	rapid.Check(t, func(t *rapid.T) {
		box := drawBox(t, calls)
		f := n.NewFilter(box)
		found := map[[3]int]bool{}
		for _, line := range f.Lines() {
			for position := range n.Stops(int(line)) {
				for _, span := range f.Journeys(nil, int(line), position) {
					for row := span.Start; row < span.End; row++ {
						found[[3]int{int(line), row, position}] = f.AllowsPosition(int(line), position)
					}
				}
			}
		}
		checkDayMasks(t, n.Network, f)
		for _, c := range calls {
			want := !slices.ContainsFunc(box, func(condition scan.Condition) bool {
				value := c.values[condition.Column]
				return !condition.In.Contains(value) || condition.Column == scan.NextStop && value == scan.Null
			})
			line, row := int(c.Line), int(c.Row)
			alone := f.AllowsLine(line) && f.AllowsPosition(line, c.position)
			if inSpans := found[[3]int{line, row, c.position}]; inSpans != want || want && !alone {
				t.Fatalf("box %v, call %v: in the spans %t, line and position allowed %t, want %t", box, c, inSpans, alone, want)
			}
		}
	})
}

func TestManyScatteredStopsAreFound(t *testing.T) {
	schedule := simulate.Town().Schedule
	n := build(t, schedule, nil)
	odd := scan.Between(math.MinInt64, -1)
	for stop := int64(1); stop < 1000; stop += 2 {
		odd = odd.Append(scan.Range{First: stop, Last: stop})
	}
	f := n.NewFilter(scan.Box{{Column: scan.Stop, In: odd}, {Column: scan.StopPosition, In: scan.SetOf(2).Complement()}})
	for line := range n.LineCount() {
		var want []int32
		for position, stop := range n.Stops(line) {
			if stop%2 == 1 && position != 1 {
				want = append(want, int32(position))
			}
		}
		if got := f.Positions(nil, line, len(n.Stops(line))); !slices.Equal(got, want) {
			t.Errorf("line %d has odd stops at %v, want %v", line, got, want)
		}
	}
}

func checkDayMasks(t *rapid.T, n *Network, f *Filter) {
	for _, days := range f.Days() {
		for line := range n.LineCount() {
			day, first := days.End-1, int(n.FirstRows(line)[days.End-1])
			positions, journeys := []int32{0, int32(len(n.Stops(line)) / 2), int32(len(n.Stops(line)) - 1)}, len(n.Timetable(line, day))
			words := (journeys + 63) / 64
			masks := make([]uint64, words*len(positions))
			f.DayMasks(masks, line, day, positions)
			for i, position := range positions {
				spans := f.Journeys(nil, line, int(position))
				for k := range journeys {
					want := slices.ContainsFunc(spans, func(s Span) bool { return s.Start <= first+k && first+k < s.End })
					if got := masks[i*words+k/64]>>(k%64)&1 != 0; got != want {
						t.Fatalf("DayMasks says %t for line %d, row %d, position %d", got, line, first+k, position)
					}
				}
			}
		}
	}
}

func TestDecodingGivesTheSameBytesAgain(t *testing.T) {
	schedule, days := testcity.Awkward(3)
	first := build(t, schedule, days)
	var decoded []*DecodedDay
	var decodedDays []*transit.Day
	for day := range first.DayCount() {
		decoded = append(decoded, first.DecodeDay(day))
		decodedDays = append(decodedDays, decoded[day].Day)
	}
	decodedSchedule := first.Decode()
	testcity.Check(t, decodedSchedule, decodedDays)
	second := build(t, decodedSchedule, decodedDays)
	if !bytes.Equal(first.Bytes(), second.Bytes()) || !bytes.Equal(first.CalendarBytes(), second.CalendarBytes()) {
		t.Error("the rebuilt network has other bytes")
	}
	for day, d := range decoded {
		for i, journey := range second.Journeys[day] {
			if d.Journeys[i] != journey || d.Index(journey) != int32(i) {
				t.Fatalf("day %d: journey %v is at %d, but Index says %d and Journeys %v", day, journey, i, d.Index(journey), d.Journeys[i])
			}
		}
	}
}

func TestDaysWithTheSameRunsShareATimetable(t *testing.T) {
	schedule, days := testcity.Awkward(4)
	again := *days[0]
	again.Date++
	one, two := build(t, schedule, days[:1]), build(t, schedule, []*transit.Day{days[0], &again})
	if len(one.timetableRuns) != len(two.timetableRuns) {
		t.Errorf("one day lists %d runs, and the same day twice %d", len(one.timetableRuns), len(two.timetableRuns))
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*transit.Schedule, []*transit.Day){
		`stop id "7" is repeated`:  func(s *transit.Schedule, _ []*transit.Day) { s.Stops[1].ID = "7" },
		"has 1 stops":              func(s *transit.Schedule, _ []*transit.Day) { s.Lines[0].Stops = s.Lines[0].Stops[:1] },
		"has a route or a stop":    func(s *transit.Schedule, _ []*transit.Day) { s.Lines[0].Route = 99 },
		"departs before":           func(s *transit.Schedule, _ []*transit.Day) { s.Runs[0].Start = -1 },
		"a time for each stop":     func(s *transit.Schedule, _ []*transit.Day) { s.Profiles[s.Runs[0].Profile].Arrivals = nil },
		"repeated or out of order": func(_ *transit.Schedule, d []*transit.Day) { d[1].Date = d[0].Date },
		"are out of order":         func(_ *transit.Schedule, d []*transit.Day) { slices.Reverse(d[0].Journeys) },
		"has a journey that":       func(_ *transit.Schedule, d []*transit.Day) { d[0].Journeys[0] = -1 },
	} {
		schedule, days := testcity.Awkward(5)
		spoil(schedule, days)
		compiled, err := Compile(schedule)
		if err == nil {
			_, err = compiled.Build(days)
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestDamageIsFound(t *testing.T) {
	schedule, days := testcity.Awkward(6)
	n := build(t, schedule, days)
	if _, err := OpenSchedule(n.Bytes()[:400]); !errors.Is(err, pack.ErrMalformed) {
		t.Errorf("a short schedule gave %v", err)
	}
	if _, err := Open(n.Schedule, n.CalendarBytes()[:80]); !errors.Is(err, pack.ErrMalformed) {
		t.Errorf("a short calendar gave %v", err)
	}
	for i, array := range slices.Concat(n.arrays(), n.calendarArrays()) {
		if array == &n.routeTypes || array == &n.lineDirections {
			continue // any value is valid
		}
		last := &(*array)[len(*array)-1]
		*last -= 1 << 20
		if n.Verify() == nil {
			t.Errorf("Verify missed a change to array %d", i)
		}
		*last += 1 << 20
	}
}
