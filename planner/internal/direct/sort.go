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
	input, exprs := sort.Input, plan.DefinedAs(plan.PassThrough(sort.Columns()))
	for i, key := range sort.Keys {
		exprs = slices.Insert(exprs, i, key.Expr)
	}
	isVolatile := func(e *plan.Expr) bool { return e.Has(plan.IsVolatile) }
	if project, ok := input.(*plan.Project); ok && !slices.ContainsFunc(plan.Exprs(project), isVolatile) {
		input = project.Input
		for i, e := range exprs {
			exprs[i] = plan.Inlining(project.Definitions).Expr(e)
		}
	}
	var rankings []*ranking
	columns := input.Columns()
	err = x.Stream(input, Consumer{Concurrent: true, NewSink: func() Sink {
		r := &ranking{keys: sort.Keys, types: plan.TypesOf(exprs), wanted: wanted}
		rankings = append(rankings, r)
		add := x.projecting(exprs, columns, Consumer{Concurrent: true, NewSink: func() Sink { return r.add }}).NewSink()
		if isVolatile(exprs[0]) {
			return add
		}
		first := x.Vectorize(exprs[0], columns)
		return func(in *vector.Batch) error {
			if in = r.contenders(in, first); in.Len == 0 {
				return nil
			}
			return add(in)
		}
	}})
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
