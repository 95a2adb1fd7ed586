// Package catalog declares each table once, and derives pg_catalog and information_schema from the declarations.
//
// A program that embeds Ridewire can list a store's tables with Of, and keep its own in a store with Add and Remove.
// The other names serve the packages planner and wire.
package catalog

import (
	"ridewire/catalog/internal/names"
	"ridewire/catalog/internal/relation"
	"ridewire/catalog/internal/stored"
	"ridewire/catalog/internal/system"
	"ridewire/index"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
)

// Table is the declaration of a table or a view.
type Table = relation.Table

// Column is a column's declaration.
type Column = relation.Column

// The parts of a Table.
type (
	Query = relation.Query
	Need  = relation.Need
	Size  = relation.Size
)

// Catalog is the tables and views of one snapshot.
type Catalog = system.Catalog

// Session is what sets one session's catalog apart from the store's.
type Session = system.Session

// The schemas of a store's tables, and of a session's own.
const (
	Public    = relation.Public
	Temporary = relation.Temporary
)

// Of returns a snapshot's catalog: the built-in tables with its attributes, and its stored tables and views.
func Of(snapshot *index.Snapshot) *Catalog { return system.Of(snapshot) }

// In returns the catalog that a statement sees.
func In(env *sqltype.Env) *Catalog { return system.In(env) }

// Tables returns the tables that every store has, in every schema. The caller must not change them.
func Tables() []*Table { return Of(nil).Tables() }

// Lookup returns a table of a statement's catalog, or nil. With no schema, it follows the session's search path.
func Lookup(schema, name string, env *sqltype.Env) *Table { return system.Lookup(schema, name, env) }

// ObjectsOf returns what a statement's Env.Objects holds while it reads the snapshot.
func ObjectsOf(snapshot *index.Snapshot) sqltype.Objects { return Of(snapshot) }

// Add keeps a table or a view with the store in a folder, in schema public. Define declares it, while no one else can
// change the store: a table by its Name, Columns and Rows, and a view with planner.DefineView.
func Add(dir string, replace bool, define func(current *index.Snapshot) (*Table, error)) error {
	return index.Attach(dir, func(current *index.Snapshot) (map[string][]byte, error) {
		table, err := define(current)
		if err != nil {
			return nil, err
		}
		return stored.Add(current, table, replace)
	})
}

// Remove takes what Add kept out of the store, unless a view needs it. The kind is "table" or "view".
func Remove(dir, kind, name string) error {
	return index.Attach(dir, func(current *index.Snapshot) (map[string][]byte, error) {
		return stored.Remove(current, kind, name)
	})
}

// HasSchema reports whether a schema exists.
func HasSchema(name string) bool { return names.Schemas[names.Schema(name)] != 0 }

// LookupType returns the type with a name in pg_type, or nil. The schema may be empty.
func LookupType(schema, name string) *sqltype.Type { return names.Type(schema, name) }

// FormatType returns a type's name with its modifier, which is -1 for none.
func FormatType(t *sqltype.Type, modifier int32) string { return names.FormatType(t, modifier) }

// Functions returns a function's overloads. The schema may be empty.
func Functions(schema, name string) []*sqlfunc.Func { return system.Functions(schema, name) }
