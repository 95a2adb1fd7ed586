package pushdown

import (
	"sync"

	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/blob"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A lookupTable is some fields of some rows.
type lookupTable struct {
	rows   [][]sqltype.Value
	fields []int
}

// finder returns an expression for the place of the row whose columns equal some probes, or NULL. It returns nil if
// two rows have the same values there.
//
// Each column's different values are numbered. The numbers of a further column are then paired with those so far and
// numbered again, so that only a function of one value is ever boxed, and pairs of many are looked up as integers.
func (t *lookupTable) finder(name string, columns []int, probes []*plan.Expr) *plan.Expr {
	numbers, count, found := t.numberValues(name, columns[0], probes[0])
	for i := 1; i < len(columns); i++ {
		others, otherCount, other := t.numberValues(name, columns[i], probes[i])
		pairs := newPairNumbers(count, otherCount, len(t.rows))
		for row, number := range numbers {
			numbers[row] = pairs.number(number, others[row])
		}
		count, found = pairs.count, pairs.expr(name, found, other)
	}
	// Numbers follow the rows' order, so with no value twice they are the places of the rows that have one.
	var keyed [][]sqltype.Value
	for row, number := range numbers {
		if number != vector.Null && number != int64(len(keyed)) {
			return nil
		}
		if number != vector.Null {
			keyed = append(keyed, t.rows[row])
		}
	}
	t.rows = keyed
	return found
}

// numberValues returns each row's number in a column, how many there are, and the number of a probe's value.
func (t *lookupTable) numberValues(name string, column int, probe *plan.Expr) (numbers []int64, count int, found *plan.Expr) {
	known := map[sqltype.Value]int64{}
	numbers = make([]int64, len(t.rows))
	for row, values := range t.rows {
		numbers[row] = vector.Null
		if value := values[t.fields[column]]; value != nil {
			number, met := known[mapKey(value)]
			if !met {
				number = int64(len(known))
				known[mapKey(value)] = number
			}
			numbers[row] = number
		}
	}
	find := func(_ *sqlfunc.Call, args []sqltype.Value) (sqltype.Value, error) {
		if number, met := known[mapKey(args[0])]; met {
			return number, nil
		}
		return nil, nil
	}
	return numbers, len(known), &plan.Expr{Op: plan.Call, Type: sqltype.Int8, Args: []*plan.Expr{probe}, Func: &sqlfunc.Func{Name: name, Eval: find}}
}

// mapKey returns a value that Go compares as SQL does the one given.
func mapKey(value sqltype.Value) sqltype.Value {
	switch value.(type) {
	case int64, string:
		return value
	default:
		return string(blob.AppendKey(nil, value))
	}
}

// pairNumbers numbers pairs of numbers. It holds one more than each, in an array if that is not too empty.
type pairNumbers struct {
	count   int
	seconds int64
	array   []int32
	sparse  map[int64]int32
}

func newPairNumbers(firsts, seconds, pairs int) *pairNumbers {
	const mostEmptiness = 16
	if firsts*seconds <= mostEmptiness*pairs {
		return &pairNumbers{seconds: int64(seconds), array: make([]int32, firsts*seconds)}
	}
	return &pairNumbers{seconds: int64(seconds), sparse: make(map[int64]int32, pairs)}
}

// find takes and returns native codes.
func (p *pairNumbers) find(first, second int64) int64 {
	var held int32
	switch {
	case first == vector.Unknown || second == vector.Unknown:
		return vector.Unknown
	case first == vector.Null || second == vector.Null:
	case p.sparse == nil:
		held = p.array[first*p.seconds+second]
	default:
		held = p.sparse[first*p.seconds+second]
	}
	if held == 0 {
		return vector.Null
	}
	return int64(held - 1)
}

func (p *pairNumbers) number(first, second int64) int64 {
	if number := p.find(first, second); number != vector.Null || first == vector.Null || second == vector.Null {
		return number
	}
	p.count++
	if p.sparse == nil {
		p.array[first*p.seconds+second] = int32(p.count)
	} else {
		p.sparse[first*p.seconds+second] = int32(p.count)
	}
	return int64(p.count - 1)
}

func (p *pairNumbers) expr(name string, first, second *plan.Expr) *plan.Expr {
	return &plan.Expr{
		Op: plan.Call, Type: sqltype.Int8, Args: []*plan.Expr{first, second},
		Func: &sqlfunc.Func{Name: name, Eval: func(_ *sqlfunc.Call, args []sqltype.Value) (sqltype.Value, error) {
			return new(vector.Vector).Decode(sqltype.Int8, p.find(args[0].(int64), args[1].(int64))), nil
		}},
		Native: func(dst []int64, args [][]int64) {
			for i := range dst {
				dst[i] = p.find(args[0][i], args[1][i])
			}
		},
	}
}

// column returns an expression for the at-th column of the row at a place.
func (t *lookupTable) column(column *plan.Column, at int, place *plan.Expr) *plan.Expr {
	field := t.fields[at]
	e := &plan.Expr{Op: plan.Call, Type: column.Type, Args: []*plan.Expr{place}, Func: &sqlfunc.Func{
		Name: column.Name,
		Eval: func(_ *sqlfunc.Call, args []sqltype.Value) (sqltype.Value, error) {
			return t.rows[args[0].(int64)][field], nil
		},
	}}
	if !vector.IsScalar(column.Type) {
		return e
	}
	natives := sync.OnceValue(func() []int64 {
		codes := make([]int64, len(t.rows))
		for i, row := range t.rows {
			codes[i], _ = vector.Encode(row[field])
		}
		return codes
	})
	e.Native = func(dst []int64, args [][]int64) {
		codes := natives()
		for i, code := range args[0] {
			if code < vector.Unknown {
				code = codes[code]
			}
			dst[i] = code
		}
	}
	return e
}
