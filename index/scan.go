package index

import (
	"context"
	"slices"
	"sync"

	"ridewire/index/internal/collect"
	"ridewire/internal/scan"
)

// Scan hands a query's result to emit, in batches and on one goroutine at a time, until emit returns false.
// It adds the operations that it ran to stats, which may be nil.
func (s *Snapshot) Scan(ctx context.Context, query *scan.Query, stats *scan.Stats, emit func(*scan.Batch) bool) error {
	return s.ScanEach(ctx, query, stats, func() collect.Emit { return emit })
}

// ScanEach is Scan with an emit for each goroutine that hands on batches, which a Concurrent query lets run at once.
// It calls newEmit on the caller's goroutine.
func (s *Snapshot) ScanEach(ctx context.Context, query *scan.Query, stats *scan.Stats, newEmit func() func(*scan.Batch) bool) error {
	if s.closed {
		return errClosed
	}
	w := idleWork.Get().(*work)
	if stats == nil {
		stats = &w.unwanted
	}
	query = s.narrowedToTop(ctx, query, narrowedShare, stats)
	w.divide(s, query)
	collector := collect.New(query, newEmit)
	defer collector.Close()
	for i := 0; i < len(w.shares) && !collector.Stopped(); i++ {
		share := &w.shares[i]
		if err := share.Scan(ctx, &share.query, stats, &share.codes, collector); err != nil {
			return err
		}
	}
	w.release()
	if err := ctx.Err(); err != nil {
		return err
	}
	return collector.Finish()
}

// Explain returns the operations that Scan would use.
func (s *Snapshot) Explain(query *scan.Query) []scan.Operation {
	var w work
	var operations []scan.Operation
	narrowed := s.narrowedToTop(context.Background(), query, narrowedShare, &w.unwanted)
	if narrowed != query {
		operations = append(operations, scan.RollUpRead)
	}
	w.divide(s, narrowed)
	for _, share := range w.shares {
		operations = append(operations, share.Explain(&share.query)...)
	}
	slices.Sort(operations)
	return slices.Compact(operations)
}

// work is a query divided among the segments that may have rows for it.
type work struct {
	shares   []share
	boxes    []scan.Box // backs the shares' queries
	unwanted scan.Stats
}

// share is a query in the codes of one segment.
type share struct {
	*placed
	query scan.Query
}

var idleWork = sync.Pool{New: func() any { return new(work) }}

func (w *work) divide(s *Snapshot, query *scan.Query) {
	for i := range s.segments {
		p, start := &s.segments[i], len(w.boxes)
		for _, box := range query.Where {
			if !p.MayMatch(query.Table, box) {
				continue
			}
			if local, possible := p.codes.Local(box); possible {
				w.boxes = append(w.boxes, local)
			}
		}
		if len(w.boxes) > start {
			local := *query
			local.Where = slices.Clip(w.boxes[start:])
			w.shares = append(w.shares, share{p, local})
		}
	}
	if len(w.shares) > 1 && query.Top != nil && !topHoldsBySegment(query) {
		for i := range w.shares {
			w.shares[i].query.Top = nil
		}
	}
}

// topHoldsBySegment reports whether each segment's own top groups are enough to find those of the whole.
// They are if no group spans segments, or if a group's one measure is a maximum, which some one segment holds.
func topHoldsBySegment(query *scan.Query) bool {
	return len(query.Measures) == 1 && query.Measures[0].Function == scan.Max ||
		slices.ContainsFunc(query.Keys, func(key scan.Key) bool { return key.Column == scan.ServiceDate })
}

func (w *work) release() {
	clear(w.shares)
	clear(w.boxes)
	w.shares, w.boxes = w.shares[:0], w.boxes[:0]
	idleWork.Put(w)
}
