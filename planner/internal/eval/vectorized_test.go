package eval

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

func values[T any](all ...T) (boxed []sqltype.Value) {
	for _, value := range all {
		boxed = append(boxed, value)
	}
	return append(boxed, nil)
}

var times = values[int64](0, 1, -1, 1741076130500000, 1741076130000000, -200000000000000000, 9000000000000000000, math.MaxInt64, math.MinInt64)

// edges has, for each type that kernels take, the values where they could part from the row evaluator. Each list of
// numerics has one scale, as a native vector does.
var edges = map[*sqltype.Type][][]sqltype.Value{
	sqltype.Bool:        {values(false, true)},
	sqltype.Int2:        {values[int64](0, 1, -1, 181, 182, math.MaxInt16, math.MinInt16)},
	sqltype.Int4:        {values[int64](0, 1, -1, 7, 46341, math.MaxInt32, math.MinInt32)},
	sqltype.Int8:        {values[int64](0, -1, 2, 1<<31, 1<<53+1, 1<<62-1, 1<<62, math.MaxInt64-1, math.MaxInt64, math.MinInt64)},
	sqltype.Float8:      {values(0, math.Copysign(0, -1), 1, -1, 0.5, 2.5, -3.5, 2147483647.5, 1e19, 1e308, 5e-324, 1e-200, math.Inf(1), math.Inf(-1), math.NaN())},
	sqltype.Date:        {values[int64](0, -1, 20150, 2145042905, -2440588, math.MaxInt64, math.MinInt64)},
	sqltype.Timestamp:   {times},
	sqltype.TimestampTZ: {times},
	sqltype.Interval: {
		values(sqltype.Span{}, sqltype.Span{Micros: 1}, sqltype.Span{Days: -1, Micros: -5}, sqltype.Span{Days: 50_000_000}),
		values(sqltype.Span{Months: 1}, sqltype.Span{Micros: 30 * sqltype.Hour}, sqltype.Span{Days: 1, Micros: -1}),
	},
	sqltype.Numeric: {
		values(sqltype.NewDecimal(0, 0), sqltype.NewDecimal(-3, 0), sqltype.NewDecimal(1<<62-1, 0), sqltype.NewDecimal(1<<53+1, 0)),
		values(sqltype.NewDecimal(0, 2), sqltype.NewDecimal(-300, 2), sqltype.NewDecimal(1, 2)),
		values(sqltype.NewDecimal(1, 18), sqltype.NewDecimal(1<<61, 18)),
		values(sqltype.DecimalNaN(), sqltype.DecimalInfinity(1), sqltype.NewDecimal(15, 1), sqltype.NewDecimal(150, 2),
			sqltype.NewDecimal(-3001, 3), sqltype.NewDecimal(-2999, 3), sqltype.NewDecimal(-30, 1), sqltype.NewDecimal(1, 20)),
	},
}

func testContext(t *testing.T) Context {
	return Context{Context: t.Context(), Env: &sqltype.Env{TimeZone: time.UTC}, Memory: &Memory{Limit: 1 << 30}}
}

// vectorOf returns values in their native form, if they all have one.
func vectorOf(all []sqltype.Value) vector.Vector {
	var native vector.Vector
	var boxes vector.Boxes
	scales := map[int]bool{}
	for _, value := range all {
		code, scale := vector.Encode(value)
		native.Codes = append(native.Codes, code)
		boxes.Add(value)
		if value != nil {
			native.Scale, scales[scale] = scale, true
		}
	}
	if len(scales) > 1 || slices.Contains(native.Codes, vector.Unknown) {
		boxed := boxes.Vector()
		boxed.Dictionary.Lasting = true
		return boxed
	}
	return native
}

// agree checks an expression's steps against the row evaluator, and returns how many rows they answered.
func agree(t *testing.T, name string, e *plan.Expr, columns []*plan.Column, random *rand.Rand) (answered int) {
	const rows = 600
	c, in, given := testContext(t), &vector.Batch{Len: rows}, make([][]sqltype.Value, len(columns))
	for i, column := range columns {
		choices := edges[column.Type][random.IntN(len(edges[column.Type]))]
		for range rows {
			given[i] = append(given[i], choices[random.IntN(len(choices))])
		}
		in.Columns = append(in.Columns, vectorOf(given[i]))
	}
	got, judge, row := compiler{Context: c, columns: columns}.whole(e)(in), c.Compile(e, columns), make([]sqltype.Value, len(columns))
	for at, code := range got.Codes {
		if code == vector.Unknown {
			continue
		}
		answered++
		for i := range row {
			row[i] = given[i][at]
		}
		if want, err := judge(row); err != nil || !sqltype.Identical(got.Value(e.Type, at), want) {
			t.Fatalf("%s of %v is %v, want %v (%v)", name, row, got.Value(e.Type, at), want, err)
		}
	}
	return answered
}

func columnsOf(types ...*sqltype.Type) (columns []*plan.Column, refs []*plan.Expr) {
	for _, t := range types {
		columns = append(columns, &plan.Column{Type: t})
		refs = append(refs, plan.NewRef(columns[len(columns)-1]))
	}
	return columns, refs
}

func TestKernelsAgreeWithTheRowEvaluator(t *testing.T) {
	random, tried := rand.New(rand.NewPCG(1, 1)), 0
	try := func(name string, e *plan.Expr, columns []*plan.Column) {
		if kernelOf(e) == nil {
			return
		}
		tried++
		answered := 0
		for range 12 {
			answered += agree(t, name, e, columns, random)
		}
		if answered == 0 {
			t.Errorf("%s leaves every row to the row evaluator", name)
		}
	}
	for name := range strings.FieldsSeq("+ - * / % ^ mod abs sqrt floor ceil ceiling round trunc radians sin cos asin acos atan atan2 power pow tan ln log log10 exp degrees") {
		for _, f := range slices.Concat(sqlfunc.Operators(name), sqlfunc.Lookup(name)) {
			if !slices.ContainsFunc(f.Args, func(t *sqltype.Type) bool { return edges[t] == nil }) {
				columns, args := columnsOf(f.Args...)
				try(name, &plan.Expr{Op: plan.Call, Func: f, Type: f.Returns, Args: args}, columns)
			}
		}
	}
	for from := range edges {
		columns, refs := columnsOf(from, from, sqltype.Bool, sqltype.Bool)
		for _, to := range sqltype.All() {
			if _, _, found := sqlfunc.FindCast(from, to); found && from != to {
				try("a cast to "+to.Name, plan.NewCast(refs[0], to), columns)
			}
		}
		for comparison := plan.Equal; comparison < plan.NotDistinct; comparison++ {
			try(comparison.String(), plan.NewCompare(comparison, refs[0], refs[1]), columns)
		}
		try("CASE", plan.NewCase(refs[2], refs[0], refs[1]), columns)
		try("coalesce", &plan.Expr{Op: plan.Coalesce, Type: from, Args: refs[:2]}, columns)
		for _, name := range []string{"least", "greatest"} {
			try(name, &plan.Expr{Op: plan.Call, Func: sqlfunc.Lookup(name)[0], Type: from, Args: refs[:2]}, columns)
		}
		try("IS NULL", plan.NewLogic(plan.IsNull, refs[0]), columns)
		for _, op := range []plan.Op{plan.And, plan.Or} {
			try("a connective", plan.NewLogic(op, refs[2], plan.NewCompare(plan.Less, refs[0], refs[1]), plan.NewLogic(plan.Not, refs[3])), columns)
		}
		if from == sqltype.Interval || from == sqltype.Timestamp || from == sqltype.TimestampTZ {
			for _, name := range []string{"extract", "date_part"} {
				try(name, plan.NewFunction(name, plan.NewConst(sqltype.Text, "epoch"), refs[0]), columns)
			}
		}
	}
	if tried < 200 {
		t.Errorf("only %d kernels were found", tried)
	}
}

func TestSquaresAndRoundedFloatsAgreeWithTheRowEvaluator(t *testing.T) {
	random, c := rand.New(rand.NewPCG(1, 1)), testContext(t)
	columns, x := columnsOf(sqltype.Float8)
	in := &vector.Batch{Len: 100_000, Columns: make([]vector.Vector, 1)}
	for i := range in.Len {
		value := random.NormFloat64() * math.Pow(10, float64(random.IntN(20)-6))
		if i%2 == 0 { // at a half of the second decimal, or a few last places from it
			value = (float64(random.IntN(2000)-1000) + 0.5) / 100 * (1 + float64(random.IntN(41)-20)*5e-16)
		}
		in.Columns[0].Codes = append(in.Columns[0].Codes, vector.FloatCode(value))
	}
	for _, e := range []*plan.Expr{
		plan.NewFunction("power", x[0], plan.NewConst(sqltype.Float8, 2.0)),
		plan.NewFunction("round", plan.NewCast(x[0], sqltype.Numeric), plan.NewConst(sqltype.Int4, int64(2))),
		plan.NewFunction("round", plan.NewCast(x[0], sqltype.Numeric)),
	} {
		got, judge, answered := compiler{Context: c, columns: columns}.whole(e)(in), c.Compile(e, columns), 0
		for at, code := range got.Codes {
			if code == vector.Unknown {
				continue
			}
			answered++
			value := in.Columns[0].Value(sqltype.Float8, at)
			if want, err := judge([]sqltype.Value{value}); err != nil || !sqltype.Identical(got.Value(e.Type, at), want) {
				t.Fatalf("%s of %v is %v, want %v (%v)", e.Func.Name, value, got.Value(e.Type, at), want, err)
			}
		}
		if answered < in.Len/3 || got.Dictionary != nil {
			t.Errorf("%s has a kernel for only %d rows", e.Func.Name, answered)
		}
	}
}

func TestAFunctionIsCalledOnceForEachValueThatReachesIt(t *testing.T) {
	calls := 0
	counted := &sqlfunc.Func{Eval: func(_ *sqlfunc.Call, args []sqltype.Value) (sqltype.Value, error) {
		calls++
		return strings.Repeat("x", int(args[0].(int64))), nil
	}}
	columns, refs := columnsOf(sqltype.Int4)
	small := plan.NewCompare(plan.Less, refs[0], plan.NewConst(sqltype.Int4, int64(3)))
	e := plan.NewCase(small, &plan.Expr{Op: plan.Call, Func: counted, Type: sqltype.Text, Args: refs}, nil)
	in := &vector.Batch{Len: 1000, Columns: make([]vector.Vector, 1)}
	for i := range in.Len {
		in.Columns[0].Codes = append(in.Columns[0].Codes, int64(i%10))
	}
	compiled := testContext(t).Vectorize(e, columns)
	for range 3 {
		got, err := compiled.Eval(in)
		if err != nil || got.Value(sqltype.Text, 992) != "xx" || got.Value(sqltype.Text, 993) != nil {
			t.Fatalf("got %v, error %v", got, err)
		}
	}
	if calls != 3 {
		t.Errorf("%d calls, want 3", calls)
	}
	if allocations := testing.AllocsPerRun(10, func() { _, _ = compiled.Eval(in) }); allocations > 0 {
		t.Errorf("a batch of known values takes %v allocations", allocations)
	}
}
