package testcity

import (
	"fmt"
	"slices"
	"testing"

	"ridewire/internal/transit"
)

func TestCitiesKeepTheRulesOfPackageTransit(t *testing.T) {
	schedule, days := Small()
	Check(t, schedule, days)
	for seed := range uint64(30) {
		schedule, days = Awkward(seed)
		Check(t, schedule, days)
	}
}

func TestAwkwardDependsOnlyOnItsSeed(t *testing.T) {
	describe := func(seed uint64) string {
		schedule, days := Awkward(seed)
		return fmt.Sprint(*schedule, *days[0], *days[2])
	}
	if first, again, other := describe(1), describe(1), describe(2); first != again || first == other {
		t.Errorf("same seed agrees: %t; another seed agrees: %t", first == again, first == other)
	}
}

func TestAwkwardHasBusyLinesAndEveryKindOfDate(t *testing.T) {
	schedule, days := Awkward(3)
	var kinds []string
	for _, day := range days {
		kinds = append(kinds, fmt.Sprint(len(day.Legs) > 0, len(day.Counts) > 0))
	}
	if want := []string{"true false", "false true", "true true", "true false", "true false"}; !slices.Equal(kinds, want) {
		t.Errorf("legs and counts by date: got %q, want %q", kinds, want)
	}
	journeys := make([]int, len(schedule.Lines))
	for _, run := range days[1].Journeys {
		journeys[schedule.Runs[run].Line]++
	}
	slices.Sort(journeys)
	if n := len(journeys); journeys[0] != 0 || journeys[n-2] <= 64 || journeys[n-1] <= 128 {
		t.Errorf("journeys by line: %v", journeys)
	}
	if !slices.ContainsFunc(days[1].Counts, func(c transit.Count) bool { return c.Load < 0 && c.Load != transit.Absent }) {
		t.Error("no negative load is reported")
	}
}
