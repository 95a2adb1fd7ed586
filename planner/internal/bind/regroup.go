package bind

import (
	"slices"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// regrouper rewrites expressions over a query's input rows as expressions over its groups.
type regrouper struct {
	*binder
	*groups
	level   *level
	inputs  []*plan.Column
	written int            // how many of the keys GROUP BY names; the others depend on those
	zeros   []*plan.Column // the results of GROUPING() where there is only one set
}

// aggregate groups the input, applies HAVING, and rewrites all that comes after to use the groups.
func (b *binder) aggregate(l *level, input plan.Node, by *groups, list *selectList, having *plan.Expr) plan.Node {
	if by == nil {
		by = &groups{sets: [][]int{nil}}
	}
	if l.readsItself && len(l.aggregates) > 0 {
		panic(b.errorAt(l.firstCall(aggregateCall, 0).location, sqlerr.InvalidRecursion,
			"aggregate functions are not allowed in a recursive query's recursive term"))
	}
	node := &plan.Aggregate{Input: l.expanded(input, true), Calls: l.aggregates}
	r := &regrouper{binder: b, groups: by, level: l, inputs: node.Input.Columns(), written: len(by.keys)}
	node.Groupings = r.groupings()
	for i := range list.targets {
		list.targets[i].Expr = r.expr(list.targets[i].Expr)
	}
	if len(l.windowed) > 0 {
		l.windowed = plan.Rebuild(&plan.Window{Calls: l.windowed}, plan.SameNode, r.expr).(*plan.Window).Calls
	}
	for i := range l.expansions {
		if e := &l.expansions[i]; !e.beforeGrouping {
			e.Expr = r.expr(e.Expr)
		}
	}
	for _, call := range node.Calls {
		for i := range call.Direct {
			call.Direct[i] = r.expr(call.Direct[i])
		}
	}
	if having != nil {
		having = r.expr(having)
	}
	if node.Keys = r.keys; len(r.sets) > 1 {
		node.Sets = r.sets
	}
	return filtered(node, having)
}

func (r *regrouper) groupings() []plan.Grouping {
	var groupings []plan.Grouping
	for _, call := range r.level.groupings {
		grouping := plan.Grouping{Column: call.column}
		for _, arg := range call.args {
			key := r.keyLike(arg.Expr)
			if key < 0 {
				panic(r.errorAt(arg.location(), sqlerr.GroupingError,
					"arguments to GROUPING must be grouping expressions of the associated query level"))
			}
			grouping.Keys = append(grouping.Keys, key)
		}
		if len(r.sets) > 1 {
			groupings = append(groupings, grouping)
		} else {
			r.zeros = append(r.zeros, call.column)
		}
	}
	return groupings
}

// keyLike returns a key that is written as an expression is, or -1. Of several, PostgreSQL takes the first target.
func (r *regrouper) keyLike(e *plan.Expr) int {
	if i := r.findKey(r.byTarget, e); i >= 0 {
		return r.keyThatIs(r.byTarget[i].Expr)
	}
	return r.findKey(r.keys, e)
}

func (r *regrouper) expr(e *plan.Expr) *plan.Expr { return r.rewrite(e, false) }

// rewrite replaces keys by their columns. As in PostgreSQL, a subquery may use only keys that are plain columns.
func (r *regrouper) rewrite(e *plan.Expr, inSubquery bool) *plan.Expr {
	if e.Op == plan.Ref || !inSubquery {
		// A target that GROUP BY points at is that key, even if another is written alike. A constant is no other.
		key := r.keyThatIs(e)
		if key < 0 && e.Op != plan.Const {
			key = r.keyLike(e)
		}
		if key >= 0 {
			return plan.NewRef(r.keys[key].Column)
		}
	}
	switch {
	case e.Op == plan.Ref && slices.Contains(r.zeros, e.Column):
		return plan.NewConst(sqltype.Int4, int64(0))
	case e.Op == plan.Ref && slices.Contains(r.inputs, e.Column):
		return r.dependentKey(e, inSubquery)
	}
	e = e.MapArgs(func(arg *plan.Expr) *plan.Expr { return r.rewrite(arg, inSubquery) })
	if e.Query == nil {
		return e
	}
	written := r.subqueries[e.Query]
	e = e.WithQuery(r.node(e.Query, inSubquery || written != nil))
	if written != nil {
		r.subqueries[e.Query] = written
	}
	return e
}

func (r *regrouper) node(node plan.Node, inSubquery bool) plan.Node {
	return plan.Rebuild(node,
		func(input plan.Node) plan.Node { return r.node(input, inSubquery) },
		func(e *plan.Expr) *plan.Expr { return r.rewrite(e, inSubquery) })
}

// dependentKey makes a key of an input column when its table's primary key is in every grouping set.
func (r *regrouper) dependentKey(ref *plan.Expr, inSubquery bool) *plan.Expr {
	owner, name := r.ownerOf(ref.Column)
	if !r.determined(owner) {
		location := int32(nowhere)
		if i := slices.IndexFunc(r.uses, func(u use) bool { return u.expr == ref }); i >= 0 {
			location = r.uses[i].location
		}
		if inSubquery {
			panic(r.errorAt(location, sqlerr.GroupingError, `subquery uses ungrouped column "%s.%s" from outer query`, owner.name, name))
		}
		panic(r.errorAt(location, sqlerr.GroupingError,
			`column "%s.%s" must appear in the GROUP BY clause or be used in an aggregate function`, owner.name, name))
	}
	for i, set := range r.sets {
		r.sets[i] = append(slices.Clip(set), len(r.keys))
	}
	r.keys = append(r.keys, define(name, ref))
	return plan.NewRef(r.keys[len(r.keys)-1].Column)
}

func (r *regrouper) ownerOf(source *plan.Column) (*relation, string) {
	for _, owner := range r.level.relations {
		for _, c := range owner.columns {
			if c.source == source {
				return owner, c.Name
			}
		}
	}
	return &relation{}, source.Name
}

func (r *regrouper) determined(owner *relation) bool {
	if owner.table == nil {
		return false
	}
	keyed := false
	for _, declared := range owner.table.Columns {
		if !declared.PrimaryKey {
			continue
		}
		i := slices.IndexFunc(owner.columns, func(c column) bool { return c.source.Name == declared.Name })
		if i < 0 {
			return false
		}
		key := r.findKey(r.keys[:r.written], owner.columns[i].expr())
		if slices.ContainsFunc(r.sets, func(set []int) bool { return !slices.Contains(set, key) }) {
			return false
		}
		keyed = true
	}
	return keyed
}
