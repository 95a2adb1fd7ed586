package sqlfunc

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// Subscript is array[i], and Slice is array[low:high], whose bounds may lie outside the array.
var (
	Subscript = unlisted("subscript(anyarray, int4) anyelement", subscript)
	Slice     = unlisted("slice(anyarray, int4, int4) anyarray", slice)
)

func unlisted(signature string, eval evalFunc) *Func {
	f := parseSignature(signature)
	f.Eval = eval
	return f
}

func init() {
	declareArrayBounds()
	for name, eval := range map[string]evalFunc{
		"array_append(anycompatiblearray, anycompatible)":   appendElement,
		"||(anycompatiblearray, anycompatible)":             appendElement,
		"array_prepend(anycompatible, anycompatiblearray)":  prependElement,
		"||(anycompatible, anycompatiblearray)":             prependElement,
		"array_cat(anycompatiblearray, anycompatiblearray)": concatenateArrays,
		"||(anycompatiblearray, anycompatiblearray)":        concatenateArrays,

		"array_remove(anycompatiblearray, anycompatible)":                 removeElement,
		"array_replace(anycompatiblearray, anycompatible, anycompatible)": replaceElement,
	} {
		scalar(name+" anycompatiblearray", eval).onNull()
	}
	scalar("array_position(anycompatiblearray, anycompatible) int4", firstPosition).onNull()
	scalar("array_position(anycompatiblearray, anycompatible, int4) int4", firstPosition).onNull()
	scalar("array_positions(anycompatiblearray, anycompatible) _int4", positions).onNull()
	scalar("array_to_string(anyarray, text) text", joinArray)
	scalar("array_to_string(anyarray, text, text) text", joinArray).onNull()
	scalar("array_fill(anyelement, _int4) anyarray", fillArray).onNull()
	scalar("trim_array(anyarray, int4) anyarray", try2(trimArray))
	scalar("@>(anyarray, anyarray) bool", pure2(containsAll))
	scalar("<@(anyarray, anyarray) bool", swapped(pure2(containsAll)))
	scalar("&&(anyarray, anyarray) bool", pure2(func(a, b []value) bool { return slices.ContainsFunc(b, membership(a)) }))
	scalar("width_bucket(anycompatible, anycompatiblearray) int4", thresholdBucket)
	setReturning("unnest(anyarray) anyelement", elementsOf(identity))

	scalar("greatest(anycompatible...) anycompatible", extreme(1)).onNull()
	scalar("least(anycompatible...) anycompatible", extreme(-1)).onNull()
	scalar("num_nulls(any...) int4", func(_ *Call, args []value) (value, error) { return countNulls(args), nil }).onNull()
	scalar("num_nonnulls(any...) int4", func(_ *Call, args []value) (value, error) { return int64(len(args)) - countNulls(args), nil }).onNull()
}

func declareArrayBounds() {
	// Each is NULL for an empty array, and for a dimension other than the first.
	bound := func(get func(first, count int64) value) evalFunc {
		return func(c *Call, args []value) (value, error) {
			count := int64(len(args[0].([]value)))
			return nullIf(count == 0 || optional[int64](args, 1, 1) != 1, get(c.ArgTypes[0].FirstSubscript(), count)), nil
		}
	}
	scalar("array_length(anyarray, int4) int4", bound(func(_, count int64) value { return count }))
	scalar("array_lower(anyarray, int4) int4", bound(func(first, _ int64) value { return first }))
	scalar("array_upper(anyarray, int4) int4", bound(func(first, count int64) value { return first + count - 1 }))
	scalar("array_ndims(anyarray) int4", bound(func(_, _ int64) value { return int64(1) }))
	scalar("array_dims(anyarray) text", bound(func(first, count int64) value { return fmt.Sprintf("[%d:%d]", first, first+count-1) }))
	scalar("cardinality(anyarray) int4", pure1(func(a []value) int64 { return int64(len(a)) }))
	subscripts := elementsOf(bound(func(first, count int64) value {
		numbers := make([]value, count)
		for i := range numbers {
			numbers[i] = first + int64(i)
		}
		return numbers
	}))
	setReturning("generate_subscripts(anyarray, int4) int4", subscripts)
}

// NameByte is a subscript of a name, which counts its bytes from 0.
var NameByte = unlisted("subscript(name, int4) char", func(c *Call, args []value) (value, error) {
	name, i := args[0].(string), args[1].(int64)
	if i < 0 || i >= int64(sqltype.Name.Len) {
		return nil, nil
	}
	return sqltype.ParseBinary(sqltype.Char, []byte{(name + "\x00")[min(int(i), len(name))]}, c.Env)
})

func subscript(c *Call, args []value) (value, error) {
	elements, i := args[0].([]value), args[1].(int64)-c.ArgTypes[0].FirstSubscript()
	if i < 0 || i >= int64(len(elements)) {
		return nil, nil
	}
	return elements[i], nil
}

func slice(c *Call, args []value) (value, error) {
	elements, first := args[0].([]value), c.ArgTypes[0].FirstSubscript()
	low, high := max(args[1].(int64)-first, 0), min(args[2].(int64)-first+1, int64(len(elements)))
	if low >= high {
		return []value{}, nil
	}
	return elements[low:high:high], nil
}

func concatenateArrays(_ *Call, args []value) (value, error) {
	if args[0] == nil && args[1] == nil {
		return nil, nil
	}
	left, _ := args[0].([]value)
	right, _ := args[1].([]value)
	return checkedArray(slices.Concat(left, right))
}

func appendElement(c *Call, args []value) (value, error) {
	return concatenateArrays(c, []value{args[0], []value{args[1]}})
}

func prependElement(c *Call, args []value) (value, error) {
	return concatenateArrays(c, []value{[]value{args[0]}, args[1]})
}

func equalTo(v value) func(value) bool {
	return func(other value) bool { return sqltype.Compare(v, other) == 0 }
}

func removeElement(_ *Call, args []value) (value, error) {
	elements, isArray := args[0].([]value)
	return nullIf(!isArray, slices.DeleteFunc(slices.Clone(elements), equalTo(args[1]))), nil
}

func replaceElement(_ *Call, args []value) (value, error) {
	if args[0] == nil {
		return nil, nil
	}
	elements := slices.Clone(args[0].([]value))
	for i, element := range elements {
		if sqltype.Compare(element, args[1]) == 0 {
			elements[i] = args[2]
		}
	}
	return checkedArray(elements)
}

func positions(c *Call, args []value) (value, error) {
	elements, isArray := args[0].([]value)
	found := []value{}
	for i, element := range elements {
		if sqltype.Compare(element, args[1]) == 0 {
			found = append(found, int64(i)+c.ArgTypes[0].FirstSubscript())
		}
	}
	return nullIf(!isArray, found), nil
}

func firstPosition(c *Call, args []value) (value, error) {
	elements, _ := args[0].([]value)
	if len(elements) == 0 || args[1] == nil && !slices.ContainsFunc(elements, isNull) {
		return nil, nil
	}
	if len(args) > 2 && args[2] == nil {
		return nil, sqlerr.New(sqlerr.NullValueNotAllowed, "initial position must not be null")
	}
	first := c.ArgTypes[0].FirstSubscript()
	skipped := min(max(optional[int64](args, 2, math.MinInt32)-first, 0), int64(len(elements)))
	i := slices.IndexFunc(elements[skipped:], equalTo(args[1]))
	return nullIf(i < 0, first+skipped+int64(i)), nil
}

func joinArray(c *Call, args []value) (value, error) {
	if args[0] == nil || args[1] == nil {
		return nil, nil
	}
	var text []byte
	separator := ""
	for _, element := range args[0].([]value) {
		if element == nil && len(args) > 2 {
			element = args[2]
		}
		if element == nil {
			continue
		}
		text, separator = sqltype.AppendText(append(text, separator...), c.ArgTypes[0].Elem, element, c.Env), args[1].(string)
		if len(text) > sqltype.MaxTextBytes {
			break
		}
	}
	return checkedText(text)
}

func fillArray(_ *Call, args []value) (value, error) {
	sizes, isArray := args[1].([]value)
	switch {
	case !isArray || slices.ContainsFunc(sizes, isNull):
		return nil, sqlerr.New(sqlerr.NullValueNotAllowed, "dimension values cannot be null")
	case len(sizes) > 1:
		return nil, sqltype.ErrArrayShape()
	}
	count := optional[int64](sizes, 0, 0)
	if count < 0 || count > sqltype.MaxArrayElements {
		return nil, sqltype.ErrArrayTooLong()
	}
	return checkedArray(slices.Repeat([]value{args[0]}, int(count)))
}

func trimArray(elements []value, n int64) ([]value, error) {
	if n < 0 || n > int64(len(elements)) {
		return nil, sqlerr.New(sqlerr.ArraySubscriptError, "number of elements to trim must be between 0 and %d", len(elements))
	}
	return slices.Clip(elements[:int64(len(elements))-n]), nil
}

// membership returns a test for being one of the elements, which NULL never is.
func membership(elements []value) func(value) bool {
	sorted := slices.SortedFunc(slices.Values(elements), sqltype.Compare)
	return func(v value) bool {
		_, found := slices.BinarySearchFunc(sorted, v, sqltype.Compare)
		return found && v != nil
	}
}

func containsAll(elements, wanted []value) bool {
	has := membership(elements)
	return !slices.ContainsFunc(wanted, func(v value) bool { return !has(v) })
}

func thresholdBucket(_ *Call, args []value) (value, error) {
	thresholds := args[1].([]value)
	if slices.ContainsFunc(thresholds, isNull) {
		return nil, sqlerr.New(sqlerr.NullValueNotAllowed, "thresholds array must not contain NULLs")
	}
	return int64(sort.Search(len(thresholds), func(i int) bool { return sqltype.Compare(args[0], thresholds[i]) < 0 })), nil
}

func extreme(direction int) evalFunc {
	return func(_ *Call, args []value) (value, error) {
		var best value
		for _, v := range args {
			if v != nil && (best == nil || sqltype.Compare(v, best)*direction > 0) {
				best = v
			}
		}
		return best, nil
	}
}

func countNulls(values []value) (count int64) {
	for _, v := range values {
		count += boolInt(v == nil)
	}
	return count
}
