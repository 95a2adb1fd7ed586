package direct

import (
	"slices"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// window computes the calls whose partitions are the runs of a Whole scan, as Window.FollowsRuns has checked. A run
// lies within one batch, so a call needs only the order of the run's few rows, which is often the one they came in.
func (x Executor) window(window *plan.Window, to Consumer) error {
	columns, read := window.Input.Columns(), plan.WholeScan(window.Input)
	exprs := plan.DefinedAs(plan.PassThrough(columns))
	input := func(e *plan.Expr) int {
		at := slices.IndexFunc(exprs, func(other *plan.Expr) bool { return plan.Same(e, other) })
		if at < 0 || e.Has(plan.IsVolatile) {
			at, exprs = len(exprs), append(exprs, e)
		}
		return at
	}
	calls := make([]runCall, len(window.Calls))
	for i, call := range window.Calls {
		c := &calls[i]
		c.WindowCall, c.value, c.offset, c.sameAs = call, -1, -1, i
		c.Order, c.inOrder = read.OrderInRuns(call.Order)
		for _, key := range c.Order {
			c.keys = append(c.keys, input(key.Expr))
		}
		if len(call.Args) > 0 {
			c.value = input(call.Args[0])
		}
		if call.Func.Name == "lag" || call.Func.Name == "lead" {
			c.offset = input(append(slices.Clip(call.Args), plan.NewConst(sqltype.Int8, int64(1)))[1])
			c.sameAs = slices.IndexFunc(calls, func(other runCall) bool {
				return other.offset == c.offset && other.Func.Name == call.Func.Name && other.inOrder && c.inOrder || other.Column == call.Column
			})
		}
	}
	return x.Stream(window.Input, x.projecting(exprs, columns, Consumer{Concurrent: to.Concurrent, runs: true, NewSink: func() Sink {
		w := &windowing{calls: slices.Clone(calls), width: len(columns)}
		for _, key := range read.RunKeys() {
			w.keys = append(w.keys, slices.Index(columns, key))
		}
		next := to.NewSink()
		return func(in *vector.Batch) error { return next(w.apply(in)) }
	}}))
}

// A runCall is a call with the places of its inputs among a batch's columns, or -1, and one goroutine's buffers.
type runCall struct {
	plan.WindowCall
	keys          []int
	value, offset int
	inOrder       bool // the rows come in the call's order, and none are peers
	sameAs        int  // the first call that looks at the same rows

	// places has, for each row, the row whose value it takes, or the number of rows for none.
	places []int32
	codes  []int64
}

type windowing struct {
	calls []runCall
	width int   // of the input, after which come the calls' other inputs
	keys  []int // the columns that tell runs apart
	// starts has, for each row, the first row of its run, and then a place where none starts.
	starts []int64
	// order has the rows in the current call's order, in which each run keeps its places.
	order   []int32
	sorter  rowOrder
	values  rowOrder
	scratch []int64
	out     vector.Batch
}

func (w *windowing) apply(in *vector.Batch) *vector.Batch {
	w.findRuns(in)
	w.out.Len, w.out.Columns = in.Len, append(w.out.Columns[:0], in.Columns[:w.width]...)
	for i := range w.calls {
		c := &w.calls[i]
		result := vector.Vector{Codes: vector.Resize(&c.codes, in.Len)}
		if c.sameAs == i {
			w.compute(c, in)
		}
		if c.picksRow() {
			result = in.Columns[c.value]
			w.scratch = append(append(w.scratch[:0], result.Codes...), vector.Null)
			result.Codes = w.scratch
			result = result.Pick(&c.codes, w.calls[c.sameAs].places)
		}
		w.out.Columns = append(w.out.Columns, result)
	}
	return &w.out
}

// picksRow reports whether the result is some row's value, whatever its type, and not a number made here.
func (c *runCall) picksRow() bool {
	return c.value >= 0 && c.Func.Name != "count" && c.Func.Name != "sum"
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

// compute sets a call's places if it picks rows, and otherwise its codes.
func (w *windowing) compute(c *runCall, in *vector.Batch) {
	vector.Resize(&c.places, in.Len)
	for row := range vector.Resize(&w.order, in.Len+1) {
		w.order[row] = int32(row)
	}
	if !c.inOrder {
		w.sorter.reset(in, c.Order, c.keys)
		for start, end := range w.runs(in.Len) {
			w.sorter.sort(w.order[start:end])
		}
	}
	switch c.Func.Name {
	case "lag", "lead":
		w.lookAlong(c, in.Columns[c.offset].Natives(&w.scratch))
	case "row_number":
		for at, row := range w.order[:in.Len] {
			c.codes[row] = int64(at) - w.starts[at] + 1
		}
	case "first_value":
		for at, row := range w.order[:in.Len] {
			c.places[row] = w.order[w.starts[at]]
		}
	default:
		w.accumulate(c, in)
	}
}

func (w *windowing) runs(rows int) func(yield func(start, end int) bool) {
	return func(yield func(start, end int) bool) {
		for end := rows; end > 0 && yield(int(w.starts[end-1]), end); {
			end = int(w.starts[end-1])
		}
	}
}

func (w *windowing) lookAlong(c *runCall, offsets []int64) {
	direction, none := int64(1), uint64(len(offsets))
	if c.Func.Name == "lag" {
		direction = -1
	}
	for at, row := range w.order[:len(offsets)] {
		// A NULL offset is far enough to be outside the batch. Runs are short, so a branch would often be mispredicted.
		other := min(uint64(int64(at)+direction*offsets[row]), none)
		c.places[row] = w.order[other+(none-other)*uint64(vector.BoolCode(w.starts[other] != w.starts[at]))]
	}
}

// accumulate computes a call whose frame starts with its run. It takes each run in steps, each of the rows whose
// frames end together, and carries what the rows so far have come to.
func (w *windowing) accumulate(c *runCall, in *vector.Batch) {
	name, none := c.Func.Name, int32(in.Len)
	ranks, extreme := name == "rank" || name == "dense_rank", name == "min" || name == "max"
	var values []int64 // Null for the rows that do not count
	switch {
	case c.value < 0 || name == "last_value":
		values = vector.Fill(&w.scratch, in.Len, 1)
	case name == "sum":
		values = in.Columns[c.value].Natives(&w.scratch)
	default:
		values = in.Columns[c.value].Codes
	}
	if extreme {
		w.values.reset(in, []plan.SortKey{{Expr: c.Args[0], Descending: name == "max"}}, []int{c.value})
	}
	for start, end := range w.runs(in.Len) {
		count, sum, steps, picked := int64(0), int64(0), int64(0), none
		for from := start; from < end; {
			to := w.stepEnd(c, from, end, ranks)
			for _, row := range w.order[from:to] {
				if values[row] != vector.Null {
					count, sum = count+1, sum+values[row]
					// Of equal values, PostgreSQL keeps the later.
					if !extreme || picked == none || w.values.compare(row, picked) <= 0 {
						picked = row
					}
				}
			}
			steps++
			code := count
			switch {
			case ranks && name == "rank":
				code = int64(from-start) + 1
			case ranks:
				code = steps
			case name == "sum" && count == 0:
				code = vector.Null
			case name == "sum":
				code = sum
			}
			for _, row := range w.order[from:to] {
				c.codes[row], c.places[row] = code, picked
			}
			from = to
		}
	}
}

// stepEnd returns the end of the rows whose frames end where that of one does. Ranks have no frames, only peers.
func (w *windowing) stepEnd(c *runCall, from, end int, ranks bool) int {
	switch {
	case !ranks && c.Frame.End.Kind == plan.UnboundedFollowing:
		return end
	case c.inOrder || !ranks && c.Frame.Unit == plan.RowsFrame:
		return from + 1
	}
	to := from + 1
	for to < end && w.sorter.compare(w.order[from], w.order[to]) == 0 {
		to++
	}
	return to
}
