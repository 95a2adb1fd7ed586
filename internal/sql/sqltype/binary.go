package sqltype

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"ridewire/internal/sql/sqlerr"
)

var bigEndian = binary.BigEndian

const jsonbVersion = 1

// The sign word of a binary numeric.
const (
	numericNegative      = 0x4000
	numericNaN           = 0xC000
	numericInfinity      = 0xD000
	numericMinusInfinity = 0xF000
)

// AppendBinary appends the binary form of a value that is not NULL.
func AppendBinary(dst []byte, t *Type, v Value, env *Env) []byte {
	switch v := v.(type) {
	case string:
		return appendBinaryText(dst, t, v)
	case int64:
		return appendBinaryInt(dst, t, v)
	case bool:
		return append(dst, byte(compareBools(v, false)))
	case float64:
		if t == Float4 {
			return bigEndian.AppendUint32(dst, math.Float32bits(float32(v)))
		}
		return bigEndian.AppendUint64(dst, math.Float64bits(v))
	case Decimal:
		return appendBinaryDecimal(dst, v)
	case Span:
		return appendWords(bigEndian.AppendUint64(dst, uint64(v.Micros)), uint32(v.Days), uint32(v.Months))
	}
	values := v.([]Value)
	if t.Kind == RecordKind {
		dst = appendWords(dst, uint32(len(values)))
		for i, field := range t.Fields {
			dst = appendCounted(appendWords(dst, field.Type.OID), field.Type, values[i], env)
		}
		return dst
	}
	if len(values) == 0 {
		return appendWords(dst, 0, 0, t.Elem.OID)
	}
	hasNull := slices.ContainsFunc(values, func(v Value) bool { return v == nil })
	dst = appendWords(dst, 1, uint32(compareBools(hasNull, false)), t.Elem.OID, uint32(len(values)), uint32(t.FirstSubscript()))
	for _, element := range values {
		dst = appendCounted(dst, t.Elem, element, env)
	}
	return dst
}

func appendWords(dst []byte, words ...uint32) []byte {
	for _, word := range words {
		dst = bigEndian.AppendUint32(dst, word)
	}
	return dst
}

// appendCounted appends a value after its length, which is -1 for NULL.
func appendCounted(dst []byte, t *Type, v Value, env *Env) []byte {
	dst = appendWords(dst, math.MaxUint32)
	if start := len(dst); v != nil {
		dst = AppendBinary(dst, t, v, env)
		bigEndian.PutUint32(dst[start-4:], uint32(len(dst)-start))
	}
	return dst
}

func appendBinaryText(dst []byte, t *Type, s string) []byte {
	switch t {
	case JSONB:
		dst = append(dst, jsonbVersion)
	case Char:
		return append(dst, CharByte(s))
	}
	return append(dst, s...)
}

// CharByte returns the byte that a value of type "char" stands for.
func CharByte(s string) byte {
	if len(s) > 1 {
		n, _ := strconv.ParseUint(s[1:], 8, 8)
		return byte(n)
	}
	return (s + "\x00")[0]
}

func appendBinaryInt(dst []byte, t *Type, n int64) []byte {
	switch {
	case t == Date && IsInfinite(n):
		n >>= 32
	case t == Date:
		n -= postgresEpoch
	case (t == Timestamp || t == TimestampTZ) && !IsInfinite(n):
		n -= postgresEpoch * Day
	}
	switch t.Len {
	case 2:
		return bigEndian.AppendUint16(dst, uint16(n))
	case 4:
		return bigEndian.AppendUint32(dst, uint32(n))
	default:
		return bigEndian.AppendUint64(dst, uint64(n))
	}
}

// appendBinaryDecimal appends a count, a weight, a sign and a scale, then digits in base 10000.
func appendBinaryDecimal(dst []byte, d Decimal) []byte {
	sign := [...]uint16{numericMinusInfinity, 0, numericInfinity, numericNaN}[d.form-minusInfinity]
	if d.IsFinite() && d.Sign() < 0 {
		sign = numericNegative
	}
	start := len(dst)
	weight, _ := d.LeadingGroup()
	if !d.IsFinite() {
		weight = 0
	}
	dst = appendWords(dst, uint32(uint16(weight)), uint32(sign)<<16|uint32(d.scale))
	var buffer [24]byte
	digits := d.appendDigits(buffer[:0])
	exponent := len(digits) - d.Scale() - 1
	for len(digits) > 0 && digits[len(digits)-1] == '0' {
		digits = digits[:len(digits)-1]
	}
	for width := exponent&3 + 1; len(digits) > 0; width = 4 {
		var group uint16
		for range width {
			if group *= 10; len(digits) > 0 {
				group, digits = group+uint16(digits[0]-'0'), digits[1:]
			}
		}
		dst = bigEndian.AppendUint16(dst, group)
	}
	bigEndian.PutUint16(dst[start:], uint16((len(dst)-start-8)/2))
	return dst
}

// ParseBinary reads the binary form of a value. It does not keep data.
func ParseBinary(t *Type, data []byte, env *Env) (Value, error) {
	switch {
	case t.Kind == RecordKind || t.Kind == PseudoKind:
		return Parse(t, "", env)
	case t.Kind == ArrayKind:
		return parseBinaryArray(t, data, env)
	case t.Kind == NumericKind:
		return parseBinaryDecimal(data)
	case t == JSONB && len(data) > 0 && data[0] == jsonbVersion:
		return Parse(t, string(data[1:]), env)
	case t == Char && len(data) == 1:
		return parseChar(`\` + strconv.FormatUint(01000+uint64(data[0]), 8)[1:]), nil
	case t.Kind == TextKind && t != JSONB && t != Char:
		return Parse(t, string(data), env)
	case len(data) < int(t.Len):
		return nil, errShortBinary()
	case len(data) != int(t.Len):
		return nil, errBinary(t)
	case t.Kind == BoolKind:
		return data[0] != 0, nil
	case t == Float4:
		return float64(math.Float32frombits(bigEndian.Uint32(data))), nil
	case t == Float8:
		return math.Float64frombits(bigEndian.Uint64(data)), nil
	case t == Interval:
		return Span{Micros: signed(data[:8]), Days: int32(signed(data[8:12])), Months: int32(signed(data[12:]))}, nil
	default:
		return binaryInt(t, signed(data))
	}
}

func errBinary(t *Type) error {
	return sqlerr.New(sqlerr.InvalidBinaryRepresentation, "incorrect binary data format for type %s", t)
}

func errShortBinary() error {
	return sqlerr.New(sqlerr.ProtocolViolation, "insufficient data left in message")
}

func signed(data []byte) int64 {
	n := int64(int8(data[0]))
	for _, b := range data[1:] {
		n = n<<8 | int64(b)
	}
	return n
}

func binaryInt(t *Type, n int64) (Value, error) {
	valid := true
	switch t {
	case Int2, Int4, Int8:
	case Time:
		valid = n >= 0 && n <= Day
	case Date:
		switch n {
		case math.MaxInt32:
			return Infinity, nil
		case math.MinInt32:
			return MinusInfinity, nil
		}
		n += postgresEpoch
		valid = ValidDate(n)
	case Timestamp, TimestampTZ:
		if !IsInfinite(n) {
			n += postgresEpoch * Day
			valid = ValidTimestamp(n)
		}
	default:
		n = int64(uint32(n))
	}
	if !valid {
		return nil, sqlerr.New(sqlerr.DatetimeFieldOverflow, "%s out of range", t.Name)
	}
	return n, nil
}

func parseBinaryDecimal(data []byte) (Value, error) {
	if len(data) < 8 || len(data) < 8+2*int(bigEndian.Uint16(data)) {
		return nil, errShortBinary()
	}
	count, weight := int(bigEndian.Uint16(data)), int(signed(data[2:4]))
	sign, scale := bigEndian.Uint16(data[4:]), int(bigEndian.Uint16(data[6:]))
	switch {
	case sign == numericNaN:
		return DecimalNaN(), nil
	case sign == numericInfinity:
		return DecimalInfinity(1), nil
	case sign == numericMinusInfinity:
		return DecimalInfinity(-1), nil
	case sign&^numericNegative != 0, scale > MaxNumericScale, len(data) != 8+2*count:
		return nil, errBinary(Numeric)
	}
	var digits []byte
	for group := range slices.Chunk(data[8:], 2) {
		n := uint64(bigEndian.Uint16(group))
		if n > 9999 {
			return nil, errBinary(Numeric)
		}
		digits = appendPair(appendPair(digits, n/100), n%100)
	}
	d := decimalFromDigits(string(digits), 4*(count-weight-1)).Truncate(scale)
	if sign == numericNegative {
		d = d.Neg()
	}
	return d, nil
}

func parseBinaryArray(t *Type, data []byte, env *Env) (Value, error) {
	if len(data) < 12 || signed(data[:4]) != 0 && len(data) < 20 {
		return nil, errShortBinary()
	}
	dimensions, elements := signed(data[:4]), []Value{}
	switch oid := bigEndian.Uint32(data[8:]); {
	case oid != t.Elem.OID:
		return nil, sqlerr.New(sqlerr.DatatypeMismatch, "binary data has array element type %d instead of expected %d", oid, t.Elem.OID)
	case dimensions == 0:
		return elements, nil
	case dimensions != 1, signed(data[12:16]) != 0 && signed(data[16:20]) != t.FirstSubscript():
		return nil, ErrArrayShape()
	case bigEndian.Uint32(data[12:]) > MaxArrayElements:
		return nil, ErrArrayTooLong()
	}
	count, data, printed := signed(data[12:16]), data[20:], 0
	for range count {
		if len(data) < 4 {
			return nil, errShortBinary()
		}
		size := int(signed(data[:4]))
		if data = data[4:]; size == -1 && t.FirstSubscript() != 0 {
			elements = append(elements, nil)
			continue
		}
		if size < 0 || size > len(data) {
			return nil, errBinary(t)
		}
		element, err := ParseBinary(t.Elem, data[:size], env)
		if err != nil {
			return nil, err
		}
		if printed += PrintedSize(element); printed > MaxPrintedSize {
			return nil, ErrTextTooLong()
		}
		elements, data = append(elements, element), data[size:]
	}
	if len(data) != 0 {
		return nil, errBinary(t)
	}
	return elements, nil
}
