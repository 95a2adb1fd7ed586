// Package catalog declares each table once, and derives pg_catalog and information_schema from the declarations.
package catalog

import (
	"ridewire/catalog/internal/names"
	"ridewire/catalog/internal/relation"
	"ridewire/catalog/internal/system"
	"ridewire/index"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
)

// Table is a table's declaration.
type Table = relation.Table

// Column is a column's declaration.
type Column = relation.Column

// Tables returns the tables of every schema, which the caller must not change.
func Tables() []*Table { return system.Tables }

// Lookup returns a table, or nil. With no schema, it follows the session's search path.
func Lookup(schema, name string, env *sqltype.Env) *Table {
	if table := system.Find(name); table != nil && (schema == table.Schema || schema == "" && names.Visible(table.Schema, env)) {
		return table
	}
	return nil
}

// ObjectsOf returns what a statement's Env.Objects holds while it reads the snapshot.
func ObjectsOf(snapshot *index.Snapshot) sqltype.Objects { return system.Objects{Snapshot: snapshot} }

// HasSchema reports whether a schema exists.
func HasSchema(name string) bool { return names.Schemas[name] != 0 }

// LookupType returns the type with a name in pg_type, or nil. The schema may be empty.
func LookupType(schema, name string) *sqltype.Type { return names.Type(schema, name) }

// FormatType returns a type's name with its modifier, which is -1 for none.
func FormatType(t *sqltype.Type, modifier int32) string { return names.FormatType(t, modifier) }

// Functions returns a function's overloads. The schema may be empty.
func Functions(schema, name string) []*sqlfunc.Func { return system.Functions(schema, name) }
