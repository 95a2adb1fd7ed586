package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// groupingCall is a call of GROUPING(), whose arguments are matched to keys once GROUP BY is bound.
type groupingCall struct {
	column *plan.Column
	args   []operand
}

// progress is how far binding had come when a call began.
type progress struct{ uses, calls, volatiles int }

func (b *binder) progress(s *scope) progress {
	return progress{len(b.uses), len(s.level.setAside), b.volatiles}
}

// owningLevel returns the query that an aggregate belongs to: the innermost whose columns it uses, or else its own.
func (b *binder) owningLevel(s *scope, start progress) *level {
	for outer := s; outer != nil; outer = outer.parent {
		if b.firstUse(outer.level, start.uses) != nil {
			return outer.level
		}
	}
	return s.level
}

func (b *binder) aggregateCall(s *scope, syntax *pg.FuncCall, e *plan.Expr, filter *plan.Expr, start progress) operand {
	call := plan.AggregateCall{Func: e.Func, Args: e.Args, Filter: filter, Distinct: syntax.AggDistinct}
	if e.Func.Kind == sqlfunc.OrderedSet {
		call.Direct, call.Args = e.Args[:len(syntax.Args)], e.Args[len(syntax.Args):]
		for i, node := range syntax.AggOrder {
			call.Order = append(call.Order, b.sortKey(node.GetSortBy(), call.Args[i]))
		}
	} else {
		call.Order = b.sortKeys(s, syntax.AggOrder)
	}
	if call.Distinct {
		b.checkDistinctCall(syntax, &call)
	}
	l := b.owningLevel(s, start)
	b.checkNesting(s, l, start, &call)
	i := slices.IndexFunc(l.aggregates, func(other plan.AggregateCall) bool { return b.sameAggregate(&other, &call) })
	if i < 0 || b.volatiles > start.volatiles {
		call.Column = &plan.Column{Name: e.Func.Name, Type: e.Type}
		i, l.aggregates = len(l.aggregates), append(l.aggregates, call)
	}
	return b.mention(l, aggregateCall, l.aggregates[i].Column, syntax.Location)
}

// checkDistinctCall also has the order use the arguments as converted, where it names them as written.
func (b *binder) checkDistinctCall(syntax *pg.FuncCall, call *plan.AggregateCall) {
	for i, arg := range call.Args {
		b.checkComparable(arg.Type, "an equality", locate(syntax.Args[min(i, len(syntax.Args)-1)]))
	}
	for i, key := range call.Order {
		if !slices.ContainsFunc(call.Args, func(arg *plan.Expr) bool { return b.same(arg, key.Expr) }) {
			j := slices.IndexFunc(call.Args, func(arg *plan.Expr) bool { return arg.Relabels() && b.same(arg.Args[0], key.Expr) })
			if j < 0 || call.Args[j].Has(plan.IsSubquery) {
				panic(b.errorAt(locate(syntax.AggOrder[i]), sqlerr.InvalidColumnReference,
					"in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list"))
			}
			call.Order[i].Expr = call.Args[j]
		}
	}
}

func (b *binder) checkNesting(s *scope, owner *level, start progress, call *plan.AggregateCall) {
	b.refuseSets(s.level, start.calls, "aggregate function calls cannot contain set-returning function calls")
	if inner := s.level.firstCall(windowCall, start.calls); inner != nil {
		panic(b.errorAt(inner.location, sqlerr.GroupingError, "aggregate function calls cannot contain window function calls"))
	}
	candidates := owner.setAside
	if owner == s.level {
		candidates = candidates[start.calls:]
	}
	for _, inner := range candidates {
		parts := plan.Exprs(&plan.Aggregate{Calls: []plan.AggregateCall{*call}})
		if slices.ContainsFunc(parts, func(e *plan.Expr) bool { return e.Uses([]*plan.Column{inner.column}) }) {
			panic(b.errorAt(inner.location, sqlerr.GroupingError, "aggregate function calls cannot be nested"))
		}
	}
}

func (b *binder) grouping(s *scope, syntax *pg.GroupingFunc) operand {
	if len(syntax.Args) > 31 {
		panic(b.errorAt(syntax.Location, tooManyArguments, "GROUPING must have fewer than 32 arguments"))
	}
	start := b.progress(s)
	args := b.exprs(s, syntax.Args)
	l := b.owningLevel(s, start)
	i := slices.IndexFunc(l.groupings, func(other groupingCall) bool {
		return slices.EqualFunc(other.args, args, func(x, y operand) bool { return b.same(x.Expr, y.Expr) })
	})
	if i < 0 {
		i, l.groupings = len(l.groupings), append(l.groupings, groupingCall{&plan.Column{Name: "grouping", Type: sqltype.Int4}, args})
	}
	return b.mention(l, groupingOperation, l.groupings[i].column, syntax.Location)
}
