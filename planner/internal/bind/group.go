package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/planner/internal/plan"
)

const (
	maxGroupingSets = 4096
	maxCubeItems    = 12
)

// groups is a GROUP BY clause. A plain one has one set.
type groups struct {
	keys []plan.Definition
	sets [][]int
	// byTarget lists the keys that are targets, in the order of the select list, when there are grouping sets.
	byTarget []plan.Definition
}

// groupBinder binds the items of one GROUP BY.
type groupBinder struct {
	*binder
	groups
	scope *scope
	list  *selectList
	// withSets is true if there are grouping sets, where two targets that are written alike are still two keys.
	withSets bool
}

func (b *binder) groupBy(s *scope, list *selectList, syntax *pg.SelectStmt) *groups {
	if len(syntax.GroupClause) == 0 {
		return nil
	}
	g := &groupBinder{binder: b, scope: s, list: list, groups: groups{sets: [][]int{nil}}}
	g.withSets = slices.ContainsFunc(syntax.GroupClause, func(item *pg.Node) bool { return item.GetGroupingSet() != nil })
	for _, item := range syntax.GroupClause {
		g.sets = g.product(g.sets, g.setsOf(item))
	}
	for _, t := range list.targets {
		if key := g.keyThatIs(t.Expr); g.withSets && key >= 0 {
			g.byTarget = append(g.byTarget, g.keys[key])
		}
	}
	if syntax.GroupDistinct {
		slices.SortFunc(g.sets, slices.Compare)
		g.sets = slices.CompactFunc(g.sets, slices.Equal)
	}
	return &g.groups
}

// product returns the union of each set of one list with each of another.
func (g *groupBinder) product(left, right [][]int) [][]int {
	checkSetCount(len(left) * len(right))
	var sets [][]int
	for _, l := range left {
		for _, r := range right {
			set := slices.Concat(l, r)
			slices.Sort(set)
			sets = append(sets, slices.Compact(set))
			g.grow(1 + len(set)/16)
		}
	}
	return sets
}

func checkSetCount(n int) {
	if n > maxGroupingSets {
		panic(sqlerr.New(sqlerr.StatementTooComplex, "too many grouping sets present (maximum %d)", maxGroupingSets))
	}
}

func (g *groupBinder) setsOf(item *pg.Node) [][]int {
	syntax := item.GetGroupingSet()
	if syntax == nil {
		return [][]int{g.keysOf(item)}
	}
	sets := [][]int{nil}
	switch syntax.Kind {
	case pg.GroupingSetKind_GROUPING_SET_ROLLUP:
		for _, part := range syntax.Content {
			sets = append(g.product(sets[:1], [][]int{g.keysOf(part)}), sets...)
			checkSetCount(len(sets))
		}
	case pg.GroupingSetKind_GROUPING_SET_CUBE:
		if len(syntax.Content) > maxCubeItems {
			panic(g.errorAt(syntax.Location, sqlerr.TooManyColumns, "CUBE is limited to %d elements", maxCubeItems))
		}
		for _, part := range syntax.Content {
			sets = g.product(sets, [][]int{g.keysOf(part), nil})
		}
	case pg.GroupingSetKind_GROUPING_SET_SETS:
		sets = nil
		for _, part := range syntax.Content {
			sets = append(sets, g.setsOf(part)...)
			checkSetCount(len(sets))
		}
	}
	return sets
}

// keysOf returns the keys of an expression or a list of them in parentheses.
func (g *groupBinder) keysOf(item *pg.Node) []int {
	row := item.GetRowExpr()
	if row == nil || row.RowFormat != pg.CoercionForm_COERCE_IMPLICIT_CAST {
		return []int{g.key(item)}
	}
	var keys []int
	for _, part := range row.Args {
		keys = append(keys, g.keysOf(part)...)
	}
	return keys
}

func (g *groupBinder) key(node *pg.Node) int {
	l := g.scope.level
	l.clause = groupClause
	var key target
	i := g.shownTarget(g.scope, g.list, node, groupClause)
	if i < 0 {
		key = target{operand: g.expr(g.scope, node), name: g.columnName(node)}
		i = slices.IndexFunc(g.list.targets, func(t target) bool { return g.same(t.Expr, key.Expr) })
	}
	if i >= 0 {
		g.list.targets[i].operand = g.typed(g.list.targets[i].operand)
		key = g.list.targets[i]
		g.account(key.Expr)
	}
	key.operand = g.typed(key.operand)
	g.checkComparable(key.Type, "an equality", locate(node))
	g.admitKey(l, key.Expr)
	known := g.findKey(g.keys, key.Expr)
	if g.withSets && i >= 0 {
		known = g.keyThatIs(key.Expr)
	}
	if known >= 0 {
		return known
	}
	g.keys = append(g.keys, define(key.name, key.Expr))
	checkWidth(len(g.keys))
	return len(g.keys) - 1
}

// admitKey refuses a key that has an aggregate or a window function, and has its set-returning functions run
// before the grouping.
func (b *binder) admitKey(l *level, key *plan.Expr) {
	b.search(10 * len(l.setAside))
	for _, call := range l.setAside {
		if !key.Uses([]*plan.Column{call.column}) {
			continue
		}
		if call.kind != setReturningCall {
			panic(b.notAllowed(call.kind, groupClause, call.location))
		}
		e := &l.expansions[slices.IndexFunc(l.expansions, func(e expansion) bool { return e.Column == call.column })]
		if !e.beforeGrouping {
			e.beforeGrouping = true
			b.admitKey(l, e.Expr)
		}
	}
}

func (b *binder) findKey(keys []plan.Definition, e *plan.Expr) int {
	return slices.IndexFunc(keys, func(key plan.Definition) bool { return b.same(key.Expr, e) })
}

func (g *groups) keyThatIs(e *plan.Expr) int {
	return slices.IndexFunc(g.keys, func(key plan.Definition) bool { return key.Expr == e })
}
