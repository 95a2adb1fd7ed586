package sqltype

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Compare orders two values of one type as PostgreSQL's indexes do. NaN equals itself and follows every number,
// text sorts by code point, and NULL, as an element or a field, sorts last.
func Compare(a, b Value) int {
	if a == nil || b == nil {
		return compareBools(a == nil, b == nil)
	}
	switch a := a.(type) {
	case int64:
		return cmp.Compare(a, b.(int64))
	case string:
		return strings.Compare(a, b.(string))
	case float64:
		return cmp.Compare(-b.(float64), -a) // cmp puts NaN first
	case bool:
		return compareBools(a, b.(bool))
	case Decimal:
		return a.Cmp(b.(Decimal))
	case Span:
		aDays, aMicros := a.Normalized()
		bDays, bMicros := b.(Span).Normalized()
		return cmp.Or(cmp.Compare(aDays, bDays), cmp.Compare(aMicros, bMicros))
	case []Value:
		return slices.CompareFunc(a, b.([]Value), Compare)
	}
	panic(fmt.Sprintf("sqltype: %T is not a value", a))
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	default:
		return -1
	}
}

// Identical reports whether two values, which may be NULL or of different types, are equal and print alike.
func Identical(a, b Value) bool {
	switch a := a.(type) {
	case float64:
		b, ok := b.(float64)
		return ok && (math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b))
	case Decimal:
		b, ok := b.(Decimal)
		return ok && a.scale == b.scale && a.Cmp(b) == 0
	case []Value:
		b, ok := b.([]Value)
		return ok && slices.EqualFunc(a, b, Identical)
	default:
		return a == b
	}
}
