package pushdown

import (
	"slices"
	"sort"
	"time"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/dictionary"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/grain"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// maxEnumerated bounds the values of a column that a condition is tried on one by one.
const maxEnumerated = 1 << 20

// A tableColumn is a column of the plan together with the index's column that fills it.
type tableColumn struct {
	column *plan.Column
	source scan.Column
}

func (t tableFilter) codes(source scan.Column) scan.Range {
	return dictionary.Codes(t.Snapshot, t.plain.Query.Table, source)
}

// domain returns every code that a column may hold.
func (t tableFilter) domain(source scan.Column) scan.Set {
	codes := t.codes(source)
	domain := scan.Between(codes.First, codes.Last)
	if source.Nullable() {
		return domain.Union(scan.SetOf(scan.Null))
	}
	return domain
}

// valuesWhere returns the codes of one column for which a condition on it alone has the given truth.
func (t tableFilter) valuesWhere(e *plan.Expr, truth bool, c tableColumn) (scan.Condition, bool) {
	if e.Op == plan.IsNull && e.Args[0].Op == plan.Ref && !c.source.Nullable() {
		if truth {
			return scan.Condition{}, true
		}
		return scan.Condition{Column: c.source, In: t.domain(c.source)}, true
	}
	if condition, ok := t.searchValues(e, truth, c); ok {
		return condition, true
	}
	return t.enumerateValues(e, truth, c)
}

// enumerateValues tries the condition on each value of the column, or on each bucket of a time that it can tell apart.
func (t tableFilter) enumerateValues(e *plan.Expr, truth bool, c tableColumn) (scan.Condition, bool) {
	key := keyFor(c.source, grain.Of(e, c.column))
	step, codes := max(key.Bucket, 1), t.codes(key.Column)
	if (codes.Last-codes.First)/step >= maxEnumerated || c.source == scan.TripNo {
		return scan.Condition{}, false
	}
	var set scan.Set
	keep := func(codes []int64, results []vector.Vector) bool {
		for i, result := range results[0].Natives(new([]int64)) {
			switch {
			case result != vector.BoolCode(truth):
			case codes[i] == scan.Null:
				set = set.Append(scan.Range{First: scan.Null, Last: scan.Null})
			default:
				set = set.Append(scan.Range{First: codes[i], Last: codes[i] + step - 1})
			}
		}
		return true
	}
	// The value that fails may be in no row, so the error is left for the rows to raise.
	ok := t.tryValues(key, codes, c.column, []*plan.Expr{e}, keep)
	return scan.Condition{Column: key.Column, In: set}, ok
}

// tryValues computes some expressions of a column for each code of a key in a range, after Null if it can be that.
// It hands the codes and the results to visit in batches, and reports whether all were computed and taken.
func (p *Planner) tryValues(
	key scan.Key, codes scan.Range, column *plan.Column, exprs []*plan.Expr, visit func(codes []int64, results []vector.Vector) bool,
) bool {
	step, coding := max(key.Bucket, 1), dictionary.Of(p.Snapshot, key.Column, column.Type)
	compiled, results := make([]*eval.Vectorized, len(exprs)), make([]vector.Vector, len(exprs))
	for i, e := range exprs {
		compiled[i] = p.Vectorize(e, []*plan.Column{column})
	}
	var tried, buffer []int64
	if key.Column.Nullable() {
		tried = append(tried, scan.Null)
	}
	for code := floorTo(codes.First, step); code <= codes.Last || len(tried) > 0; tried = tried[:0] {
		for ; code <= codes.Last && len(tried) < scan.BatchSize; code += step {
			tried = append(tried, code)
		}
		batch, err := &vector.Batch{Len: len(tried), Columns: []vector.Vector{coding.Vector(tried, &buffer)}}, p.Context.Context.Err()
		for i := 0; i < len(compiled) && err == nil; i++ {
			results[i], err = compiled[i].Eval(batch)
		}
		if err != nil || !visit(tried, results) {
			return false
		}
	}
	return true
}

func floorTo(code, step int64) int64 { return code - (code%step+step)%step }

// searchValues answers, by binary search, the comparison of constants with something that rises with the column.
func (t tableFilter) searchValues(e *plan.Expr, truth bool, c tableColumn) (scan.Condition, bool) {
	operand, comparison, constants, ok := comparedWithConstants(e)
	if !ok || c.source.Nullable() {
		return scan.Condition{}, false
	}
	source, ok := t.risesWith(operand, c.source, constants)
	if !ok {
		return scan.Condition{}, false
	}
	codes := t.codes(source)
	var ranges scan.Set
	hasNull := false
	for _, constant := range constants {
		if constant == nil {
			hasNull = true
			continue
		}
		equal, greater, found := t.search(operand, tableColumn{c.column, source}, codes, constant)
		if !found {
			return scan.Condition{}, false
		}
		for order, r := range [...]scan.Range{{First: codes.First, Last: equal - 1}, {First: equal, Last: greater - 1}, {First: greater, Last: codes.Last}} {
			if r.First <= r.Last && comparison.Holds(order-1) {
				ranges = append(ranges, r)
			}
		}
	}
	if len(ranges) > 1 {
		ranges = ranges.Union(nil) // sorts and merges them
	}
	switch {
	case truth:
	case hasNull && comparison != plan.NotDistinct:
		ranges = nil
	default:
		ranges = ranges.Complement().Intersect(t.domain(source))
	}
	return scan.Condition{Column: source, In: ranges}, true
}

// search returns, within a range, the first code at which something that rises with a column reaches a constant, and
// the first at which it exceeds it. It fails if computing that does.
func (t tableFilter) search(rising *plan.Expr, c tableColumn, codes scan.Range, constant sqltype.Value) (equal, greater int64, ok bool) {
	coding, within := dictionary.Of(t.Snapshot, c.source, c.column.Type), func(code int64) int64 { return max(codes.First, min(code, codes.Last+1)) }
	switch kind := c.source.Coding(); {
	case rising.Op != plan.Ref:
	case kind.IsText():
		equal, greater = coding.Search(constant.(string))
		return within(equal), within(greater), true
	case kind == scan.Number || kind == scan.Days: // a code is its own value
		return within(constant.(int64)), within(min(constant.(int64), codes.Last) + 1), true
	}
	evaluate, row := t.Compile(rising, []*plan.Column{c.column}), []sqltype.Value{nil}
	failed := false
	firstAbove := func(from int64, order int) int64 {
		return from + int64(sort.Search(int(codes.Last-from+1), func(i int) bool {
			row[0] = coding.Value(from + int64(i))
			value, err := evaluate(row)
			failed = failed || err != nil
			return err == nil && sqltype.Compare(value, constant) > order
		}))
	}
	equal = firstAbove(codes.First, -1)
	greater = firstAbove(equal, 0)
	return equal, greater, !failed
}

// comparedWithConstants reads an expression as "operand comparison ANY (constants)".
func comparedWithConstants(e *plan.Expr) (operand *plan.Expr, comparison plan.Comparison, constants []sqltype.Value, ok bool) {
	switch {
	case e.Op == plan.Compare && e.Args[1].Op == plan.Const:
		return e.Args[0], e.Comparison, []sqltype.Value{e.Args[1].Value}, true
	case e.Op == plan.Compare && e.Args[0].Op == plan.Const:
		return e.Args[1], e.Comparison.Mirrored(), []sqltype.Value{e.Args[0].Value}, true
	case e.Op == plan.AnyElement && e.Args[1].Op == plan.Const && e.Args[1].Value != nil:
		return e.Args[0], e.Comparison, e.Args[1].Value.([]sqltype.Value), true
	default:
		return nil, 0, nil, false
	}
}

// risesWith returns the index's column whose codes put an expression in order, as far as the constants can tell.
func (t tableFilter) risesWith(e *plan.Expr, source scan.Column, constants []sqltype.Value) (scan.Column, bool) {
	if e.Op == plan.Ref {
		return source, true
	}
	if !e.IsCast() || e.Args[0].Op != plan.Ref {
		return 0, false
	}
	switch from, to := e.Args[0].Type, e.Type; {
	case e.Relabels(), plan.IsInteger(from) && (to == sqltype.Numeric || to == sqltype.Float8):
		return source, true
	case from == sqltype.Date && (to == sqltype.Timestamp || to == sqltype.TimestampTZ), from == sqltype.Timestamp && to == sqltype.Date:
		return source, true
	case source == scan.DepartureTime && to == sqltype.Time:
		return scan.TimeOfDay, true
	case from == sqltype.Timestamp && to == sqltype.TimestampTZ:
		return source, !slices.ContainsFunc(constants, t.nearClockChange)
	default:
		return 0, false
	}
}

// nearClockChange reports whether an instant is close to one where local times are out of order.
func (t tableFilter) nearClockChange(instant sqltype.Value) bool {
	micros, _ := instant.(int64)
	at := time.UnixMicro(micros).In(t.Env.TimeZone)
	_, before := at.Add(-25 * time.Hour).Zone()
	_, after := at.Add(25 * time.Hour).Zone()
	return before != after
}
