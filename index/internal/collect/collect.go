// Package collect turns what the scans of single segments produce into the result of one query.
//
// A segment's scan writes batches in its own codes to sinks, one for each of its goroutines. A Collector
// translates them to the snapshot's codes, and passes rows on or merges the parts of groups.
//
//	c := collect.New(query, newEmit)
//	defer c.Close()
//	for each segment {
//		c.Enter(codes, segment)
//		scan the segment, calling c.NewSink for each goroutine
//	}
//	err := c.Finish()
//
// Collectors are pooled, so a small query allocates next to nothing here.
package collect

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"ridewire/internal/groups"
	"ridewire/internal/parallel"
	"ridewire/internal/scan"
)

// Sink takes rows or parts of groups: a column for each key and then each measure, of any length.
// Add returns false when the scan should stop. It neither changes nor keeps the batch.
type Sink = interface{ Add(*scan.Batch) bool }

// Emit takes a batch of the result, and returns false to stop the scan.
type Emit = func(*scan.Batch) bool

// Bounds covers each column's values in the snapshot's codes, Null aside.
type Bounds [scan.ColumnCount]scan.Range

// Collector gathers the result of one query.
type Collector struct {
	query   *scan.Query
	newEmit func() Emit
	codes   *Codes
	source  Source

	// sinks[:active] have taken part in this query, and sinks[:given] in the current segment.
	sinks         []*sink
	active, given int

	merges              bool // parts of groups
	groups              groups.Aggregation
	functions           []groups.Function
	finished            bool
	stopped, overflowed atomic.Bool
	emitting            sync.Mutex // unless the query is Concurrent
}

var idle = sync.Pool{New: func() any { return new(Collector) }}

var functions = [...]groups.Function{scan.Count: groups.Sum, scan.Sum: groups.Sum, scan.Min: groups.Min, scan.Max: groups.Max}

// New returns a Collector that calls newEmit for each goroutine that hands on some of the result. Unless the query
// is Concurrent, those take turns.
func New(query *scan.Query, newEmit func() Emit) *Collector {
	c := idle.Get().(*Collector)
	c.query, c.newEmit, c.active, c.finished, c.functions = query, newEmit, 0, false, c.functions[:0]
	c.merges = needsMerging(query)
	c.stopped.Store(false)
	c.overflowed.Store(false)
	for _, measure := range query.Measures {
		c.functions = append(c.functions, functions[measure.Function])
	}
	c.groups.Reset(groups.Layout{Keys: len(query.Keys), Measures: c.functions, Null: scan.Null})
	return c
}

// needsMerging reports whether groups come in parts that must, or should, be put together.
func needsMerging(query *scan.Query) bool {
	if !query.Grouped || slices.ContainsFunc(query.Keys, isRepresented) {
		return query.Grouped
	}
	// A scan of vehicles adds up each line by itself, so it leaves almost nothing of such groups to merge.
	const lineAndDate, flows scan.Columns = 1<<scan.Line | 1<<scan.ServiceDate, 1<<scan.Boardings | 1<<scan.Alightings
	keys := query.KeyColumns()
	nearlyWhole := !query.Table.HoldsTrips() && keys&lineAndDate == lineAndDate && keys.Meets(1<<scan.StopPosition|1<<scan.Stop) && !keys.Meets(flows)
	return !query.GroupsAreJourneys() && (!query.Partial || !nearlyWhole)
}

func isRepresented(key scan.Key) bool { return key.Representatives != nil }

// Source is a segment. Check fails from the time that its files are found damaged.
type Source interface{ Check() error }

// Enter begins a segment. The sinks of the one before must be out of use.
// If the source's Check fails, nothing more is handed on, and the caller is left to report it.
func (c *Collector) Enter(codes *Codes, source Source) { c.codes, c.source, c.given = codes, source, 0 }

// NewSink returns a sink for one goroutine. Only the goroutine that called Enter may call it.
func (c *Collector) NewSink() Sink {
	s := c.nextSink()
	switch {
	case !c.merges || s.worker != nil:
	case c.query.Partial:
		s.worker = c.groups.NewPartialWorker(s.sendEarly)
	default:
		s.worker = c.groups.NewWorker()
	}
	// Whole groups leave only at the end, and perhaps on fewer goroutines.
	if s.emit == nil && (!c.merges || c.query.Partial) {
		s.emit = c.newEmit()
	}
	return s
}

func (c *Collector) nextSink() *sink {
	if c.given == len(c.sinks) {
		c.sinks = append(c.sinks, &sink{Collector: c})
	}
	c.given++
	c.active = max(c.active, c.given)
	return c.sinks[c.given-1]
}

// Stopped reports whether nothing more is wanted.
func (c *Collector) Stopped() bool { return c.stopped.Load() }

// EmitPanicked reports, after a panic, whether it came from an Emit.
func (c *Collector) EmitPanicked() bool {
	return slices.ContainsFunc(c.sinks[:c.active], func(s *sink) bool { return s.inEmit })
}

// Finish hands on the groups. A scan that fails leaves it out.
func (c *Collector) Finish() (err error) {
	if c.merges && !c.Stopped() {
		goroutines := 1
		if c.query.Concurrent {
			goroutines = parallel.MostWorkers()
		}
		c.given = 0
		err = c.groups.Drain(goroutines, func() groups.Rows {
			s := c.nextSink()
			if s.emit == nil {
				s.emit = c.newEmit()
			}
			return s.send
		})
	}
	c.finished = true
	if c.overflowed.Load() || errors.Is(err, groups.ErrTooMany) {
		return groups.ErrTooMany
	}
	return nil
}

// Close ends the Collector's use. Only one that has finished is fit to use again.
func (c *Collector) Close() {
	c.groups.Close()
	if !c.finished {
		return
	}
	for _, s := range c.sinks[:c.active] {
		clear(s.chunk[:cap(s.chunk)])
		s.worker, s.emit, s.out = nil, nil, scan.Batch{}
	}
	c.query, c.newEmit, c.codes, c.source = nil, nil, nil, nil
	idle.Put(c)
}

// sink is one goroutine's share of a Collector.
type sink struct {
	*Collector
	worker *groups.Worker
	emit   Emit
	inEmit bool

	chunk      [][]int64
	translated [][]int64 // a buffer for each key
	out        scan.Batch
}

var errStopped = errors.New("stopped")

func (s *sink) Add(batch *scan.Batch) bool {
	size := scan.BatchSize
	if s.query.Whole {
		size = batch.Len
	}
	for start := 0; start < batch.Len && !s.Stopped(); start += size {
		end := min(start+size, batch.Len)
		s.chunk = s.chunk[:0]
		for _, column := range batch.Columns {
			s.chunk = append(s.chunk, column[start:end])
		}
		s.translate(s.chunk)
		take := s.sendEarly
		if s.merges {
			take = s.worker.Add
		}
		if errors.Is(take(s.chunk, end-start), groups.ErrTooMany) {
			s.overflowed.Store(true)
			s.stopped.Store(true)
		}
	}
	return !s.Stopped()
}

// sendEarly hands on rows while their segment is still being read.
func (s *sink) sendEarly(columns [][]int64, rows int) error {
	if s.source.Check() != nil {
		s.stopped.Store(true)
	}
	return s.send(columns, rows)
}

func (s *sink) send(columns [][]int64, rows int) error {
	if !s.query.Concurrent {
		s.emitting.Lock()
		defer s.emitting.Unlock()
	}
	if s.Stopped() {
		return errStopped
	}
	more := false
	defer func() { // also after a panic, so that no other goroutine enters the consumer
		if !more {
			s.stopped.Store(true)
		}
	}()
	s.out, s.inEmit = scan.Batch{Len: rows, Columns: columns}, true
	more = s.emit(&s.out)
	s.inEmit = false
	return nil
}

func (s *sink) translate(columns [][]int64) {
	for len(s.translated) < len(s.query.Keys) {
		s.translated = append(s.translated, nil)
	}
	for i, key := range s.query.Keys {
		differ := s.codes.differ(key.Column)
		if !differ && key.Representatives == nil {
			continue
		}
		s.translated[i] = slices.Grow(s.translated[i][:0], len(columns[i]))[:len(columns[i])]
		if differ {
			s.codes.global(s.translated[i], columns[i], key.Column)
			columns[i] = s.translated[i]
		}
		if key.Representatives != nil {
			represent(s.translated[i], columns[i], key)
			columns[i] = s.translated[i]
		}
	}
}

func represent(dst, values []int64, key scan.Key) {
	first, codes := key.Representatives.First, key.Representatives.Codes
	if key.Bucket <= 1 {
		for i, value := range values {
			dst[i] = codes[value-first]
		}
		return
	}
	// Values are whole buckets apart, so rounding makes up for the reciprocal's error. Dividing is much slower.
	reciprocal := 1 / float64(key.Bucket)
	for i, value := range values {
		dst[i] = codes[int(float64(value-first)*reciprocal+0.5)]
	}
}
