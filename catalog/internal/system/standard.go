package system

import (
	"slices"
	"strconv"
	"unicode/utf8"

	"ridewire/catalog/internal/names"
	"ridewire/catalog/internal/relation"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
)

// The sources of information_schema.

// named returns the three columns that name an object: PREFIX_catalog, PREFIX_schema and PREFIX_name.
func named(prefix string, env *sqltype.Env, schema, name string) row {
	return row{prefix + "_catalog": env.Database, prefix + "_schema": schema, prefix + "_name": name}
}

func tableName(env *sqltype.Env, t *relation.Table) row { return named("table", env, t.Schema, t.Name) }

func constraintName(env *sqltype.Env, k *key) row {
	return named("constraint", env, k.table.Schema, k.name)
}

func catalogNameRows(_ *Catalog, env *sqltype.Env) []row {
	return []row{{"catalog_name": env.Database}}
}

func enabledRoleRows(_ *Catalog, env *sqltype.Env) []row {
	return []row{{"role_name": env.User}}
}

func schemataRows(c *Catalog, env *sqltype.Env) []row {
	return each(c.existing(schemaNames), func(name string) row {
		return row{"catalog_name": env.Database, "schema_name": name, "schema_owner": ownerName}
	})
}

func standardTableRows(c *Catalog, env *sqltype.Env) []row {
	return each(c.readable(), func(t *relation.Table) row {
		kind := pick(writable(t), "LOCAL TEMPORARY", pick(t.View, "VIEW", "BASE TABLE"))
		return tableName(env, t).with(row{"table_type": kind, "is_insertable_into": pick(writable(t), "YES", "NO"), "is_typed": "NO"})
	})
}

// eachColumn makes a row for each column of each table, with the names of both.
func (c *Catalog) eachColumn(env *sqltype.Env, describe func(number int, column relation.Column) row) []row {
	var rows []row
	for _, t := range c.readable() {
		name := tableName(env, t)
		for i, column := range shown(t) {
			r := describe(i+1, column).with(name)
			r["column_name"] = column.Name
			rows = append(rows, r)
		}
	}
	return rows
}

func standardColumnRows(c *Catalog, env *sqltype.Env) []row {
	return c.eachColumn(env, func(number int, column relation.Column) row {
		return row{
			"ordinal_position": number, "dtd_identifier": strconv.Itoa(number), "is_nullable": pick(notNull(column), "NO", "YES"),
			"is_self_referencing": "NO", "is_identity": "NO", "identity_cycle": "NO", "is_generated": "NEVER", "is_updatable": "NO",
		}.with(dataType("udt", env, column.Type)).with(precision(column.Type, column.Modifier()))
	})
}

func dataType(prefix string, env *sqltype.Env, t *sqltype.Type) row {
	return named(prefix, env, relation.PGCatalog, t.Name).with(row{"data_type": pick(t.Elem != nil, "ARRAY", t.SQLName)})
}

func precision(t *sqltype.Type, modifier int32) row {
	modified, size := modifier >= 0, modifier-names.ModifierHeader
	switch t {
	case sqltype.Numeric:
		return row{"numeric_precision": when(modified, size>>16), "numeric_precision_radix": 10, "numeric_scale": when(modified, size&0xffff)}
	case sqltype.Int2, sqltype.Int4, sqltype.Int8:
		return row{"numeric_precision": 8 * t.Len, "numeric_precision_radix": 2, "numeric_scale": 0}
	case sqltype.Float4, sqltype.Float8:
		return row{"numeric_precision": pick(t == sqltype.Float4, 24, 53), "numeric_precision_radix": 2}
	case sqltype.Date, sqltype.Time, sqltype.Timestamp, sqltype.TimestampTZ, sqltype.Interval:
		return row{"datetime_precision": pick(t == sqltype.Date, 0, min(modifier&0xffff, 6))}
	case sqltype.Text, sqltype.Varchar, sqltype.BPChar:
		return row{"character_maximum_length": when(modified, size), "character_octet_length": pick(modified, utf8.UTFMax*size, 1<<30)}
	}
	return nil
}

// readableKeys returns the keys that involve no table hidden from the user.
func (c *Catalog) readableKeys(among []*key) []*key {
	return where(among, func(k *key) bool { return c.MayRead(k.table) && c.MayRead(k.unique().table) })
}

func tableConstraintRows(c *Catalog, env *sqltype.Env) []row {
	return each(c.readableKeys(keys), func(k *key) row {
		return constraintName(env, k).with(tableName(env, k.table)).with(row{
			"constraint_type": pick(k.target == nil, "PRIMARY KEY", "FOREIGN KEY"), "is_deferrable": "NO", "initially_deferred": "NO", "enforced": "YES",
		})
	})
}

func keyColumnRows(c *Catalog, env *sqltype.Env) []row {
	return each(c.readableKeys(keys), func(k *key) row {
		return constraintName(env, k).with(tableName(env, k.table)).with(row{
			"column_name": k.column().Name, "ordinal_position": 1, "position_in_unique_constraint": when(k.target != nil, 1),
		})
	})
}

func referentialRows(c *Catalog, env *sqltype.Env) []row {
	return each(c.readableKeys(keys[len(primaryKeys):]), func(k *key) row {
		return constraintName(env, k).with(named("unique_constraint", env, k.target.table.Schema, k.target.name)).
			with(row{"match_option": "NONE", "update_rule": "NO ACTION", "delete_rule": "NO ACTION"})
	})
}

func constraintTableRows(c *Catalog, env *sqltype.Env) []row {
	return each(c.readableKeys(keys), func(k *key) row { return constraintName(env, k).with(tableName(env, k.unique().table)) })
}

func constraintColumnRows(c *Catalog, env *sqltype.Env) []row {
	rows := constraintTableRows(c, env)
	for i, k := range c.readableKeys(keys) {
		rows[i]["column_name"] = k.unique().column().Name
	}
	return rows
}

func mayRead(env *sqltype.Env) row {
	return row{"grantor": ownerName, "grantee": env.User, "privilege_type": "SELECT", "is_grantable": "NO"}
}

func tablePrivilegeRows(c *Catalog, env *sqltype.Env) []row {
	return each(c.readable(), func(t *relation.Table) row {
		return mayRead(env).with(tableName(env, t)).with(row{"with_hierarchy": "YES"})
	})
}

func columnPrivilegeRows(c *Catalog, env *sqltype.Env) []row {
	return c.eachColumn(env, func(int, relation.Column) row { return mayRead(env) })
}

func characterSetRows(_ *Catalog, env *sqltype.Env) []row {
	return []row{{"character_set_name": "UTF8", "character_repertoire": "UCS", "form_of_use": "UTF8", "default_collate_catalog": env.Database}}
}

func standardCollationRows(_ *Catalog, env *sqltype.Env) []row {
	return each(collationNames(), func(name string) row {
		return named("collation", env, relation.PGCatalog, name).with(row{"pad_attribute": "NO PAD"})
	})
}

func specificName(env *sqltype.Env, p proc) row {
	return named("specific", env, p.schema, p.Name+"_"+strconv.FormatInt(p.oid, 10))
}

func routineRows(_ *Catalog, env *sqltype.Env) []row {
	return each(procs(), func(p proc) row {
		return specificName(env, p).with(named("routine", env, p.schema, p.Name)).with(dataType("type_udt", env, p.Returns)).with(row{
			"routine_type": when(slices.Contains([]sqlfunc.Kind{sqlfunc.Scalar, sqlfunc.SetReturning}, p.Kind), "FUNCTION"),
			"routine_body": "EXTERNAL", "external_language": "INTERNAL", "parameter_style": "GENERAL", "security_type": "INVOKER",
			"is_null_call": pick(p.CalledOnNull, "NO", "YES"), "schema_level_routine": "YES",
		})
	})
}

func parameterRows(_ *Catalog, env *sqltype.Env) []row {
	var rows []row
	for _, p := range procs() {
		for i, t := range p.Args {
			r := specificName(env, p).with(dataType("udt", env, t)).with(row{"ordinal_position": i + 1, "parameter_mode": "IN", "is_result": "NO"})
			if i < len(p.ArgNames) {
				r["parameter_name"] = p.ArgNames[i]
			}
			rows = append(rows, r)
		}
	}
	return rows
}
