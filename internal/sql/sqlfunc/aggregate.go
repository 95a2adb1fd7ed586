package sqlfunc

import (
	"math"
	"slices"
	"sort"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

func init() {
	declareEngineFunctions()
	aggregate("string_agg(text, text) text", stringAgg)
	aggregate("array_agg(anynonarray) anyarray", func(_ *Call, _ []value, rows []WeightedRow) (value, error) { return collect(rows) })
	aggregate("array_agg(anyarray) anyarray", func(*Call, []value, []WeightedRow) (value, error) { return nil, sqltype.ErrArrayShape() })
	for _, t := range integerTypes {
		aggregate(of(t.Name, "bit_and(T) T"), foldBits(-1, func(bits, n, _ int64) int64 { return bits & n }))
		aggregate(of(t.Name, "bit_or(T) T"), foldBits(0, func(bits, n, _ int64) int64 { return bits | n }))
		aggregate(of(t.Name, "bit_xor(T) T"), foldBits(0, func(bits, n, weight int64) int64 { return bits ^ n*(weight&1) }))
	}
	orderedSet("mode(anyelement) anyelement", mode)
	orderedSet("percentile_disc(float8, anyelement) anyelement", percentiles(discrete))
	orderedSet("percentile_disc(_float8, anyelement) anyarray", percentiles(discrete))
	for _, t := range []string{"float8", "interval"} {
		orderedSet(of(t, "percentile_cont(float8, T) T"), percentiles(continuous))
		orderedSet(of(t, "percentile_cont(_float8, T) _T"), percentiles(continuous))
	}
}

// declareEngineFunctions declares the signatures whose meaning the planner supplies.
func declareEngineFunctions() {
	for _, signature := range []string{
		"count() int8", "count(any) int8", "bool_and(bool) bool", "bool_or(bool) bool", "every(bool) bool",
		"sum(int2) int8", "sum(int4) int8", "sum(int8) numeric", "sum(numeric) numeric", "sum(float4) float4",
		"sum(float8) float8", "sum(interval) interval", "avg(int2) numeric", "avg(int4) numeric", "avg(int8) numeric",
		"avg(numeric) numeric", "avg(float4) float8", "avg(float8) float8", "avg(interval) interval",
	} {
		declare(Aggregate, signature)
	}
	for _, t := range []string{"int2", "int4", "int8", "oid", "float4", "float8", "numeric", "text", "bpchar", "date", "time",
		"timestamp", "timestamptz", "interval", "anyarray"} {
		declare(Aggregate, of(t, "min(T) T"))
		declare(Aggregate, of(t, "max(T) T"))
	}
	for _, signature := range []string{
		"row_number() int8", "rank() int8", "dense_rank() int8", "percent_rank() float8", "cume_dist() float8", "ntile(int4) int4",
		"first_value(anyelement) anyelement", "last_value(anyelement) anyelement", "nth_value(anyelement, int4) anyelement",
		"lag(anyelement) anyelement", "lag(anyelement, int4) anyelement", "lag(anycompatible, int4, anycompatible) anycompatible",
		"lead(anyelement) anyelement", "lead(anyelement, int4) anyelement", "lead(anycompatible, int4, anycompatible) anycompatible",
	} {
		declare(Window, signature)
	}
}

func aggregate(signature string, fold foldFunc) *Func {
	f := declare(Aggregate, signature).onNull()
	f.Fold = fold
	return f
}

func orderedSet(signature string, fold foldFunc) {
	f := declare(OrderedSet, signature).onNull()
	f.Fold, f.DirectArgs = fold, len(f.Args)-1
}

// withoutNulls returns the rows that have no NULL argument.
func withoutNulls(rows []WeightedRow) []WeightedRow {
	absent := func(row WeightedRow) bool { return row.Weight <= 0 || slices.ContainsFunc(row.Args, isNull) }
	if !slices.ContainsFunc(rows, absent) {
		return rows
	}
	return slices.DeleteFunc(slices.Clone(rows), absent)
}

func isNull(v value) bool { return v == nil }

// appendRepeated appends a piece so many times, within the limit on text.
func appendRepeated[S string | []byte](text []byte, piece S, count int64) ([]byte, error) {
	if err := checkGrowth(len(text), count, len(piece)); err != nil || len(piece) == 0 {
		return text, err
	}
	for range count {
		text = append(text, piece...)
	}
	return text, nil
}

func stringAgg(_ *Call, _ []value, rows []WeightedRow) (_ value, err error) {
	var text []byte
	skip := -1 // the first row's delimiter
	for _, row := range rows {
		item, isText := row.Args[0].(string)
		delimiter, _ := row.Args[1].(string)
		if !isText || row.Weight <= 0 {
			continue
		}
		if skip < 0 {
			skip = len(delimiter)
		}
		if text, err = appendRepeated(text, delimiter+item, row.Weight); err != nil {
			return nil, err
		}
	}
	if skip < 0 {
		return nil, nil
	}
	return string(text[skip:]), nil
}

func collect(rows []WeightedRow) (value, error) {
	var elements []value
	for _, row := range rows {
		if row.Weight > int64(sqltype.MaxArrayElements-len(elements)) {
			return nil, sqltype.ErrArrayTooLong()
		}
		for range row.Weight {
			elements = append(elements, row.Args[0])
		}
	}
	if elements == nil {
		return nil, nil
	}
	return checkedArray(elements)
}

func foldBits(initial int64, add func(bits, n, weight int64) int64) foldFunc {
	return func(_ *Call, _ []value, rows []WeightedRow) (value, error) {
		if rows = withoutNulls(rows); len(rows) == 0 {
			return nil, nil
		}
		bits := initial
		for _, row := range rows {
			bits = add(bits, row.Args[0].(int64), row.Weight)
		}
		return bits, nil
	}
}

func mode(_ *Call, _ []value, rows []WeightedRow) (value, error) {
	var commonest, current value
	var most, run int64
	for _, row := range withoutNulls(rows) {
		if sqltype.Compare(current, row.Args[0]) != 0 {
			current, run = row.Args[0], 0
		}
		if run += row.Weight; run > most {
			commonest, most = current, run
		}
	}
	return commonest, nil
}

// A ranking finds values by their place among sorted, weighted rows.
type ranking struct {
	rows  []WeightedRow
	ends  []int64 // the weight up to and including each row
	count int64
}

func (r *ranking) at(place float64) value {
	return r.rows[sort.Search(len(r.ends)-1, func(i int) bool { return r.ends[i] > int64(place) })].Args[0]
}

func percentiles(pick func(r *ranking, fraction float64) (value, error)) foldFunc {
	return func(c *Call, direct []value, rows []WeightedRow) (value, error) {
		r := ranking{rows: withoutNulls(rows)}
		for _, row := range r.rows {
			r.count += row.Weight
			r.ends = append(r.ends, r.count)
		}
		percentile := try1(func(fraction float64) (value, error) {
			switch {
			case fraction < 0 || fraction > 1 || math.IsNaN(fraction):
				return nil, sqlerr.New(sqlerr.NumericValueOutOfRange, "percentile value %g is not between 0 and 1", fraction)
			case r.count == 0:
				return nil, nil
			default:
				return pick(&r, fraction)
			}
		})
		switch _, several := direct[0].([]value); {
		case direct[0] == nil || several && r.count == 0:
			return nil, nil
		case several:
			return eachElement(percentile)(c, direct)
		default:
			return percentile(c, direct)
		}
	}
}

func discrete(r *ranking, fraction float64) (value, error) {
	return r.at(math.Ceil(fraction*float64(r.count)) - 1), nil
}

func continuous(r *ranking, fraction float64) (value, error) {
	place, share := math.Modf(fraction * float64(r.count-1))
	low, high := r.at(place), r.at(place+1)
	if share == 0 {
		return low, nil
	}
	if low, isFloat := low.(float64); isFloat {
		return low + float64(share*(high.(float64)-low)), nil
	}
	step, err := subtractSpans(high.(span), low.(span))
	if err == nil {
		step, err = multiplySpan(step, share)
	}
	if err != nil {
		return nil, err
	}
	return result(addSpans(low.(span), step))
}
