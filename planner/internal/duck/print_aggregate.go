package duck

import (
	"fmt"
	"slices"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// A layering prints an aggregate or a window as three SELECTs, one over the other: the arguments, DuckDB's
// own aggregates of those, and the results that Go makes of these.
type layering struct {
	*printer
	arguments []plan.Definition
	middle    []string
	results   []plan.Definition
	over      string // the window of the call being lowered, if it has one
}

// argument returns a reference to an expression's value in the first layer.
func (l *layering) argument(e *plan.Expr) *plan.Expr {
	for _, known := range l.arguments {
		if plan.Same(known.Expr, e) && !e.Has(plan.IsVolatile) {
			return plan.NewRef(known.Column)
		}
	}
	l.arguments = append(l.arguments, plan.Definition{Column: newColumn(e.Type), Expr: e})
	return plan.NewRef(l.arguments[len(l.arguments)-1].Column)
}

// computed returns a reference to some SQL's value in the middle layer.
func (l *layering) computed(t *sqltype.Type, sql string) *plan.Expr {
	column := newColumn(t)
	l.middle = append(l.middle, "CAST("+sql+" AS "+layoutOf(t).sql()+") AS "+l.name(column))
	return plan.NewRef(column)
}

// native returns the value of one of DuckDB's aggregates or window functions.
func (l *layering) native(t *sqltype.Type, function string, args ...string) *plan.Expr {
	return l.computed(t, function+"("+commas(args)+")"+l.over)
}

func (l *layering) result(column *plan.Column, e *plan.Expr) {
	l.results = append(l.results, plan.Definition{Column: column, Expr: e})
}

func (l *layering) assemble(input plan.Node, groupBy string) block {
	arguments := l.nested(l.selectFrom(l.definitions(l.arguments), l.block(input)))
	middle := l.nested(l.selectFrom(l.middle, arguments) + groupBy)
	return l.nested(l.selectFrom(l.definitions(l.results), middle))
}

func (p *printer) aggregate(aggregate *plan.Aggregate) block {
	l := &layering{printer: p}
	grouped := make([]string, len(aggregate.Keys))
	keys := plan.Substitution{}
	for i, key := range aggregate.Keys {
		// Each key gets a column to itself, since two equal keys may be in different grouping sets.
		column := newColumn(key.Column.Type)
		l.arguments = append(l.arguments, plan.Definition{Column: column, Expr: key.Expr})
		value := p.name(column)
		if grouped[i] = p.key(plan.NewRef(column)); hasKey(column.Type) {
			value = "any_value(" + value + ")"
			if aggregate.Sets != nil {
				value = "CASE WHEN grouping(" + grouped[i] + ") = 0 THEN " + value + " END"
			}
		}
		keys[key.Column] = l.computed(column.Type, value)
		l.result(key.Column, keys[key.Column])
	}
	for _, call := range aggregate.Calls {
		l.result(call.Column, keys.Expr(l.lower(call)))
	}
	for _, grouping := range aggregate.Groupings {
		l.result(grouping.Column, l.native(sqltype.Int4, "grouping", pick(grouped, grouping.Keys)...))
	}
	if len(aggregate.Calls) == 0 && len(grouped) == 0 {
		l.native(sqltype.Int8, "count", "*") // makes the SELECT an aggregate
	}
	return l.assemble(aggregate.Input, groupBy(grouped, aggregate.Sets))
}

func groupBy(keys []string, sets [][]int) string {
	if len(keys) == 0 && sets == nil {
		return ""
	}
	if sets == nil {
		return " GROUP BY " + commas(keys)
	}
	lists := make([]string, len(sets))
	for i, set := range sets {
		lists[i] = fmt.Sprintf("(%s)", commas(pick(keys, slices.Compact(slices.Sorted(slices.Values(set))))))
	}
	return " GROUP BY GROUPING SETS (" + commas(lists) + ")"
}

func pick(items []string, indexes []int) []string {
	picked := make([]string, len(indexes))
	for i, at := range indexes {
		picked[i] = items[at]
	}
	return picked
}
