package duck

import (
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

func (p *printer) subquery(e *plan.Expr) string {
	query := p.query(e.Query)
	switch {
	case e.Op == plan.Exists:
		return "EXISTS (" + query + ")"
	case len(e.Args) > 1:
		return "(CASE WHEN " + p.anyRowMatches(e, query, "") + " THEN true WHEN " +
			p.anyRowMatches(e, query, " IS NOT FALSE") + " THEN NULL ELSE false END)"
	}
	value := plan.NewRef(e.Query.Columns()[0])
	switch {
	case e.Type == listType:
		row := p.expr(&plan.Expr{Op: plan.MakeList, Type: packedType, Args: []*plan.Expr{value}})
		return "(" + p.selectFrom([]string{"list(" + row + ")"}, p.nested(query)) + ")"
	case e.Op == plan.Scalar:
		return "(" + query + ")"
	case hasKey(value.Type):
		query = p.selectFrom([]string{p.key(value)}, p.nested(query))
	}
	return "(" + p.key(e.Args[0]) + " " + e.Comparison.String() + " ANY (" + query + "))"
}

// anyRowMatches tests whether some row of a subquery has each field's equality true, or as test says.
func (p *printer) anyRowMatches(e *plan.Expr, query, test string) string {
	rows := p.nested(query)
	for i, column := range e.Query.Columns() {
		rows.where = append(rows.where, "("+p.comparison(plan.Equal, e.Args[i], plan.NewRef(column))+test+")")
	}
	return "EXISTS (" + p.selectFrom(nil, rows) + ")"
}

// mayHaveManyRows reports whether an expression is a scalar subquery that could fail for having a second row.
func mayHaveManyRows(e *plan.Expr) bool {
	return e.Op == plan.Scalar && e.Type != listType && !hasOneRowAtMost(e.Query)
}

func hasOneRowAtMost(node plan.Node) bool {
	switch n := node.(type) {
	case *plan.Project:
		return hasOneRowAtMost(n.Input)
	case *plan.Filter:
		return hasOneRowAtMost(n.Input)
	case *plan.Aggregate:
		return len(n.Keys) == 0 && n.Sets == nil
	case *plan.Sort:
		return n.Limit != nil && n.Limit.Value == int64(1) && !n.WithTies
	default:
		return false
	}
}

// onlyRowOf rewrites a scalar subquery to fail only where its value is used. DuckDB would fail even in
// the arm of a CASE that is never taken.
func onlyRowOf(scalar *plan.Expr) *plan.Expr {
	return inGo(scalar.Type, func(args []sqltype.Value) (sqltype.Value, error) {
		switch rows := args[0].([]sqltype.Value); len(rows) {
		case 0:
			return nil, nil
		case 1:
			return rows[0].([]sqltype.Value)[0], nil
		default:
			return nil, sqlerr.New(sqlerr.CardinalityViolation, "more than one row returned by a subquery used as an expression")
		}
	}, &plan.Expr{Op: plan.Scalar, Type: listType, Query: scalar.Query})
}
