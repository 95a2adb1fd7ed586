// Package explain writes plans as EXPLAIN shows them.
package explain

import (
	"fmt"
	"strings"

	"ridewire/planner/internal/direct"
	"ridewire/planner/internal/plan"
)

// Step is a plan after pushdown, and where it runs.
type Step struct {
	Plan plan.Node
	InGo bool // otherwise in DuckDB, over the parts that Go can run
}

// Options say what to show.
type Options struct{ Counters, Costs bool }

type writer struct {
	direct.Executor
	Options
	lines []string
}

// Lines describes a query, which is the last step, and then the steps computed while planning it.
func Lines(executor direct.Executor, steps []Step, options Options) []string {
	w := &writer{Executor: executor, Options: options}
	last := len(steps) - 1
	w.step("Query", steps[last])
	for i, step := range steps[:last] {
		w.step(fmt.Sprintf("Subquery %d, computed first", i+1), step)
	}
	return w.lines
}

func (w *writer) step(title string, step Step) {
	if step.InGo {
		title += ", in Go"
	} else {
		title += ", in DuckDB"
	}
	if w.Costs {
		// postgres_fdw reads these figures from the first line.
		rows := w.EstimateRows(step.Plan)
		title += fmt.Sprintf("  (cost=0.00..%.2f rows=%d width=%d)", float64(rows)/100, rows, 8*len(step.Plan.Columns()))
	}
	w.lines = append(w.lines, title)
	w.node(step.Plan, 1)
}

func (w *writer) add(depth int, text string) {
	w.lines = append(w.lines, strings.Repeat("  ", depth)+text)
}

func (w *writer) node(node plan.Node, depth int) {
	if title := w.title(node); title != "" {
		w.add(depth, "-> "+title)
		depth++
	}
	if scan, ok := node.(*plan.Scan); ok {
		for _, detail := range w.scanDetails(scan) {
			w.add(depth+1, detail)
		}
	}
	for _, input := range plan.Inputs(node) {
		w.node(input, depth)
	}
	for _, e := range plan.Exprs(node) {
		plan.Transform(e, func(e *plan.Expr) *plan.Expr {
			if e.Query != nil {
				w.add(depth, "-> Subquery")
				w.node(e.Query, depth+1)
			}
			return e
		})
	}
}

// title is empty for a projection, which says little that the query does not.
func (w *writer) title(node plan.Node) string {
	switch n := node.(type) {
	case *plan.Scan:
		return "Index scan on " + n.Table.Name
	case *plan.Read:
		return "Read " + n.Table.Name
	case *plan.Rows:
		return fmt.Sprintf("Computed rows: %d", n.Table.Len)
	case *plan.Values:
		return fmt.Sprintf("Values: %d", len(n.Rows))
	case *plan.Filter:
		return "Filter: " + w.expr(n.Condition)
	case *plan.Join:
		title := [...]string{plan.Inner: "Join", plan.Left: "Left join", plan.Full: "Full join"}[n.Kind]
		if n.On != nil {
			title += " on " + w.expr(n.On)
		}
		return title
	case *plan.Aggregate:
		return "Aggregate" + prefixed(" by ", list(n.Keys, func(key plan.Definition) string { return w.expr(key.Expr) }))
	case *plan.Window:
		return "Window: " + list(n.Calls, func(call plan.WindowCall) string { return call.Func.Name })
	case *plan.Expand:
		return "Expand: " + list(plan.Exprs(n), w.expr)
	case *plan.Distinct:
		return "Distinct on " + list(n.On, w.expr)
	case *plan.Sort:
		return w.sortTitle(n)
	case *plan.SetOperation:
		title := [...]string{plan.Union: "Union", plan.Intersect: "Intersect", plan.Except: "Except"}[n.Kind]
		if n.All {
			title += " all"
		}
		return title
	case *plan.With:
		return "With " + n.Shared.Name
	case *plan.Reuse:
		return "Read " + n.Shared.Name
	default:
		return ""
	}
}

func (w *writer) sortTitle(sort *plan.Sort) string {
	var parts []string
	if len(sort.Keys) > 0 {
		parts = append(parts, "Sort by "+list(sort.Keys, func(key plan.SortKey) string {
			if key.Descending {
				return w.expr(key.Expr) + " DESC"
			}
			return w.expr(key.Expr)
		}))
	}
	if sort.Offset != nil {
		parts = append(parts, "Offset "+w.expr(sort.Offset))
	}
	if sort.Limit != nil {
		parts = append(parts, "Limit "+w.expr(sort.Limit))
	}
	return strings.Join(parts, "; ")
}

// maxListed bounds the items of a list that are shown.
const maxListed = 12

func list[T any](items []T, describe func(T) string) string { return joined(items, ", ", describe) }

func joined[T any](items []T, separator string, describe func(T) string) string {
	var parts []string
	for _, item := range items[:min(len(items), maxListed)] {
		parts = append(parts, describe(item))
	}
	if len(items) > maxListed {
		parts = append(parts, fmt.Sprintf("... %d more", len(items)-maxListed))
	}
	return strings.Join(parts, separator)
}

func prefixed(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}
