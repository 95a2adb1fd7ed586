package plan

import (
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
)

// A RunKind describes the runs that a table's rows come in: a trip's legs, a journey's calls, or a line's journeys
// on a date.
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
	case scan.Journeys:
		const lineAndDate = 1<<scan.Line | 1<<scan.ServiceDate
		return RunKind{lineAndDate, lineAndDate | 1<<scan.Route | 1<<scan.Direction, scan.JourneyNo}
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

// OrderInRuns returns the sort keys that can tell the rows of one run apart. If the run comes in their order already,
// and no two of its rows are equal in them, it returns none, and true.
func (n *Scan) OrderInRuns(keys []SortKey) (telling []SortKey, inOrder bool) {
	kind := RunsOf(n.Query.Table)
	for _, key := range keys {
		source, isColumn := n.SourcesOf([]*Expr{key.Expr})
		if len(telling) == 0 && source == 1<<kind.Place && !key.Descending {
			return nil, true
		}
		if !isColumn || !source.Meets(kind.Shared) {
			telling = append(telling, key)
		}
	}
	return telling, false
}

// FollowsRuns reports whether each call's partitions are the runs of a scan, and it can be computed in one pass
// along them.
func (n *Window) FollowsRuns(read *Scan) bool {
	return !slices.ContainsFunc(n.Calls, func(call WindowCall) bool {
		partition, all := read.SourcesOf(call.Partition)
		return !call.takesOnePass() || !all || !read.WithinRuns(call.Partition) || partition&^RunsOf(read.Query.Table).Shared != 0
	})
}

func (c WindowCall) takesOnePass() bool {
	grows := c.Filter == nil && c.Frame.Exclude == ExcludeNothing && c.Frame.Start.Kind == UnboundedPreceding &&
		(c.Frame.End.Kind == CurrentRow || c.Frame.End.Kind == UnboundedFollowing)
	switch c.Func.Name {
	case "row_number", "rank", "dense_rank":
		return true
	case "lag", "lead":
		return len(c.Args) <= 2
	case "first_value", "last_value", "count", "min", "max":
		return grows
	case "sum":
		return grows && c.Column.Type == sqltype.Int8 // of integers too small to overflow it
	default:
		return false
	}
}
