// Package direct runs in Go the plans that need no join or window: scans, filters, projections, limits, and sorts
// and totals that fit in memory. It sets the latency of short queries, and feeds DuckDB in the others.
package direct

import (
	"fmt"
	"slices"

	"ridewire/index"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
)

// Emit receives a row, which it must not keep or change. An error stops the run, which returns it.
type Emit = func(row []sqltype.Value) error

// Executor runs the plans of one statement.
type Executor struct {
	eval.Context
	Snapshot *index.Snapshot
}

// CanRun reports whether Run can run a plan by itself. Without bigSorts it takes only sorts with a small limit.
func CanRun(node plan.Node, bigSorts bool) bool {
	switch n := node.(type) {
	case *plan.Scan, *plan.Read, *plan.Rows:
		return true
	case *plan.Values:
		return computable(nil, plan.Exprs(n)...)
	case *plan.Filter:
		return CanRun(n.Input, bigSorts) && computable(n.Input.Columns(), n.Condition)
	case *plan.Project:
		return CanRun(n.Input, bigSorts) && computable(n.Input.Columns(), plan.DefinedAs(n.Definitions)...)
	case *plan.Expand:
		return CanRun(n.Input, bigSorts) && computable(n.Input.Columns(), plan.DefinedAs(n.Calls)...)
	case *plan.Aggregate:
		return canTotal(n) && CanRun(n.Input, false) && computable(n.Input.Columns(), plan.Exprs(n)...)
	case *plan.Sort:
		return !n.WithTies && (bigSorts || isLight(n)) && CanRun(n.Input, bigSorts) &&
			computable(n.Input.Columns(), plan.Exprs(n)...)
	case *plan.SetOperation:
		return n.Kind == plan.Union && n.All && CanRun(n.Left, false) && CanRun(n.Right, false)
	default:
		return false
	}
}

func computable(columns []*plan.Column, exprs ...*plan.Expr) bool {
	needsMore := func(e *plan.Expr) bool {
		return e.Query != nil || e.Op == plan.Ref && !slices.Contains(columns, e.Column)
	}
	return !slices.ContainsFunc(exprs, func(e *plan.Expr) bool { return e.Has(needsMore) })
}

// Run emits the rows of a plan that CanRun accepts.
func (x Executor) Run(node plan.Node, emit Emit) error {
	switch n := node.(type) {
	case *plan.Scan:
		return x.scan(n, emit)
	case *plan.Read:
		return x.read(n, emit)
	case *plan.Rows:
		return x.each(n.Rows, emit)
	case *plan.Values:
		return x.values(n, emit)
	case *plan.Filter:
		return x.filter(n, emit)
	case *plan.Project:
		return x.project(n, emit)
	case *plan.Expand:
		return x.expand(n, emit)
	case *plan.Aggregate:
		return x.aggregate(n, emit)
	case *plan.Sort:
		return x.sort(n, emit)
	case *plan.SetOperation:
		if err := x.Run(n.Left, emit); err != nil {
			return err
		}
		return x.Run(n.Right, emit)
	default:
		return fmt.Errorf("%T cannot run without DuckDB", node)
	}
}

func (x Executor) each(rows [][]sqltype.Value, emit Emit) error {
	for i, row := range rows {
		if i%256 == 0 && x.Context.Context.Err() != nil {
			return x.Context.Context.Err()
		}
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}

func (x Executor) read(read *plan.Read, emit Emit) error {
	picked := make([]sqltype.Value, len(read.Fields))
	return x.each(read.Table.Rows(x.Snapshot, x.Env), func(row []sqltype.Value) error {
		for i, field := range read.Fields {
			picked[i] = row[field]
		}
		return emit(picked)
	})
}

func (x Executor) values(values *plan.Values, emit Emit) error {
	row := make([]sqltype.Value, len(values.Output))
	for _, exprs := range values.Rows {
		if err := eval.Fill(row, x.CompileAll(exprs, nil), nil); err != nil {
			return err
		}
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}

func (x Executor) filter(filter *plan.Filter, emit Emit) error {
	if filter.Condition.Op == plan.Const && filter.Condition.Value != true {
		return nil
	}
	test := x.Compile(filter.Condition, filter.Input.Columns())
	return x.Run(filter.Input, func(row []sqltype.Value) error {
		holds, err := test(row)
		if holds != true || err != nil {
			return err
		}
		return emit(row)
	})
}

func (x Executor) project(project *plan.Project, emit Emit) error {
	columns := project.Input.Columns()
	if slices.EqualFunc(project.Definitions, columns, func(d plan.Definition, c *plan.Column) bool { return d.Expr.Column == c }) {
		return x.Run(project.Input, emit)
	}
	funcs := x.CompileAll(plan.DefinedAs(project.Definitions), columns)
	projected := make([]sqltype.Value, len(funcs))
	return x.Run(project.Input, func(row []sqltype.Value) error {
		if err := eval.Fill(projected, funcs, row); err != nil {
			return err
		}
		return emit(projected)
	})
}

func (x Executor) expand(expand *plan.Expand, emit Emit) error {
	expansion := x.CompileExpansion(plan.DefinedAs(expand.Calls), expand.Input.Columns())
	expanded := make([]sqltype.Value, len(expand.Columns()))
	return x.Run(expand.Input, func(row []sqltype.Value) error {
		copy(expanded, row)
		return expansion(row, func(added []sqltype.Value) error {
			copy(expanded[len(row):], added) // drops the ordinal unless it has a column
			return emit(expanded)
		})
	})
}
