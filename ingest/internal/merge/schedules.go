package merge

import (
	"fmt"
	"slices"

	"ridewire/internal/transit"
)

// combination is a schedule with all the runs of two. Those of the first keep their numbers.
type combination struct {
	schedule *transit.Schedule
	runs     []int32 // the number of each of the second's
}

// combination takes both schedules whole, so that every date of the two feeds can share the result.
func (m *Merger) combination(first, second *transit.Schedule) (*combination, error) {
	pair := [2]*transit.Schedule{first, second}
	if m.combined[pair] != nil {
		return m.combined[pair], nil
	}
	both := *first
	lines, err := both.Include(&second.Network, sameAcrossEditions)
	if err != nil {
		return nil, fmt.Errorf("%w, here and in the feed of the stored date; --gtfs NAME=FEED puts NAME: before a feed's ids", err)
	}
	c := &combination{schedule: &both}
	both.Profiles, both.Runs = slices.Concat(first.Profiles, second.Profiles), slices.Clone(first.Runs)
	known := map[runKey][]int32{}
	for run := range first.Runs {
		key := keyOf(first, int32(run))
		known[key] = append(known[key], int32(run))
	}
	for i, run := range second.Runs {
		twins, times := known[keyOf(second, int32(i))], second.Profiles[run.Profile]
		twin := slices.IndexFunc(twins, func(twin int32) bool { return first.Profiles[first.Runs[twin].Profile].Equal(times) })
		if twin >= 0 {
			c.runs = append(c.runs, twins[twin])
			continue
		}
		run.Line, run.Profile = lines[run.Line], run.Profile+int32(len(first.Profiles))
		c.runs, both.Runs = append(c.runs, int32(len(both.Runs))), append(both.Runs, run)
	}
	if m.combined == nil {
		m.combined = map[[2]*transit.Schedule]*combination{}
	}
	m.combined[pair] = c
	return c, nil
}

// sameAcrossEditions allows for a stop that was moved or renamed and a route that was renamed, but not for another
// operator's use of the same id.
var sameAcrossEditions = transit.Sameness{
	Stops: func(a, b transit.Stop) bool { return a.Name == b.Name || !(a.MetersTo(b) > 500) },
	Routes: func(a, b transit.Route) bool {
		return a.AgencyID == b.AgencyID || a.ShortName == b.ShortName && a.LongName == b.LongName
	},
}
