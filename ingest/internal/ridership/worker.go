package ridership

import (
	"ridewire/ingest/internal/scratch"
	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// worker matches the rows that one goroutine sees of one input.
type worker struct {
	rowReader
	matcher

	legs      legWriter
	extras    *legExtras // of the current row, or nil in a build that has none
	counts    *scratch.Writer[transit.Date, countRecord]
	taps      *scratch.Writer[transit.Date, tapRecord]
	tapClocks map[transit.Date]*tapClock
	spellings struct{ stops, routes, trips spellings }
	undated   []riderKey

	touched uint64 // keeps the loads of prefetch from being optimized away
}

func (r *Reader) newWorker(in *input) *worker {
	w := &worker{rowReader: r.newRowReader(in), matcher: r.newMatcher(), legs: r.legs.newWriter(), counts: r.counts.NewWriter()}
	w.taps, w.tapClocks = r.taps.NewWriter(), map[transit.Date]*tapClock{}
	if in.kind == historyInput {
		w.taps = r.history.NewWriter()
	}
	if r.legs.wide != nil {
		w.extras = new(legExtras)
	}
	return w
}

func (w *worker) readBatch(rows []tabular.Row) error {
	read := w.readCount
	if w.in.kind == legsInput {
		read = w.readLeg
		w.prefetch(rows)
	} else if w.in.kind.hasTaps() {
		read = w.readTap
	}
	for i := range rows {
		if !w.begin(&rows[i]) {
			continue
		}
		if err := read(); err != nil {
			return err
		}
	}
	return nil
}

func (w *worker) callRef(s *scope, fields callFields) callRef {
	return callRef{
		place:    w.lookup(s.stops, fields.id, fields.code, &w.spellings.stops),
		sequence: w.optionalInt(fields.sequence),
		position: w.optionalInt(fields.position),
	}
}
