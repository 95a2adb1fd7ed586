package direct

import (
	"slices"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/vector"
)

// A totalResult is one goroutine's work on turning a total's measures into values.
type totalResult struct {
	*total
	rest  *rest
	codes []int64
	boxes vector.Boxes
	folding
}

// compute returns the total for some groups, given their keys and the measures of all totals.
func (r *totalResult) compute(c eval.Context, keys, measures [][]int64, rows int) (held vector.Vector, err error) {
	own := measures[r.first:]
	switch r.kind {
	case countValues, countDistinct:
		return vector.Vector{Codes: own[0]}, nil
	case sumValues:
		held, err = r.sums(own, measures[r.count.first])
	case least, greatest:
		held = r.extremes(own[0])
	case fold:
		held.Codes = vector.Fill(&r.codes, rows, vector.Null)
	}
	if err != nil || r.kind != fold && len(r.rest.rows) == 0 {
		return held, err
	}
	return r.foldIn(c, keys, held)
}

func (r *totalResult) extremes(measure []int64) vector.Vector {
	v := vector.Vector{Codes: vector.Resize(&r.codes, len(measure)), Scale: int(max(r.scale.Load()-1, 0))}
	r.books[0].lock.Lock()
	v.Dictionary = r.books[0].sorted
	r.books[0].lock.Unlock()
	flip, isFloat := -vector.BoolCode(r.kind == greatest), r.column.Type.Kind == sqltype.FloatKind
	for i, code := range measure {
		if code != vector.Null {
			code ^= flip
			if isFloat {
				code = orderedFloat(code)
			}
		}
		v.Codes[i] = code
	}
	return v
}

func (r *totalResult) sums(measures [][]int64, counts []int64) (vector.Vector, error) {
	if v, isNative := r.nativeSums(measures, counts); isNative {
		return v, nil
	}
	r.boxes.Reset()
	for i, count := range counts {
		var value sqltype.Value
		if count > 0 {
			value = r.sumOf(measures, i)
		}
		if count > 0 && value == nil {
			return vector.Vector{}, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: overflow")
		}
		r.boxes.Add(value)
	}
	return r.boxes.Vector(), nil
}

// nativeSums fails if a sum has no native code, or if numerics differ in scale.
func (r *totalResult) nativeSums(measures [][]int64, counts []int64) (v vector.Vector, ok bool) {
	kind := r.books[0].valueType.Kind
	v.Codes = vector.Resize(&r.codes, len(counts))
	if kind == sqltype.NumericKind {
		v.Scale = int(max(slices.Max(measures[scaleMeasure]), 0))
	}
	if kind == sqltype.IntervalKind || v.Scale > partDecimals {
		return v, false
	}
	unit := sqltype.PowerOfTen(v.Scale).Int64()
	for i, code := range measures[0] {
		switch {
		case counts[i] == 0:
			code = vector.Null
		case kind == sqltype.FloatKind && !vector.IsFinite(code), kind == sqltype.IntKind && !vector.Within(code, vector.MostNative):
			return v, false
		case kind != sqltype.NumericKind:
		case measures[scaleMeasure][i] != int64(v.Scale) || !vector.Within(code, vector.MostNative/2/unit):
			return v, false
		default:
			code = code*unit + measures[1][i]/(partUnit/unit)
		}
		v.Codes[i] = code
	}
	return v, true
}

// sumOf returns one group's sum, or nil if it has overflowed.
func (r *totalResult) sumOf(measures [][]int64, group int) sqltype.Value {
	first := measures[0][group]
	switch kind := r.books[0].valueType.Kind; {
	case kind == sqltype.NumericKind:
		sum := sqltype.DecimalFromInt(first)
		for part := 1; part <= decimalParts; part++ {
			if measures[part][group] != 0 {
				sum = sum.Add(sqltype.NewDecimal(measures[part][group], part*partDecimals))
			}
		}
		return sum.Round(int(measures[scaleMeasure][group]))
	case kind == sqltype.IntervalKind && vector.Within(first, mostPart) && vector.Within(measures[1][group], vector.MostNative/sqltype.Second):
		return sqltype.Span{Days: int32(first), Micros: measures[1][group]*sqltype.Second + measures[2][group]}
	case kind == sqltype.FloatKind && vector.IsFinite(first):
		return vector.Float(first)
	case kind == sqltype.IntKind && r.column.Type == sqltype.Numeric:
		return sqltype.DecimalFromInt(first)
	case kind == sqltype.IntKind:
		return first
	default:
		return nil
	}
}
