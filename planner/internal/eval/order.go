package eval

import (
	"math"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// Order compares two rows whose first values are those of the sort keys.
func Order(keys []plan.SortKey, a, b []sqltype.Value) int {
	for i, key := range keys {
		var order int
		switch {
		case a[i] == nil && b[i] == nil:
		case a[i] == nil || b[i] == nil:
			if order = 1; (a[i] == nil) == key.NullsFirst {
				order = -1
			}
		case key.Descending:
			order = sqltype.Compare(b[i], a[i])
		default:
			order = sqltype.Compare(a[i], b[i])
		}
		if order != 0 {
			return order
		}
	}
	return 0
}

// Unlimited is the limit of a Sort that has none.
const Unlimited = math.MaxInt64

// Limits returns how many rows a Sort skips and how many it then keeps. They must not depend on a column.
func (c Context) Limits(sort *plan.Sort) (offset, limit int64, err error) {
	count := func(e *plan.Expr, absent int64, clause string, code sqlerr.Code) int64 {
		if e == nil || err != nil {
			return absent
		}
		var value sqltype.Value
		if value, err = c.Constant(e); value == nil || err != nil {
			return absent
		}
		if value.(int64) < 0 {
			err = sqlerr.New(code, "%s must not be negative", clause)
		}
		return value.(int64)
	}
	offset = count(sort.Offset, 0, "OFFSET", sqlerr.InvalidRowCountInOffset)
	limit = count(sort.Limit, Unlimited, "LIMIT", sqlerr.InvalidRowCountInLimit)
	return offset, limit, err
}
