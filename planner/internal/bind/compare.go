package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

var comparisons = map[string]plan.Comparison{
	"=": plan.Equal, "<>": plan.NotEqual, "<": plan.Less, "<=": plan.LessOrEqual, ">": plan.Greater, ">=": plan.GreaterOrEqual,
}

var negations = [...]plan.Comparison{
	plan.Equal: plan.NotEqual, plan.NotEqual: plan.Equal, plan.Less: plan.GreaterOrEqual,
	plan.LessOrEqual: plan.Greater, plan.Greater: plan.LessOrEqual, plan.GreaterOrEqual: plan.Less,
}

// orderings and equalities are the signatures of PostgreSQL's comparison operators. Each one's Returns is the type
// in which its two operands are compared.
var (
	orderings = signatures(
		[]*sqltype.Type{sqltype.Name, sqltype.Text},
		[]*sqltype.Type{sqltype.Int2, sqltype.Int4, sqltype.Int8},
		[]*sqltype.Type{sqltype.Date, sqltype.Timestamp, sqltype.TimestampTZ},
		[]*sqltype.Type{sqltype.Float4, sqltype.Float8},
		[]*sqltype.Type{sqltype.Numeric}, []*sqltype.Type{sqltype.Bool}, []*sqltype.Type{sqltype.OID},
		[]*sqltype.Type{sqltype.Char}, []*sqltype.Type{sqltype.BPChar}, []*sqltype.Type{sqltype.Time},
		[]*sqltype.Type{sqltype.Interval}, []*sqltype.Type{sqltype.JSONB}, []*sqltype.Type{sqltype.OIDVector},
		[]*sqltype.Type{sqltype.Record}, []*sqltype.Type{sqltype.AnyArray},
	)
	equalities = slices.Concat(orderings, signatures([]*sqltype.Type{sqltype.XID}, []*sqltype.Type{sqltype.ACLItem}))
)

// signatures pairs the types of each family, which go from narrowest to widest.
func signatures(families ...[]*sqltype.Type) []*sqlfunc.Func {
	var all []*sqlfunc.Func
	for _, family := range families {
		for i, left := range family {
			for j, right := range family {
				all = append(all, &sqlfunc.Func{Args: []*sqltype.Type{left, right}, Returns: family[max(i, j)]})
			}
		}
	}
	return all
}

// comparedAs returns the types that a comparison reads its operands as, and the one that it compares them in.
func (b *binder) comparedAs(symbol string, left, right *sqltype.Type, location int32) (l, r, common *sqltype.Type) {
	f := b.resolveOperator(symbol, []*sqltype.Type{left, right}, location).f
	switch {
	case f.Returns == sqltype.BPChar: // trailing spaces do not count, and the cast to text drops them
		return f.Returns, f.Returns, sqltype.Text
	case f.Returns == sqltype.JSONB && symbol != "=" && symbol != "<>":
		b.checkComparable(f.Returns, "an ordering", location)
	}
	if f.Returns != sqltype.AnyArray && f.Returns != sqltype.Record {
		return f.Args[0], f.Args[1], f.Returns
	}
	if common = left; left == sqltype.Unknown {
		common = right
	}
	b.checkComparable(common, "an equality", nowhere)
	return common, common, common
}

// comparable converts the operands of a comparison to one type.
func (b *binder) comparable(symbol string, left, right operand, location int32) (*plan.Expr, *plan.Expr) {
	l, r, common := b.comparedAs(symbol, left.Type, right.Type, location)
	return b.castThrough(left, l, common), b.castThrough(right, r, common)
}

func (b *binder) castThrough(o operand, first, then *sqltype.Type) *plan.Expr {
	o.Expr = b.cast(o, first)
	return b.cast(o, then)
}

// checkComparable refuses to sort or group by a type that has no such operator.
func (b *binder) checkComparable(t *sqltype.Type, operator string, location int32) {
	if operator == "an ordering" && holds(t, sqltype.JSONB) {
		panic(b.unsupported(location, "ordering jsonb values", "Order by a part of them, taken with ->>."))
	}
	if !holds(t, sqltype.JSON) && !holds(t, sqltype.Void) {
		return
	}
	err := b.errorAt(location, sqlerr.UndefinedFunction, "could not identify %s operator for type %s", operator, t)
	if operator == "an ordering" {
		err.Hint = "Use an explicit ordering operator or modify the query."
	}
	panic(err)
}

// holds reports whether a type is another, or has it as an element or a field.
func holds(t, part *sqltype.Type) bool {
	return t == part || t.Elem != nil && holds(t.Elem, part) || slices.ContainsFunc(t.Fields, func(f sqltype.Field) bool { return holds(f.Type, part) })
}

func (b *binder) between(s *scope, syntax *pg.A_Expr) *plan.Expr {
	bounds := syntax.Rexpr.GetList().Items
	negated := syntax.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN || syntax.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM
	above, below, both, either := ">=", "<=", plan.And, plan.Or
	if negated {
		above, below, both, either = "<", ">", plan.Or, plan.And
	}
	within := func(low, high *pg.Node) *plan.Expr {
		return plan.NewLogic(both,
			b.binary(s, above, syntax.Lexpr, low, syntax.Location).Expr, b.binary(s, below, syntax.Lexpr, high, syntax.Location).Expr)
	}
	if syntax.Kind == pg.A_Expr_Kind_AEXPR_BETWEEN || syntax.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN {
		return within(bounds[0], bounds[1])
	}
	return plan.NewLogic(either, within(bounds[0], bounds[1]), within(bounds[1], bounds[0]))
}

func (b *binder) notDistinct(s *scope, syntax *pg.A_Expr) *plan.Expr {
	alike := func(left, right operand) *plan.Expr {
		l, r := b.comparable("=", left, right, syntax.Location)
		return plan.NewCompare(plan.NotDistinct, l, r)
	}
	switch leftRow, rightRow := syntax.Lexpr.GetRowExpr(), syntax.Rexpr.GetRowExpr(); {
	case syntax.Rexpr.GetAConst().GetIsnull():
		return isNull(b.anyValue(b.expr(s, syntax.Lexpr)))
	case syntax.Lexpr.GetAConst().GetIsnull():
		return isNull(b.anyValue(b.expr(s, syntax.Rexpr)))
	case leftRow == nil || rightRow == nil:
		return alike(b.expr(s, syntax.Lexpr), b.expr(s, syntax.Rexpr))
	default:
		left, right := b.rowItems(s, leftRow), b.rowItems(s, rightRow)
		b.checkSameLength(left, right, syntax.Location)
		tests := make([]*plan.Expr, len(left))
		for i := range left {
			tests[i] = alike(left[i], right[i])
		}
		return connect(plan.And, tests)
	}
}

func (b *binder) checkSameLength(left, right []operand, location int32) {
	if len(left) != len(right) {
		panic(b.errorAt(location, sqlerr.SyntaxError, "unequal number of entries in row expressions"))
	}
}

// compareRows compares two rows field by field.
func (b *binder) compareRows(s *scope, symbol string, left, right []operand, location int32) *plan.Expr {
	b.checkSameLength(left, right, location)
	if len(left) == 0 {
		panic(b.errorAt(location, sqlerr.FeatureNotSupported, "cannot compare rows of zero length"))
	}
	tests := make([]*plan.Expr, len(left))
	for i := range left {
		if tests[i] = b.operator(symbol, left[i], right[i], location).Expr; tests[i].Type != sqltype.Bool {
			panic(b.errorAt(location, sqlerr.DatatypeMismatch, "row comparison operator must yield type boolean, not type %s", tests[i].Type))
		}
	}
	switch _, isComparison := comparisons[symbol]; {
	case symbol == "=" || len(tests) == 1:
		return connect(plan.And, tests)
	case symbol == "<>":
		return connect(plan.Or, tests)
	case !isComparison:
		panic(b.errorAt(location, sqlerr.FeatureNotSupported, "could not determine interpretation of row comparison operator %s", symbol).
			WithHint("Row comparison operators must be associated with btree operator families."))
	}
	// (a, b) <= (x, y) is a < x OR a = x AND b <= y.
	b.descend(2 * len(tests))
	b.depth -= 2 * len(tests)
	result := tests[len(tests)-1]
	for i := len(tests) - 2; i >= 0; i-- {
		decides := plan.NewCompare(comparisons[symbol[:1]], tests[i].Args[0], tests[i].Args[1])
		ties := b.operator("=", b.again(s, left[i]), b.again(s, right[i]), location).Expr
		result = plan.NewLogic(plan.Or, decides, plan.NewLogic(plan.And, ties, result))
	}
	return result
}
