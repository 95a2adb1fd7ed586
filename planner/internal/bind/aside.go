package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// callKind is a kind of call that a node of its own computes.
type callKind uint8

const (
	aggregateCall callKind = iota
	groupingOperation
	windowCall
	setReturningCall
)

// asideCall is one mention of such a call.
type asideCall struct {
	kind     callKind
	column   *plan.Column
	location int32
}

// expansion is a call of a set-returning function outside FROM.
type expansion struct {
	plan.Definition
	nesting        int // how many layers of such calls are inside it
	beforeGrouping bool
}

func (b *binder) notAllowed(kind callKind, c *clause, location int32) *sqlerr.Error {
	code := [...]sqlerr.Code{sqlerr.GroupingError, sqlerr.GroupingError, sqlerr.WindowingError, sqlerr.FeatureNotSupported}[kind]
	what := [...]string{"aggregate functions", "grouping operations", "window functions", "set-returning functions"}[kind]
	return b.errorAt(location, code, "%s are not allowed in %s", what, c.name)
}

// mention records a call that a level computes, and returns the reference to its result.
func (b *binder) mention(l *level, kind callKind, column *plan.Column, location int32) operand {
	if allowed := [...]bool{l.clause.aggregates, l.clause.aggregates, l.clause.windows, l.clause.sets}; !allowed[kind] {
		panic(b.notAllowed(kind, l.clause, location))
	}
	b.search(len(l.setAside))
	l.setAside = append(l.setAside, asideCall{kind, column, location})
	return plain(plan.NewRef(column))
}

// firstCall returns the first call of a kind in l.setAside[since:], or nil.
func (l *level) firstCall(kind callKind, since int) *asideCall {
	for i := since; i < len(l.setAside); i++ {
		if l.setAside[i].kind == kind {
			return &l.setAside[i]
		}
	}
	return nil
}

// refuseSets refuses the set-returning functions mentioned since a construct began.
func (b *binder) refuseSets(l *level, since int, message string) {
	if call := l.firstCall(setReturningCall, since); call != nil {
		panic(b.errorAt(call.location, sqlerr.FeatureNotSupported, "%s", message).
			WithHint("You might be able to move the set-returning function into a LATERAL FROM item."))
	}
}

func (b *binder) setReturning(l *level, syntax *pg.FuncCall, call *plan.Expr) operand {
	if l.clause == functionClause {
		if l.tableFunction != syntax {
			panic(b.errorAt(syntax.Location, sqlerr.FeatureNotSupported, "set-returning functions must appear at top level of FROM"))
		}
		return plain(call)
	}
	i := slices.IndexFunc(l.expansions, func(e expansion) bool { return b.same(e.Expr, call) })
	if i < 0 {
		added := expansion{Definition: define(call.Func.Name, call)}
		for _, inner := range l.expansions {
			if call.Uses([]*plan.Column{inner.Column}) {
				added.nesting = max(added.nesting, inner.nesting+1)
			}
		}
		i, l.expansions = len(l.expansions), append(l.expansions, added)
	}
	return b.mention(l, setReturningCall, l.expansions[i].Column, syntax.Location)
}

// expanded runs the level's set-returning functions that come before its grouping, or those after, innermost first.
func (l *level) expanded(node plan.Node, beforeGrouping bool) plan.Node {
	var layers [][]plan.Definition
	for _, e := range l.expansions {
		if e.beforeGrouping == beforeGrouping {
			for len(layers) <= e.nesting {
				layers = append(layers, nil)
			}
			layers[e.nesting] = append(layers[e.nesting], e.Definition)
		}
	}
	for _, calls := range layers {
		if calls != nil {
			node = &plan.Expand{Input: node, Calls: calls}
		}
	}
	return node
}

// keepSetsInOrder is for set-returning functions that are not sorted on, which PostgreSQL runs after sorting. It
// returns the order with one more key, by which the values of each call stay in sequence.
func (b *binder) keepSetsInOrder(l *level, expand *plan.Expand, list *selectList, order []orderKey, distinct *distinctness) []orderKey {
	var results []*plan.Column
	for _, e := range l.expansions {
		if !e.beforeGrouping {
			results = append(results, e.Column)
		}
	}
	usesResults := func(i int) bool { return list.targets[i].Uses(results) }
	switch {
	case slices.ContainsFunc(order, func(key orderKey) bool { return usesResults(key.target) }),
		distinct != nil && slices.ContainsFunc(distinct.targets, usesResults):
		return order
	case distinct != nil:
		panic(b.unsupported(l.firstCall(setReturningCall, 0).location, "a set-returning function beside DISTINCT ON", "Move DISTINCT ON into a subquery."))
	}
	expand.Ordinality = &plan.Column{Name: "ordinality", Type: sqltype.Int8}
	list.targets = append(list.targets, target{name: "ordinality", operand: plain(plan.NewRef(expand.Ordinality))})
	return append(order, orderKey{target: len(list.targets) - 1})
}
