// Package vector is the form in which rows move through a plan: batches of columns, each a slice of integer codes.
//
// A code is either native, which means that it is the value, or the place of the value in a dictionary.
//
//	type                         native code
//	boolean                      0 or 1
//	integers, dates and times    the value, if it is within ±2^62
//	floats                       the bits, if it is finite
//	interval                     its microseconds, if it has the form of a difference of timestamps
//	numeric                      the value times 10^Scale, if that is within ±2^62
//
// Text, arrays and whatever does not fit have a dictionary. The two greatest codes are Null and Unknown in every
// form: no native integer reaches them, and as floats they are not numbers.
package vector

import (
	"math"
	"slices"

	"ridewire/internal/sql/sqltype"
)

const (
	// Null is the code of NULL.
	Null = math.MaxInt64
	// Unknown marks a row that native code could not compute. It exists only within an expression's evaluation.
	Unknown = Null - 1
	// MostNative bounds native integers on both sides, so that a sum of two cannot overflow.
	MostNative = 1<<62 - 1
	// MostScale is the greatest scale of native numerics.
	MostScale = 18
)

// Vector is one column of a batch.
type Vector struct {
	Codes []int64
	// Dictionary is nil for native codes.
	Dictionary *Dictionary
	// Scale is that of native numerics.
	Scale int
}

// Dictionary holds the values that codes stand for. None is NULL.
type Dictionary struct {
	Values []sqltype.Value
	// Lasting says that Values only grows, so what is known of a code holds in later batches.
	Lasting bool
	// Sorted says that Values never changes and ascends, so codes compare as their values do.
	Sorted bool
}

// Batch is some rows. Whoever is handed one may not change it, nor keep it after returning.
type Batch struct {
	Len     int
	Columns []Vector
}

// Slice makes a batch of another's rows from start up to end.
func (b *Batch) Slice(whole *Batch, start, end int) *Batch {
	b.Len, b.Columns = end-start, append(b.Columns[:0], whole.Columns...)
	for i := range b.Columns {
		b.Columns[i].Codes = b.Columns[i].Codes[start:end]
	}
	return b
}

// IsScalar reports whether a type's values are native but for rare ones, such as infinities.
func IsScalar(t *sqltype.Type) bool {
	return t.Kind == sqltype.IntKind || t.Kind == sqltype.FloatKind || t.Kind == sqltype.BoolKind
}

// Float and FloatCode convert between a float and its native code.
func Float(code int64) float64  { return math.Float64frombits(uint64(code)) }
func FloatCode(x float64) int64 { return int64(math.Float64bits(x)) }

// IsFinite reports whether the bits of a float are a native code.
func IsFinite(code int64) bool { return code>>52&0x7ff != 0x7ff }

// Within reports whether a code is from -most to most.
func Within(code, most int64) bool { return uint64(code+most) <= uint64(2*most) }

// Encode returns a value's native code, which is Unknown if it has none.
func Encode(value sqltype.Value) (code int64, scale int) {
	native := false
	switch v := value.(type) {
	case nil:
		return Null, 0
	case int64:
		code, native = v, Within(v, MostNative)
	case float64:
		code, native = FloatCode(v), IsFinite(FloatCode(v))
	case bool:
		return BoolCode(v), 0
	case sqltype.Decimal:
		code, native = v.UnscaledInt64()
		scale, native = v.Scale(), native && Within(code, MostNative) && v.Scale() <= MostScale
	case sqltype.Span:
		code = int64(v.Days)*sqltype.Day + v.Micros
		native = Within(code, MostNative) && v == spanOf(code)
	}
	if !native {
		return Unknown, 0
	}
	return code, scale
}

// BoolCode returns the code of a truth.
func BoolCode(truth bool) int64 {
	if truth {
		return 1
	}
	return 0
}

func spanOf(micros int64) sqltype.Span {
	return sqltype.Span{Days: int32(micros / sqltype.Day), Micros: micros % sqltype.Day}
}

// Decode returns the value, of a type, that one of the vector's codes stands for.
func (v *Vector) Decode(t *sqltype.Type, code int64) sqltype.Value {
	switch {
	case code == Null:
		return nil
	case v.Dictionary != nil:
		return v.Dictionary.Values[code]
	}
	switch t.Kind {
	case sqltype.BoolKind:
		return code != 0
	case sqltype.FloatKind:
		return Float(code)
	case sqltype.NumericKind:
		return sqltype.NewDecimal(code, v.Scale)
	case sqltype.IntervalKind:
		return spanOf(code)
	default:
		return code
	}
}

// Value returns a row's value.
func (v *Vector) Value(t *sqltype.Type, row int) sqltype.Value { return v.Decode(t, v.Codes[row]) }

// Resize gives a buffer a length, with arbitrary contents.
func Resize[T any](buffer *[]T, length int) []T {
	*buffer = slices.Grow((*buffer)[:0], length)[:length]
	return *buffer
}

// Fill gives a buffer a length and one code throughout.
func Fill(buffer *[]int64, length int, code int64) []int64 {
	codes := Resize(buffer, length)
	for i := range codes {
		codes[i] = code
	}
	return codes
}

// Natives returns the codes of a vector of scalars as native ones or Unknown. It may use the buffer.
func (v *Vector) Natives(buffer *[]int64) []int64 {
	if v.Dictionary == nil {
		return v.Codes
	}
	codes := Resize(buffer, len(v.Codes))
	for i, code := range v.Codes {
		if code < Unknown {
			code, _ = Encode(v.Dictionary.Values[code])
		}
		codes[i] = code
	}
	return codes
}

// Pick returns the vector of some rows, with its codes in a buffer. That may be its own if the rows ascend.
func (v Vector) Pick(buffer *[]int64, rows []int32) Vector {
	codes := v.Codes
	v.Codes = Resize(buffer, len(rows))
	for i, row := range rows {
		v.Codes[i] = codes[row]
	}
	return v
}

// At returns the vector, with its codes in dst, of the rows at some places. A Null or Unknown place stays as it is.
func (v Vector) At(dst, places []int64) Vector {
	codes := v.Codes
	v.Codes = dst[:len(places)]
	for i, code := range places {
		if uint64(code) < uint64(len(codes)) {
			code = codes[code]
		}
		v.Codes[i] = code
	}
	return v
}

// A Kernel computes a function of some vectors into dst. It may write Unknown for any row, and may decline the batch.
type Kernel func(dst []int64, args []Vector) (result Vector, done bool)

// Boxes makes vectors of values that are at hand one by one. Each vector spoils the one before.
type Boxes struct {
	codes      []int64
	dictionary Dictionary
}

// Reset starts a vector.
func (b *Boxes) Reset() {
	clear(b.dictionary.Values)
	b.codes, b.dictionary.Values = b.codes[:0], b.dictionary.Values[:0]
}

// Add appends a value.
func (b *Boxes) Add(value sqltype.Value) {
	if value == nil {
		b.codes = append(b.codes, Null)
		return
	}
	b.codes, b.dictionary.Values = append(b.codes, int64(len(b.dictionary.Values))), append(b.dictionary.Values, value)
}

// AddUnknown appends Unknown.
func (b *Boxes) AddUnknown() { b.codes = append(b.codes, Unknown) }

// Vector returns what has been added.
func (b *Boxes) Vector() Vector { return Vector{Codes: b.codes, Dictionary: &b.dictionary} }

// EachRow hands on a batch's rows, of some types, one by one in a row that it reuses. It stops at the first error.
func (b *Batch) EachRow(types []*sqltype.Type, row []sqltype.Value, do func(row []sqltype.Value) error) error {
	for at := range b.Len {
		for i := range row {
			// Neighbouring rows often repeat a code, and making a value may allocate.
			if v := &b.Columns[i]; at == 0 || v.Codes[at] != v.Codes[at-1] {
				row[i] = v.Value(types[i], at)
			}
		}
		if err := do(row); err != nil {
			return err
		}
	}
	return nil
}
