// Package system is pg_catalog and information_schema: their tables, derived from the declarations of all tables,
// their functions, and the names of the reg* types.
package system

import (
	_ "embed" // the declarations
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"ridewire/catalog/internal/names"
	"ridewire/catalog/internal/relation"
	"ridewire/index"
	"ridewire/internal/sql/sqltype"
)

// Each paragraph of these files declares a relation with PostgreSQL 15's columns: its name, its OID or "view", and
// name:type for each column. A relation that no source fills is empty here.
var (
	//go:embed pg_catalog.txt
	pgCatalog string
	//go:embed information_schema.txt
	informationSchema string
)

var systemTables = slices.Concat(
	declare(relation.PGCatalog, pgCatalog, 12000),
	declare(relation.InformationSchema, informationSchema, 13100),
)

// frozen is the xmin of rows that every transaction sees.
const frozen = 2

func systemTable(name string) *relation.Table {
	return first(systemTables, func(t *relation.Table) bool { return t.Name == name })
}

func systemOID(name string) uint32 { return systemTable(name).OID }

func declare(schema, text string, firstViewOID uint32) []*relation.Table {
	var tables []*relation.Table
	for i, paragraph := range strings.Split(text, "\n\n") {
		words := strings.Fields(paragraph)
		table := &relation.Table{Schema: schema, Name: words[0], OID: firstViewOID + uint32(i), View: true}
		for _, word := range words[2:] {
			name, typeName, _ := strings.Cut(word, ":")
			table.Columns = append(table.Columns, relation.Column{Name: name, Type: sqltype.ByName(typeName)})
		}
		if oid, err := strconv.ParseUint(words[1], 10, 32); err == nil {
			table.OID, table.View = uint32(oid), false
			table.Columns = append(table.Columns,
				relation.Column{Name: "xmin", Type: sqltype.XID, Hidden: true}, relation.Column{Name: "tableoid", Type: sqltype.OID, Hidden: true})
		}
		tables = append(tables, table)
	}
	return tables
}

// row gives values by column name. In a table, the booleans, numbers and "char"s left out are zero; every other
// column left out is NULL.
type row map[string]any

// with returns the union of rows.
func (r row) with(other row) row {
	for name, value := range other {
		r[name] = value
	}
	return r
}

// A source makes a table's rows: once, once for each catalog, or once for each reading.
type (
	fixedSource   func() []row
	catalogSource func(*Catalog) []row
	sessionSource func(*Catalog, *sqltype.Env) []row
)

type values = [][]sqltype.Value

func constant(rows ...row) fixedSource { return func() []row { return rows } }

func init() {
	for _, table := range systemTables {
		table.Rows = func(*index.Snapshot, *sqltype.Env) values { return nil }
	}
	declareKeys()
	declareFunctions()
	for name, source := range fixedSources() {
		table := systemTable(name)
		rows := sync.OnceValue(func() values { return laidOut(table, source()) })
		table.Rows = func(*index.Snapshot, *sqltype.Env) values { return rows() }
	}
	for name, source := range catalogSources() {
		table := systemTable(name)
		table.Rows = func(snapshot *index.Snapshot, env *sqltype.Env) values {
			c := reading(snapshot, env)
			rows, known := c.rows.Load(table)
			if !known {
				rows, _ = c.rows.LoadOrStore(table, laidOut(table, source(c)))
			}
			return rows.(values)
		}
	}
	for name, source := range sessionSources() {
		table := systemTable(name)
		table.Rows = func(snapshot *index.Snapshot, env *sqltype.Env) values {
			return laidOut(table, source(reading(snapshot, env), env))
		}
	}
}

// reading returns the catalog that a statement's system tables describe.
func reading(snapshot *index.Snapshot, env *sqltype.Env) *Catalog {
	if c := In(env); c.snapshot != nil {
		return c
	}
	return Of(snapshot)
}

func catalogSources() map[string]catalogSource {
	return map[string]catalogSource{
		"pg_namespace": namespaceRows, "pg_attribute": attributeRows, "pg_description": descriptionRows,
		"pg_depend": dependencyRows, "pg_rewrite": ruleRows, "pg_tables": tableViewRows, "pg_views": viewViewRows,
		"pg_stat_user_tables": statisticsRows, "pg_stat_all_tables": statisticsRows, "pg_statio_user_tables": statisticsIORows,
		"pg_class": classRows,
	}
}

func fixedSources() map[string]fixedSource {
	return map[string]fixedSource{
		"pg_index": indexRows, "pg_constraint": constraintRows, "pg_indexes": indexViewRows, "pg_stat_user_indexes": indexStatisticsRows,
		"pg_type": typeRows, "pg_cast": castRows, "pg_proc": procRows, "pg_aggregate": aggregateRows, "pg_operator": operatorRows,
		"pg_collation": collationRows,
		"pg_am": constant(
			row{"oid": heapOID, "amname": "heap", "amtype": "t"}, row{"oid": btreeOID, "amname": "btree", "amtype": "i"}),
		"pg_opclass": constant(row{
			"oid": textOpsOID, "opcmethod": btreeOID, "opcname": "text_ops", "opcnamespace": catalogOID, "opcowner": ownerOID,
			"opcintype": sqltype.Text.OID, "opcdefault": true,
		}),
		"pg_language":   constant(row{"oid": internalLanguageOID, "lanname": "internal", "lanowner": ownerOID}),
		"pg_tablespace": constant(row{"oid": tablespaceOID, "spcname": "pg_default", "spcowner": ownerOID}),
	}
}

func sessionSources() map[string]sessionSource {
	return map[string]sessionSource{
		"pg_database": databaseRows, "pg_roles": roleRows, "pg_user": userRows, "pg_settings": settingRows, "pg_stat_activity": activityRows,

		"information_schema_catalog_name": catalogNameRows, "schemata": schemataRows, "enabled_roles": enabledRoleRows,
		"tables": standardTableRows, "views": standardViewRows, "view_table_usage": viewTableRows, "columns": standardColumnRows,
		"table_constraints": tableConstraintRows, "key_column_usage": keyColumnRows, "referential_constraints": referentialRows,
		"constraint_column_usage": constraintColumnRows, "constraint_table_usage": constraintTableRows,
		"table_privileges": tablePrivilegeRows, "role_table_grants": tablePrivilegeRows, "column_privileges": columnPrivilegeRows,
		"character_sets": characterSetRows, "collations": standardCollationRows, "routines": routineRows, "parameters": parameterRows,
	}
}

// The OIDs that PostgreSQL gives the same objects.
const (
	heapOID             = 2
	databaseOID         = 5
	ownerOID            = 10
	catalogOID          = 11
	internalLanguageOID = 12
	textEqualOID        = 98
	defaultCollationOID = 100
	btreeOID            = 403
	cCollationOID       = 950
	tablespaceOID       = 1663
	textOpsOID          = 3126
)

func namespaceOf(table *relation.Table) int64 { return names.Schemas[table.Schema] }

func laidOut(table *relation.Table, rows []row) [][]sqltype.Value {
	blank, places := make([]sqltype.Value, len(table.Columns)), map[string]int{}
	for i, column := range table.Columns {
		blank[i], places[column.Name] = blankValue(table, column), i
	}
	result := make([][]sqltype.Value, len(rows))
	for i, r := range rows {
		result[i] = slices.Clone(blank)
		for name, value := range r {
			place, found := places[name]
			if !found {
				panic(fmt.Sprintf("%s has no column %s", table.Name, name))
			}
			result[i][place] = valueOf(value)
		}
	}
	return result
}

func blankValue(table *relation.Table, column relation.Column) sqltype.Value {
	switch {
	case column.Name == "xmin":
		return int64(frozen)
	case column.Name == "tableoid":
		return int64(table.OID)
	case table.View:
		return nil
	case column.Type == sqltype.Bool:
		return false
	case column.Type == sqltype.Char:
		return ""
	case column.Type.Kind == sqltype.IntKind:
		return int64(0)
	case column.Type.Kind == sqltype.FloatKind:
		return 0.0
	}
	return nil
}

func valueOf(value any) sqltype.Value {
	switch v := value.(type) {
	case int:
		return int64(v)
	case int32:
		return int64(v)
	case int16:
		return int64(v)
	case uint32:
		return int64(v)
	}
	return value
}

func array[T any](items ...T) []sqltype.Value {
	values := make([]sqltype.Value, len(items))
	for i, item := range items {
		values[i] = valueOf(item)
	}
	return values
}

// each makes a row for each item.
func each[T any](items []T, describe func(T) row) []row {
	rows := make([]row, len(items))
	for i, item := range items {
		rows[i] = describe(item)
	}
	return rows
}

// when returns a value if a condition holds, else NULL.
func when(condition bool, value any) sqltype.Value {
	if condition {
		return valueOf(value)
	}
	return nil
}

func pick[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

// shown returns a table's columns without its system columns.
func shown(table *relation.Table) []relation.Column {
	columns := table.Columns
	for len(columns) > 0 && columns[len(columns)-1].Hidden {
		columns = columns[:len(columns)-1]
	}
	return columns
}

func where[T any](items []T, test func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !test(item) })
}

// first returns the first item that passes a test, or nil.
func first[T any](items []*T, test func(*T) bool) *T {
	if i := slices.IndexFunc(items, test); i >= 0 {
		return items[i]
	}
	return nil
}
