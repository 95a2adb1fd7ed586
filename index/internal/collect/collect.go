// Package collect turns what the scans of single segments produce into the result of one query.
//
// A segment's scan writes batches in its own codes to sinks, one for each of its goroutines. A Collector
// translates them to the snapshot's codes, and passes rows on or merges the parts of groups.
//
//	c := collect.New(query, bounds, emit)
//	defer c.Close()
//	for each segment {
//		c.Enter(codes, segment)
//		scan the segment, calling c.NewSink for each goroutine
//	}
//	err := c.Finish()
//
// Collectors and their tables are pooled, so a small query allocates nothing here.
package collect

import (
	"sync"
	"sync/atomic"

	"ridewire/internal/scan"
)

// Sink takes rows or parts of groups: a column for each key and then each measure, of any length.
// Add returns false when the scan should stop. It neither changes nor keeps the batch.
type Sink = interface{ Add(*scan.Batch) bool }

// Bounds covers each column's values in the snapshot's codes, Null aside.
type Bounds [scan.ColumnCount]scan.Range

// Collector gathers the result of one query.
type Collector struct {
	query  *scan.Query
	emit   func(*scan.Batch) bool
	codes  *Codes
	source Source
	coder  coder

	// sinks[:active] have taken part in this query, and sinks[:given] in the current segment.
	sinks         []*sink
	active, given int

	memory                    share
	groupBytes, partialGroups int
	finished                  bool
	stopped, overflowed       atomic.Bool

	emitting sync.Mutex
	inEmit   bool
}

var idle = sync.Pool{New: func() any { return new(Collector) }}

// New returns a Collector that hands the query's result to emit, on one goroutine at a time, until that returns false.
func New(query *scan.Query, bounds *Bounds, emit func(*scan.Batch) bool) *Collector {
	c := idle.Get().(*Collector)
	c.query, c.emit, c.active, c.finished, c.memory.budget = query, emit, 0, false, &processBudget
	c.stopped.Store(false)
	c.overflowed.Store(false)
	if query.Grouped {
		c.coder.reset(query.Keys, bounds)
		c.groupBytes = bytesPerGroup(len(query.Keys) + len(query.Measures))
		c.partialGroups = partialGroupBytes / c.groupBytes
	}
	return c
}

// Source is a segment. Check fails from the time that its files are found damaged.
type Source interface{ Check() error }

// Enter begins a segment. The sinks of the one before must be out of use.
// If the source's Check fails, nothing more is handed on, and the caller is left to report it.
func (c *Collector) Enter(codes *Codes, source Source) { c.codes, c.source, c.given = codes, source, 0 }

// NewSink returns a sink for one goroutine. Only the goroutine that called Enter may call it.
func (c *Collector) NewSink() Sink {
	if c.given == len(c.sinks) {
		c.sinks = append(c.sinks, &sink{Collector: c})
	}
	s := c.sinks[c.given]
	if c.given++; c.given > c.active {
		c.active++
		if c.query.Grouped {
			s.groups.reset(&c.coder, c.query)
			s.paidGroups, s.mostGroups = 0, c.partialGroups
		}
	}
	return s
}

// Stopped reports whether nothing more is wanted.
func (c *Collector) Stopped() bool { return c.stopped.Load() }

// EmitPanicked reports, after a panic, whether it came from emit.
func (c *Collector) EmitPanicked() bool { return c.inEmit }

// Finish hands on the groups. A scan that fails leaves it out.
func (c *Collector) Finish() error {
	if c.query.Grouped && c.active > 0 && !c.Stopped() {
		c.mergeAndSend()
	}
	if c.finished = true; c.overflowed.Load() {
		return scan.ErrTooManyGroups
	}
	return nil
}

// Close ends the Collector's use. Only one that has finished is fit to use again.
func (c *Collector) Close() {
	if c.memory.giveBack(); !c.finished {
		return
	}
	for _, s := range c.sinks[:c.active] {
		s.release()
	}
	c.query, c.emit, c.codes, c.source = nil, nil, nil, nil
	idle.Put(c)
}

func (c *Collector) mergeAndSend() {
	largest := c.sinks[0]
	for _, s := range c.sinks[1:c.active] {
		if s.groups.count > largest.groups.count {
			largest = s
		}
	}
	for _, s := range c.sinks[:c.active] {
		if s != largest {
			s.eachChunk(s.groups.columns, s.groups.count, func(batch *scan.Batch) bool {
				largest.groups.add(batch)
				return true
			})
		}
	}
	if top := c.query.Top; top != nil {
		largest.groups.keepTop(len(c.query.Keys)+top.Measure, top.N)
	}
	largest.eachChunk(largest.groups.columns, largest.groups.count, c.send)
}

// sendEarly hands on rows while their segment is still being read.
func (c *Collector) sendEarly(batch *scan.Batch) bool {
	if c.source.Check() != nil {
		c.stopped.Store(true)
	}
	return c.send(batch)
}

func (c *Collector) send(batch *scan.Batch) bool {
	c.emitting.Lock()
	defer c.emitting.Unlock()
	if c.Stopped() || c.inEmit {
		return false
	}
	c.inEmit = true
	more := c.emit(batch)
	c.inEmit = false
	if !more {
		c.stopped.Store(true)
	}
	return more
}

// sink is one goroutine's share of a Collector.
type sink struct {
	*Collector
	groups groups
	// paidGroups is the most that it has held. With Partial, it hands them on at mostGroups.
	paidGroups, mostGroups int
	chunk                  scan.Batch
	buffers                []*[scan.BatchSize]int64 // for translated keys
}

func (s *sink) Add(batch *scan.Batch) bool {
	s.eachChunk(batch.Columns, batch.Len, func(chunk *scan.Batch) bool {
		if s.translate(chunk); !s.query.Grouped {
			return s.sendEarly(chunk)
		}
		return s.group(chunk)
	})
	if s.query.Partial && s.query.Grouped && s.groups.count >= s.mostGroups {
		s.eachChunk(s.groups.columns, s.groups.count, s.sendEarly)
		s.groups.empty()
	}
	return !s.Stopped()
}

// eachChunk cuts columns into batches of the size that consumers are promised.
func (s *sink) eachChunk(columns [][]int64, rows int, do func(*scan.Batch) bool) {
	for start := 0; start < rows; start += scan.BatchSize {
		end := min(start+scan.BatchSize, rows)
		s.chunk.Len, s.chunk.Columns = end-start, s.chunk.Columns[:0]
		for _, column := range columns {
			s.chunk.Columns = append(s.chunk.Columns, column[start:end])
		}
		if !do(&s.chunk) {
			return
		}
	}
}

func (s *sink) translate(chunk *scan.Batch) {
	used := 0
	for i, key := range s.query.Keys {
		differ := s.codes.differ(key.Column)
		if !differ && key.StandIns == nil {
			continue
		}
		if used == len(s.buffers) {
			s.buffers = append(s.buffers, new([scan.BatchSize]int64))
		}
		translated := s.buffers[used][:chunk.Len]
		if differ {
			s.codes.global(translated, chunk.Columns[i], key.Column)
			chunk.Columns[i] = translated
		}
		if key.StandIns != nil {
			replaceByStandIns(translated, chunk.Columns[i], key)
		}
		chunk.Columns[i], used = translated, used+1
	}
}

func replaceByStandIns(dst, values []int64, key scan.Key) {
	first, codes := key.StandIns.First, key.StandIns.Codes
	for i, value := range values {
		place := value - first
		if key.Bucket > 1 {
			place /= key.Bucket
		}
		dst[i] = codes[place]
	}
}

func (s *sink) group(chunk *scan.Batch) bool {
	s.groups.add(chunk)
	unpaid := s.groups.count - s.paidGroups
	s.paidGroups = max(s.paidGroups, s.groups.count)
	switch {
	case unpaid <= 0 || s.memory.grow(int64(unpaid*s.groupBytes)):
	case s.query.Partial:
		s.mostGroups = min(s.mostGroups, s.groups.count)
	default:
		s.overflowed.Store(true)
		s.stopped.Store(true)
	}
	return !s.Stopped()
}

func (s *sink) release() {
	clear(s.chunk.Columns[:cap(s.chunk.Columns)])
	s.groups.release()
}
