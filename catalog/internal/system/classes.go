package system

import (
	"maps"
	"slices"

	"ridewire/catalog/internal/names"
	"ridewire/catalog/internal/relation"
	"ridewire/internal/sql/sqltype"
)

const pageSize = 8192

var (
	schemaNames    = slices.Sorted(maps.Keys(names.Schemas))
	schemaComments = map[string]string{relation.Public: "The schedule and its ridership.", relation.PGCatalog: "system catalog schema"}
)

func namespaceRows(c *Catalog) []row {
	return each(c.existing(schemaNames), func(name string) row {
		return row{"oid": names.Schemas[name], "nspname": name, "nspowner": ownerOID, "nspacl": append(ownersACL("n"), grant("", "U"))}
	})
}

func classRows(c *Catalog) []row {
	class := func(table *relation.Table) row {
		return row{
			"relnamespace": namespaceOf(table), "relowner": ownerOID, "relpersistence": pick(table.Schema == relation.Temporary, "t", "p"),
			"relispopulated": true, "reltuples": float64(float32(c.RowCount(table))),
		}
	}
	tables := each(c.Tables(), func(t *relation.Table) row {
		return class(t).with(row{
			"oid": t.OID, "relname": t.Name, "relkind": pick(t.View, "v", "r"), "relam": pick(t.View, 0, heapOID),
			"relnatts": len(shown(t)), "relpages": c.storedSize(t) / pageSize, "relacl": c.accessList(t), "relhasrules": hasQuery(t),
			"relhasindex": primaryKeyOf(t) != nil, "relhastriggers": inForeignKey(t), "relreplident": pick(isUserTable(t), "d", "n"),
		})
	})
	return append(tables, each(primaryKeys, func(k *key) row {
		return class(k.table).with(row{"oid": k.indexOID(), "relname": k.name, "relkind": "i", "relam": btreeOID, "relnatts": 1, "relreplident": "n"})
	})...)
}

func notNull(column relation.Column) bool { return column.PrimaryKey || column.NotNull }

func attributeRows(c *Catalog) []row {
	attribute := func(owner any, number int, column relation.Column) row {
		t := column.Type
		return row{
			"attrelid": owner, "attnum": number, "attname": column.Name, "atttypid": t.OID, "attlen": t.Len, "atttypmod": column.Modifier(),
			"attndims": pick(t.Elem != nil, 1, 0), "attstattarget": -1, "attcacheoff": -1, "attislocal": true,
			"attbyval": byValue(t), "attalign": alignment(t), "attstorage": storage(t), "attcollation": collation(t),
		}
	}
	var rows []row
	for _, table := range c.Tables() {
		for i, column := range shown(table) {
			rows = append(rows, attribute(table.OID, i+1, column).with(row{"attnotnull": notNull(column)}))
		}
	}
	return append(rows, each(primaryKeys, func(k *key) row { return attribute(k.indexOID(), 1, k.column()) })...)
}

func descriptionRows(c *Catalog) []row {
	var rows []row
	describe := func(catalog string, object any, column int, comment string) {
		if comment != "" {
			rows = append(rows, row{"classoid": systemOID(catalog), "objoid": object, "objsubid": column, "description": comment})
		}
	}
	for _, schema := range schemaNames {
		describe("pg_namespace", names.Schemas[schema], 0, schemaComments[schema])
	}
	for _, table := range c.Tables() {
		describe("pg_class", table.OID, 0, table.Comment)
		for i, column := range table.Columns {
			describe("pg_class", table.OID, i+1, column.Comment)
		}
	}
	return rows
}

func tableViewRows(c *Catalog) []row {
	return each(c.tablesWhere(func(t *relation.Table) bool { return !t.View }), func(t *relation.Table) row {
		return row{
			"schemaname": t.Schema, "tablename": t.Name, "tableowner": ownerName,
			"hasindexes": primaryKeyOf(t) != nil, "hasrules": false, "hastriggers": inForeignKey(t), "rowsecurity": false,
		}
	})
}

func identity(t *relation.Table) row {
	return row{"relid": t.OID, "schemaname": t.Schema, "relname": t.Name}
}

// statisticsRows leaves NULL what is not counted.
func statisticsRows(c *Catalog) []row {
	return each(c.tablesWhere(isUserTable), func(t *relation.Table) row {
		return identity(t).with(row{"n_live_tup": when(c.MayRead(t), c.RowCount(t)), "n_dead_tup": 0})
	})
}

func statisticsIORows(c *Catalog) []row { return each(c.tablesWhere(isUserTable), identity) }

var collationOIDs = map[string]int{"default": defaultCollationOID, "C": cCollationOID, "POSIX": 951, "ucs_basic": 12340, "C.utf8": 12341}

func collationNames() []string { return slices.Sorted(maps.Keys(collationOIDs)) }

func collationRows() []row {
	return each(collationNames(), func(name string) row {
		locale := when(name != "default", pick(name == "ucs_basic", "C", name))
		return row{
			"oid": collationOIDs[name], "collname": name, "collnamespace": catalogOID, "collowner": ownerOID, "collencoding": -1,
			"collprovider": pick(name == "default", "d", "c"), "collisdeterministic": true, "collcollate": locale, "collctype": locale,
		}
	})
}

func collation(t *sqltype.Type) int {
	switch {
	case t.Elem != nil:
		return collation(t.Elem)
	case t == sqltype.Name:
		return cCollationOID
	case t.Category == sqltype.Text.Category, t == sqltype.NodeTree:
		return defaultCollationOID
	}
	return 0
}
