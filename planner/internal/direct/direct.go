// Package direct runs in Go what needs no join, no general window and no disk: scans, filters, projections, limits,
// and the sorts and aggregates that fit in memory. It sets the latency of short queries, carries the rows of long ones
// on every core, and feeds DuckDB in the rest.
//
// Rows are pushed upwards in batches of vectors. Each operator wraps its consumer's sinks in its own, so a scan's
// goroutines each run their own copy of everything up to the next sort or aggregate.
package direct

import (
	"slices"

	"ridewire/index"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/small"
	"ridewire/planner/internal/vector"
)

// Emit receives a row, which it must not keep or change. An error stops the run, which returns it.
type Emit = func(row []sqltype.Value) error

// Sink is Emit for a batch that is not empty.
type Sink = func(*vector.Batch) error

// Consumer takes a node's rows.
type Consumer struct {
	// NewSink is called, on the caller's goroutine, for each goroutine that will hand on rows.
	NewSink func() Sink
	// Concurrent says that sinks may run at once, and that all rows are wanted in any order.
	Concurrent bool
	// runs says that the runs of a Whole scan must not be cut.
	runs bool
	// wanted, if not 0, is how many rows are likely to be enough.
	wanted int64
}

// Executor runs the plans of one statement.
type Executor struct {
	eval.Context
	Snapshot *index.Snapshot
	// SpillSorts and SpillGroups leave to DuckDB what has been found too large for memory.
	SpillSorts, SpillGroups bool
	// Delegate runs a plan in DuckDB.
	Delegate func(x Executor, node plan.Node, sink Sink) error
}

// CanRun reports whether a plan runs without DuckDB. Without bigSorts it takes only sorts with a small limit.
func (x Executor) CanRun(node plan.Node, bigSorts bool) bool {
	switch n := node.(type) {
	case *plan.Scan, *plan.Read, *plan.Rows:
		return true
	case *plan.SetOperation:
		return n.Kind == plan.Union && n.All && x.CanRun(n.Left, false) && x.CanRun(n.Right, false)
	case *plan.Values:
		return computable(nil, plan.Exprs(n)...)
	}
	input := x.inputIfRunnable(node, bigSorts)
	_, isAggregate := node.(*plan.Aggregate)
	return input != nil && x.CanRun(input, bigSorts && !isAggregate)
}

// inputIfRunnable returns the one input of a node that can run in Go, whatever gives it its rows. Otherwise it is nil.
func (x Executor) inputIfRunnable(node plan.Node, bigSorts bool) (input plan.Node) {
	var exprs []*plan.Expr
	switch n := node.(type) {
	case *plan.Filter:
		input, exprs = n.Input, []*plan.Expr{n.Condition}
	case *plan.Project:
		input, exprs = n.Input, plan.DefinedAs(n.Definitions)
	case *plan.Expand:
		input, exprs = n.Input, plan.DefinedAs(n.Calls)
	case *plan.Aggregate:
		if !x.SpillGroups && canAggregate(n) {
			input, exprs = n.Input, plan.Exprs(n)
		}
	case *plan.Window:
		if read := plan.WholeScan(n.Input); read != nil && n.FollowsRuns(read) && x.CanRun(n.Input, false) {
			input, exprs = n.Input, plan.Exprs(n)
		}
	case *plan.Sort:
		if !n.WithTies && (bigSorts || isLight(n)) {
			input, exprs = n.Input, plan.Exprs(n)
		}
	}
	if input == nil || !computable(input.Columns(), exprs...) {
		return nil
	}
	return input
}

func computable(columns []*plan.Column, exprs ...*plan.Expr) bool {
	needsMore := func(e *plan.Expr) bool {
		return e.Query != nil || e.Op == plan.Ref && !slices.Contains(columns, e.Column)
	}
	return !slices.ContainsFunc(exprs, func(e *plan.Expr) bool { return e.Has(needsMore) })
}

// Emitting returns the consumer that takes rows of some columns one by one.
func Emitting(columns []*plan.Column, emit Emit) Consumer {
	types := plan.ColumnTypes(columns)
	row := make([]sqltype.Value, len(types))
	sink := func(batch *vector.Batch) error { return batch.EachRow(types, row, emit) }
	return Consumer{NewSink: func() Sink { return sink }}
}

// Run hands on the rows of a self-contained plan.
func (x Executor) Run(node plan.Node, to Consumer) error { return x.Stream(x.Divide(node), to) }

// delegated is a part of the plan that runs in DuckDB.
type delegated struct{ plan.Node }

// Divide returns a plan for Stream. What needs DuckDB is left to it together with the nodes above, unless one of
// those is an aggregate of values that DuckDB holds only as bytes.
func (x Executor) Divide(node plan.Node) plan.Node {
	if x.CanRun(node, !x.SpillSorts) {
		return node
	}
	if !x.leadsToBoxedAggregate(node) {
		return delegated{node}
	}
	return plan.Rebuild(node, x.Divide, plan.SameExpr)
}

func (x Executor) leadsToBoxedAggregate(node plan.Node) bool {
	input := x.inputIfRunnable(node, !x.SpillSorts)
	aggregate, isAggregate := node.(*plan.Aggregate)
	return input != nil && (isAggregate && needsBoxes(aggregate) || x.leadsToBoxedAggregate(input))
}

// Stream hands the rows of a plan that CanRun accepts, or that Divide returned, to a consumer.
func (x Executor) Stream(node plan.Node, to Consumer) error {
	switch n := node.(type) {
	case *plan.Scan:
		return x.scan(n, to)
	case *plan.Read:
		if small.IsKept(n.Table) {
			return x.vectors(small.Of(n.Table, x.Snapshot, x.Env).Batch(n.Fields), to)
		}
		return x.rows(n.Table.Rows(x.Snapshot, x.Env), n.Fields, to.NewSink())
	case *plan.Rows:
		return x.vectors(n.Table.Batch(n.Table.Fields()), to)
	case *plan.Values:
		return x.values(n, to.NewSink())
	case *plan.Filter:
		return x.filter(n, to)
	case *plan.Project:
		return x.Stream(n.Input, x.projecting(plan.DefinedAs(n.Definitions), n.Input.Columns(), to))
	case *plan.Expand:
		return x.expand(n, to)
	case *plan.Aggregate:
		return x.aggregate(n, to)
	case *plan.Window:
		return x.window(n, to)
	case *plan.Sort:
		return x.sort(n, to)
	case *plan.SetOperation:
		if err := x.Stream(n.Left, to); err != nil {
			return err
		}
		return x.Stream(n.Right, to)
	default:
		return x.Delegate(x, node.(delegated).Node, to.NewSink())
	}
}
