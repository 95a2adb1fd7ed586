package pushdown

import (
	"slices"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/small"
)

// maxComputedRows bounds a part of a statement that is run while planning and held in memory.
const maxComputedRows = 200_000

// maxListedRows bounds a subquery of several columns that is written out as an OR of its rows.
const maxListedRows = 500

// fold replaces parameters, constant expressions and self-contained subqueries by their values.
func (p *Planner) fold(node plan.Node) plan.Node {
	switch n := node.(type) {
	case *plan.With:
		if input, ok := p.foldShared(n); ok {
			return p.fold(input)
		}
	case *plan.Expand:
		foldArgs := func(call *plan.Expr) *plan.Expr { return call.MapArgs(p.foldExpr) }
		return plan.Rebuild(n, p.fold, foldArgs)
	}
	return plan.Rebuild(node, p.fold, p.foldExpr)
}

// foldShared computes a small common table expression, and returns the query with its rows in place of its uses.
func (p *Planner) foldShared(with *plan.With) (plan.Node, bool) {
	if with.Step != nil || p.Off || !isSmall(with.Start) || !plan.SelfContained(with.Start) {
		return nil, false
	}
	rows := p.computeRows(with.Start, maxComputedRows)
	if rows == nil {
		return nil, false
	}
	var replace func(plan.Node) plan.Node
	replace = func(node plan.Node) plan.Node {
		if reuse, ok := node.(*plan.Reuse); ok && reuse.Shared == with.Shared {
			return &plan.Rows{Table: rows.Table, Output: reuse.Output}
		}
		return plan.MapInputs(node, replace)
	}
	return replace(with.Input), true
}

func (p *Planner) foldExpr(e *plan.Expr) *plan.Expr {
	switch e.Op {
	case plan.Const, plan.Ref:
		return e
	case plan.Param:
		return plan.NewConst(e.Type, p.Params[e.Index])
	case plan.And, plan.Or:
		return p.foldConnective(e)
	case plan.Case:
		return p.foldCase(e)
	}
	if e = e.MapArgs(p.foldExpr); e.Query != nil {
		return p.foldSubquery(e)
	}
	if plan.IsVolatile(e) || slices.ContainsFunc(e.Args, func(arg *plan.Expr) bool { return arg.Op != plan.Const }) {
		return e
	}
	value, err := p.Constant(e)
	if err != nil {
		return e // it fails again if a row ever reaches it
	}
	return plan.NewConst(e.Type, value)
}

func (p *Planner) foldConnective(e *plan.Expr) *plan.Expr {
	decisive := e.Op == plan.Or
	args := make([]*plan.Expr, 0, len(e.Args))
	for _, arg := range e.Args {
		switch arg = p.foldExpr(arg); {
		case arg.Op != plan.Const || arg.Value == nil:
			args = append(args, arg)
		case arg.Value == decisive:
			return arg
		}
	}
	switch len(args) {
	case 0:
		return plan.NewConst(sqltype.Bool, !decisive)
	case 1:
		return args[0]
	default:
		return e.WithArgs(args...)
	}
}

func (p *Planner) foldCase(e *plan.Expr) *plan.Expr {
	var args []*plan.Expr
	otherwise := e.Args[len(e.Args)-1]
	for i := 0; i+1 < len(e.Args); i += 2 {
		condition := p.foldExpr(e.Args[i])
		if condition.Op != plan.Const {
			args = append(args, condition, p.foldExpr(e.Args[i+1]))
		} else if condition.Value == true {
			otherwise = e.Args[i+1]
			break
		}
	}
	if len(args) == 0 {
		return p.foldExpr(otherwise)
	}
	return e.WithArgs(append(args, p.foldExpr(otherwise))...)
}

func (p *Planner) foldSubquery(e *plan.Expr) *plan.Expr {
	if p.Off || !plan.SelfContained(e.Query) {
		return e.WithQuery(p.fold(e.Query))
	}
	query, maxRows := e.Query, 1
	if e.Op == plan.AnyRow {
		if maxRows = maxComputedRows; len(e.Args) > 1 {
			maxRows = maxListedRows
		}
		if p.Eager && plan.AnyNode(query, readsLegs) { // as on a large store, where few sets of trips fit
			maxRows = maxListedRows
		}
		if project, ok := query.(*plan.Project); ok && plan.ReadsIndex(query) {
			query = &plan.Aggregate{Input: project.Input, Keys: project.Definitions}
		}
	}
	rows, complete, err := p.Compute(query, maxRows)
	p.computed = true
	switch {
	case err != nil:
		return failing(e.Type, err)
	case e.Op == plan.Exists:
		return plan.NewConst(e.Type, rows.Len > 0)
	case e.Op == plan.AnyRow && !complete:
		return e.WithQuery(p.fold(e.Query))
	case e.Op == plan.AnyRow:
		return p.foldExpr(anyOfRows(e, rows))
	case !complete:
		return failing(e.Type, sqlerr.New(sqlerr.CardinalityViolation, "more than one row returned by a subquery used as an expression"))
	case rows.Len == 0:
		return plan.NewConst(e.Type, nil)
	default:
		return plan.NewConst(e.Type, rows.Value(0, 0))
	}
}

func anyOfRows(e *plan.Expr, rows *small.Table) *plan.Expr {
	if len(e.Args) == 1 {
		values := make([]sqltype.Value, rows.Len)
		for i := range values {
			values[i] = rows.Value(i, 0)
		}
		return plan.NewAnyOf(e.Comparison, e.Args[0], values)
	}
	matches := make([]*plan.Expr, rows.Len)
	for i := range matches {
		fields := make([]*plan.Expr, len(e.Args))
		for j, arg := range e.Args {
			fields[j] = plan.NewCompare(plan.Equal, arg, plan.NewConst(arg.Type, rows.Value(i, j)))
		}
		matches[i] = plan.NewLogic(plan.And, fields...)
	}
	return plan.NewLogic(plan.Or, matches...)
}

// failing returns an expression that raises an error, so that a subquery fails only a statement that needs it.
func failing(t *sqltype.Type, err error) *plan.Expr {
	return &plan.Expr{Op: plan.Call, Type: t, Func: &sqlfunc.Func{
		Name: "error", Returns: t, Volatile: true,
		Eval: func(*sqlfunc.Call, []sqltype.Value) (sqltype.Value, error) { return nil, err },
	}}
}
