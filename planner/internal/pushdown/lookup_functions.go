package pushdown

import (
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/small"
	"ridewire/planner/internal/vector"
)

// placeOf returns an expression for the place of the row whose key equals some probes, or NULL.
func placeOf(name string, key *small.Key, probes []*plan.Expr) *plan.Expr {
	number := numberOf(key.Values[0], probes[0])
	for i, pairs := range key.Pairs {
		number = numberOfPair(pairs, number, numberOf(key.Values[i+1], probes[i+1]))
	}
	return valueAt(&plan.Column{Name: name, Type: sqltype.Int8}, func() vector.Vector { return key.Places }, number)
}

// ownCall returns a call of a function that is NULL for NULL, and cannot fail. EXPLAIN shows only the arguments of one
// without a name.
func ownCall(name string, of *sqltype.Type, compute func(args []sqltype.Value) sqltype.Value, args ...*plan.Expr) *plan.Expr {
	return &plan.Expr{Op: plan.Call, Type: of, Args: args, Func: &sqlfunc.Func{
		Name: name,
		Eval: func(_ *sqlfunc.Call, args []sqltype.Value) (sqltype.Value, error) { return compute(args), nil },
	}}
}

func numberValue(number int64) sqltype.Value { return new(vector.Vector).Decode(sqltype.Int8, number) }

func numberOf(values *small.ValueNumbers, probe *plan.Expr) *plan.Expr {
	e := ownCall("", sqltype.Int8, func(args []sqltype.Value) sqltype.Value { return numberValue(values.Find(args[0])) }, probe)
	if probe.Type.Kind != sqltype.TextKind {
		return e
	}
	e.NewKernel = func() vector.Kernel {
		var known *vector.Dictionary
		var numbers vector.Vector
		return func(dst []int64, args []vector.Vector) (vector.Vector, bool) {
			texts := args[0].Dictionary
			if texts == nil || !texts.Sorted {
				return vector.Vector{}, false
			}
			if texts != known {
				known, numbers = texts, values.Translate(texts)
			}
			return numbers.At(dst, args[0].Codes), true
		}
	}
	return e
}

func numberOfPair(pairs *small.PairNumbers, first, second *plan.Expr) *plan.Expr {
	e := ownCall("", sqltype.Int8, func(args []sqltype.Value) sqltype.Value {
		return numberValue(pairs.Find(args[0].(int64), args[1].(int64)))
	}, first, second)
	e.NewKernel = func() vector.Kernel {
		return func(dst []int64, args []vector.Vector) (vector.Vector, bool) {
			for i := range dst {
				dst[i] = pairs.Find(args[0].Codes[i], args[1].Codes[i])
			}
			return vector.Vector{Codes: dst}, true
		}
	}
	return e
}

// valueAt returns an expression for one of the values of a column.
func valueAt(column *plan.Column, values func() vector.Vector, place *plan.Expr) *plan.Expr {
	e := ownCall(column.Name, column.Type, func(args []sqltype.Value) sqltype.Value {
		all := values()
		return all.Value(column.Type, int(args[0].(int64)))
	}, place)
	e.NewKernel = func() vector.Kernel {
		return func(dst []int64, args []vector.Vector) (vector.Vector, bool) {
			picked := values().At(dst, args[0].Codes)
			if vector.IsScalar(column.Type) {
				return vector.Vector{Codes: picked.Natives(&dst)}, true
			}
			return picked, true
		}
	}
	return e
}
