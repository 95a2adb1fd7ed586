package pushdown

import (
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/grain"
	"ridewire/planner/internal/plan"
)

// A grouping replaces the plain scans among some filters and joins by grouped ones. Every column that those
// filters and joins, or their consumer, look at becomes a key, so all rows of a group fare alike, and a row
// of the result stands for the product of its groups' sizes.
type grouping struct {
	planner    *Planner
	tables     []*groupedTable
	joins      []*plan.Join
	conditions []*plan.Expr // of the filters and joins
	volatile   bool         // some expression must see each row by itself
}

// A groupedTable is a plain scan, or a subquery that passes the rows of plain scans on one by one.
type groupedTable struct {
	node            plan.Node
	columns         []*plan.Column
	plain           *plan.Scan              // nil for a subquery
	padded          bool                    // an outer join may fill its columns with NULLs
	shortRides      bool                    // none has a whole day, which a sum of intervals would keep apart
	grains          []grain.Grain           // for each column; zero when it is not a key
	representatives []*scan.Representatives // for each column

	measures []measure
	classes  []class // if set, the table is scanned once for each
}

// A measure is an aggregate, of the table's column at some position, that each group comes with.
type measure struct {
	function scan.Function
	at       int
	column   *plan.Column
}

// isSummable reports whether sums and extremes of a column can be had without making it a key.
func (t *groupedTable) isSummable(at int) bool {
	if t.plain == nil {
		return plan.IsInteger(t.columns[at].Type) && t.columns[at].Type != sqltype.Int8
	}
	const summable scan.Columns = 1<<scan.Boardings | 1<<scan.Alightings | 1<<scan.Load | 1<<scan.Passengers | 1<<scan.RideTime | 1<<scan.StopsRidden
	return summable.Has(t.plain.Query.Keys[at].Column) && (t.columns[at].Type != sqltype.Interval || t.shortRides)
}

// key returns the key for a column of a plain scan.
func (t *groupedTable) key(at int) scan.Key {
	key := keyFor(t.plain.Query.Keys[at].Column, t.grains[at])
	key.Representatives = t.representatives[at]
	return key
}

func (t *groupedTable) is(at int, column scan.Column) bool {
	return t.plain != nil && t.plain.Query.Keys[at].Column == column
}

// newGrouping finds the plain scans under a node. It returns nil when there are none.
func (p *Planner) newGrouping(node plan.Node) *grouping {
	g := &grouping{planner: p}
	if g.find(node, false); len(g.tables) == 0 {
		return nil
	}
	g.needAll(g.conditions)
	return g
}

// find registers the scans, and the conditions on the way to them.
func (g *grouping) find(node plan.Node, padded bool) {
	switch n := node.(type) {
	case *plan.Filter:
		g.conditions = append(g.conditions, plan.Conjuncts(n.Condition)...)
		g.find(n.Input, padded)
	case *plan.Join:
		g.joins, g.conditions = append(g.joins, n), append(g.conditions, plan.Conjuncts(n.On)...)
		if n.Lateral {
			g.conditions = append(g.conditions, &plan.Expr{Op: plan.Exists, Type: sqltype.Bool, Query: n.Right})
		}
		g.find(n.Left, padded || n.Kind == plan.Full)
		g.find(n.Right, padded || n.Kind != plan.Inner)
	default:
		if passesPlainRows(node) {
			table := &groupedTable{node: node, columns: node.Columns(), padded: padded}
			table.plain, _ = node.(*plan.Scan)
			rides := g.planner.Snapshot.Bounds(scan.TripLegs, scan.RideTime)
			table.shortRides = max(-rides.First, rides.Last) < day
			table.grains, table.representatives = make([]grain.Grain, len(table.columns)), make([]*scan.Representatives, len(table.columns))
			g.tables = append(g.tables, table)
		}
	}
}

// need makes keys of the columns that an expression, which may be nil, looks at.
func (g *grouping) need(e *plan.Expr) {
	if e == nil {
		return
	}
	e.Has(func(part *plan.Expr) bool {
		g.volatile = g.volatile || plan.IsVolatile(part)
		if table, at := g.locate(part); table != nil {
			needed := grain.Exact
			if part.Type == sqltype.Timestamp {
				needed = grain.Of(e, part.Column)
			}
			table.grains[at] = table.grains[at].And(needed)
		}
		return false
	})
}

func (g *grouping) needAll(exprs []*plan.Expr) {
	for _, e := range exprs {
		g.need(e)
	}
}

// locate returns the table and position of the column that an expression is, or nil.
func (g *grouping) locate(e *plan.Expr) (*groupedTable, int) {
	if e.Op == plan.Ref {
		for _, table := range g.tables {
			if at := slices.Index(table.columns, e.Column); at >= 0 {
				return table, at
			}
		}
	}
	return nil, 0
}

// measure returns a reference to a measure of each of the table's groups.
func (t *groupedTable) measure(function scan.Function, at int) *plan.Expr {
	for _, known := range t.measures {
		if known.function == function && known.at == at {
			return plan.NewRef(known.column)
		}
	}
	column := &plan.Column{Name: "count(*)", Type: sqltype.Int8}
	if function != scan.Count {
		column.Name = function.String() + "(" + t.columns[at].Name + ")"
	}
	if function == scan.Min || function == scan.Max {
		column.Type = t.columns[at].Type
	}
	t.measures = append(t.measures, measure{function, at, column})
	return plan.NewRef(column)
}

// weight returns how many rows a row stands for, leaving out one table's share. It is nil for a constant 1.
func (g *grouping) weight(except *groupedTable) *plan.Expr {
	var product *plan.Expr
	for _, table := range g.tables {
		if table == except {
			continue
		}
		size := table.measure(scan.Count, 0)
		if table.padded {
			size = plan.NewCoalesce(size, int64(1))
		}
		product = times(size, product)
	}
	return product
}

// apply returns the node with its scans grouped.
func (g *grouping) apply(node plan.Node, partial bool) plan.Node {
	switch node.(type) {
	case *plan.Filter, *plan.Join:
		return plan.Rebuild(node, func(input plan.Node) plan.Node { return g.apply(input, partial) }, plan.SameExpr)
	}
	for _, table := range g.tables {
		switch {
		case node != table.node:
		case table.plain == nil:
			return g.planner.groupedSubquery(table)
		default:
			g.planner.ungrouped--
			return table.groupedScans(partial)
		}
	}
	return node
}

func (t *groupedTable) groupedScans(partial bool) plan.Node {
	if t.classes == nil {
		return t.groupedScan(t.plain.Query.Where, partial)
	}
	branches := make([]plan.Node, len(t.classes))
	for i, class := range t.classes {
		grouped := t.groupedScan(class.where, partial)
		branches[i] = &plan.Project{Input: grouped, Definitions: append(plan.PassThrough(grouped.Output), class.truths...)}
	}
	return unionAll(branches)
}

func (t *groupedTable) groupedScan(where []scan.Box, partial bool) *plan.Scan {
	grouped := *t.plain
	if grouped.Counters != nil {
		grouped.Counters = new(plan.Counters)
	}
	grouped.Query.Where, grouped.Query.Grouped, grouped.Query.Partial = where, true, partial
	grouped.Query.Keys, grouped.Output = nil, nil
	for at, needed := range t.grains {
		if needed != (grain.Grain{}) {
			grouped.Query.Keys = append(grouped.Query.Keys, t.key(at))
			grouped.Output = append(grouped.Output, t.plain.Output[at])
		}
	}
	for _, m := range t.measures {
		measure := scan.Measure{Function: m.function}
		if m.function != scan.Count {
			measure.Column = t.plain.Query.Keys[m.at].Column
		}
		grouped.Query.Measures, grouped.Output = append(grouped.Query.Measures, measure), append(grouped.Output, m.column)
	}
	return &grouped
}

// withoutDuplicates groups the scans under a projection whose consumer ignores repeated rows.
func (p *Planner) withoutDuplicates(node plan.Node) plan.Node {
	project, ok := node.(*plan.Project)
	if !ok {
		return node
	}
	g := p.newGrouping(project.Input)
	if g == nil {
		return node
	}
	if g.needAll(plan.Exprs(project)); g.volatile {
		return node
	}
	return &plan.Project{Input: g.apply(project.Input, true), Definitions: project.Definitions}
}

const (
	hour = 3600
	day  = 24 * hour
)

// keyFor returns the coarsest key that gives a column to the grain needed.
func keyFor(column scan.Column, g grain.Grain) scan.Key {
	switch {
	case column.Coding() != scan.Seconds:
		return scan.Key{Column: column}
	case g.Dated || column != scan.DepartureTime:
		return scan.Key{Column: column, Bucket: g.Seconds}
	case g.Seconds%hour == 0:
		return scan.Key{Column: scan.DepartureHour}
	default:
		return scan.Key{Column: scan.TimeOfDay, Bucket: g.Seconds}
	}
}
