package index

import (
	"ridewire/index/internal/segment"
	"ridewire/index/internal/trips"
	"ridewire/internal/scan"
)

// narrowToTop limits the shares of a query for the busiest pairs of stops to the pairs that can be among them.
// One segment does that for itself; several must compare their roll-ups first.
func (w *work) narrowToTop(query *scan.Query, stats *scan.Stats) {
	if len(w.shares) < 2 || !trips.AsksForBusiestPairs(query, query.Top) {
		return
	}
	segments, parts := make([]*segment.Segment, len(w.shares)), make([]trips.Part, len(w.shares))
	for i := range w.shares {
		share := &w.shares[i]
		segments[i], parts[i] = share.Segment, trips.Part{Query: &share.query, Stops: share.codes.Stops}
	}
	if segment.NarrowToTop(segments, parts, query.Top, stats) {
		for i, part := range parts {
			w.shares[i].query = *part.Query
		}
	}
}
