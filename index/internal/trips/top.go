package trips

import (
	"ridewire/index/internal/trips/rollup"
	"ridewire/internal/scan"
)

// Busiest bounds, by pair of stops, the passengers within one box of od_counts or transfer_counts.
type Busiest struct {
	// Pairs have all their passengers on the box's days, whether or not those meet its other conditions.
	Pairs []rollup.Pair
	// Rest is a number of passengers that no other pair exceeds.
	Rest int
}

// BusiestPairs lists up to limit of the pairs that a box of a query allows, from the roll-ups.
func (x *Index) BusiestPairs(query *scan.Query, box scan.Box, limit int, stats *scan.Stats) Busiest {
	q := x.newRequest(new(scratch), query, box)
	if q == nil {
		return Busiest{}
	}
	boardings, _ := box.Allowed(scan.Stop)
	alightings, _ := box.Allowed(scan.AlightingStop)
	anywhere := !q.restricted.Meets(1<<scan.Stop | 1<<scan.AlightingStop)
	pairs, rest, read := q.summaries[linkOf(query.Table).Boarding].Pairs.Busiest(limit, q.daySpans, func(boarding, alighting int) bool {
		return anywhere || boardings.Contains(int64(boarding)) && alightings.Contains(int64(alighting))
	})
	stats[scan.RollUpRead].Add(int64(read))
	return Busiest{pairs, rest}
}

// Cost estimates the processor's time, in nanoseconds, for reading a query's rows from the index.
func (x *Index) Cost(query *scan.Query) (cost float64) {
	for _, box := range query.Where {
		if q := x.newRequest(new(scratch), query, box); q != nil {
			cost += costOf(q.plan())
		}
	}
	return cost
}
