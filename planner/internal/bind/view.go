package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"
	"google.golang.org/protobuf/proto"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// hasFullRights is true within a stored view. A temporary one is the user's own, and has only the user's rights.
func (b *binder) hasFullRights() bool { return b.view != nil && b.view.Schema == catalog.Public }

// expand binds a view's query in the place of its name.
func (b *binder) expand(view *catalog.Table) plan.Node {
	parsed, err := view.Query.Parsed()
	if err != nil {
		panic(sqlerr.From(err))
	}
	if !slices.Contains(b.views, view) {
		b.views, b.maxSize = append(b.views, view), b.maxSize+len(view.Query.Written)
	}
	statement, env, outer := b.statement, b.env, b.view
	defer func() { b.statement, b.env, b.view = statement, env, outer }()
	own := *env
	own.TimeZone = view.Query.TimeZone
	// Without its source, an error in the view gets no position, which would point into the wrong text.
	b.statement, b.env, b.view = &sqltext.Statement{Node: parsed.Node}, &own, view
	q := b.subquery(nil, parsed.Node)
	if !slices.EqualFunc(q.columns, view.Columns, func(got column, want catalog.Column) bool { return got.Type == want.Type }) {
		panic(outdated(view, "its columns have changed"))
	}
	return q.node
}

func outdated(view *catalog.Table, reason string) *sqlerr.Error {
	return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `view "%s" cannot be read: %s`, view.Name, reason).WithHint("Define the view again.")
}

// sealed stands in for a view whose plan the user may not see, as that shows counts and values of hidden tables.
func sealed(view *catalog.Table) *catalog.Table {
	return &catalog.Table{
		Schema: view.Schema, Name: view.Name, OID: view.OID, Columns: view.Columns, View: true,
		Rows: func(*index.Snapshot, *sqltype.Env) [][]sqltype.Value { return nil },
	}
}

// neededTable resolves a name within a view to the table that it meant when the view was defined.
func (b *binder) neededTable(name *pg.RangeVar) (*catalog.Table, *catalog.Need) {
	for i, need := range b.view.Query.Needs {
		// A temporary view's names all have their schemas, and a stored view's were found on the default path.
		if need.Name != name.Relname || need.Schema != name.Schemaname && (name.Schemaname != "" || need.Schema == "information_schema") {
			continue
		}
		table := catalog.Lookup(need.Schema, need.Name, b.env)
		if table == nil {
			panic(outdated(b.view, need.Name+" has been removed"))
		}
		if lacking := need.Lacking(table); lacking != nil {
			panic(outdated(b.view, need.Name+"."+lacking.Name+" has changed"))
		}
		return table, &b.view.Query.Needs[i]
	}
	return nil, nil
}

func onlyNeeded(columns []column, need *catalog.Need) []column {
	needed := make([]column, len(need.Columns))
	for i, wanted := range need.Columns {
		needed[i] = columns[slices.IndexFunc(columns, func(c column) bool { return c.Name == wanted.Name })]
	}
	return needed
}

// definition gathers what a view that is being defined reads.
type definition struct {
	tables  []*catalog.Table
	used    map[*catalog.Table][]bool // by column
	schemas map[*pg.RangeVar]string
}

// watch has a table's columns note their use.
func (d *definition) watch(name *pg.RangeVar, r *relation) {
	if d.used[r.table] == nil {
		d.tables, d.used[r.table] = append(d.tables, r.table), make([]bool, len(r.columns))
	}
	d.schemas[name] = r.table.Schema
	for i := range r.columns {
		r.columns[i].used = &d.used[r.table][i]
	}
}

func (d *definition) needs() []catalog.Need {
	needs := make([]catalog.Need, len(d.tables))
	for i, table := range d.tables {
		needs[i] = catalog.Need{Schema: table.Schema, Name: table.Name}
		for number, used := range d.used[table] {
			if used {
				needs[i].Columns = append(needs[i].Columns, table.Columns[number])
			}
		}
	}
	return needs
}

// View binds a query, and returns it as a view's with its columns.
func View(statement *sqltext.Statement, env *sqltype.Env) (*catalog.Query, []Column, error) {
	own := &sqltext.Statement{Node: proto.Clone(statement.Node).(*pg.Node), Source: statement.Source}
	d := &definition{used: map[*catalog.Table][]bool{}, schemas: map[*pg.RangeVar]string{}}
	result, err := passes(binder{statement: own, env: env, defining: d}, (*binder).selectStatement)
	if err != nil {
		return nil, nil, err
	}
	if len(result.Params) > 0 {
		return nil, nil, sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $%d", len(result.Params))
	}
	for name, schema := range d.schemas {
		name.Catalogname, name.Schemaname = "", schema
	}
	shown, err := pg.Deparse(&pg.ParseResult{Stmts: []*pg.RawStmt{{Stmt: own.Node}}})
	return &catalog.Query{
		Written: statement.Source, Shown: shown, TimeZone: env.TimeZone, Needs: d.needs(),
		Parsed: func() (*sqltext.Statement, error) { return own, nil },
	}, result.Columns, err
}
