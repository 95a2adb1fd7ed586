// Package bind does PostgreSQL's parse analysis: it resolves a query's names, types and overloads, and writes
// the query as a plan.
package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// Result is a bound query. Columns describe Plan's columns, in order.
type Result struct {
	Plan    plan.Node
	Columns []Column
	Params  []*sqltype.Type
	// Tables are those that are read with the user's own rights.
	Tables []*catalog.Table
}

// Column describes a column of a result, as the protocol's RowDescription does.
type Column struct {
	Name     string
	Type     *sqltype.Type
	Modifier int32 // -1 for none
	// TableOID and Number are set when the column is plainly a table's.
	TableOID uint32
	Number   int16
}

const (
	noModifier = -1
	nowhere    = -1 // the location of what the text does not spell

	// maxDepth bounds how deeply a plan's nodes nest. Its expressions may nest as deeply as any text can.
	maxDepth = 800
	// maxGrowth is how many more nodes, columns and expressions a plan may have than its text has bytes.
	maxGrowth = 200_000
	// maxSteps bounds the searches for names and equal expressions, which go through lists one by one.
	maxSteps   = 100_000_000
	maxColumns = 1664
	maxParams  = 65535
)

// binder is the state of one pass over a statement. Its methods report a fault in the query by panicking
// with a *sqlerr.Error, which Select recovers.
type binder struct {
	statement *sqltext.Statement
	env       *sqltype.Env
	params    []*sqltype.Type
	untyped   []operand // parameters in places that gave them no type
	uses      []use     // every reference to a column so far
	// subqueries holds the text of each subquery in an expression.
	subqueries  map[plan.Node]*pg.SubLink
	scalarNames map[*pg.SubLink]string // the name of the column of each scalar one

	// marked holds what an earlier pass found out too late: CTEs to share, and FROM items whose rows must tell
	// whether an outer join made them up. A pass that adds to it is repeated.
	marked map[any]bool

	tables     []*catalog.Table // as in Result
	views      []*catalog.Table // those expanded so far
	view       *catalog.Table   // the one whose query is being bound, if any
	defining   *definition      // set while a view is defined
	explaining bool

	size, maxSize         int
	depth, deepest, steps int
	expressionDepth       int
	rebound               int // the size of the CTEs bound more than once
	// volatiles counts calls of volatile functions, and arbitrary counts the clauses that may break ties
	// differently each time they run.
	volatiles, arbitrary int
	barriers             []string // the open constructs in which a CTE may not refer to itself
}

// Select binds a SELECT, VALUES or TABLE. The types of parameters that paramTypes leaves nil or omits are inferred.
func Select(statement *sqltext.Statement, paramTypes []*sqltype.Type, env *sqltype.Env) (*Result, error) {
	return passes(binder{statement: statement, env: env, params: paramTypes}, (*binder).selectStatement)
}

// Explained is Select for a plan that will only be shown. It leaves out what the user may not see of it.
func Explained(statement *sqltext.Statement, paramTypes []*sqltype.Type, env *sqltype.Env) (*Result, error) {
	return passes(binder{statement: statement, env: env, params: paramTypes, explaining: true}, (*binder).selectStatement)
}

func (b *binder) selectStatement() query { return b.subquery(nil, b.statement.Node) }

// passes binds a statement, each time from the same start, until a pass marks nothing more.
func passes(start binder, bind func(*binder) query) (result *Result, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			refusal, isRefusal := fault.(*sqlerr.Error)
			if !isRefusal {
				panic(fault)
			}
			result, err = nil, refusal
		}
	}()
	start.maxSize = maxGrowth + len(start.statement.Source)
	for {
		b, known := start, len(start.marked)
		b.params = slices.Clone(start.params)
		result = b.result(bind(&b))
		if len(b.marked) == known {
			return result, nil
		}
		start.marked = b.marked
	}
}

func (b *binder) result(q query) *Result {
	b.checkParams()
	columns := make([]Column, len(q.columns))
	for i, c := range q.columns {
		columns[i] = c.Column
	}
	return &Result{Plan: q.node, Columns: columns, Params: b.params, Tables: b.tables}
}

func (b *binder) mark(key any) {
	if b.marked == nil {
		b.marked = map[any]bool{}
	}
	b.marked[key] = true
}

// errorAt returns an error at a location in the text, for the caller to panic with.
func (b *binder) errorAt(location int32, code sqlerr.Code, format string, args ...any) *sqlerr.Error {
	err := sqlerr.New(code, format, args...)
	err.Position = b.statement.Position(location)
	return err
}

// placed returns another package's error with a location in the text.
func (b *binder) placed(err error, location int32) *sqlerr.Error {
	placed := *sqlerr.From(err)
	placed.Position = b.statement.Position(location)
	return &placed
}

func (b *binder) unsupported(location int32, what, hint string) *sqlerr.Error {
	return b.errorAt(location, sqlerr.FeatureNotSupported, "%s is not supported", what).WithHint("%s", hint)
}

func readOnly(command string) *sqlerr.Error {
	return sqlerr.New(sqlerr.ReadOnlyTransaction, "cannot execute %s in a read-only transaction", command)
}

// grow accounts for n more parts of the plan.
func (b *binder) grow(n int) {
	b.size += n
	if b.size > b.maxSize {
		panic(sqltext.TooComplex())
	}
}

// search accounts for going through n items.
func (b *binder) search(n int) {
	b.steps += n
	if b.steps > maxSteps {
		panic(sqltext.TooComplex())
	}
}

// descend accounts for n more levels of nesting. The caller restores b.depth.
func (b *binder) descend(n int) {
	b.grow(1)
	b.depth += n
	if b.depth > maxDepth {
		panic(sqltext.TooComplex())
	}
	b.deepest = max(b.deepest, b.depth)
}

func names(nodes []*pg.Node) []string {
	result := make([]string, len(nodes))
	for i, node := range nodes {
		result[i] = node.GetString_().GetSval()
	}
	return result
}

func lastName(nodes []*pg.Node) string { return nodes[len(nodes)-1].GetString_().GetSval() }
