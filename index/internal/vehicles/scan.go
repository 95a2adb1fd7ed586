package vehicles

import (
	"context"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"ridewire/index/internal/acumm"
	"ridewire/internal/scan"
)

// Sink takes a result in local codes: rows, or parts of groups that it must merge. Add returns false to stop the scan.
type Sink interface{ Add(*scan.Batch) bool }

// Scan runs a query, whose boxes are in local codes, on journeys, stop_boardings or journey_load.
// It asks for a sink for each goroutine that it uses, and an ungrouped query uses only the caller's.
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
}

func (s *scanner) running() bool { return !s.stopped.Load() && s.ctx.Err() == nil }

// maxWorkers is limited because each worker has its own groups, and scans compete with each other.
func maxWorkers() int { return min(runtime.GOMAXPROCS(0), 8) }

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

func (s *scanner) finish() {
	for _, w := range s.workers {
		w.out.flush()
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
	case p.Grouped:
		s.share(p, len(p.lines), (*worker).groupLine)
	default:
		s.worker(0).streamRows(p)
	}
}

// share hands out a plan's tasks to as many workers as it is worth.
func (s *scanner) share(p *plan, tasks int, do func(w *worker, task int)) {
	var next atomic.Int64
	work := func(w *worker) {
		w.plan = p
		for task := int(next.Add(1) - 1); task < tasks && s.running(); task = int(next.Add(1) - 1) {
			do(w, task)
		}
		w.flushGrid()
	}
	count := min(tasks, int(min(p.cost/workerCost, 1024)))
	if count <= 1 {
		work(s.worker(0))
		return
	}
	count = min(count, maxWorkers())
	s.worker(count - 1)
	problems := make([]any, count)
	guarded := func(i int) {
		// A fault in mapped memory or a bug must reach the caller, and only once no worker is still reading.
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		defer func() {
			if problems[i] = recover(); problems[i] != nil {
				s.stopped.Store(true)
			}
		}()
		work(s.workers[i])
	}
	var group sync.WaitGroup
	for i := 1; i < count; i++ {
		group.Go(func() { guarded(i) })
	}
	guarded(0)
	group.Wait()
	for _, problem := range problems {
		if problem != nil {
			panic(problem)
		}
	}
}

// groupLine aggregates one of the plan's lines.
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
