package bind

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

func (b *binder) operation(s *scope, syntax *pg.A_Expr) operand {
	switch syntax.Kind {
	case pg.A_Expr_Kind_AEXPR_OP_ANY, pg.A_Expr_Kind_AEXPR_OP_ALL:
		return plain(b.quantified(s, syntax))
	case pg.A_Expr_Kind_AEXPR_IN:
		return plain(b.inList(s, syntax))
	case pg.A_Expr_Kind_AEXPR_DISTINCT:
		return plain(not(b.notDistinct(s, syntax)))
	case pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return plain(b.notDistinct(s, syntax))
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		return b.nullIf(s, syntax)
	case pg.A_Expr_Kind_AEXPR_BETWEEN, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN,
		pg.A_Expr_Kind_AEXPR_BETWEEN_SYM, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM:
		return plain(b.between(s, syntax))
	}
	symbol := b.operatorName(syntax.Name, syntax.Location)
	if syntax.Lexpr == nil {
		args := []operand{b.expr(s, syntax.Rexpr)}
		return plain(b.apply(b.resolveOperator(symbol, typesOf(args), syntax.Location), args, syntax.Location))
	}
	return b.binary(s, symbol, syntax.Lexpr, syntax.Rexpr, syntax.Location)
}

// binary binds an operator between two expressions, which may be rows.
func (b *binder) binary(s *scope, symbol string, left, right *pg.Node, location int32) operand {
	if row := left.GetRowExpr(); row != nil {
		if other := right.GetRowExpr(); other != nil {
			return plain(b.compareRows(s, symbol, b.rowItems(s, row), b.rowItems(s, other), location))
		}
		if link := right.GetSubLink(); link.GetSubLinkType() == pg.SubLinkType_EXPR_SUBLINK {
			return plain(b.compareWithRowOf(s, symbol, row, link, location))
		}
	}
	return b.operator(symbol, b.expr(s, left), b.expr(s, right), location)
}

func (b *binder) operatorName(parts []*pg.Node, location int32) string {
	schema, symbol := b.qualifiedName(parts, location)
	if b.checkSchema(schema, location); schema != "" && schema != "pg_catalog" {
		return schema + "." + symbol // which no operator is called
	}
	return symbol
}

func (b *binder) operator(symbol string, left, right operand, location int32) operand {
	if comparison, ok := comparisons[symbol]; ok {
		l, r := b.comparable(symbol, left, right, location)
		return plain(plan.NewCompare(comparison, l, r))
	}
	args := []operand{left, right}
	return plain(b.apply(b.resolveOperator(symbol, typesOf(args), location), args, location))
}

func (b *binder) resolveOperator(symbol string, args []*sqltype.Type, location int32) candidate {
	overloads := sqlfunc.Operators(symbol)
	if comparison, ok := comparisons[symbol]; ok {
		if overloads = orderings; comparison == plan.Equal || comparison == plan.NotEqual {
			overloads = equalities
		}
	}
	// An untyped operand is first taken to have the other's type.
	first, last := args[0], args[len(args)-1]
	if first == sqltype.Unknown {
		first = last
	} else if last == sqltype.Unknown {
		last = first
	}
	for _, f := range overloads {
		if len(f.Args) == len(args) && f.Args[0] == first && f.Args[len(args)-1] == last {
			return candidate{f: f, types: f.Args}
		}
	}
	chosen := choose(candidatesFor(overloads, arguments{values: make([]operand, len(args))}), args)
	if len(chosen) == 1 {
		return chosen[0]
	}
	signature, hint := symbol+" "+args[0].SQLName, "type. You might need to add an explicit type cast."
	if len(args) == 2 {
		signature, hint = args[0].SQLName+" "+symbol+" "+args[1].SQLName, "types. You might need to add explicit type casts."
	}
	if len(chosen) > 1 {
		panic(b.errorAt(location, sqlerr.AmbiguousFunction, "operator is not unique: %s", signature).
			WithHint("Could not choose a best candidate operator. You might need to add explicit type casts."))
	}
	panic(b.errorAt(location, sqlerr.UndefinedFunction, "operator does not exist: %s", signature).
		WithHint("No operator matches the given name and argument %s", hint))
}
