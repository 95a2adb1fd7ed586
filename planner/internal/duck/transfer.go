package duck

/*
#include <stdlib.h>
*/
import "C"

import (
	"sync"
	"unsafe"

	api "github.com/duckdb/duckdb-go-bindings"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/vector"
)

// Vectors cross between Go and DuckDB a column at a time. Integers and floats are copied. Text and blobs are encoded
// once for each code on the way there, and decoded once for each different value on the way back.

// A writer puts one column's vectors into DuckDB's chunks.
type writer struct {
	// encoded has the bytes of each code, as far as it has been met, for some dictionaries and for native codes.
	encoded map[*vector.Dictionary][]encodedValue
	natives map[[2]int64]duckString
}

type encodedValue struct {
	duckString
	met bool
}

// mostRemembered bounds the values that a writer or a chunkReader remembers for a column.
const mostRemembered = 1 << 17

// write sets a column's rows from start on. The vector's dictionary only names it; its values are given apart.
func (w *writer) write(s *statement, to *column, start int, v vector.Vector, values []sqltype.Value) {
	switch {
	case v.Dictionary == nil && (to.layout == bigintLayout || to.layout == doubleLayout):
		copy(unsafe.Slice(item[int64](to.data, start), len(v.Codes)), v.Codes)
		for i, code := range v.Codes {
			if code == vector.Null {
				to.set(start+i, nil)
			}
		}
	case v.Dictionary != nil && v.Dictionary.Lasting && (to.layout == varcharLayout || to.layout == blobLayout):
		w.writeCodes(s, to, start, v, values)
	case v.Dictionary == nil && to.layout == blobLayout:
		w.writeNatives(s, to, start, v)
	default:
		if v.Dictionary != nil {
			v.Dictionary = &vector.Dictionary{Values: values}
		}
		for i := range v.Codes {
			to.set(start+i, v.Value(to.sqlType, i))
		}
	}
}

func (w *writer) writeCodes(s *statement, to *column, start int, v vector.Vector, values []sqltype.Value) {
	const mostDictionaries = 16
	if w.encoded == nil || len(w.encoded) > mostDictionaries {
		w.encoded = map[*vector.Dictionary][]encodedValue{}
	}
	encoded := w.encoded[v.Dictionary]
	encoded = append(encoded, make([]encodedValue, max(len(values)-len(encoded), 0))...)
	w.encoded[v.Dictionary] = encoded
	strings := unsafe.Slice(item[duckString](to.data, start), len(v.Codes))
	for i, code := range v.Codes {
		if code == vector.Null {
			to.set(start+i, nil)
			continue
		}
		e := &encoded[code]
		if !e.met {
			e.duckString, e.met = s.texts.keep(to.encode(values[code]))
		}
		strings[i] = e.duckString
		if !e.met {
			to.set(start+i, values[code])
		}
	}
}

func (w *writer) writeNatives(s *statement, to *column, start int, v vector.Vector) {
	if w.natives == nil {
		w.natives = map[[2]int64]duckString{}
	}
	for i, code := range v.Codes {
		key := [2]int64{code, int64(v.Scale)}
		encoded, met := w.natives[key]
		if !met && code != vector.Null && len(w.natives) < mostRemembered {
			encoded, met = s.texts.keep(to.encode(v.Value(to.sqlType, i)))
			if met {
				w.natives[key] = encoded
			}
		}
		if met {
			*item[duckString](to.data, start+i) = encoded
		} else {
			to.set(start+i, v.Value(to.sqlType, i))
		}
	}
}

// An arena holds, outside Go's heap and until the statement ends, long values that DuckDB's vectors point to.
type arena struct {
	lock   sync.Mutex
	blocks []unsafe.Pointer
	free   []byte
}

const arenaBlockBytes, mostArenaBlocks = 256 << 10, 128

// keep returns some bytes as a value that may be used again and again, or false if there is no room.
func (a *arena) keep(bytes []byte) (duckString, bool) {
	s := duckString{length: uint32(len(bytes))}
	if copy(s.inline[:], bytes) == len(bytes) {
		return s, true
	}
	a.lock.Lock()
	defer a.lock.Unlock()
	if len(bytes) > len(a.free) {
		if len(bytes) > arenaBlockBytes/16 || len(a.blocks) == mostArenaBlocks {
			return s, false
		}
		a.blocks = append(a.blocks, C.malloc(arenaBlockBytes))
		a.free = unsafe.Slice((*byte)(a.blocks[len(a.blocks)-1]), arenaBlockBytes)
	}
	address := uintptr(unsafe.Pointer(&a.free[0]))
	copy(s.inline[4:], unsafe.Slice((*byte)(unsafe.Pointer(&address)), unsafe.Sizeof(address)))
	a.free = a.free[copy(a.free, bytes):]
	return s, true
}

func (a *arena) release() {
	for _, block := range a.blocks {
		C.free(block)
	}
}

// A chunkReader turns some columns of DuckDB's chunks into batches.
type chunkReader struct {
	types   []*sqltype.Type
	columns []columnReader
	batch   vector.Batch
}

type columnReader struct {
	codes      []int64
	boxes      vector.Boxes
	dictionary *vector.Dictionary
	known      map[string]int64 // nil once values have proved too many or too long
}

func newChunkReader(types []*sqltype.Type) *chunkReader {
	r := &chunkReader{types: types, columns: make([]columnReader, len(types)), batch: vector.Batch{Columns: make([]vector.Vector, len(types))}}
	for i := range r.columns {
		r.columns[i].dictionary, r.columns[i].known = &vector.Dictionary{Lasting: true}, map[string]int64{}
	}
	return r
}

// read returns the batch of a chunk's columns from first on.
func (r *chunkReader) read(chunk api.DataChunk, first int) (*vector.Batch, error) {
	r.batch.Len = int(api.DataChunkGetSize(chunk))
	for i, t := range r.types {
		from, err := newColumnReader(api.DataChunkGetVector(chunk, api.IdxT(first+i)), t)
		if err != nil {
			return nil, err
		}
		r.batch.Columns[i] = r.columns[i].read(from, r.batch.Len)
	}
	return &r.batch, nil
}

func (c *columnReader) read(from *column, rows int) vector.Vector {
	codes := vector.Resize(&c.codes, rows)
	switch from.layout {
	case bigintLayout, doubleLayout:
		if from.readNatives(codes) {
			return vector.Vector{Codes: codes}
		}
	case varcharLayout, blobLayout:
		if c.known != nil && c.readCodes(from, codes) {
			return vector.Vector{Codes: codes, Dictionary: c.dictionary}
		}
	}
	c.boxes.Reset()
	for i := range rows {
		c.boxes.Add(from.get(i))
	}
	return c.boxes.Vector()
}

// readNatives reports whether every value has a native code.
func (v *column) readNatives(codes []int64) bool {
	for i := range codes {
		if v.isNull(i) {
			codes[i] = vector.Null
			continue
		}
		codes[i] = *item[int64](v.data, i)
		if v.layout == doubleLayout && !vector.IsFinite(codes[i]) || v.layout == bigintLayout && !vector.Within(codes[i], vector.MostNative) {
			return false
		}
	}
	return true
}

func (c *columnReader) readCodes(from *column, codes []int64) bool {
	const longestRemembered = 200
	for i := range codes {
		if from.isNull(i) {
			codes[i] = vector.Null
			continue
		}
		bytes := item[duckString](from.data, i).bytes()
		code, met := c.known[string(bytes)]
		if !met && (len(c.known) == mostRemembered || len(bytes) > longestRemembered) {
			c.known, c.dictionary = nil, nil
			return false
		}
		if !met {
			code, c.dictionary.Values = int64(len(c.known)), append(c.dictionary.Values, from.get(i))
			c.known[string(bytes)] = code
		}
		codes[i] = code
	}
	return true
}
