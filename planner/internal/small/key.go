package small

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/blob"
	"ridewire/planner/internal/vector"
)

// A Key finds a row by its values in some fields.
//
// Each field's different values are numbered. The numbers of a further field are then paired with those so far and
// numbered again, so that only a function of one value is ever boxed, and pairs of many are looked up as integers.
type Key struct {
	Values []*ValueNumbers
	Pairs  []*PairNumbers // one for each field but the first
	// Places has, for each last number, the place of its row or Null.
	Places vector.Vector
}

// Key returns the key of some fields, or nil if two rows have the same values there.
func (t *Table) Key(fields []int) *Key {
	known, _ := t.keys.LoadOrStore(fmt.Sprint(fields), sync.OnceValue(func() *Key { return t.newKey(fields) }))
	return known.(func() *Key)()
}

func (t *Table) newKey(fields []int) *Key {
	first, numbers := t.numberValues(fields[0])
	k, count := &Key{Values: []*ValueNumbers{first}}, first.count()
	for _, field := range fields[1:] {
		values, others := t.numberValues(field)
		pairs := newPairNumbers(count, values.count(), t.Len)
		for row, number := range numbers {
			numbers[row] = pairs.number(number, others[row])
		}
		k.Values, k.Pairs, count = append(k.Values, values), append(k.Pairs, pairs), pairs.count
	}
	places := vector.Fill(&k.Places.Codes, count, vector.Null)
	for row, number := range numbers {
		switch {
		case number == vector.Null:
		case places[number] != vector.Null:
			return nil
		default:
			places[number] = int64(row)
		}
	}
	return k
}

// ValueNumbers numbers the values of one field. A text's number is its code.
type ValueNumbers struct {
	texts  *vector.Dictionary
	others map[sqltype.Value]int64
	// last is for the dictionary that was last translated, which is nearly always that of the index's ids.
	last atomic.Pointer[translation]
}

type translation struct {
	from    *vector.Dictionary
	numbers vector.Vector
}

// numberValues also returns each row's number.
func (t *Table) numberValues(field int) (*ValueNumbers, []int64) {
	column := t.Column(field)
	numbers := slices.Clone(column.Codes)
	if t.types[field].Kind == sqltype.TextKind {
		return &ValueNumbers{texts: column.Dictionary}, numbers
	}
	known := map[sqltype.Value]int64{}
	for row, code := range column.Codes {
		if code == vector.Null {
			continue
		}
		key := mapKey(column.Decode(t.types[field], code))
		number, met := known[key]
		if !met {
			number = int64(len(known))
			known[key] = number
		}
		numbers[row] = number
	}
	return &ValueNumbers{others: known}, numbers
}

// mapKey returns a value that Go compares as SQL does the one given.
func mapKey(value sqltype.Value) sqltype.Value {
	if _, isInteger := value.(int64); isInteger {
		return value
	}
	return string(blob.AppendKey(nil, value))
}

func (v *ValueNumbers) count() int {
	if v.texts != nil {
		return len(v.texts.Values)
	}
	return len(v.others)
}

// Find returns the number of a value that is not NULL, or Null.
func (v *ValueNumbers) Find(value sqltype.Value) int64 {
	if v.texts != nil {
		if code, found := slices.BinarySearchFunc(v.texts.Values, value, sqltype.Compare); found {
			return int64(code)
		}
	} else if number, found := v.others[mapKey(value)]; found {
		return number
	}
	return vector.Null
}

// Translate returns the number of each value of a sorted dictionary, for a field of texts.
func (v *ValueNumbers) Translate(from *vector.Dictionary) vector.Vector {
	if last := v.last.Load(); last != nil && last.from == from {
		return last.numbers
	}
	t, own := &translation{from: from}, v.texts.Values
	numbers := vector.Fill(&t.numbers.Codes, len(from.Values), vector.Null)
	for code, number := 0, 0; code < len(numbers) && number < len(own); {
		order := sqltype.Compare(from.Values[code], own[number])
		if order == 0 {
			numbers[code] = int64(number)
		}
		if order <= 0 {
			code++
		}
		if order >= 0 {
			number++
		}
	}
	v.last.Store(t)
	return t.numbers
}

// PairNumbers numbers pairs of numbers. It holds one more than each, in an array if that is not too empty.
type PairNumbers struct {
	count   int
	seconds int64
	array   []int32
	sparse  map[int64]int32
}

func newPairNumbers(firsts, seconds, pairs int) *PairNumbers {
	const mostEmptiness = 16
	if firsts*seconds <= mostEmptiness*pairs {
		return &PairNumbers{seconds: int64(seconds), array: make([]int32, firsts*seconds)}
	}
	return &PairNumbers{seconds: int64(seconds), sparse: make(map[int64]int32, pairs)}
}

// Find takes and returns native codes.
func (p *PairNumbers) Find(first, second int64) int64 {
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

func (p *PairNumbers) number(first, second int64) int64 {
	if number := p.Find(first, second); number != vector.Null || first == vector.Null || second == vector.Null {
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
