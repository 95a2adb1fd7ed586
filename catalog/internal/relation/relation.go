// Package relation is the form in which every table and view is declared.
package relation

import (
	"ridewire/index"
	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
)

// Table is the declaration of a table or a view.
type Table struct {
	Schema, Name, Comment string
	OID                   uint32
	Columns               []Column
	// Index is the index's table that yields the rows, or 0 when Rows or Query does.
	Index scan.Table
	// Rows returns every row. They may be shared between callers, who must not change them.
	// If they cannot be read it panics with an error, which the planner reports.
	Rows func(*index.Snapshot, *sqltype.Env) [][]sqltype.Value
	// View is true for a view. One of the system's has Rows, and any other a Query.
	View  bool
	Query *Query
	// Size is set for a stored or a temporary table.
	Size *Size
}

// Size is what is known of a table without reading it.
type Size struct{ Rows, Bytes int64 }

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
	// NotNull is set where a constraint other than the primary key forbids NULL.
	NotNull bool
	// modifier is one more than PostgreSQL's, so that the zero value has none.
	modifier int32
}

// Modifier returns the code for what follows the name of the column's type, as in varchar(10), or -1 for nothing.
func (c Column) Modifier() int32 { return c.modifier - 1 }

// WithModifier returns the column with that Modifier.
func (c Column) WithModifier(modifier int32) Column {
	c.modifier = modifier + 1
	return c
}

// Like reports whether two columns have the same name and type.
func (c Column) Like(other Column) bool {
	return c.Name == other.Name && c.Type == other.Type && c.modifier == other.modifier
}

// The schemas. Each session has a Temporary one to itself, which SQL also calls pg_temp.
const (
	Public            = "public"
	PGCatalog         = "pg_catalog"
	InformationSchema = "information_schema"
	Temporary         = "pg_temp_1"
)
