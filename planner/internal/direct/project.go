package direct

import (
	"errors"
	"slices"

	"ridewire/internal/groups"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A transform makes a batch, which may be empty, of another.
type transform func(in *vector.Batch) (*vector.Batch, error)

// transforming returns the consumer that puts each goroutine's batches through a transform of its own.
//
// A consumer that may stop early must get the rows before one that fails, and must not see the effects of volatile
// calls for rows that it did not want. So then the batch is taken a row at a time.
func transforming(to Consumer, exprs []*plan.Expr, newTransform func() transform) Consumer {
	mayStop, from := !to.Concurrent && !to.runs, to
	volatile := slices.ContainsFunc(exprs, func(e *plan.Expr) bool { return e.Has(plan.IsVolatile) })
	from.NewSink = func() Sink {
		next, apply := to.NewSink(), newTransform()
		return func(in *vector.Batch) error {
			if mayStop && volatile {
				return rowByRow(in, apply, next)
			}
			switch out, err := apply(in); {
			case err == nil && out.Len > 0:
				return next(out)
			case errors.Is(err, eval.ErrLargeValues) && to.runs:
				return groups.ErrTooMany
			case errors.Is(err, eval.ErrLargeValues), err != nil && mayStop && in.Len > 1:
				return rowByRow(in, apply, next)
			default:
				return err
			}
		}
	}
	return from
}

func rowByRow(in *vector.Batch, apply transform, next Sink) error {
	var row vector.Batch
	for i := range in.Len {
		out, err := apply(row.Slice(in, i, i+1))
		if err == nil && out.Len > 0 {
			err = next(out)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (x Executor) vectorizeAll(exprs []*plan.Expr, columns []*plan.Column) []*eval.Vectorized {
	compiled := make([]*eval.Vectorized, len(exprs))
	for i, e := range exprs {
		compiled[i] = x.Vectorize(e, columns)
	}
	return compiled
}

// projecting returns the consumer of some columns that hands on some expressions of them.
func (x Executor) projecting(exprs []*plan.Expr, columns []*plan.Column, to Consumer) Consumer {
	if slices.EqualFunc(exprs, columns, func(e *plan.Expr, c *plan.Column) bool { return e.Column == c }) {
		return to
	}
	return transforming(to, exprs, func() transform {
		compiled, out := x.vectorizeAll(exprs, columns), &vector.Batch{Columns: make([]vector.Vector, len(exprs))}
		return func(in *vector.Batch) (_ *vector.Batch, err error) {
			out.Len = in.Len
			for i := 0; i < len(compiled) && err == nil; i++ {
				out.Columns[i], err = compiled[i].Eval(in)
			}
			return out, err
		}
	})
}

func (x Executor) filter(filter *plan.Filter, to Consumer) error {
	if filter.Condition.Op == plan.Const && filter.Condition.Value != true {
		return nil
	}
	conditions, columns := plan.Conjuncts(filter.Condition), filter.Input.Columns()
	to.wanted = 0
	return x.Stream(filter.Input, transforming(to, conditions, func() transform {
		s := &sieve{tests: x.vectorizeAll(conditions, columns), buffers: make([][]int64, len(columns))}
		s.kept.Columns = make([]vector.Vector, len(columns))
		return s.apply
	}))
}

// A sieve tests each condition on the rows that passed those before.
type sieve struct {
	tests   []*eval.Vectorized
	truths  []int64
	rows    []int32
	buffers [][]int64
	kept    vector.Batch
}

func (s *sieve) apply(batch *vector.Batch) (*vector.Batch, error) {
	for i := 0; i < len(s.tests) && batch.Len > 0; i++ {
		truths, err := s.tests[i].Eval(batch)
		if err != nil {
			return nil, err
		}
		rows := rowsWhere(&s.rows, truths.Natives(&s.truths))
		if len(rows) == batch.Len {
			continue
		}
		for at, column := range batch.Columns {
			s.kept.Columns[at] = column.Pick(&s.buffers[at], rows)
		}
		s.kept.Len, batch = len(rows), &s.kept
	}
	return batch, nil
}

// rowsWhere returns the rows whose codes are true.
func rowsWhere(buffer *[]int32, truths []int64) []int32 {
	rows, count := vector.Resize(buffer, len(truths)), 0
	for row, truth := range truths {
		rows[count] = int32(row)
		count += int(vector.BoolCode(truth == 1))
	}
	return rows[:count]
}
