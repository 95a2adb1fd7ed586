package direct

import (
	"errors"
	"slices"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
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

func (x Executor) sort(sort *plan.Sort, to Consumer) error {
	offset, limit, err := x.Limits(sort)
	switch {
	case err != nil || limit == 0:
		return err
	case len(sort.Keys) > 0:
		rows, err := x.firstRows(sort, int(min(offset, maxSortedRows)+min(limit, maxSortedRows)))
		if err != nil {
			return err
		}
		rows = rows[min(offset, int64(len(rows))):]
		return x.rows(rows[:min(limit, int64(len(rows)))], counting(len(sort.Keys), len(sort.Columns())), to.NewSink())
	case offset == 0 && limit == eval.Unlimited:
		return x.Stream(sort.Input, to)
	default:
		return x.limit(sort.Input, offset, limit, to.NewSink())
	}
}

func (x Executor) limit(input plan.Node, offset, limit int64, next Sink) error {
	enough := errors.New("limit reached") // made anew, so that nested limits tell theirs apart
	var part vector.Batch
	sink := func(in *vector.Batch) error {
		skipped := min(offset, int64(in.Len))
		taken := min(limit, int64(in.Len)-skipped)
		offset, limit = offset-skipped, limit-taken
		if taken == 0 {
			return nil
		}
		if err := next(part.Slice(in, int(skipped), int(skipped+taken))); err != nil || limit > 0 {
			return err
		}
		return enough
	}
	err := x.Stream(input, Consumer{NewSink: func() Sink { return sink }, wanted: min(offset, maxSortedRows) + min(limit, maxSortedRows)})
	if errors.Is(err, enough) {
		return nil
	}
	return err
}

// firstRows returns at least the first wanted rows of a sort's input, in order. Each has its keys, then its columns.
func (x Executor) firstRows(sort *plan.Sort, wanted int) (rows [][]sqltype.Value, err error) {
	columns := sort.Input.Columns()
	var exprs []*plan.Expr
	for _, key := range sort.Keys {
		exprs = append(exprs, key.Expr)
	}
	exprs = append(exprs, plan.DefinedAs(plan.PassThrough(columns))...)
	var rankings []*ranking
	err = x.Stream(sort.Input, x.projecting(exprs, columns, Consumer{Concurrent: true, NewSink: func() Sink {
		r := &ranking{keys: sort.Keys, types: plan.TypesOf(exprs), wanted: wanted}
		rankings = append(rankings, r)
		return r.add
	}}))
	for _, r := range rankings {
		rows = append(rows, r.kept...)
	}
	if err == nil && len(rows) > maxSortedRows && wanted > maxSortedRows/2 {
		err = ErrSortTooLarge
	}
	if err != nil {
		return nil, err
	}
	slices.SortFunc(rows, func(a, b []sqltype.Value) int { return eval.Order(sort.Keys, a, b) })
	return rows, nil
}

// A ranking keeps one goroutine's first rows. Now and then it sorts them and keeps the wanted ones, and the last of
// those is a cutoff that most later rows fail on their first key alone.
type ranking struct {
	keys   []plan.SortKey
	types  []*sqltype.Type
	wanted int
	kept   [][]sqltype.Value
	cutoff []sqltype.Value
	row    []sqltype.Value
}

func (r *ranking) add(in *vector.Batch) error {
	first, keys := &in.Columns[0], vector.Resize(&r.row, len(r.keys))
	least, most := r.bounds(first)
	for at, code := range first.Codes {
		if r.types[0].Kind == sqltype.FloatKind && first.Dictionary == nil && code != vector.Null {
			code = orderedFloat(code)
		}
		if (code < least || code > most) && code != vector.Null {
			continue
		}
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
			least, most = r.bounds(first)
		}
	}
	return nil
}

// bounds covers the codes of the first key, as orderedFloat has them for floats, that may come before the cutoff.
func (r *ranking) bounds(first *vector.Vector) (least, most int64) {
	least, most = -vector.Null-1, vector.Null
	if r.cutoff == nil || first.Dictionary != nil {
		return least, most
	}
	code, scale := vector.Encode(r.cutoff[0])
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
