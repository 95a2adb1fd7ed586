package eval

import (
	"runtime"
	"runtime/metrics"
	"sync/atomic"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// Memory keeps the values that queries compute within a limit. It watches Go's heap as a whole, and so covers
// every place where values are held: sorts, batches, lists and constants.
type Memory struct {
	Limit     int64
	unchecked atomic.Int64 // bytes computed since the heap was last measured
}

const (
	smallValue    = 256 // every holder has a bound on its rows, which is enough for values up to this size
	checkInterval = 8 << 20
)

// OutOfMemory returns the error for a query that needs more than the server allows.
func OutOfMemory() error {
	return sqlerr.New(sqlerr.OutOfMemory, "out of memory").
		WithHint("Filter or aggregate before joining, or raise the server's query memory.")
}

// sizeOf returns about how many bytes a value holds beyond its own.
func sizeOf(value sqltype.Value) int {
	switch v := value.(type) {
	case string:
		return len(v)
	case []sqltype.Value:
		size := 32 * len(v)
		for _, element := range v {
			size += sizeOf(element)
		}
		return size
	case sqltype.Decimal:
		if _, small := v.UnscaledInt64(); !small && v.IsFinite() {
			return 64 + v.Unscaled().BitLen()/8
		}
	}
	return 0
}

// Account notes a newly computed value, and fails if the heap has outgrown the limit.
func (m *Memory) Account(value sqltype.Value) error {
	size := sizeOf(value)
	if size <= smallValue || m.unchecked.Add(int64(size)) < checkInterval {
		return nil
	}
	if m.unchecked.Store(0); heapBytes() <= m.Limit {
		return nil
	}
	if runtime.GC(); heapBytes() <= m.Limit {
		return nil
	}
	return OutOfMemory()
}

func heapBytes() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
