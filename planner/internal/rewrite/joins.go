package rewrite

import (
	"slices"

	"ridewire/planner/internal/plan"
)

// placeInJoin returns a join filtered by the conditions, with those and its own moved to the sides they concern.
func placeInJoin(join *plan.Join, where []*plan.Expr) plan.Node {
	leftColumns, rightColumns := join.Left.Columns(), join.Right.Columns()
	kind := join.Kind
	if kind == plan.Left && slices.ContainsFunc(where, func(e *plan.Expr) bool { return rejectsNulls(e, rightColumns) }) {
		kind = plan.Inner
	}
	var on, fixed, left, right []*plan.Expr
	if join.On != nil {
		fixed, on = partition(plan.Conjuncts(placeInSubqueries(join.On)), isVolatile)
	}
	onlyLeft := func(e *plan.Expr) bool { return !e.Uses(rightColumns) }
	onlyRight := func(e *plan.Expr) bool { return !e.Uses(leftColumns) }
	switch kind {
	case plan.Inner:
		left, on = partition(append(on, where...), onlyLeft)
		right, on = partition(on, onlyRight)
		where = nil
		left, right = withImplied(left, right, on, leftColumns), withImplied(right, left, on, rightColumns)
	case plan.Left:
		left, where = partition(where, onlyLeft)
		right, on = partition(on, onlyRight)
		right = withImplied(right, left, on, rightColumns)
	case plan.Full:
	}
	return plan.Where(&plan.Join{
		Kind: kind, Lateral: join.Lateral, On: plan.Conjunction(append(on, fixed...)),
		Left: place(join.Left, left), Right: place(join.Right, right),
	}, where...)
}

// withImplied adds to one side's conditions those of the other side that the join's equalities carry over.
func withImplied(own, other, on []*plan.Expr, ownColumns []*plan.Column) []*plan.Expr {
	own = slices.Clone(own)
	for _, equality := range on {
		if equality.Op != plan.Compare || equality.Comparison != plan.Equal {
			continue
		}
		to, from := equality.Args[0], equality.Args[1]
		if !to.Uses(ownColumns) {
			to, from = from, to
		}
		if to.Op != plan.Ref || from.Op != plan.Ref || !to.Uses(ownColumns) {
			continue
		}
		for _, condition := range other {
			if condition.SoleColumn() != from.Column || !onlyCompares(condition) {
				continue
			}
			if implied := (plan.Substitution{from.Column: to}).Expr(condition); !hasSame(own, implied) {
				own = append(own, implied)
			}
		}
	}
	return own
}

// onlyCompares reports whether a condition applies no function to its column that could fail on other values.
func onlyCompares(condition *plan.Expr) bool {
	return !condition.Has(func(e *plan.Expr) bool {
		return e.Op == plan.Call && !e.Relabels() && e.SoleColumn() != nil
	})
}
