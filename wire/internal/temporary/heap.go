package temporary

import (
	"slices"
	"strings"
	"sync/atomic"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
)

type row = []sqltype.Value

// heap is a table's rows. Queries, which may run on other goroutines, read only what is published.
type heap struct {
	rows      []row
	published atomic.Pointer[[]row]
	keys      []keyIndex
	bytes     int64
}

// keyIndex holds a key's values in the order of adding, under a text that equal values share.
type keyIndex struct {
	Key
	values map[string][]row
}

func newHeap(keys []Key) *heap {
	h := &heap{}
	for _, key := range keys {
		h.keys = append(h.keys, keyIndex{key, map[string][]row{}})
	}
	return h
}

// publish returns a table's declaration with the rows that there are now.
func (h *heap) publish(table catalog.Table) *catalog.Table {
	if table.View {
		return &table
	}
	count := len(h.rows)
	h.published.Store(new(h.rows))
	table.Size = &catalog.Size{Rows: int64(count), Bytes: h.bytes}
	table.Rows = func(*index.Snapshot, *sqltype.Env) []row {
		rows := *h.published.Load()
		return slices.Clip(rows[:min(count, len(rows))])
	}
	return &table
}

// cut keeps the first rows, and returns the bytes of the others.
func (h *heap) cut(count int) (freed int64) {
	if count == len(h.rows) {
		return 0
	}
	for _, r := range h.rows[count:] {
		freed += h.sizeOf(r)
		for _, key := range h.keys {
			key.removeLast(r)
		}
	}
	h.rows = append([]row(nil), h.rows[:count]...) // a copy, so that the others can be collected
	h.published.Store(new(h.rows))
	return freed
}

func (h *heap) sizeOf(r row) int64 {
	const keyEntryBytes = 128
	return int64(sqltype.HeldSize(r) + keyEntryBytes*len(h.keys))
}

// of returns a row's values of the key, or nil if one is NULL, which equals nothing.
func (k keyIndex) of(r row) (values row, text string) {
	var b []byte
	for _, column := range k.Columns {
		if r[column] == nil {
			return nil, ""
		}
		values, b = append(values, r[column]), appendLoosely(b, r[column])
	}
	return values, string(b)
}

// appendLoosely writes equal values alike, such as 1.0 and 1.00.
func appendLoosely(b []byte, value sqltype.Value) []byte {
	switch v := value.(type) {
	case string:
		return append(b, v...)
	case int64:
		return sqltype.AppendBinary(b, sqltype.Int8, v, nil)
	case float64:
		return sqltype.AppendText(b, sqltype.Float8, v+0, nil) // which turns -0 into 0
	case sqltype.Decimal:
		return appendLoosely(b, v.Float64())
	case sqltype.Span:
		days, micros := v.Normalized()
		return appendLoosely(appendLoosely(b, days), micros)
	case row:
		for _, element := range v {
			b = appendLoosely(b, element)
		}
	}
	return b
}

func (k keyIndex) has(r row) bool {
	values, text := k.of(r)
	return values != nil && slices.ContainsFunc(k.values[text], func(other row) bool { return sqltype.Compare(values, other) == 0 })
}

func (k keyIndex) add(r row) {
	if values, text := k.of(r); values != nil {
		k.values[text] = append(k.values[text], values)
	}
}

func (k keyIndex) removeLast(r row) {
	values, text := k.of(r)
	if alike := k.values[text]; values != nil && len(alike) > 1 {
		k.values[text] = alike[:len(alike)-1]
	} else if values != nil {
		delete(k.values, text)
	}
}

// Append adds to a table the rows that fill passes to add, which keeps them. They have the table's types.
// After an error, the caller must roll back.
func (s *Space) Append(name string, fill func(add func([]sqltype.Value) error) error) (count int, err error) {
	r := s.state.relations[s.find(name)]
	before := len(r.heap.rows)
	if err := fill(func(values row) error { return s.add(r, values) }); err != nil {
		return 0, err
	}
	s.put(r.Definition, r.heap)
	return len(r.heap.rows) - before, nil
}

func (s *Space) add(r relation, values row) (err error) {
	for i, column := range r.Columns {
		if values[i] == nil && (column.NotNull || column.PrimaryKey) {
			return sqlerr.New(sqlerr.NotNullViolation, `null value in column "%s" of relation "%s" violates not-null constraint`, column.Name, r.Name)
		}
		if values[i], err = sqlfunc.Assign(column.Type, values[i], column.Modifier()); err != nil {
			return err
		}
		if text, isText := values[i].(string); isText {
			values[i] = strings.Clone(text) // or a part of a long text would hold all of it
		}
	}
	for _, key := range r.heap.keys {
		if key.has(values) {
			return sqlerr.New(sqlerr.UniqueViolation, `duplicate key value violates unique constraint "%s"`, key.Name)
		}
	}
	if err := s.charge(r.heap, r.heap.sizeOf(values)); err != nil {
		return err
	}
	for _, key := range r.heap.keys {
		key.add(values)
	}
	r.heap.rows = append(r.heap.rows, values)
	return nil
}
