package system

import (
	"slices"

	"ridewire/catalog/internal/relation"
	"ridewire/internal/sql/sqltype"
)

func isView(t *relation.Table) bool   { return t.View }
func hasQuery(t *relation.Table) bool { return t.Query != nil }

// definition returns a view's SQL. A user who may not read the view does not get it, as it may quote the data.
func (c *Catalog) definition(view *relation.Table) value {
	if view == nil || view.Query == nil || !c.MayRead(view) {
		return nil
	}
	return " " + view.Query.Shown + ";"
}

func viewDefinition(call *call, args []value) (value, error) {
	c := In(call.Env)
	oid, numbered := args[0].(int64)
	if !numbered {
		var err error
		if oid, err = c.ObjectOID(sqltype.RegClass, args[0].(string)); err != nil {
			return nil, err
		}
	}
	return c.definition(c.tableByOID(oid)), nil
}

func viewViewRows(c *Catalog) []row {
	return each(c.tablesWhere(isView), func(t *relation.Table) row {
		return row{"schemaname": t.Schema, "viewname": t.Name, "viewowner": ownerName, "definition": c.definition(t)}
	})
}

// ruleOID is that of the rule which, in PostgreSQL, holds a view's query and its dependencies.
func ruleOID(view *relation.Table) uint32 { return view.OID + 1 }

func ruleRows(c *Catalog) []row {
	return each(c.tablesWhere(hasQuery), func(t *relation.Table) row {
		return row{"oid": ruleOID(t), "rulename": "_RETURN", "ev_class": t.OID, "ev_type": "1", "ev_enabled": "O", "is_instead": true}
	})
}

func viewDependencyRows(c *Catalog) (rows []row) {
	class, rule := systemOID("pg_class"), systemOID("pg_rewrite")
	for _, view := range c.tablesWhere(hasQuery) {
		rows = append(rows, depends("i", rule, ruleOID(view), class, view.OID, 0))
		for _, table := range c.tablesWhere(func(t *relation.Table) bool { return view.NeedOf(t) != nil }) {
			needed := view.NeedOf(table).Columns
			if len(needed) == 0 {
				rows = append(rows, depends("n", rule, ruleOID(view), class, table.OID, 0))
			}
			for _, column := range needed {
				rows = append(rows, depends("n", rule, ruleOID(view), class, table.OID, 1+slices.IndexFunc(table.Columns, column.Like)))
			}
		}
	}
	return rows
}

func standardViewRows(c *Catalog, env *sqltype.Env) []row {
	return each(where(c.readable(), isView), func(t *relation.Table) row {
		return tableName(env, t).with(row{
			"view_definition": c.definition(t), "check_option": "NONE", "is_updatable": "NO", "is_insertable_into": "NO",
			"is_trigger_updatable": "NO", "is_trigger_deletable": "NO", "is_trigger_insertable_into": "NO",
		})
	})
}

func viewTableRows(c *Catalog, env *sqltype.Env) (rows []row) {
	for _, view := range where(c.readable(), hasQuery) {
		for _, table := range where(c.readable(), func(t *relation.Table) bool { return view.NeedOf(t) != nil }) {
			rows = append(rows, named("view", env, view.Schema, view.Name).with(tableName(env, table)))
		}
	}
	return rows
}
