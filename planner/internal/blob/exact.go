package blob

import (
	"encoding/binary"
	"math"

	"ridewire/internal/sql/sqltype"
)

// The tags that start each value's exact form.
const (
	nullTag byte = iota
	falseTag
	trueTag
	intTag
	floatTag
	textTag
	decimalTag
	spanTag
	listTag
)

// AppendExact appends a form of any value, NULL included, that Exact reads back. It has no useful order.
func AppendExact(dst []byte, v sqltype.Value) []byte {
	switch v := v.(type) {
	case nil:
		return append(dst, nullTag)
	case bool:
		if v {
			return append(dst, trueTag)
		}
		return append(dst, falseTag)
	case int64:
		return binary.AppendVarint(append(dst, intTag), v)
	case float64:
		return binary.AppendVarint(append(dst, floatTag), int64(math.Float64bits(v)))
	case string:
		return appendText(append(dst, textTag), v)
	case sqltype.Decimal:
		return appendText(append(dst, decimalTag), v.String())
	case sqltype.Span:
		dst = binary.AppendVarint(append(dst, spanTag), int64(v.Months))
		return binary.AppendVarint(binary.AppendVarint(dst, int64(v.Days)), v.Micros)
	default:
		list := v.([]sqltype.Value)
		dst = binary.AppendVarint(append(dst, listTag), int64(len(list)))
		for _, item := range list {
			dst = AppendExact(dst, item)
		}
		return dst
	}
}

func appendText(dst []byte, text string) []byte {
	return append(binary.AppendVarint(dst, int64(len(text))), text...)
}

// Exact returns the value that AppendExact wrote at the start of data.
func Exact(data []byte) sqltype.Value {
	r := exactReader(data)
	return r.value()
}

type exactReader []byte

func (r *exactReader) value() sqltype.Value {
	switch tag := r.take(1)[0]; tag {
	case nullTag:
		return nil
	case falseTag, trueTag:
		return tag == trueTag
	case intTag:
		return r.number()
	case floatTag:
		return math.Float64frombits(uint64(r.number()))
	case textTag:
		return string(r.take(r.number()))
	case decimalTag:
		decimal, err := sqltype.ParseDecimal(string(r.take(r.number())))
		if err != nil {
			panic(err) // a Decimal printed it
		}
		return decimal
	case spanTag:
		return sqltype.Span{Months: int32(r.number()), Days: int32(r.number()), Micros: r.number()}
	default:
		list := make([]sqltype.Value, r.number())
		for i := range list {
			list[i] = r.value()
		}
		return list
	}
}

func (r *exactReader) number() int64 {
	v, size := binary.Varint(*r)
	*r = (*r)[size:]
	return v
}

func (r *exactReader) take(size int64) []byte {
	taken := (*r)[:size]
	*r = (*r)[size:]
	return taken
}
