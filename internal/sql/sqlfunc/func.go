// Package sqlfunc is the one table of SQL functions, operators, casts and aggregates, each with its PostgreSQL
// signature and its meaning in Go. What is not here or in the catalog does not exist.
package sqlfunc

import (
	"context"
	"iter"

	"ridewire/internal/sql/sqltype"
)

// Kind says how a function is called.
type Kind uint8

// The kinds of function.
const (
	Scalar       Kind = iota // has Eval; so do operators, named by their symbols, and casts
	SetReturning             // has Rows
	Aggregate                // has Fold, except count, sum, avg, min, max, bool_and, bool_or and every
	OrderedSet               // has Fold; called with WITHIN GROUP
	Window                   // a signature only: row_number, lag and their kin
)

// Func is one overload of a function.
type Func struct {
	Name    string
	Kind    Kind
	Args    []*sqltype.Type // a prefix operator has one
	Returns *sqltype.Type
	// Variadic lets the last of Args repeat one or more times. Its values arrive one by one, not as an array.
	Variadic bool
	// ArgNames allows named notation, and Defaults holds the values of the last arguments when left out.
	ArgNames []string
	Defaults []sqltype.Value
	// Column is the name of a set-returning function's one column, where it differs from the function's.
	Column string
	// DirectArgs is how many of an ordered-set aggregate's Args come before WITHIN GROUP.
	DirectArgs int
	// CalledOnNull is false when any NULL argument gives NULL, or no rows, without a call.
	CalledOnNull bool
	// Volatile is true when two calls in one statement may differ, or a call has an effect.
	Volatile bool
	// Cast marks a conversion to Returns, which is then also the function's Name.
	Cast bool

	// Eval, Rows and Fold may run on several goroutines at once, and keep no argument slice.
	Eval func(c *Call, args []sqltype.Value) (sqltype.Value, error)
	Rows func(c *Call, args []sqltype.Value) iter.Seq2[sqltype.Value, error]
	// Fold aggregates a group's rows, which may be none and include those with NULLs. They come in the order
	// of the call's ORDER BY or WITHIN GROUP.
	Fold func(c *Call, direct []sqltype.Value, rows []WeightedRow) (sqltype.Value, error)
	// FromSquares, if set, gives Fold's result from the number of values, their sum and the sum of their squares.
	FromSquares func(count int64, sum, squares sqltype.Decimal) (sqltype.Value, error)
}

// Call is one place in a statement where a function is called.
type Call struct {
	Context context.Context
	Env     *sqltype.Env
	// ArgTypes and Returns are the actual types, never pseudo-types.
	ArgTypes []*sqltype.Type
	Returns  *sqltype.Type
	// Descending is true when WITHIN GROUP orders downwards.
	Descending bool
}

// WeightedRow stands for Weight equal rows of an aggregate's arguments.
type WeightedRow struct {
	Args   []sqltype.Value
	Weight int64
}

// CastContext says where a conversion may happen.
type CastContext uint8

// The contexts, as in pg_cast.
const (
	Implicit CastContext = iota
	Assignment
	Explicit
)
