package duck

import (
	"strings"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// sum returns the exact sum of an argument, as a type.
func (l *layering) sum(value *plan.Expr, distinct string, as *sqltype.Type) *plan.Expr {
	switch {
	case value.Type.Kind == sqltype.NumericKind:
		return l.sumDecimals(value, distinct)
	case value.Type.Kind == sqltype.IntervalKind:
		return l.sumSpans(value, distinct)
	case value.Type.Kind == sqltype.FloatKind:
		return plan.NewCast(l.native(sqltype.Float8, "sum", distinct+l.expr(value)), as)
	case as == sqltype.Numeric:
		return plan.NewCast(l.native(sqltype.Text, "sum", distinct+l.expr(value)), as)
	default:
		return l.native(as, "sum", distinct+l.expr(value))
	}
}

// summedDecimals is how many decimals of each numeric are added up, as one integer of any size.
const summedDecimals = 60

func (l *layering) sumDecimals(value *plan.Expr, distinct string) *plan.Expr {
	scale := inGo(sqltype.Int8, func(args []sqltype.Value) (sqltype.Value, error) {
		return int64(min(args[0].(sqltype.Decimal).Scale(), summedDecimals)), nil
	}, value)
	total := l.native(sqltype.Text, "sum", distinct+"CAST("+l.expr(inGo(sqltype.Text, withoutPoint, value))+" AS bignum)")
	// NaN and the infinities add up as they do among floats.
	unbounded := inGo(sqltype.Float8, func(args []sqltype.Value) (sqltype.Value, error) {
		if d := args[0].(sqltype.Decimal); !d.IsFinite() {
			return d.Float64(), nil
		}
		return 0.0, nil
	}, value)
	return inGo(sqltype.Numeric, withPoint, total, l.native(sqltype.Int8, "max", l.expr(scale)), l.native(sqltype.Float8, "sum", l.expr(unbounded)))
}

func withoutPoint(args []sqltype.Value) (sqltype.Value, error) {
	if !args[0].(sqltype.Decimal).IsFinite() {
		return "0", nil
	}
	text := args[0].(sqltype.Decimal).String()
	magnitude, negative := strings.CutPrefix(text, "-")
	whole, fraction, _ := strings.Cut(magnitude, ".")
	kept := fraction[:min(len(fraction), summedDecimals)]
	digits := strings.TrimLeft(whole+kept+strings.Repeat("0", summedDecimals-len(kept)), "0")
	const leastDigits = 16
	if len(digits) < leastDigits && strings.Trim(fraction[len(kept):], "0") != "" {
		return nil, unsupported("adding up the numeric " + text).WithHint("Cast the values to double precision.")
	}
	switch {
	case digits == "":
		return "0", nil
	case negative:
		return "-" + digits, nil
	default:
		return digits, nil
	}
}

func withPoint(args []sqltype.Value) (sqltype.Value, error) {
	if unbounded := args[2].(float64); unbounded != 0 {
		return sqltype.DecimalFromFloat(unbounded, 1), nil
	}
	total, scale := args[0].(string), int(args[1].(int64))
	digits := strings.TrimPrefix(total, "-")
	sign := total[:len(total)-len(digits)]
	digits = strings.Repeat("0", summedDecimals+1) + digits
	point := len(digits) - summedDecimals
	return sqltype.ParseDecimal(sign + digits[:point] + "." + digits[point:point+scale])
}

func (l *layering) sumSpans(value *plan.Expr, distinct string) *plan.Expr {
	if distinct != "" {
		panic(unsupported("a sum or average of DISTINCT intervals").WithHint("Use SELECT DISTINCT in a subquery."))
	}
	sumOf := func(field func(sqltype.Span) int64) *plan.Expr {
		part := inGo(sqltype.Int8, func(args []sqltype.Value) (sqltype.Value, error) { return field(args[0].(sqltype.Span)), nil }, value)
		return l.native(sqltype.Int8, "sum", l.expr(part))
	}
	return inGo(sqltype.Interval, func(args []sqltype.Value) (sqltype.Value, error) {
		months, days := args[0].(int64), args[1].(int64)
		if months != int64(int32(months)) || days != int64(int32(days)) {
			return nil, sqlerr.New(sqlerr.DatetimeFieldOverflow, "interval out of range")
		}
		return sqltype.Span{Months: int32(months), Days: int32(days), Micros: args[2].(int64)}, nil
	},
		sumOf(func(s sqltype.Span) int64 { return int64(s.Months) }),
		sumOf(func(s sqltype.Span) int64 { return int64(s.Days) }),
		sumOf(func(s sqltype.Span) int64 { return s.Micros }))
}

// spread returns a variance or standard deviation from sums, or nil for another aggregate. Over a window
// this spares each row a list of its whole frame.
func (l *layering) spread(call plan.AggregateCall) *plan.Expr {
	function, isSpread := map[string]string{
		"variance": "var_samp", "var_samp": "var_samp", "var_pop": "var_pop",
		"stddev": "stddev_samp", "stddev_samp": "stddev_samp", "stddev_pop": "stddev_pop",
	}[call.Func.Name]
	if !isSpread {
		return nil
	}
	value := l.filtered(plan.NewCast(call.Args[0], call.Column.Type), call.Filter)
	if value.Type == sqltype.Float8 {
		return l.native(sqltype.Float8, function, l.expr(value))
	}
	number := func(n int64) *plan.Expr { return plan.NewConst(sqltype.Numeric, sqltype.DecimalFromInt(n)) }
	n, sum := plan.NewCast(l.count(value, ""), sqltype.Numeric), l.sumDecimals(value, "")
	squares := l.sumDecimals(plan.NewOperator("*", value, value), "")
	numerator := plan.NewOperator("-", plan.NewOperator("*", n, squares), plan.NewOperator("*", sum, sum))
	freedom := n
	if strings.HasSuffix(function, "_samp") {
		freedom = plan.NewOperator("-", n, number(1))
	}
	result := plan.NewOperator("/", numerator, plan.NewOperator("*", n, freedom))
	if strings.HasPrefix(function, "stddev") {
		result = plan.NewFunction("sqrt", result)
	}
	isPositive := func(e *plan.Expr) *plan.Expr { return plan.NewCompare(plan.Greater, e, number(0)) }
	return plan.NewCase(isPositive(freedom), plan.NewCase(isPositive(numerator), result, number(0)), nil)
}
