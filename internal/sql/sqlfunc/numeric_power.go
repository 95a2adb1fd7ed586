package sqlfunc

import (
	"math"
	"math/big"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// Roots, powers and logarithms of numerics. Each picks its scale as PostgreSQL 15 does, from an estimate of the
// result's size, and then computes in binary floating point with digits to spare.

const (
	// maxExponent is where exp overflows, or gives zero.
	maxExponent = 6000
	// maxWorkingDigits bounds the time that a logarithm takes.
	maxWorkingDigits = 5000
)

func resultScale(integerDigits int, inputs ...decimal) int {
	scale := max(sqltype.ResultDigits-integerDigits, 0)
	for _, input := range inputs {
		scale = max(scale, input.Scale())
	}
	return min(scale, sqltype.MaxResultScale)
}

func numericSqrt(x decimal) (decimal, error) {
	switch {
	case x.Sign() < 0:
		return decimal{}, errNegativeRoot()
	case !x.IsFinite():
		return x, nil
	}
	weight, _ := x.LeadingGroup()
	return sqrtTo(x, resultScale(2*weight+1, x)), nil
}

func sqrtTo(x decimal, scale int) decimal {
	root := new(big.Int).Sqrt(x.Truncate(2 * (scale + 1)).Unscaled())
	return sqltype.DecimalFromBig(root, scale+1).Round(scale)
}

func numericExp(x decimal) (decimal, error) {
	switch {
	case !x.IsFinite() && x.Sign() < 0:
		return decimal{}, nil
	case !x.IsFinite():
		return x, nil
	case x.Float64() >= maxExponent:
		return decimal{}, sqltype.ErrNumericOverflow()
	case x.Float64() <= -maxExponent:
		return sqltype.NewDecimal(0, sqltype.MaxResultScale), nil
	}
	digits := int(x.Float64() * math.Log10E)
	scale := resultScale(digits, x)
	return toDecimal(bigExp(toBigFloat(x, digits+scale)), scale), nil
}

func numericLn(x decimal) (decimal, error) {
	if err := checkLogarithm(x.Sign()); err != nil || !x.IsFinite() {
		return x, err
	}
	scale := resultScale(lnDigits(x), x)
	return toDecimal(bigLn(toBigFloat(x, scale)), scale), nil
}

func numericLog(base, x decimal) (decimal, error) {
	if base.IsNaN() || x.IsNaN() {
		return sqltype.DecimalNaN(), nil
	}
	if err := checkLogarithm(min(base.Sign(), x.Sign())); err != nil {
		return decimal{}, err
	}
	switch {
	case !base.IsFinite():
		return x.Div(base)
	case !x.IsFinite():
		return x, nil
	case base.Cmp(one) == 0:
		return decimal{}, sqltype.ErrDivisionByZero()
	}
	scale := resultScale(lnDigits(x)-lnDigits(base), base, x)
	digits := scale + 2*max(-lnDigits(base), 0)
	if digits > maxWorkingDigits {
		return decimal{}, errTooPrecise()
	}
	quotient := bigLn(toBigFloat(x, digits))
	return toDecimal(quotient.Quo(quotient, bigLn(toBigFloat(base, digits))), scale), nil
}

func errTooPrecise() error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "result needs more than %d digits of working precision", maxWorkingDigits)
}

// lnDigits estimates the place of the first digit of ln(x).
func lnDigits(x decimal) int {
	switch distance := x.Sub(one).Abs(); {
	case distance.IsZero():
		return 0
	case distance.Cmp(sqltype.NewDecimal(1, 1)) <= 0:
		return distance.IntegerDigits() - 1
	default:
		return int(math.Log10(math.Abs(roughLn(x))))
	}
}

func roughLn(x decimal) float64 {
	mantissa := new(big.Float)
	exponent := toBigFloat(x, 0).MantExp(mantissa)
	f, _ := mantissa.Float64()
	return math.Log(f) + float64(exponent)*math.Ln2
}

func numericPower(base, exponent decimal) (decimal, error) {
	if !base.IsNaN() && !exponent.IsNaN() {
		if err := checkPower(base.Sign(), exponent.Sign(), exponent.IsInteger() || !exponent.IsFinite()); err != nil {
			return decimal{}, err
		}
	}
	if !base.IsFinite() || !exponent.IsFinite() {
		return sqltype.DecimalFromFloat(pow(base.Float64(), exponent.Float64()), 1), nil
	}
	n, fits := exponent.Int64()
	var power decimal
	var err error
	switch {
	case fits && n == int64(int32(n)) && exponent.IsInteger():
		power, err = wholePower(base.Abs(), n)
	case base.IsZero():
		power = sqltype.NewDecimal(0, sqltype.ResultDigits)
	default:
		power, err = realPower(base.Abs(), exponent)
	}
	if _, odd := exponent.QuoRem(sqltype.DecimalFromInt(2)); base.Sign() < 0 && !odd.IsZero() {
		power = power.Neg()
	}
	return power, err
}

func wholePower(base decimal, n int64) (decimal, error) {
	const exactBits = 1 << 16
	scale, count := resultScale(0, base), max(n, -n)
	if count*int64(base.Unscaled().BitLen()+4*base.Scale()) <= exactBits {
		power := sqltype.DecimalFromBig(new(big.Int).Exp(base.Unscaled(), big.NewInt(count), nil), base.Scale()*int(count))
		if n < 0 {
			return one.DivTo(power, scale), nil
		}
		return power.Round(scale), nil
	}
	digits := float64(n) * roughLn(base) * math.Log10E
	switch {
	case digits > sqltype.MaxNumericDigits:
		return decimal{}, sqltype.ErrNumericOverflow()
	case digits < -sqltype.MaxResultScale-2:
		return sqltype.NewDecimal(0, scale), nil
	}
	square := toBigFloat(base, int(digits)+scale)
	power := big.NewFloat(1).SetPrec(square.Prec())
	for ; count > 0; count >>= 1 {
		if count&1 == 1 {
			power.Mul(power, square)
		}
		square.Mul(square, square)
	}
	if n < 0 {
		power.Quo(big.NewFloat(1), power)
	}
	return toDecimal(power, scale).Checked()
}

func realPower(base, exponent decimal) (decimal, error) {
	nearOne := max(-lnDigits(base), 0)
	if nearOne > maxWorkingDigits/2 {
		return decimal{}, errTooPrecise()
	}
	ln := func(digits int) *big.Float { return bigLn(toBigFloat(base, max(digits, 0)+nearOne)) }
	// The estimate is rounded as PostgreSQL's is, which decides the scale when the result is a power of ten.
	roughScale := max(8-lnDigits(base), 0)
	estimate := toDecimal(ln(roughScale), roughScale).Mul(exponent).Round(roughScale).Float64()
	switch {
	case estimate >= maxExponent:
		return decimal{}, sqltype.ErrNumericOverflow()
	case estimate <= -maxExponent:
		return sqltype.NewDecimal(0, sqltype.MaxResultScale), nil
	}
	digits := int(estimate * math.Log10E)
	scale := resultScale(digits, base, exponent)
	product := ln(digits + scale)
	return toDecimal(bigExp(product.Mul(product, toBigFloat(exponent, digits+scale))), scale), nil
}

// toBigFloat returns x with a precision well above so many decimal digits.
func toBigFloat(x decimal, digits int) *big.Float {
	f := new(big.Float).SetPrec(uint(max(digits, 0))*10/3 + 160).SetInt(x.Unscaled())
	return f.Quo(f, new(big.Float).SetInt(sqltype.PowerOfTen(x.Scale())))
}

func toDecimal(f *big.Float, scale int) decimal {
	const guard = 12 // digits rounded off first, so that an exact half computed a hair low still rounds up
	n, _ := f.Mul(f, new(big.Float).SetInt(sqltype.PowerOfTen(scale+guard+1))).Int(nil)
	return sqltype.DecimalFromBig(n, scale+guard+1).Round(scale + guard).Round(scale)
}

// bigExp sums the series for x / 2^k, which is small, and squares the result k times.
func bigExp(x *big.Float) *big.Float {
	halvings := max(x.MantExp(nil)+12, 0)
	small := new(big.Float).SetMantExp(x, -halvings)
	sum, term := big.NewFloat(1).SetPrec(x.Prec()), big.NewFloat(1).SetPrec(x.Prec())
	for k := 1.0; term.Sign() != 0 && term.MantExp(nil) > -int(x.Prec()); k++ {
		sum.Add(sum, term.Quo(term.Mul(term, small), big.NewFloat(k)))
	}
	for range halvings {
		sum.Mul(sum, sum)
	}
	return sum
}

// bigLn refines a float64's guess by Halley's method, which triples the correct digits at each step.
func bigLn(x *big.Float) *big.Float {
	mantissa := new(big.Float)
	exponent := x.MantExp(mantissa)
	f, _ := mantissa.Float64()
	y := big.NewFloat(math.Log(f) + float64(exponent)*math.Ln2).SetPrec(x.Prec())
	for correct := uint(30); correct < x.Prec(); correct *= 3 {
		power := bigExp(y)
		step := new(big.Float).Sub(x, power)
		step.Quo(step, power.Add(power, x))
		y.Add(y, step.Add(step, step))
	}
	return y
}
