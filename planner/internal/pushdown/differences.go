package pushdown

import (
	"slices"

	"ridewire/catalog"
	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// A leg's two times have millions of values, but their difference has a few thousand. The index has such differences
// as columns of their own. Once an expression is of that one column, every other rule applies to it: a condition
// becomes a box, a sum or an extreme a measure, and any other aggregate is computed for each ride time, not each leg.

var differences = []struct{ minuend, subtrahend, result scan.Column }{
	{scan.ArrivalTime, scan.DepartureTime, scan.RideTime},
	{scan.AlightingPosition, scan.StopPosition, scan.StopsRidden},
}

// withDifferences has the reads of legs give the differences that the plan takes of their columns.
func (p *Planner) withDifferences(node plan.Node) plan.Node {
	node = plan.MapInputs(node, p.withDifferences)
	switch node.(type) {
	case *plan.Aggregate, *plan.Project: // which hide the added column from the nodes above
		for _, read := range legsShownTo(node) {
			if replaced := replaceDifferences(node, read); replaced != node {
				node, p.reshaped = replaced, true
			}
		}
	}
	return node
}

// showsAllColumns reports whether a node hands on every column of its inputs.
func showsAllColumns(node plan.Node) bool {
	switch n := node.(type) {
	case *plan.Filter, *plan.Sort, *plan.Window:
		return true
	case *plan.Join:
		return n.Kind == plan.Inner || n.Kind == plan.Left
	default:
		return false
	}
}

func legsShownTo(node plan.Node) (reads []*plan.Read) {
	for _, input := range plan.Inputs(node) {
		if readsLegs(input) {
			reads = append(reads, input.(*plan.Read))
		} else if showsAllColumns(input) {
			reads = append(reads, legsShownTo(input)...)
		}
	}
	return reads
}

// replaceDifferences rewrites a node and those between it and a read. It returns the same node if they take none.
func replaceDifferences(top plan.Node, read *plan.Read) plan.Node {
	wider := read
	is := func(e *plan.Expr, source scan.Column) bool {
		at := slices.Index(wider.Output, e.Column)
		return e.Op == plan.Ref && at >= 0 && sourceOf(wider, at) == source
	}
	replace := func(e *plan.Expr) *plan.Expr {
		return plan.Transform(e, func(e *plan.Expr) *plan.Expr {
			for _, d := range differences {
				if e.IsCall("-", 2) && is(e.Args[0], d.minuend) && is(e.Args[1], d.subtrahend) {
					name := read.Table.Index.NameOf(d.minuend) + " - " + read.Table.Index.NameOf(d.subtrahend)
					wider, e = withHiddenColumn(wider, catalog.Column{Name: name, Type: e.Type, Index: d.result})
				}
			}
			if e.IsEpoch() && is(e.Args[1], scan.RideTime) {
				var seconds *plan.Expr
				wider, seconds = withHiddenColumn(wider, catalog.Column{Name: "seconds of the ride", Type: sqltype.Int4, Index: scan.RideTime})
				return asEpoch(seconds, e.Type)
			}
			return e
		})
	}
	// The read is filled in last, when it is known which columns it needs.
	replacement := new(plan.Read)
	var rebuild func(node plan.Node) plan.Node
	rebuild = func(node plan.Node) plan.Node {
		switch {
		case node == read:
			return replacement
		case node == top || showsAllColumns(node) && slices.Contains(legsShownTo(node), read):
			return plan.Rebuild(node, rebuild, replace)
		default:
			return node
		}
	}
	rebuilt := rebuild(top)
	if wider == read {
		return top
	}
	*replacement = *wider
	return rebuilt
}

// asEpoch returns whole seconds as extract gives them, with six decimals, or as date_part does.
func asEpoch(seconds *plan.Expr, as *sqltype.Type) *plan.Expr {
	if as == sqltype.Float8 {
		return plan.NewCast(seconds, as)
	}
	return plan.NewOperator("*", plan.NewCast(seconds, as), plan.NewConst(as, sqltype.NewDecimal(sqltype.Second, 6)))
}

// withHiddenColumn is withColumn for one that the table does not declare.
func withHiddenColumn(read *plan.Read, declared catalog.Column) (*plan.Read, *plan.Expr) {
	for at, column := range read.Output {
		if sourceOf(read, at) == declared.Index && column.Type == declared.Type {
			return read, plan.NewRef(column)
		}
	}
	table, column := *read.Table, &plan.Column{Name: declared.Name, Type: declared.Type}
	table.Columns = append(slices.Clip(table.Columns), declared)
	fields := append(slices.Clip(read.Fields), len(read.Table.Columns))
	return &plan.Read{Table: &table, Fields: fields, Output: append(slices.Clip(read.Output), column)}, plan.NewRef(column)
}
