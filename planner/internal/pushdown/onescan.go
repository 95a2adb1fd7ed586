package pushdown

import (
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// The rows of a run, such as a trip's legs or a journey's calls, are numbered without a gap. A join that ties two reads to
// the same run, and gives the place in it of the second's row, finds one partner at most, a known distance away. So
// one read serves for both: at the same place the partner's columns are the row's own, and elsewhere they are its lead
// over the run. The lead sees every row of the run, so only conditions on what the whole run shares can go under it.

// oneScan returns a join as its host side with one read widened to give the guest's columns too, or nil.
func (p *Planner) oneScan(join *plan.Join, host plan.Node, guest *plan.Node) plan.Node {
	second, secondConditions := asFilteredRead(*guest)
	if second == nil || plan.RunsOf(second.Table.Index).Keys == 0 {
		return nil
	}
	values := plan.Substitution{}
	var conditions []*plan.Expr
	widened := replaceRead(host, func(first *plan.Read, firstConditions []*plan.Expr) plan.Node {
		pair := readPair{first: first, second: second, kind: plan.RunsOf(second.Table.Index)}
		if !pair.match(join, slices.Concat(plan.Conjuncts(join.On), secondConditions)) {
			return nil
		}
		conditions = pair.rest
		if pair.atSamePlace() {
			return plan.Where(pair.samePlace(values), firstConditions...)
		}
		if p.keepsFewCalls(first, firstConditions) && p.keepsFewCalls(second, secondConditions) {
			return nil
		}
		runs := p.fewRuns(first, firstConditions)
		if runs == nil && join.Kind == plan.Inner {
			runs = p.fewRuns(second, secondConditions)
		}
		window, found := pair.otherPlace(values)
		if runs != nil {
			firstConditions = append(firstConditions, values.Expr(runs))
		}
		conditions = append([]*plan.Expr{found}, conditions...)
		return plan.Where(window, firstConditions...)
	})
	if widened == nil {
		return nil
	}
	// Some values are the host's own columns, so a left join must test for a partner even with one condition.
	return attach(join, widened, values, append([]*plan.Expr{plan.NewConst(sqltype.Bool, true)}, conditions...))
}

// asFilteredRead returns the read of the index that a node is, and the conditions on it. The read may be nil.
func asFilteredRead(node plan.Node) (*plan.Read, []*plan.Expr) {
	var conditions []*plan.Expr
	if filter, ok := node.(*plan.Filter); ok {
		node, conditions = filter.Input, plan.Conjuncts(filter.Condition)
	}
	if read, ok := node.(*plan.Read); ok && read.Table.Index != 0 {
		return read, conditions
	}
	return nil, nil
}

// replaceRead offers each filtered read among some joins, whose rows are never padded, until one is replaced.
// It returns nil if none is.
func replaceRead(node plan.Node, replace func(*plan.Read, []*plan.Expr) plan.Node) plan.Node {
	if read, conditions := asFilteredRead(node); read != nil {
		return replace(read, conditions)
	}
	join, isJoin := node.(*plan.Join)
	if !isJoin || join.Lateral || join.Kind == plan.Full {
		return nil
	}
	if left := replaceRead(join.Left, replace); left != nil {
		return &plan.Join{Kind: join.Kind, Left: left, Right: join.Right, On: join.On}
	}
	if join.Kind != plan.Inner {
		return nil
	}
	if right := replaceRead(join.Right, replace); right != nil {
		return &plan.Join{Left: join.Left, Right: right, On: join.On}
	}
	return nil
}

func sourceOf(read *plan.Read, at int) scan.Column { return read.Table.Columns[read.Fields[at]].Index }

// withColumn returns a read that has one of the index's columns, and a reference to it.
func withColumn(read *plan.Read, source scan.Column) (*plan.Read, *plan.Expr) {
	for at, column := range read.Output {
		if sourceOf(read, at) == source {
			return read, plan.NewRef(column)
		}
	}
	field := 0
	for read.Table.Columns[field].Index != source {
		field++
	}
	column := &plan.Column{Name: read.Table.Columns[field].Name, Type: read.Table.Columns[field].Type}
	wider := &plan.Read{Table: read.Table, Fields: append(slices.Clip(read.Fields), field), Output: append(slices.Clip(read.Output), column)}
	return wider, plan.NewRef(column)
}

// A readPair is two reads that a join or a subquery may tie to one run.
type readPair struct {
	first, second *plan.Read
	kind          plan.RunKind
	// place is that of the second's row, in terms of the first's, and rest is the other conditions.
	place *plan.Expr
	rest  []*plan.Expr
}

// tie sorts the conditions, and reports whether they keep both reads to one run.
func (r *readPair) tie(conditions []*plan.Expr) bool {
	var tied scan.Columns
	for _, condition := range conditions {
		column, value := equates(condition, r.second.Output, r.first.Output)
		if column == nil {
			r.rest = append(r.rest, condition)
			continue
		}
		source, at := sourceOf(r.second, slices.Index(r.second.Output, column)), slices.Index(r.first.Output, value.Column)
		switch {
		case source == r.kind.Place && r.place == nil:
			r.place = value
		case r.kind.Keys.Has(source) && at >= 0 && sourceOf(r.first, at) == source:
			tied |= 1 << source
		default:
			r.rest = append(r.rest, condition)
		}
	}
	return tied == r.kind.Keys && plan.RunsOf(r.first.Table.Index) == r.kind
}

func (r *readPair) match(join *plan.Join, conditions []*plan.Expr) bool {
	first, second := r.first.Table.Index, r.second.Table.Index
	if !r.tie(conditions) || r.place == nil || !canAttach(join, r.rest) {
		return false
	}
	// A journey's last call has no hop, and a left join must keep it.
	return first == second || r.atSamePlace() && (first == scan.JourneyLoad || join.Kind == plan.Inner)
}

func (r *readPair) atSamePlace() bool {
	at := slices.Index(r.first.Output, r.place.Column)
	return at >= 0 && sourceOf(r.first, at) == r.kind.Place
}

// samePlace returns the one read, and sets the values of the second's columns. The calls that have a hop are the rows
// of journey_load, whose scans can give the boardings too.
func (r *readPair) samePlace(values plan.Substitution) plan.Node {
	table := *r.first.Table
	if r.second.Table.Index == scan.JourneyLoad {
		table = *r.second.Table
	}
	table.Columns = slices.Concat(r.first.Table.Columns, r.second.Table.Columns)
	read := &plan.Read{Table: &table, Fields: r.first.Fields, Output: r.first.Output}
	for at, column := range r.second.Output {
		read, values[column] = withColumn(read, sourceOf(r.second, at))
	}
	return read
}

// otherPlace returns the one read under its window, and whether a row has a partner. It sets the values of the
// second's columns.
func (r *readPair) otherPlace(values plan.Substitution) (window *plan.Window, found *plan.Expr) {
	read, window := r.first, &plan.Window{}
	take := func(source scan.Column) (ref *plan.Expr) {
		read, ref = withColumn(read, source)
		return ref
	}
	place := take(r.kind.Place)
	distance := distanceBetween(place, r.place)
	lead := func(value *plan.Expr) *plan.Expr {
		column := &plan.Column{Name: "lead(" + value.Column.Name + ")", Type: value.Type}
		window.Calls = append(window.Calls, plan.WindowCall{
			Column: column, Func: sqlfunc.Lookup("lead")[0], Args: []*plan.Expr{value, distance}, Order: []plan.SortKey{{Expr: place}},
			Frame: upToCurrentRow,
		})
		return plan.NewRef(column)
	}
	found = isNotNull(lead(place))
	for at, column := range r.second.Output {
		source := sourceOf(r.second, at)
		values[column] = take(source)
		if !r.kind.Shared.Has(source) {
			values[column] = lead(values[column])
		}
	}
	return overRuns(read, window.Calls), found
}

// overRuns returns some calls as a window whose partitions are the runs of a read.
func overRuns(read *plan.Read, calls []plan.WindowCall) *plan.Window {
	var partition []*plan.Expr
	for at, column := range read.Output {
		if plan.RunsOf(read.Table.Index).Shared.Has(sourceOf(read, at)) {
			partition = append(partition, plan.NewRef(column))
		}
	}
	for i := range calls {
		calls[i].Partition = partition
	}
	return &plan.Window{Input: read, Calls: calls}
}

// distanceBetween returns to - from. That is a constant if to is written as from + c or from - c.
func distanceBetween(from, to *plan.Expr) *plan.Expr {
	const small = 1 << 16 // so that the sum, which is then not computed, cannot have overflowed
	if (to.IsCall("+", 2) || to.IsCall("-", 2)) && to.Args[0].Column == from.Column {
		if step, isConstant := to.Args[1].Value.(int64); isConstant && step > -small && step < small {
			if to.Func.Name == "-" {
				step = -step
			}
			return plan.NewConst(sqltype.Int8, step)
		}
	}
	return plan.NewOperator("-", plan.NewCast(to, sqltype.Int8), plan.NewCast(from, sqltype.Int8))
}
