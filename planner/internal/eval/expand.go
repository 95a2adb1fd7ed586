package eval

import (
	"iter"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// Expansion yields the values that an Expand node adds to one row: one for each call, then the ordinal.
// It stops at emit's first error and returns it.
type Expansion func(row []sqltype.Value, emit func(added []sqltype.Value) error) error

type valueSeq = iter.Seq2[sqltype.Value, error]

// CompileExpansion returns the expansion by set-returning calls over rows of the columns.
func (c Context) CompileExpansion(calls []*plan.Expr, columns []*plan.Column) Expansion {
	sets := make([]func([]sqltype.Value) valueSeq, len(calls))
	for i, call := range calls {
		sets[i] = c.setOf(call, columns)
	}
	added := make([]sqltype.Value, len(calls)+1)
	return func(row []sqltype.Value, emit func([]sqltype.Value) error) error {
		// The first set is ranged over and only the others are pulled, since pulling costs a coroutine.
		others := make([]func() (sqltype.Value, error, bool), len(sets)-1)
		for i, set := range sets[1:] {
			next, stop := iter.Pull2(set(row))
			defer stop()
			others[i] = next
		}
		ordinal := int64(0)
		step := func(first sqltype.Value, found bool) (more bool, err error) {
			added[0] = first
			for i, next := range others {
				if added[i+1], err, more = next(); err != nil {
					return false, err
				}
				found = found || more
			}
			if err := c.Context.Err(); err != nil || !found {
				return false, err
			}
			ordinal++
			added[len(calls)] = ordinal
			return true, emit(added)
		}
		for first, err := range sets[0](row) {
			if err == nil {
				_, err = step(first, true)
			}
			if err != nil {
				return err
			}
		}
		for {
			if more, err := step(nil, false); !more || err != nil {
				return err
			}
		}
	}
}

func (c Context) setOf(call *plan.Expr, columns []*plan.Column) func([]sqltype.Value) valueSeq {
	args, site := c.CompileAll(call.Args, columns), c.Site(call.Args, call.Type)
	values := make([]sqltype.Value, len(args))
	return func(row []sqltype.Value) valueSeq {
		return func(yield func(sqltype.Value, error) bool) {
			switch err := Fill(values, args, row); {
			case err != nil:
				yield(nil, err)
			case call.Func.Rows == nil: // a plain function in FROM is a set of one value
				yield(c.Compile(call, columns)(row))
			case call.Func.CalledOnNull || !hasNull(values):
				call.Func.Rows(site, values)(yield)
			}
		}
	}
}
