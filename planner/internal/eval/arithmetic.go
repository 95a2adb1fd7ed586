package eval

import (
	"math"
	"math/bits"
	"slices"
	"strings"

	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// The kernels of calls. Each loop computes every row blindly, and a second pass settles the rows that had no
// operands or whose result is out of range. The ranges are narrower than the types', and only ever err that way.

const (
	mostDays   = 2_000_000
	mostMicros = mostDays * sqltype.Day
	// mostExact bounds the integers that a float holds exactly.
	mostExact = 1 << 53
)

// mostOf bounds the native results of a type.
func mostOf(t *sqltype.Type) int64 {
	switch t {
	case sqltype.Int2:
		return math.MaxInt16
	case sqltype.Int4:
		return math.MaxInt32
	case sqltype.Date:
		return mostDays
	case sqltype.Timestamp:
		return mostMicros
	default:
		return vector.MostNative
	}
}

func callKernel(e *plan.Expr) kernel {
	if e.IsCast() {
		return castKernel(e.Args[0].Type, e.Type)
	}
	// The planner makes functions of its own, whose names are only for EXPLAIN.
	if !slices.Contains(sqlfunc.Operators(e.Func.Name), e.Func) && !slices.Contains(sqlfunc.Lookup(e.Func.Name), e.Func) {
		return nil
	}
	var names []string
	for _, arg := range e.Args {
		name := arg.Type.Name
		if plan.IsInteger(arg.Type) {
			name = "int"
		}
		names = append(names, name)
	}
	switch name, most := e.Func.Name, mostOf(e.Type); name + "(" + strings.Join(names, ",") + ")" {
	case "+(int,int)", "+(numeric,numeric)", "+(date,int)", "+(timestamp,interval)":
		return adding(1, most)
	case "-(int,int)", "-(numeric,numeric)", "-(date,int)", "-(timestamp,interval)", "-(date,date)",
		"-(timestamp,timestamp)", "-(timestamptz,timestamptz)":
		return adding(-1, most)
	case "*(int,int)", "*(numeric,numeric)":
		return multiplying(most)
	case "/(int,int)", "%(int,int)", "mod(int,int)":
		return dividing(name != "/", most)
	case "-(int)", "-(numeric)":
		return integerFunction(most, func(n int64) int64 { return -n })
	case "abs(int)", "abs(numeric)":
		return integerFunction(most, func(n int64) int64 { return max(n, -n) })
	case "+(float8,float8)", "-(float8,float8)", "*(float8,float8)", "/(float8,float8)":
		return floatOperator(name[0])
	case name + "(float8)", name + "(float8,float8)":
		return floatFunction(name)
	default:
		return nil
	}
}

// epochKernel returns the kernel of extract(epoch FROM ...) or its date_part, or nil for another node.
func epochKernel(e *plan.Expr) kernel {
	if !e.IsEpoch() || !slices.Contains([]*sqltype.Type{sqltype.Interval, sqltype.Timestamp, sqltype.TimestampTZ}, e.Args[1].Type) {
		return nil
	}
	const microsScale = 6
	convert, asNumeric := castKernel(sqltype.Numeric, e.Type), make([]vector.Vector, 1)
	return func(dst []int64, args []vector.Vector) (int, bool) {
		if args[1].Dictionary != nil {
			return 0, false
		}
		asNumeric[0] = vector.Vector{Codes: args[1].Codes, Scale: microsScale}
		return convert(dst, asNumeric)
	}
}

func settle(dst, left, right []int64, most int64) {
	left, right = left[:len(dst)], right[:len(dst)]
	for i, result := range dst {
		if a, b := left[i], right[i]; max(a, b) >= vector.Unknown {
			dst[i] = strictly(a, b)
		} else if !vector.Within(result, most) {
			dst[i] = vector.Unknown
		}
	}
}

// integerFunction keeps its operand's scale.
func integerFunction(most int64, f func(int64) int64) kernel {
	return func(dst []int64, args []vector.Vector) (int, bool) {
		for i, code := range args[0].Codes {
			dst[i] = f(code)
		}
		settle(dst, args[0].Codes, args[0].Codes, most)
		return args[0].Scale, true
	}
}

var powersOfTen = func() (powers [vector.MostScale + 1]int64) {
	for i := range powers {
		powers[i] = sqltype.PowerOfTen(i).Int64()
	}
	return powers
}()

// An aligner brings two operands to one scale.
type aligner struct{ buffer []int64 }

func (a *aligner) align(args []vector.Vector) (left, right []int64, scale int) {
	codes, scale := [2][]int64{args[0].Codes, args[1].Codes}, max(args[0].Scale, args[1].Scale)
	for side, arg := range args {
		if arg.Scale == scale {
			continue
		}
		factor := powersOfTen[scale-arg.Scale]
		most := vector.MostNative / factor
		codes[side] = vector.Resize(&a.buffer, len(arg.Codes))
		for i, code := range arg.Codes {
			a.buffer[i] = code * factor
			if !vector.Within(code, most) {
				a.buffer[i] = max(code, vector.Unknown)
			}
		}
	}
	return codes[0], codes[1], scale
}

func adding(sign, most int64) kernel {
	var aligner aligner
	return func(dst []int64, args []vector.Vector) (int, bool) {
		left, right, scale := aligner.align(args)
		left, right = left[:len(dst)], right[:len(dst)]
		for i, a := range left {
			b := right[i]
			result := a + sign*b
			if max(a, b) >= vector.Unknown {
				result = strictly(a, b)
			} else if !vector.Within(result, most) {
				result = vector.Unknown
			}
			dst[i] = result
		}
		return scale, true
	}
}

func multiplying(most int64) kernel {
	return func(dst []int64, args []vector.Vector) (int, bool) {
		left, right, scale := args[0].Codes[:len(dst)], args[1].Codes[:len(dst)], args[0].Scale+args[1].Scale
		if scale > vector.MostScale {
			return 0, false
		}
		for i, a := range left {
			b := right[i]
			dst[i] = a * b
			if high, low := bits.Mul64(uint64(max(a, -a)), uint64(max(b, -b))); high|low>>62 != 0 {
				dst[i] = vector.Unknown
			}
		}
		settle(dst, left, right, most)
		return scale, true
	}
}

func dividing(remainder bool, most int64) kernel {
	return func(dst []int64, args []vector.Vector) (int, bool) {
		left, right := args[0].Codes[:len(dst)], args[1].Codes[:len(dst)]
		for i, a := range left {
			switch b := right[i]; {
			case b == 0:
				dst[i] = vector.Unknown
			case remainder:
				dst[i] = a % b
			default:
				dst[i] = a / b
			}
		}
		settle(dst, left, right, most)
		return 0, true
	}
}

func castKernel(from, to *sqltype.Type) kernel {
	switch {
	case (plan.IsInteger(from) || from == sqltype.Numeric) && to == sqltype.Numeric, plan.IsInteger(from) && plan.IsInteger(to):
		return func(dst []int64, args []vector.Vector) (int, bool) {
			copy(dst, args[0].Codes)
			settle(dst, dst, dst, mostOf(to))
			return args[0].Scale, true
		}
	case (plan.IsInteger(from) || from == sqltype.Numeric) && to == sqltype.Float8:
		return toFloat
	case from == sqltype.Float8 && plan.IsInteger(to):
		return integerFunction(min(mostOf(to), mostExact), func(code int64) int64 {
			return int64(max(-2*mostExact, min(math.RoundToEven(vector.Float(code)), 2*mostExact)))
		})
	case from == sqltype.Date && to == sqltype.Timestamp:
		return integerFunction(mostMicros, func(days int64) int64 { return max(-2*mostDays, min(days, 2*mostDays)) * sqltype.Day })
	case from == sqltype.Timestamp && (to == sqltype.Date || to == sqltype.Time):
		return integerFunction(mostOf(to), func(micros int64) int64 {
			date, clock := sqltype.FloorDiv(micros, sqltype.Day)
			if to == sqltype.Date {
				return date
			}
			return clock
		})
	default:
		return nil
	}
}

// toFloat divides two exact floats, and so rounds once.
func toFloat(dst []int64, args []vector.Vector) (int, bool) {
	unit := float64(powersOfTen[args[0].Scale])
	for i, code := range args[0].Codes {
		switch {
		case !vector.Within(code, mostExact-1):
			dst[i] = max(code, vector.Unknown)
		case unit == 1:
			dst[i] = vector.FloatCode(float64(code))
		default:
			dst[i] = vector.FloatCode(float64(code) / unit)
		}
	}
	return 0, true
}
