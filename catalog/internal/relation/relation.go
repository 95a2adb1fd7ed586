// Package relation is the form in which every table is declared.
package relation

import (
	"ridewire/index"
	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
)

// Table is a table's declaration.
type Table struct {
	Schema, Name, Comment string
	OID                   uint32
	Columns               []Column
	// Index is the index's table that yields the rows, or 0 when Rows does.
	Index scan.Table
	// Rows returns every row. They may be shared between callers, who must not change them.
	Rows func(*index.Snapshot, *sqltype.Env) [][]sqltype.Value
	// View is true for a system relation that PostgreSQL defines as a view.
	View bool
}

// Column is a column's declaration.
type Column struct {
	Name, Comment string
	Type          *sqltype.Type
	// Index is the index's column, in a table that the index yields.
	Index      scan.Column
	PrimaryKey bool
	// References names the table whose primary key holds every value of this column.
	References string
	// Hidden marks a system column such as xmin, which * leaves out. These come last.
	Hidden bool
}

// The schemas.
const (
	Public            = "public"
	PGCatalog         = "pg_catalog"
	InformationSchema = "information_schema"
)
