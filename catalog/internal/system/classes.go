package system

import (
	"maps"
	"slices"

	"ridewire/catalog/internal/names"
	"ridewire/catalog/internal/relation"
	"ridewire/catalog/internal/ridership"
	"ridewire/index"
	"ridewire/internal/sql/sqltype"
)

const pageSize = 8192

var (
	schemaNames    = slices.Sorted(maps.Keys(names.Schemas))
	schemaComments = map[string]string{relation.Public: "The schedule and its ridership.", relation.PGCatalog: "system catalog schema"}
	// everyoneReads is the access list of every table.
	everyoneReads = array(ownerName+"=r/"+ownerName, "=r/"+ownerName)
)

func namespaceRows(*index.Snapshot) []row {
	return each(schemaNames, func(name string) row {
		return row{
			"oid": names.Schemas[name], "nspname": name, "nspowner": ownerOID, "nspacl": array(ownerName+"=U/"+ownerName, "=U/"+ownerName),
		}
	})
}

// rowCount returns how many rows a table has, or -1, PostgreSQL's "not known", for a system table.
func rowCount(snapshot *index.Snapshot, table *relation.Table) int64 {
	if table.Schema != relation.Public {
		return -1
	}
	return ridership.RowCount(snapshot, table)
}

func classRows(snapshot *index.Snapshot) []row {
	class := func(table *relation.Table) row {
		return row{
			"relnamespace": namespaceOf(table), "relowner": ownerOID, "relpersistence": "p", "relispopulated": true,
			"reltuples": float64(float32(rowCount(snapshot, table))),
		}
	}
	tables := each(Tables, func(t *relation.Table) row {
		return class(t).with(row{
			"oid": t.OID, "relname": t.Name, "relkind": pick(t.View, "v", "r"), "relam": pick(t.View, 0, heapOID),
			"relnatts": len(shown(t)), "relpages": storedSize(snapshot, t) / pageSize, "relacl": everyoneReads,
			"relhasindex": primaryKeyOf(t) != nil, "relhastriggers": inForeignKey(t), "relreplident": pick(t.Schema == relation.Public, "d", "n"),
		})
	})
	return append(tables, each(primaryKeys, func(k *key) row {
		return class(k.table).with(row{"oid": k.indexOID(), "relname": k.name, "relkind": "i", "relam": btreeOID, "relnatts": 1, "relreplident": "n"})
	})...)
}

func attributeRows(*index.Snapshot) []row {
	attribute := func(owner any, number int, column relation.Column) row {
		t := column.Type
		return row{
			"attrelid": owner, "attnum": number, "attname": column.Name, "atttypid": t.OID, "attlen": t.Len, "atttypmod": -1,
			"attndims": pick(t.Elem != nil, 1, 0), "attstattarget": -1, "attcacheoff": -1, "attislocal": true,
			"attbyval": byValue(t), "attalign": alignment(t), "attstorage": storage(t), "attcollation": collation(t),
		}
	}
	var rows []row
	for _, table := range Tables {
		for i, column := range shown(table) {
			rows = append(rows, attribute(table.OID, i+1, column).with(row{"attnotnull": column.PrimaryKey}))
		}
	}
	return append(rows, each(primaryKeys, func(k *key) row { return attribute(k.indexOID(), 1, k.column()) })...)
}

func descriptionRows(*index.Snapshot) []row {
	var rows []row
	describe := func(catalog string, object any, column int, comment string) {
		if comment != "" {
			rows = append(rows, row{"classoid": Find(catalog).OID, "objoid": object, "objsubid": column, "description": comment})
		}
	}
	for _, schema := range schemaNames {
		describe("pg_namespace", names.Schemas[schema], 0, schemaComments[schema])
	}
	for _, table := range Tables {
		describe("pg_class", table.OID, 0, table.Comment)
		for i, column := range table.Columns {
			describe("pg_class", table.OID, i+1, column.Comment)
		}
	}
	return rows
}

func isView(t *relation.Table) bool { return t.View }

func tableViewRows(*index.Snapshot) []row {
	return each(tablesWhere(func(t *relation.Table) bool { return !t.View }), func(t *relation.Table) row {
		return row{
			"schemaname": t.Schema, "tablename": t.Name, "tableowner": ownerName,
			"hasindexes": primaryKeyOf(t) != nil, "hasrules": false, "hastriggers": inForeignKey(t), "rowsecurity": false,
		}
	})
}

func viewViewRows(*index.Snapshot) []row {
	return each(tablesWhere(isView), func(t *relation.Table) row {
		return row{"schemaname": t.Schema, "viewname": t.Name, "viewowner": ownerName}
	})
}

func identity(t *relation.Table) row {
	return row{"relid": t.OID, "schemaname": t.Schema, "relname": t.Name}
}

// statisticsRows leaves NULL what is not counted.
func statisticsRows(snapshot *index.Snapshot) []row {
	return each(ridership.Tables, func(t *relation.Table) row {
		return identity(t).with(row{"n_live_tup": rowCount(snapshot, t), "n_dead_tup": 0})
	})
}

func statisticsIORows(*index.Snapshot) []row { return each(ridership.Tables, identity) }

var collationOIDs = map[string]int{"default": defaultCollationOID, "C": cCollationOID, "POSIX": 951, "ucs_basic": 12340, "C.utf8": 12341}

func collationNames() []string { return slices.Sorted(maps.Keys(collationOIDs)) }

func collationRows(*index.Snapshot) []row {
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
