package sqltype

import (
	"bytes"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// Format returns the text form of a value that is not NULL.
func Format(t *Type, v Value, env *Env) string {
	if s, isText := v.(string); isText {
		return s
	}
	var buffer [48]byte
	return string(AppendText(buffer[:0], t, v, env))
}

// AppendText appends the text form of a value that is not NULL. A nil env stands for PostgreSQL's defaults in UTC.
func AppendText(dst []byte, t *Type, v Value, env *Env) []byte {
	switch v := v.(type) {
	case string:
		return append(dst, v...)
	case int64:
		return appendInt(dst, t, v, env)
	case bool:
		if v {
			return append(dst, 't')
		}
		return append(dst, 'f')
	case float64:
		return appendFloat(dst, t, v, env)
	case Decimal:
		return v.Append(dst)
	case Span:
		return appendSpan(dst, v)
	}
	if t.Kind == RecordKind {
		return appendRecord(dst, t, v.([]Value), env)
	}
	return appendArray(dst, t, v.([]Value), env)
}

func appendInt(dst []byte, t *Type, n int64, env *Env) []byte {
	switch {
	case t.Category == 'D':
		return appendDateTime(dst, t, n, env)
	case !t.NamesObject():
	case n == 0:
		return append(dst, '-')
	case env != nil && env.Objects != nil:
		if name, found := env.Objects.ObjectName(t, n); found {
			return append(dst, name...)
		}
	}
	return strconv.AppendInt(dst, n, 10)
}

// NamesObject reports whether the type is regclass or one of its kin.
func (t *Type) NamesObject() bool { return strings.HasPrefix(t.Name, "reg") }

func appendFloat(dst []byte, t *Type, f float64, env *Env) []byte {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return DecimalFromFloat(f, 0).Append(dst)
	}
	size, digits := 64, 15
	if t == Float4 {
		size, digits = 32, 6
	}
	if env != nil && env.ExtraFloatDigits <= 0 {
		return strconv.AppendFloat(dst, f, 'g', max(digits+env.ExtraFloatDigits, 1), 64)
	}
	abs, least := math.Abs(f), 1e-4
	if t == Float4 {
		least = float64(float32(least))
	}
	switch {
	case abs >= math.Pow10(digits):
		return appendLargeFloat(dst, f, size)
	case abs < least && f != 0:
		return strconv.AppendFloat(dst, f, 'e', -1, size)
	default:
		return strconv.AppendFloat(dst, f, 'f', -1, size)
	}
}

// appendLargeFloat appends the fewest digits that lie strictly nearer to f than to its neighbours. Go's shortest
// form also allows those exactly halfway, which only large floats have; PostgreSQL's does not.
func appendLargeFloat(dst []byte, f float64, size int) []byte {
	text := strconv.FormatFloat(f, 'e', -1, size)
	for decimals := max(strings.IndexByte(strings.TrimPrefix(text, "-"), 'e')-1, 1); isHalfway(text, f, size); decimals++ {
		text = strconv.FormatFloat(f, 'e', decimals, size)
	}
	return append(dst, text...)
}

func isHalfway(text string, f float64, size int) bool {
	other, _ := new(big.Rat).SetString(text)
	other.Add(other, other).Sub(other, new(big.Rat).SetFloat64(f))
	neighbour, exact := other.Float64()
	return exact && neighbour != f && (size == 64 || float64(float32(neighbour)) == neighbour)
}

func appendArray(dst []byte, t *Type, elements []Value, env *Env) []byte {
	if t.FirstSubscript() == 0 {
		for i, element := range elements {
			if i > 0 {
				dst = append(dst, ' ')
			}
			dst = AppendText(dst, t.Elem, element, env)
		}
		return dst
	}
	dst = append(dst, '{')
	for i, element := range elements {
		if i > 0 {
			dst = append(dst, ',')
		}
		if element == nil {
			dst = append(dst, "NULL"...)
			continue
		}
		start := len(dst)
		dst = AppendText(dst, t.Elem, element, env)
		if text := dst[start:]; len(text) == 0 || bytes.ContainsAny(text, `{},"\`+spaces) || bytes.EqualFold(text, []byte("null")) {
			dst = quoteFrom(dst, start, false)
		}
	}
	return append(dst, '}')
}

func appendRecord(dst []byte, t *Type, fields []Value, env *Env) []byte {
	dst = append(dst, '(')
	for i, field := range fields {
		if i > 0 {
			dst = append(dst, ',')
		}
		if field == nil {
			continue
		}
		start := len(dst)
		dst = AppendText(dst, t.Fields[i].Type, field, env)
		if len(dst) == start || bytes.ContainsAny(dst[start:], `(),"\`+spaces) {
			dst = quoteFrom(dst, start, true)
		}
	}
	return append(dst, ')')
}

// quoteFrom puts dst[start:] in double quotes. Records double the quotes inside, and arrays escape them.
func quoteFrom(dst []byte, start int, double bool) []byte {
	text := string(dst[start:])
	dst = append(dst[:start], '"')
	for _, c := range []byte(text) {
		switch {
		case c == '"' && double:
			dst = append(dst, '"')
		case c == '"' || c == '\\':
			dst = append(dst, '\\')
		}
		dst = append(dst, c)
	}
	return append(dst, '"')
}
