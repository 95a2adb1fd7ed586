package plan

import (
	"fmt"
	"slices"

	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
)

// The constructors here are for the planner's own rewrites, which ask only for functions that exist.

// NewCast returns an expression converted to a type.
func NewCast(e *Expr, to *sqltype.Type) *Expr {
	if e.Type == to {
		return e
	}
	cast, _, found := sqlfunc.FindCast(e.Type, to)
	if !found {
		panic(fmt.Sprintf("no cast from %s to %s", e.Type, to))
	}
	return &Expr{Op: Call, Func: cast, Type: to, Args: []*Expr{e}}
}

// NewOperator returns an operator on exactly its operands' types.
func NewOperator(symbol string, args ...*Expr) *Expr {
	return newCall(sqlfunc.Operators(symbol), args...)
}

// NewFunction returns a function of exactly its arguments' types.
func NewFunction(name string, args ...*Expr) *Expr { return newCall(sqlfunc.Lookup(name), args...) }

func newCall(overloads []*sqlfunc.Func, args ...*Expr) *Expr {
	f := Overload(overloads, TypesOf(args)...)
	return &Expr{Op: Call, Func: f, Type: f.Returns, Args: args}
}

// TypesOf returns the expressions' types.
func TypesOf(exprs []*Expr) []*sqltype.Type {
	types := make([]*sqltype.Type, len(exprs))
	for i, e := range exprs {
		types[i] = e.Type
	}
	return types
}

// Overload returns the function that takes exactly the given types.
func Overload(overloads []*sqlfunc.Func, args ...*sqltype.Type) *sqlfunc.Func {
	for _, f := range overloads {
		if slices.Equal(f.Args, args) {
			return f
		}
	}
	panic(fmt.Sprintf("no overload for %v", args))
}

// NewCase returns CASE WHEN condition THEN result ELSE otherwise END. A nil otherwise is NULL.
func NewCase(condition, result, otherwise *Expr) *Expr {
	if otherwise == nil {
		otherwise = NewConst(result.Type, nil)
	}
	return &Expr{Op: Case, Type: result.Type, Args: []*Expr{condition, result, otherwise}}
}

// NewCoalesce returns e, or a constant where e is NULL.
func NewCoalesce(e *Expr, fallback sqltype.Value) *Expr {
	return &Expr{Op: Coalesce, Type: e.Type, Args: []*Expr{e, NewConst(e.Type, fallback)}}
}

// NewAnyOf returns the comparison of e with any of the values.
func NewAnyOf(comparison Comparison, e *Expr, values []sqltype.Value) *Expr {
	array := e.Type.Array
	if array == nil {
		array = &sqltype.Type{Kind: sqltype.ArrayKind, SQLName: e.Type.SQLName + "[]", Elem: e.Type}
	}
	return &Expr{Op: AnyElement, Comparison: comparison, Type: sqltype.Bool, Args: []*Expr{e, NewConst(array, values)}}
}

// IsCall reports whether the expression calls a function or operator of that name on so many arguments.
func (e *Expr) IsCall(name string, args int) bool {
	return e.Op == Call && !e.Func.Cast && e.Func.Name == name && len(e.Args) == args
}

// IsCast reports whether the expression is a plain conversion of its one operand.
func (e *Expr) IsCast() bool { return e.Op == Call && e.Func.Cast && len(e.Args) == 1 }

// IsInteger reports whether a type is smallint, integer or bigint.
func IsInteger(t *sqltype.Type) bool {
	return t == sqltype.Int2 || t == sqltype.Int4 || t == sqltype.Int8
}

// Relabels reports whether the expression is a cast that cannot fail and leaves the Go value as it is.
func (e *Expr) Relabels() bool {
	if !e.IsCast() {
		return false
	}
	from, to := e.Args[0].Type, e.Type
	if IsInteger(from) && IsInteger(to) {
		return from.Len <= to.Len
	}
	return (from == sqltype.Text || from == sqltype.Varchar || from == sqltype.Name) &&
		(to == sqltype.Text || to == sqltype.Varchar)
}

// Mirrored returns the comparison that holds with the operands swapped.
func (c Comparison) Mirrored() Comparison {
	return [...]Comparison{Equal, NotEqual, Greater, GreaterOrEqual, Less, LessOrEqual, NotDistinct}[c]
}

// Holds reports whether the comparison is true of two values whose order is negative, zero or positive.
func (c Comparison) Holds(order int) bool {
	switch c {
	case NotEqual:
		return order != 0
	case Less:
		return order < 0
	case LessOrEqual:
		return order <= 0
	case Greater:
		return order > 0
	case GreaterOrEqual:
		return order >= 0
	default:
		return order == 0
	}
}

func (c Comparison) String() string {
	return [...]string{"=", "<>", "<", "<=", ">", ">=", "IS NOT DISTINCT FROM"}[c]
}
