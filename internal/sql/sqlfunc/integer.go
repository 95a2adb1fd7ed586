package sqlfunc

import (
	"fmt"
	"math"

	"ridewire/internal/sql/sqltype"
)

var integerTypes = []*sqltype.Type{sqltype.Int2, sqltype.Int4, sqltype.Int8}

// An intOperation reports false when its result does not fit 64 bits.
type intOperation func(a, b int64) (int64, bool)

func init() {
	for _, left := range integerTypes {
		for _, right := range integerTypes {
			wider := left
			if right.Len > left.Len {
				wider = right
			}
			signature := fmt.Sprintf("(%s, %s) %s", left.Name, right.Name, wider.Name)
			scalar("+"+signature, checkedInt(wider, addInts))
			scalar("-"+signature, checkedInt(wider, subtractInts))
			scalar("*"+signature, checkedInt(wider, multiplyInts))
			scalar("/"+signature, nonZeroDivisor(checkedInt(wider, divideInts)))
		}
		declareIntegerFunctions(left)
		declareBitOperators(left)
	}
}

func declareIntegerFunctions(t *sqltype.Type) {
	negate := func(n int64) (int64, error) { return fitInt(t, -n, n != math.MinInt64) }
	scalar(of(t.Name, "+(T) T"), identity)
	scalar(of(t.Name, "-(T) T"), try1(negate))
	scalars(try1(func(n int64) (int64, error) {
		if n < 0 {
			return negate(n)
		}
		return n, nil
	}), of(t.Name, "abs(T) T"), of(t.Name, "@(T) T"))
	scalars(nonZeroDivisor(pure2(func(a, b int64) int64 { return a % b })), of(t.Name, "%(T, T) T"), of(t.Name, "mod(T, T) T"))
	if t != sqltype.Int2 {
		scalar(of(t.Name, "gcd(T, T) T"), checkedInt(t, gcd))
		scalar(of(t.Name, "lcm(T, T) T"), checkedInt(t, lcm))
	}
}

func declareBitOperators(t *sqltype.Type) {
	// Shifts wrap as they do in C, which widens a smallint to 32 bits first.
	countMask, unused := int64(max(t.Len, 4))*8-1, 64-8*t.Len
	scalar(of(t.Name, "&(T, T) T"), pure2(func(a, b int64) int64 { return a & b }))
	scalar(of(t.Name, "|(T, T) T"), pure2(func(a, b int64) int64 { return a | b }))
	scalar(of(t.Name, "#(T, T) T"), pure2(func(a, b int64) int64 { return a ^ b }))
	scalar(of(t.Name, "~(T) T"), pure1(func(a int64) int64 { return ^a }))
	scalar(of(t.Name, "<<(T, int4) T"), pure2(func(a, n int64) int64 { return a << (n & countMask) << unused >> unused }))
	scalar(of(t.Name, ">>(T, int4) T"), pure2(func(a, n int64) int64 { return a >> (n & countMask) }))
}

func checkedInt(t *sqltype.Type, operation intOperation) evalFunc {
	return func(_ *Call, args []value) (value, error) {
		n, ok := operation(args[0].(int64), args[1].(int64))
		return result(fitInt(t, n, ok))
	}
}

// fitInt returns n, or an error unless ok holds and the integer type can hold n.
func fitInt(t *sqltype.Type, n int64, ok bool) (int64, error) {
	if unused := 64 - 8*uint(t.Len); !ok || n<<unused>>unused != n {
		return 0, errRange(t)
	}
	return n, nil
}

func nonZeroDivisor(eval evalFunc) evalFunc {
	return func(c *Call, args []value) (value, error) {
		if args[1].(int64) == 0 {
			return nil, sqltype.ErrDivisionByZero()
		}
		return eval(c, args)
	}
}

func addInts(a, b int64) (int64, bool)      { return a + b, (a+b > a) == (b > 0) }
func subtractInts(a, b int64) (int64, bool) { return a - b, (a-b < a) == (b > 0) }
func divideInts(a, b int64) (int64, bool)   { return a / b, a != math.MinInt64 || b != -1 }

func multiplyInts(a, b int64) (int64, bool) {
	product := a * b
	if a == int64(int32(a)) && b == int64(int32(b)) || a == 0 {
		return product, true
	}
	return product, product/a == b && (a != -1 || b != math.MinInt64)
}

func gcd(a, b int64) (int64, bool) {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a), a != math.MinInt64
}

func lcm(a, b int64) (int64, bool) {
	if a == 0 || b == 0 {
		return 0, true
	}
	divisor, ok := gcd(a, b)
	multiple, fits := multiplyInts(a/divisor, b)
	return max(multiple, -multiple), ok && fits && multiple != math.MinInt64
}
