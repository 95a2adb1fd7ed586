package duck

import (
	"slices"

	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
)

// lower returns an aggregate's result, written in those of DuckDB's aggregates that mean what PostgreSQL's do.
func (l *layering) lower(call plan.AggregateCall) *plan.Expr {
	if call.Func.Fold != nil {
		return l.fold(call)
	}
	if len(call.Args) == 0 && call.Filter == nil {
		return l.native(sqltype.Int8, "count", "*")
	}
	value := plan.NewConst(sqltype.Bool, true)
	if len(call.Args) > 0 {
		value = call.Args[0]
	}
	value = l.filtered(value, call.Filter)
	distinct := ""
	if call.Distinct {
		distinct = "DISTINCT "
	}
	switch resultType := call.Column.Type; call.Func.Name {
	case "count":
		return l.count(value, distinct)
	case "sum":
		return l.sum(value, distinct, resultType)
	case "avg":
		divisorType := sqltype.Float8
		if resultType == sqltype.Numeric {
			divisorType = resultType
		}
		return plan.NewOperator("/", l.sum(value, distinct, resultType), plan.NewCast(l.count(value, distinct), divisorType))
	case "every":
		return l.native(resultType, "bool_and", l.expr(value))
	default: // min, max, bool_and and bool_or
		return l.native(resultType, call.Func.Name, l.expr(value))
	}
}

// filtered returns an argument that is NULL, and not even computed, where a FILTER fails.
func (l *layering) filtered(e, filter *plan.Expr) *plan.Expr {
	if filter != nil {
		e = plan.NewCase(filter, e, nil)
	}
	return l.argument(e)
}

func (l *layering) count(value *plan.Expr, distinct string) *plan.Expr {
	if distinct == "" {
		return l.native(sqltype.Int8, "count", l.expr(value))
	}
	return l.native(sqltype.Int8, "count", distinct+l.key(value))
}

// fold has DuckDB gather each group's rows into a list, for Go to order and aggregate.
func (l *layering) fold(call plan.AggregateCall) *plan.Expr {
	var fields []*plan.Expr
	for _, key := range call.Order {
		fields = append(fields, key.Expr)
	}
	weight := call.Weight
	if weight == nil {
		weight = plan.NewConst(sqltype.Int8, int64(1))
	}
	fields = append(append(fields, call.Args...), weight)
	packed := l.filtered(&plan.Expr{Op: plan.MakeList, Type: packedType, Args: fields}, call.Filter)
	rows := l.native(listType, "list", l.expr(packed))

	site := l.executor.Site(slices.Concat(call.Direct, call.Args), call.Column.Type)
	site.Descending = len(call.Order) > 0 && call.Order[0].Descending
	folded := inGo(call.Column.Type, func(args []sqltype.Value) (sqltype.Value, error) {
		list, _ := args[0].([]sqltype.Value)
		return call.Func.Fold(site, args[1:], weightedRows(call, list))
	}, append([]*plan.Expr{rows}, call.Direct...)...)
	folded.Func.CalledOnNull = true
	return folded
}

// weightedRows orders a group's packed rows, each the sort keys, the arguments and the weight.
func weightedRows(call plan.AggregateCall, list []sqltype.Value) []sqlfunc.WeightedRow {
	order, keyCount := slices.Clone(call.Order), len(call.Order)
	if call.Distinct {
		order = append(order, make([]plan.SortKey, len(call.Args))...)
	}
	compare := func(a, b sqltype.Value) int { return eval.Order(order, a.([]sqltype.Value), b.([]sqltype.Value)) }
	if len(order) > 0 {
		slices.SortStableFunc(list, compare)
	}
	if call.Distinct {
		list = slices.CompactFunc(list, func(a, b sqltype.Value) bool { return compare(a, b) == 0 })
	}
	rows := make([]sqlfunc.WeightedRow, len(list))
	for i, packed := range list {
		fields := packed.([]sqltype.Value)
		rows[i] = sqlfunc.WeightedRow{Args: fields[keyCount : len(fields)-1], Weight: fields[len(fields)-1].(int64)}
	}
	return rows
}
