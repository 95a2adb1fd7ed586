package tabular

import (
	"bytes"
	"errors"
	"math"
	"strconv"
	"strings"
)

// valueFault completes a sentence that starts with a field and its value.
type valueFault string

func (f valueFault) Error() string { return string(f) }

// Faults in one value.
var (
	ErrMissing  error = valueFault("is missing")
	ErrNumber   error = valueFault("is not a number")
	ErrFraction error = valueFault("is not a whole number")
	ErrRange    error = valueFault("is too large")
	ErrDate     error = valueFault("is not a date")
	ErrSerial   error = valueFault("looks like a spreadsheet's number for a date, but not for one that is expected; format the column as dates and save it again")
	ErrTime     error = valueFault("is not a time")
)

// IsValueFault reports whether err concerns one value only, and leaves the rest of the table readable.
func IsValueFault(err error) bool {
	_, ok := errors.AsType[valueFault](err)
	return ok
}

// Int reads a whole number, which may be written as 3.0 or 3e0.
func (r *Row) Int(field Field) (int32, error) {
	value := r.Bytes(field)
	if len(value) == 0 {
		return 0, ErrMissing
	}
	if n, rest, ok := leadingDigits(value, 1, 9); ok && len(rest) == 0 {
		return int32(n), nil
	}
	number, err := parseFloat(value)
	switch {
	case err != nil:
		return 0, err
	case r.table.delimiter == ';' && len(value) >= 5 && value[0] != '0' && bytes.HasSuffix(value, []byte(".000")):
		return 0, ErrNumber // where semicolons separate values, 1.000 is usually a thousand
	case math.Abs(number) > math.MaxInt32:
		return 0, ErrRange
	case number != math.Trunc(number):
		return 0, ErrFraction
	}
	return int32(number), nil
}

// Degrees reads a coordinate. It is never in the thousands, so a comma in it can only be a decimal one.
func (r *Row) Degrees(field Field) (float64, error) {
	return parseFloat(bytes.Replace(r.Bytes(field), []byte{','}, []byte{'.'}, 1))
}

func parseFloat(value []byte) (float64, error) {
	if IsMissing(value) {
		return 0, ErrMissing
	}
	if bytes.ContainsAny(value, "xX_") { // strconv also reads Go's own literals
		return 0, ErrNumber
	}
	number, err := strconv.ParseFloat(string(value), 64)
	if err != nil {
		text := strings.Replace(string(value), "\u2212", "-", 1)
		// 1,234 may be a thousand or one and a bit.
		if whole, decimals, ok := strings.Cut(text, ","); ok && len(decimals) != 3 {
			text = whole + "." + decimals
		}
		number, err = strconv.ParseFloat(text, 64)
	}
	if err != nil || math.IsInf(number, 0) || math.IsNaN(number) {
		return 0, ErrNumber
	}
	return number, nil
}

// leadingDigits reads a number of between least and most digits from the start of text.
func leadingDigits(text []byte, least, most int) (n int, rest []byte, ok bool) {
	i := 0
	for ; i < len(text) && i < most && text[i]-'0' <= 9; i++ {
		n = n*10 + int(text[i]-'0')
	}
	return n, text[i:], i >= least
}

// twoDigits returns 100 unless text starts with two digits.
func twoDigits(text []byte) int {
	if tens, units := text[0]-'0', text[1]-'0'; tens <= 9 && units <= 9 {
		return int(tens)*10 + int(units)
	}
	return 100
}

// WithoutDecimals turns 12.0 back into 12, for a whole number that was saved as a float.
// It returns other values as they are.
func WithoutDecimals(value []byte) []byte {
	whole, decimals, ok := bytes.Cut(value, []byte{'.'})
	if _, rest, isNumber := leadingDigits(whole, 1, 18); !ok || !isNumber || len(rest) > 0 ||
		len(decimals) == 0 || len(bytes.TrimLeft(decimals, "0")) > 0 {
		return value
	}
	return whole
}

// WithoutLeadingZeros returns what a spreadsheet makes of an id such as 007.
func WithoutLeadingZeros(id string) string {
	if id == "" || strings.Trim(id, "0123456789") != "" {
		return id
	}
	return strings.TrimLeft(id[:len(id)-1], "0") + id[len(id)-1:]
}
