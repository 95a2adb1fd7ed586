package plan

import (
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/vector"
)

// Op is a kind of expression.
type Op uint8

// The kinds of expression. All of SQL's other forms (BETWEEN, NULLIF, IS TRUE, row comparisons, subscripts,
// GREATEST and so on) are written in these.
const (
	Const      Op = iota // Value
	Param                // parameter number Index, from 0
	Ref                  // Column, of the node's input or of an enclosing query
	Call                 // Func of Args: a scalar function, an operator or a cast
	Compare              // Args[0] Comparison Args[1], which have one type
	And                  // of any number of Args
	Or                   // of any number of Args
	Not                  // Args[0]
	IsNull               // Args[0], taken as one value even when it is a record
	Case                 // Args are condition, result, condition, result, ..., and last the ELSE
	Coalesce             // Args
	MakeList             // an array or record, by Type, of Args
	Field                // field number Index, from 0, of the record Args[0]
	AnyElement           // Args[0] Comparison ANY (Args[1], an array of Args[0]'s type); IN lists too, and ALL with Not
	Scalar               // the one column of Query's one row
	Exists               // whether Query has a row
	Collect              // ARRAY(Query), in Query's order
	AnyRow               // (Args) Comparison ANY (Query), column types matching; with several Args only Equal
)

// Comparison is a comparison operator.
type Comparison uint8

// NotDistinct is IS NOT DISTINCT FROM.
const (
	Equal Comparison = iota
	NotEqual
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
	NotDistinct
)

// Expr is a typed expression. Its Type is never unknown or a pseudo-type, except that a literal passed as "any"
// is text. Expressions are immutable, and one without a subquery may be shared between places.
type Expr struct {
	Op         Op
	Comparison Comparison
	Type       *sqltype.Type
	Args       []*Expr
	Value      sqltype.Value
	Index      int
	Column     *Column
	Func       *sqlfunc.Func
	Query      Node
	// NewKernel is set in a call of one of the planner's own functions. Each kernel is for one goroutine.
	NewKernel func() vector.Kernel
}

// Column is a column that one node of a plan defines. Columns compare by pointer; Name is only for EXPLAIN.
type Column struct {
	Name string
	Type *sqltype.Type
}

// NewConst returns a constant.
func NewConst(t *sqltype.Type, value sqltype.Value) *Expr {
	return &Expr{Op: Const, Type: t, Value: value}
}

// NewRef returns a reference to a column.
func NewRef(column *Column) *Expr { return &Expr{Op: Ref, Type: column.Type, Column: column} }

// NewCompare returns a comparison of two expressions of one type.
func NewCompare(comparison Comparison, left, right *Expr) *Expr {
	return &Expr{Op: Compare, Comparison: comparison, Type: sqltype.Bool, Args: []*Expr{left, right}}
}

// NewLogic returns an And, Or, Not or IsNull.
func NewLogic(op Op, args ...*Expr) *Expr { return &Expr{Op: op, Type: sqltype.Bool, Args: args} }

// Same reports whether two expressions are written alike. Subqueries are alike only when they are the same node.
func Same(a, b *Expr) bool {
	if a == b {
		return true
	}
	if a == nil || b == nil || a.Op != b.Op || a.Comparison != b.Comparison || a.Type.OID != b.Type.OID ||
		a.Index != b.Index || a.Column != b.Column || a.Func != b.Func || a.Query != b.Query || len(a.Args) != len(b.Args) {
		return false
	}
	for i := range a.Args {
		if !Same(a.Args[i], b.Args[i]) {
			return false
		}
	}
	return a.Op != Const || sqltype.Identical(a.Value, b.Value)
}

// IsEpoch reports whether the node is extract(epoch FROM ...), or its date_part.
func (e *Expr) IsEpoch() bool {
	return (e.IsCall("extract", 2) || e.IsCall("date_part", 2)) && e.Args[0].Value == "epoch"
}
