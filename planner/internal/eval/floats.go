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
//
// Null and Unknown are NaNs, and so is the result of arithmetic on one. So a single test of the result finds every row
// that needs a closer look.

// isOrdinary reports whether the bits of a float are finite and not zero.
func isOrdinary(code int64) bool { return uint64(code)<<1-1 < 0x7ff<<53-1 }

// settledFloat returns the code for a result of two operands.
func settledFloat(result, a, b int64, mayUnderflow bool) int64 {
	switch {
	case max(a, b) >= vector.Unknown:
		return strictly(a, b)
	case !vector.IsFinite(result), mayUnderflow && result<<1 == 0 && a<<1 != 0 && b<<1 != 0:
		return vector.Unknown
	default:
		return result
	}
}

func settleFloats(dst, left, right []int64, mayUnderflow bool) {
	left, right = left[:len(dst)], right[:len(dst)]
	for i, result := range dst {
		if !isOrdinary(result) {
			dst[i] = settledFloat(result, left[i], right[i], mayUnderflow)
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
		settleFloats(dst, args[0].Codes, args[1].Codes, symbol == '*' || symbol == '/')
		return 0, true
	}
}

// exactFunctions are the same in Go as in C, as IEEE 754 fixes their results. Each has a loop of its own, in which the
// function is one instruction.
var exactFunctions = map[string]func(dst, xs []float64){
	"-":       func(dst, xs []float64) { mapFloats(dst, xs, func(x float64) float64 { return -x }) },
	"abs":     func(dst, xs []float64) { mapFloats(dst, xs, math.Abs) },
	"sqrt":    func(dst, xs []float64) { mapFloats(dst, xs, math.Sqrt) },
	"floor":   func(dst, xs []float64) { mapFloats(dst, xs, math.Floor) },
	"ceil":    func(dst, xs []float64) { mapFloats(dst, xs, math.Ceil) },
	"ceiling": func(dst, xs []float64) { mapFloats(dst, xs, math.Ceil) },
	"round":   func(dst, xs []float64) { mapFloats(dst, xs, math.RoundToEven) },
	"trunc":   func(dst, xs []float64) { mapFloats(dst, xs, math.Trunc) },
	"radians": func(dst, xs []float64) { mapFloats(dst, xs, radians) },
}

func mapFloats(dst, xs []float64, f func(float64) float64) {
	for i, x := range xs[:len(dst)] {
		dst[i] = f(x)
	}
}

func radians(x float64) float64 {
	const radiansPerDegree float64 = math.Pi / 180
	if x != 0 && x*radiansPerDegree == 0 {
		return math.NaN()
	}
	return x * radiansPerDegree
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
		if !inLibm {
			exact(floats(dst), floats(left))
			settleFloats(dst, left, right, false)
			return 0, true
		}
		pointer := func(codes []int64) *C.double { return (*C.double)(unsafe.Pointer(unsafe.SliceData(codes))) }
		C.ridewire_libm(number, pointer(dst), pointer(left), pointer(right), C.long(len(dst)))
		for i, result := range dst { // a power of NaN may be 1
			dst[i] = settledFloat(result, left[i], right[i], true)
		}
		return 0, true
	}
}
