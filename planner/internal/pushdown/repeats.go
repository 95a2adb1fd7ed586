package pushdown

import (
	"slices"

	"ridewire/planner/internal/plan"
)

// A common table expression is written out at each use, so that each use's conditions can reach the index. Where that
// leaves two uses alike, as in a join of some totals to themselves, their rows are computed once.

const (
	// maxRepeatedRows bounds those rows. Most of their values are codes, and the alternative is to compute them twice.
	maxRepeatedRows = 1 << 20
	// maxCompared bounds the aggregates of a statement that are compared with each other.
	maxCompared = 64
)

// computeRepeats replaces each aggregate of ridership that a tree has twice, with its HAVING, by its rows.
func (p *Planner) computeRepeats(root plan.Node) plan.Node {
	var totals []plan.Node
	plan.Visit(root, func(node plan.Node) {
		if len(totals) < maxCompared && isTotals(node) {
			totals = append(totals, node)
		}
	})
	if len(totals) < 2 {
		return root
	}
	computed := map[plan.Node]*plan.Rows{} // by the first of those that are alike
	var replace func(plan.Node) plan.Node
	replace = func(node plan.Node) plan.Node {
		var repeats []plan.Node
		if slices.Contains(totals, node) {
			repeats = slices.DeleteFunc(slices.Clone(totals), func(other plan.Node) bool { return !alike(node, other, plan.Substitution{}) })
		}
		if len(repeats) < 2 {
			return plan.MapInputs(node, replace)
		}
		rows, tried := computed[repeats[0]]
		if !tried {
			rows = p.computeRows(node, maxRepeatedRows)
			computed[repeats[0]] = rows
		}
		if rows == nil {
			return node
		}
		p.reshaped = true
		return &plan.Rows{Table: rows.Table, Output: node.Columns()}
	}
	return replace(root)
}

func isTotals(node plan.Node) bool {
	top := node
	if having, isFilter := node.(*plan.Filter); isFilter {
		top = having.Input
	}
	_, isAggregate := top.(*plan.Aggregate)
	return isAggregate && plan.ReadsIndex(node) && plan.SelfContained(node) && !plan.AnyExpr(node, plan.IsVolatile)
}

// alike reports whether two trees differ only in their columns' identities. It adds to renaming the first's column for
// each of the second's.
func alike(a, b plan.Node, renaming plan.Substitution) bool {
	same := haveOneForm(a, b) && len(a.Columns()) == len(b.Columns()) &&
		slices.EqualFunc(plan.Inputs(a), plan.Inputs(b), func(a, b plan.Node) bool { return alike(a, b, renaming) }) &&
		slices.EqualFunc(plan.Exprs(a), plan.Exprs(b), func(a, b *plan.Expr) bool { return plan.Same(a, renaming.Expr(b)) })
	if same {
		for at, column := range b.Columns() {
			renaming[column] = plan.NewRef(a.Columns()[at])
		}
	}
	return same
}

// haveOneForm compares all of two nodes but their inputs and expressions. It knows only the usual kinds.
func haveOneForm(first, second plan.Node) bool {
	switch a := first.(type) {
	case *plan.Read:
		b, ok := second.(*plan.Read)
		return ok && a.Table == b.Table && slices.Equal(a.Fields, b.Fields)
	case *plan.Filter:
		_, ok := second.(*plan.Filter)
		return ok
	case *plan.Project:
		_, ok := second.(*plan.Project)
		return ok
	case *plan.Join:
		b, ok := second.(*plan.Join)
		return ok && a.Kind == b.Kind && !a.Lateral && !b.Lateral
	case *plan.Aggregate:
		b, ok := second.(*plan.Aggregate)
		return ok && a.Sets == nil && b.Sets == nil && len(a.Keys) == len(b.Keys) && slices.EqualFunc(a.Calls, b.Calls, callsHaveOneForm)
	default:
		return false
	}
}

func callsHaveOneForm(a, b plan.AggregateCall) bool {
	sameDirection := func(a, b plan.SortKey) bool { return a.Descending == b.Descending && a.NullsFirst == b.NullsFirst }
	return a.Func == b.Func && a.Distinct == b.Distinct && len(a.Args) == len(b.Args) && len(a.Direct) == len(b.Direct) &&
		(a.Filter == nil) == (b.Filter == nil) && slices.EqualFunc(a.Order, b.Order, sameDirection)
}
