package direct

import (
	"encoding/binary"
	"math/bits"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/vector"
)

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
	places  []int32 // among parts, for each row
	// used has a bit set for each part that any numeric has had. The measures of the others get no column.
	used uint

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
		s.readScalars(v.Natives(&s.natives), kind == sqltype.IntKind)
	case kind == sqltype.IntervalKind:
		s.readSpans(v)
	case v.Dictionary == nil && v.Scale <= partDecimals:
		s.readNativeNumerics(v)
	default:
		s.readNumerics(v)
	}
}

// readScalars has no branch on NULL, which a FILTER leaves in no order that a processor could foresee.
func (s *totalState) readScalars(codes []int64, integers bool) {
	dst := s.values[0][:len(codes)]
	for i, code := range codes {
		code &= vector.BoolCode(code == vector.Null) - 1
		if code == vector.Unknown || integers && !vector.Within(code, mostPart) {
			code = s.setAside(i, code)
		}
		dst[i] = code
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
	wholes, fractions, scales, padding := s.values[0], s.values[1], s.values[scaleMeasure], partUnit/unit
	clear(s.values[2:scaleMeasure])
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
	parts       [scaleMeasure + 1]int32
	known, fits bool
}

func partsOf(d sqltype.Decimal) (p numericParts) {
	p.known = true
	high, low, fits := magnitudeOf(d)
	if !fits || d.Scale() > mostDecimals {
		return p
	}
	sign := int32(d.Sign())
	for i := decimalParts; i > 0; i-- { // each round takes off the decimals that belong to one part
		digits := min(max(d.Scale()-(i-1)*partDecimals, 0), partDecimals)
		if digits == 0 {
			continue
		}
		unit := sqltype.PowerOfTen(digits).Uint64()
		rest, part := bits.Div64(high%unit, low, unit)
		high, low, p.parts[i] = high/unit, rest, sign*int32(part*sqltype.PowerOfTen(partDecimals-digits).Uint64())
	}
	if high != 0 || low > mostPart {
		return numericParts{known: true}
	}
	p.parts[0], p.parts[scaleMeasure], p.fits = sign*int32(low), int32(d.Scale()), true
	return p
}

// magnitudeOf returns a numeric's digits as an integer, if it is finite and they fit in 128 bits.
func magnitudeOf(d sqltype.Decimal) (high, low uint64, fits bool) {
	if n, isSmall := d.UnscaledInt64(); isSmall {
		return 0, uint64(max(n, -n)), true
	}
	if !d.IsFinite() || d.Unscaled().BitLen() > 128 {
		return 0, 0, false
	}
	var bytes [16]byte
	d.Unscaled().FillBytes(bytes[:])
	return binary.BigEndian.Uint64(bytes[:]), binary.BigEndian.Uint64(bytes[8:]), true
}

func (s *totalState) readNumerics(v vector.Vector) {
	// The first parts are those of NULL. Native numerics each have their own.
	d, count := v.Dictionary, len(v.Codes)
	if d != nil {
		count = len(d.Values)
	}
	if d == nil || d != s.partsOf || !d.Lasting {
		s.parts, s.partsOf = append(s.parts[:0], numericParts{known: true, fits: true}), d
	}
	s.parts = append(s.parts, make([]numericParts, count+1-len(s.parts))...)
	places := vector.Resize(&s.places, len(v.Codes))
	for i, code := range v.Codes {
		place := int32(code) + 1
		if d == nil {
			place = int32(i) + 1
		}
		if code == vector.Null {
			place = 0
		}
		places[i] = place
		if !s.parts[place].fits {
			s.findParts(&s.parts[place], v, i)
		}
	}
	for measure, values := range s.values {
		if measure != scaleMeasure && s.used>>measure&1 == 0 {
			s.values[measure] = nil
			continue
		}
		parts, values := s.parts, values[:len(places)]
		for i, place := range places {
			values[i] = int64(parts[place].parts[measure])
		}
	}
}

// findParts splits a row's numeric if that has not been tried, and sets the row aside if it does not fit.
func (s *totalState) findParts(p *numericParts, v vector.Vector, row int) {
	if !p.known {
		*p = partsOf(v.Value(sqltype.Numeric, row).(sqltype.Decimal))
		for measure, part := range p.parts {
			s.used |= uint(vector.BoolCode(part != 0)) << measure
		}
	}
	if !p.fits {
		s.setAside(row, v.Codes[row])
	}
}
