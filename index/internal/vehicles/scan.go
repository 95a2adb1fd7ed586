package vehicles

import (
	"context"
	"sync"
	"sync/atomic"

	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/parallel"
	"ridewire/internal/scan"
)

// Sink takes a result in local codes: rows, or parts of groups that it must merge. It must not change the
// measures that it is given. Add returns false to stop the scan.
type Sink = interface{ Add(*scan.Batch) bool }

// Scan runs a query, whose boxes are in local codes, on journeys, stop_boardings or journey_load.
// It asks for a sink for each goroutine that it uses, and an ungrouped query uses only the caller's unless it is
// Concurrent.
func (x *Index) Scan(ctx context.Context, query *scan.Query, stats *scan.Stats, newSink func() Sink) error {
	s := &scanner{Index: x, ctx: ctx, shape: shapeOf(query), stats: stats, newSink: newSink}
	for _, box := range query.Where {
		for _, p := range x.plans(s.shape, box) {
			s.run(p)
		}
		if !s.running() {
			break
		}
	}
	s.finish()
	return ctx.Err()
}

// scanner is one run of a query.
type scanner struct {
	*Index
	ctx     context.Context
	shape   *shape
	stats   *scan.Stats
	newSink func() Sink
	workers []*worker
	stopped atomic.Bool
	// likeDays, when set, are the days that the groups being found hold for.
	likeDays []int
}

func (s *scanner) running() bool { return !s.stopped.Load() && s.ctx.Err() == nil }

// worker is one goroutine's share of a scan. Its buffers are reused by later scans.
type worker struct {
	*scanner
	plan   *plan
	counts [scan.OperationCount]int64

	selection selection
	grid      grid
	out       output

	matrices acumm.Line
	loads    acumm.LoadReader
	buffers  [2]acumm.Buffer
	// lanes has the current block's boardings, alightings and loads, as far as the plan needs them.
	lanes [valueColumns]acumm.Lanes
	cells cellScratch
	block decodedBlock
}

var idleWorkers = sync.Pool{New: func() any { return new(worker) }}

func (s *scanner) worker(i int) *worker {
	for len(s.workers) <= i {
		w := idleWorkers.Get().(*worker)
		w.scanner, w.counts = s, [scan.OperationCount]int64{}
		w.grid.reset(s.shape)
		w.out.reset(s, s.newSink())
		s.workers = append(s.workers, w)
	}
	return s.workers[i]
}

func (s *scanner) flushOutputs() {
	for _, w := range s.workers {
		w.out.flush()
	}
}

func (s *scanner) finish() {
	s.flushOutputs()
	for _, w := range s.workers {
		for operation, count := range w.counts {
			if count > 0 && s.stats != nil {
				s.stats[operation].Add(count)
			}
		}
		// An idle worker must not point into a segment, which may be unmapped.
		w.scanner, w.plan, w.out.scanner, w.out.sink = nil, nil, nil, nil
		w.matrices, w.lanes = acumm.Line{}, [valueColumns]acumm.Lanes{}
		idleWorkers.Put(w)
	}
	s.workers = nil
}

func (s *scanner) run(p *plan) {
	switch {
	case s.canSearchTop(p):
		s.searchTop(p)
	case p.method == byRollUp:
		s.share(p, p.rollUp.chunkCount(), (*worker).readRollUp)
	case p.canRepeatDays():
		s.repeatDays(p)
	case p.Grouped || p.Concurrent:
		s.share(p, len(p.lines), (*worker).groupLine)
	default:
		s.worker(0).streamRows(p)
	}
}

// share hands out a plan's tasks to as many workers as it is worth.
func (s *scanner) share(p *plan, tasks int, do func(w *worker, task int)) {
	count := min(tasks, int(min(p.cost/workerCost, 1024)))
	if count = max(count, 1); count > 1 {
		count = min(count, parallel.MostWorkers())
	}
	for i := range count {
		s.worker(i).plan = p
	}
	parallel.Run(count, tasks, func(i, task int) bool {
		do(s.workers[i], task)
		return s.running()
	})
	for _, w := range s.workers[:count] {
		w.flushGrid()
	}
}

// groupLine aggregates, or writes out, one of the plan's lines.
func (w *worker) groupLine(i int) {
	if !w.selectPositions(int(w.plan.lines[i])) {
		return
	}
	if w.plan.method == byRanges && w.prepareGrid() {
		w.sumRanges()
		return
	}
	if !w.selectJourneys() {
		return
	}
	switch {
	case w.plan.method == byRows || !w.prepareGrid():
		w.writeRows()
	case w.plan.method == byCells:
		w.groupCells()
	default:
		w.groupMasks()
	}
}
