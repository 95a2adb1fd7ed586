// Package small holds the tables that the index does not compute, such as stops or a subquery's rows, as vectors.
//
// A column or a key is prepared when it is first needed. Those of a store's own tables then last as long as the
// snapshot, so that a query pays only for the rows that it looks at.
package small

import (
	"maps"
	"slices"
	"sync"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/vector"
)

// Table is some rows that never change. Goroutines may share it.
type Table struct {
	Len     int
	types   []*sqltype.Type
	columns []func() vector.Vector
	keys    sync.Map // by fields, a func() *Key
}

type tableName string

// IsKept reports whether a table is small, and has the same rows for as long as a snapshot lasts.
func IsKept(table *catalog.Table) bool { return table.Index == 0 && table.Schema == catalog.Public }

// Of returns the rows of a table that the index does not compute.
func Of(table *catalog.Table, snapshot *index.Snapshot, env *sqltype.Env) *Table {
	rows := table.Rows(snapshot, env) // which also checks that the table is still as it was declared
	read := func() any {
		t := &Table{Len: len(rows)}
		for field, column := range table.Columns {
			t.addValues(column.Type, func(row int) sqltype.Value { return rows[row][field] })
		}
		return t
	}
	if !IsKept(table) {
		return read().(*Table)
	}
	return snapshot.Memo(tableName(table.Name), read).(*Table)
}

// Column returns one field of every row. Texts have a sorted dictionary, so they compare and group as integers do.
func (t *Table) Column(field int) vector.Vector { return t.columns[field]() }

// Value returns one field of one row.
func (t *Table) Value(row, field int) sqltype.Value {
	column := t.Column(field)
	return column.Value(t.types[field], row)
}

// Batch returns some fields of every row.
func (t *Table) Batch(fields []int) *vector.Batch {
	batch := &vector.Batch{Len: t.Len}
	for _, field := range fields {
		batch.Columns = append(batch.Columns, t.Column(field))
	}
	return batch
}

// Fields returns every field.
func (t *Table) Fields() []int {
	fields := make([]int, len(t.columns))
	for i := range fields {
		fields[i] = i
	}
	return fields
}

func (t *Table) addValues(of *sqltype.Type, value func(row int) sqltype.Value) {
	t.types, t.columns = append(t.types, of), append(t.columns, sync.OnceValue(func() vector.Vector {
		if of.Kind == sqltype.TextKind {
			return texts(t.Len, value)
		}
		if v, fit := natives(t.Len, value); fit {
			return v
		}
		var boxes vector.Boxes
		for row := range t.Len {
			boxes.Add(value(row))
		}
		boxed := boxes.Vector()
		boxed.Dictionary.Lasting = true
		return boxed
	}))
}

func texts(rows int, value func(row int) sqltype.Value) vector.Vector {
	codes := map[string]int64{}
	for row := range rows {
		if text, isText := value(row).(string); isText {
			codes[text] = 0
		}
	}
	v := vector.Vector{Codes: make([]int64, rows), Dictionary: &vector.Dictionary{Lasting: true, Sorted: true}}
	for code, text := range slices.Sorted(maps.Keys(codes)) {
		codes[text], v.Dictionary.Values = int64(code), append(v.Dictionary.Values, text)
	}
	for row := range rows {
		v.Codes[row] = vector.Null
		if text, isText := value(row).(string); isText {
			v.Codes[row] = codes[text]
		}
	}
	return v
}

// natives reports whether every value has a native code, at one scale.
func natives(rows int, value func(row int) sqltype.Value) (v vector.Vector, fit bool) {
	v.Codes = make([]int64, rows)
	scaled := false
	for row := range rows {
		code, scale := vector.Encode(value(row))
		if code == vector.Unknown || code != vector.Null && scaled && scale != v.Scale {
			return v, false
		}
		if code != vector.Null {
			v.Scale, scaled = scale, true
		}
		v.Codes[row] = code
	}
	return v, true
}
