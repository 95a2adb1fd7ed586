package direct

import (
	"errors"
	"slices"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
)

// ErrSortTooLarge is returned, before the sort's first row, when it would have to hold too many.
var ErrSortTooLarge = errors.New("too many rows to sort in memory")

// maxSortedRows bounds a sort in Go. DuckDB is quicker beyond it, and can spill to disk.
const maxSortedRows = 50_000

// isLight reports whether a sort is sure to fit in memory.
func isLight(sort *plan.Sort) bool {
	isSmall := func(e *plan.Expr) bool {
		count, known := e.Value.(int64)
		return known && count <= maxSortedRows/5
	}
	return len(sort.Keys) == 0 || sort.Limit != nil && isSmall(sort.Limit) && (sort.Offset == nil || isSmall(sort.Offset))
}

func (x Executor) sort(sort *plan.Sort, emit Emit) error {
	offset, limit, err := x.Limits(sort)
	if err != nil || limit == 0 {
		return err
	}
	wanted := min(offset, maxSortedRows) + min(limit, maxSortedRows)
	var enough error
	limited := func(row []sqltype.Value) error {
		if offset > 0 {
			offset--
			return nil
		}
		if err := emit(row); err != nil {
			return err
		}
		if limit--; limit == 0 {
			enough = errors.New("limit reached") // made anew, so that nested limits tell theirs apart
		}
		return enough
	}
	if len(sort.Keys) == 0 {
		err = x.Run(sort.Input, limited)
	} else {
		err = x.inOrder(sort, int(wanted), limited)
	}
	if errors.Is(err, enough) {
		return nil
	}
	return err
}

// inOrder emits at least the first wanted rows of the sort's input, in order.
func (x Executor) inOrder(sort *plan.Sort, wanted int, emit Emit) error {
	columns, keyCount := sort.Input.Columns(), len(sort.Keys)
	keys, keyValues := make([]eval.Func, keyCount), make([]sqltype.Value, keyCount)
	for i, key := range sort.Keys {
		keys[i] = x.Compile(key.Expr, columns)
	}
	order := func(a, b []sqltype.Value) int { return eval.Order(sort.Keys, a, b) }
	var kept [][]sqltype.Value // each the values of the keys, then the row
	var cutoff []sqltype.Value
	err := x.Run(sort.Input, func(row []sqltype.Value) error {
		if err := eval.Fill(keyValues, keys, row); err != nil || cutoff != nil && order(keyValues, cutoff) >= 0 {
			return err
		}
		switch kept = append(kept, slices.Concat(keyValues, row)); {
		case len(kept) > maxSortedRows:
			return ErrSortTooLarge
		case len(kept) >= 2*wanted+32:
			slices.SortFunc(kept, order)
			kept, cutoff = kept[:wanted], kept[wanted-1]
		}
		return nil
	})
	if err != nil {
		return err
	}
	slices.SortFunc(kept, order)
	return x.each(kept, func(row []sqltype.Value) error { return emit(row[keyCount:]) })
}
