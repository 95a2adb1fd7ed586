package rewrite

import (
	"slices"

	"ridewire/planner/internal/plan"
)

// PlaceFilters moves each condition as close to its tables as it can go.
func PlaceFilters(node plan.Node) plan.Node { return place(node, nil) }

// place returns the node filtered by the conditions, none of which is volatile.
func place(node plan.Node, conditions []*plan.Expr) plan.Node {
	switch n := node.(type) {
	case *plan.Filter:
		volatile, movable := partition(plan.Conjuncts(placeInSubqueries(n.Condition)), isVolatile)
		return plan.Where(place(n.Input, append(movable, conditions...)), volatile...)
	case *plan.Join:
		return placeInJoin(n, conditions)
	case *plan.SetOperation:
		side := func(input plan.Node) plan.Node {
			renaming := plan.Substitution{}
			for i, column := range input.Columns() {
				renaming[n.Output[i]] = plan.NewRef(column)
			}
			return place(input, substituted(conditions, renaming))
		}
		return plan.Rebuild(n, side, plan.SameExpr)
	case *plan.With:
		with := plan.Rebuild(&plan.With{Shared: n.Shared, All: n.All, Start: n.Start, Step: n.Step, Input: &plan.Rows{}},
			PlaceFilters, plan.SameExpr).(*plan.With)
		with.Input = place(n.Input, conditions)
		return with
	}
	var below, above []*plan.Expr
	if len(conditions) > 0 {
		below, above = passingThrough(node, conditions)
	}
	placed := plan.Rebuild(node, func(input plan.Node) plan.Node { return place(input, below) }, placeInSubqueries)
	return plan.Where(placed, above...)
}

func isVolatile(e *plan.Expr) bool { return e.Has(plan.IsVolatile) }

func placeInSubqueries(e *plan.Expr) *plan.Expr {
	return plan.Transform(e, func(e *plan.Expr) *plan.Expr {
		if e.Query == nil {
			return e
		}
		return e.WithQuery(PlaceFilters(e.Query))
	})
}

// passingThrough splits conditions on a node's rows into those that can filter its one input instead,
// rewritten for it, and the rest.
func passingThrough(node plan.Node, conditions []*plan.Expr) (below, above []*plan.Expr) {
	passing, canPass := passingColumns(node)
	if !canPass {
		return nil, conditions
	}
	blocked := slices.DeleteFunc(slices.Clone(node.Columns()), func(c *plan.Column) bool { return passing[c] != nil })
	above, below = partition(conditions, func(e *plan.Expr) bool { return e.Uses(blocked) })
	return substituted(below, passing), above
}

// passingColumns gives the meaning, in its input, of each column of a node that may be filtered there.
func passingColumns(node plan.Node) (passing plan.Substitution, canPass bool) {
	var definitions []plan.Definition
	switch n := node.(type) {
	case *plan.Project:
		definitions = n.Definitions
	case *plan.Aggregate:
		for i, key := range n.Keys {
			if all(n.Sets, func(set []int) bool { return slices.Contains(set, i) }) {
				definitions = append(definitions, key)
			}
		}
		if len(definitions) == 0 {
			return nil, false // an empty grouping set yields a row even from no input
		}
	case *plan.Window:
		definitions = slices.DeleteFunc(plan.PassThrough(n.Input.Columns()), func(d plan.Definition) bool {
			return !all(n.Calls, func(call plan.WindowCall) bool { return hasSame(call.Partition, d.Expr) })
		})
	case *plan.Distinct:
		definitions = slices.DeleteFunc(plan.PassThrough(n.Columns()), func(d plan.Definition) bool { return !hasSame(n.On, d.Expr) })
	case *plan.Expand:
		definitions = plan.PassThrough(n.Input.Columns())
	case *plan.Sort:
		if n.Limit != nil || n.Offset != nil {
			return nil, false
		}
		definitions = plan.PassThrough(n.Columns())
	default:
		return nil, false
	}
	inlined, _ := partition(definitions, func(d plan.Definition) bool { return inlinable(d.Expr) })
	return plan.Inlining(inlined), true
}

func hasSame(exprs []*plan.Expr, e *plan.Expr) bool {
	return slices.ContainsFunc(exprs, func(other *plan.Expr) bool { return plan.Same(e, other) })
}

func substituted(conditions []*plan.Expr, s plan.Substitution) []*plan.Expr {
	var result []*plan.Expr
	for _, condition := range conditions {
		result = append(result, plan.Conjuncts(s.Expr(condition))...)
	}
	return result
}
