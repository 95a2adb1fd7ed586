package direct

import (
	"slices"

	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// window computes the calls that only look along the runs of a Whole scan, as Window.FollowsRuns has checked. A run
// is a partition, already in order, so the value of another row is a few places away in the same vector.
func (x Executor) window(window *plan.Window, to Consumer) error {
	columns := window.Input.Columns()
	exprs := plan.DefinedAs(plan.PassThrough(columns))
	for _, call := range window.Calls {
		exprs = append(exprs, call.Args...)
	}
	runKeys := plan.WholeScan(window.Input).RunKeys()
	return x.Stream(window.Input, x.projecting(exprs, columns, Consumer{Concurrent: to.Concurrent, runs: true, NewSink: func() Sink {
		w := &windowing{calls: window.Calls, width: len(columns), buffers: make([][]int64, len(window.Calls))}
		for _, key := range runKeys {
			w.keys = append(w.keys, slices.Index(columns, key))
		}
		next := to.NewSink()
		return func(in *vector.Batch) error { return next(w.apply(in)) }
	}}))
}

type windowing struct {
	calls []plan.WindowCall
	width int   // of the input, after which come the calls' arguments
	keys  []int // the columns that tell runs apart
	// starts has, for each row, the first row of its run.
	starts  []int64
	offsets []int64
	buffers [][]int64
	out     vector.Batch
}

func (w *windowing) apply(in *vector.Batch) *vector.Batch {
	w.findRuns(in)
	w.out.Len, w.out.Columns = in.Len, append(w.out.Columns[:0], in.Columns[:w.width]...)
	args := in.Columns[w.width:]
	for i, call := range w.calls {
		w.out.Columns = append(w.out.Columns, w.compute(call.Func.Name, args[:len(call.Args)], vector.Resize(&w.buffers[i], in.Len)))
		args = args[len(call.Args):]
	}
	return &w.out
}

func (w *windowing) findRuns(in *vector.Batch) {
	starts := vector.Fill(&w.starts, in.Len, 0)
	for _, key := range w.keys {
		codes := in.Columns[key].Codes
		for row := 1; row < len(codes); row++ {
			starts[row] |= codes[row] ^ codes[row-1]
		}
	}
	start := int64(0)
	for row, differs := range starts {
		if differs != 0 {
			start = int64(row)
		}
		starts[row] = start
	}
}

func (w *windowing) compute(function string, args []vector.Vector, codes []int64) vector.Vector {
	if function == "row_number" {
		for row, start := range w.starts {
			codes[row] = int64(row) - start + 1
		}
		return vector.Vector{Codes: codes}
	}
	result, values := args[0], args[0].Codes
	result.Codes = codes
	if function == "first_value" {
		for row, start := range w.starts {
			codes[row] = values[start]
		}
		return result
	}
	offsets, direction := vector.Fill(&w.offsets, len(codes), 1), int64(1)
	if len(args) > 1 {
		offsets = args[1].Natives(&w.offsets)
	}
	if function == "lag" {
		direction = -1
	}
	for row, offset := range offsets {
		// A NULL offset is far enough to be outside the batch.
		other := uint64(int64(row) + direction*offset)
		inside := other < uint64(len(codes))
		other *= uint64(vector.BoolCode(inside))
		code := values[other]
		if !inside || w.starts[other] != w.starts[row] {
			code = vector.Null
		}
		codes[row] = code
	}
	return result
}
