// Package plan is the typed tree of relational operators that the binder makes, pushdown rewrites and the
// executors run.
package plan

import (
	"slices"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
)

// Node is an operator that yields rows. A node stands in one place of a tree, and is not changed once made.
type Node interface {
	Columns() []*Column
}

// Table is all rows of a table. Output has a column for each of the table's.
type Table struct {
	Table  *catalog.Table
	Output []*Column
}

// Values is literal rows. A SELECT without FROM reads one row of no columns.
type Values struct {
	Rows   [][]*Expr
	Output []*Column
}

// Filter keeps the rows for which Condition is true.
type Filter struct {
	Input     Node
	Condition *Expr
}

// Definition makes a new column from an expression.
type Definition struct {
	Column *Column
	Expr   *Expr
}

// Project yields only its definitions, and keeps its input's order.
type Project struct {
	Input       Node
	Definitions []Definition
}

// JoinKind says which unmatched rows a join keeps. A right join is a left join with its sides swapped.
type JoinKind uint8

// The kinds of join.
const (
	Inner JoinKind = iota
	Left
	Full
)

// Join yields the columns of both sides. On is nil for a cross join. Right may refer to Left's columns
// only when Lateral is set.
type Join struct {
	Kind        JoinKind
	Left, Right Node
	On          *Expr
	Lateral     bool
}

// SortKey is one key of an order.
type SortKey struct {
	Expr                   *Expr
	Descending, NullsFirst bool
}

// AggregateCall is one aggregate. count(*) has no Args.
type AggregateCall struct {
	Column   *Column
	Func     *sqlfunc.Func
	Args     []*Expr // for an ordered-set aggregate, the expressions of Order
	Direct   []*Expr // of an ordered-set aggregate; these see only the Keys' columns and enclosing queries
	Order    []SortKey
	Filter   *Expr
	Distinct bool
	// Weight, set by pushdown, is how many rows each input row stands for.
	Weight *Expr
}

// Grouping is a call of GROUPING() on some keys, given as indexes into Keys.
type Grouping struct {
	Column *Column
	Keys   []int
}

// Value returns what the call gives for a grouping set: a bit for each of its keys that is absent.
func (g Grouping) Value(set []int) (bits int64) {
	for _, key := range g.Keys {
		bits <<= 1
		if !slices.Contains(set, key) {
			bits |= 1
		}
	}
	return bits
}

// Aggregate yields its keys, calls and groupings for each group. Without keys it yields exactly one row.
type Aggregate struct {
	Input Node
	Keys  []Definition
	// Sets are the grouping sets, expanded, as indexes into Keys; nil for a plain GROUP BY.
	Sets      [][]int
	Calls     []AggregateCall
	Groupings []Grouping
}

// FrameUnit says what a window frame's offsets count.
type FrameUnit uint8

// The units of a frame.
const (
	RangeFrame FrameUnit = iota
	RowsFrame
	GroupsFrame
)

// BoundKind is a kind of end of a window frame.
type BoundKind uint8

// The kinds of bound.
const (
	UnboundedPreceding BoundKind = iota
	Preceding
	CurrentRow
	Following
	UnboundedFollowing
)

// Bound is one end of a frame. Offset is a bigint, or in a RANGE frame what can be added to the one sort key:
// a bigint for integers, a float8 for floats, a numeric for numerics and an interval for dates and times.
type Bound struct {
	Kind   BoundKind
	Offset *Expr
}

// Exclusion is a frame's EXCLUDE clause.
type Exclusion uint8

// The exclusions.
const (
	ExcludeNothing Exclusion = iota
	ExcludeCurrentRow
	ExcludeGroup
	ExcludeTies
)

// Frame is a window frame, with SQL's default written out.
type Frame struct {
	Unit       FrameUnit
	Start, End Bound
	Exclude    Exclusion
}

// WindowCall is a window function, or an aggregate over a window.
type WindowCall struct {
	Column    *Column
	Func      *sqlfunc.Func
	Args      []*Expr
	Filter    *Expr
	Partition []*Expr
	Order     []SortKey
	Frame     Frame
}

// Window yields its input's columns and a column for each call.
type Window struct {
	Input Node
	Calls []WindowCall
}

// Expand repeats each input row for the values of set-returning functions, which run side by side and are
// padded with NULLs. It yields its input's columns, then Calls, then Ordinality if set. A function in FROM is
// an Expand over one empty row.
type Expand struct {
	Input      Node
	Calls      []Definition // each a Call of a set-returning function
	Ordinality *Column
}

// Distinct keeps one row for each value of On: the first by Order, which is empty for a plain DISTINCT.
// Its rows come in no order.
type Distinct struct {
	Input Node
	On    []*Expr
	Order []SortKey
}

// Sort orders its input, then skips Offset rows and keeps Limit. Any of the three may be absent. Offset and
// Limit are bigints that refer to no column of Input.
type Sort struct {
	Input         Node
	Keys          []SortKey
	Offset, Limit *Expr
	WithTies      bool
}

// SetKind is a kind of set operation.
type SetKind uint8

// The set operations.
const (
	Union SetKind = iota
	Intersect
	Except
)

// SetOperation combines two inputs whose columns have Output's types.
type SetOperation struct {
	Kind        SetKind
	All         bool
	Left, Right Node
	Output      []*Column
}

// Shared names the rows of a common table expression.
type Shared struct{ Name string }

// With computes a common table expression once for the Reuse nodes in Input. For a recursive one, Step reads
// the rows of the round before through a Reuse, and All tells UNION ALL from UNION.
type With struct {
	Shared *Shared
	Start  Node
	Step   Node
	All    bool
	Input  Node
}

// Reuse reads the rows of an enclosing With.
type Reuse struct {
	Shared *Shared
	Output []*Column
}

func (n *Table) Columns() []*Column        { return n.Output }
func (n *Values) Columns() []*Column       { return n.Output }
func (n *Filter) Columns() []*Column       { return n.Input.Columns() }
func (n *Project) Columns() []*Column      { return Defined(n.Definitions) }
func (n *Join) Columns() []*Column         { return slices.Concat(n.Left.Columns(), n.Right.Columns()) }
func (n *Distinct) Columns() []*Column     { return n.Input.Columns() }
func (n *Sort) Columns() []*Column         { return n.Input.Columns() }
func (n *SetOperation) Columns() []*Column { return n.Output }
func (n *With) Columns() []*Column         { return n.Input.Columns() }
func (n *Reuse) Columns() []*Column        { return n.Output }

func (n *Aggregate) Columns() []*Column {
	columns := Defined(n.Keys)
	for _, call := range n.Calls {
		columns = append(columns, call.Column)
	}
	for _, grouping := range n.Groupings {
		columns = append(columns, grouping.Column)
	}
	return columns
}

func (n *Window) Columns() []*Column {
	columns := slices.Clone(n.Input.Columns())
	for _, call := range n.Calls {
		columns = append(columns, call.Column)
	}
	return columns
}

func (n *Expand) Columns() []*Column {
	columns := slices.Concat(n.Input.Columns(), Defined(n.Calls))
	if n.Ordinality != nil {
		columns = append(columns, n.Ordinality)
	}
	return columns
}

// Defined returns the columns that the definitions make.
func Defined(definitions []Definition) []*Column {
	columns := make([]*Column, len(definitions))
	for i, definition := range definitions {
		columns[i] = definition.Column
	}
	return columns
}

// ColumnTypes returns the columns' types.
func ColumnTypes(columns []*Column) []*sqltype.Type {
	types := make([]*sqltype.Type, len(columns))
	for i, column := range columns {
		types[i] = column.Type
	}
	return types
}

// DefinedAs returns the definitions' expressions.
func DefinedAs(definitions []Definition) []*Expr {
	exprs := make([]*Expr, len(definitions))
	for i, definition := range definitions {
		exprs[i] = definition.Expr
	}
	return exprs
}
