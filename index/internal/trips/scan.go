package trips

import (
	"context"
	"math"
	"sync"

	"ridewire/index/internal/parallel"
	"ridewire/index/internal/ttctr"
	"ridewire/internal/scan"
)

// Sink takes a result in local codes: rows, or parts of groups that it must merge. Add returns false to stop the scan.
type Sink = interface{ Add(*scan.Batch) bool }

// Scan runs a query, whose boxes are in local codes, on trip_legs, od_counts or transfer_counts. It asks, on the
// caller's goroutine, for a sink for each goroutine that it uses. An ungrouped query uses only the caller's.
func (x *Index) Scan(ctx context.Context, query *scan.Query, stats *scan.Stats, newSink func() Sink) error {
	s := &scanner{ctx: ctx, newSink: newSink}
	query = x.narrowed(query, stats)
	for i := 0; i < len(query.Where) && s.running(); i++ {
		if q := x.newRequest(query, query.Where[i]); q != nil {
			for _, a := range q.plan() {
				s.run(q, &a)
			}
		}
	}
	for _, w := range s.workers {
		w.release(stats)
	}
	return ctx.Err()
}

type scanner struct {
	ctx     context.Context
	newSink func() Sink
	workers []*worker
}

func (s *scanner) running() bool {
	for _, w := range s.workers {
		if w.refused {
			return false
		}
	}
	return s.ctx.Err() == nil
}

// hire makes sure that there are so many workers, and gives them a request.
func (s *scanner) hire(count int, q *request) {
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

func (s *scanner) run(q *request, a *access) {
	if !s.running() {
		return
	}
	s.hire(1, q)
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
	selection := &ttctr.Selection{Days: q.days, Fields: q.fields()}
	if a.partners != nil && a.partners.restricted {
		selection.Partners = q.ttctr.SlotMarks(a.partners.slots)
	}
	tasks, workers := q.cut(rows, q.taskSize(a)), 1
	if q.query.Grouped && a.cost > q.costs.worthSharing {
		workers = min(parallel.MostWorkers(), len(tasks))
	}
	s.hire(workers, q)
	stride := 1
	if !q.query.Grouped {
		stride = scatteringStride(len(tasks))
	}
	parallel.Run(workers, len(tasks), func(worker, task int) bool {
		return s.workers[worker].read(a, tasks[task*stride%len(tasks)], selection)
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
	if !q.query.Grouped {
		size /= 16 // so that the first rows come soon, and from many places
	}
	if a.method != step {
		size = min(size, mostRows/q.ttctr.CycleLength())
	}
	return max(1, int(min(size/q.dayShare, mostRows)))
}

// cut divides ascending rows into tasks of about a size. Links that make one table row stay in one task.
func (q *request) cut(rows []ttctr.Span, size int) (tasks [][]ttctr.Span) {
	total := ttctr.Total(rows)
	if total == 0 {
		return nil
	}
	if total <= size {
		return [][]ttctr.Span{rows}
	}
	pieces := make([]ttctr.Span, 0, len(rows)+total/size)
	// A task takes rows until it has no room, and then those before the limit.
	room, limit, merges := size, 0, q.mergesRows()
	for _, span := range rows {
		for span.Len() > 0 {
			if room <= 0 && span.Start >= limit {
				tasks, pieces, room = append(tasks, pieces), pieces[len(pieces):], size
			}
			if room > 0 {
				if limit = span.Start + room; merges && limit <= span.End {
					limit = q.ttctr.TwinsEnd(limit - 1)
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

// worker is one goroutine's share of a scan. Its buffers are reused by later scans.
type worker struct {
	ttctr.Reader
	ctx     context.Context
	request *request
	sink    Sink
	refused bool // by the sink

	kept    []int32
	values  []int64
	columns [][]int64
	out     scan.Batch
}

var idleWorkers = sync.Pool{New: func() any { return new(worker) }}

func (w *worker) release(stats *scan.Stats) {
	for operation, count := range w.Done {
		if count > 0 && stats != nil {
			stats[operation].Add(count)
		}
	}
	// An idle worker must not point into a segment, which may be unmapped.
	w.Reset(nil)
	w.ctx, w.request, w.sink = nil, nil, nil
	idleWorkers.Put(w)
}

// read does one task, and reports whether to go on.
func (w *worker) read(a *access, rows []ttctr.Span, selection *ttctr.Selection) bool {
	q := w.request
	switch a.method {
	case count:
		w.Count(a.role, rows, selection)
	case step:
		w.Step(a.role, rows, selection)
	case walk:
		w.Walk(links[a.role], rows, selection)
	case readLegs:
		w.ReadLegs(rows, q.days)
	case readLegsAt:
		w.ReadLegsAt(a.role, rows, q.days)
	}
	if a.method == readLegs || a.method == readLegsAt {
		for _, condition := range q.box {
			if (boardingColumns | alightingColumns).has(condition.Column) {
				w.keepIf(condition)
			}
		}
	}
	for _, condition := range q.residual {
		if condition.Column != scan.Passengers {
			w.keepIf(condition)
		}
	}
	if q.mergesRows() {
		w.Merge()
	}
	return w.finish(scan.Passengers)
}

func (w *worker) keepIf(condition scan.Condition) {
	fillColumn(ttctr.Resize(&w.values, w.Len), condition.Column, w.request.network, &w.Reader)
	w.kept = indexesIn(w.kept, w.values, condition.In)
	w.Keep(w.kept)
}

// deliver hands on a batch of a cube's totals.
func (w *worker) deliver() bool { return w.finish(scan.DepartureTime) }

// finish checks the residual condition on one last column, hands on the batch, and reports whether to go on.
func (w *worker) finish(last scan.Column) bool {
	q := w.request
	for _, condition := range q.residual {
		if condition.Column == last {
			w.keepIf(condition)
		}
	}
	w.fillResult()
	columns := ttctr.Resize(&w.out.Columns, len(w.columns))
	for start := 0; start < w.Len && !w.refused && w.ctx.Err() == nil; start += scan.BatchSize {
		w.out.Len = min(scan.BatchSize, w.Len-start)
		for i := range columns {
			columns[i] = w.columns[i][start : start+w.out.Len]
		}
		w.refused = !w.sink.Add(&w.out)
	}
	return !w.refused && w.ctx.Err() == nil
}

func (w *worker) fillResult() {
	q := w.request
	keys, measures := q.query.Keys, q.query.Measures
	ttctr.Resize(&w.columns, len(keys)+len(measures))
	for i, key := range keys {
		values := ttctr.Resize(&w.columns[i], w.Len)
		fillColumn(values, key.Column, q.network, &w.Reader)
		for k := 0; key.Bucket > 1 && k < len(values); k++ {
			values[k] -= (values[k]%key.Bucket + key.Bucket) % key.Bucket
		}
	}
	for i, measure := range measures {
		switch values := ttctr.Resize(&w.columns[len(keys)+i], w.Len); {
		case measure.Function != scan.Count:
			fillColumn(values, measure.Column, q.network, &w.Reader)
		case q.countsRows:
			fillCounts(values, w.Rows)
		default:
			fillCounts(values, w.Passengers)
		}
	}
}
