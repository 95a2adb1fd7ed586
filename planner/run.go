package planner

import (
	"errors"
	"sync"
	"sync/atomic"

	"ridewire/index"
	"ridewire/internal/groups"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/direct"
	"ridewire/planner/internal/duck"
	"ridewire/planner/internal/explain"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/pushdown"
	"ridewire/planner/internal/small"
	"ridewire/planner/internal/vector"
)

// A run is one execution of a query.
type run struct {
	database *duck.Database
	executor direct.Executor
	params   []sqltype.Value
	pushdown string // the setting: on, off or eager

	explaining bool
	steps      []explain.Step // when explaining: the parts computed while planning, then the query
}

// plan pushes a normalized plan down, for an executor.
func (r *run) plan(node plan.Node, x direct.Executor) explain.Step {
	planner := pushdown.Planner{
		Context: x.Context, Snapshot: x.Snapshot, Params: r.params, Compute: r.compute,
		Off: r.pushdown == "off", Eager: r.pushdown == "eager", Spill: x.SpillGroups, Counted: r.explaining,
	}
	step := explain.Step{Plan: planner.Plan(node)}
	step.InGo = r.explaining && x.CanRun(step.Plan, !x.SpillSorts)
	if r.explaining {
		r.steps = append(r.steps, step)
	}
	return step
}

// firstTry returns the executor that keeps in memory all that it can. With pushdown off DuckDB aggregates, which makes
// it a second opinion on that too.
func (r *run) firstTry() direct.Executor {
	x := r.executor
	x.Delegate, x.SpillGroups = r.database.Run, r.pushdown == "off"
	return x
}

// execute plans and runs a normalized plan. Whether groups or a sort fit in memory shows only on trying.
func (r *run) execute(node plan.Node, to direct.Consumer) error {
	var started atomic.Bool
	noting, earlierSteps := to, len(r.steps)
	noting.NewSink = func() direct.Sink {
		sink := to.NewSink()
		return func(batch *vector.Batch) error {
			started.Store(true)
			return sink(batch)
		}
	}
	for x := r.firstTry(); ; r.steps = r.steps[:earlierSteps] {
		err := x.Run(r.plan(node, x).Plan, noting)
		tooMany, tooLong := errors.Is(err, groups.ErrTooMany), errors.Is(err, direct.ErrSortTooLarge)
		switch {
		case errors.Is(err, index.ErrDamaged):
			return sqlerr.New(sqlerr.DataCorrupted, "%s", err)
		case !tooMany && !tooLong:
			return err
		case started.Load() || tooMany && x.SpillGroups || tooLong && x.SpillSorts:
			return sqlerr.New(sqlerr.OutOfMemory, "%s", err).WithHint("Run the parts of this query one by one.")
		}
		x.SpillGroups, x.SpillSorts = x.SpillGroups || tooMany, true
	}
}

var errTooManyRows = errors.New("too many rows")

// mostBoxedValues bounds, in a part that is computed for pushdown, the values that take more room than a code.
const mostBoxedValues = 2 << 20

// compute runs a part of the query for pushdown.
func (r *run) compute(node plan.Node, maxRows int) (rows *small.Table, complete bool, err error) {
	var adding sync.Mutex
	built := small.NewBuilder(plan.ColumnTypes(node.Columns()))
	add := func(batch *vector.Batch) error {
		adding.Lock()
		defer adding.Unlock()
		built.Add(batch)
		if built.Len > maxRows || built.Boxed > mostBoxedValues {
			return errTooManyRows
		}
		return nil
	}
	// Where one row is enough, a later one must not be computed and fail.
	err = r.execute(node, direct.Consumer{NewSink: func() direct.Sink { return add }, Concurrent: maxRows > 1})
	if errors.Is(err, errTooManyRows) {
		return built.Table(), false, nil
	}
	return built.Table(), err == nil, err
}
