package eval

/*
#cgo LDFLAGS: -lm
#cgo noescape ridewire_libm
#cgo nocallback ridewire_libm
#include <math.h>

// square is pow(x, 2), which errs by under 0.55 of a last place. So where the product lies well within half a last place
// of the exact square, pow would give the product too.
static inline double square(double x) {
	double product = x * x;
	int sure = product > 1e-200 && product < 1e200 && product + fma(x, x, -product) * 1.125 == product;
	static double (*const volatile power)(double, double) = pow; // which the compiler may not replace by the product
	return sure ? product : power(x, 2);
}

static void ridewire_libm(int function, double *dst, const double *x, const double *y, long count) {
	static double (*const unary[])(double) = {sin, cos, tan, asin, acos, atan, log, log10, exp};
	for (long i = 0; i < count; i++) {
		dst[i] = function < 9 ? unary[function](x[i]) : function == 9 ? atan2(x[i], y[i]) : y[i] == 2 ? square(x[i]) : pow(x[i], y[i]);
	}
}
*/
import "C"

import (
	"math"
	"unsafe"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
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
	"degrees": func(dst, xs []float64) { mapFloats(dst, xs, func(x float64) float64 { return x / radiansPerDegree }) },
}

func mapFloats(dst, xs []float64, f func(float64) float64) {
	for i, x := range xs[:len(dst)] {
		dst[i] = f(x)
	}
}

const radiansPerDegree float64 = math.Pi / 180

func radians(x float64) float64 {
	if x != 0 && x*radiansPerDegree == 0 {
		return math.NaN()
	}
	return x * radiansPerDegree
}

// libmFunctions come from the C library, as PostgreSQL's do. One call computes a whole batch.
var libmFunctions = map[string]C.int{
	"sin": 0, "cos": 1, "tan": 2, "asin": 3, "acos": 4, "atan": 5, "ln": 6, "log": 7, "log10": 7, "exp": 8, "atan2": 9,
	"power": 10, "pow": 10, "^": 10,
}

func floatFunction(name string) kernel {
	exact := exactFunctions[name]
	number, inLibm := libmFunctions[name]
	if exact == nil && !inLibm {
		return nil
	}
	mayUnderflow := name == "exp" || number == libmFunctions["pow"]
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
			dst[i] = settledFloat(result, left[i], right[i], mayUnderflow)
		}
		return 0, true
	}
}

// roundingFloat returns round(x::numeric, decimals) of a float as one node with a kernel, or nil for another expression.
// The cast keeps 15 digits, which can change the rounding only of a value that is within that of a half.
func roundingFloat(e *plan.Expr) *plan.Expr {
	if !e.IsCall("round", 1) && !e.IsCall("round", 2) || e.Func.Returns != sqltype.Numeric || !e.Args[0].IsCast() || e.Args[0].Args[0].Type != sqltype.Float8 {
		return nil
	}
	decimals, isConstant := int64(0), true
	if len(e.Args) == 2 {
		decimals, isConstant = e.Args[1].Value.(int64)
	}
	if !isConstant || decimals < 0 || decimals > vector.MostScale {
		return nil
	}
	unit := float64(powersOfTen[decimals])
	kernel := func(dst []int64, args []vector.Vector) (vector.Vector, bool) {
		for i, code := range args[0].Codes {
			scaled := vector.Float(code) * unit
			nearest := math.RoundToEven(scaled)
			dst[i] = int64(nearest)
			if sure := math.Abs(scaled-nearest)+math.Abs(scaled)*2e-14 < 0.5; !sure {
				dst[i] = max(code, vector.Unknown)
			}
		}
		return vector.Vector{Codes: dst, Scale: int(decimals)}, true
	}
	return &plan.Expr{Op: plan.Call, Type: e.Type, Func: e.Func, Args: e.Args[0].Args, NewKernel: func() vector.Kernel { return kernel }}
}
