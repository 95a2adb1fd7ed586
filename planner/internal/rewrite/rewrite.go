// Package rewrite puts a plan into the shape that pushdown looks for, without reading any data: unused
// columns go, conditions move down to their tables, and projections move up out of the way of aggregates.
package rewrite

import (
	"slices"

	"ridewire/planner/internal/plan"
)

// Normalize returns an equivalent plan with the same columns.
func Normalize(node plan.Node) plan.Node {
	return Prune(lift(PlaceFilters(Prune(node))))
}

// maxInlinedSize bounds the definitions that are copied to their uses, so that nesting cannot blow a plan up.
const maxInlinedSize = 200

func inlinable(e *plan.Expr) bool {
	size := 0
	return !e.Has(func(e *plan.Expr) bool {
		size++
		return size > maxInlinedSize || plan.IsVolatile(e)
	})
}

// rejectsNulls reports whether a condition cannot be true when all the columns are NULL.
func rejectsNulls(e *plan.Expr, columns []*plan.Column) bool {
	rejects := func(arg *plan.Expr) bool { return rejectsNulls(arg, columns) }
	switch {
	case e.Op == plan.And:
		return slices.ContainsFunc(e.Args, rejects)
	case e.Op == plan.Or:
		return all(e.Args, rejects)
	case e.Op == plan.Not && e.Args[0].Op == plan.IsNull:
		return e.Args[0].Args[0].NullWith(columns)
	case e.Op == plan.AnyElement || e.Op == plan.AnyRow:
		return e.Args[0].NullWith(columns)
	default:
		return e.NullWith(columns)
	}
}

func all[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}

func partition[T any](items []T, test func(T) bool) (passed, failed []T) {
	for _, item := range items {
		if test(item) {
			passed = append(passed, item)
		} else {
			failed = append(failed, item)
		}
	}
	return passed, failed
}
