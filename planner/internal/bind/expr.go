package bind

import (
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// operand is a bound expression. A literal or a parameter has the type unknown until its use gives it one.
type operand struct {
	*plan.Expr
	modifier int32
	node     *pg.Node // its text, if it has any
	origin   *column  // the column that it plainly is
}

func plain(e *plan.Expr) operand { return operand{Expr: e, modifier: noModifier} }

func (o operand) location() int32 { return locate(o.node) }

func boolean(value bool) *plan.Expr { return plan.NewConst(sqltype.Bool, value) }

func integer(value int32) *plan.Expr { return plan.NewConst(sqltype.Int4, int64(value)) }

func (b *binder) exprs(s *scope, nodes []*pg.Node) []operand {
	operands := make([]operand, len(nodes))
	for i, node := range nodes {
		operands[i] = b.expr(s, node)
	}
	return operands
}

func (b *binder) expr(s *scope, node *pg.Node) operand {
	b.grow(1)
	b.expressionDepth++
	if b.expressionDepth > sqltext.MaxNesting { // only views within views can nest deeper than a text
		panic(sqltext.TooComplex())
	}
	result := b.exprByKind(s, node)
	b.expressionDepth--
	result.node = node
	return result
}

func (b *binder) exprByKind(s *scope, node *pg.Node) operand {
	switch n := node.Node.(type) {
	case *pg.Node_ColumnRef:
		return b.columnRef(s, n.ColumnRef)
	case *pg.Node_AConst:
		return plain(b.literal(n.AConst))
	case *pg.Node_ParamRef:
		return plain(b.param(n.ParamRef))
	case *pg.Node_AExpr:
		return b.operation(s, n.AExpr)
	case *pg.Node_BoolExpr:
		return plain(b.logic(s, n.BoolExpr))
	case *pg.Node_FuncCall:
		return b.call(s, n.FuncCall)
	case *pg.Node_TypeCast:
		return b.typeCast(s, n.TypeCast)
	case *pg.Node_CollateClause:
		return b.collate(s, n.CollateClause)
	case *pg.Node_NullTest:
		return plain(b.nullTest(s, n.NullTest))
	case *pg.Node_BooleanTest:
		return plain(b.booleanTest(s, n.BooleanTest))
	case *pg.Node_CaseExpr:
		return b.caseExpr(s, n.CaseExpr)
	case *pg.Node_CoalesceExpr:
		return b.coalesce(s, n.CoalesceExpr)
	case *pg.Node_MinMaxExpr:
		return b.extreme(s, n.MinMaxExpr)
	case *pg.Node_SubLink:
		return b.subLink(s, n.SubLink)
	case *pg.Node_AArrayExpr:
		return b.array(s, n.AArrayExpr)
	case *pg.Node_RowExpr:
		return plain(b.row(s, n.RowExpr))
	case *pg.Node_AIndirection:
		return b.indirection(s, n.AIndirection)
	case *pg.Node_GroupingFunc:
		return b.grouping(s, n.GroupingFunc)
	case *pg.Node_SqlvalueFunction:
		return b.valueFunction(n.SqlvalueFunction)
	case *pg.Node_SetToDefault:
		panic(b.errorAt(n.SetToDefault.Location, sqlerr.SyntaxError, "DEFAULT is not allowed in this context"))
	default:
		panic(b.unsupported(locate(node), "this kind of expression", "XML and SQL/JSON syntax are not available. Use functions such as json_build_object."))
	}
}

func (b *binder) literal(syntax *pg.A_Const) *plan.Expr {
	switch v := syntax.Val.(type) {
	case *pg.A_Const_Ival:
		return integer(v.Ival.GetIval())
	case *pg.A_Const_Fval:
		if n, err := strconv.ParseInt(v.Fval.Fval, 10, 64); err == nil {
			if n == int64(int32(n)) {
				return integer(int32(n))
			}
			return plan.NewConst(sqltype.Int8, n)
		}
		return b.parse(sqltype.Numeric, v.Fval.Fval, syntax.Location)
	case *pg.A_Const_Boolval:
		return boolean(v.Boolval.GetBoolval())
	case *pg.A_Const_Sval:
		return plan.NewConst(sqltype.Unknown, v.Sval.GetSval())
	case *pg.A_Const_Bsval:
		panic(b.unsupported(syntax.Location, "a bit string", "Use an integer."))
	default:
		return plan.NewConst(sqltype.Unknown, nil)
	}
}

func (b *binder) parse(t *sqltype.Type, text string, location int32) *plan.Expr {
	value, err := sqltype.Parse(t, text, b.env)
	if err != nil {
		panic(b.placed(err, location))
	}
	return plan.NewConst(t, value)
}

func (b *binder) param(syntax *pg.ParamRef) *plan.Expr {
	if syntax.Number < 1 || syntax.Number > maxParams {
		panic(b.errorAt(syntax.Location, sqlerr.UndefinedParameter, "there is no parameter $%d", syntax.Number))
	}
	for len(b.params) < int(syntax.Number) {
		b.params = append(b.params, nil)
	}
	e := &plan.Expr{Op: plan.Param, Index: int(syntax.Number - 1), Type: b.params[syntax.Number-1]}
	if e.Type == nil {
		e.Type = sqltype.Unknown
	}
	return e
}

// checkParams refuses parameters that have no type, or had none in some place.
func (b *binder) checkParams() {
	const message = "could not determine data type of parameter $%d"
	for _, p := range b.untyped {
		if t := b.params[p.Index]; t != nil && t != sqltype.Unknown {
			panic(b.errorAt(p.location(), sqlerr.AmbiguousParameter, message, p.Index+1))
		}
	}
	for i, t := range b.params {
		if t == nil || t == sqltype.Unknown {
			panic(sqlerr.New(sqlerr.IndeterminateDatatype, message, i+1))
		}
	}
}

// account adds an expression's parts to the size of the plan.
func (b *binder) account(e *plan.Expr) {
	e.Has(func(*plan.Expr) bool {
		b.grow(1)
		return false
	})
}

// again returns an operand for one more place in an expression. Subqueries may not be shared, so are bound anew.
func (b *binder) again(s *scope, o operand) operand {
	b.account(o.Expr)
	switch {
	case o.Has(plan.IsVolatile):
		panic(b.unsupported(o.location(), "a volatile function in this place", "Compute it in a subquery in FROM, and use that column."))
	case o.Has(plan.IsSubquery):
		return b.expr(s, o.node)
	}
	return o
}

// repeater hands out an operand as often as it is needed.
func (b *binder) repeater(s *scope, o operand) func() operand {
	used := false
	return func() operand {
		if used {
			return b.again(s, o)
		}
		used = true
		return o
	}
}

// valueFunction binds CURRENT_DATE and its kin.
func (b *binder) valueFunction(syntax *pg.SQLValueFunction) operand {
	var t *sqltype.Type
	switch name := valueFunctionName(syntax); name {
	case "current_date":
		t = sqltype.Date
	case "current_timestamp":
		t = sqltype.TimestampTZ
	case "localtimestamp":
		t = sqltype.Timestamp
	case "localtime":
		t = sqltype.Time
	case "current_time":
		panic(b.unsupported(syntax.Location, "time with time zone", "Use LOCALTIME or CURRENT_TIMESTAMP."))
	case "current_catalog":
		return b.builtin("current_database")
	case "current_schema":
		return b.builtin(name)
	default:
		return b.builtin("current_user")
	}
	return b.modified(plain(b.cast(b.builtin("now"), t)), min(syntax.Typmod, maxTimePrecision), syntax.Location)
}
