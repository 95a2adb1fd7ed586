package pushdown

import (
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// TTCTR spells a trip whole, and AcumM a journey. A scan that hands each on in one piece lets a window or an aggregate
// that stays within one work a batch at a time, with no sort and no table of millions.

// readWhole makes a scan give whole runs, and reports whether it could. It does not where few of the legs are wanted,
// as the index finds those from their stops, a leg at a time.
func (p *Planner) readWhole(read *plan.Scan) bool {
	query := &read.Query // the scan is this run's own copy
	if p.Spill || len(query.Where) > 1 || query.Table == scan.Journeys && p.Snapshot.Bounds(scan.Journeys, scan.JourneyNo).Last > scan.BatchSize {
		return false
	}
	if query.Table == scan.TripLegs && len(query.Where) == 1 && !p.Eager {
		runs := *read
		runs.Query.Where = []scan.Box{slices.DeleteFunc(slices.Clone(query.Where[0]), func(c scan.Condition) bool {
			return !plan.RunsOf(query.Table).Shared.Has(c.Column)
		})}
		const wantedShare = 64
		if wantedShare*p.estimator().EstimateRows(read) < p.estimator().EstimateRows(&runs) {
			return false
		}
	}
	query.Whole = true
	return true
}

func (p *Planner) window(window *plan.Window) {
	if read := plan.RowScan(window.Input); read != nil && window.FollowsRuns(read) {
		p.readWhole(read)
	}
}

// firstOfRuns returns a DISTINCT ON that keeps one row of each run as a window, or nil.
func (p *Planner) firstOfRuns(distinct *plan.Distinct) plan.Node {
	project, isProject := distinct.Input.(*plan.Project)
	if !isProject || len(distinct.Order) == 0 || slices.ContainsFunc(plan.Exprs(project), func(e *plan.Expr) bool { return e.Has(plan.IsVolatile) }) {
		return nil
	}
	read, number := plan.RowScan(project.Input), &plan.Column{Name: "row_number", Type: sqltype.Int8}
	if read == nil {
		return nil
	}
	inlined := plan.Rebuild(distinct, func(plan.Node) plan.Node { return project.Input }, plan.Inlining(project.Definitions).Expr).(*plan.Distinct)
	window := &plan.Window{Input: inlined.Input, Calls: []plan.WindowCall{
		{Column: number, Func: sqlfunc.Lookup("row_number")[0], Partition: inlined.On, Order: inlined.Order, Frame: upToCurrentRow},
	}}
	if !window.FollowsRuns(read) || !p.readWhole(read) {
		return nil
	}
	isFirst := plan.NewCompare(plan.Equal, plan.NewRef(number), plan.NewConst(sqltype.Int8, int64(1)))
	return &plan.Project{Input: plan.Where(window, isFirst), Definitions: project.Definitions}
}

var upToCurrentRow = plan.Frame{End: plan.Bound{Kind: plan.CurrentRow}}

// staysWithinTrips reads trips whole for an aggregate that groups by trip_no or counts its different values, and
// reports whether it does.
func (p *Planner) staysWithinTrips(aggregate *plan.Aggregate) bool {
	read := plan.RowScan(aggregate.Input)
	if read == nil || read.Query.Table != scan.TripLegs {
		return false
	}
	countsTrips := func(call plan.AggregateCall) bool {
		return call.Func.Name == "count" && call.Distinct && read.WithinRuns(call.Args)
	}
	return (read.WithinRuns(plan.DefinedAs(aggregate.Keys)) || slices.ContainsFunc(aggregate.Calls, countsTrips)) && p.readWhole(read)
}

// shareInRuns adds to each partition that is a run the columns that its rows share, which changes nothing. Conditions
// on those can then pass through the window. It also gives lag and lead their defaults afterwards.
func (p *Planner) shareInRuns(window *plan.Window) plan.Node {
	read, conditions := asFilteredRead(window.Input)
	if read == nil {
		return window
	}
	var fixed []*plan.Expr // columns with one value, such as the date, which every partition shares
	for _, condition := range conditions {
		column, _ := equates(condition, read.Output, nil)
		if column != nil && plan.RunsOf(read.Table.Index).Shared.Has(sourceOf(read, slices.Index(read.Output, column))) {
			fixed = append(fixed, plan.NewRef(column))
		}
	}
	plain, kind := p.plainScan(read), plan.RunsOf(read.Table.Index)
	changed, definitions := &plan.Window{Input: window.Input}, plan.PassThrough(window.Columns())
	for i, call := range window.Calls {
		call.Partition = slices.Concat(call.Partition, fixed)
		if !plain.WithinRuns(call.Partition) {
			return window
		}
		partition, _ := plain.SourcesOf(call.Partition)
		for at, column := range read.Output {
			if (kind.Shared &^ partition).Has(sourceOf(read, at)) {
				call.Partition = append(slices.Clip(call.Partition), plan.NewRef(column))
			}
		}
		if name := call.Func.Name; (name == "lag" || name == "lead") && len(call.Args) == 3 && call.Args[1].Value != nil && call.Args[2].Op == plan.Const {
			exists, fallback, key := call, call.Args[2], plan.NewRef(plain.RunKeys()[0])
			exists.Column, exists.Args = &plan.Column{Name: name, Type: key.Type}, []*plan.Expr{key, call.Args[1]}
			call.Column, call.Args = &plan.Column{Name: name, Type: call.Column.Type}, call.Args[:2]
			changed.Calls = append(changed.Calls, exists)
			definitions[len(read.Output)+i].Expr = plan.NewCase(isNotNull(plan.NewRef(exists.Column)), plan.NewRef(call.Column), fallback)
		}
		changed.Calls = append(changed.Calls, call)
	}
	p.reshaped = true
	return &plan.Project{Input: changed, Definitions: definitions}
}
