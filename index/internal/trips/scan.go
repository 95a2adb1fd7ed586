package trips

import (
	"context"
	"math"
	"sync"

	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/parallel"
	"ridewire/internal/scan"
)

// Sink takes a result in local codes: rows, or parts of groups that it must merge. Add returns false to stop the scan.
type Sink = interface{ Add(*scan.Batch) bool }

// Scan runs a query, whose boxes are in local codes, on trip_legs, od_counts or transfer_counts. It asks, on the
// caller's goroutine, for a sink for each goroutine that it uses. An ungrouped query uses only the caller's, unless it
// is Concurrent.
func (x *Index) Scan(ctx context.Context, query *scan.Query, stats *scan.Stats, newSink func() Sink) error {
	s := idleScanners.Get().(*scanner)
	s.ctx, s.newSink = ctx, newSink
	for i := 0; i < len(query.Where) && s.running(); i++ {
		if q := x.newRequest(&s.scratch, query, query.Where[i]); q != nil {
			s.answer(q)
		}
	}
	s.release(stats)
	return ctx.Err()
}

type scanner struct {
	ctx       context.Context
	newSink   func() Sink
	workers   []*worker
	scratch   scratch
	selection selection
}

// selection also has the slots that whole legs may board and alight at, as ttctr.SlotMarks gives them.
type selection struct {
	ttctr.Selection
	Boardings, Alightings []uint64
}

var idleScanners = sync.Pool{New: func() any { return new(scanner) }}

func (s *scanner) release(stats *scan.Stats) {
	for _, w := range s.workers {
		w.release(stats)
	}
	clear(s.workers)
	s.ctx, s.newSink, s.workers, s.scratch.request, s.selection = nil, nil, s.workers[:0], request{}, selection{}
	idleScanners.Put(s)
}

func (s *scanner) running() bool {
	for _, w := range s.workers {
		if w.refused {
			return false
		}
	}
	return s.ctx.Err() == nil
}

// prepareWorkers makes sure that there are so many workers, and gives them a request.
func (s *scanner) prepareWorkers(count int, q *request) {
	for len(s.workers) < count {
		w := idleWorkers.Get().(*worker)
		w.Reset(q.ttctr)
		w.ctx, w.sink, w.refused = s.ctx, s.newSink(), false
		s.workers = append(s.workers, w)
	}
	for _, w := range s.workers {
		w.request = q
	}
}

func (s *scanner) answer(q *request) {
	plan := q.plan()
	if parts := s.decodedParts(q, plan); parts != nil {
		s.readDecoded(q, parts)
		return
	}
	for i := range plan {
		s.run(q, &plan[i])
	}
}

func (s *scanner) run(q *request, a *access) {
	if !s.running() {
		return
	}
	s.prepareWorkers(1, q)
	first := s.workers[0]
	if a.method == readCube {
		first.Done[scan.RollUpRead] += int64(a.slice.Cells())
		a.cube.Read(a.slice, &first.Batch, first.deliver)
		return
	}
	rows := a.rows
	if a.searched != nil {
		rows = first.Search(a.searched, a.rows)
	} else if a.method != readLegs {
		// Each span is the rows of a pattern of one symbol, or of any of several adjacent ones.
		first.Done[scan.PatternSearch] += int64(len(rows))
	}
	s.selection = selection{Selection: ttctr.Selection{Days: q.days, Fields: q.fields(), Partners: q.marksOf(a.partners)}}
	if a.method == readLegs || a.method == readLegsAt {
		s.selection.Boardings, s.selection.Alightings = q.marksOf(&q.boarding), q.marksOf(&q.alighting)
	}
	if total, size := ttctr.Total(rows), q.taskSize(a); total > size {
		s.share(q, a, q.cut(rows, size, q.mergesRows()))
	} else if total > 0 {
		first.read(a, rows, &s.selection)
	}
}

// readsAll reports whether the consumer takes the whole result, in any order and from any number of goroutines.
func (q *request) readsAll() bool { return q.query.Grouped || q.query.Concurrent }

func (q *request) workersFor(cost float64, tasks int) int {
	if q.readsAll() && cost > q.costs.worthSharing {
		return min(parallel.MostWorkers(), tasks)
	}
	return 1
}

func (s *scanner) share(q *request, a *access, tasks [][]ttctr.Span) {
	workers := q.workersFor(a.cost, len(tasks))
	s.prepareWorkers(workers, q)
	stride := 1
	if !q.readsAll() {
		stride = scatteringStride(len(tasks))
	}
	parallel.Run(workers, len(tasks), func(worker, task int) bool {
		return s.workers[worker].read(a, tasks[task*stride%len(tasks)], &s.selection)
	})
}

// taskSize returns how many rows to read at a time.
func (q *request) taskSize(a *access) int {
	const mostRows = 1 << 17
	switch {
	case a.method == count && q.fields()&^ttctr.DayField == 0:
		return math.MaxInt32
	case a.method == count:
		return mostRows
	}
	size := float64(q.costs.taskSize)
	if !q.readsAll() {
		size /= 16 // so that the first rows come soon, and from many places
	}
	if a.method != step {
		size = min(size, mostRows/q.ttctr.CycleLength())
	}
	return max(1, int(min(size/q.dayShare, mostRows)))
}

// cut divides ascending rows into tasks of about a size. For merging, links that make one table row stay in one task.
func (q *request) cut(rows []ttctr.Span, size int, merges bool) (tasks [][]ttctr.Span) {
	pieces := make([]ttctr.Span, 0, len(rows)+ttctr.Total(rows)/size)
	// A task takes rows until it has no room, and then those before the limit.
	room, limit := size, 0
	for _, span := range rows {
		for span.Len() > 0 {
			if room <= 0 && span.Start >= limit {
				tasks, pieces, room = append(tasks, pieces), pieces[len(pieces):], size
			}
			if room > 0 {
				if limit = span.Start + room; merges && limit <= span.End {
					limit = q.ttctr.MergeEnd(limit-1, size)
				}
			}
			piece := ttctr.Span{Start: span.Start, End: min(limit, span.End)}
			pieces, room, span.Start = append(pieces, piece), room-piece.Len(), piece.End
		}
	}
	return append(tasks, pieces)
}

// scatteringStride returns a step that visits each of so many places once, spreading out evenly from the start.
func scatteringStride(places int) int {
	for stride := int(float64(places)/math.Phi) + 1; ; stride++ {
		a, b := stride, places
		for b != 0 {
			a, b = b, a%b
		}
		if a == 1 {
			return stride
		}
	}
}
