package eval

import (
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A subquery's column is written out at each use, so an expression such as CASE WHEN km < 1 ... WHEN km < 5 has the
// same parts several times. Each is computed once for a batch.

// mostRepeats bounds the parts that a new one is compared with.
const mostRepeats = 64

type repeats struct {
	exprs []*plan.Expr
	steps []step
	batch int // counts the batches
}

// whole is step for an expression whose parts all see the same batch.
func (c compiler) whole(e *plan.Expr) step {
	r := new(repeats)
	c.repeats = r
	top := c.step(e)
	return func(in *vector.Batch) vector.Vector {
		r.batch++
		return top(in)
	}
}

// once returns the step of an earlier part that is the same, or else a new one.
func (r *repeats) once(e *plan.Expr, compile func() step) step {
	if r == nil {
		return compile()
	}
	for i, earlier := range r.exprs {
		if plan.Same(e, earlier) {
			return r.steps[i]
		}
	}
	compute, computedFor := compile(), 0
	if len(r.exprs) == mostRepeats {
		return compute
	}
	var result vector.Vector
	r.exprs, r.steps = append(r.exprs, e), append(r.steps, func(in *vector.Batch) vector.Vector {
		if computedFor != r.batch {
			result, computedFor = compute(in), r.batch
		}
		return result
	})
	return r.steps[len(r.steps)-1]
}
