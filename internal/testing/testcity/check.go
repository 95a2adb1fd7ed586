package testcity

import (
	"slices"
	"testing"

	"ridewire/internal/transit"
)

// Check fails the test if a city breaks a rule of package transit.
func Check(t testing.TB, schedule *transit.Schedule, days []*transit.Day) {
	t.Helper()
	for _, run := range schedule.Runs {
		stops, profile := len(schedule.Lines[run.Line].Stops), schedule.Profiles[run.Profile]
		if stops < 2 || len(profile.Arrivals) != stops || len(profile.Departures) != stops || profile.Departures[0] != 0 {
			t.Fatalf("run %v of %d stops has profile %v", run, stops, profile)
		}
		if run.Start+min(slices.Min(profile.Arrivals), slices.Min(profile.Departures)) < 0 {
			t.Fatalf("run %v calls before its date begins", run)
		}
	}
	for i, day := range days {
		if i > 0 && day.Date <= days[i-1].Date {
			t.Fatalf("%s follows %s", day.Date, days[i-1].Date)
		}
		checkDay(t, schedule, day)
	}
}

func checkDay(t testing.TB, schedule *transit.Schedule, day *transit.Day) {
	t.Helper()
	sorted := slices.Clone(day.Journeys)
	sortJourneys(schedule, sorted)
	if !slices.Equal(sorted, day.Journeys) {
		t.Fatalf("%s: journeys are out of order", day.Date)
	}
	stops := func(journey int32) int { return len(schedule.Lines[schedule.Runs[day.Journeys[journey]].Line].Stops) }
	for _, leg := range day.Legs {
		if leg.Boarding >= leg.Alighting || int(leg.Alighting) >= stops(leg.Journey) {
			t.Fatalf("%s: leg %v is not on its line", day.Date, leg)
		}
	}
	previous := int64(-1)
	for _, count := range day.Counts {
		call := int64(count.Journey)*transit.MaxStopsPerLine + int64(count.Position)
		if call <= previous || int(count.Position) >= stops(count.Journey) || min(count.Boardings, count.Alightings) < 0 {
			t.Fatalf("%s: count %v is out of order or range", day.Date, count)
		}
		previous = call
	}
}
