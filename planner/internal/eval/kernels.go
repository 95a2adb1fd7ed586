package eval

import (
	"slices"

	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A kernel is a vector.Kernel whose result is native, so it returns only the scale of what it wrote. Most decline a
// batch in which an operand has a dictionary.
type kernel func(dst []int64, args []vector.Vector) (scale int, done bool)

// HasKernel reports whether an expression's top node can be computed for a batch without making its values.
func HasKernel(e *plan.Expr) bool { return e.Relabels() || kernelOf(e) != nil }

// kernelOf returns nil for a node that has none.
func kernelOf(e *plan.Expr) vector.Kernel {
	switch {
	case e.NewKernel != nil:
		return e.NewKernel()
	case e.Op == plan.Case || e.Op == plan.Coalesce:
		return choiceKernel(e)
	case e.Op == plan.Call && (e.Func == sqlfunc.Lookup("least")[0] || e.Func == sqlfunc.Lookup("greatest")[0]):
		return extremeKernel(e.Func.Name == "greatest", e.Type.Kind == sqltype.FloatKind)
	}
	native := nativeKernel(e)
	if native == nil {
		return nil
	}
	return func(dst []int64, args []vector.Vector) (vector.Vector, bool) {
		scale, done := native(dst, args)
		return vector.Vector{Codes: dst, Scale: scale}, done
	}
}

func nativeKernel(e *plan.Expr) kernel {
	switch e.Op {
	case plan.Call:
		if epoch := epochKernel(e); epoch != nil {
			return epoch
		}
		return onNatives(callKernel(e))
	case plan.Compare:
		return compareKernel(e.Comparison, e.Args[0].Type)
	case plan.And, plan.Or:
		return connectiveKernel(vector.BoolCode(e.Op == plan.Or))
	case plan.Not:
		return integerFunction(1, func(truth int64) int64 { return truth ^ 1 })
	case plan.IsNull:
		return isNullKernel
	default:
		return nil
	}
}

func hasDictionary(v vector.Vector) bool { return v.Dictionary != nil }

func onNatives(k kernel) kernel {
	if k == nil {
		return nil
	}
	return func(dst []int64, args []vector.Vector) (int, bool) {
		if slices.ContainsFunc(args, hasDictionary) {
			return 0, false
		}
		return k(dst, args)
	}
}

// strictly returns the code of a strict function of two operands, at least one of which is Null or Unknown.
// An Unknown one may be an error, which NULL does not hide.
func strictly(a, b int64) int64 {
	if a == vector.Unknown || b == vector.Unknown {
		return vector.Unknown
	}
	return vector.Null
}

func isNullKernel(dst []int64, args []vector.Vector) (int, bool) {
	for i, code := range args[0].Codes {
		dst[i] = vector.BoolCode(code == vector.Null)
		if code == vector.Unknown {
			dst[i] = code
		}
	}
	return 0, true
}

// connectiveKernel is OR when 1 is decisive, and AND when 0 is. Operands count from left to right.
func connectiveKernel(decisive int64) kernel {
	return func(dst []int64, args []vector.Vector) (int, bool) {
		vector.Fill(&dst, len(dst), decisive^1)
		for _, arg := range args {
			for i, code := range arg.Codes {
				soFar := dst[i]
				if code == decisive^1 {
					code = soFar
				}
				if soFar == decisive || soFar == vector.Unknown {
					code = soFar
				}
				dst[i] = code
			}
		}
		return 0, true
	}
}

// choiceKernel is CASE or COALESCE, for results of one dictionary or native at one scale. It goes from the last to the
// first, so that the first to apply is written last.
func choiceKernel(e *plan.Expr) vector.Kernel {
	last := len(e.Args) - 1
	return func(dst []int64, args []vector.Vector) (result vector.Vector, done bool) {
		for i, arg := range e.Args {
			if e.Op == plan.Case && i%2 == 0 && i < last || arg.Op == plan.Const && arg.Value == nil {
				continue
			}
			if result.Codes != nil && (args[i].Scale != result.Scale || args[i].Dictionary != result.Dictionary) {
				return result, false
			}
			result = args[i]
		}
		result.Codes = dst
		copy(dst, args[last].Codes)
		for i := last - 1; i >= 0; i-- {
			switch {
			case e.Op == plan.Coalesce:
				overwriteUnlessNull(dst, args[i].Codes)
			case i%2 == 0:
				overwriteWhere(dst, args[i+1].Codes, args[i].Codes)
			}
		}
		return result, true
	}
}

func overwriteUnlessNull(dst, codes []int64) {
	for i, code := range codes {
		if code == vector.Null {
			code = dst[i]
		}
		dst[i] = code
	}
}

func overwriteWhere(dst, codes, conditions []int64) {
	for i, condition := range conditions {
		code, taken := dst[i], codes[i]
		if condition == 1 {
			code = taken
		}
		if condition == vector.Unknown {
			code = condition
		}
		dst[i] = code
	}
}

// extremeKernel is LEAST or GREATEST, for floats and operands whose codes order as their values do. Both pass over NULL,
// and keep the first of equals.
func extremeKernel(greatest, isFloat bool) vector.Kernel {
	return func(dst []int64, args []vector.Vector) (vector.Vector, bool) {
		result := args[0]
		differs := func(v vector.Vector) bool { return v.Dictionary != result.Dictionary || v.Scale != result.Scale }
		if slices.ContainsFunc(args, differs) || result.Dictionary != nil && !result.Dictionary.Sorted {
			return result, false
		}
		copy(dst, result.Codes)
		for _, arg := range args[1:] {
			for i, code := range arg.Codes {
				lesser, greater := min(dst[i], code), max(dst[i], code)
				if a, b := vector.Float(dst[i]), vector.Float(code); isFloat && greater < vector.Unknown {
					lesser, greater = dst[i], dst[i]
					if b < a {
						lesser = code
					} else if b > a {
						greater = code
					}
				}
				dst[i] = lesser
				if greater == vector.Unknown || greatest && greater != vector.Null {
					dst[i] = greater
				}
			}
		}
		result.Codes = dst
		return result, true
	}
}
