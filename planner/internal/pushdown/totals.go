package pushdown

import (
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/grain"
	"ridewire/planner/internal/plan"
)

// The sum of an expression over a group follows from the sums of its measure columns when it is linear in
// them: boardings - alightings, load * distance, CASE WHEN peak THEN boardings ELSE 0 END.

// varies reports whether an expression may differ within a group: it has a measure column that is not a key.
func (g *grouping) varies(e *plan.Expr) bool {
	return e.Has(func(part *plan.Expr) bool {
		table, at := g.locate(part)
		return table != nil && table.grains[at] == grain.Grain{} && table.isSummable(at)
	})
}

// isTerm reports whether an expression is linear in its operand at a position, the other operands held still.
func (g *grouping) isTerm(e *plan.Expr, at int) bool {
	if !isNumber(e.Type) {
		return false
	}
	if e.Op == plan.Case {
		return at%2 == 1 || at == len(e.Args)-1
	}
	if slices.ContainsFunc(e.Args, func(arg *plan.Expr) bool { return !isNumber(arg.Type) }) {
		return false
	}
	switch {
	case e.Op == plan.Coalesce, e.IsCall("+", 2), e.IsCall("-", 2), e.IsCall("-", 1), e.Relabels():
		return true
	case e.IsCast():
		return e.Type == sqltype.Float8 || e.Type == sqltype.Numeric && plan.IsInteger(e.Args[0].Type)
	case e.IsCall("*", 2):
		return !g.varies(e.Args[1-at])
	case e.IsCall("/", 2):
		return at == 0 && !plan.IsInteger(e.Type)
	default:
		return false
	}
}

func isNumber(t *sqltype.Type) bool {
	return plan.IsInteger(t) || t == sqltype.Numeric || t == sqltype.Float8
}

// needForTotal makes keys of what total cannot get from measures.
func (g *grouping) needForTotal(e *plan.Expr) {
	switch {
	case !g.varies(e) || e.Query != nil || plan.IsVolatile(e):
		g.need(e)
	case e.Op != plan.Ref:
		for at, arg := range e.Args {
			if g.isTerm(e, at) {
				g.needForTotal(arg)
			} else {
				g.need(arg)
			}
		}
	}
}

// total returns the sum of an expression over the rows that one row stands for, as a type. All keys are
// settled by now, so whatever still varies is a term.
func (g *grouping) total(e *plan.Expr, as *sqltype.Type) *plan.Expr {
	switch {
	case !g.varies(e):
		return times(plan.NewCast(e, as), g.weight(nil))
	case e.Op == plan.Ref:
		table, at := g.locate(e)
		sum := table.measure(scan.Sum, at)
		if as == sqltype.Interval { // the measure is in seconds
			sum = times(plan.NewConst(as, sqltype.Span{Micros: sqltype.Second}), sum)
		}
		return times(plan.NewCast(sum, as), g.weight(table))
	case e.IsCast():
		return g.total(e.Args[0], as)
	}
	args := make([]*plan.Expr, len(e.Args))
	for at, arg := range e.Args {
		switch {
		case g.isTerm(e, at):
			args[at] = g.total(arg, as)
		case e.Op == plan.Case:
			args[at] = arg
		default:
			args[at] = plan.NewCast(arg, as)
		}
	}
	if e.Op == plan.Call {
		return plan.NewOperator(e.Func.Name, args...)
	}
	return &plan.Expr{Op: e.Op, Type: as, Args: args}
}

// times returns e multiplied by a whole number, which is 1 when nil.
func times(e, factor *plan.Expr) *plan.Expr {
	if factor == nil {
		return e
	}
	return plan.NewOperator("*", e, asFactorOf(e, factor))
}

func asFactorOf(e, factor *plan.Expr) *plan.Expr {
	if e.Type == sqltype.Interval {
		return plan.NewCast(factor, sqltype.Float8)
	}
	return plan.NewCast(factor, e.Type)
}
