// Package blob packs the values that DuckDB has no faithful type for (numerics, intervals, arrays and records)
// into bytes that sort as the values do.
//
// A blob is a key, then the value's exact form, then the key's length in four bytes. Equal values have equal
// keys even where they print differently, as 1.0 and 1.00 or '1 day' and '24 hours' do.
package blob

import (
	"encoding/binary"
	"math"
	"strings"

	"ridewire/internal/sql/sqltype"
)

// Append appends the blob of a value that is not NULL.
func Append(dst []byte, v sqltype.Value) []byte {
	start := len(dst)
	dst = AppendKey(dst, v)
	keyLength := len(dst) - start
	return binary.BigEndian.AppendUint32(AppendExact(dst, v), uint32(keyLength))
}

// Key returns a blob's key.
func Key(blob []byte) []byte { return blob[:binary.BigEndian.Uint32(blob[len(blob)-4:])] }

// Value returns a blob's value.
func Value(blob []byte) sqltype.Value { return Exact(blob[len(Key(blob)):]) }

// The marks in a list's key. A shorter list sorts first, and a NULL element last.
const (
	endOfList byte = iota
	element
	nullElement
)

const signBit = 1 << 63

// AppendKey appends the key of a value that is not NULL. No key is the start of another.
func AppendKey(dst []byte, v sqltype.Value) []byte {
	switch v := v.(type) {
	case bool:
		if v {
			return append(dst, 1)
		}
		return append(dst, 0)
	case int64:
		return appendInt(dst, v)
	case float64:
		return appendFloat(dst, v)
	case string:
		return append(append(dst, v...), 0)
	case sqltype.Decimal:
		return appendDecimal(dst, v.String())
	case sqltype.Span:
		const microsPerDay = 86_400_000_000
		days, micros := int64(v.Months)*30+int64(v.Days)+v.Micros/microsPerDay, v.Micros%microsPerDay
		if micros < 0 {
			days, micros = days-1, micros+microsPerDay
		}
		return appendInt(appendInt(dst, days), micros)
	default:
		return AppendRowKey(dst, v.([]sqltype.Value))
	}
}

// AppendRowKey appends the key of an array, a record or a row.
func AppendRowKey(dst []byte, row []sqltype.Value) []byte {
	for _, item := range row {
		if item == nil {
			dst = append(dst, nullElement)
		} else {
			dst = AppendKey(append(dst, element), item)
		}
	}
	return append(dst, endOfList)
}

func appendInt(dst []byte, v int64) []byte {
	return binary.BigEndian.AppendUint64(dst, uint64(v)^signBit)
}

func appendFloat(dst []byte, v float64) []byte {
	bits := math.Float64bits(v)
	switch {
	case math.IsNaN(v):
		bits = math.MaxUint64
	case v >= 0:
		bits |= signBit
	default:
		bits = ^bits
	}
	return binary.BigEndian.AppendUint64(dst, bits)
}

// The classes of numerics, in their order.
const (
	minusInfinity byte = iota
	negative
	zero
	positive
	infinity
	notANumber
)

// appendDecimal appends a class, the place of the first digit, and the digits without trailing zeros.
func appendDecimal(dst []byte, text string) []byte {
	switch text {
	case "-Infinity":
		return append(dst, minusInfinity)
	case "Infinity":
		return append(dst, infinity)
	case "NaN":
		return append(dst, notANumber)
	}
	magnitude, isNegative := strings.CutPrefix(text, "-")
	whole, fraction, _ := strings.Cut(magnitude, ".")
	digits := strings.TrimLeft(whole+fraction, "0")
	if digits == "" {
		return append(dst, zero)
	}
	dst = append(dst, positive)
	start := len(dst)
	dst = binary.BigEndian.AppendUint32(dst, uint32(len(digits)-len(fraction)+1<<30))
	dst = append(append(dst, strings.TrimRight(digits, "0")...), 0)
	if isNegative {
		dst[start-1] = negative
		for i := start; i < len(dst); i++ {
			dst[i] = ^dst[i]
		}
	}
	return dst
}
