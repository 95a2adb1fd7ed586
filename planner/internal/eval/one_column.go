package eval

import (
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/grain"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// ofOneColumn returns a single memo or table for a whole expression of one text, or of one time that it sees only in
// buckets. Otherwise it returns nil.
func (c compiler) ofOneColumn(e *plan.Expr) step {
	column := e.SoleColumn()
	if column == nil || c.nodeByNode {
		return nil
	}
	input := c.column(column)
	switch isText, boxes := column.Type.Kind == sqltype.TextKind, lacksKernel(e); {
	case isText && !boxes:
		return c.tabulated(e, column)
	case isText:
	case boxes && column.Type == sqltype.Timestamp && grain.Of(e, column).Seconds > 1:
		input = inBuckets(input, grain.Of(e, column).Seconds)
	default:
		return nil
	}
	m, args := c.newMemo(e, []*plan.Column{column}), make([]vector.Vector, 1)
	return func(in *vector.Batch) vector.Vector {
		args[0] = input(in)
		return m.apply(args, in.Len)
	}
}

// tabulated runs the kernels of an expression of one text until it has met more rows than the text's sorted dictionary
// has values. It then runs them once for all those values, and from there on a row costs one load.
func (c compiler) tabulated(e *plan.Expr, column *plan.Column) step {
	c.nodeByNode, c.repeats = true, nil
	kernels, input := c.step(e), c.column(column)
	var dictionary *vector.Dictionary
	var table vector.Vector
	var buffer []int64
	rows := 0
	return func(in *vector.Batch) vector.Vector {
		texts := input(in)
		if d := texts.Dictionary; d == nil || d != dictionary {
			rows += in.Len
			if d == nil || !d.Sorted || rows <= len(d.Values) || len(d.Values) > mostMemoized {
				return kernels(in)
			}
			dictionary, table, rows = d, c.tabulate(e, column, d), 0
		}
		result, last := table, uint64(len(table.Codes)-1)
		result.Codes = vector.Resize(&buffer, in.Len)
		for i, code := range texts.Codes {
			result.Codes[i] = table.Codes[min(uint64(code), last)]
		}
		return result
	}
}

// tabulate returns an expression's result for each value of a dictionary, and then for NULL.
func (c compiler) tabulate(e *plan.Expr, column *plan.Column, d *vector.Dictionary) vector.Vector {
	codes := make([]int64, len(d.Values)+1)
	for i := range codes {
		codes[i] = int64(i)
	}
	codes[len(d.Values)], c.columns = vector.Null, []*plan.Column{column}
	return c.step(e)(&vector.Batch{Len: len(codes), Columns: []vector.Vector{{Codes: codes, Dictionary: d}}})
}

// lacksKernel reports whether some node of an expression has no kernel.
func lacksKernel(e *plan.Expr) bool {
	return e.Has(func(part *plan.Expr) bool {
		return part.Op != plan.Const && part.Op != plan.Ref && !HasKernel(part)
	})
}

func inBuckets(times step, seconds int64) step {
	var buffer []int64
	return func(in *vector.Batch) vector.Vector {
		codes := vector.Resize(&buffer, in.Len)
		for i, code := range times(in).Codes {
			if code < vector.Unknown {
				_, rest := sqltype.FloorDiv(code, seconds*sqltype.Second)
				code -= rest
			}
			codes[i] = code
		}
		return vector.Vector{Codes: codes}
	}
}
