package sqlfunc

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// headerSize is added to the lengths and precisions in PostgreSQL's type modifiers.
const headerSize = 4

var modifiers = map[*sqltype.Type]*Func{}

// ApplyModifier returns the function that fits a value to a type modifier, given as a second argument in
// PostgreSQL's encoding, or nil if the type has none. Text is cut as by an explicit cast.
func ApplyModifier(t *sqltype.Type) *Func { return modifiers[t] }

// Assign fits a value to a type modifier as storing it does: unlike a cast, it cuts only spaces off a text.
func Assign(t *sqltype.Type, v value, modifier int32) (value, error) {
	if v == nil || modifier < 0 || modifiers[t] == nil {
		return v, nil
	}
	elements, isArray := v.([]value)
	if !isArray {
		elements = []value{v}
	}
	for _, element := range elements {
		if text, isText := element.(string); isText && strings.Trim(text[len(fitVarchar(text, int64(modifier))):], " ") != "" {
			return nil, sqlerr.New(sqlerr.StringDataRightTruncation, "value too long for type %s(%d)", cmp.Or(t.Elem, t), modifier-headerSize)
		}
	}
	return modifiers[t].Eval(&Call{ArgTypes: modifiers[t].Args, Returns: t}, []value{v, int64(modifier)})
}

func init() {
	for t, eval := range map[*sqltype.Type]evalFunc{
		sqltype.Numeric: try2(fitNumeric), sqltype.Varchar: pure2(fitVarchar), sqltype.BPChar: pure2(fitBPChar),
		sqltype.Time: pure2(roundMicros), sqltype.Timestamp: pure2(fitTimestamp), sqltype.TimestampTZ: pure2(fitTimestamp),
		sqltype.Interval: pure2(fitInterval),
	} {
		for t, eval := range map[*sqltype.Type]evalFunc{t: eval, t.Array: eachElement(eval)} {
			modifiers[t] = &Func{Name: t.Name, Args: []*sqltype.Type{t, sqltype.Int4}, Returns: t, Cast: true, Eval: eval}
		}
	}
}

func fitNumeric(d decimal, modifier int64) (decimal, error) {
	if modifier < headerSize || d.IsNaN() {
		return d, nil
	}
	modifier -= headerSize
	precision, scale := int(modifier>>16), int(modifier&0x7FF^1024)-1024 // the scale is 11 bits with a sign
	if d = d.Round(scale); !d.IsFinite() || !d.IsZero() && d.IntegerDigits() > precision-scale {
		return d, sqlerr.New(sqlerr.NumericValueOutOfRange, "numeric field overflow").
			WithHint("A field with precision %d, scale %d must round to an absolute value less than 10^%d.", precision, scale, precision-scale)
	}
	return d, nil
}

func fitVarchar(s string, modifier int64) string {
	if modifier < headerSize {
		return s
	}
	return s[:byteOffset(s, modifier-headerSize)]
}

func fitBPChar(s string, modifier int64) string {
	s = fitVarchar(s, modifier)
	return s + strings.Repeat(" ", max(int(modifier)-headerSize-utf8.RuneCountInString(s), 0))
}

// byteOffset returns the length in bytes of the first n characters, or of all when there are fewer.
func byteOffset(s string, n int64) int {
	for i := range s {
		if n <= 0 {
			return i
		}
		n--
	}
	return len(s)
}

// roundMicros rounds to so many decimals of a second, halves away from zero.
func roundMicros(micros, decimals int64) int64 {
	if decimals < 0 || decimals >= 6 {
		return micros
	}
	rounded, _ := sqltype.DecimalFromInt(micros).Round(int(decimals) - 6).Int64()
	return rounded
}

func fitTimestamp(t, decimals int64) int64 {
	if sqltype.IsInfinite(t) {
		return t
	}
	zero := sqltype.DateOf(2000, 1, 1) * sqltype.Day // what PostgreSQL rounds halves away from
	return zero + roundMicros(t-zero, decimals)
}

func fitInterval(s span, modifier int64) span {
	if modifier < 0 {
		return s
	}
	if unit := sqltype.LastIntervalField(int32(modifier)); unit != sqltype.Seconds {
		s = truncateSpan(s, unit)
	}
	s.Micros = roundMicros(s.Micros, modifier&0xFFFF)
	return s
}
