package pushdown

import (
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/grain"
	"ridewire/planner/internal/plan"
)

// aggregate groups the scans under an aggregate, and rewrites its calls to combine the groups' measures.
func (p *Planner) aggregate(aggregate *plan.Aggregate) plan.Node {
	if p.staysWithinTrips(aggregate) {
		return aggregate
	}
	g := p.groupingFor(aggregate)
	if g == nil || g.volatile {
		return aggregate
	}
	if g.hasMoreGroupsThan(manyGroups, aggregate) {
		if labelled := p.byLabelParts(aggregate, g); labelled != nil {
			return labelled
		}
		if merged := p.inParts(aggregate, g); merged != nil {
			return merged
		}
		aggregate, g = p.byClasses(aggregate, g)
	}
	if g.hasMoreGroupsThan(worthMerging, aggregate) {
		g.mergeAlike(aggregate)
	}
	r := recombination{grouping: g, direct: !p.Spill && g.isWholeOf(aggregate)}
	if !r.direct && g.savesNothing() {
		return aggregate
	}
	results := make([]plan.Definition, len(aggregate.Calls))
	for i, call := range aggregate.Calls {
		results[i] = plan.Definition{Column: call.Column, Expr: r.result(call)}
	}
	if r.direct {
		input := g.apply(aggregate.Input, false)
		if len(aggregate.Keys) == 0 {
			input.(*plan.Scan).NullRow = true
		}
		return &plan.Project{Input: input, Definitions: slices.Concat(aggregate.Keys, results)}
	}
	combined := *aggregate
	combined.Calls, combined.Input = r.calls, g.apply(aggregate.Input, !g.wantsWholeGroups(aggregate))
	// The columns keep their order, since rows computed while planning are read by position.
	definitions := plan.PassThrough(aggregate.Columns())
	copy(definitions[len(aggregate.Keys):], results)
	return &plan.Project{Input: &combined, Definitions: definitions}
}

// wantsWholeGroups reports whether an aggregate builds a text from several keys. That costs far more for each part of
// a group than merging the parts does.
func (g *grouping) wantsWholeGroups(aggregate *plan.Aggregate) bool {
	buildsText := func(e *plan.Expr) bool {
		return e.Op == plan.Call && e.Type.Kind == sqltype.TextKind && !eval.HasKernel(e) && e.SoleColumn() == nil
	}
	isRepresented := func(t *groupedTable) bool {
		return slices.ContainsFunc(t.representatives, func(r *scan.Representatives) bool { return r != nil })
	}
	return !g.planner.Spill && !slices.ContainsFunc(g.tables, isRepresented) &&
		slices.ContainsFunc(aggregate.Keys, func(key plan.Definition) bool { return key.Expr.Has(buildsText) })
}

// hasMoreGroupsThan reports whether so many groups would be handed on to be aggregated again.
func (g *grouping) hasMoreGroupsThan(count int64, aggregate *plan.Aggregate) bool {
	return !g.isWholeOf(aggregate) && (g.planner.Eager || g.estimateGroups() > count)
}

// groupingFor settles the keys that an aggregate needs. It returns nil when there is no scan to group.
func (p *Planner) groupingFor(aggregate *plan.Aggregate) *grouping {
	g := p.newGrouping(aggregate.Input)
	if g == nil {
		return nil
	}
	for i, key := range aggregate.Keys {
		if key.Expr.Op == plan.IsNull && g.neverNull(key.Expr.Args[0]) {
			aggregate.Keys[i].Expr = plan.NewConst(sqltype.Bool, false) // the node is this run's own copy
		}
		g.need(aggregate.Keys[i].Expr)
	}
	for _, call := range aggregate.Calls {
		g.needForCall(call)
	}
	return g
}

// isAdditive reports whether a call follows from totals.
func isAdditive(call plan.AggregateCall) bool {
	return !call.Distinct && (call.Func.Name == "count" || call.Func.Name == "sum" || call.Func.Name == "avg")
}

// extremeOf returns the table and position of the column whose min or max a call is, if that is a measure.
func (g *grouping) extremeOf(call plan.AggregateCall) (*groupedTable, int) {
	if call.Func.Name == "min" || call.Func.Name == "max" {
		if table, at := g.locate(call.Args[0]); table != nil && (table.isSummable(at) || table.is(at, scan.DepartureTime)) {
			return table, at
		}
	}
	return nil, 0
}

func (g *grouping) needForCall(call plan.AggregateCall) {
	g.need(call.Filter)
	if table, _ := g.extremeOf(call); table != nil || g.countsEveryRow(call) {
		return
	}
	if isAdditive(call) {
		g.needForTotal(call.Args[0])
		return
	}
	g.needAll(call.Args)
	for _, key := range call.Order {
		g.need(key.Expr)
	}
}

// countsEveryRow reports whether a call is count(*), or a count of something that is never NULL.
func (g *grouping) countsEveryRow(call plan.AggregateCall) bool {
	return call.Func.Name == "count" && !call.Distinct && (len(call.Args) == 0 || g.neverNull(call.Args[0]))
}

func (g *grouping) neverNull(e *plan.Expr) bool {
	if table, at := g.locate(e); table != nil {
		return !table.padded && table.plain != nil && !table.plain.Query.Keys[at].Column.Nullable()
	}
	if e.Relabels() || e.Op == plan.Call && isNumber(e.Type) && slices.Contains([]string{"+", "-", "*"}, e.Func.Name) {
		return !slices.ContainsFunc(e.Args, func(arg *plan.Expr) bool { return !g.neverNull(arg) })
	}
	return e.Op == plan.Const && e.Value != nil
}

// isWholeOf reports whether each of the aggregate's groups is exactly one group of one scan.
func (g *grouping) isWholeOf(aggregate *plan.Aggregate) bool {
	input, table := aggregate.Input, g.tables[0]
	if filter, ok := input.(*plan.Filter); ok && len(aggregate.Keys) > 0 {
		input = filter.Input
	}
	if input != table.node || table.plain == nil || table.classes != nil || aggregate.Sets != nil || len(aggregate.Groupings) > 0 {
		return false
	}
	for at, column := range table.columns {
		isKey := func(key plan.Definition) bool { return key.Expr.Op == plan.Ref && key.Expr.Column == column }
		if table.grains[at] != (grain.Grain{}) && !slices.ContainsFunc(aggregate.Keys, isKey) {
			return false
		}
	}
	return !slices.ContainsFunc(aggregate.Calls, func(call plan.AggregateCall) bool {
		measured, _ := g.extremeOf(call)
		if measured == nil && !isAdditive(call) {
			return true
		}
		// Without keys an empty table is a row of NULL measures, from which each result must come out NULL.
		return len(aggregate.Keys) == 0 && measured == nil && !g.countsEveryRow(call) && !call.Args[0].NullWith(table.columns)
	})
}

// savesNothing reports whether the one scan is of many legs, with keys that leave nearly each a group of its own.
// The other tables' scans add up their rows without ever making them.
func (g *grouping) savesNothing() bool {
	table := g.tables[0]
	if len(g.tables) > 1 || table.plain == nil || table.classes != nil || table.plain.Query.Table != scan.TripLegs {
		return false
	}
	rows := g.planner.estimator().EstimateRows(table.plain)
	return rows > manyGroups && 2*g.estimateGroups() > rows
}

// A recombination computes an aggregate's calls from grouped rows.
type recombination struct {
	*grouping
	direct bool                 // each result is computed from one row
	calls  []plan.AggregateCall // otherwise, from these
}

func (r *recombination) result(call plan.AggregateCall) *plan.Expr {
	if table, at := r.extremeOf(call); table != nil {
		function := scan.Min
		if call.Func.Name == "max" {
			function = scan.Max
		}
		return r.combine(call.Func, table.measure(function, at), call.Filter)
	}
	if !isAdditive(call) {
		if call.Func.Fold != nil && !call.Distinct {
			call.Weight = r.weight(nil)
		}
		r.calls = append(r.calls, call)
		return plan.NewRef(call.Column)
	}
	resultType := call.Column.Type
	switch call.Func.Name {
	case "count":
		return plan.NewCoalesce(r.count(call), int64(0))
	case "sum":
		return plan.NewCast(r.sum(r.total(call.Args[0], totalType(call.Args[0].Type)), call.Filter), resultType)
	default:
		sum := plan.NewCast(r.sum(r.total(call.Args[0], totalType(call.Args[0].Type)), call.Filter), resultType)
		return plan.NewOperator("/", sum, asFactorOf(sum, r.count(call)))
	}
}

// count returns the number of rows that a call counts or averages, or NULL for none.
func (r *recombination) count(call plan.AggregateCall) *plan.Expr {
	rows := r.weight(nil)
	if len(call.Args) > 0 && !r.neverNull(call.Args[0]) {
		value := call.Args[0]
		if r.varies(value) {
			value = r.total(value, totalType(value.Type))
		}
		rows = plan.NewCase(plan.NewLogic(plan.Not, plan.NewLogic(plan.IsNull, value)), rows, nil)
	}
	return r.sum(rows, call.Filter)
}

func (r *recombination) sum(e, filter *plan.Expr) *plan.Expr {
	if r.direct {
		return r.combine(nil, e, filter)
	}
	return r.combine(plan.Overload(sqlfunc.Lookup("sum"), e.Type), e, filter)
}

// combine returns the sum, min or max of an expression over the rows that pass a filter, in the expression's type.
func (r *recombination) combine(function *sqlfunc.Func, e, filter *plan.Expr) *plan.Expr {
	if filter != nil {
		e = plan.NewCase(filter, e, nil)
	}
	if r.direct {
		return e
	}
	for _, call := range r.calls {
		if call.Func == function && call.Column.Type == e.Type && call.Filter == nil && !call.Distinct && plan.Same(call.Args[0], e) {
			return plan.NewRef(call.Column)
		}
	}
	column := &plan.Column{Name: function.Name, Type: e.Type}
	r.calls = append(r.calls, plan.AggregateCall{Column: column, Func: function, Args: []*plan.Expr{e}})
	return plan.NewRef(column)
}

// totalType returns the type in which PostgreSQL adds up values of a type.
func totalType(t *sqltype.Type) *sqltype.Type {
	switch t {
	case sqltype.Int2, sqltype.Int4:
		return sqltype.Int8
	case sqltype.Int8:
		return sqltype.Numeric
	case sqltype.Float4:
		return sqltype.Float8
	default:
		return t
	}
}
