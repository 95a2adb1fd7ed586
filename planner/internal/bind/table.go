package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

func (b *binder) namedTable(s *scope, name *pg.RangeVar) source {
	if name.Catalogname != "" && name.Catalogname != b.env.Database {
		panic(b.otherDatabase(`"`+name.Catalogname+"."+name.Schemaname+"."+name.Relname+`"`, name.Location))
	}
	if c := b.findCTE(s, name); c != nil {
		q := b.readCTE(s, c, name.Location)
		return b.named(s, q.node, &relation{name: name.Relname, columns: q.columns}, name.Alias)
	}
	table, need := b.findTable(s, name)
	node := b.read(table)
	sources := node.Columns()
	r := &relation{name: table.Name, table: table, columns: make([]column, len(table.Columns))}
	for i, declared := range table.Columns {
		c := &r.columns[i]
		*c = columnOf(sources[i], declared.Modifier())
		c.Name, c.hidden = declared.Name, declared.Hidden
		if !c.hidden {
			c.TableOID, c.Number = table.OID, int16(i+1)
		}
	}
	if table.Size == nil && table.Query == nil {
		r.present = sources[0] // no built-in table's first column is ever NULL
	}
	if need != nil {
		r.columns = onlyNeeded(r.columns, need)
	} else if b.defining != nil {
		b.defining.watch(name, r)
	}
	return b.named(s, node, r, name.Alias)
}

// findTable resolves a name, and checks the user's right to the table. In a view, it also returns what that needs of it.
func (b *binder) findTable(s *scope, name *pg.RangeVar) (table *catalog.Table, need *catalog.Need) {
	if b.view != nil {
		table, need = b.neededTable(name)
	} else {
		table = catalog.Lookup(name.Schemaname, name.Relname, b.env)
	}
	if table == nil {
		panic(b.missingTable(s, name))
	}
	if !b.hasFullRights() {
		if !catalog.In(b.env).MayRead(table) {
			panic(Denied(table))
		}
		if !slices.Contains(b.tables, table) {
			b.tables = append(b.tables, table)
		}
	}
	return table, need
}

// Denied returns the error for a table or view that the user may not read.
func Denied(table *catalog.Table) *sqlerr.Error {
	return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for %s %s", table.Kind(), table.Name)
}

// read returns a node with a column for each of a table's or a view's.
func (b *binder) read(table *catalog.Table) plan.Node {
	switch {
	case table.Query == nil:
		return wholeTable(table)
	case table.Schema != catalog.Public || b.hasFullRights() || !catalog.In(b.env).Restricted():
		return b.expand(table)
	case b.explaining:
		return wholeTable(sealed(table))
	}
	return barrier(b.expand(table))
}

// barrier keeps the user's conditions and expressions from the rows that a view hides, where they could show them
// through an error or set_config. Nothing may be moved under a LIMIT, by us or by DuckDB, and this one is never reached.
func barrier(view plan.Node) plan.Node {
	return &plan.Sort{Input: view, Limit: plan.NewConst(sqltype.Int8, int64(1<<60))}
}

func wholeTable(table *catalog.Table) plan.Node {
	node := &plan.Table{Table: table, Output: make([]*plan.Column, len(table.Columns))}
	sources := make([]plan.Column, len(table.Columns))
	for i, declared := range table.Columns {
		sources[i] = plan.Column{Name: declared.Name, Type: declared.Type}
		node.Output[i] = &sources[i]
	}
	return node
}
