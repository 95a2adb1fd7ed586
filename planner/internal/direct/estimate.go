package direct

import (
	"ridewire/internal/scan"
	"ridewire/planner/internal/dictionary"
	"ridewire/planner/internal/plan"
)

// EstimateRows guesses how many rows a plan yields, well enough to choose the smaller side of a join.
func (x Executor) EstimateRows(node plan.Node) int64 {
	switch n := node.(type) {
	case *plan.Scan:
		return x.estimateScan(&n.Query)
	case *plan.Read:
		if n.Table.Index != 0 {
			return x.Snapshot.RowCount(n.Table.Index)
		}
		return int64(len(n.Table.Rows(x.Snapshot, x.Env)))
	case *plan.Rows:
		return int64(len(n.Rows))
	case *plan.Values:
		return int64(len(n.Rows))
	}
	rows := int64(1)
	for _, input := range plan.Inputs(node) {
		rows = max(rows, x.EstimateRows(input))
	}
	switch n := node.(type) {
	case *plan.Filter:
		return (rows + 2) / 3
	case *plan.Expand:
		return min(rows, 1<<40) * 100
	case *plan.Aggregate:
		if len(n.Keys) == 0 {
			return 1
		}
	case *plan.Sort:
		if n.Limit != nil {
			if limit, known := n.Limit.Value.(int64); known {
				return max(0, min(rows, limit))
			}
		}
	}
	return rows
}

// estimateScan takes the columns to be independent and evenly spread.
func (x Executor) estimateScan(query *scan.Query) int64 {
	count := func(column scan.Column, set scan.Set) (values float64) {
		codes := dictionary.Codes(x.Snapshot, query.Table, column)
		for _, r := range set.Intersect(scan.Between(codes.First, codes.Last)) {
			values += float64(r.Last-r.First) + 1
		}
		return max(values, 1)
	}
	total := 0.0
	for _, box := range query.Where {
		rows, groups := float64(x.Snapshot.RowCount(query.Table)), 1.0
		for _, condition := range box {
			rows *= count(condition.Column, condition.In) / count(condition.Column, scan.Everything)
		}
		for _, key := range query.Keys {
			allowed, _ := box.Allowed(key.Column)
			groups *= max(1, count(key.Column, allowed)/float64(max(key.Bucket, 1)))
		}
		if query.Grouped {
			rows = min(rows, groups)
		}
		total += rows
	}
	return max(1, int64(total))
}
