package eval

/*
#cgo LDFLAGS: -lm
#cgo noescape ridewire_libm
#cgo nocallback ridewire_libm
#include <math.h>

static void ridewire_libm(int function, double *dst, const double *x, const double *y, long count) {
	static double (*const unary[])(double) = {sin, cos, asin, acos, atan};
	for (long i = 0; i < count; i++) {
		dst[i] = function < 5 ? unary[function](x[i]) : function == 5 ? atan2(x[i], y[i]) : pow(x[i], y[i]);
	}
}
*/
import "C"

import (
	"math"
	"unsafe"

	"ridewire/planner/internal/vector"
)

// The kernels of floats leave to the row evaluator every result that is not finite, and every zero that could be
// an underflow: those are where PostgreSQL raises errors.

func settleFloats(dst, left, right []int64) {
	left, right = left[:len(dst)], right[:len(dst)]
	for i, result := range dst {
		if a, b := left[i], right[i]; max(a, b) >= vector.Unknown {
			dst[i] = strictly(a, b)
		} else if !vector.IsFinite(result) {
			dst[i] = vector.Unknown
		}
	}
}

// markUnderflows finds the zeros whose operands are not zero.
func markUnderflows(dst, left, right []int64) {
	left, right = left[:len(dst)], right[:len(dst)]
	for i, result := range dst {
		if result<<1 == 0 && left[i]<<1 != 0 && right[i]<<1 != 0 {
			dst[i] = vector.Unknown
		}
	}
}

// floats views codes as the floats whose bits they are.
func floats(codes []int64) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(codes))), len(codes))
}

func floatOperator(symbol byte) kernel {
	return func(dst []int64, args []vector.Vector) (int, bool) {
		results, left, right := floats(dst), floats(args[0].Codes)[:len(dst)], floats(args[1].Codes)[:len(dst)]
		switch symbol {
		case '+':
			for i, a := range left {
				results[i] = a + right[i]
			}
		case '-':
			for i, a := range left {
				results[i] = a - right[i]
			}
		case '*':
			for i, a := range left {
				results[i] = a * right[i]
			}
		default:
			for i, a := range left {
				results[i] = a / right[i]
			}
		}
		if symbol == '*' || symbol == '/' {
			markUnderflows(dst, args[0].Codes, args[1].Codes)
		}
		settleFloats(dst, args[0].Codes, args[1].Codes)
		return 0, true
	}
}

// exactFunctions are the same in Go as in C, as IEEE 754 fixes their results.
var exactFunctions = map[string]func(float64) float64{
	"-": func(x float64) float64 { return -x }, "abs": math.Abs, "sqrt": math.Sqrt, "floor": math.Floor, "ceil": math.Ceil,
	"ceiling": math.Ceil, "round": math.RoundToEven, "trunc": math.Trunc,
	"radians": func(x float64) float64 {
		const radiansPerDegree float64 = math.Pi / 180
		if x != 0 && x*radiansPerDegree == 0 {
			return math.NaN()
		}
		return x * radiansPerDegree
	},
}

// libmFunctions come from the C library, as PostgreSQL's do. One call computes a whole batch.
var libmFunctions = map[string]C.int{"sin": 0, "cos": 1, "asin": 2, "acos": 3, "atan": 4, "atan2": 5, "power": 6, "pow": 6, "^": 6}

func floatFunction(name string) kernel {
	exact := exactFunctions[name]
	number, inLibm := libmFunctions[name]
	if exact == nil && !inLibm {
		return nil
	}
	return func(dst []int64, args []vector.Vector) (int, bool) {
		left, right := args[0].Codes, args[len(args)-1].Codes
		if inLibm {
			pointer := func(codes []int64) *C.double { return (*C.double)(unsafe.Pointer(unsafe.SliceData(codes))) }
			C.ridewire_libm(number, pointer(dst), pointer(left), pointer(right), C.long(len(dst)))
			markUnderflows(dst, left, right)
		} else {
			for i, x := range floats(left) {
				dst[i] = vector.FloatCode(exact(x))
			}
		}
		settleFloats(dst, left, right)
		return 0, true
	}
}
