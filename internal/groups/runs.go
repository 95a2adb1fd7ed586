package groups

import (
	"math/bits"
	"sync"
)

// Parts of groups that outgrow a reducer wait in runs. A run is sorted by partition, which is the top bits of the hash
// of the keys. So one partition's rows are a short stretch of each run, hold whole groups between them, and are few
// enough to merge within the processor's cache.

const (
	runRows    = 1 << 16
	partitions = 256
)

// A block is half of a column of a run. Most columns fit in their low halves.
type block [runRows]int32

const blockBytes = runRows * 4

var idleBlocks = sync.Pool{New: func() any { return new(block) }}

type run struct {
	starts [partitions + 1]int32
	// A column has no block where all its values are zero, and no high one where the low one holds them.
	low, high []*block
}

func (r *run) bytes() (bytes int64) {
	for i := range r.low {
		for _, b := range [2]*block{r.low[i], r.high[i]} {
			if b != nil {
				bytes += blockBytes
			}
		}
	}
	return bytes
}

func (r *run) release() {
	for _, b := range append(r.low, r.high...) {
		if b != nil {
			idleBlocks.Put(b)
		}
	}
}

// A runWriter collects rows until they fill a run.
type runWriter struct {
	columns [][]int64
	rows    int
	hashes  []uint64
	places  []uint16
}

// take copies as many of the rows from start up to end as there is room for, and returns where it stopped.
func (w *runWriter) take(layout Layout, columns [][]int64, start, end int) int {
	count := min(end-start, runRows-w.rows)
	for len(w.columns) < len(columns) {
		w.columns = append(w.columns, make([]int64, runRows))
	}
	for i, column := range columns {
		if room := w.columns[i][w.rows : w.rows+count]; column != nil {
			copy(room, column[start:])
		} else {
			fill(room, layout.Measures[i-layout.Keys].neutral())
		}
	}
	w.rows += count
	return start + count
}

// finish sorts the rows into a run, by counting.
func (w *runWriter) finish(layout Layout) *run {
	width := layout.Keys + len(layout.Measures)
	r := &run{low: make([]*block, width), high: make([]*block, width)}
	w.hashes, w.places = resize(w.hashes, w.rows), resize(w.places, w.rows)
	hash(w.hashes, w.columns[:layout.Keys])
	var next [partitions]int32
	for _, h := range w.hashes {
		next[partitionOf(h)]++
	}
	for p, count := range next {
		next[p], r.starts[p+1] = r.starts[p], r.starts[p]+count
	}
	for i, h := range w.hashes {
		w.places[i] = uint16(next[partitionOf(h)])
		next[partitionOf(h)]++
	}
	for i, column := range w.columns[:width] {
		r.low[i], r.high[i] = scatter(column[:w.rows], w.places)
	}
	w.rows = 0
	return r
}

// partitionOf mixes the hash once more, so that a partition's codes do not crowd one end of a hash table.
func partitionOf(hash uint64) uint8 {
	return uint8(bits.RotateLeft64(hash, 29) * 0xc2b2ae3d27d4eb4f >> 56)
}

func scatter(values []int64, places []uint16) (low, high *block) {
	var all, beyond int64
	for _, value := range values {
		all, beyond = all|value, beyond|(value^int64(int32(value)))
	}
	places = places[:len(values)]
	if all != 0 {
		low = idleBlocks.Get().(*block)
		for i, value := range values {
			low[places[i]] = int32(value)
		}
	}
	if beyond != 0 {
		high = idleBlocks.Get().(*block)
		for i, value := range values {
			high[places[i]] = int32(value >> 32)
		}
	}
	return low, high
}

// read appends a partition's rows to columns.
func (r *run) read(columns [][]int64, partition int) {
	start, end := int(r.starts[partition]), int(r.starts[partition+1])
	for i, column := range columns {
		columns[i] = append(column, make([]int64, end-start)...)
		values := columns[i][len(column):]
		if r.low[i] != nil {
			for k, low := range r.low[i][start:end] {
				values[k] = int64(low)
			}
		}
		if r.high[i] != nil {
			for k, high := range r.high[i][start:end] {
				values[k] = int64(high)<<32 | int64(uint32(values[k]))
			}
		}
	}
}
