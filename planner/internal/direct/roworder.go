package direct

import (
	"cmp"
	"math"
	"slices"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A rowOrder compares the rows of one batch by some keys. It gives each key's values integers in the same order.
type rowOrder struct {
	ranks [][]int64 // for each key, by row
	rows  []int32
}

// reset takes the keys' values from some columns of a batch.
func (o *rowOrder) reset(in *vector.Batch, keys []plan.SortKey, columns []int) {
	o.ranks = slices.Grow(o.ranks[:0], len(keys))[:len(keys)]
	for k, key := range keys {
		v, ranks := in.Columns[columns[k]], vector.Resize(&o.ranks[k], in.Len)
		copy(ranks, v.Codes)
		if v.Dictionary != nil && !v.Dictionary.Sorted {
			o.rankValues(ranks, v)
		}
		for row := 0; v.Dictionary == nil && key.Expr.Type.Kind == sqltype.FloatKind && row < len(ranks); row++ {
			ranks[row] = orderedFloat(ranks[row]) - ranks[row]>>63 // which moves -0 up to 0
		}
		null := int64(math.MaxInt64)
		if key.NullsFirst {
			null = math.MinInt64
		}
		for row, code := range v.Codes {
			if code == vector.Null {
				ranks[row] = null
			} else if key.Descending {
				ranks[row] = -ranks[row]
			}
		}
	}
}

// rankValues is for a vector whose codes do not order as its values do.
func (o *rowOrder) rankValues(ranks []int64, v vector.Vector) {
	compare := func(a, b int32) int {
		return sqltype.Compare(v.Dictionary.Values[v.Codes[a]], v.Dictionary.Values[v.Codes[b]])
	}
	o.rows = o.rows[:0]
	for row, code := range v.Codes {
		if code != vector.Null {
			o.rows = append(o.rows, int32(row))
		}
	}
	slices.SortFunc(o.rows, compare)
	for i, row := range o.rows {
		ranks[row] = int64(i)
		if i > 0 && compare(o.rows[i-1], row) == 0 {
			ranks[row] = ranks[o.rows[i-1]]
		}
	}
}

func (o *rowOrder) compare(a, b int32) int {
	for _, ranks := range o.ranks {
		if ranks[a] != ranks[b] {
			return cmp.Compare(ranks[a], ranks[b])
		}
	}
	return 0
}

// sort puts some rows in order, and leaves peers as they are.
func (o *rowOrder) sort(rows []int32) {
	const few = 96 // as nearly all runs are, for which inserting beats the calls of a general sort
	if len(o.ranks) == 0 {
		return
	}
	if len(rows) > few {
		slices.SortStableFunc(rows, o.compare)
		return
	}
	first := o.ranks[0]
	for i, row := range rows {
		rank := first[row]
		for ; i > 0 && (first[rows[i-1]] > rank || first[rows[i-1]] == rank && o.compare(rows[i-1], row) > 0); i-- {
			rows[i] = rows[i-1]
		}
		rows[i] = row
	}
}
