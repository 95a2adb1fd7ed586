package direct

import (
	"slices"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// window computes the calls that only look along the runs of a Whole scan, as Window.FollowsRuns has checked. A run
// is a partition, already in order, so the value of another row is a few places away in the same vector.
func (x Executor) window(window *plan.Window, to Consumer) error {
	columns := window.Input.Columns()
	exprs := plan.DefinedAs(plan.PassThrough(columns))
	views := make([]view, len(window.Calls))
	for i, call := range window.Calls {
		views[i] = view{function: call.Func.Name, value: len(exprs), sameAs: i}
		if len(call.Args) == 0 {
			continue
		}
		offset := plan.NewConst(sqltype.Int8, int64(1))
		if len(call.Args) > 1 {
			offset = call.Args[1]
		}
		exprs = append(exprs, call.Args[0], offset)
		views[i].sameAs = slices.IndexFunc(views, func(v view) bool { return v.function == call.Func.Name && plan.Same(exprs[v.value+1], offset) })
		if offset.Has(plan.IsVolatile) {
			views[i].sameAs = i
		}
	}
	runKeys := plan.WholeScan(window.Input).RunKeys()
	return x.Stream(window.Input, x.projecting(exprs, columns, Consumer{Concurrent: to.Concurrent, runs: true, NewSink: func() Sink {
		w := &windowing{views: views, width: len(columns), buffers: make([][]int64, len(views)), places: make([][]int32, len(views))}
		for _, key := range runKeys {
			w.keys = append(w.keys, slices.Index(columns, key))
		}
		next := to.NewSink()
		return func(in *vector.Batch) error { return next(w.apply(in)) }
	}}))
}

// A view is a call, whose value and offset are two columns of the input.
type view struct {
	function string
	value    int
	sameAs   int // the first call that looks at the same rows
}

type windowing struct {
	views []view
	width int   // of the input, after which come the calls' arguments
	keys  []int // the columns that tell runs apart
	// starts has, for each row, the first row of its run, and then a place where none starts.
	starts []int64
	// places has, for each call and row, the row that it looks at, or the number of rows for none.
	places  [][]int32
	padded  []int64
	buffers [][]int64
	out     vector.Batch
}

func (w *windowing) apply(in *vector.Batch) *vector.Batch {
	w.findRuns(in)
	w.out.Len, w.out.Columns = in.Len, append(w.out.Columns[:0], in.Columns[:w.width]...)
	for i, view := range w.views {
		var result vector.Vector
		if view.function == "row_number" {
			result.Codes = vector.Resize(&w.buffers[i], in.Len)
			for row, start := range w.starts[:in.Len] {
				result.Codes[row] = int64(row) - start + 1
			}
		} else {
			if view.sameAs == i {
				w.findPlaces(vector.Resize(&w.places[i], in.Len), view.function, in.Columns[view.value+1].Natives(&w.padded))
			}
			result = in.Columns[view.value]
			w.padded = append(append(w.padded[:0], result.Codes...), vector.Null)
			result.Codes = w.padded
			result = result.Pick(&w.buffers[i], w.places[view.sameAs])
		}
		w.out.Columns = append(w.out.Columns, result)
	}
	return &w.out
}

func (w *windowing) findRuns(in *vector.Batch) {
	starts := vector.Resize(&w.starts, in.Len+1)
	clear(starts)
	for _, key := range w.keys {
		codes := in.Columns[key].Codes
		for row := 1; row < len(codes); row++ {
			starts[row] |= codes[row] ^ codes[row-1]
		}
	}
	start := int64(0)
	for row, differs := range starts {
		start = max(start, int64(row)*vector.BoolCode(differs != 0))
		starts[row] = start
	}
	starts[in.Len] = -1
}

func (w *windowing) findPlaces(places []int32, function string, offsets []int64) {
	if function == "first_value" {
		for row := range places {
			places[row] = int32(w.starts[row])
		}
		return
	}
	direction, none := int64(1), uint64(len(places))
	if function == "lag" {
		direction = -1
	}
	for row, offset := range offsets {
		// A NULL offset is far enough to be outside the batch. Runs are short, so a branch would often be mispredicted.
		other := min(uint64(int64(row)+direction*offset), none)
		places[row] = int32(other + (none-other)*uint64(vector.BoolCode(w.starts[other] != w.starts[row])))
	}
}
