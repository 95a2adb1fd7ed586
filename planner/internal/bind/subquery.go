package bind

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

func (b *binder) subLink(s *scope, link *pg.SubLink) operand {
	q := b.linkedQuery(s, link)
	var result operand
	switch link.SubLinkType {
	case pg.SubLinkType_EXISTS_SUBLINK:
		result = plain(&plan.Expr{Op: plan.Exists, Type: sqltype.Bool, Query: q.node})
	case pg.SubLinkType_ANY_SUBLINK, pg.SubLinkType_ALL_SUBLINK:
		return plain(b.quantifiedQuery(s, link, q))
	default:
		if len(q.columns) != 1 {
			panic(b.errorAt(link.Location, sqlerr.SyntaxError, "subquery must return only one column"))
		}
		only := q.columns[0]
		b.scalarNames[link] = only.Name
		result = operand{Expr: &plan.Expr{Op: plan.Scalar, Type: only.Type, Query: q.node}, modifier: only.Modifier}
		if link.SubLinkType == pg.SubLinkType_ARRAY_SUBLINK {
			result.Op, result.Type = plan.Collect, b.arrayOf(only.Type, link.Location)
		}
	}
	b.subqueries[q.node] = link
	return result
}

func (b *binder) linkedQuery(s *scope, link *pg.SubLink) query {
	if b.subqueries == nil {
		b.subqueries, b.scalarNames = map[plan.Node]*pg.SubLink{}, map[*pg.SubLink]string{}
	}
	defer b.forbidRecursion("a subquery")()
	return b.subquery(s, link.Subselect)
}

// fieldsAgainst returns a subquery's columns, to be compared with as many values.
func (b *binder) fieldsAgainst(values []operand, q query, location int32) []operand {
	if len(q.columns) > len(values) {
		panic(b.errorAt(location, sqlerr.SyntaxError, "subquery has too many columns"))
	} else if len(q.columns) < len(values) {
		panic(b.errorAt(location, sqlerr.SyntaxError, "subquery has too few columns"))
	}
	fields := make([]operand, len(q.columns))
	for i := range q.columns {
		fields[i] = plain(q.columns[i].expr())
	}
	return fields
}

// quantifiedQuery binds IN, ANY and ALL of a subquery.
func (b *binder) quantifiedQuery(s *scope, link *pg.SubLink, q query) *plan.Expr {
	symbol := "="
	if link.OperName != nil {
		symbol = b.operatorName(link.OperName, link.Location)
	}
	var values []operand
	if row := link.Testexpr.GetRowExpr(); row != nil {
		values = b.rowItems(s, row)
	} else {
		values = []operand{b.expr(s, link.Testexpr)}
	}
	fields := b.fieldsAgainst(values, q, link.Location)
	all := link.SubLinkType == pg.SubLinkType_ALL_SUBLINK
	comparison, isComparison := comparisons[symbol]
	if all {
		comparison = negations[comparison]
	}
	if !isComparison || len(values) == 0 || len(values) > 1 && comparison != plan.Equal {
		return holdsFor(all, b.compareRows(s, symbol, values, fields, link.Location), q.node)
	}
	found := &plan.Expr{Op: plan.AnyRow, Comparison: comparison, Type: sqltype.Bool, Query: q.node}
	targets, converted := make([]target, len(fields)), false
	for i := range values {
		value, field := b.comparable(symbol, values[i], fields[i], link.Location)
		found.Args, targets[i] = append(found.Args, value), target{name: q.columns[i].Name, operand: plain(field)}
		converted = converted || field != fields[i].Expr
	}
	if converted {
		found.Query = project(q.node, targets).node
	}
	b.subqueries[found.Query] = link
	if all {
		return not(found)
	}
	return found
}

// compareWithRowOf binds (a, b) < (SELECT x, y).
func (b *binder) compareWithRowOf(s *scope, symbol string, row *pg.RowExpr, link *pg.SubLink, location int32) *plan.Expr {
	q := b.linkedQuery(s, link)
	values := b.rowItems(s, row)
	fields := b.fieldsAgainst(values, q, location)
	test := b.compareRows(s, symbol, values, fields, location)
	return &plan.Expr{Op: plan.Scalar, Type: sqltype.Bool, Query: project(q.node, []target{{name: "test", operand: plain(test)}}).node}
}
