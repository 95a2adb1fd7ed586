package duck

import (
	"fmt"
	"time"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

func (p *printer) window(window *plan.Window) block {
	inputs := window.Input.Columns()
	l := &layering{printer: p, arguments: plan.PassThrough(inputs), middle: p.columnNames(inputs), results: plan.PassThrough(inputs)}
	keys := map[*plan.Column]string{}
	// Calls share their keys' SQL, so that DuckDB sorts once for each window.
	key := func(e *plan.Expr) string {
		argument := l.argument(e)
		if keys[argument.Column] == "" {
			keys[argument.Column] = p.key(argument)
		}
		return keys[argument.Column]
	}
	for _, call := range window.Calls {
		l.over = " OVER (" + l.windowOf(call, key) + ")"
		l.result(call.Column, l.lowerWindowCall(call))
	}
	return l.assemble(window.Input, "")
}

func (l *layering) lowerWindowCall(call plan.WindowCall) *plan.Expr {
	if call.Func.Kind != sqlfunc.Window {
		aggregate := plan.AggregateCall{Column: call.Column, Func: call.Func, Args: call.Args, Filter: call.Filter, Order: call.Order}
		if spread := l.spread(aggregate); spread != nil {
			return spread
		}
		return l.lower(aggregate)
	}
	args := make([]string, len(call.Args))
	for i, arg := range call.Args {
		switch {
		case call.Func.Name == "ntile":
			arg = atLeast(1, arg, sqlerr.InvalidArgumentForNtile, "argument of ntile must be greater than zero")
		case call.Func.Name == "nth_value" && i == 1:
			arg = atLeast(1, arg, sqlerr.InvalidArgumentForNthValue, "argument of nth_value must be greater than zero")
		}
		args[i] = l.expr(l.argument(arg))
	}
	return l.native(call.Column.Type, call.Func.Name, args...)
}

func (l *layering) windowOf(call plan.WindowCall, key func(*plan.Expr) string) string {
	var partition, order []string
	for _, e := range call.Partition {
		partition = append(partition, key(e))
	}
	frame := call.Frame
	byDistance := frame.Unit == plan.RangeFrame && (frame.Start.Offset != nil || frame.End.Offset != nil)
	for _, sortKey := range call.Order {
		if byDistance {
			order = append(order, l.measurable(l.argument(sortKey.Expr))+direction(sortKey))
		} else {
			order = append(order, key(sortKey.Expr)+direction(sortKey))
		}
	}
	sql := ""
	if len(partition) > 0 {
		sql = "PARTITION BY " + commas(partition)
	}
	if len(order) > 0 {
		sql += " ORDER BY " + commas(order)
	}
	return fmt.Sprintf("%s %s BETWEEN %s AND %s%s", sql,
		[...]string{plan.RangeFrame: "RANGE", plan.RowsFrame: "ROWS", plan.GroupsFrame: "GROUPS"}[frame.Unit],
		l.bound(frame.Start, call), l.bound(frame.End, call),
		[...]string{"", " EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES"}[frame.Exclude])
}

// measurable returns a value as a DuckDB type to which a RANGE frame's offset can be added.
func (l *layering) measurable(e *plan.Expr) string {
	switch e.Type {
	case sqltype.Date:
		return "make_timestamp(" + l.expr(plan.NewCast(e, sqltype.Timestamp)) + ")"
	case sqltype.Timestamp, sqltype.TimestampTZ, sqltype.Time:
		return "make_timestamp(" + l.expr(e) + ")"
	case sqltype.Numeric:
		return "CAST(" + l.expr(plan.NewCast(e, sqltype.Text)) + " AS decimal(38, 20))"
	case sqltype.Interval:
		return "make_timestamp(" + l.expr(inGo(sqltype.Int8, func(args []sqltype.Value) (sqltype.Value, error) {
			return microsOf(args[0].(sqltype.Span)), nil
		}, e)) + ")"
	default:
		return l.expr(e)
	}
}

func microsOf(span sqltype.Span) int64 {
	return (int64(span.Months)*30+int64(span.Days))*(24*time.Hour).Microseconds() + span.Micros
}

func (l *layering) bound(bound plan.Bound, call plan.WindowCall) string {
	words := [...]string{"UNBOUNDED PRECEDING", " PRECEDING", "CURRENT ROW", " FOLLOWING", "UNBOUNDED FOLLOWING"}[bound.Kind]
	if bound.Offset == nil {
		return words
	}
	offset := l.constantOffset(bound.Offset)
	span, isSpan := offset.Value.(sqltype.Span)
	if !isSpan {
		return l.measurable(offset) + words
	}
	switch ordered := call.Order[0].Expr.Type; {
	case ordered == sqltype.Interval:
		span = sqltype.Span{Micros: microsOf(span)}
	case ordered == sqltype.Time:
		span = sqltype.Span{Micros: span.Micros}
	case ordered == sqltype.TimestampTZ && (span.Months != 0 || span.Days != 0) && changesOffset(l.executor.Env.TimeZone):
		panic(unsupported("a RANGE frame of days or months over timestamps with time zone").
			WithHint("Order the window by a date or a timestamp without time zone."))
	}
	return fmt.Sprintf("(to_months(%d) + to_days(%d) + to_microseconds(%d))%s", span.Months, span.Days, span.Micros, words)
}

// changesOffset is false only for a zone that is UTC at all times.
func changesOffset(zone *time.Location) bool {
	at := time.Unix(0, 0).In(zone)
	_, offset := at.Zone()
	start, end := at.ZoneBounds()
	return offset != 0 || !start.IsZero() || !end.IsZero()
}

func (l *layering) constantOffset(offset *plan.Expr) *plan.Expr {
	if !offset.UsesOnly(nil) {
		panic(unsupported("a frame offset that is not a constant").WithHint("Write the offset as a literal or a parameter."))
	}
	value, err := l.executor.Constant(offset)
	if err != nil {
		panic(sqlerr.From(err))
	}
	if value == nil {
		panic(sqlerr.New(sqlerr.NullValueNotAllowed, "frame offset must not be null"))
	}
	zero := map[sqltype.Kind]sqltype.Value{
		sqltype.IntKind: int64(0), sqltype.FloatKind: 0.0, sqltype.NumericKind: sqltype.DecimalFromInt(0), sqltype.IntervalKind: sqltype.Span{},
	}[offset.Type.Kind]
	if sqltype.Compare(value, zero) < 0 {
		panic(sqlerr.New(sqlerr.InvalidPrecedingOrFollowingSize, "invalid preceding or following size in window function"))
	}
	return plan.NewConst(offset.Type, value)
}
