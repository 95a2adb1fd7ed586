package sqlfunc

import (
	"cmp"
	"math"
	"math/rand/v2"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

const radiansPerDegree float64 = math.Pi / 180

func init() {
	for _, signature := range []string{"(float4, float4) float4", "(float4, float8) float8", "(float8, float4) float8", "(float8, float8) float8"} {
		for symbol, operation := range map[string]func(a, b float64) (float64, error){
			"+": addFloats, "-": subtractFloats, "*": multiplyFloats, "/": divideFloats,
		} {
			if f := scalar(symbol+signature, try2(operation)); f.Returns == sqltype.Float4 {
				f.Eval = then(f.Eval, try1(toFloat4))
			}
		}
	}
	for _, t := range []string{"float4", "float8"} {
		scalar(of(t, "+(T) T"), identity)
		scalar(of(t, "-(T) T"), pure1(func(x float64) float64 { return -x }))
		scalars(pure1(math.Abs), of(t, "abs(T) T"), of(t, "@(T) T"))
	}
	for name, f := range map[string]func(float64) float64{
		"ceil": math.Ceil, "ceiling": math.Ceil, "floor": math.Floor, "round": math.RoundToEven, "trunc": math.Trunc,
		"cbrt": cbrt, "||/": cbrt, "atan": atan, "sinh": sinh, "cosh": cosh, "tanh": tanh, "asinh": asinh,
		"sign":  floatSign,
		"atand": func(x float64) float64 { return atan(x) / atan(1) * 45 },
	} {
		scalar(name+"(float8) float8", pure1(f))
	}
	for name, f := range map[string]func(float64) (float64, error){
		"sqrt": floatSqrt, "|/": floatSqrt, "exp": floatExp, "ln": logarithm(ln), "log": logarithm(log10), "log10": logarithm(log10),
		"degrees": func(x float64) (float64, error) { return divideFloats(x, radiansPerDegree) },
		"radians": func(x float64) (float64, error) { return multiplyFloats(x, radiansPerDegree) },
		"sin":     partial(sin), "cos": partial(cos), "tan": partial(tan), "asin": partial(asin), "acos": partial(acos),
		"cot":   partial(func(x float64) float64 { return 1 / tan(x) }),
		"acosh": partial(acosh), "atanh": partial(atanh),
		"sind": partial(sinDegrees), "cosd": partial(cosDegrees), "asind": partial(asinDegrees), "acosd": partial(acosDegrees),
		"tand": partial(func(x float64) float64 { return withoutMinusZero(sinDegrees(x) / cosDegrees(x)) }),
		"cotd": partial(func(x float64) float64 { return withoutMinusZero(cosDegrees(x) / sinDegrees(x)) }),
	} {
		scalar(name+"(float8) float8", try1(f))
	}
	scalars(try2(floatPower), "^(float8, float8) float8", "power(float8, float8) float8", "pow(float8, float8) float8")
	scalar("atan2(float8, float8) float8", pure2(atan2))
	scalar("atan2d(float8, float8) float8", pure2(func(y, x float64) float64 { return atan2(y, x) / atan(1) * 45 }))
	scalar("pi() float8", func(*Call, []value) (value, error) { return math.Pi, nil })
	scalar("random() float8", func(*Call, []value) (value, error) { return rand.Float64(), nil }).volatile()
	scalar("width_bucket(float8, float8, float8, int4) int4", floatBucket)
}

// then applies a function of one argument to another's result, unless that is NULL.
func then(first, second evalFunc) evalFunc {
	return func(c *Call, args []value) (value, error) {
		v, err := first(c, args)
		if err != nil || v == nil {
			return nil, err
		}
		return second(c, []value{v})
	}
}

func boolInt(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

func isInf(x float64) bool    { return math.IsInf(x, 0) }
func isFinite(x float64) bool { return !isInf(x) && !math.IsNaN(x) }

func floatSign(x float64) float64 { return float64(boolInt(x > 0) - boolInt(x < 0)) }

// checkFloat refuses a result that became infinite or zero only for want of range.
func checkFloat(x float64, mayBeInfinite, mayBeZero bool) (float64, error) {
	switch {
	case isInf(x) && !mayBeInfinite:
		return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: overflow")
	case x == 0 && !mayBeZero:
		return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: underflow")
	default:
		return x, nil
	}
}

func toFloat4(x float64) (float64, error) { return checkFloat(float64(float32(x)), isInf(x), x == 0) }

func addFloats(a, b float64) (float64, error)      { return checkFloat(a+b, isInf(a) || isInf(b), true) }
func subtractFloats(a, b float64) (float64, error) { return addFloats(a, -b) }

func multiplyFloats(a, b float64) (float64, error) {
	return checkFloat(a*b, isInf(a) || isInf(b), a == 0 || b == 0)
}

func divideFloats(a, b float64) (float64, error) {
	if b == 0 && !math.IsNaN(a) {
		return 0, sqltype.ErrDivisionByZero()
	}
	return checkFloat(a/b, isInf(a), a == 0 || isInf(b))
}

func errNegativeRoot() error {
	return sqlerr.New(sqlerr.InvalidArgumentForPower, "cannot take square root of a negative number")
}

func floatSqrt(x float64) (float64, error) {
	if x < 0 {
		return 0, errNegativeRoot()
	}
	return math.Sqrt(x), nil
}

func floatExp(x float64) (float64, error) { return checkFloat(exp(x), isInf(x), isInf(x)) }

func checkLogarithm(sign int) error {
	switch {
	case sign == 0:
		return sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of zero")
	case sign < 0:
		return sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of a negative number")
	default:
		return nil
	}
}

func logarithm(log func(float64) float64) func(float64) (float64, error) {
	return func(x float64) (float64, error) { return log(x), checkLogarithm(sqltype.Compare(x, 0.0)) }
}

func checkPower(baseSign, exponentSign int, wholeExponent bool) error {
	switch {
	case baseSign == 0 && exponentSign < 0:
		return sqlerr.New(sqlerr.InvalidArgumentForPower, "zero raised to a negative power is undefined")
	case baseSign < 0 && !wholeExponent:
		return sqlerr.New(sqlerr.InvalidArgumentForPower, "a negative number raised to a non-integer power yields a complex result")
	default:
		return nil
	}
}

func floatPower(x, y float64) (float64, error) {
	if math.IsNaN(x) || math.IsNaN(y) {
		return pow(x, y), nil
	}
	if err := checkPower(cmp.Compare(x, 0), cmp.Compare(y, 0), math.Floor(y) == y); err != nil {
		return 0, err
	}
	infinite := isInf(x) || isInf(y)
	return checkFloat(pow(x, y), infinite, infinite || x == 0)
}

// partial makes an error of an argument for which a function is not defined.
func partial(f func(float64) float64) func(float64) (float64, error) {
	return func(x float64) (float64, error) {
		y := f(x)
		if math.IsNaN(y) && !math.IsNaN(x) {
			return 0, errRange("input is")
		}
		return y, nil
	}
}

// The functions of degrees are scaled so that they are exact at 30, 45, 60 and 90.

func sinTo30(x float64) float64 { return sin(x*radiansPerDegree) / sin(30*radiansPerDegree) / 2 }

func cosTo60(x float64) float64 {
	return 1 - (1-cos(x*radiansPerDegree))/(1-cos(60*radiansPerDegree))/2
}

// firstQuadrant reduces an angle to 0..90, with the signs of its sine and cosine.
func firstQuadrant(x float64) (angle, sinSign, cosSign float64) {
	angle, sinSign, cosSign = math.Mod(x, 360), 1, 1
	if angle < 0 {
		angle, sinSign = -angle, -sinSign
	}
	if angle > 180 {
		angle, sinSign = 360-angle, -sinSign
	}
	if angle > 90 {
		angle, cosSign = 180-angle, -1
	}
	return angle, sinSign, cosSign
}

func sinDegrees(x float64) float64 {
	angle, sign, _ := firstQuadrant(x)
	if angle <= 30 {
		return sign * sinTo30(angle)
	}
	return sign * cosTo60(90-angle)
}

func cosDegrees(x float64) float64 {
	angle, _, sign := firstQuadrant(x)
	if angle <= 60 {
		return sign * cosTo60(angle)
	}
	return sign * sinTo30(90-angle)
}

func asinDegrees(x float64) float64 {
	if math.Abs(x) <= 0.5 {
		return asin(x) / asin(0.5) * 30
	}
	return math.Copysign(90-acos(math.Abs(x))/acos(0.5)*60, x)
}

func acosDegrees(x float64) float64 {
	if x > 0.5 {
		return acos(x) / acos(0.5) * 60
	}
	return 90 - asinDegrees(x)
}

func withoutMinusZero(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}

// bucket is width_bucket for either kind of number. inside gives the bucket, from 0, of a value between the bounds.
func bucket(args []value, anyNaN, finiteBounds bool, inside func() int64) (value, error) {
	count, direction := args[3].(int64), sqltype.Compare(args[2], args[1])
	var fault string
	switch {
	case count <= 0:
		fault = "count must be greater than zero"
	case anyNaN:
		fault = "operand, lower bound, and upper bound cannot be NaN"
	case !finiteBounds:
		fault = "lower and upper bounds must be finite"
	case direction == 0:
		fault = "lower bound cannot equal upper bound"
	case sqltype.Compare(args[0], args[1]) == -direction:
		return int64(0), nil
	case sqltype.Compare(args[0], args[2]) != -direction:
		return result(fitInt(sqltype.Int4, count+1, true))
	default:
		return inside() + 1, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidArgumentForWidthBucket, "%s", fault)
}

func floatBucket(_ *Call, args []value) (value, error) {
	x, low, high := args[0].(float64), args[1].(float64), args[2].(float64)
	anyNaN := math.IsNaN(x) || math.IsNaN(low) || math.IsNaN(high)
	return bucket(args, anyNaN, isFinite(low) && isFinite(high), func() int64 {
		count := float64(args[3].(int64))
		place := count * (x - low) / (high - low)
		if !isFinite(place) || isInf(high-low) {
			place = count * ((x/2 - low/2) / (high/2 - low/2))
		}
		return int64(place+1) - 1
	})
}
