package bind

import (
	"fmt"
	"runtime/debug"
	"slices"
	"testing"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// checker verifies what package plan promises of a tree.
type checker struct {
	fail   func(format string, args ...any)
	seen   map[plan.Node]bool
	shared []*plan.Shared
	params []*sqltype.Type
}

func checkWellFormed(t *testing.T, sql string, result *Result) {
	c := &checker{seen: map[plan.Node]bool{}, params: result.Params, fail: func(format string, args ...any) {
		t.Errorf("%.300s: %s", sql, fmt.Sprintf(format, args...))
	}}
	c.node(result.Plan, nil)
	if !slices.EqualFunc(result.Plan.Columns(), result.Columns, func(p *plan.Column, c Column) bool { return p.Type == c.Type }) {
		c.fail("the plan's columns are not those described")
	}
}

func (c *checker) node(node plan.Node, outer []*plan.Column) {
	if c.seen[node] {
		c.fail("a %T stands in two places", node)
		return
	}
	c.seen[node] = true
	visible := slices.Clone(outer)
	switch n := node.(type) {
	case *plan.With:
		c.node(n.Start, outer)
		c.shared = append(c.shared, n.Shared)
		if n.Step != nil {
			c.node(n.Step, outer)
			c.alike(n.Start, n.Step)
		}
		c.node(n.Input, outer)
		c.shared = c.shared[:len(c.shared)-1]
		return
	case *plan.Reuse:
		if !slices.Contains(c.shared, n.Shared) {
			c.fail("a Reuse is outside its With")
		}
	case *plan.SetOperation:
		c.alike(n, n.Left)
		c.alike(n, n.Right)
	case *plan.Aggregate:
		visible = append(visible, plan.Defined(n.Keys)...) // for direct arguments
	}
	for _, input := range plan.Inputs(node) {
		if join, ok := node.(*plan.Join); ok && join.Lateral && input == join.Right {
			c.node(input, slices.Concat(outer, join.Left.Columns()))
		} else {
			c.node(input, outer)
		}
		visible = append(visible, input.Columns()...)
	}
	if n, ok := node.(*plan.Aggregate); ok {
		node = withoutRepeatedOrder(n)
	}
	for _, e := range plan.Exprs(node) {
		c.expr(e, visible)
	}
}

func (c *checker) alike(a, b plan.Node) {
	if !slices.EqualFunc(a.Columns(), b.Columns(), func(x, y *plan.Column) bool { return sameType(x.Type, y.Type) }) {
		c.fail("the columns of a %T and a %T differ", a, b)
	}
}

// withoutRepeatedOrder drops the sort keys of ordered-set aggregates, which are their arguments.
func withoutRepeatedOrder(n *plan.Aggregate) plan.Node {
	calls := slices.Clone(n.Calls)
	for i, call := range calls {
		if len(call.Order) > 0 && len(call.Args) > 0 && call.Order[0].Expr == call.Args[0] {
			calls[i].Order = nil
		}
	}
	return &plan.Aggregate{Keys: n.Keys, Calls: calls}
}

func (c *checker) expr(e *plan.Expr, visible []*plan.Column) {
	switch {
	case e.Type == sqltype.Unknown || e.Type.Kind == sqltype.PseudoKind:
		c.fail("an expression has type %s", e.Type)
	case e.Op == plan.Ref && !slices.Contains(visible, e.Column):
		c.fail("column %s is out of reach", e.Column.Name)
	case e.Op == plan.Param && e.Type != c.params[e.Index]:
		c.fail("parameter %d has two types", e.Index+1)
	case e.Op == plan.Compare && !sameType(e.Args[0].Type, e.Args[1].Type),
		e.Op == plan.AnyElement && !sameType(e.Args[0].Type, e.Args[1].Type.Elem):
		c.fail("%s is compared with %s", e.Args[0].Type, e.Args[1].Type)
	case e.Op == plan.Call && e.Func == nil:
		c.fail("a call has no function")
	}
	for _, arg := range e.Args {
		c.expr(arg, visible)
	}
	if e.Query != nil {
		c.node(e.Query, visible)
	}
}

func checkBindsOrIsRefused(t *testing.T, sql string) (bound bool) {
	statements, err := sqltext.Parse(sql)
	if err != nil || len(statements) == 0 {
		return false
	}
	defer func() {
		if fault := recover(); fault != nil {
			t.Errorf("%s: %v\n%s", sql, fault, debug.Stack())
		}
	}()
	result, err := Select(statements[0], nil, testEnv)
	if err == nil {
		checkWellFormed(t, sql, result)
	} else if sqlerr.From(err).Code == sqlerr.InternalError {
		t.Errorf("%s: %v", sql, err)
	}
	return err == nil
}

func FuzzSelect(f *testing.F) {
	for _, sql := range corpus(f) {
		f.Add(sql)
	}
	f.Fuzz(func(t *testing.T, sql string) { checkBindsOrIsRefused(t, sql) })
}
