package pushdown

import (
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// Where both sides of a join are ridership, the keys that the filtered side has are found by a scan of their own.
// That is how a route fixes its lines, and a few legs their trips.

// selectiveShare is how many times fewer rows a side must have for that scan to pay.
const selectiveShare = 8

func (p *Planner) estimateRead(read *plan.Read, conditions []*plan.Expr) int64 {
	plain := plan.Node(p.plainScan(read))
	if len(conditions) > 0 {
		plain = p.filter(&plan.Filter{Input: plain, Condition: plan.Conjunction(conditions)})
	}
	return p.estimator().EstimateRows(plain)
}

// fewValues returns the values that a column has in the rows of a read that meet some conditions, if those rows are
// few beside some number.
func (p *Planner) fewValues(read *plan.Read, conditions []*plan.Expr, column *plan.Column, beside int64) (values []sqltype.Value, found bool) {
	source, filtered := sourceOf(read, slices.Index(read.Output, column)), plan.Where(read, conditions...)
	isID := source.Coding().IsText() || source == scan.ServiceDate || source == scan.TripNo
	if len(conditions) == 0 || !isID || !plan.SelfContained(filtered) || plan.AnyExpr(filtered, plan.IsVolatile) {
		return nil, false
	}
	if rows := p.estimateRead(read, conditions); !p.Eager && (selectiveShare*rows > beside || source == scan.TripNo && rows > maxComputedRows) {
		return nil, false
	}
	distinct := &plan.Aggregate{Input: filtered, Keys: []plan.Definition{hiddenKey(plan.NewRef(column))}}
	rows := p.computeRows(distinct, maxComputedRows)
	if rows == nil {
		return nil, false
	}
	return distinctValues(rows.Table.Column(0), column.Type)
}

// An origin is the filtered read that a column comes from.
type origin struct {
	read       *plan.Read
	conditions []*plan.Expr
	column     *plan.Column
}

func (o origin) source() scan.Column { return sourceOf(o.read, slices.Index(o.read.Output, o.column)) }

// atOrigin follows a column down to its origin, through the nodes that hand on its values and treat each value's rows
// apart from the others'. It returns the node with the origin changed, or nil if there is no origin.
func atOrigin(node plan.Node, column *plan.Column, change func(origin) plan.Node) plan.Node {
	if read, conditions := asFilteredRead(node); read != nil {
		return change(origin{read, conditions, column})
	}
	var definitions []plan.Definition
	switch n := node.(type) {
	case *plan.Filter, *plan.Join:
	case *plan.Project:
		definitions = n.Definitions
	case *plan.Aggregate:
		if n.Sets != nil {
			return nil
		}
		definitions = n.Keys
	default:
		return nil
	}
	if defined := plan.Inlining(definitions)[column]; defined != nil {
		column = defined.Column
	}
	found := false
	changed := plan.Rebuild(node, func(input plan.Node) plan.Node {
		if slices.Contains(input.Columns(), column) {
			if changed := atOrigin(input, column, change); changed != nil {
				input, found = changed, true
			}
		}
		return input
	}, plan.SameExpr)
	if !found {
		return nil
	}
	return changed
}

func originOf(node plan.Node, e *plan.Expr) (found origin) {
	if e.Op == plan.Ref {
		atOrigin(node, e.Column, func(o origin) plan.Node {
			found = o
			return nil
		})
	}
	return found
}

// keysOf returns a superset of the values, but for NULL, of an expression that is a column of filtered ridership.
func (p *Planner) keysOf(e *plan.Expr, node plan.Node) ([]sqltype.Value, bool) {
	o := originOf(node, e)
	if o.read == nil {
		return nil, false
	}
	return p.fewValues(o.read, o.conditions, o.column, p.Snapshot.RowCount(o.read.Table.Index))
}

// onSameDates filters a target, where one of its columns equals one of a source and both are trip_no, to the dates
// that the source has: a trip is on one date.
func (p *Planner) onSameDates(target plan.Node, own *plan.Expr, source plan.Node, other *plan.Expr) plan.Node {
	from, to := originOf(source, other), originOf(target, own)
	if from.read == nil || to.read == nil || from.source() != scan.TripNo || to.source() != scan.TripNo {
		return target
	}
	read, date := withColumn(from.read, scan.ServiceDate)
	onDates := slices.DeleteFunc(slices.Clone(from.conditions), func(e *plan.Expr) bool { return e.SoleColumn() != date.Column })
	dates, found := p.fewValues(read, onDates, date.Column, selectiveShare*p.Snapshot.RowCount(scan.TripLegs))
	if !found {
		return target
	}
	p.reshaped = true
	return atOrigin(target, own.Column, func(o origin) plan.Node {
		read, date := withColumn(o.read, scan.ServiceDate)
		filtered := plan.Where(read, append(o.conditions, plan.NewAnyOf(plan.Equal, date, dates))...)
		return &plan.Project{Input: filtered, Definitions: plan.PassThrough(o.read.Output)}
	})
}

// keepsFewCalls reports whether conditions on the counts of a vehicle table leave so few of the rows in their runs that
// joining those beats reading the runs whole. Counts are far from evenly spread, so the index counts the rows.
func (p *Planner) keepsFewCalls(read *plan.Read, conditions []*plan.Expr) bool {
	const fewShare = 32
	onCounts := func(e *plan.Expr) bool {
		at := slices.Index(read.Output, e.SoleColumn())
		return at >= 0 && slices.Contains([]scan.Column{scan.Boardings, scan.Alightings, scan.Load}, sourceOf(read, at))
	}
	filtered := plan.Where(read, conditions...)
	if p.Eager || !slices.ContainsFunc(conditions, onCounts) || !plan.SelfContained(filtered) || plan.AnyExpr(filtered, plan.IsVolatile) {
		return false
	}
	count := plan.AggregateCall{Column: &plan.Column{Name: "count", Type: sqltype.Int8}, Func: plan.Overload(sqlfunc.Lookup("count"))}
	counted := p.computeRows(&plan.Aggregate{Input: filtered, Calls: []plan.AggregateCall{count}}, 1)
	return counted != nil && fewShare*counted.Table.Value(0, 0).(int64) < p.estimateRead(read, slices.DeleteFunc(slices.Clone(conditions), onCounts))
}

// fewRuns returns a condition, on what runs share, that keeps those with a row that meets some others. It is nil
// unless those are a small part of the runs that would be read without it.
func (p *Planner) fewRuns(read *plan.Read, conditions []*plan.Expr) *plan.Expr {
	var shared []*plan.Column
	var key *plan.Column
	for at, column := range read.Output {
		source := sourceOf(read, at)
		if plan.RunsOf(read.Table.Index).Shared.Has(source) {
			shared = append(shared, column)
		}
		if source == scan.TripNo || source == scan.Line && !read.Table.Index.HoldsTrips() {
			key = column
		}
	}
	onRuns := slices.DeleteFunc(slices.Clone(conditions), func(e *plan.Expr) bool { return !e.UsesOnly(shared) })
	if len(onRuns) == len(conditions) {
		return nil
	}
	values, found := p.fewValues(read, conditions, key, p.estimateRead(read, onRuns))
	if !found {
		return nil
	}
	return plan.NewAnyOf(plan.Equal, plan.NewRef(key), values)
}
