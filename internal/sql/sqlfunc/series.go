package sqlfunc

import (
	"cmp"
	"iter"

	"ridewire/internal/sql/sqltype"
)

func init() {
	for t, rows := range map[string]rowsFunc{"int4": integerSeries, "int8": integerSeries, "numeric": numericSeries} {
		setReturning(of(t, "generate_series(T, T) T"), rows)
		setReturning(of(t, "generate_series(T, T, T) T"), rows)
	}
	for _, t := range []*sqltype.Type{sqltype.Timestamp, sqltype.TimestampTZ} {
		setReturning(of(t.Name, "generate_series(T, T, interval) T"), func(c *Call, args []value) iter.Seq2[value, error] {
			step := args[2].(span)
			return series(c, args[0], args[1], sqltype.Compare(step, span{}), func(v value) (value, error) {
				return result(addToTimestamp(c.zoneOf(t), v.(int64), step))
			})
		})
	}
}

func integerSeries(c *Call, args []value) iter.Seq2[value, error] {
	step := optional[int64](args, 2, 1)
	return series(c, args[0], args[1], cmp.Compare(step, 0), func(v value) (value, error) {
		next, ok := addInts(v.(int64), step)
		return nullIf(!ok, next), nil
	})
}

func numericSeries(c *Call, args []value) iter.Seq2[value, error] {
	step := optional(args, 2, one)
	if !args[0].(decimal).IsFinite() || !args[1].(decimal).IsFinite() || !step.IsFinite() {
		return failing(errParameter("the bounds and step of a series must be finite"))
	}
	return series(c, args[0], args[1], step.Sign(), func(v value) (value, error) { return v.(decimal).Add(step), nil })
}

func failing(err error) iter.Seq2[value, error] {
	return func(yield func(value, error) bool) { yield(nil, err) }
}

// series yields values from first until they pass last in the direction, or next returns NULL.
func series(c *Call, first, last value, direction int, next func(value) (value, error)) iter.Seq2[value, error] {
	if direction == 0 {
		return failing(errParameter("step size cannot equal zero"))
	}
	return func(yield func(value, error) bool) {
		for v, step := first, 0; v != nil && sqltype.Compare(v, last) != direction && yield(v, nil); step++ {
			var err error
			if v, err = next(v); err == nil {
				err = c.canceled(step)
			}
			if err != nil {
				yield(nil, err)
				return
			}
		}
	}
}
