// Package eval evaluates expressions in Go. Constant folding, pushdown, the direct executor and DuckDB's
// callbacks all use it, so an expression has one meaning wherever it runs. Compile gives that meaning a row at a
// time. Vectorize gives it for batches, much faster, and asks Compile wherever it is not sure.
package eval

import (
	"context"
	"fmt"
	"slices"

	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// Context is the running statement.
type Context struct {
	Context context.Context
	Env     *sqltype.Env
	Memory  *Memory
}

// Func computes an expression for a row. It is for one goroutine at a time.
type Func func(row []sqltype.Value) (sqltype.Value, error)

// Constant returns the value of an expression that refers to no column.
func (c Context) Constant(e *plan.Expr) (sqltype.Value, error) { return c.Compile(e, nil)(nil) }

// Compile returns the function of an expression, without parameters or subqueries, over rows of the columns.
func (c Context) Compile(e *plan.Expr, columns []*plan.Column) Func {
	args := c.CompileAll(e.Args, columns)
	switch e.Op {
	case plan.Const:
		return func([]sqltype.Value) (sqltype.Value, error) { return e.Value, nil }
	case plan.Ref:
		at := slices.Index(columns, e.Column)
		return func(row []sqltype.Value) (sqltype.Value, error) { return row[at], nil }
	case plan.Call:
		return c.call(e, args)
	case plan.Compare:
		return compare(e.Comparison, args[0], args[1])
	case plan.And, plan.Or:
		return connective(e.Op == plan.Or, args)
	case plan.Not:
		return strict(args[0], func(v sqltype.Value) sqltype.Value { return !v.(bool) })
	case plan.Field:
		return strict(args[0], func(v sqltype.Value) sqltype.Value { return v.([]sqltype.Value)[e.Index] })
	case plan.IsNull:
		return func(row []sqltype.Value) (sqltype.Value, error) {
			v, err := args[0](row)
			return v == nil, err
		}
	case plan.Case:
		return choose(args)
	case plan.Coalesce:
		return coalesce(args)
	case plan.MakeList:
		return func(row []sqltype.Value) (sqltype.Value, error) {
			list := make([]sqltype.Value, len(args))
			if err := Fill(list, args, row); err != nil {
				return nil, err
			}
			return list, sqlfunc.CheckSize(list)
		}
	case plan.AnyElement:
		return anyElement(e, args[0], args[1])
	default:
		panic(fmt.Sprintf("expression kind %d cannot be evaluated in Go", e.Op))
	}
}

// CompileAll compiles each expression.
func (c Context) CompileAll(exprs []*plan.Expr, columns []*plan.Column) []Func {
	funcs := make([]Func, len(exprs))
	for i, e := range exprs {
		funcs[i] = c.Compile(e, columns)
	}
	return funcs
}

// Fill sets each of values to its function of the row.
func Fill(values []sqltype.Value, funcs []Func, row []sqltype.Value) (err error) {
	for i, f := range funcs {
		if values[i], err = f(row); err != nil {
			return err
		}
	}
	return nil
}

// Site describes a call with the given arguments and result to the function called.
func (c Context) Site(args []*plan.Expr, returns *sqltype.Type) *sqlfunc.Call {
	return &sqlfunc.Call{Context: c.Context, Env: c.Env, ArgTypes: plan.TypesOf(args), Returns: returns}
}

func (c Context) call(e *plan.Expr, args []Func) Func {
	if e.Relabels() {
		return args[0]
	}
	site, values := c.Site(e.Args, e.Type), make([]sqltype.Value, len(args))
	return func(row []sqltype.Value) (sqltype.Value, error) {
		if err := Fill(values, args, row); err != nil || !e.Func.CalledOnNull && hasNull(values) {
			return nil, err
		}
		result, err := e.Func.Eval(site, values)
		if err != nil {
			return nil, err
		}
		return result, c.Memory.Account(result)
	}
}

func hasNull(values []sqltype.Value) bool {
	return slices.ContainsFunc(values, func(v sqltype.Value) bool { return v == nil })
}

func strict(arg Func, apply func(sqltype.Value) sqltype.Value) Func {
	return func(row []sqltype.Value) (sqltype.Value, error) {
		v, err := arg(row)
		if v == nil || err != nil {
			return nil, err
		}
		return apply(v), nil
	}
}

// connective is OR when decisive is true and AND when it is false.
func connective(decisive bool, args []Func) Func {
	return func(row []sqltype.Value) (sqltype.Value, error) {
		result := sqltype.Value(!decisive)
		for _, arg := range args {
			switch v, err := arg(row); {
			case err != nil:
				return nil, err
			case v == nil:
				result = nil
			case v == decisive:
				return v, nil
			}
		}
		return result, nil
	}
}

func choose(args []Func) Func {
	return func(row []sqltype.Value) (sqltype.Value, error) {
		for i := 0; i+1 < len(args); i += 2 {
			holds, err := args[i](row)
			if err != nil {
				return nil, err
			}
			if holds == true {
				return args[i+1](row)
			}
		}
		return args[len(args)-1](row)
	}
}

func coalesce(args []Func) Func {
	return func(row []sqltype.Value) (sqltype.Value, error) {
		for _, arg := range args {
			if v, err := arg(row); v != nil || err != nil {
				return v, err
			}
		}
		return nil, nil
	}
}
