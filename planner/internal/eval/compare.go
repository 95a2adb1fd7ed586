package eval

import (
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

func compare(comparison plan.Comparison, left, right Func) Func {
	return func(row []sqltype.Value) (sqltype.Value, error) {
		a, err := left(row)
		if err != nil {
			return nil, err
		}
		b, err := right(row)
		switch {
		case err != nil:
			return nil, err
		case a != nil && b != nil:
			return comparison.Holds(sqltype.Compare(a, b)), nil
		case comparison == plan.NotDistinct:
			return a == nil && b == nil, nil
		default:
			return nil, nil
		}
	}
}

// longList is the length from which a constant list is worth hashing.
const longList = 8

func anyElement(e *plan.Expr, left, right Func) Func {
	list, _ := e.Args[1].Value.([]sqltype.Value)
	kind := e.Args[0].Type.Kind
	if len(list) >= longList && e.Comparison == plan.Equal && (kind == sqltype.IntKind || kind == sqltype.TextKind) {
		return memberOf(left, list)
	}
	return func(row []sqltype.Value) (sqltype.Value, error) {
		v, err := left(row)
		if err != nil {
			return nil, err
		}
		array, err := right(row)
		if array == nil || err != nil {
			return nil, err
		}
		result := sqltype.Value(false)
		for _, element := range array.([]sqltype.Value) {
			if v == nil || element == nil {
				result = nil
			} else if e.Comparison.Holds(sqltype.Compare(v, element)) {
				return true, nil
			}
		}
		return result, nil
	}
}

func memberOf(left Func, list []sqltype.Value) Func {
	members := make(map[sqltype.Value]bool, len(list))
	for _, element := range list {
		members[element] = true
	}
	return strict(left, func(v sqltype.Value) sqltype.Value {
		if !members[v] && members[nil] {
			return nil
		}
		return members[v]
	})
}
