package system

import (
	"fmt"
	"slices"

	"ridewire/catalog/internal/relation"
	"ridewire/catalog/internal/ridership"
	"ridewire/internal/sql/sqltype"
)

// key is a primary or foreign key, always of one column. A primary key has an index of the same name.
type key struct {
	oid    int64
	name   string
	table  *relation.Table
	number int  // of its column, from 1
	target *key // the primary key that a foreign key refers to
}

var primaryKeys, keys []*key

func declareKeys() {
	declare := func(wanted func(relation.Column) bool) {
		for _, table := range ridership.Tables {
			for i, column := range table.Columns {
				if !wanted(column) {
					continue
				}
				k := &key{oid: int64(table.OID) + 10 + int64(i), name: table.Name + "_pkey", table: table, number: i + 1}
				if !column.PrimaryKey {
					k.name, k.target = table.Name+"_"+column.Name+"_fkey", primaryKeyOf(builtIn.inSchema(relation.Public, column.References))
				}
				keys = append(keys, k)
			}
		}
	}
	declare(func(c relation.Column) bool { return c.PrimaryKey })
	primaryKeys = slices.Clone(keys)
	declare(func(c relation.Column) bool { return c.References != "" })
}

func primaryKeyOf(table *relation.Table) *key {
	return first(primaryKeys, func(k *key) bool { return k.table.OID == table.OID })
}

func keyOfIndex(oid int64) *key {
	return first(primaryKeys, func(k *key) bool { return k.indexOID() == oid })
}

// inForeignKey reports whether PostgreSQL would have triggers on a table. Only then does psql list its foreign keys.
func inForeignKey(table *relation.Table) bool {
	return first(keys, func(k *key) bool {
		return k.target != nil && (k.table.OID == table.OID || k.target.table.OID == table.OID)
	}) != nil
}

func (k *key) column() relation.Column { return k.table.Columns[k.number-1] }

// unique returns the primary key that a key is or refers to.
func (k *key) unique() *key { return pick(k.target == nil, k, k.target) }

func (k *key) indexOID() int64 { return int64(k.unique().table.OID) + 1 }

func (k *key) definition(env *sqltype.Env) string {
	if k.target == nil {
		return "PRIMARY KEY (" + k.column().Name + ")"
	}
	return fmt.Sprintf("FOREIGN KEY (%s) REFERENCES %s(%s)",
		k.column().Name, In(env).qualified(k.target.table, env), k.target.column().Name)
}

func (k *key) indexDefinition(table string) string {
	return fmt.Sprintf("CREATE UNIQUE INDEX %s ON %s USING btree (%s)", k.name, table, k.column().Name)
}

func indexRows() []row {
	return each(primaryKeys, func(k *key) row {
		return row{
			"indexrelid": k.indexOID(), "indrelid": k.table.OID, "indnatts": 1, "indnkeyatts": 1,
			"indisunique": true, "indisprimary": true, "indimmediate": true, "indisvalid": true, "indisready": true, "indislive": true,
			"indkey": array(k.number), "indcollation": array(defaultCollationOID), "indclass": array(textOpsOID), "indoption": array(0),
		}
	})
}

func constraintRows() []row {
	return each(keys, func(k *key) row {
		r := row{
			"oid": k.oid, "conname": k.name, "connamespace": namespaceOf(k.table), "contype": "p", "convalidated": true,
			"conrelid": k.table.OID, "conindid": k.indexOID(), "conkey": array(k.number), "conislocal": true, "connoinherit": true,
			"confupdtype": " ", "confdeltype": " ", "confmatchtype": " ",
		}
		if k.target == nil {
			return r
		}
		equal := array(textEqualOID)
		return r.with(row{
			"contype": "f", "confrelid": k.target.table.OID, "confkey": array(k.target.number),
			"confupdtype": "a", "confdeltype": "a", "confmatchtype": "s", "conpfeqop": equal, "conppeqop": equal, "conffeqop": equal,
		})
	})
}

func depends(kind string, catalog uint32, object any, onCatalog uint32, on any, column int) row {
	return row{"deptype": kind, "classid": catalog, "objid": object, "refclassid": onCatalog, "refobjid": on, "refobjsubid": column}
}

func dependencyRows(c *Catalog) []row {
	class, constraint := systemOID("pg_class"), systemOID("pg_constraint")
	rows := viewDependencyRows(c)
	for _, t := range c.tablesWhere(func(t *relation.Table) bool { return !isSystem(t) }) {
		rows = append(rows, depends("n", class, t.OID, systemOID("pg_namespace"), namespaceOf(t), 0))
	}
	for _, k := range keys {
		rows = append(rows, depends("a", constraint, k.oid, class, k.table.OID, k.number))
		if k.target == nil {
			rows = append(rows, depends("i", class, k.indexOID(), constraint, k.oid, 0))
		} else {
			rows = append(rows,
				depends("n", constraint, k.oid, class, k.target.table.OID, k.target.number), depends("n", constraint, k.oid, class, k.indexOID(), 0))
		}
	}
	return rows
}

func indexViewRows() []row {
	return each(primaryKeys, func(k *key) row {
		return row{
			"schemaname": k.table.Schema, "tablename": k.table.Name, "indexname": k.name,
			"indexdef": k.indexDefinition(k.table.Schema + "." + k.table.Name),
		}
	})
}

func indexStatisticsRows() []row {
	return each(primaryKeys, func(k *key) row {
		return identity(k.table).with(row{"indexrelid": k.indexOID(), "indexrelname": k.name})
	})
}
