package eval

import (
	"cmp"
	"errors"
	"slices"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A batch is evaluated a node of the expression at a time, each by the first of these that applies:
//
//   - a kernel, which is a loop over native codes;
//   - a memo, which calls the row evaluator once for each different tuple of the node's operands;
//   - the row evaluator, for each row.
//
// No node ever fails. A row that overflows, divides by zero or raises any other error becomes Unknown, which spreads
// upwards unless a CASE, AND or OR has no need of it. Rows that are still Unknown at the top go to the row evaluator,
// which gives their value or their error. So kernels need only be right where they answer, and every error is the
// row evaluator's own.

// Vectorized computes an expression for batches. It is for one goroutine at a time.
type Vectorized struct {
	context  Context
	expr     *plan.Expr
	columns  []*plan.Column
	at       int // of the column that the expression is, or -1
	volatile bool

	// These are made when first needed, as most short queries need only the second.
	step  step
	judge Func
	used  []int
	row   []sqltype.Value
	boxes vector.Boxes
}

// A step computes one node for a batch. Its vector is valid until its next call. Scalars are always native.
type step func(in *vector.Batch) vector.Vector

const (
	// fewRows is how many rows the row evaluator is through with before steps could be compiled.
	fewRows = 4
	// batchBytes bounds the long values that one node computes for a batch.
	batchBytes = 16 << 20
)

// ErrLargeValues asks for a batch to be evaluated a row at a time.
var ErrLargeValues = errors.New("a batch's values are too large to hold together")

// Vectorize is Compile for batches of the columns.
func (c Context) Vectorize(e *plan.Expr, columns []*plan.Column) *Vectorized {
	for e.Relabels() {
		e = e.Args[0]
	}
	return &Vectorized{context: c, expr: e, columns: columns, at: slices.Index(columns, e.Column), volatile: e.Has(plan.IsVolatile)}
}

// Eval returns the expression's vector, which is valid until the next call, or the error of the first row that has one.
func (v *Vectorized) Eval(in *vector.Batch) (vector.Vector, error) {
	switch {
	case v.at >= 0:
		return in.Columns[v.at], nil
	case v.volatile || v.step == nil && in.Len <= fewRows:
		return v.complete(in, nil)
	case v.step == nil:
		v.step = compiler{Context: v.context, columns: v.columns}.whole(v.expr)
	}
	result := v.step(in)
	if slices.Contains(result.Codes, vector.Unknown) {
		return v.complete(in, &result)
	}
	return result, nil
}

// complete asks the row evaluator for the rows that are Unknown, or for all if nothing is known.
func (v *Vectorized) complete(in *vector.Batch, known *vector.Vector) (vector.Vector, error) {
	if v.judge == nil {
		v.judge, v.used, v.row = v.context.Compile(v.expr, v.columns), placesOf(v.expr, v.columns), make([]sqltype.Value, len(v.columns))
	}
	v.boxes.Reset()
	bytes := 0
	for i := range in.Len {
		if known != nil && known.Codes[i] != vector.Unknown {
			v.boxes.Add(known.Value(v.expr.Type, i))
			continue
		}
		for _, at := range v.used {
			v.row[at] = in.Columns[at].Value(v.columns[at].Type, i)
		}
		value, err := v.judge(v.row)
		bytes += sizeOf(value)
		if err == nil && i > 0 {
			err = v.context.Context.Err()
		}
		if err == nil && bytes > batchBytes && in.Len > 1 {
			err = ErrLargeValues
		}
		if err != nil {
			return vector.Vector{}, err
		}
		v.boxes.Add(value)
	}
	return v.boxes.Vector(), nil
}

// placesOf returns the places of the columns that an expression uses.
func placesOf(e *plan.Expr, columns []*plan.Column) (places []int) {
	for at := range columns {
		if e.Uses(columns[at : at+1]) {
			places = append(places, at)
		}
	}
	return places
}

type compiler struct {
	Context
	columns []*plan.Column
	// nodeByNode is set within an expression of one column, whose parts then need no table of their own.
	nodeByNode bool
	repeats    *repeats // nil where nothing is shared
}

func (c compiler) step(e *plan.Expr) step {
	switch {
	case e.Op == plan.Const:
		return constant(e)
	case e.Op == plan.Ref:
		return c.column(e.Column)
	case e.Relabels():
		return c.step(e.Args[0])
	}
	return c.repeats.once(e, func() step { return c.node(e) })
}

func (c compiler) node(e *plan.Expr) step {
	if whole := c.ofOneColumn(e); whole != nil {
		return whole
	}
	e = cmp.Or(roundingFloat(e), e)
	operands, kernel, memo := c.operands(e), kernelOf(e), c.memoOfNode(e)
	var buffer []int64
	return func(in *vector.Batch) vector.Vector {
		args := operands(in)
		if kernel != nil {
			if result, done := kernel(vector.Resize(&buffer, in.Len), args); done {
				return result
			}
		}
		return memo(args, in.Len)
	}
}

func constant(e *plan.Expr) step {
	var v vector.Vector
	code, scale := vector.Encode(e.Value)
	v.Scale = scale
	if code == vector.Unknown && !vector.IsScalar(e.Type) {
		code, v.Dictionary = 0, &vector.Dictionary{Values: []sqltype.Value{e.Value}, Lasting: true}
	}
	var codes []int64
	return func(in *vector.Batch) vector.Vector {
		if len(codes) < in.Len {
			vector.Fill(&codes, in.Len, code)
		}
		v.Codes = codes[:in.Len]
		return v
	}
}

func (c compiler) column(column *plan.Column) step {
	at := slices.Index(c.columns, column)
	if !vector.IsScalar(column.Type) {
		return func(in *vector.Batch) vector.Vector { return in.Columns[at] }
	}
	var buffer []int64
	return func(in *vector.Batch) vector.Vector { return vector.Vector{Codes: in.Columns[at].Natives(&buffer)} }
}

// operands returns a function that computes a node's operands.
//
// A CASE may guard a costly call, so an operand that has one is given NULLs in the rows that do not reach it.
func (c compiler) operands(e *plan.Expr) func(*vector.Batch) []vector.Vector {
	steps, args, masks := make([]step, len(e.Args)), make([]vector.Vector, len(e.Args)), make([]*mask, len(e.Args))
	lazy, lastMasked := e.Op == plan.Case || e.Op == plan.Coalesce || e.Op == plan.And || e.Op == plan.Or, 0
	for i, arg := range e.Args {
		if lazy && i > 0 && arg.Has(isCostly) {
			masks[i], lastMasked = &mask{used: placesOf(arg, c.columns), buffers: make([][]int64, len(c.columns))}, i
			steps[i] = c.whole(arg) // which sees other rows
		} else {
			steps[i] = c.step(arg)
		}
	}
	var open, reached []bool
	return func(in *vector.Batch) []vector.Vector {
		if lastMasked > 0 {
			for row := range vector.Resize(&open, in.Len) {
				open[row] = true
			}
			vector.Resize(&reached, in.Len)
		}
		for i, step := range steps {
			if masks[i] == nil {
				args[i] = step(in)
			} else {
				args[i] = step(masks[i].apply(in, reached))
			}
			if i < lastMasked {
				advance(e.Op, i, args[i].Codes, open, reached)
			}
		}
		return args
	}
}

func isCostly(e *plan.Expr) bool { return e.Op == plan.Call && !HasKernel(e) }

// advance takes the i-th operand of a lazy node. It updates the rows that are undecided, and those that reach the next.
func advance(op plan.Op, i int, codes []int64, open, reached []bool) {
	for row, code := range codes {
		switch {
		case op == plan.Case && i%2 == 0:
			reached[row], open[row] = open[row] && code == 1, open[row] && code != 1
			continue
		case op == plan.Coalesce:
			open[row] = open[row] && code == vector.Null
		case op == plan.And || op == plan.Or:
			open[row] = open[row] && code != vector.BoolCode(op == plan.Or)
		}
		reached[row] = open[row]
	}
}

type mask struct {
	used    []int
	buffers [][]int64
	batch   vector.Batch
}

func (m *mask) apply(in *vector.Batch, reached []bool) *vector.Batch {
	m.batch.Slice(in, 0, in.Len)
	for _, at := range m.used {
		codes := vector.Resize(&m.buffers[at], in.Len)
		for row, code := range in.Columns[at].Codes {
			if !reached[row] {
				code = vector.Null
			}
			codes[row] = code
		}
		m.batch.Columns[at].Codes = codes
	}
	return &m.batch
}
