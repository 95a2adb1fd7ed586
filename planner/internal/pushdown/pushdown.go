package pushdown

import (
	"slices"

	"ridewire/index"
	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/rewrite"
	"ridewire/planner/internal/small"
)

// Planner holds what one run of a statement is planned with.
type Planner struct {
	eval.Context
	Snapshot *index.Snapshot
	Params   []sqltype.Value
	// Compute plans and runs a self-contained part of the statement whose rows help to plan the rest.
	// It reports false when there are more than maxRows.
	Compute func(node plan.Node, maxRows int) (rows *small.Table, complete bool, err error)
	// Off makes every scan return plain, unfiltered rows.
	Off bool
	// Eager applies to tables of any size the rewrites that pay only on large ones.
	Eager bool
	// Spill keeps each aggregate in the plan, for when its groups would not fit in memory.
	Spill bool
	// Counted gives each scan counters.
	Counted bool

	computed  bool // some subquery became a constant
	reshaped  bool // so that the plan is no longer in normal form
	ungrouped int  // scans of plain rows, which may have columns that only an absorbed filter used

	uncomputable []plan.Node // so that each is tried once
}

// Plan rewrites a normalized plan. The result has no parameters, and reads the index only through Scan nodes.
func (p *Planner) Plan(node plan.Node) plan.Node {
	node = p.fold(node)
	if !p.Off {
		if p.computed {
			node = rewrite.PlaceFilters(node)
		}
		sole := soleRead(node)
		if sole == nil {
			node = p.normalized(p.computeRepeats(node))
			node = p.normalized(p.subqueriesInRuns(p.withoutJoins(node, p.oneScan)))
			node = p.normalized(p.withoutJoins(node, p.lookUp))
			node = p.normalized(p.passSets(node))
		}
		if sole == nil && plan.AnyNode(node, readsLegs) || sole != nil && readsLegs(sole) {
			node = p.normalized(p.withDifferences(node))
		}
	}
	if node = p.scans(node); p.ungrouped != 0 {
		node = rewrite.Prune(node)
	}
	return node
}

// computeRows returns a self-contained node's rows, or nil if they are too many or computing them fails.
func (p *Planner) computeRows(node plan.Node, maxRows int) *plan.Rows {
	if slices.Contains(p.uncomputable, node) {
		return nil
	}
	rows, complete, err := p.Compute(node, maxRows)
	if err != nil || !complete {
		p.uncomputable = append(p.uncomputable, node)
		return nil
	}
	return &plan.Rows{Table: rows, Output: node.Columns()}
}

func readsLegs(node plan.Node) bool {
	read, isRead := node.(*plan.Read)
	return isRead && read.Table.Index == scan.TripLegs
}

func (p *Planner) normalized(node plan.Node) plan.Node {
	if !p.reshaped {
		return node
	}
	p.reshaped = false
	return rewrite.Normalize(node)
}

// withoutJoins replaces, from the bottom up, the joins that a rule can do without. The rule gets the side that stays
// and the one that goes, which it may replace by an equal one even if it returns nil.
func (p *Planner) withoutJoins(node plan.Node, rule func(join *plan.Join, host plan.Node, guest *plan.Node) plan.Node) plan.Node {
	node = plan.MapInputs(node, func(input plan.Node) plan.Node { return p.withoutJoins(input, rule) })
	join, isJoin := node.(*plan.Join)
	if !isJoin || join.Lateral || join.Kind == plan.Full {
		return node
	}
	replaced := rule(join, join.Left, &join.Right)
	if replaced == nil && join.Kind == plan.Inner {
		replaced = rule(join, join.Right, &join.Left)
	}
	if replaced == nil {
		return join
	}
	p.reshaped = true
	return replaced
}

// soleRead spots, cheaply, the usual short query: one table, and no subquery. It returns nil for any other.
func soleRead(node plan.Node) *plan.Read {
	switch n := node.(type) {
	case *plan.Read:
		return n
	case *plan.Aggregate:
		return soleRead(n.Input)
	case *plan.Sort:
		return soleRead(n.Input)
	case *plan.Filter:
		if !n.Condition.Has(plan.IsSubquery) {
			return soleRead(n.Input)
		}
	case *plan.Project:
		if !slices.ContainsFunc(n.Definitions, func(d plan.Definition) bool { return d.Expr.Has(plan.IsSubquery) }) {
			return soleRead(n.Input)
		}
	}
	return nil
}

// scans turns reads into scans, and on the way up lets each absorb the filter, aggregate and limit above it.
func (p *Planner) scans(node plan.Node) plan.Node {
	node = plan.Rebuild(node, p.scans, p.scansInSubqueries)
	if read, ok := node.(*plan.Read); ok && read.Table.Index != 0 {
		return p.plainScan(read)
	}
	if p.Off {
		return node
	}
	switch n := node.(type) {
	case *plan.Filter:
		return p.filter(n)
	case *plan.Aggregate:
		return p.aggregate(n)
	case *plan.Window:
		p.window(n)
	case *plan.Sort:
		return p.top(n)
	case *plan.Distinct:
		if firsts := p.firstOfRuns(n); firsts != nil {
			return firsts
		}
		return plan.Rebuild(n, p.withoutDuplicates, plan.SameExpr)
	case *plan.SetOperation:
		if !n.All {
			return plan.Rebuild(n, p.withoutDuplicates, plan.SameExpr)
		}
	}
	return node
}

func (p *Planner) scansInSubqueries(e *plan.Expr) *plan.Expr {
	return plan.Transform(e, func(e *plan.Expr) *plan.Expr {
		switch {
		case e.Query == nil:
			return e
		case e.Op == plan.Scalar || p.Off:
			return e.WithQuery(p.scans(e.Query))
		default:
			return e.WithQuery(p.withoutDuplicates(p.scans(e.Query)))
		}
	})
}

var everyRow = []scan.Box{nil}

func (p *Planner) plainScan(read *plan.Read) *plan.Scan {
	p.ungrouped++
	keys := make([]scan.Key, len(read.Fields))
	for i, field := range read.Fields {
		keys[i].Column = read.Table.Columns[field].Index
	}
	plain := &plan.Scan{
		Table: read.Table, Output: read.Output,
		Query: scan.Query{Table: read.Table.Index, Where: everyRow, Keys: keys},
	}
	if p.Counted {
		plain.Counters = new(plan.Counters)
	}
	return plain
}

// asPlainScan returns a node that is a scan of a table's own rows.
func asPlainScan(node plan.Node) (*plan.Scan, bool) {
	plain, ok := node.(*plan.Scan)
	return plain, ok && !plain.Query.Grouped
}
