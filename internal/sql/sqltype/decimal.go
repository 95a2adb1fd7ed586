package sqltype

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"

	"ridewire/internal/sql/sqlerr"
)

// Limits of the numeric type.
const (
	MaxNumericDigits = 131072 // before the point
	MaxNumericScale  = 16383  // after it
	// MaxResultScale bounds the scale that division and other inexact operations choose.
	MaxResultScale = 1000
	// ResultDigits is the least number of significant digits that those operations give.
	ResultDigits = 16
)

// Decimal is a value of type numeric: an integer times 10^-scale, NaN or an infinity. The scale is also how
// many decimals it prints. The zero value is 0. Decimals are immutable; compare them with Cmp.
type Decimal struct {
	small int64    // the integer, when large is nil; never the least int64
	large *big.Int // only when small cannot hold it
	scale int32
	form  decimalForm
}

// decimalForm ascends in the order of the values.
type decimalForm int8

const (
	minusInfinity decimalForm = iota - 1
	finite
	plusInfinity
	notANumber
)

// ErrDivisionByZero is PostgreSQL's error for a zero divisor of any type.
func ErrDivisionByZero() error { return sqlerr.New(sqlerr.DivisionByZero, "division by zero") }

// ErrNumericOverflow is the error for a number that the numeric type cannot hold.
func ErrNumericOverflow() error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "value overflows numeric format")
}

var smallPowersOfTen = func() (powers [19]int64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = powers[i-1] * 10
	}
	return powers
}()

var powersOfTen = func() (powers [64]*big.Int) {
	powers[0] = big.NewInt(1)
	for i := 1; i < len(powers); i++ {
		powers[i] = new(big.Int).Mul(powers[i-1], big.NewInt(10))
	}
	return powers
}()

// PowerOfTen returns 10^n, for n of zero or more. The caller must not change it.
func PowerOfTen(n int) *big.Int {
	if n < len(powersOfTen) {
		return powersOfTen[n]
	}
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

// DecimalFromInt returns n with no decimals.
func DecimalFromInt(n int64) Decimal { return NewDecimal(n, 0) }

// NewDecimal returns unscaled times 10^-scale. A negative scale becomes trailing zeros.
func NewDecimal(unscaled int64, scale int) Decimal {
	if unscaled == math.MinInt64 || scale < 0 {
		return DecimalFromBig(big.NewInt(unscaled), scale)
	}
	return Decimal{small: unscaled, scale: int32(scale)}
}

// DecimalFromBig is NewDecimal for any size. It keeps unscaled, which must not change afterwards.
func DecimalFromBig(unscaled *big.Int, scale int) Decimal {
	if scale < 0 {
		unscaled, scale = new(big.Int).Mul(unscaled, PowerOfTen(-scale)), 0
	}
	if unscaled.BitLen() < 64 {
		return Decimal{small: unscaled.Int64(), scale: int32(scale)}
	}
	return Decimal{large: unscaled, scale: int32(scale)}
}

// DecimalNaN returns NaN, which equals itself and is greater than any other value.
func DecimalNaN() Decimal { return Decimal{form: notANumber} }

// DecimalInfinity returns the infinity with that sign.
func DecimalInfinity(sign int) Decimal {
	if sign < 0 {
		return Decimal{form: minusInfinity}
	}
	return Decimal{form: plusInfinity}
}

// IsFinite reports whether d is neither NaN nor an infinity.
func (d Decimal) IsFinite() bool { return d.form == finite }

// IsNaN reports whether d is NaN.
func (d Decimal) IsNaN() bool { return d.form == notANumber }

// IsZero reports whether d is zero at any scale.
func (d Decimal) IsZero() bool { return d.isSmall() && d.small == 0 }

// IsInteger reports whether d is finite and its decimals are all zero.
func (d Decimal) IsInteger() bool { return d.form == finite && d.Truncate(0).Cmp(d) == 0 }

func (d Decimal) isSmall() bool { return d.large == nil && d.form == finite }

// Scale returns the number of decimals.
func (d Decimal) Scale() int { return int(d.scale) }

// Unscaled returns a finite d times 10^Scale. The caller must not change it.
func (d Decimal) Unscaled() *big.Int {
	if d.large != nil {
		return d.large
	}
	return big.NewInt(d.small)
}

// UnscaledInt64 is Unscaled without allocation, when d is finite and the result fits.
func (d Decimal) UnscaledInt64() (n int64, ok bool) { return d.small, d.isSmall() }

// Sign returns -1, 0 or 1. NaN counts as positive.
func (d Decimal) Sign() int {
	switch {
	case d.form != finite:
		return cmp.Compare(d.form, finite)
	case d.large != nil:
		return d.large.Sign()
	default:
		return cmp.Compare(d.small, 0)
	}
}

// Int64 rounds d to an integer, halves away from zero, and reports whether it fits.
func (d Decimal) Int64() (n int64, ok bool) {
	d = d.Round(0)
	if d.large != nil {
		return d.large.Int64(), d.large.IsInt64()
	}
	return d.small, d.form == finite
}

// Neg returns -d.
func (d Decimal) Neg() Decimal {
	switch {
	case d.large != nil:
		d.large = new(big.Int).Neg(d.large)
	case d.form != notANumber:
		d.small, d.form = -d.small, -d.form
	}
	return d
}

// Abs returns the absolute value.
func (d Decimal) Abs() Decimal {
	if d.Sign() < 0 {
		return d.Neg()
	}
	return d
}

// Cmp compares two values, whatever their scales.
func (d Decimal) Cmp(e Decimal) int {
	if d.form != finite || e.form != finite {
		return cmp.Compare(d.form, e.form)
	}
	d, e = aligned(d, e)
	if d.large == nil && e.large == nil {
		return cmp.Compare(d.small, e.small)
	}
	return d.Unscaled().Cmp(e.Unscaled())
}

// Add returns d + e at the greater of their scales. Like Sub and Mul, it leaves the size limit to Checked.
func (d Decimal) Add(e Decimal) Decimal {
	if d.form != finite || e.form != finite {
		if d.IsNaN() || e.IsNaN() || d.form == -e.form {
			return DecimalNaN()
		}
		return DecimalInfinity(int(d.form + e.form))
	}
	d, e = aligned(d, e)
	if sum := d.small + e.small; d.large == nil && e.large == nil && (sum > d.small) == (e.small > 0) {
		return NewDecimal(sum, d.Scale())
	}
	return DecimalFromBig(new(big.Int).Add(d.Unscaled(), e.Unscaled()), d.Scale())
}

// Sub returns d - e.
func (d Decimal) Sub(e Decimal) Decimal { return d.Add(e.Neg()) }

// Mul returns d * e at the sum of their scales.
func (d Decimal) Mul(e Decimal) Decimal {
	if d.form != finite || e.form != finite {
		if d.IsNaN() || e.IsNaN() || d.IsZero() || e.IsZero() {
			return DecimalNaN()
		}
		return DecimalInfinity(d.Sign() * e.Sign())
	}
	product := Decimal{scale: d.scale + e.scale}
	var fits bool
	if product.small, fits = multiplySmall(d.small, e.small); !fits || d.large != nil || e.large != nil {
		product = DecimalFromBig(new(big.Int).Mul(d.Unscaled(), e.Unscaled()), product.Scale())
	}
	if product.scale > MaxNumericScale {
		return product.Round(MaxNumericScale)
	}
	return product
}

// Div returns d / e at the scale that PostgreSQL chooses.
func (d Decimal) Div(e Decimal) (Decimal, error) {
	switch {
	case d.IsNaN() || e.IsNaN() || !d.IsFinite() && !e.IsFinite():
		return DecimalNaN(), nil
	case e.IsZero():
		return Decimal{}, ErrDivisionByZero()
	case !d.IsFinite():
		return DecimalInfinity(d.Sign() * e.Sign()), nil
	case !e.IsFinite():
		return Decimal{}, nil
	}
	return d.DivTo(e, DivisionScale(d, e)).Checked()
}

// DivisionScale returns the scale of d / e: enough for 16 digits, judged from their leading base-10000 digits.
func DivisionScale(d, e Decimal) int {
	dWeight, dFirst := d.LeadingGroup()
	eWeight, eFirst := e.LeadingGroup()
	weight := dWeight - eWeight
	if dFirst <= eFirst {
		weight--
	}
	return min(max(ResultDigits-4*weight, d.Scale(), e.Scale(), 0), MaxResultScale)
}

// DivTo returns d / e rounded to a scale. Both are finite and e is not zero.
func (d Decimal) DivTo(e Decimal, scale int) Decimal {
	shift := scale - d.Scale() + e.Scale()
	if d.large == nil && e.large == nil && shift >= 0 && shift <= 2*maxSmallShift {
		if high, low, fits := divideSmall(magnitude(d.small), magnitude(e.small), shift); fits {
			return decimalOfWords(high, low, d.Sign()*e.Sign(), scale)
		}
	}
	dividend, divisor := d.Unscaled(), e.Unscaled()
	if shift >= 0 {
		dividend = new(big.Int).Mul(dividend, PowerOfTen(shift))
	} else {
		divisor = new(big.Int).Mul(divisor, PowerOfTen(-shift))
	}
	return DecimalFromBig(roundedQuotient(dividend, divisor), scale)
}

// QuoRem returns the quotient truncated to an integer, and the remainder. Both are finite and e is not zero.
func (d Decimal) QuoRem(e Decimal) (quotient, remainder Decimal) {
	d, e = aligned(d, e)
	if d.large == nil && e.large == nil {
		return DecimalFromInt(d.small / e.small), NewDecimal(d.small%e.small, d.Scale())
	}
	q, r := new(big.Int).QuoRem(d.Unscaled(), e.Unscaled(), new(big.Int))
	return DecimalFromBig(q, 0), DecimalFromBig(r, d.Scale())
}

// Round returns d with that many decimals, halves away from zero. A negative scale rounds left of the point.
func (d Decimal) Round(scale int) Decimal { return d.rescale(scale, true) }

// Truncate is Round towards zero.
func (d Decimal) Truncate(scale int) Decimal { return d.rescale(scale, false) }

func (d Decimal) rescale(scale int, round bool) Decimal {
	drop := d.Scale() - scale
	switch {
	case drop == 0 || d.form != finite:
		return d
	case drop < 0:
		if d.large == nil && -drop <= maxSmallShift {
			if n, fits := multiplySmall(d.small, smallPowersOfTen[-drop]); fits {
				return NewDecimal(n, scale)
			}
		}
		return DecimalFromBig(new(big.Int).Mul(d.Unscaled(), PowerOfTen(-drop)), scale)
	case d.large == nil && drop <= maxSmallShift:
		unit := smallPowersOfTen[drop]
		n := d.small / unit
		if round && 2*magnitude(d.small%unit) >= uint64(unit) {
			n += int64(d.Sign())
		}
		return NewDecimal(n, scale)
	case round:
		return DecimalFromBig(roundedQuotient(d.Unscaled(), PowerOfTen(drop)), scale)
	default:
		return DecimalFromBig(new(big.Int).Quo(d.Unscaled(), PowerOfTen(drop)), scale)
	}
}

// Checked returns d, or an error when it has more digits than the numeric type allows.
func (d Decimal) Checked() (Decimal, error) {
	if d.large != nil && d.large.BitLen() > 3*MaxNumericDigits && d.IntegerDigits() > MaxNumericDigits {
		return Decimal{}, ErrNumericOverflow()
	}
	return d, nil
}

const maxSmallShift = len(smallPowersOfTen) - 1

func aligned(d, e Decimal) (Decimal, Decimal) {
	if d.scale == e.scale {
		return d, e
	}
	scale := max(d.Scale(), e.Scale())
	return d.Round(scale), e.Round(scale)
}

func magnitude(n int64) uint64 {
	if n < 0 {
		return -uint64(n)
	}
	return uint64(n)
}

func multiplySmall(a, b int64) (product int64, fits bool) {
	high, low := bits.Mul64(magnitude(a), magnitude(b))
	return a * b, high == 0 && low <= math.MaxInt64
}

// divideSmall returns a * 10^shift / b, rounded, if 128 bits are enough on the way.
func divideSmall(a, b uint64, shift int) (high, low uint64, fits bool) {
	first := max(shift-maxSmallShift, 0)
	overflow, a := bits.Mul64(a, uint64(smallPowersOfTen[first]))
	high, low = bits.Mul64(a, uint64(smallPowersOfTen[shift-first]))
	low, rest := bits.Div64(high%b, low, b)
	carry := uint64(0)
	if 2*rest >= b {
		low, carry = bits.Add64(low, 1, 0)
	}
	return high/b + carry, low, overflow == 0
}

// decimalOfWords is NewDecimal for a magnitude of 128 bits.
func decimalOfWords(high, low uint64, sign, scale int) Decimal {
	if high == 0 && low <= math.MaxInt64 {
		return NewDecimal(int64(low)*int64(sign), scale)
	}
	var bytes [16]byte
	binary.BigEndian.PutUint64(bytes[:], high)
	binary.BigEndian.PutUint64(bytes[8:], low)
	unscaled := new(big.Int).SetBytes(bytes[:])
	if sign < 0 {
		unscaled.Neg(unscaled)
	}
	return DecimalFromBig(unscaled, scale)
}

func roundedQuotient(a, b *big.Int) *big.Int {
	q, r := new(big.Int).QuoRem(a, b, new(big.Int))
	if r.Lsh(r, 1).CmpAbs(b) >= 0 {
		q.Add(q, big.NewInt(int64(a.Sign()*b.Sign())))
	}
	return q
}
