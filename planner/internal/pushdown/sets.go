package pushdown

import (
	"slices"

	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/rewrite"
	"ridewire/planner/internal/vector"
)

// passSets computes the small, selective side of a join or of a correlated subquery, and filters the side
// that reads the index by the values found. The join itself stays, so the added filter cannot change a result.
func (p *Planner) passSets(node plan.Node) plan.Node {
	switch n := node.(type) {
	case *plan.Join:
		join := *n
		if on := plan.Conjuncts(n.On); n.Kind != plan.Full {
			join.Right = p.restrict(join.Right, on, &join.Left)
			if n.Kind == plan.Inner {
				join.Left = p.restrict(join.Left, on, &join.Right)
			}
			join.On = p.roundTimes(p.roundTimes(join.On, join.Right, &join.Left), join.Left, &join.Right)
		}
		if n.Lateral {
			join.Right = p.restrictCorrelated(join.Right, &join.Left)
		}
		node = &join
	case *plan.Filter, *plan.Project:
		input := plan.Inputs(n)[0]
		node = plan.Rebuild(n, func(plan.Node) plan.Node { return input }, func(e *plan.Expr) *plan.Expr {
			return plan.Transform(e, func(e *plan.Expr) *plan.Expr {
				if e.Query == nil {
					return e
				}
				return e.WithQuery(p.restrictCorrelated(e.Query, &input))
			})
		})
	}
	node = plan.MapInputs(node, p.passSets)
	if window, ok := node.(*plan.Window); ok {
		return p.shareInRuns(window)
	}
	return node
}

// restrictCorrelated restricts each filter of a subquery by the values that the enclosing rows have.
func (p *Planner) restrictCorrelated(node plan.Node, outer *plan.Node) plan.Node {
	node = plan.MapInputs(node, func(input plan.Node) plan.Node { return p.restrictCorrelated(input, outer) })
	if filter, ok := node.(*plan.Filter); ok {
		if input := p.restrict(filter.Input, plan.Conjuncts(filter.Condition), outer); input != filter.Input {
			return rewrite.PlaceFilters(plan.Where(input, filter.Condition))
		}
	}
	return node
}

// restrict filters target by each comparison that ties one of its columns to source, which it may replace by its rows.
func (p *Planner) restrict(target plan.Node, conditions []*plan.Expr, source *plan.Node) plan.Node {
	if !plan.ReadsIndex(target) {
		return target
	}
	var sets []*plan.Expr
	for _, condition := range conditions {
		own, comparison, other := orientedTo(condition, target, *source)
		if own == nil || comparison == plan.NotEqual || comparison == plan.NotDistinct {
			continue
		}
		if values, ok := p.valuesOf(other, source); ok {
			sets = append(sets, plan.NewAnyOf(comparison, own, loosest(comparison, values)))
		} else if comparison == plan.Equal {
			target = p.onSameDates(target, own, *source, other)
		}
	}
	if len(sets) == 0 {
		return target
	}
	return rewrite.PlaceFilters(plan.Where(target, sets...))
}

// loosest returns as few of some ascending values as let the same rows pass a comparison with any of them.
func loosest(comparison plan.Comparison, values []sqltype.Value) []sqltype.Value {
	switch {
	case len(values) == 0 || comparison == plan.Equal:
		return values
	case comparison.Holds(1):
		return values[:1]
	default:
		return values[len(values)-1:]
	}
}

// maxUnhashed bounds a set of values of a type that can only be searched one by one.
const maxUnhashed = 64

// valuesOf returns a superset of the values, but for NULL, that an expression has over a node's rows.
func (p *Planner) valuesOf(e *plan.Expr, node *plan.Node) ([]sqltype.Value, bool) {
	if _, computed := (*node).(*plan.Rows); !computed && isSmall(*node) && isSelective(*node) && p.mayHaveFewRows(*node) && plan.SelfContained(*node) {
		if rows := p.computeRows(*node, maxComputedRows); rows != nil {
			*node = rows
		}
	}
	switch n := (*node).(type) {
	case *plan.Rows:
		if n.Table.Len == 0 {
			return nil, true
		}
		all, err := p.Vectorize(e, n.Output).Eval(n.Table.Batch(n.Table.Fields()))
		if err != nil {
			return nil, false
		}
		return distinctValues(all, e.Type)
	case *plan.Join:
		join := *n
		*node = &join
		for _, side := range []*plan.Node{&join.Left, &join.Right} {
			if columns := (*side).Columns(); e.UsesOnly(columns) && e.NullWith(columns) {
				return p.valuesOf(e, side)
			}
		}
	}
	return p.keysOf(e, *node)
}

// distinctValues returns a vector's values in order, but for NULL, and whether they are fit to be searched.
func distinctValues(all vector.Vector, of *sqltype.Type) (values []sqltype.Value, fit bool) {
	for _, code := range slices.Compact(slices.Sorted(slices.Values(all.Codes))) {
		if code != vector.Null {
			values = append(values, all.Decode(of, code))
		}
	}
	slices.SortFunc(values, sqltype.Compare)
	values = slices.CompactFunc(values, func(a, b sqltype.Value) bool { return sqltype.Compare(a, b) == 0 })
	return values, len(values) <= maxUnhashed || of.Kind == sqltype.IntKind || of.Kind == sqltype.TextKind
}

// isSmall guesses whether a node has few enough rows to be worth computing while planning.
func isSmall(node plan.Node) bool {
	switch n := node.(type) {
	case *plan.Read:
		return n.Table.Index == 0
	case *plan.Aggregate:
		if len(n.Keys) <= 2 {
			return true
		}
	case *plan.Sort:
		if n.Limit != nil {
			return true
		}
	case *plan.Join:
		if n.On == nil && !n.Lateral {
			return false
		}
	}
	return !slices.ContainsFunc(plan.Inputs(node), func(input plan.Node) bool { return !isSmall(input) })
}

// mayHaveFewRows is hasFewRows, but takes a HAVING to leave few.
func (p *Planner) mayHaveFewRows(node plan.Node) bool {
	return p.hasFewRows(node) || plan.AnyNode(node, func(under plan.Node) bool {
		_, isFilter := under.(*plan.Filter)
		return isFilter && isTotals(under)
	})
}

// isSelective reports whether a node may have fewer values than a whole table.
func isSelective(node plan.Node) bool {
	return plan.AnyNode(node, func(node plan.Node) bool {
		switch n := node.(type) {
		case *plan.Filter, *plan.Values, *plan.Rows:
			return true
		case *plan.Sort:
			return n.Limit != nil
		default:
			return false
		}
	})
}
