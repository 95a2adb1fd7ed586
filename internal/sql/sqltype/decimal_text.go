package sqltype

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
)

// ParseDecimal reads a numeric as PostgreSQL does.
func ParseDecimal(text string) (Decimal, error) {
	s := trimSpace(text)
	if f, isSpecial := specialFloat(s); isSpecial {
		return DecimalFromFloat(f, 0), nil
	}
	negative := strings.HasPrefix(s, "-")
	if negative || strings.HasPrefix(s, "+") {
		s = s[1:]
	}
	whole, s := leadingDigits(s)
	var fraction string
	if strings.HasPrefix(s, ".") {
		fraction, s = leadingDigits(s[1:])
	}
	exponent, ok := parseExponent(s)
	if !ok || whole == "" && fraction == "" {
		return Decimal{}, invalidText(Numeric, text)
	}
	digits, scale := strings.TrimLeft(whole+fraction, "0"), len(fraction)-exponent
	if scale > MaxNumericScale || digits != "" && len(digits)-scale > MaxNumericDigits || exponent >= math.MaxInt32/2 {
		return Decimal{}, ErrNumericOverflow()
	}
	d := decimalFromDigits(digits, scale)
	if negative {
		d = d.Neg()
	}
	return d, nil
}

func parseExponent(s string) (exponent int, ok bool) {
	if s == "" {
		return 0, true
	}
	n, err := strconv.ParseInt(strings.TrimLeft(s[1:], spaces), 10, 32)
	return int(n), (s[0] == 'e' || s[0] == 'E') && (err == nil || n != 0)
}

func decimalFromDigits(digits string, scale int) Decimal {
	if digits == "" {
		return NewDecimal(0, max(scale, 0))
	}
	if n, err := strconv.ParseInt(digits, 10, 64); err == nil {
		return NewDecimal(n, scale)
	}
	n, _ := new(big.Int).SetString(digits, 10)
	return DecimalFromBig(n, scale)
}

// DecimalFromFloat returns f rounded to so many significant digits, without trailing zeros.
func DecimalFromFloat(f float64, digits int) Decimal {
	switch {
	case math.IsNaN(f):
		return DecimalNaN()
	case math.IsInf(f, 0):
		return DecimalInfinity(int(math.Copysign(1, f)))
	}
	d, _ := ParseDecimal(strconv.FormatFloat(f, 'g', digits, 64))
	return d
}

// Float64 returns the nearest float, which is infinite or zero when d is out of its range.
func (d Decimal) Float64() float64 {
	if d.isSmall() && magnitude(d.small) < 1<<53 && d.Scale() <= maxSmallShift {
		return float64(d.small) / float64(smallPowersOfTen[d.scale]) // both are exact, so this rounds once
	}
	f, _ := strconv.ParseFloat(d.String(), 64)
	return f
}

func (d Decimal) String() string { return string(d.Append(nil)) }

// Append appends the text form.
func (d Decimal) Append(dst []byte) []byte {
	switch d.form {
	case notANumber:
		return append(dst, "NaN"...)
	case plusInfinity:
		return append(dst, "Infinity"...)
	case minusInfinity:
		return append(dst, "-Infinity"...)
	}
	if d.Sign() < 0 {
		dst = append(dst, '-')
	}
	var buffer [24]byte
	digits := d.appendDigits(buffer[:0])
	point := len(digits) - d.Scale()
	if point > 0 {
		dst, digits = append(dst, digits[:point]...), digits[point:]
	} else {
		dst = append(dst, '0')
	}
	if d.scale == 0 {
		return dst
	}
	dst = append(dst, '.')
	for ; point < 0; point++ {
		dst = append(dst, '0')
	}
	return append(dst, digits...)
}

func (d Decimal) appendDigits(dst []byte) []byte {
	if d.large != nil {
		return append(dst, new(big.Int).Abs(d.large).Text(10)...)
	}
	return strconv.AppendUint(dst, magnitude(d.small), 10)
}

// IntegerDigits returns the n for which 10^(n-1) <= |d| < 10^n. It is meant for finite values other than zero.
func (d Decimal) IntegerDigits() int {
	var buffer [24]byte
	return len(d.appendDigits(buffer[:0])) - d.Scale()
}

// LeadingGroup returns the place and value of the first digit of |d| in base 10000, on which PostgreSQL's
// choices of scale depend. Both are 0 for zero.
func (d Decimal) LeadingGroup() (weight, digit int) {
	if d.IsZero() {
		return 0, 0
	}
	if n := magnitude(d.small); d.isSmall() && n < 1e15 {
		length := bits.Len64(n) * 1233 >> 12 // log10(2) is about 1233/4096
		if n >= uint64(smallPowersOfTen[length]) {
			length++
		}
		exponent := length - d.Scale() - 1
		return exponent >> 2, int(n * uint64(smallPowersOfTen[exponent&3]) / uint64(smallPowersOfTen[length-1]))
	}
	var buffer [24]byte
	digits := d.appendDigits(buffer[:0])
	exponent := len(digits) - d.Scale() - 1
	for i := range exponent&3 + 1 {
		digit *= 10
		if i < len(digits) {
			digit += int(digits[i] - '0')
		}
	}
	return exponent >> 2, digit
}

// Trimmed returns d without trailing zeros after the point, so that equal values print alike.
func (d Decimal) Trimmed() Decimal {
	if d.IsZero() {
		return Decimal{}
	}
	var buffer [24]byte
	digits, zeros := d.appendDigits(buffer[:0]), 0
	for zeros < d.Scale() && digits[len(digits)-1-zeros] == '0' {
		zeros++
	}
	return d.Truncate(d.Scale() - zeros)
}
