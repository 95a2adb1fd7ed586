package bind

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// Insertion binds the query of an INSERT, whose values are converted to the types of the first of some columns.
func Insertion(statement *sqltext.Statement, into []catalog.Column, paramTypes []*sqltype.Type, env *sqltype.Env) (*Result, error) {
	return passes(binder{statement: statement, env: env, params: paramTypes}, func(b *binder) query {
		syntax := selectOf(statement.Node)
		if syntax.ValuesLists != nil && !hasOwnClauses(syntax) {
			return b.insertedValues(syntax.ValuesLists, into)
		}
		q := b.query(nil, syntax, role{arm: true})
		values := make([]target, len(q.columns))
		for i, c := range q.columns {
			values[i].operand = operand{Expr: c.expr(), node: armNode(syntax, i)}
			if c.literal != nil {
				values[i].operand = *c.literal
			}
		}
		return project(q.node, b.assigned(values, into))
	})
}

// insertedValues converts each value by itself, so the rows need not agree on a type as those of a query must.
func (b *binder) insertedValues(lists []*pg.Node, into []catalog.Column) query {
	s := &scope{level: &level{clause: valuesClause}}
	node := &plan.Values{Rows: make([][]*plan.Expr, len(lists))}
	for i, list := range lists {
		for _, value := range b.assigned(b.expressionList(s, list.GetList().Items), into) {
			node.Rows[i] = append(node.Rows[i], value.Expr)
		}
		if len(node.Rows[i]) != len(node.Rows[0]) {
			panic(b.errorAt(locate(list), sqlerr.SyntaxError, "VALUES lists must all be the same length"))
		}
	}
	columns := make([]column, len(node.Rows[0]))
	for i := range columns {
		columns[i].Column = Column{Name: into[i].Name, Type: into[i].Type, Modifier: noModifier}
	}
	node.Output = renew(columns)
	return query{node: node, columns: columns}
}

func (b *binder) assigned(values []target, into []catalog.Column) []target {
	if len(values) > len(into) {
		panic(b.errorAt(values[len(into)].location(), sqlerr.SyntaxError, "INSERT has more expressions than target columns"))
	}
	for i, value := range values {
		to := into[i]
		if !converts(value.Type, to.Type, sqlfunc.Assignment) {
			panic(b.errorAt(value.location(), sqlerr.DatatypeMismatch, `column "%s" is of type %s but expression is of type %s`, to.Name, to.Type, value.Type).
				WithHint("You will need to rewrite or cast the expression."))
		}
		values[i] = target{name: to.Name, operand: plain(b.cast(value.operand, to.Type))}
	}
	return values
}
