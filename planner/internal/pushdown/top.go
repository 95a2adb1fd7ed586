package pushdown

import (
	"cmp"
	"math"
	"slices"

	"ridewire/internal/scan"
	"ridewire/planner/internal/grain"
	"ridewire/planner/internal/plan"
)

// maxTop bounds the LIMIT for which a scan is asked to find only the first rows.
const maxTop = 100_000

// top lets the scan under an ORDER BY ... LIMIT leave out rows that cannot be among the first.
func (p *Planner) top(sort *plan.Sort) plan.Node {
	count, limited := wantedRows(sort)
	if !limited || len(sort.Keys) == 0 {
		return sort
	}
	narrowed := *sort
	narrowed.Input = p.narrowToTop(sort.Input, sort.Keys[0], count)
	return &narrowed
}

func wantedRows(sort *plan.Sort) (count int64, limited bool) {
	if sort.Limit == nil {
		return 0, false
	}
	count, limited = sort.Limit.Value.(int64)
	if sort.Offset != nil {
		skipped, known := sort.Offset.Value.(int64)
		limited = limited && known && skipped >= 0 && skipped <= maxTop
		count += skipped
	}
	return count, limited && count > 0 && count <= maxTop
}

func (p *Planner) narrowToTop(node plan.Node, key plan.SortKey, count int64) plan.Node {
	switch n := node.(type) {
	case *plan.Project:
		key.Expr = plan.Inlining(n.Definitions).Expr(key.Expr)
		if key.Expr.Op == plan.Coalesce {
			key.Expr = key.Expr.Args[0]
		}
		if key.Expr.Op == plan.Ref {
			return &plan.Project{Definitions: n.Definitions, Input: p.narrowToTop(n.Input, key, count)}
		}
	case *plan.Scan:
		// A scan's measures and its columns other than the direction are never NULL, so a coalesce was idle.
		at, narrowed := slices.Index(n.Output, key.Expr.Column), *n
		switch measure := at - len(n.Query.Keys); {
		case at < 0 || n.Query.Partial || n.NullRow:
		case !n.Query.Grouped:
			narrowed.Query.Where = p.upToRank(n, n.Query.Keys[at].Column, key.Descending, count)
		case measure >= 0 && key.Descending:
			narrowed.Query.Top = &scan.Top{Measure: measure, N: int(count)}
		}
		return &narrowed
	}
	return node
}

// upToRank narrows a plain scan to the values of a column that its first rows have, found from a histogram.
func (p *Planner) upToRank(plain *plan.Scan, column scan.Column, descending bool, count int64) []scan.Box {
	where := plain.Query.Where
	if column.Nullable() || column == scan.TripNo { // whose histogram costs as much as the rows
		return where
	}
	key := keyFor(column, grain.Grain{Seconds: hour, Dated: true})
	histogram := scan.Query{
		Table: plain.Query.Table, Where: where, Grouped: true,
		Keys: []scan.Key{key}, Measures: []scan.Measure{{Function: scan.Count}},
	}
	counters := cmp.Or(plain.Counters, new(plan.Counters))
	type bar struct{ code, rows int64 }
	var bars []bar
	if p.Snapshot.Scan(p.Context.Context, &histogram, &counters.Operations, func(batch *scan.Batch) bool {
		for i := range batch.Len {
			bars = append(bars, bar{batch.Columns[0][i], batch.Columns[1][i]})
		}
		return true
	}) != nil {
		return where // the scan itself will report a lasting fault
	}
	slices.SortFunc(bars, func(a, b bar) int { return cmp.Compare(a.code, b.code) })
	if descending {
		slices.Reverse(bars)
	}
	for _, last := range bars {
		if count -= last.rows; count > 0 {
			continue
		}
		wanted := scan.Between(math.MinInt64, last.code+max(key.Bucket, 1)-1)
		if descending {
			wanted = scan.Between(last.code, math.MaxInt64)
		}
		if narrowed, ok := intersectBoxes(where, []scan.Box{{{Column: column, In: wanted}}}); ok {
			return tableFilter{p, plain}.tidy(narrowed)
		}
		break
	}
	return where
}
