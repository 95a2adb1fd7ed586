package index

import (
	"slices"
	"testing"

	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

// When the clocks go forward, a date's first journeys leave on the evening before. When they go back, times repeat.
func TestScansOfJourneysAroundAChangeOfTheClocks(t *testing.T) {
	for seed := range uint64(2) {
		schedule, days := testcity.Awkward(seed)
		for i := range schedule.Runs {
			run := &schedule.Runs[i]
			own := schedule.Profiles[run.Profile]
			shift := func(offsets []int32) []int32 {
				offsets = slices.Clone(offsets)
				for position, offset := range offsets {
					if time := run.Start + offset; time < 9*3600 && i%2 == 0 {
						offsets[position] = time%7200 - 3600 - run.Start
					} else if time >= 25*3600 {
						offsets[position] -= 3600
					}
				}
				return offsets
			}
			run.Profile = int32(len(schedule.Profiles))
			schedule.Profiles = append(schedule.Profiles, transit.Profile{Arrivals: shift(own.Arrivals), Departures: shift(own.Departures)})
		}
		dir, m := newDir(t), model{}
		m.build(t, dir, Options{}, schedule, days...)
		m.checkStore(t, dir, 300)
		check(t, Verify(t.Context(), dir, func(string) {}))
	}
}
