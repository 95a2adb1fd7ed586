package trips

import (
	"cmp"
	"slices"

	"ridewire/index/internal/trips/rollup"
	"ridewire/internal/scan"
)

// Part is one segment's share of a query that spans several.
type Part struct {
	Index *Index
	// Query is in the segment's codes.
	Query *scan.Query
	// Stops has the common code of each of the segment's stops, ascending. It is nil if they are the same.
	Stops []int32
}

// NarrowToTop prepares a query for the busiest pairs of stops. Where the roll-ups prove which few pairs can be in the
// top of all the parts together, it gives each part a query for only those, and reports that it did.
func NarrowToTop(parts []Part, top *scan.Top, stats *scan.Stats) bool {
	if len(parts) == 0 || !AsksForBusiestPairs(parts[0].Query, top) {
		return false
	}
	requests, cost := make([]*request, len(parts)), 0.0
	for i, part := range parts {
		if len(part.Query.Where) > 1 {
			return false
		}
		if len(part.Query.Where) == 1 {
			requests[i] = part.Index.newRequest(new(scratch), part.Query, part.Query.Where[0])
		}
		if q := requests[i]; q != nil {
			if len(q.residual) > 0 || q.restricted&(boardingColumns|alightingColumns)&^pairColumns != 0 {
				return false
			}
			cost += costOf(q.plan())
		}
	}
	// Each pair that is found takes searches of its own.
	if cost <= float64(top.N)*4*parts[0].Index.costs.negligible {
		return false
	}
	for limit := 2*top.N + 16; limit <= 1024*(top.N+16); limit *= 8 {
		if pairs, proven := findContenders(parts, requests, limit, top.N, stats); proven {
			for i := range parts {
				parts[i].narrow(pairs)
			}
			return true
		}
	}
	return false
}

const pairColumns scan.Columns = 1<<scan.Stop | 1<<scan.AlightingStop

// AsksForBusiestPairs reports whether a query with a top, which may be nil, is of the kind that NarrowToTop is for.
func AsksForBusiestPairs(query *scan.Query, top *scan.Top) bool {
	return top != nil && query.Table.HoldsTrips() && query.Table != scan.TripLegs && query.KeyColumns() == pairColumns && top.N > 0 && top.N <= 1<<16 &&
		query.Measures[top.Measure] == scan.Measure{Function: scan.Sum, Column: scan.Passengers}
}

// contender is a pair in common codes, with its passengers in the parts that list it.
type contender struct {
	rollup.Pair
	restMet int // the sum of those parts' bounds on the pairs that they do not list
}

// findContenders takes up to limit pairs from each part, and returns those that can be among the n busiest in all.
// It reports whether no other pair can be.
func findContenders(parts []Part, requests []*request, limit, n int, stats *scan.Stats) ([]contender, bool) {
	var contenders []contender
	places, rests := map[[2]int]int{}, 0
	for i, q := range requests {
		if q == nil {
			continue
		}
		pairs, rest := q.busiestPairs(limit, stats)
		rests += rest
		for _, pair := range pairs {
			stops := [2]int{parts[i].common(pair.Boarding), parts[i].common(pair.Alighting)}
			place, met := places[stops]
			if !met {
				place, places[stops] = len(contenders), len(contenders)
				contenders = append(contenders, contender{Pair: rollup.Pair{Boarding: stops[0], Alighting: stops[1]}})
			}
			contenders[place].Passengers += pair.Passengers
			contenders[place].restMet += rest
		}
	}
	slices.SortFunc(contenders, func(a, b contender) int { return cmp.Compare(b.Passengers, a.Passengers) })
	least := 1 // that a pair needs to be in the top
	if len(contenders) >= n {
		least = contenders[n-1].Passengers
	}
	return slices.DeleteFunc(contenders, func(c contender) bool { return c.Passengers+rests-c.restMet < least }), rests < least
}

func (q *request) busiestPairs(limit int, stats *scan.Stats) (pairs []rollup.Pair, rest int) {
	boardings, _ := q.box.Allowed(scan.Stop)
	alightings, _ := q.box.Allowed(scan.AlightingStop)
	pairs, rest, read := q.summaries[linkOf(q.query.Table).Boarding].Pairs.Busiest(limit, q.daySpans, func(boarding, alighting int) bool {
		return q.restricted&pairColumns == 0 || boardings.Contains(int64(boarding)) && alightings.Contains(int64(alighting))
	})
	if stats != nil {
		stats[scan.RollUpRead].Add(int64(read))
	}
	return pairs, rest
}

func (p *Part) common(stop int) int {
	if p.Stops == nil {
		return stop
	}
	return int(p.Stops[stop])
}

// own returns the segment's code for a common one, and whether it has that stop.
func (p *Part) own(stop int) (int, bool) {
	if p.Stops == nil {
		return stop, true
	}
	return slices.BinarySearch(p.Stops, int32(stop))
}

// narrow replaces the part's query with one that has a box for each pair.
func (p *Part) narrow(pairs []contender) {
	narrowed := *p.Query
	narrowed.Where, narrowed.Top = nil, nil
	for _, box := range p.Query.Where {
		dates := slices.Clip(slices.DeleteFunc(slices.Clone(box), func(c scan.Condition) bool { return pairColumns.Has(c.Column) }))
		for _, pair := range pairs {
			boarding, hasBoarding := p.own(pair.Boarding)
			if alighting, hasAlighting := p.own(pair.Alighting); hasBoarding && hasAlighting {
				narrowed.Where = append(narrowed.Where, append(dates,
					scan.Condition{Column: scan.Stop, In: scan.SetOf(int64(boarding))},
					scan.Condition{Column: scan.AlightingStop, In: scan.SetOf(int64(alighting))}))
			}
		}
	}
	p.Query = &narrowed
}

// narrowed returns a query that is quicker and has the same top, if there is one.
func (x *Index) narrowed(query *scan.Query, stats *scan.Stats) *scan.Query {
	if query.Top == nil {
		return query
	}
	parts := []Part{{Index: x, Query: query}}
	NarrowToTop(parts, query.Top, stats)
	return parts[0].Query
}
