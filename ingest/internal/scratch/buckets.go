package scratch

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"sync"
	"unsafe"
)

// blockBytes is how much a Writer gathers for one key before it writes: memory is this for each key.
const blockBytes = 16 << 10

// Buckets sorts records by key on disk, so that they can arrive in any order and be read back one
// key at a time. Records are written as their bytes: T must hold no pointers.
type Buckets[K ~int32 | ~int64, T any] struct {
	file    *os.File
	mu      sync.Mutex
	size    int64
	extents map[K][]extent
}

type extent struct {
	offset  int64
	records int
}

// NewBuckets returns empty buckets backed by a temporary file in dir.
func NewBuckets[K ~int32 | ~int64, T any](dir string) (*Buckets[K, T], error) {
	file, err := create(dir)
	if err != nil {
		return nil, err
	}
	return &Buckets[K, T]{file: file, extents: map[K][]extent{}}, nil
}

// Close discards the records.
func (b *Buckets[K, T]) Close() error { return b.file.Close() }

// Keys returns the keys that have records, ascending. All writers must have been flushed.
func (b *Buckets[K, T]) Keys() []K { return slices.Sorted(maps.Keys(b.extents)) }

// Load returns a key's records in no particular order, reusing buffer where it is large enough.
func (b *Buckets[K, T]) Load(key K, buffer []T) ([]T, error) {
	total := 0
	for _, e := range b.extents[key] {
		total += e.records
	}
	records := slices.Grow(buffer[:0], total)[:total]
	rest := records
	for _, e := range b.extents[key] {
		if _, err := b.file.ReadAt(bytesOf(rest[:e.records]), e.offset); err != nil {
			return nil, fmt.Errorf("reading a temporary file: %w", err)
		}
		rest = rest[e.records:]
	}
	return records, nil
}

func (b *Buckets[K, T]) write(key K, records []T) error {
	if len(records) == 0 {
		return nil
	}
	data := bytesOf(records)
	b.mu.Lock()
	offset := b.size
	b.size += int64(len(data))
	b.extents[key] = append(b.extents[key], extent{offset, len(records)})
	b.mu.Unlock()
	if _, err := b.file.WriteAt(data, offset); err != nil {
		return fmt.Errorf("writing a temporary file: %w", err)
	}
	return nil
}

func bytesOf[T any](records []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&records[0])), len(records)*int(unsafe.Sizeof(records[0])))
}

// Writer adds records from one goroutine. Several may write to the same Buckets at once.
type Writer[K ~int32 | ~int64, T any] struct {
	buckets *Buckets[K, T]
	pending map[K]*[]T
}

// NewWriter returns a writer, which must be flushed before its records are read.
func (b *Buckets[K, T]) NewWriter() *Writer[K, T] {
	return &Writer[K, T]{buckets: b, pending: map[K]*[]T{}}
}

// Add files a record under a key.
func (w *Writer[K, T]) Add(key K, record T) error {
	block := w.pending[key]
	if block == nil {
		block = new([]T)
		w.pending[key] = block
	}
	*block = append(*block, record)
	if len(*block)*int(unsafe.Sizeof(record)) < blockBytes {
		return nil
	}
	full := *block
	*block = full[:0]
	return w.buckets.write(key, full)
}

// Flush writes the records still in memory.
func (w *Writer[K, T]) Flush() error {
	for key, block := range w.pending {
		if err := w.buckets.write(key, *block); err != nil {
			return err
		}
	}
	clear(w.pending)
	return nil
}
