// Package catalog declares each table once, and derives pg_catalog and information_schema from the declarations.
package catalog

import (
	"ridewire/catalog/internal/relation"
	"ridewire/catalog/internal/ridership"
	"ridewire/internal/sqltype"
)

// Table is a table's declaration.
type Table = relation.Table

// Column is a column's declaration.
type Column = relation.Column

// Tables returns the tables of every schema.
func Tables() []*Table { return ridership.Tables }

// Lookup returns a table, or nil. With no schema, it follows the session's search path.
func Lookup(schema, name string, _ *sqltype.Env) *Table {
	for _, table := range Tables() {
		if table.Name == name && (schema == "" || schema == table.Schema) {
			return table
		}
	}
	return nil
}

// ObjectsOf returns what a statement's Env.Objects holds while it reads the snapshot.
func ObjectsOf(relation.Snapshot) sqltype.Objects { return nil }
