package pushdown

import (
	"slices"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/grain"
	"ridewire/planner/internal/plan"
)

// roundTimes rewrites the conditions that sort a time of the index into the periods of a small table, such as
// departure_time >= start AND departure_time < finish. If every bound falls on a quarter of an hour, the time
// may be rounded down to that, and so needs no finer key. It may replace periods by its rows.
func (p *Planner) roundTimes(on *plan.Expr, timed plan.Node, periods *plan.Node) *plan.Expr {
	if !plan.ReadsIndex(timed) {
		return on
	}
	conditions := plan.Conjuncts(on)
	for i, condition := range conditions {
		own, comparison, bound := orientedTo(condition, timed, *periods)
		if own == nil || comparison != plan.Less && comparison != plan.GreaterOrEqual {
			continue
		}
		instant := own
		if own.IsCast() && own.Type == sqltype.Time {
			instant = own.Args[0]
		}
		if instant.Type != sqltype.Timestamp {
			continue
		}
		values, ok := p.valuesOf(bound, periods)
		needed := grain.Grain{Seconds: day}
		for _, value := range values {
			needed = needed.And(grain.CutAt(value.(int64)))
		}
		if ok && needed.Seconds > 1 {
			conditions[i] = plan.NewCompare(comparison, plan.NewCast(inBuckets(instant, needed), own.Type), bound)
		}
	}
	return plan.Conjunction(conditions)
}

// orientedTo reads a condition as "own comparison other", where own is a function of one of target's columns,
// and other of source's. It returns nil for any other condition.
func orientedTo(condition *plan.Expr, target, source plan.Node) (own *plan.Expr, comparison plan.Comparison, other *plan.Expr) {
	if condition.Op != plan.Compare {
		return nil, 0, nil
	}
	own, comparison, other = condition.Args[0], condition.Comparison, condition.Args[1]
	for range 2 {
		if slices.Contains(target.Columns(), own.SoleColumn()) && other.Op != plan.Const && other.UsesOnly(source.Columns()) {
			return own, comparison, other
		}
		own, comparison, other = other, comparison.Mirrored(), own
	}
	return nil, 0, nil
}
