package sqlfunc

import (
	"math/big"

	"ridewire/internal/sql/sqltype"
)

var one = sqltype.DecimalFromInt(1)

func init() {
	for symbol, operation := range map[string]func(a, b decimal) decimal{"+": decimal.Add, "-": decimal.Sub, "*": decimal.Mul} {
		scalar(symbol+"(numeric, numeric) numeric", try2(func(a, b decimal) (decimal, error) { return operation(a, b).Checked() }))
	}
	for name, f := range map[string]func(a, b decimal) (decimal, error){
		"/": decimal.Div, "%": numericMod, "mod": numericMod, "div": numericDiv, "gcd": numericGCD, "lcm": numericLCM,
		"^": numericPower, "power": numericPower, "pow": numericPower, "log": numericLog,
	} {
		scalar(name+"(numeric, numeric) numeric", try2(f))
	}
	for name, f := range map[string]func(decimal) decimal{
		"-": decimal.Neg, "@": decimal.Abs, "abs": decimal.Abs, "trim_scale": decimal.Trimmed, "sign": numericSign,
		"floor": numericFloor, "ceil": numericCeiling, "ceiling": numericCeiling,
	} {
		scalar(name+"(numeric) numeric", pure1(f))
	}
	log10 := func(x decimal) (decimal, error) { return numericLog(sqltype.DecimalFromInt(10), x) }
	for name, f := range map[string]func(decimal) (decimal, error){
		"sqrt": numericSqrt, "exp": numericExp, "ln": numericLn, "log": log10, "log10": log10,
	} {
		scalar(name+"(numeric) numeric", try1(f))
	}
	scalar("+(numeric) numeric", identity)
	scalars(rescaling(decimal.Round), "round(numeric) numeric", "round(numeric, int4) numeric")
	scalars(rescaling(decimal.Truncate), "trunc(numeric) numeric", "trunc(numeric, int4) numeric")
	scalar("scale(numeric) int4", pure1(scaleOf))
	scalar("min_scale(numeric) int4", pure1(func(d decimal) value { return scaleOf(d.Trimmed()) }))
	scalar("factorial(int8) numeric", try1(factorial))
	scalar("width_bucket(numeric, numeric, numeric, int4) int4", numericBucket)
}

func rescaling(rescale func(decimal, int) decimal) evalFunc {
	return func(_ *Call, args []value) (value, error) {
		scale := min(max(optional[int64](args, 1, 0), -sqltype.MaxNumericDigits-1), sqltype.MaxNumericScale)
		return result(rescale(args[0].(decimal), int(scale)).Checked())
	}
}

func scaleOf(d decimal) value {
	if !d.IsFinite() {
		return nil
	}
	return int64(d.Scale())
}

func numericSign(d decimal) decimal {
	if d.IsNaN() {
		return d
	}
	return sqltype.DecimalFromInt(int64(d.Sign()))
}

func numericFloor(d decimal) decimal {
	whole := d.Truncate(0)
	if whole.Cmp(d) > 0 {
		return whole.Sub(one)
	}
	return whole
}

func numericCeiling(d decimal) decimal { return numericFloor(d.Neg()).Neg() }

func numericDiv(a, b decimal) (decimal, error) {
	if !a.IsFinite() || !b.IsFinite() || b.IsZero() {
		return a.Div(b)
	}
	quotient, _ := a.QuoRem(b)
	return quotient.Checked()
}

func numericMod(a, b decimal) (decimal, error) {
	switch {
	case b.IsZero() && !a.IsNaN():
		return decimal{}, sqltype.ErrDivisionByZero()
	case !a.IsFinite() || b.IsNaN():
		return sqltype.DecimalNaN(), nil
	case !b.IsFinite():
		return a, nil
	}
	_, remainder := a.QuoRem(b)
	return remainder, nil
}

func numericGCD(a, b decimal) (decimal, error) {
	if !a.IsFinite() || !b.IsFinite() {
		return sqltype.DecimalNaN(), nil
	}
	scale := max(a.Scale(), b.Scale())
	return sqltype.DecimalFromBig(new(big.Int).GCD(nil, nil, a.Round(scale).Unscaled(), b.Round(scale).Unscaled()), scale), nil
}

func numericLCM(a, b decimal) (decimal, error) {
	divisor, err := numericGCD(a, b)
	if divisor.IsNaN() || divisor.IsZero() {
		return divisor, err
	}
	return a.DivTo(divisor, 0).Mul(b).Abs().Round(divisor.Scale()).Checked()
}

func factorial(n int64) (decimal, error) {
	const largest = 32177 // the last whose factorial a numeric holds
	switch {
	case n < 0:
		return decimal{}, errRange("factorial of a negative number is")
	case n > largest:
		return decimal{}, sqltype.ErrNumericOverflow()
	default:
		return sqltype.DecimalFromBig(new(big.Int).MulRange(1, n), 0), nil
	}
}

func numericBucket(_ *Call, args []value) (value, error) {
	x, low, high := args[0].(decimal), args[1].(decimal), args[2].(decimal)
	return bucket(args, x.IsNaN() || low.IsNaN() || high.IsNaN(), low.IsFinite() && high.IsFinite(), func() int64 {
		scaled, width := x.Sub(low).Mul(sqltype.DecimalFromInt(args[3].(int64))), high.Sub(low)
		n, _ := scaled.DivTo(width, sqltype.DivisionScale(scaled, width)).Truncate(0).Int64()
		return n
	})
}
