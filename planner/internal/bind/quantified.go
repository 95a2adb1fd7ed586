package bind

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// inList binds IN and NOT IN. As in PostgreSQL, the items that use no column share one type when there are several,
// and the others are compared one by one.
func (b *binder) inList(s *scope, syntax *pg.A_Expr) *plan.Expr {
	symbol, connective := lastName(syntax.Name), plan.Or
	if symbol == "<>" {
		connective = plan.And
	}
	items := syntax.Rexpr.GetList().Items
	var tests []*plan.Expr
	if syntax.Lexpr.GetRowExpr() != nil {
		for _, item := range items {
			tests = append(tests, b.binary(s, symbol, syntax.Lexpr, item, syntax.Location).Expr)
		}
		return connect(connective, tests)
	}
	value := b.expr(s, syntax.Lexpr)
	left := b.repeater(s, value)
	var fixed, varying []operand
	for _, item := range items {
		since := len(b.uses)
		if o := b.expr(s, item); b.firstUse(s.level, since) == nil {
			fixed = append(fixed, o)
		} else {
			varying = append(varying, o)
		}
	}
	if common := sharedType(append([]*sqltype.Type{value.Type}, typesOf(fixed)...)); len(fixed) > 1 && common != nil && common.Array != nil {
		l, _, compared := b.comparedAs(symbol, value.Type, common, syntax.Location)
		elements := make([]*plan.Expr, len(fixed))
		for i, item := range fixed {
			elements[i] = b.castThrough(item, common, compared)
		}
		test := anyElement(plan.Equal, b.castThrough(left(), l, compared), b.list(compared, elements, syntax.Location))
		if symbol == "<>" {
			test = not(test)
		}
		tests, fixed = append(tests, test), nil
	}
	for _, item := range append(fixed, varying...) {
		tests = append(tests, b.operator(symbol, left(), item, syntax.Location).Expr)
	}
	return connect(connective, tests)
}

func anyElement(comparison plan.Comparison, value, array *plan.Expr) *plan.Expr {
	return &plan.Expr{Op: plan.AnyElement, Comparison: comparison, Type: sqltype.Bool, Args: []*plan.Expr{value, array}}
}

// quantified binds an operator with ANY or ALL of an array.
func (b *binder) quantified(s *scope, syntax *pg.A_Expr) *plan.Expr {
	symbol, location := b.operatorName(syntax.Name, syntax.Location), syntax.Location
	all := syntax.Kind == pg.A_Expr_Kind_AEXPR_OP_ALL
	left, array := b.expr(s, syntax.Lexpr), b.expr(s, syntax.Rexpr)
	element := array.Type.Elem
	if array.Type == sqltype.Unknown {
		element = sqltype.Unknown
	} else if element == nil {
		panic(b.errorAt(location, sqlerr.WrongObjectType, "op ANY/ALL (array) requires array on right side"))
	}
	comparison, isComparison := comparisons[symbol]
	if !isComparison {
		return b.quantifiedOperator(s, syntax, left, array, element)
	}
	l, r, compared := b.comparedAs(symbol, left.Type, element, location)
	value, elements := b.castThrough(left, l, compared), array.Expr
	if !sameType(element, compared) {
		elements = b.castElements(b.typedArray(array, r, location), compared, location)
	}
	if all {
		return not(anyElement(negations[comparison], value, elements))
	}
	return anyElement(comparison, value, elements)
}

func (b *binder) typedArray(array operand, element *sqltype.Type, location int32) operand {
	if array.Type == sqltype.Unknown {
		array.Expr = b.giveType(array, b.arrayOf(element, location))
	}
	return array
}

// castElements converts an array's elements, one by one where it is written as a list.
func (b *binder) castElements(array operand, element *sqltype.Type, location int32) *plan.Expr {
	if array.Op != plan.MakeList {
		return b.cast(array, b.arrayOf(element, location))
	}
	elements := make([]*plan.Expr, len(array.Args))
	for i, arg := range array.Args {
		elements[i] = b.cast(plain(arg), element)
	}
	return b.list(element, elements, location)
}

// quantifiedOperator binds LIKE ANY and its kin: as a chain when the elements are known, else as a subquery.
func (b *binder) quantifiedOperator(s *scope, syntax *pg.A_Expr, left, array operand, element *sqltype.Type) *plan.Expr {
	all, location := syntax.Kind == pg.A_Expr_Kind_AEXPR_OP_ALL, syntax.Location
	chosen := b.resolveOperator(b.operatorName(syntax.Name, location), []*sqltype.Type{left.Type, element}, location)
	if chosen.f.Returns != sqltype.Bool {
		panic(b.errorAt(location, sqlerr.WrongObjectType, "op ANY/ALL (array) requires operator to yield boolean"))
	}
	array = b.typedArray(array, chosen.types[1], location)
	if elements, known := listed(array.Expr); known && len(elements) > 0 {
		value, tests := b.repeater(s, left), make([]*plan.Expr, len(elements))
		for i, e := range elements {
			tests[i] = b.apply(chosen, []operand{value(), e}, location)
		}
		if all {
			return connect(plan.And, tests)
		}
		return connect(plan.Or, tests)
	}
	each := define("element", b.builtin("unnest", array).Expr)
	test := b.apply(chosen, []operand{left, plain(plan.NewRef(each.Column))}, location)
	rows := &plan.Expand{Input: oneRow(), Calls: []plan.Definition{each}}
	return nullWhen(isNull(b.again(s, array).Expr), holdsFor(all, test, rows))
}

// holdsFor tells whether a test is true of any row, or of all, with SQL's three values.
func holdsFor(all bool, test *plan.Expr, rows plan.Node) *plan.Expr {
	results := &plan.Project{Input: rows, Definitions: []plan.Definition{define("test", test)}}
	found := &plan.Expr{Op: plan.AnyRow, Type: sqltype.Bool, Args: []*plan.Expr{boolean(!all)}, Query: results}
	if all {
		return not(found)
	}
	return found
}
