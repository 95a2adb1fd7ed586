package rewrite

import (
	"slices"

	"ridewire/planner/internal/plan"
)

// Prune removes the columns, definitions and calls that nothing uses, and turns each Table into a Read.
func Prune(node plan.Node) plan.Node { return pruner{}.whole(node) }

// A pruner is the set of columns in use. Users are visited before what they refer to, so one pass is enough.
type pruner map[*plan.Column]bool

// whole prunes a node whose columns are read by position.
func (used pruner) whole(node plan.Node) plan.Node {
	for _, column := range node.Columns() {
		used[column] = true
	}
	return used.node(node)
}

func (used pruner) node(node plan.Node) plan.Node {
	input := used.node
	switch n := node.(type) {
	case *plan.Table:
		read := &plan.Read{Table: n.Table, Output: n.Output}
		for field := range n.Output {
			read.Fields = append(read.Fields, field)
		}
		return used.node(read)
	case *plan.Read:
		return &plan.Read{Table: n.Table, Fields: inUse(used, n.Output, n.Fields), Output: inUse(used, n.Output, n.Output)}
	case *plan.Scan:
		if !n.Query.Grouped {
			narrowed := *n
			narrowed.Query.Keys, narrowed.Output = inUse(used, n.Output, n.Query.Keys), inUse(used, n.Output, n.Output)
			return &narrowed
		}
	case *plan.Project:
		node = &plan.Project{Input: n.Input, Definitions: slices.DeleteFunc(slices.Clone(n.Definitions),
			func(d plan.Definition) bool { return !used[d.Column] && !d.Expr.Has(plan.IsVolatile) })}
	case *plan.Aggregate:
		narrowed := *n
		narrowed.Calls = inUse(used, n.Columns()[len(n.Keys):], n.Calls)
		node = &narrowed
	case *plan.Window:
		calls := inUse(used, n.Columns()[len(n.Input.Columns()):], n.Calls)
		if len(calls) == 0 {
			return used.node(n.Input)
		}
		node = &plan.Window{Input: n.Input, Calls: calls}
	case *plan.SetOperation:
		if n.Kind == plan.Union && n.All {
			node = used.narrowUnion(n)
		}
		input = used.whole
	case *plan.With:
		with := &plan.With{Shared: n.Shared, All: n.All, Input: used.node(n.Input), Start: used.whole(n.Start)}
		if n.Step != nil {
			with.Step = used.whole(n.Step)
		}
		return with
	}
	return plan.Rebuild(node, input, used.expr)
}

func (used pruner) narrowUnion(union *plan.SetOperation) plan.Node {
	output := inUse(used, union.Output, union.Output)
	if len(output) == len(union.Output) {
		return union
	}
	narrow := func(side plan.Node) plan.Node {
		return &plan.Project{Input: side, Definitions: plan.PassThrough(inUse(used, union.Output, side.Columns()))}
	}
	return &plan.SetOperation{Kind: plan.Union, All: true, Left: narrow(union.Left), Right: narrow(union.Right), Output: output}
}

func (used pruner) expr(e *plan.Expr) *plan.Expr {
	return plan.Transform(e, func(e *plan.Expr) *plan.Expr {
		switch {
		case e.Op == plan.Ref:
			used[e.Column] = true
		case e.Op == plan.Exists:
			return e.WithQuery(used.node(e.Query))
		case e.Query != nil:
			return e.WithQuery(used.whole(e.Query))
		}
		return e
	})
}

// inUse returns the items whose columns, at the same positions, are in use.
func inUse[T any](used pruner, columns []*plan.Column, items []T) []T {
	var kept []T
	for i, item := range items {
		if used[columns[i]] {
			kept = append(kept, item)
		}
	}
	return kept
}
