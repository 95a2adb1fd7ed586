package scantest

import (
	"cmp"
	"slices"
	"sync"

	"ridewire/internal/scan"
)

// Result keeps the rows that it is given, by any number of goroutines.
type Result struct {
	mutex sync.Mutex
	Rows  [][]int64
}

// Add keeps a batch's rows, and asks for more.
func (r *Result) Add(batch *scan.Batch) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for i := range batch.Len {
		row := make([]int64, len(batch.Columns))
		for k, column := range batch.Columns {
			row[k] = column[i]
		}
		r.Rows = append(r.Rows, row)
	}
	return true
}

// Finish sorts the rows, merges the parts of groups, and keeps only what Top asks for.
func (r *Result) Finish(q *scan.Query) [][]int64 {
	slices.SortFunc(r.Rows, slices.Compare)
	if !q.Grouped {
		return r.Rows
	}
	var groups [][]int64
	keys := len(q.Keys)
	for _, row := range r.Rows {
		if len(groups) > 0 && slices.Equal(groups[len(groups)-1][:keys], row[:keys]) {
			merge(groups[len(groups)-1][keys:], row[keys:], q.Measures)
		} else {
			groups = append(groups, row)
		}
	}
	if q.Top == nil || len(groups) <= q.Top.N {
		return groups
	}
	column := keys + q.Top.Measure
	ranked := slices.SortedFunc(slices.Values(groups), func(a, b []int64) int { return cmp.Compare(b[column], a[column]) })
	return slices.DeleteFunc(groups, func(row []int64) bool { return row[column] < ranked[q.Top.N-1][column] })
}

func merge(totals, part []int64, measures []scan.Measure) {
	for i, measure := range measures {
		switch measure.Function {
		case scan.Min:
			totals[i] = min(totals[i], part[i])
		case scan.Max:
			totals[i] = max(totals[i], part[i])
		default:
			totals[i] += part[i]
		}
	}
}

// Equal reports whether two results have the same rows in the same order.
func Equal(a, b [][]int64) bool { return slices.EqualFunc(a, b, slices.Equal) }
