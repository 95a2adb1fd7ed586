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
		return int64(n.Table.Len)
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
	total := 0.0
	for _, box := range query.Where {
		rows := float64(x.Snapshot.RowCount(query.Table))
		for _, condition := range box {
			key := scan.Key{Column: condition.Column}
			rows *= x.mostValues(query.Table, key, box) / x.mostValues(query.Table, key, nil)
		}
		if query.Grouped {
			rows = min(rows, x.MostGroups(query.Table, query.Keys, box))
		}
		total += rows
	}
	return max(1, int64(total))
}

// MostGroups bounds the different values that some keys take within a box.
func (x Executor) MostGroups(table scan.Table, keys []scan.Key, box scan.Box) float64 {
	groups := 1.0
	for _, key := range keys {
		groups *= x.mostValues(table, key, box)
	}
	return groups
}

func (x Executor) mostValues(table scan.Table, key scan.Key, box scan.Box) (values float64) {
	codes, step := dictionary.Codes(x.Snapshot, table, key.Column), max(key.Bucket, 1)
	allowed, _ := box.Allowed(key.Column)
	for _, r := range allowed.Intersect(scan.Between(codes.First, codes.Last)) {
		values += float64((r.Last-r.First+step-1)/step + 1)
	}
	if key.Column.Nullable() && allowed.Contains(scan.Null) {
		values++
	}
	if key.Representatives != nil {
		values = min(values, float64(key.Representatives.Kinds))
	}
	return max(values, 1)
}
