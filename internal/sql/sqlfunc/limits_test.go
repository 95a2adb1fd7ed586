package sqlfunc

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

func find(t testing.TB, wanted string) (*Func, *Call) {
	funcs := everyFunc()
	i := slices.IndexFunc(funcs, func(f *Func) bool { return signature(f) == wanted })
	if i < 0 {
		t.Fatalf("no function %s", wanted)
	}
	return funcs[i], &Call{Context: t.Context(), ArgTypes: funcs[i].Args, Returns: funcs[i].Returns}
}

func number(text string) decimal {
	d, err := sqltype.ParseDecimal(text)
	if err != nil {
		panic(err)
	}
	return d
}

func TestHugeResultsAreRefused(t *testing.T) {
	const billion = int64(1e9)
	long := strings.Repeat("a", 1<<20)
	for name, test := range map[string]struct {
		args []value
		code sqlerr.Code
	}{
		"repeat(text,int4)":                   {[]value{"x", billion}, sqlerr.ProgramLimitExceeded},
		"lpad(text,int4)":                     {[]value{"x", billion}, sqlerr.ProgramLimitExceeded},
		"format(text,any)":                    {[]value{"%999999999s", "x"}, sqlerr.ProgramLimitExceeded},
		"replace(text,text,text)":             {[]value{long, "a", long}, sqlerr.ProgramLimitExceeded},
		"regexp_replace(text,text,text,text)": {[]value{long, "a", long, "g"}, sqlerr.ProgramLimitExceeded},
		"array_fill(anyelement,_int4)":        {[]value{long, []value{int64(1000)}}, sqlerr.ProgramLimitExceeded},
		"to_char(int4,text)":                  {[]value{billion, long}, sqlerr.ProgramLimitExceeded},
		"log(numeric,numeric)":                {[]value{one.Add(number("1e-16000")), number("2")}, sqlerr.ProgramLimitExceeded},
		"power(numeric,numeric)":              {[]value{number("9"), number("999999999")}, sqlerr.NumericValueOutOfRange},
		"*(numeric,numeric)":                  {[]value{number("1e100000"), number("1e100000")}, sqlerr.NumericValueOutOfRange},
		"factorial(int8)":                     {[]value{billion}, sqlerr.NumericValueOutOfRange},
		"~(text,text)":                        {[]value{"a", "((a{255}){255}){255}"}, sqlerr.InvalidRegularExpression},
	} {
		f, call := find(t, name)
		if _, err := f.Eval(call, test.args); err == nil || sqlerr.From(err).Code != test.code {
			t.Errorf("%s: got %v, want %s", name, err, test.code)
		}
	}
}

func TestNestedRowsCountTheirDoubledQuotes(t *testing.T) {
	row := []value{`"`}
	for depth := 1; depth <= 40; depth++ {
		if err := CheckSize(row); depth <= 10 && err != nil || depth >= 30 && err == nil {
			t.Errorf("at depth %d: %v", depth, err)
		}
		row = []value{row}
	}
}

func TestLongWorkStopsWhenCanceled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	long := strings.Repeat("a", 1<<20)
	for name, args := range map[string][]value{
		"pg_sleep(float8)":        {1000.0},
		"~~(text,text)":           {long, "%" + long[:1<<19] + "b"},
		"~(text,text)":            {long, "(?<=a*b)a"},
		"regexp_count(text,text)": {long, "a.*b|a"},
	} {
		f, call := find(t, name)
		call.Context = ctx
		if _, err := f.Eval(call, args); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", name, err)
		}
	}
	f, call := find(t, "generate_series(int8,int8)")
	call.Context = ctx
	var last error
	for _, last = range f.Rows(call, []value{int64(1), int64(1e7)}) {
	}
	if !errors.Is(last, context.Canceled) {
		t.Errorf("generate_series: %v", last)
	}
}

func TestFoldsUseHugeWeightsArithmetically(t *testing.T) {
	const weight = 1e15
	floats := []WeightedRow{{[]value{1.0}, weight}, {[]value{5.0}, weight}}
	for name, test := range map[string]struct {
		direct []value
		rows   []WeightedRow
		want   value
	}{
		"stddev_pop(float8)":             {nil, floats, 2.0},
		"percentile_cont(float8,float8)": {[]value{0.5}, floats, 3.0},
		"rank(any)":                      {[]value{2.0}, floats, int64(weight + 1)},
		"var_pop(int4)":                  {nil, []WeightedRow{{[]value{int64(1)}, weight}, {[]value{int64(5)}, weight}}, number("4")},
	} {
		f, call := find(t, name)
		if got, err := f.Fold(call, test.direct, test.rows); err != nil || sqltype.Compare(got, test.want) != 0 {
			t.Errorf("%s: got %v, %v, want %v", name, got, err, test.want)
		}
	}
	for _, name := range []string{"array_agg(anynonarray)", "string_agg(text,text)", "json_agg(anyelement)"} {
		f, call := find(t, name)
		if _, err := f.Fold(call, nil, []WeightedRow{{[]value{"a", ","}, weight}}); err == nil || sqlerr.From(err).Code != sqlerr.ProgramLimitExceeded {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func BenchmarkCommonCalls(b *testing.B) {
	const instant = 20150*sqltype.Day + 8*sqltype.Hour
	for name, args := range map[string][]value{
		"+(int4,int4)":               {int64(1000), int64(2000)},
		"*(numeric,numeric)":         {number("100.0"), number("1234")},
		"/(numeric,numeric)":         {number("123400.0"), number("987")},
		"extract(text,date)":         {"isodow", int64(20150)},
		"date_trunc(text,timestamp)": {"hour", int64(instant)},
		"to_char(timestamp,text)":    {int64(instant), "YYYY-MM-DD HH24:MI"},
		"~~(text,text)":              {"Central Station", "%Stat%"},
		"~(text,text)":               {"Central Station", "St[a-z]+n$"},
	} {
		f, call := find(b, name)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, err := f.Eval(call, args); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
