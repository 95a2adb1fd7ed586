package groups

import (
	"cmp"
	"errors"
	"sync"
	"sync/atomic"

	"ridewire/internal/parallel"
)

// ErrTooMany is returned when groups do not fit in memory.
var ErrTooMany = errors.New("too many groups to hold in memory")

// Limits on the memory of groups, in bytes.
const (
	// sharedBytes is for all running aggregations together. Beyond it, a worker that holds more than ownBytes
	// may not grow: it fails, or if it is partial hands its groups on.
	sharedBytes = 768 << 20
	ownBytes    = 1 << 20
	// A worker that holds mergeBytes merges its runs, in case they are many parts of few groups.
	mergeBytes = 160 << 20
)

// A budget is the memory that aggregations share.
type budget struct {
	limit, mergeAt int64
	held           atomic.Int64
}

var processBudget = budget{limit: sharedBytes, mergeAt: mergeBytes}

// Aggregation makes whole groups of the rows that several goroutines add, each to a Worker of its own.
// Workers are pooled, so a small aggregation allocates nothing.
type Aggregation struct {
	layout  Layout
	budget  *budget
	workers []*Worker
}

// Reset starts an aggregation, which must be closed.
func (a *Aggregation) Reset(layout Layout) { a.layout, a.budget = layout, &processBudget }

// Worker takes one goroutine's rows.
type Worker struct {
	owner   *Aggregation
	reducer reducer
	partial Rows // takes what the reducer hands on; if nil, runs do
	paid    int  // the most groups that the reducer has held
	writer  runWriter
	runs    []*run
	// held is the bytes of the runs, which are merged when it reaches mergeAt.
	held, mergeAt int64
	gathered      [][]int64
}

var idleWorkers = sync.Pool{New: func() any { return new(Worker) }}

// NewWorker adds a worker. Calls must not overlap.
func (a *Aggregation) NewWorker() *Worker {
	w := idleWorkers.Get().(*Worker)
	w.owner, w.mergeAt, w.writer.rows, w.paid = a, a.budget.mergeAt, 0, 0
	w.reducer.Reset(a.layout)
	w.reducer.timed = false
	a.workers = append(a.workers, w)
	return w
}

// NewPartialWorker adds a worker for a consumer that merges again. It holds few groups, and hands the rest on early.
func (a *Aggregation) NewPartialWorker(early Rows) *Worker {
	w := a.NewWorker()
	w.partial, w.reducer.timed = early, true
	return w
}

// groupBytes allows for the hash table, and for spare capacity.
func (l Layout) groupBytes() int64 { return int64(48 + 10*(l.Keys+len(l.Measures))) }

// Close frees the workers.
func (a *Aggregation) Close() {
	for _, w := range a.workers {
		w.release(w.runs)
		a.budget.held.Add(-int64(w.paid) * a.layout.groupBytes())
		w.owner, w.runs, w.partial, w.reducer.functions = nil, nil, nil, nil
		idleWorkers.Put(w)
	}
	clear(a.workers)
	a.workers = a.workers[:0]
}

func (w *Worker) release(runs []*run) {
	for _, r := range runs {
		w.held -= r.bytes()
		w.owner.budget.held.Add(-r.bytes())
		r.release()
	}
}

// Add takes rows as Table.Add does.
func (w *Worker) Add(columns [][]int64, rows int) error {
	overflow := w.partial
	if overflow == nil {
		overflow = w.write
	}
	if err := w.reducer.Add(columns, rows, overflow); err != nil {
		return err
	}
	switch fits := w.pay(); {
	case !fits && w.partial != nil:
		return w.reducer.Flush(w.partial)
	case !fits:
		return ErrTooMany
	case w.held >= w.mergeAt:
		return w.mergeRuns()
	default:
		return nil
	}
}

// pay notes the memory that the reducer has newly taken, and reports whether it may take more.
func (w *Worker) pay() bool {
	unpaid, bytes, budget := w.reducer.Count-w.paid, w.owner.layout.groupBytes(), w.owner.budget
	if unpaid <= 0 {
		return true
	}
	w.paid += unpaid
	return budget.held.Add(int64(unpaid)*bytes) <= budget.limit || int64(w.paid)*bytes <= ownBytes
}

func (w *Worker) write(columns [][]int64, rows int) (err error) {
	for start := 0; start < rows && err == nil; {
		start = w.writer.take(w.owner.layout, columns, start, rows)
		if w.writer.rows == runRows {
			err = w.endRun()
		}
	}
	return err
}

func (w *Worker) endRun() error {
	if w.writer.rows == 0 { // the writer may not even have columns yet
		return nil
	}
	r := w.writer.finish(w.owner.layout)
	w.runs, w.held = append(w.runs, r), w.held+r.bytes()
	if budget := w.owner.budget; budget.held.Add(r.bytes()) > budget.limit {
		return ErrTooMany
	}
	return nil
}

// mergeRuns leaves each group in the worker's runs once. The next merge waits until they have tripled, so merging
// costs a bounded share of the work even where it saves nothing.
func (w *Worker) mergeRuns() error {
	err := w.reducer.Flush(w.write)
	old, oldBytes := w.runs, w.held
	// The old runs are about to go, so the new ones may take their place in the budget.
	w.runs = nil
	w.owner.budget.held.Add(-oldBytes)
	for partition := 0; partition < partitions && err == nil; partition++ {
		w.gather(old, partition)
		err = w.reducer.Each(w.write)
	}
	w.owner.budget.held.Add(oldBytes)
	w.release(old)
	w.reducer.Reset(w.owner.layout)
	w.mergeAt = max(w.mergeAt, 3*w.held)
	return err
}

// gather fills the worker's table with the groups of one partition of some runs.
func (w *Worker) gather(runs []*run, partition int) {
	table, layout := &w.reducer.Table, w.owner.layout
	table.empty()
	w.gathered = resize(w.gathered, layout.Keys+len(layout.Measures))
	for len(runs) > 0 {
		for i := range w.gathered {
			w.gathered[i] = w.gathered[i][:0]
		}
		for ; len(runs) > 0 && len(w.gathered[0]) < BatchSize; runs = runs[1:] {
			runs[0].read(w.gathered, partition)
		}
		table.Add(w.gathered, len(w.gathered[0]))
	}
}

// Drain hands on every group once, on up to so many goroutines. It calls newSink, on the caller's, for each of them.
// No rows may be added afterwards.
func (a *Aggregation) Drain(goroutines int, newSink func() Rows) error {
	if len(a.workers) == 0 {
		return nil
	}
	spilled := false
	for _, w := range a.workers {
		spilled = spilled || len(w.runs) > 0 || w.writer.rows > 0
	}
	if spilled {
		return a.drainRuns(goroutines, newSink)
	}
	table := &a.workers[0].reducer
	for _, w := range a.workers[1:] {
		table.Merge(&w.reducer)
	}
	if goroutines == 1 || table.Count <= BatchSize {
		return table.Each(newSink())
	}
	return share(goroutines, (table.Count+BatchSize-1)/BatchSize, newSink, func(_, task int, sink Rows) error {
		start, end := task*BatchSize, min((task+1)*BatchSize, table.Count)
		return sink(table.slice(nil, start, end), end-start)
	})
}

func (a *Aggregation) drainRuns(goroutines int, newSink func() Rows) error {
	var runs []*run
	for _, w := range a.workers {
		if err := cmp.Or(w.reducer.Flush(w.write), w.endRun()); err != nil {
			return err
		}
		runs = append(runs, w.runs...)
	}
	for len(a.workers) < goroutines {
		a.NewWorker()
	}
	return share(goroutines, partitions, newSink, func(worker, partition int, sink Rows) error {
		w := a.workers[worker]
		w.gather(runs, partition)
		return w.reducer.Each(sink)
	})
}

func share(goroutines, tasks int, newSink func() Rows, do func(worker, task int, sink Rows) error) error {
	sinks, errs := make([]Rows, goroutines), make([]error, goroutines)
	for i := range sinks {
		sinks[i] = newSink()
	}
	parallel.Run(goroutines, tasks, func(worker, task int) bool {
		errs[worker] = do(worker, task, sinks[worker])
		return errs[worker] == nil
	})
	return cmp.Or(errs...)
}
