package gtfs

import (
	"cmp"
	"slices"

	"ridewire/internal/transit"
)

// orderCalls sorts a trip's calls, and keeps one of each that is repeated exactly.
func (r *reader) orderCalls(id string, t *template) {
	isInOrder := true
	for i := 1; i < len(t.calls) && isInOrder; i++ {
		isInOrder = t.calls[i-1].sequence < t.calls[i].sequence
	}
	if isInOrder {
		return
	}
	slices.SortStableFunc(t.calls, func(a, b call) int { return cmp.Compare(a.sequence, b.sequence) })
	kept, tied := t.calls[:0], 0 // kept[tied:] have one sequence
	for _, c := range t.calls {
		if len(kept) > 0 && kept[tied].sequence != c.sequence {
			tied = len(kept)
		}
		if !slices.Contains(kept[tied:], c) {
			kept = append(kept, c)
		}
	}
	if len(kept) < len(t.calls) {
		r.warnings.Count("trips with rows repeated in stop_times.txt, which were read once", id)
	}
	t.calls = kept
}

// mendTimes keeps a trip's times from running back.
func (r *reader) mendTimes(id string, calls []call) {
	var latest int32
	var wrapped, raised bool
	onward := func(time int32) int32 {
		if latest-time > transit.SecondsPerDay/2 {
			time, wrapped = time+transit.SecondsPerDay, true
		}
		latest, raised = max(latest, time), raised || time < latest
		return latest
	}
	for i := range calls {
		if c := &calls[i]; c.arrival != transit.Absent {
			c.arrival = onward(c.arrival)
			c.departure = onward(c.departure)
		}
	}
	if wrapped {
		r.warnings.Count("trips whose times start again at midnight, read as going on past 24:00", id)
	}
	if raised {
		r.warnings.Count("trips whose times run back, each such time raised to the one before", id)
	}
}

// fillTimes fills in blank times. It reports false if the calls have no time at all.
func fillTimes(calls []call) bool {
	fill := func(i int, time int32) { calls[i].arrival, calls[i].departure = time, time }
	before := -1
	for after := range calls {
		if calls[after].arrival == transit.Absent {
			continue
		}
		for i := before + 1; i < after; i++ {
			if before < 0 {
				fill(i, calls[after].arrival)
				continue
			}
			from, to := int64(calls[before].departure), int64(calls[after].arrival)
			fill(i, int32(from+(to-from)*int64(i-before)/int64(after-before)))
		}
		before = after
	}
	for i := before + 1; before >= 0 && i < len(calls); i++ {
		fill(i, calls[before].departure)
	}
	return before >= 0
}
