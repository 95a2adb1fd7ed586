package bind

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// query is a bound SELECT. Its node has exactly its columns.
type query struct {
	node    plan.Node
	columns []column
}

// role says what a SELECT is to the query around it.
type role struct {
	arm     bool // of a set operation, which gives its untyped literals their types
	defines *cte
}

// level is what one SELECT gathers while its clauses are bound. Calls of aggregates, window functions and
// set-returning functions are set aside here, and expressions refer to their columns.
type level struct {
	clause    *clause
	relations []*relation // in view or not
	shared    []*cte
	// tableFunction is the call in FROM being bound, which alone there may return a set.
	tableFunction *pg.FuncCall
	readsItself   bool

	aggregates []plan.AggregateCall
	groupings  []groupingCall
	windows    []*pg.WindowDef
	windowed   []plan.WindowCall
	expansions []expansion
	setAside   []asideCall // each mention of any of those calls
}

// clause is a part of a SELECT, with the calls that it allows.
type clause struct {
	name                      string // as in "... are not allowed in"
	construct                 string // as in "argument of ... must be"
	aggregates, windows, sets bool
}

var (
	selectClause   = &clause{name: "SELECT", aggregates: true, windows: true, sets: true}
	orderClause    = &clause{name: "ORDER BY", aggregates: true, windows: true, sets: true}
	distinctClause = &clause{name: "DISTINCT ON", aggregates: true, windows: true, sets: true}
	groupClause    = &clause{name: "GROUP BY", sets: true}
	havingClause   = &clause{name: "HAVING", construct: "HAVING", aggregates: true}
	windowClause   = &clause{name: "window definitions", aggregates: true}
	whereClause    = &clause{name: "WHERE", construct: "WHERE"}
	filterClause   = &clause{name: "FILTER", construct: "FILTER"}
	joinClause     = &clause{name: "JOIN conditions", construct: "JOIN/ON"}
	fromClause     = &clause{name: "FROM clause of their own query level"}
	functionClause = &clause{name: "functions in FROM"}
	valuesClause   = &clause{name: "VALUES"}
	limitClause    = &clause{name: "LIMIT", construct: "LIMIT"}
	offsetClause   = &clause{name: "OFFSET", construct: "OFFSET"}
)

func selectOf(node *pg.Node) *pg.SelectStmt {
	switch n := node.Node.(type) {
	case *pg.Node_SelectStmt:
		return n.SelectStmt
	case *pg.Node_InsertStmt:
		panic(readOnly("INSERT"))
	case *pg.Node_UpdateStmt:
		panic(readOnly("UPDATE"))
	case *pg.Node_DeleteStmt:
		panic(readOnly("DELETE"))
	default:
		panic(readOnly("this statement"))
	}
}

func (b *binder) subquery(parent *scope, node *pg.Node) query {
	return b.query(parent, selectOf(node), role{})
}

func (b *binder) query(parent *scope, syntax *pg.SelectStmt, as role) query {
	refuseWrites(syntax)
	depth := b.depth
	b.descend(3)
	s := &scope{parent: parent, level: &level{clause: fromClause}}
	if syntax.WithClause != nil {
		b.with(s, syntax.WithClause)
	}
	var q query
	switch {
	case syntax.ValuesLists != nil:
		q = b.ordered(s, syntax, b.values(s, syntax.ValuesLists))
	case mayRecur(as.defines, syntax):
		q = b.ordered(s, syntax, b.recursiveUnion(s, syntax, as.defines))
	case syntax.Larg != nil:
		q = b.ordered(s, syntax, b.setOperation(s, syntax))
	default:
		input := b.from(s, syntax.FromClause)
		s.level.windows = b.namedWindows(syntax.WindowClause)
		q = b.selection(s, syntax, input, b.targets(s, syntax.TargetList), as)
	}
	q.node = b.withShared(s.level, q.node)
	b.depth = depth
	return q
}

func refuseWrites(syntax *pg.SelectStmt) {
	if syntax.IntoClause != nil {
		panic(readOnly("SELECT INTO"))
	}
	for _, node := range syntax.LockingClause {
		strength := strings.TrimPrefix(node.GetLockingClause().Strength.String(), "LCS_FOR")
		panic(readOnly("SELECT FOR " + strings.NewReplacer("NO", "NO ", "KEY", "KEY ").Replace(strength)))
	}
}

// ordered applies the ORDER BY and LIMIT of VALUES or of a set operation.
func (b *binder) ordered(s *scope, syntax *pg.SelectStmt, q query) query {
	if !hasOrderOrLimit(syntax) {
		return q
	}
	r := &relation{columns: q.columns}
	s.entries = []entry{{relation: r}}
	return b.selection(s, syntax, q.node, b.allColumns(s.level, r, nowhere), role{})
}

// selection binds the clauses after FROM and the select list, in PostgreSQL's order, which decides the types
// of parameters and which of two errors is reported.
func (b *binder) selection(s *scope, syntax *pg.SelectStmt, input plan.Node, targets []target, as role) query {
	list := &selectList{targets: targets, shown: len(targets)}
	where := b.condition(s, syntax.WhereClause, whereClause)
	having := b.condition(s, syntax.HavingClause, havingClause)
	order := b.orderBy(s, list, syntax)
	groups := b.groupBy(s, list, syntax)
	distinct := b.distinct(s, list, syntax.DistinctClause, order)
	sort := b.limits(s, syntax)
	b.checkNamedWindows(s)
	literals := b.typeTargets(list, as)

	node := filtered(input, where)
	if groups != nil || having != nil || len(s.level.aggregates)+len(s.level.groupings) > 0 {
		node = b.aggregate(s.level, node, groups, list, having)
	}
	if len(s.level.windowed) > 0 {
		node = &plan.Window{Input: node, Calls: s.level.windowed}
	}
	expanded := s.level.expanded(node, false)
	if expand, ok := expanded.(*plan.Expand); ok && expanded != node && order != nil && !sort.WithTies {
		order = b.keepSetsInOrder(s.level, expand, list, order, distinct)
	}
	q := project(expanded, list.targets)
	q = arranged(q, list.shown, distinct, order, sort)
	for i, literal := range literals {
		q.columns[i].literal = literal
	}
	return q
}

// typeTargets makes text of the targets that have no type. In an arm, it returns them for the set operation.
func (b *binder) typeTargets(list *selectList, as role) (literals map[int]*operand) {
	for i := range list.targets {
		t := &list.targets[i]
		switch {
		case t.Type != sqltype.Unknown:
		case as.arm:
			if literals == nil {
				literals = map[int]*operand{}
			}
			literal := t.operand
			literals[i], t.Expr = &literal, plan.NewConst(sqltype.Text, nil)
		default:
			t.operand = b.typed(t.operand)
		}
	}
	return literals
}

func (b *binder) condition(s *scope, node *pg.Node, c *clause) *plan.Expr {
	if node == nil {
		return nil
	}
	s.level.clause = c
	return b.argumentOf(c.construct, b.expr(s, node), sqltype.Bool)
}

func filtered(input plan.Node, condition *plan.Expr) plan.Node {
	if condition == nil {
		return input
	}
	return &plan.Filter{Input: input, Condition: condition}
}

func define(name string, e *plan.Expr) plan.Definition {
	return plan.Definition{Column: &plan.Column{Name: name, Type: e.Type}, Expr: e}
}

func project(input plan.Node, targets []target) query {
	node := &plan.Project{Input: input, Definitions: make([]plan.Definition, len(targets))}
	columns := make([]column, len(targets))
	for i, t := range targets {
		node.Definitions[i] = define(t.name, t.Expr)
		columns[i] = columnOf(node.Definitions[i].Column, t.modifier)
		if t.origin != nil {
			columns[i].TableOID, columns[i].Number = t.origin.TableOID, t.origin.Number
		}
	}
	return query{node: node, columns: columns}
}
