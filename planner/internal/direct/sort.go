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
		inlining := plan.Inlining(project.Definitions)
		for i, e := range exprs {
			exprs[i] = inlining.Expr(e)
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
