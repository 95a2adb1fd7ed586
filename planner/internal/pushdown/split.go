package pushdown

import (
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/direct"
	"ridewire/planner/internal/plan"
)

// Keys multiply, so an aggregate that looks at many columns may have nearly as many groups as its table has
// rows. The rewrites here read the table several times instead, each time with fewer keys.

// manyGroups is the estimate above which they are tried.
const manyGroups = 100_000

func (p *Planner) estimator() direct.Executor {
	return direct.Executor{Context: p.Context, Snapshot: p.Snapshot}
}

func (g *grouping) estimateGroups() (groups int64) {
	for _, table := range g.tables {
		if table.plain != nil {
			groups += g.planner.estimator().EstimateRows(table.groupedScan(table.plain.Query.Where, true))
		}
	}
	return groups
}

// inParts returns the aggregate as several that need fewer keys, or nil if there are none such.
func (p *Planner) inParts(aggregate *plan.Aggregate, whole *grouping) plan.Node {
	switch {
	case aggregate.Sets != nil:
		return p.bySets(aggregate, whole)
	case len(aggregate.Groupings) > 0:
		return nil
	default:
		return p.byCalls(aggregate)
	}
}

// bySets computes each grouping set apart, if that leaves far fewer groups, as when the sets share no key.
func (p *Planner) bySets(aggregate *plan.Aggregate, whole *grouping) plan.Node {
	keyColumns := plan.Defined(aggregate.Keys)
	seesKeys := func(call plan.AggregateCall) bool { return len(partsOf(call.Direct, keyColumns)) > 0 }
	if len(aggregate.Sets) > maxClasses || slices.ContainsFunc(aggregate.Calls, seesKeys) {
		return nil
	}
	parts, groups := make([]*plan.Aggregate, len(aggregate.Sets)), int64(0)
	for i, set := range aggregate.Sets {
		parts[i] = &plan.Aggregate{Input: aggregate.Input, Calls: aggregate.Calls}
		for at, key := range aggregate.Keys {
			if slices.Contains(set, at) {
				parts[i].Keys = append(parts[i].Keys, key)
			}
		}
		groups += p.groupingFor(parts[i]).estimateGroups()
	}
	if !p.Eager && 2*groups > whole.estimateGroups() {
		return nil
	}
	branches := make([]plan.Node, len(parts))
	for i, part := range parts {
		branch := padded(p.aggregate(part), aggregate.Columns())
		for n, grouping := range aggregate.Groupings {
			branch.Definitions[len(keyColumns)+len(aggregate.Calls)+n].Expr = plan.NewConst(sqltype.Int4, grouping.Value(aggregate.Sets[i]))
		}
		branches[i] = branch
	}
	return unionAll(branches)
}

// padded returns a node with NULLs for the columns that it lacks.
func padded(node plan.Node, columns []*plan.Column) *plan.Project {
	definitions := plan.PassThrough(columns)
	for at, column := range columns {
		if !slices.Contains(node.Columns(), column) {
			definitions[at].Expr = plan.NewConst(column.Type, nil)
		}
	}
	return &plan.Project{Input: node, Definitions: definitions}
}

// byCalls computes apart the calls that need different keys, such as count(DISTINCT stop_id) and
// count(DISTINCT service_date), and merges their results. It returns nil if all need the same.
func (p *Planner) byCalls(aggregate *plan.Aggregate) plan.Node {
	var parts []*plan.Aggregate
	var needs []*grouping
	for _, call := range aggregate.Calls {
		part := &plan.Aggregate{Input: aggregate.Input, Keys: aggregate.Keys, Calls: []plan.AggregateCall{call}}
		need := p.groupingFor(part)
		if at := slices.IndexFunc(needs, need.hasSameKeys); at >= 0 {
			parts[at].Calls = append(parts[at].Calls, call)
		} else {
			parts, needs = append(parts, part), append(needs, need)
		}
	}
	if len(parts) < 2 {
		return nil
	}
	branches := make([]plan.Node, len(parts))
	for i, part := range parts {
		branches[i] = padded(p.aggregate(part), aggregate.Columns())
	}
	merged := &plan.Aggregate{Input: unionAll(branches), Keys: plan.PassThrough(plan.Defined(aggregate.Keys))}
	for _, call := range aggregate.Calls {
		merged.Calls = append(merged.Calls, plan.AggregateCall{Column: call.Column, Func: onlyValue, Args: []*plan.Expr{plan.NewRef(call.Column)}})
	}
	return merged
}

// onlyValue picks a group's one value that is not NULL.
var onlyValue = &sqlfunc.Func{Name: "max", Kind: sqlfunc.Aggregate}

func (g *grouping) hasSameKeys(other *grouping) bool {
	return slices.EqualFunc(g.tables, other.tables, func(a, b *groupedTable) bool { return slices.Equal(a.grains, b.grains) })
}

func unionAll(branches []plan.Node) plan.Node {
	if len(branches) == 1 {
		return branches[0]
	}
	left, right := unionAll(branches[:len(branches)/2]), unionAll(branches[len(branches)/2:])
	return &plan.SetOperation{Kind: plan.Union, All: true, Left: left, Right: right, Output: left.Columns()}
}

// A class is the rows of a table on which some conditions have the same truths.
type class struct {
	where  []scan.Box
	truths []plan.Definition
}

const maxClasses = 16

// byClasses scans a table once for each outcome of the conditions inside an aggregate, such as
// FILTER (WHERE departure_time::time BETWEEN ...), so that their columns need not be keys.
// It returns its arguments when that would not leave far fewer groups.
func (p *Planner) byClasses(aggregate *plan.Aggregate, g *grouping) (*plan.Aggregate, *grouping) {
	at := slices.IndexFunc(g.tables, func(t *groupedTable) bool { return t.plain != nil && !t.padded })
	if at < 0 {
		return aggregate, g
	}
	c := classifier{tableFilter: tableFilter{p, g.tables[at].plain}}
	c.classes = []class{{where: c.plain.Query.Where}}
	rewritten := plan.Rebuild(aggregate, plan.SameNode, c.replaceConditions).(*plan.Aggregate)
	fewer := p.groupingFor(rewritten)
	if len(c.conditions) == 0 || len(c.classes) == 0 || !p.Eager && 2*int64(len(c.classes))*fewer.estimateGroups() > g.estimateGroups() {
		return aggregate, g
	}
	fewer.tables[at].classes = c.classes
	return rewritten, fewer
}

type classifier struct {
	tableFilter
	conditions []plan.Definition
	classes    []class
}

// replaceConditions replaces each condition that the index can test by a column of its truth.
func (c *classifier) replaceConditions(e *plan.Expr) *plan.Expr {
	if e.Type != sqltype.Bool || e.Op == plan.Const || !e.UsesOnly(c.plain.Output) {
		return e.MapArgs(c.replaceConditions)
	}
	for _, known := range c.conditions {
		if plan.Same(known.Expr, e) {
			return plan.NewRef(known.Column)
		}
	}
	column := &plan.Column{Name: "condition", Type: sqltype.Bool}
	classes, ok := c.divided(e, column)
	if !ok {
		return e.MapArgs(c.replaceConditions)
	}
	c.conditions, c.classes = append(c.conditions, plan.Definition{Column: column, Expr: e}), classes
	return plan.NewRef(column)
}

// divided splits each class into the rows where a condition is true, false and NULL.
func (c *classifier) divided(condition *plan.Expr, column *plan.Column) (classes []class, ok bool) {
	fits := func(boxes []scan.Box, fit bool) []scan.Box {
		ok = ok && fit
		return boxes
	}
	ok = true
	whereTrue, whereFalse := fits(c.rowsWhere(condition, true)), fits(c.rowsWhere(condition, false))
	whereNull := c.tidy(fits(subtractBoxes(everyRow, slices.Concat(whereTrue, whereFalse))))
	for _, whole := range c.classes {
		for i, where := range [][]scan.Box{whereTrue, whereFalse, whereNull} {
			if part := c.tidy(fits(intersectBoxes(whole.where, where))); len(part) > 0 {
				truth := plan.Definition{Column: column, Expr: plan.NewConst(sqltype.Bool, []sqltype.Value{true, false, nil}[i])}
				classes = append(classes, class{part, append(slices.Clone(whole.truths), truth)})
			}
		}
	}
	return classes, ok && len(classes) <= maxClasses
}
