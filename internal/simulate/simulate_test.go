package simulate

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

func awkwardCity() (*City, Period) {
	schedule, days := testcity.Awkward(1)
	journeys := map[transit.Date][]int32{}
	for _, day := range days {
		journeys[day.Date] = day.Journeys
	}
	city := &City{Schedule: schedule, Journeys: func(date transit.Date) []int32 { return journeys[date] }}
	return city, Period{First: days[0].Date - 1, Days: 14, Trips: 5000, Seed: 1}
}

func TestRidersMakeOnlyPossibleTransfers(t *testing.T) {
	awkward, period := awkwardCity()
	for name, city := range map[string]*City{"awkward": awkward, "town": Town()} {
		days := slices.Collect(city.Days(period))
		testcity.Check(t, city.Schedule, days)
		trips, walks := 0, 0
		for _, day := range days {
			trips += len(day.TripEnds)
			for trip := range day.TripEnds {
				walks += checkTransfers(t, city.Schedule, day, day.Trip(trip))
			}
		}
		if trips != period.Trips || (name == "town" && walks == 0) {
			t.Errorf("%s: %d trips, %d walks", name, trips, walks)
		}
	}
}

func checkTransfers(t *testing.T, s *transit.Schedule, day *transit.Day, legs []transit.Leg) (walks int) {
	t.Helper()
	for i := 1; i < len(legs); i++ {
		before, after := legs[i-1], legs[i]
		from, to := s.Runs[day.Journeys[before.Journey]], s.Runs[day.Journeys[after.Journey]]
		off, on := s.Lines[from.Line].Stops[before.Alighting], s.Lines[to.Line].Stops[after.Boarding]
		times := s.Profiles[from.Profile]
		wait := to.Start + s.Profiles[to.Profile].Departures[after.Boarding] -
			from.Start - max(times.Arrivals[before.Alighting], times.Departures[before.Boarding])
		canWalk := off == on || distance(s.Stops[off], s.Stops[on]) <= 100
		if from.Line == to.Line || !canWalk || wait <= 0 || wait > 30*minute || before.Alighting-before.Boarding < 2 {
			t.Fatalf("%s: impossible transfer from %v to %v after %d s", day.Date, before, after, wait)
		}
		if off != on {
			walks++
		}
	}
	return walks
}

func TestTheSeedDecidesTheRiders(t *testing.T) {
	days := func(seed uint64) []*transit.Day {
		return slices.Collect(Town().Days(Period{First: March2025, Days: 3, Trips: 500, Seed: seed}))
	}
	if first := days(1); !reflect.DeepEqual(first, days(1)) || reflect.DeepEqual(first, days(2)) {
		t.Error("equal seeds must agree, and others differ")
	}
}

func TestChanceOfEndingGrowsWithEachStop(t *testing.T) {
	const stops, trips = 4000, 50_000
	times := make([]int32, stops)
	city := &City{
		Schedule: &transit.Schedule{
			Network:  transit.Network{Stops: make([]transit.Stop, 1), Lines: []transit.Line{{Stops: make([]int32, stops)}}},
			Profiles: []transit.Profile{{Arrivals: times, Departures: times}}, Runs: make([]transit.Run, 1),
		},
		Journeys: func(transit.Date) []int32 { return []int32{0} },
	}
	var ended [101]float64
	for day := range city.Days(Period{Days: 1, Trips: trips}) {
		for _, leg := range day.Legs {
			ended[leg.Alighting-leg.Boarding]++
		}
	}
	riding := float64(trips)
	for ridden := 1; ridden <= 15; ridden++ {
		if chance := ended[ridden] / riding; math.Abs(chance-0.01*float64(ridden)) > 0.007 {
			t.Errorf("%.3f end after stop %d", chance, ridden)
		}
		riding -= ended[ridden]
	}
}

func TestTownHasRushHoursOnWeekdaysOnly(t *testing.T) {
	town := Town()
	for day := range town.Days(Period{First: March2025 + 1, Days: 2, Trips: 10_000, Seed: 1}) {
		var boardings hourly
		for _, leg := range day.Legs {
			boardings[town.Schedule.Runs[day.Journeys[leg.Journey]].Start/hour]++
		}
		if hasRush := min(boardings[7], boardings[17]) > 2*boardings[11]; hasRush != (serviceOn(day.Date) == weekday) {
			t.Errorf("%s: boardings by hour are %v", day.Date, boardings)
		}
	}
}

func TestMetropolisIsAsLargeAsMadrid(t *testing.T) {
	city := Metropolis(1)
	journeys, calls := 0, 0
	for date := March2025; date < March2025+31; date++ {
		for _, run := range city.Journeys(date) {
			journeys++
			calls += len(city.stopsOf(city.Schedule.Runs[run]))
		}
	}
	days := slices.Collect(city.Days(Period{First: March2025 + 2, Days: 1, Trips: 20_000, Seed: 1}))
	testcity.Check(t, city.Schedule, days)
	for name, size := range map[string][2]int{
		"stops": {len(city.Schedule.Stops), 11_000}, "lines": {len(city.Schedule.Lines), 1048},
		"journeys": {journeys, 1_850_000}, "calls": {calls, 72_000_000}, "legs": {len(days[0].Legs), 31_400},
	} {
		if got, want := float64(size[0]), float64(size[1]); math.Abs(got/want-1) > 0.04 {
			t.Errorf("%.0f %s, want about %.0f", got, name, want)
		}
	}
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	name := filepath.Join(t.TempDir(), "new", LegsFile)
	for _, failure := range []error{nil, errors.New("interrupted")} {
		err := WriteFile(name, func(w io.Writer) error {
			_, err := io.WriteString(w, map[bool]string{true: "whole", false: "half"}[failure == nil])
			return errors.Join(err, failure)
		})
		contents, _ := os.ReadFile(name)
		files, _ := os.ReadDir(filepath.Dir(name))
		if !errors.Is(err, failure) || string(contents) != "whole" || len(files) != 1 {
			t.Errorf("got %v, %q and %d files", err, contents, len(files))
		}
	}
}
