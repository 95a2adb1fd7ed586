package plan

import (
	"slices"

	"ridewire/internal/scan"
)

// A RunKind describes the runs that a table's rows come in: a trip's legs, or a journey's calls.
type RunKind struct {
	// Keys tell runs apart, and Shared, which has them too, are the same throughout one.
	Keys, Shared scan.Columns
	// Place numbers a run's rows, with no gap.
	Place scan.Column
}

// RunsOf returns the kind of a table's runs. It has no Keys if the table has none.
func RunsOf(table scan.Table) RunKind {
	switch table {
	case scan.TripLegs:
		return RunKind{1 << scan.TripNo, 1<<scan.TripNo | 1<<scan.ServiceDate, scan.LegNo}
	case scan.StopBoardings, scan.JourneyLoad:
		return RunKind{scan.JourneyKeys, scan.OfJourney, scan.StopPosition}
	default:
		return RunKind{}
	}
}

// RowScan returns the scan whose plain rows a node hands on in their order and with their columns, or nil.
func RowScan(node Node) *Scan {
	switch n := node.(type) {
	case *Scan:
		if !n.Query.Grouped {
			return n
		}
	case *Filter:
		return RowScan(n.Input)
	case *Window:
		if read := WholeScan(n.Input); read != nil && n.FollowsRuns(read) {
			return read
		}
	}
	return nil
}

// WholeScan is RowScan for a scan that gives whole runs.
func WholeScan(node Node) *Scan {
	if read := RowScan(node); read != nil && read.Query.Whole {
		return read
	}
	return nil
}

// SourcesOf returns the index's columns that some expressions are, and whether each is one of the plain scan's.
func (n *Scan) SourcesOf(exprs []*Expr) (sources scan.Columns, all bool) {
	all = true
	for _, e := range exprs {
		if at := slices.Index(n.Output, e.Column); at >= 0 {
			sources |= 1 << n.Query.Keys[at].Column
		} else {
			all = false
		}
	}
	return sources, all
}

// WithinRuns reports whether rows that agree on some expressions are always of one run.
func (n *Scan) WithinRuns(exprs []*Expr) bool {
	keys := RunsOf(n.Query.Table).Keys
	sources, _ := n.SourcesOf(exprs)
	return keys != 0 && sources&keys == keys
}

// RunKeys returns the scan's columns that tell its runs apart.
func (n *Scan) RunKeys() (columns []*Column) {
	for at, key := range n.Query.Keys {
		if RunsOf(n.Query.Table).Keys.Has(key.Column) {
			columns = append(columns, n.Output[at])
		}
	}
	return columns
}

// FollowsRuns reports whether each call only numbers, or looks along, the rows of one run of a scan in their order.
func (n *Window) FollowsRuns(read *Scan) bool {
	kind := RunsOf(read.Query.Table)
	return !slices.ContainsFunc(n.Calls, func(call WindowCall) bool {
		switch call.Func.Name {
		case "row_number":
		case "lag", "lead":
			if len(call.Args) > 2 {
				return true
			}
		case "first_value":
			if call.Frame.Start.Kind != UnboundedPreceding || call.Frame.End.Kind == Preceding || call.Frame.Exclude != ExcludeNothing ||
				call.Frame.End.Offset != nil {
				return true
			}
		default:
			return true
		}
		if len(call.Order) == 0 || call.Order[0].Descending {
			return true
		}
		partition, all := read.SourcesOf(call.Partition)
		order, _ := read.SourcesOf([]*Expr{call.Order[0].Expr})
		return !all || !read.WithinRuns(call.Partition) || partition&^kind.Shared != 0 || order != 1<<kind.Place
	})
}
