package eval

import (
	"errors"
	"slices"

	"ridewire/internal/groups"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A memo computes an expression of some inputs with the row evaluator, once for each different tuple of their codes.
// Transit data has few: 15 million ride times are a few thousand different numbers of seconds.
type memo struct {
	context Context
	expr    *plan.Expr
	inputs  []*plan.Column
	compute Func
	row     []sqltype.Value
	bytes   int // of the values computed for this batch

	// forms has the dictionary and scale of each input, as they were for the tuples known.
	forms     []vector.Vector
	numbering groups.Numbering
	// results has the result's code for each tuple's number, or for each code of a sole input with a dictionary.
	results    []int64
	dictionary *vector.Dictionary // nil for scalars
	texts      map[string]int64   // so that equal texts get one code
	rows       int                // since the tuples were last forgotten
	off        bool               // after it was found not to pay

	keys    [][]int64
	numbers []uint32
	codes   []int64
	boxes   vector.Boxes
}

const (
	mostMemoized = 1 << 17
	// pending is in results for a code that has not been met.
	pending = vector.Unknown - 1
)

// unknown is the value of an input that is Unknown.
type unknown struct{}

var errUnknown = errors.New("an operand is not known")

// known fails on an input that is Unknown. The row evaluator calls it only for the operands that it needs.
var known = &sqlfunc.Func{Eval: func(_ *sqlfunc.Call, args []sqltype.Value) (sqltype.Value, error) {
	if args[0] == (unknown{}) {
		return nil, errUnknown
	}
	return args[0], nil
}}

func (c Context) newMemo(e *plan.Expr, inputs []*plan.Column) *memo {
	return &memo{context: c, expr: e, inputs: inputs}
}

// memoOfNode returns a function of the vectors of all a node's operands.
func (c compiler) memoOfNode(e *plan.Expr) func(args []vector.Vector, rows int) vector.Vector {
	node := e.WithArgs(slices.Clone(e.Args)...)
	var places []int
	var inputs []*plan.Column
	for i, arg := range e.Args {
		if arg.Op != plan.Const {
			column := &plan.Column{Type: arg.Type}
			places, inputs, node.Args[i] = append(places, i), append(inputs, column), plan.NewRef(column)
		}
	}
	m, varying := c.newMemo(node, inputs), make([]vector.Vector, len(places))
	return func(args []vector.Vector, rows int) vector.Vector {
		for i, at := range places {
			varying[i] = args[at]
		}
		return m.apply(varying, rows)
	}
}

func (m *memo) apply(args []vector.Vector, rows int) vector.Vector {
	if m.compute == nil {
		checked := plan.Substitution{}
		for _, input := range m.inputs {
			checked[input] = &plan.Expr{Op: plan.Call, Func: known, Type: input.Type, Args: []*plan.Expr{plan.NewRef(input)}}
		}
		m.compute, m.row = m.context.Compile(checked.Expr(m.expr), m.inputs), make([]sqltype.Value, len(m.inputs))
	}
	m.bytes = 0
	m.makeRoom()
	if m.off || slices.ContainsFunc(args, func(v vector.Vector) bool { return v.Dictionary != nil && !v.Dictionary.Lasting }) {
		return m.eachRow(args, rows)
	}
	if m.forms == nil || !slices.EqualFunc(args, m.forms, func(a, b vector.Vector) bool { return a.Dictionary == b.Dictionary && a.Scale == b.Scale }) {
		m.forget(args)
	}
	m.rows += rows
	vector.Resize(&m.codes, rows)
	if len(args) == 1 && args[0].Dictionary != nil {
		m.byCode(args)
	} else {
		m.byTuple(args, rows)
	}
	return vector.Vector{Codes: m.codes, Dictionary: m.dictionary}
}

// makeRoom starts again when the memo is full, or gives up if tuples have seldom come twice.
func (m *memo) makeRoom() {
	if m.numbering.Count >= mostMemoized {
		m.forms, m.off = nil, m.off || m.rows < 3*m.numbering.Count
	}
}

func (m *memo) forget(args []vector.Vector) {
	m.forms, m.results, m.rows = append([]vector.Vector{}, args...), m.results[:0], 0
	m.numbering.Reset(len(args), vector.Null)
	if !vector.IsScalar(m.expr.Type) {
		m.dictionary, m.texts = &vector.Dictionary{Lasting: true}, map[string]int64{}
	}
}

// byCode needs no numbering, as the input's codes are numbers already. The first two results are for Null and Unknown.
func (m *memo) byCode(args []vector.Vector) {
	for len(m.results) < len(args[0].Dictionary.Values)+2 {
		m.results = append(m.results, pending)
	}
	results, codes := m.results, m.codes[:len(args[0].Codes)]
	for row, code := range args[0].Codes {
		place := code + 2
		if code >= vector.Unknown {
			place = code - vector.Unknown
		}
		if results[place] == pending {
			results[place] = m.remember(args, row)
		}
		codes[row] = results[place]
	}
}

func (m *memo) byTuple(args []vector.Vector, rows int) {
	m.keys = m.keys[:0]
	for _, arg := range args {
		m.keys = append(m.keys, arg.Codes)
	}
	for _, row := range m.numbering.Number(vector.Resize(&m.numbers, rows), m.keys) {
		m.results = append(m.results, m.remember(args, int(row)))
	}
	results, codes := m.results, m.codes[:len(m.numbers)]
	for row, number := range m.numbers {
		codes[row] = results[number]
	}
}

// remember computes one row, and returns its code.
func (m *memo) remember(args []vector.Vector, row int) int64 {
	value, ok := m.evaluate(args, row)
	if !ok {
		return vector.Unknown
	}
	if value == nil || m.dictionary == nil {
		code, _ := vector.Encode(value)
		return code
	}
	code := int64(len(m.dictionary.Values))
	if text, isText := value.(string); isText {
		if same, met := m.texts[text]; met {
			return same
		}
		m.texts[text] = code
	}
	m.dictionary.Values, m.off = append(m.dictionary.Values, value), m.off || sizeOf(value) > 2*smallValue
	return code
}

func (m *memo) evaluate(args []vector.Vector, row int) (value sqltype.Value, ok bool) {
	if m.bytes > batchBytes || m.context.Context.Err() != nil {
		return nil, false
	}
	for i := range args {
		m.row[i] = unknown{}
		if code := args[i].Codes[row]; code != vector.Unknown {
			m.row[i] = args[i].Decode(m.inputs[i].Type, code)
		}
	}
	value, err := m.compute(m.row)
	m.bytes += sizeOf(value)
	return value, err == nil
}

func (m *memo) eachRow(args []vector.Vector, rows int) vector.Vector {
	m.boxes.Reset()
	for row := range rows {
		if value, ok := m.evaluate(args, row); ok {
			m.boxes.Add(value)
		} else {
			m.boxes.AddUnknown()
		}
	}
	result := m.boxes.Vector()
	if vector.IsScalar(m.expr.Type) {
		return vector.Vector{Codes: result.Natives(&m.codes)}
	}
	return result
}
