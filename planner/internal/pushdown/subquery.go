package pushdown

import (
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/grain"
	"ridewire/planner/internal/plan"
)

// passesPlainRows reports whether a node hands on the rows of some plain scan one by one.
func passesPlainRows(node plan.Node) bool {
	switch n := node.(type) {
	case *plan.Scan:
		return !n.Query.Grouped
	case *plan.Project:
		if slices.ContainsFunc(n.Definitions, func(d plan.Definition) bool { return d.Expr.Has(plan.IsVolatile) }) {
			return false
		}
	case *plan.SetOperation:
		if n.Kind != plan.Union || !n.All {
			return false
		}
	case *plan.Filter, *plan.Join:
	default:
		return false
	}
	return slices.ContainsFunc(plan.Inputs(node), passesPlainRows)
}

// groupedSubquery groups a UNION ALL, or a projection that could not be merged into the query around it.
func (p *Planner) groupedSubquery(t *groupedTable) plan.Node {
	// With a constant key, no rows make no group.
	aggregate := &plan.Aggregate{Input: t.node, Keys: []plan.Definition{hiddenKey(plan.NewConst(sqltype.Bool, true))}}
	for at, needed := range t.grains {
		if column := t.columns[at]; needed != (grain.Grain{}) {
			aggregate.Keys = append(aggregate.Keys, plan.Definition{Column: column, Expr: inBuckets(plan.NewRef(column), needed)})
		}
	}
	for _, m := range t.measures {
		call := plan.AggregateCall{Column: m.column}
		overloads := sqlfunc.Lookup(m.function.String())
		if m.function == scan.Count {
			call.Func = plan.Overload(overloads)
		} else {
			value := plan.NewRef(t.columns[m.at])
			call.Func, call.Args = plan.Overload(overloads, value.Type), []*plan.Expr{value}
			// Totals rely on a column being NULL in all of a group's rows or in none.
			aggregate.Keys = append(aggregate.Keys, hiddenKey(plan.NewLogic(plan.IsNull, value)))
		}
		aggregate.Calls = append(aggregate.Calls, call)
	}
	return p.aggregateEachBranch(aggregate)
}

func hiddenKey(e *plan.Expr) plan.Definition {
	return plan.Definition{Column: &plan.Column{Name: "key", Type: e.Type}, Expr: e}
}

func inBuckets(e *plan.Expr, needed grain.Grain) *plan.Expr {
	if needed.Seconds == 1 {
		return e
	}
	stride := plan.NewConst(sqltype.Interval, sqltype.Span{Micros: needed.Seconds * sqltype.Second})
	return plan.NewFunction("date_bin", stride, e, plan.NewConst(e.Type, int64(0)))
}

// aggregateEachBranch pushes an aggregate into each branch of a UNION ALL. A group may then come from several.
func (p *Planner) aggregateEachBranch(aggregate *plan.Aggregate) plan.Node {
	over := func(input plan.Node, definitions []plan.Definition) *plan.Aggregate {
		return plan.Rebuild(aggregate, func(plan.Node) plan.Node { return input }, plan.Inlining(definitions).Expr).(*plan.Aggregate)
	}
	switch n := aggregate.Input.(type) {
	case *plan.Project:
		inlined := over(n.Input, n.Definitions)
		if _, nested := n.Input.(*plan.SetOperation); nested {
			return p.aggregateEachBranch(inlined)
		}
		return p.aggregate(inlined)
	case *plan.SetOperation:
		if n.Kind != plan.Union || !n.All {
			break
		}
		branch := func(side plan.Node) plan.Node {
			renaming := plan.PassThrough(side.Columns())
			for i := range renaming {
				renaming[i].Column = n.Output[i]
			}
			return p.aggregateEachBranch(over(side, renaming))
		}
		return &plan.SetOperation{Kind: plan.Union, All: true, Left: branch(n.Left), Right: branch(n.Right), Output: aggregate.Columns()}
	}
	return p.aggregate(aggregate)
}
