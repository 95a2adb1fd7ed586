package relation

import (
	"slices"
	"time"

	"ridewire/internal/sql/sqltext"
)

// Query is what a view stands for. It is bound anew wherever the view is used, and sees only its Needs there.
// So the view keeps its meaning, that of * and NATURAL JOIN included, whatever tables and columns come later.
type Query struct {
	// Written is the text that was given, and Shown is the same query with every table's schema spelt out.
	Written, Shown string
	Parsed         func() (*sqltext.Statement, error)
	// TimeZone is the zone of the query's literals.
	TimeZone *time.Location
	Needs    []Need
}

// Need is a table or view that a query names, with the columns that it uses, in the order that they then had.
type Need struct {
	Schema, Name string
	Columns      []Column
}

// Lacking returns a needed column that a table does not have with the same type, or nil.
func (n Need) Lacking(table *Table) *Column {
	for i, needed := range n.Columns {
		if !slices.ContainsFunc(table.Columns, needed.Like) {
			return &n.Columns[i]
		}
	}
	return nil
}

// NeedOf returns what a view needs of another table or view, or nil.
func (t *Table) NeedOf(other *Table) *Need {
	if t.Query == nil {
		return nil
	}
	for i, need := range t.Query.Needs {
		if need.Schema == other.Schema && need.Name == other.Name {
			return &t.Query.Needs[i]
		}
	}
	return nil
}

// Dependents returns the views among some that need a table, directly or through one another.
func (t *Table) Dependents(among []*Table) []*Table {
	found := []*Table{t}
	for i := 0; i < len(found); i++ {
		for _, view := range among {
			if view.NeedOf(found[i]) != nil && !slices.Contains(found, view) {
				found = append(found, view)
			}
		}
	}
	return found[1:]
}

// Recurs reports whether a view would need itself, once it has taken the place of its namesake among some.
func (t *Table) Recurs(among []*Table) bool {
	return slices.ContainsFunc(append(t.Dependents(among), t), func(other *Table) bool { return t.NeedOf(other) != nil })
}

// Kind returns "table" or "view".
func (t *Table) Kind() string {
	if t.View {
		return "view"
	}
	return "table"
}
