package trips

import (
	"context"
	"sync"

	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/scan"
)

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
func (w *worker) read(a *access, rows []ttctr.Span, selection *selection) bool {
	q := w.request
	switch a.method {
	case count:
		w.Count(a.role, rows, &selection.Selection)
	case step:
		w.Step(a.role, rows, &selection.Selection)
	case walk:
		w.Walk(links[a.role], rows, &selection.Selection)
	case readLegs:
		w.ReadLegs(rows, q.days, selection.Fields)
	case readLegsAt:
		w.ReadLegsAt(a.role, rows, q.days, selection.Fields)
	}
	if a.method == readLegs || a.method == readLegsAt {
		w.keepAt(selection.Boardings, &w.Boarding)
		w.keepAt(selection.Alightings, &w.Alighting)
	}
	for _, condition := range q.residual {
		if condition.Column != scan.Passengers {
			w.keepIf(condition)
		}
	}
	if q.mergesRows() {
		w.Merge()
	} else if (a.method == step || a.method == walk) && selection.Fields&(ttctr.DayField|ttctr.AttributeFields) == 0 {
		w.Collapse()
	}
	return w.finish(1 << scan.Passengers)
}

func (w *worker) keepIf(condition test) {
	fillColumn(ttctr.Resize(&w.values, w.Len), condition.Column, w.request.network, &w.Reader)
	w.kept = condition.passing(w.kept, w.values)
	w.Keep(w.kept)
}

// keepAt keeps the legs with one end at some slots. Nil marks allow all.
func (w *worker) keepAt(marks []uint64, slots *[]int32) {
	if marks == nil {
		return
	}
	w.kept = w.kept[:0]
	for i, slot := range *slots {
		if marks[slot>>6]>>(slot&63)&1 != 0 {
			w.kept = append(w.kept, int32(i))
		}
	}
	w.Keep(w.kept)
}

// deliver hands on a batch of a cube's totals.
func (w *worker) deliver() bool { return w.finish(1<<scan.DepartureTime | scan.Attributes) }

// finish checks the residual conditions on some last columns, hands on the batch, and reports whether to go on.
func (w *worker) finish(last scan.Columns) bool {
	q := w.request
	for _, condition := range q.residual {
		if last.Has(condition.Column) {
			w.keepIf(condition)
		}
	}
	w.fillResult()
	columns := ttctr.Resize(&w.out.Columns, len(w.columns))
	for start := 0; start < w.Len && !w.refused && w.ctx.Err() == nil; start += w.out.Len {
		w.out.Len = min(scan.BatchSize, w.Len-start)
		for end := start + w.out.Len; q.query.Whole && end < w.Len && w.Trip[end] == w.Trip[end-1]; end++ {
			w.out.Len++
		}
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
		if q.fixed.Has(key.Column) {
			only, _ := q.box.Allowed(key.Column)
			for k := range values {
				values[k] = only[0].First
			}
			continue
		}
		fillColumn(values, key.Column, q.network, &w.Reader)
		if key.Bucket > 1 {
			roundDown(values, key.Bucket)
		}
	}
	for i, measure := range measures {
		switch values := ttctr.Resize(&w.columns[len(keys)+i], w.Len); {
		case measure.Function != scan.Count:
			fillColumn(values, measure.Column, q.network, &w.Reader)
			if measure.Function == scan.Sum && measure.Column != scan.Passengers {
				for i, legs := range w.Passengers { // an entry may stand for several
					values[i] *= int64(legs)
				}
			}
		case q.countsRows:
			fillCounts(values, w.Rows)
		default:
			fillCounts(values, w.Passengers)
		}
	}
}
