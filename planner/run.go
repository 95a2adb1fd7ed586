package planner

import (
	"errors"
	"slices"

	"ridewire/index"
	"ridewire/internal/scan"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/direct"
	"ridewire/planner/internal/duck"
	"ridewire/planner/internal/explain"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/pushdown"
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

// plan pushes a normalized plan down. With spill, it leaves large sorts and aggregates to DuckDB.
func (r *run) plan(node plan.Node, spill bool) explain.Step {
	planner := pushdown.Planner{
		Context: r.executor.Context, Snapshot: r.executor.Snapshot, Params: r.params, Compute: r.compute,
		Off: r.pushdown == "off", Eager: r.pushdown == "eager", Spill: spill, Counted: r.explaining,
	}
	node = planner.Plan(node)
	step := explain.Step{Plan: node, InGo: direct.CanRun(node, !spill)}
	if r.explaining {
		r.steps = append(r.steps, step)
	}
	return step
}

// execute plans and runs a normalized plan. Whether groups or a sort fit in memory shows only on trying.
func (r *run) execute(node plan.Node, emit direct.Emit) error {
	started, earlierSteps := false, len(r.steps)
	err := r.runStep(r.plan(node, false), func(row []sqltype.Value) error {
		started = true
		return emit(row)
	})
	switch {
	case errors.Is(err, index.ErrDamaged):
		return sqlerr.New(sqlerr.DataCorrupted, "%s", err)
	case !errors.Is(err, scan.ErrTooManyGroups) && !errors.Is(err, direct.ErrSortTooLarge):
		return err
	case started:
		return sqlerr.New(sqlerr.OutOfMemory, "%s", err).WithHint("Run the parts of this query one by one.")
	default:
		r.steps = r.steps[:earlierSteps]
		return r.runStep(r.plan(node, true), emit)
	}
}

func (r *run) runStep(step explain.Step, emit direct.Emit) error {
	if step.InGo {
		return r.executor.Run(step.Plan, emit)
	}
	return r.database.Run(r.executor, step.Plan, emit)
}

var errTooManyRows = errors.New("too many rows")

// compute runs a part of the query for pushdown.
func (r *run) compute(node plan.Node, maxRows int) (rows [][]sqltype.Value, complete bool, err error) {
	err = r.execute(node, func(row []sqltype.Value) error {
		if len(rows) == maxRows {
			return errTooManyRows
		}
		rows = append(rows, slices.Clone(row))
		return nil
	})
	if errors.Is(err, errTooManyRows) {
		return rows, false, nil
	}
	return rows, err == nil, err
}
