package direct

import (
	"slices"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A ranking keeps one goroutine's first rows. Now and then it sorts them and keeps the wanted ones, and the last of
// those is a cutoff that most later rows fail on their first key alone. Nothing more is computed for those rows.
type ranking struct {
	keys   []plan.SortKey
	types  []*sqltype.Type
	wanted int
	kept   [][]sqltype.Value
	cutoff []sqltype.Value
	row    []sqltype.Value

	rows    []int32
	buffers [][]int64
	picked  vector.Batch
}

// contenders returns the rows of a batch whose first key may come before the cutoff.
func (r *ranking) contenders(in *vector.Batch, key *eval.Vectorized) *vector.Batch {
	if r.cutoff == nil {
		return in
	}
	first, err := key.Eval(in)
	if err != nil {
		return in // and fails again
	}
	least, most := r.bounds(&first)
	isFloat := r.types[0].Kind == sqltype.FloatKind && first.Dictionary == nil
	r.rows = r.rows[:0]
	for at, code := range first.Codes {
		order := code
		if isFloat {
			order = orderedFloat(code)
		}
		if order >= least && order <= most || code == vector.Null {
			r.rows = append(r.rows, int32(at))
		}
	}
	r.picked.Len, r.picked.Columns = len(r.rows), r.picked.Columns[:0]
	for at := range vector.Resize(&r.buffers, len(in.Columns)) {
		r.picked.Columns = append(r.picked.Columns, in.Columns[at].Pick(&r.buffers[at], r.rows))
	}
	return &r.picked
}

func (r *ranking) add(in *vector.Batch) error {
	keys := vector.Resize(&r.row, len(r.keys))
	for at := range in.Len {
		for i := range keys {
			keys[i] = in.Columns[i].Value(r.types[i], at)
		}
		if r.cutoff != nil && eval.Order(r.keys, keys, r.cutoff) >= 0 {
			continue
		}
		row := append(make([]sqltype.Value, 0, len(r.types)), keys...)
		for i := len(keys); i < len(r.types); i++ {
			row = append(row, in.Columns[i].Value(r.types[i], at))
		}
		r.kept = append(r.kept, row)
		if len(r.kept) > maxSortedRows {
			return ErrSortTooLarge
		}
		if len(r.kept) >= 2*r.wanted+32 {
			slices.SortFunc(r.kept, func(a, b []sqltype.Value) int { return eval.Order(r.keys, a, b) })
			r.kept, r.cutoff = r.kept[:r.wanted], r.kept[r.wanted-1]
		}
	}
	return nil
}

// bounds covers the codes of the first key, as orderedFloat has them for floats, that may come before the cutoff.
func (r *ranking) bounds(first *vector.Vector) (least, most int64) {
	least, most = -vector.Null-1, vector.Null
	if r.cutoff[0] == nil || first.Dictionary != nil && !first.Dictionary.Sorted {
		return least, most
	}
	code, scale := vector.Encode(r.cutoff[0])
	if first.Dictionary != nil { // the code of the first value that is not below the cutoff
		at, _ := slices.BinarySearchFunc(first.Dictionary.Values, r.cutoff[0], sqltype.Compare)
		code = int64(at)
	}
	if code >= vector.Unknown || scale != first.Scale {
		return least, most
	}
	slack := int64(0)
	if r.types[0].Kind == sqltype.FloatKind {
		code, slack = orderedFloat(code), 1 // the two zeros are equal, and adjacent
	}
	if r.keys[0].Descending {
		return code - slack, most
	}
	return least, code + slack
}

// orderedFloat turns the bits of finite floats into integers that order as they do, and back.
func orderedFloat(code int64) int64 { return code ^ int64(uint64(code>>63)>>1) }
