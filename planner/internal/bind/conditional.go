package bind

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

func not(e *plan.Expr) *plan.Expr    { return plan.NewLogic(plan.Not, e) }
func isNull(e *plan.Expr) *plan.Expr { return plan.NewLogic(plan.IsNull, e) }

func nullWhen(condition, otherwise *plan.Expr) *plan.Expr {
	return plan.NewCase(condition, plan.NewConst(otherwise.Type, nil), otherwise)
}

// connect returns the And or the Or of any number of tests.
func connect(op plan.Op, tests []*plan.Expr) *plan.Expr {
	switch len(tests) {
	case 0:
		return boolean(op == plan.And)
	case 1:
		return tests[0]
	}
	return plan.NewLogic(op, tests...)
}

func (b *binder) logic(s *scope, syntax *pg.BoolExpr) *plan.Expr {
	op, construct := plan.And, "AND"
	switch syntax.Boolop {
	case pg.BoolExprType_OR_EXPR:
		op, construct = plan.Or, "OR"
	case pg.BoolExprType_NOT_EXPR:
		op, construct = plan.Not, "NOT"
	}
	args := make([]*plan.Expr, len(syntax.Args))
	for i, node := range syntax.Args {
		args[i] = b.argumentOf(construct, b.expr(s, node), sqltype.Bool)
	}
	return plan.NewLogic(op, args...)
}

// nullTest binds IS [NOT] NULL, which asks it of every field of a row.
func (b *binder) nullTest(s *scope, syntax *pg.NullTest) *plan.Expr {
	value := b.expr(s, syntax.Arg)
	parts := []target{{operand: value}}
	if value.Type.Kind == sqltype.RecordKind && value.Type != sqltype.Record {
		parts = b.allFields(s, value)
	}
	tests := make([]*plan.Expr, len(parts))
	for i, part := range parts {
		if tests[i] = isNull(b.anyValue(part.operand)); syntax.Nulltesttype == pg.NullTestType_IS_NOT_NULL {
			tests[i] = not(tests[i])
		}
	}
	return connect(plan.And, tests)
}

func (b *binder) booleanTest(s *scope, syntax *pg.BooleanTest) *plan.Expr {
	construct := strings.ReplaceAll(syntax.Booltesttype.String(), "_", " ")
	value := b.argumentOf(construct, b.expr(s, syntax.Arg), sqltype.Bool)
	test := isNull(value)
	if !strings.HasSuffix(construct, "UNKNOWN") {
		test = plan.NewCompare(plan.NotDistinct, value, boolean(strings.HasSuffix(construct, "TRUE")))
	}
	if strings.HasPrefix(construct, "IS NOT") {
		return not(test)
	}
	return test
}

func (b *binder) caseExpr(s *scope, syntax *pg.CaseExpr) operand {
	since := len(s.level.setAside)
	var subject func() operand
	if syntax.Arg != nil {
		subject = b.repeater(s, b.typed(b.expr(s, syntax.Arg)))
	}
	var conditions []*plan.Expr
	results := []operand{plain(plan.NewConst(sqltype.Unknown, nil))} // ELSE has the first say in the type
	for _, node := range syntax.Args {
		when := node.GetCaseWhen()
		condition := b.expr(s, when.Expr)
		if subject != nil {
			condition = b.operator("=", b.typed(subject()), condition, when.Location)
		}
		conditions = append(conditions, b.argumentOf("CASE/WHEN", condition, sqltype.Bool))
		results = append(results, b.expr(s, when.Result))
	}
	if syntax.Defresult != nil {
		results[0] = b.expr(s, syntax.Defresult)
	}
	exprs, t, modifier := b.unify("CASE", results)
	b.refuseSets(s.level, since, "set-returning functions are not allowed in CASE")
	args := make([]*plan.Expr, 0, 2*len(conditions)+1)
	for i, condition := range conditions {
		args = append(args, condition, exprs[i+1])
	}
	return operand{Expr: &plan.Expr{Op: plan.Case, Type: t, Args: append(args, exprs[0])}, modifier: modifier}
}

func (b *binder) coalesce(s *scope, syntax *pg.CoalesceExpr) operand {
	since := len(s.level.setAside)
	exprs, t, modifier := b.unify("COALESCE", b.exprs(s, syntax.Args))
	b.refuseSets(s.level, since, "set-returning functions are not allowed in COALESCE")
	return operand{Expr: &plan.Expr{Op: plan.Coalesce, Type: t, Args: exprs}, modifier: modifier}
}

// extreme binds GREATEST and LEAST.
func (b *binder) extreme(s *scope, syntax *pg.MinMaxExpr) operand {
	name := extremeName(syntax)
	exprs, t, modifier := b.unify(strings.ToUpper(name), b.exprs(s, syntax.Args))
	b.checkComparable(t, "an ordering", nowhere)
	return operand{Expr: &plan.Expr{Op: plan.Call, Func: sqlfunc.Lookup(name)[0], Type: t, Args: exprs}, modifier: modifier}
}

// nullIf has the type that the comparison reads its first argument as.
func (b *binder) nullIf(s *scope, syntax *pg.A_Expr) operand {
	value, other := b.expr(s, syntax.Lexpr), b.expr(s, syntax.Rexpr)
	t, _, _ := b.comparedAs("=", value.Type, other.Type, syntax.Location)
	result := plain(nullWhen(b.operator("=", value, other, syntax.Location).Expr, b.cast(b.again(s, value), t)))
	if value.Type == t {
		result.modifier = value.modifier
	}
	return result
}
