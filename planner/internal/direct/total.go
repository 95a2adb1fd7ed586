package direct

import (
	"math/big"
	"slices"
	"sync/atomic"

	"ridewire/internal/groups"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A total is a part of an aggregate call that integers can hold.
type total struct {
	kind totalKind
	// call has a Func with a Fold, which gives the result from the rest and from what the measures hold.
	call   plan.AggregateCall
	column *plan.Column
	// args are places among the aggregation's inputs: those of the call's sort keys, and then of its arguments.
	args           []int
	books          []*codebook // for each of args
	filter, weight int         // places, or -1

	measures []groups.Function
	first    int    // the place of its first measure among those of all totals
	count    *total // of a sum, the values that are not NULL
	// withinRuns says of a countDistinct that equal values are always in one batch.
	withinRuns bool
	// scale is one more than that of the numerics that an extreme's measure holds, or 0 before the first.
	scale atomic.Int64
}

type totalKind uint8

const (
	countValues   totalKind = iota // or rows, if it has no argument
	countDistinct                  // its values go to the rest, which is then counted into the measure
	sumValues
	least
	greatest
	fold // has no measure: all its rows go to the rest
)

// A sum is split into parts below 2^31, so that four billion rows cannot overflow a measure. An interval has days,
// seconds and microseconds. A numeric has its whole part, three parts of nine decimals, and its greatest scale.
const (
	mostPart     = 1<<31 - 1
	partDecimals = 9
	partUnit     = 1_000_000_000
	mostDecimals = 3 * partDecimals
)

var sumMeasures = map[sqltype.Kind][]groups.Function{
	sqltype.IntKind: {groups.Sum}, sqltype.FloatKind: {groups.SumFloats}, sqltype.IntervalKind: {groups.Sum, groups.Sum, groups.Sum},
	sqltype.NumericKind: {groups.Sum, groups.Sum, groups.Sum, groups.Sum, groups.Max},
}

// lower returns a call's result as an expression of totals.
func (a *aggregation) lower(call plan.AggregateCall) *plan.Expr {
	name, as := call.Func.Name, call.Column.Type
	switch {
	case call.Func.Fold != nil:
		return a.total(fold, call, as).ref()
	case name == "count":
		return a.count(call).ref()
	case name == "sum":
		return a.sum(call, as)
	case name == "avg":
		divisorType := sqltype.Float8
		if as == sqltype.Numeric {
			divisorType = as
		}
		return plan.NewOperator("/", a.sum(call, as), plan.NewCast(a.count(call).ref(), divisorType))
	case name == "max" || name == "bool_or":
		call.Func, call.Distinct, call.Order = greatestOfRows, false, nil
		return a.total(greatest, call, as).ref()
	default: // min, bool_and and every
		call.Func, call.Distinct, call.Order = leastOfRows, false, nil
		return a.total(least, call, as).ref()
	}
}

func (t *total) ref() *plan.Expr { return plan.NewRef(t.column) }

func (a *aggregation) count(call plan.AggregateCall) *total {
	call.Func, call.Order = nil, nil
	if len(call.Args) == 0 && call.Filter != nil {
		call.Args = []*plan.Expr{plan.NewConst(sqltype.Bool, true)}
	}
	if !call.Distinct {
		return a.total(countValues, call, sqltype.Int8)
	}
	t := a.total(countDistinct, call, sqltype.Int8)
	t.withinRuns = a.whole != nil && a.whole.WithinRuns(call.Args)
	return t
}

func (a *aggregation) sum(call plan.AggregateCall, as *sqltype.Type) *plan.Expr {
	held := as
	if as == sqltype.Float4 {
		held = sqltype.Float8
	}
	call.Func, call.Order = sumOfRows, nil
	if call.Distinct {
		return plan.NewCast(a.total(fold, call, held).ref(), as)
	}
	count := a.count(call)
	t := a.total(sumValues, call, held)
	t.count = count
	return plan.NewCast(t.ref(), as)
}

// total returns the total of a kind for a call, which other calls may share.
func (a *aggregation) total(kind totalKind, call plan.AggregateCall, as *sqltype.Type) *total {
	t := &total{kind: kind, call: call, column: &plan.Column{Type: as}, filter: -1, weight: -1}
	var exprs []*plan.Expr
	for _, key := range call.Order {
		exprs = append(exprs, key.Expr)
	}
	for _, e := range append(exprs, call.Args...) {
		if call.Filter != nil {
			e = plan.NewCase(call.Filter, e, nil)
		}
		t.args, t.books = append(t.args, a.input(e)), append(t.books, &codebook{valueType: e.Type})
	}
	switch kind {
	case countValues, countDistinct:
		t.measures = []groups.Function{groups.Sum}
	case sumValues:
		t.measures = sumMeasures[call.Args[0].Type.Kind]
	case least, greatest:
		t.measures = []groups.Function{groups.Min}
	case fold:
		if call.Filter != nil {
			t.filter = a.input(call.Filter)
		}
		if call.Weight != nil {
			t.weight = a.input(call.Weight)
		}
	}
	for _, other := range a.totals {
		if kind != fold && other.kind == kind && other.column.Type == as && slices.Equal(other.args, t.args) {
			return other
		}
		t.first += len(other.measures)
	}
	a.totals = append(a.totals, t)
	return t
}

// A totalState is one goroutine's work on a total, for the current batch.
type totalState struct {
	*total
	// values has a column for each measure, or nil where that would change nothing.
	values  [][]int64
	buffers [][]int64
	natives []int64
	// parts has those of each value of a dictionary of numerics, as far as they are known.
	parts   []numericParts
	partsOf *vector.Dictionary

	coders []coder
	restInput
}

// read computes the batch's measures, and finds the rows that are for the rest.
func (s *totalState) read(in *vector.Batch) error {
	s.restRows = s.restRows[:0]
	s.values = vector.Resize(&s.values, len(s.measures))
	for i := range s.values {
		s.values[i] = vector.Resize(&s.buffers[i], in.Len)
	}
	if len(s.args) == 0 {
		vector.Fill(&s.buffers[0], in.Len, 1)
		return nil
	}
	switch v := in.Columns[s.args[0]]; s.kind {
	case countValues:
		ones := s.values[0][:len(v.Codes)]
		for i, code := range v.Codes {
			ones[i] = vector.BoolCode(code != vector.Null)
		}
	case sumValues:
		s.readSum(v)
	case least, greatest:
		s.readExtreme(v)
	case countDistinct:
		s.values[0] = nil
		s.chooseRows(in.Len, nil)
	case fold:
		var truths []int64
		if s.filter >= 0 {
			truths = in.Columns[s.filter].Natives(&s.natives)
		}
		s.chooseRows(in.Len, truths)
	}
	return s.encodeRest(in)
}

func (s *totalState) readExtreme(v vector.Vector) {
	dst, valueType, codes := s.values[0], s.books[0].valueType, v.Codes
	switch {
	case vector.IsScalar(valueType):
		codes = v.Natives(&s.natives)
	case s.books[0].adopts(v.Dictionary):
	case v.Dictionary == nil && (s.scale.CompareAndSwap(0, int64(v.Scale)+1) || s.scale.Load() == int64(v.Scale)+1):
	default:
		codes = vector.Resize(&s.natives, len(dst))
		for i, code := range v.Codes {
			codes[i] = max(code, vector.Unknown)
		}
	}
	// The greatest is the least of the complements, so that Null changes neither.
	flip, isFloat := -vector.BoolCode(s.kind == greatest), valueType.Kind == sqltype.FloatKind
	for i, code := range codes {
		switch {
		case code == vector.Unknown:
			s.restRows = append(s.restRows, int32(i))
			code = vector.Null
		case code == vector.Null:
		case isFloat:
			code = orderedFloat(code) ^ flip
		default:
			code ^= flip
		}
		dst[i] = code
	}
}

func (s *totalState) readSum(v vector.Vector) {
	switch kind := s.books[0].valueType.Kind; {
	case kind == sqltype.IntKind || kind == sqltype.FloatKind:
		dst := s.values[0]
		for i, code := range v.Natives(&s.natives) {
			if code >= vector.Unknown || kind == sqltype.IntKind && !vector.Within(code, mostPart) {
				code = s.setAside(i, code)
			}
			dst[i] = code
		}
	case kind == sqltype.IntervalKind:
		s.readSpans(v)
	case v.Dictionary == nil && v.Scale <= partDecimals:
		s.readNativeNumerics(v)
	default:
		s.readNumerics(v)
	}
}

// setAside leaves a row to the rest unless it is NULL, and returns what it adds to a sum.
func (s *totalState) setAside(row int, code int64) int64 {
	if code != vector.Null {
		s.restRows = append(s.restRows, int32(row))
	}
	return 0
}

func (s *totalState) readSpans(v vector.Vector) {
	days, seconds, micros := s.values[0], s.values[1], s.values[2]
	for i, code := range v.Codes {
		var span sqltype.Span
		switch {
		case code == vector.Null:
		case v.Dictionary == nil:
			span = sqltype.Span{Days: int32(code / sqltype.Day), Micros: code % sqltype.Day}
		default:
			span = v.Dictionary.Values[code].(sqltype.Span)
		}
		if span.Months != 0 || !vector.Within(span.Micros/sqltype.Second, mostPart) {
			span = sqltype.Span{Micros: s.setAside(i, code)}
		}
		days[i], seconds[i], micros[i] = int64(span.Days), span.Micros/sqltype.Second, span.Micros%sqltype.Second
	}
}

func (s *totalState) readNativeNumerics(v vector.Vector) {
	unit := sqltype.PowerOfTen(v.Scale).Int64()
	wholes, fractions, scales, padding := s.values[0], s.values[1], s.values[4], partUnit/unit
	s.values[2], s.values[3] = nil, nil
	for i, code := range v.Codes {
		scale := int64(v.Scale)
		if !vector.Within(code, mostPart*unit) {
			code, scale = s.setAside(i, code), 0
		}
		whole := code
		if unit == sqltype.Second { // the scale of epochs, for which a constant spares the division
			whole = code / sqltype.Second
		} else if unit > 1 {
			whole = code / unit
		}
		wholes[i], fractions[i], scales[i] = whole, (code-whole*unit)*padding, scale
	}
}

type numericParts struct {
	parts       [5]int32
	known, fits bool
}

func partsOf(d sqltype.Decimal) (p numericParts) {
	p.known = true
	if !d.IsFinite() || d.Scale() > mostDecimals {
		return p
	}
	rest, part, unit := new(big.Int).Set(d.Round(mostDecimals).Unscaled()), new(big.Int), big.NewInt(partUnit)
	for i := 3; i > 0; i-- {
		rest.QuoRem(rest, unit, part)
		p.parts[i] = int32(part.Int64())
	}
	if rest.BitLen() > 31 {
		return numericParts{known: true}
	}
	p.parts[0], p.parts[4], p.fits = int32(rest.Int64()), int32(d.Scale()), true
	return p
}

func (s *totalState) readNumerics(v vector.Vector) {
	if d := v.Dictionary; d != nil {
		if d != s.partsOf || !d.Lasting {
			s.parts, s.partsOf = s.parts[:0], d
		}
		s.parts = append(s.parts, make([]numericParts, len(d.Values)-len(s.parts))...)
	}
	var none, own numericParts
	whole, first, second, third, scale := s.values[0], s.values[1], s.values[2], s.values[3], s.values[4]
	for i, code := range v.Codes {
		p := &none
		if code != vector.Null && v.Dictionary != nil {
			p = &s.parts[code]
		} else if code != vector.Null {
			own, p = numericParts{}, &own
		}
		if !p.known && code != vector.Null {
			*p = partsOf(v.Decode(sqltype.Numeric, code).(sqltype.Decimal))
		}
		if !p.fits {
			s.setAside(i, code)
		}
		whole[i], first[i], second[i], third[i], scale[i] = int64(p.parts[0]), int64(p.parts[1]), int64(p.parts[2]), int64(p.parts[3]), int64(p.parts[4])
	}
}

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
		v.Scale = int(max(slices.Max(measures[4]), 0))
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
		case measures[4][i] != int64(v.Scale) || !vector.Within(code, vector.MostNative/2/unit):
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
		for part := 1; part <= 3; part++ {
			if measures[part][group] != 0 {
				sum = sum.Add(sqltype.NewDecimal(measures[part][group], part*partDecimals))
			}
		}
		return sum.Round(int(measures[4][group]))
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
