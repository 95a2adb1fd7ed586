package small

import (
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/vector"
)

// A Builder makes a table of batches. A column keeps its codes for as long as they mean the same in every batch.
type Builder struct {
	// Len is the rows so far, and Boxed how many of their values could not be kept as codes.
	Len, Boxed int
	columns    []builtColumn
}

type builtColumn struct {
	of     *sqltype.Type
	coded  vector.Vector   // the first rows
	others []sqltype.Value // the rest
}

// NewBuilder starts a table with columns of some types.
func NewBuilder(types []*sqltype.Type) *Builder {
	b := &Builder{columns: make([]builtColumn, len(types))}
	for i, of := range types {
		b.columns[i].of = of
	}
	return b
}

// Add copies a batch.
func (b *Builder) Add(in *vector.Batch) {
	for i, v := range in.Columns {
		c := &b.columns[i]
		if b.Len == 0 && (v.Dictionary == nil || v.Dictionary.Sorted) {
			c.coded.Dictionary, c.coded.Scale = v.Dictionary, v.Scale
		}
		if c.others == nil && v.Dictionary == c.coded.Dictionary && v.Scale == c.coded.Scale {
			c.coded.Codes = append(c.coded.Codes, v.Codes[:in.Len]...)
			continue
		}
		for row := range in.Len {
			c.others = append(c.others, v.Value(c.of, row))
		}
		b.Boxed += in.Len
	}
	b.Len += in.Len
}

// Table returns what has been added. Nothing may be added afterwards.
func (b *Builder) Table() *Table {
	t := &Table{Len: b.Len}
	for _, c := range b.columns {
		if c.others == nil && (c.coded.Dictionary != nil || c.of.Kind != sqltype.TextKind) {
			t.types, t.columns = append(t.types, c.of), append(t.columns, func() vector.Vector { return c.coded })
			continue
		}
		t.addValues(c.of, func(row int) sqltype.Value {
			if row < len(c.coded.Codes) {
				return c.coded.Value(c.of, row)
			}
			return c.others[row-len(c.coded.Codes)]
		})
	}
	return t
}
