package index

import (
	"cmp"
	"context"
	"slices"

	"ridewire/index/internal/trips"
	"ridewire/internal/scan"
)

// A group that lies within one pair of stops has no more passengers, or rows, than the pair has in all, whatever the
// query's conditions and other keys are. The roll-ups list the busiest pairs and bound the rest. So a scan of the very
// busiest gives a value that the top groups must reach, and only the pairs with that many passengers need be read.

// Rough costs in nanoseconds, as trips.Index.Cost gives them.
const (
	pairCost, passengerCost = 5000, 20
	// narrowedShare is the part of a whole scan's cost that reading pair by pair, on one core, may take.
	narrowedShare = 1.0 / 8
)

// mayNarrowToTop reports whether a query asks for the top of groups that the pairs' passengers bound.
func mayNarrowToTop(query *scan.Query) bool {
	const pair scan.Columns = 1<<scan.Stop | 1<<scan.AlightingStop
	const mostBoxes = 16
	if query.Top == nil || query.Table == scan.TripLegs || query.KeyColumns()&pair != pair || len(query.Where) > mostBoxes {
		return false
	}
	measure := query.Measures[query.Top.Measure]
	return query.Top.N > 0 && (measure.Function == scan.Count || measure.Column == scan.Passengers)
}

// narrowedToTop returns a query with the same top that costs at most a share of the given one, or else that one. It
// leaves any damage that it meets for the scan to report.
func (s *Snapshot) narrowedToTop(ctx context.Context, query *scan.Query, share float64, stats *scan.Stats) *scan.Query {
	if !mayNarrowToTop(query) {
		return query
	}
	var w work
	w.divide(s, query)
	budget := 0.0
	for _, part := range w.shares {
		if part.ReadTrips(func(x *trips.Index) { budget += share * x.Cost(&part.query) }) != nil {
			return query
		}
	}
	least := int64(0)
	for limit := 2*query.Top.N + 8; float64(limit*pairCost) < budget; limit *= 4 {
		pairs, rest, err := w.busiestPairs(limit, stats)
		if err == nil && least == 0 {
			least, err = s.leastOfTop(ctx, query, pairs[:min(len(pairs), limit)], stats)
		}
		pairs = slices.DeleteFunc(pairs, func(p pairBound) bool { return p.most < least })
		switch {
		case err != nil || w.costOf(pairs) > budget:
			return query
		case rest < least:
			return withinPairs(query, pairs)
		case len(pairs) < limit: // the roll-ups list no more that could lower the bound on the rest
			return query
		}
	}
	return query
}

// A pairBound is a pair of stops, in the snapshot's codes, and a number of passengers that it does not exceed.
type pairBound struct {
	stops [2]int64
	most  int64
}

func (w *work) costOf(pairs []pairBound) (cost float64) {
	for _, pair := range pairs {
		cost += float64(int64(len(w.boxes))*pairCost + pair.most*passengerCost)
	}
	return cost
}

// busiestPairs takes up to limit pairs from each box of each segment. It returns them by descending bounds, and a bound
// on any other pair.
func (w *work) busiestPairs(limit int, stats *scan.Stats) (pairs []pairBound, rest int64, err error) {
	excess := map[[2]int64]int64{} // over the rest's bound
	for _, part := range w.shares {
		for _, box := range part.query.Where {
			var busiest trips.Busiest
			if err := part.ReadTrips(func(x *trips.Index) { busiest = x.BusiestPairs(&part.query, box, limit, stats) }); err != nil {
				return nil, 0, err
			}
			rest += int64(busiest.Rest)
			for _, pair := range busiest.Pairs {
				excess[[2]int64{part.codes.Stops.Global(pair.Boarding), part.codes.Stops.Global(pair.Alighting)}] += int64(pair.Passengers - busiest.Rest)
			}
		}
	}
	for stops, more := range excess {
		pairs = append(pairs, pairBound{stops, rest + more})
	}
	slices.SortFunc(pairs, func(a, b pairBound) int {
		return cmp.Or(cmp.Compare(b.most, a.most), slices.Compare(a.stops[:], b.stops[:]))
	})
	return pairs, rest, nil
}

// leastOfTop returns a value that each of a query's top groups reaches: the last of the top among some pairs.
func (s *Snapshot) leastOfTop(ctx context.Context, query *scan.Query, pairs []pairBound, stats *scan.Stats) (int64, error) {
	var values []int64
	probe := withinPairs(query, pairs)
	probe.Concurrent = false
	err := s.Scan(ctx, probe, stats, func(batch *scan.Batch) bool {
		values = append(values, batch.Columns[len(query.Keys)+query.Top.Measure][:batch.Len]...)
		return true
	})
	if len(values) < query.Top.N {
		return 1, err
	}
	slices.Sort(values)
	return values[len(values)-query.Top.N], err
}

// withinPairs returns a query for all the groups of some pairs.
func withinPairs(query *scan.Query, pairs []pairBound) *scan.Query {
	narrowed := *query
	narrowed.Where, narrowed.Top = nil, nil
	for _, box := range query.Where {
		boardings, _ := box.Allowed(scan.Stop)
		alightings, _ := box.Allowed(scan.AlightingStop)
		others := slices.Clip(slices.DeleteFunc(slices.Clone(box), func(c scan.Condition) bool { return c.Column == scan.Stop || c.Column == scan.AlightingStop }))
		for _, pair := range pairs {
			if boardings.Contains(pair.stops[0]) && alightings.Contains(pair.stops[1]) {
				narrowed.Where = append(narrowed.Where, append(others,
					scan.Condition{Column: scan.Stop, In: scan.SetOf(pair.stops[0])}, scan.Condition{Column: scan.AlightingStop, In: scan.SetOf(pair.stops[1])}))
			}
		}
	}
	return &narrowed
}
