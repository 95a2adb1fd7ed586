package direct

import (
	"slices"
	"sync/atomic"

	"ridewire/internal/groups"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// A total is a part of an aggregate call that integers can hold.
type total struct {
	kind totalKind
	// call has a Func with a Fold, which gives the result from the rest and from what the measures hold.
	call   plan.AggregateCall
	column *plan.Column
	// args are places among the aggregation's inputs: those of the call's sort keys, and then of its arguments.
	args           []int
	books          []*codebook // for each of args
	filter, weight int         // places, or -1

	measures []groups.Function
	first    int    // the place of its first measure among those of all totals
	count    *total // of a sum, the values that are not NULL
	// withinRuns says of a countDistinct that equal values are always in one batch.
	withinRuns bool
	// scale is one more than that of the numerics that an extreme's measure holds, or 0 before the first.
	scale atomic.Int64
}

type totalKind uint8

const (
	countValues   totalKind = iota // or rows, if it has no argument
	countDistinct                  // its values go to the rest, which is then counted into the measure
	sumValues
	least
	greatest
	fold // has no measure: all its rows go to the rest
)

// A sum is split into parts below 2^31, so that four billion rows cannot overflow a measure. An interval has days,
// seconds and microseconds. A numeric has its whole part, four parts of nine decimals, and its greatest scale.
const (
	mostPart     = 1<<31 - 1
	partDecimals = 9
	partUnit     = 1_000_000_000
	decimalParts = 4
	mostDecimals = decimalParts * partDecimals
	scaleMeasure = decimalParts + 1
)

var sumMeasures = map[sqltype.Kind][]groups.Function{
	sqltype.IntKind: {groups.Sum}, sqltype.FloatKind: {groups.SumFloats}, sqltype.IntervalKind: {groups.Sum, groups.Sum, groups.Sum},
	sqltype.NumericKind: {groups.Sum, groups.Sum, groups.Sum, groups.Sum, groups.Sum, groups.Max},
}

// lower returns a call's result as an expression of totals.
func (a *aggregation) lower(call plan.AggregateCall) *plan.Expr {
	name, as := call.Func.Name, call.Column.Type
	switch {
	case call.Func.FromSquares != nil && call.Weight == nil && !call.Distinct && !call.Args[0].Has(plan.IsVolatile):
		return a.spread(call)
	case call.Func.Fold != nil:
		return a.total(fold, call, as).ref()
	case name == "count":
		return a.count(call).ref()
	case name == "sum":
		return a.sum(call, as)
	case name == "avg":
		divisorType := sqltype.Float8
		if as == sqltype.Numeric {
			divisorType = as
		}
		return plan.NewOperator("/", a.sum(call, as), plan.NewCast(a.count(call).ref(), divisorType))
	case name == "max" || name == "bool_or":
		call.Func, call.Distinct, call.Order = greatestOfRows, false, nil
		return a.total(greatest, call, as).ref()
	default: // min, bool_and and every
		call.Func, call.Distinct, call.Order = leastOfRows, false, nil
		return a.total(least, call, as).ref()
	}
}

func (t *total) ref() *plan.Expr { return plan.NewRef(t.column) }

func (a *aggregation) count(call plan.AggregateCall) *total {
	call.Func, call.Order = nil, nil
	if len(call.Args) == 0 && call.Filter != nil {
		call.Args = []*plan.Expr{plan.NewConst(sqltype.Bool, true)}
	}
	if !call.Distinct {
		return a.total(countValues, call, sqltype.Int8)
	}
	if row := call.Args[0]; row.Op == plan.MakeList && row.Type.Kind != sqltype.ArrayKind {
		// Rows differ as their fields do, and one counts even if its first field is NULL.
		call.Args = append([]*plan.Expr{plan.NewConst(sqltype.Bool, true)}, row.Args...)
	}
	t := a.total(countDistinct, call, sqltype.Int8)
	t.withinRuns = a.whole != nil && a.whole.WithinRuns(call.Args)
	return t
}

func (a *aggregation) sum(call plan.AggregateCall, as *sqltype.Type) *plan.Expr {
	held := as
	if as == sqltype.Float4 {
		held = sqltype.Float8
	}
	call.Func, call.Order = sumOfRows, nil
	if call.Distinct {
		return plan.NewCast(a.total(fold, call, held).ref(), as)
	}
	count := a.count(call)
	t := a.total(sumValues, call, held)
	t.count = count
	return plan.NewCast(t.ref(), as)
}

// spread computes an exact variance or deviation from sums, so that it need not count each different value.
func (a *aggregation) spread(call plan.AggregateCall) *plan.Expr {
	finish, values, squares := call.Func.FromSquares, call, call
	values.Args = []*plan.Expr{plan.NewCast(call.Args[0], sqltype.Numeric)}
	squares.Args = []*plan.Expr{{Op: plan.Call, Type: sqltype.Numeric, Func: square, Args: values.Args}}
	return &plan.Expr{
		Op: plan.Call, Type: sqltype.Numeric,
		Args: []*plan.Expr{a.count(values).ref(), a.sum(values, sqltype.Numeric), a.sum(squares, sqltype.Numeric)},
		Func: &sqlfunc.Func{Eval: func(_ *sqlfunc.Call, args []sqltype.Value) (sqltype.Value, error) {
			return finish(args[0].(int64), args[1].(sqltype.Decimal), args[2].(sqltype.Decimal))
		}},
	}
}

// square has no kernel, as the squares of numerics soon outgrow native codes. It is computed once for each value.
var square = &sqlfunc.Func{Eval: func(_ *sqlfunc.Call, args []sqltype.Value) (sqltype.Value, error) {
	return args[0].(sqltype.Decimal).Mul(args[0].(sqltype.Decimal)), nil
}}

// total returns the total of a kind for a call, which other calls may share.
func (a *aggregation) total(kind totalKind, call plan.AggregateCall, as *sqltype.Type) *total {
	t := &total{kind: kind, call: call, column: &plan.Column{Type: as}, filter: -1, weight: -1}
	var exprs []*plan.Expr
	for _, key := range call.Order {
		exprs = append(exprs, key.Expr)
	}
	for _, e := range append(exprs, call.Args...) {
		if call.Filter != nil {
			e = plan.NewCase(call.Filter, e, nil)
		}
		t.args, t.books = append(t.args, a.input(e)), append(t.books, &codebook{valueType: e.Type})
	}
	switch kind {
	case countValues, countDistinct:
		t.measures = []groups.Function{groups.Sum}
	case sumValues:
		t.measures = sumMeasures[call.Args[0].Type.Kind]
	case least, greatest:
		t.measures = []groups.Function{groups.Min}
	case fold:
		if call.Filter != nil {
			t.filter = a.input(call.Filter)
		}
		if call.Weight != nil {
			t.weight = a.input(call.Weight)
		}
	}
	for _, other := range a.totals {
		if kind != fold && other.kind == kind && other.column.Type == as && slices.Equal(other.args, t.args) {
			return other
		}
		t.first += len(other.measures)
	}
	a.totals = append(a.totals, t)
	return t
}
