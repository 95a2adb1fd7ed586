package rewrite

import (
	"slices"

	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// lift moves projections up through filters and joins and merges them into what uses them, so that an
// aggregate's expressions refer straight to its tables, however many subqueries lay between.
func lift(node plan.Node) plan.Node {
	return liftOver(plan.Rebuild(node, lift, liftSubqueries))
}

func liftSubqueries(e *plan.Expr) *plan.Expr {
	return plan.Transform(e, func(e *plan.Expr) *plan.Expr {
		switch {
		case e.Op == plan.Collect:
			return collectAsAggregate(e)
		case e.Query != nil:
			return e.WithQuery(lift(e.Query))
		default:
			return e
		}
	})
}

// liftOver handles one node whose inputs are already lifted.
func liftOver(node plan.Node) plan.Node {
	switch n := node.(type) {
	case *plan.Project:
		if project, ok := liftable(n.Input); ok {
			return absorb(n, project)
		}
	case *plan.Filter:
		if project, ok := liftable(n.Input); ok {
			return &plan.Project{Definitions: project.Definitions, Input: absorb(n, project)}
		}
	case *plan.Window:
		if project, ok := liftable(n.Input); ok {
			definitions := plan.PassThrough(n.Columns())
			copy(definitions, project.Definitions)
			return &plan.Project{Definitions: definitions, Input: absorb(n, project)}
		}
	case *plan.Join:
		return liftOverJoin(n)
	case *plan.Aggregate:
		if project, ok := liftable(n.Input); ok {
			return liftOver(absorb(n, project))
		}
		if sort, ok := n.Input.(*plan.Sort); ok {
			return aggregateOverSort(n, sort)
		}
	case *plan.Distinct:
		if project, ok := n.Input.(*plan.Project); ok && len(n.Order) == 0 && distinguishesAll(n) {
			return liftOver(&plan.Aggregate{Input: project.Input, Keys: project.Definitions})
		}
	}
	return node
}

func liftable(node plan.Node) (*plan.Project, bool) {
	project, ok := node.(*plan.Project)
	return project, ok && all(project.Definitions, func(d plan.Definition) bool { return inlinable(d.Expr) })
}

// absorb returns a node that reads the input of the projection under it instead.
func absorb(node plan.Node, project *plan.Project) plan.Node {
	return plan.Rebuild(node, func(plan.Node) plan.Node { return project.Input }, plan.Inlining(project.Definitions).Expr)
}

func distinguishesAll(distinct *plan.Distinct) bool {
	columns := distinct.Columns()
	return len(columns) > 0 && all(distinct.On, func(e *plan.Expr) bool { return e.Op == plan.Ref }) &&
		all(columns, func(column *plan.Column) bool { return hasSame(distinct.On, plan.NewRef(column)) })
}

func liftOverJoin(join *plan.Join) plan.Node {
	left, leftDefinitions := joinSide(join.Left, join.Kind == plan.Full)
	right, rightDefinitions := joinSide(join.Right, join.Kind != plan.Inner)
	if left == join.Left && right == join.Right {
		return join
	}
	if join.Lateral {
		inlining := plan.Inlining(leftDefinitions)
		lateral := inlining.Node(&plan.Project{Input: right, Definitions: rightDefinitions}).(*plan.Project)
		right, rightDefinitions = lateral.Input, lateral.Definitions
	}
	lifted := &plan.Join{Kind: join.Kind, Lateral: join.Lateral, Left: left, Right: right}
	definitions := slices.Concat(leftDefinitions, rightDefinitions)
	if join.On != nil {
		lifted.On = plan.Inlining(definitions).Expr(join.On)
	}
	return &plan.Project{Input: lifted, Definitions: definitions}
}

// joinSide returns what a join should read in place of one side, and how the side's columns follow from that.
// Where the join pads the side with NULLs, only definitions that keep them NULL may move above it.
func joinSide(side plan.Node, padded bool) (plan.Node, []plan.Definition) {
	project, ok := liftable(side)
	if ok && plan.ReadsIndex(project.Input) {
		columns := project.Input.Columns()
		if !padded || all(project.Definitions, func(d plan.Definition) bool { return d.Expr.NullWith(columns) }) {
			return project.Input, project.Definitions
		}
	}
	return side, plan.PassThrough(side.Columns())
}

// aggregateOverSort hands a subquery's order to the aggregates that show it, such as string_agg, and
// drops the sort unless it also limits.
func aggregateOverSort(aggregate *plan.Aggregate, sort *plan.Sort) plan.Node {
	ordered := *aggregate
	ordered.Calls = slices.Clone(aggregate.Calls)
	for i, call := range ordered.Calls {
		if call.Func.Kind == sqlfunc.Aggregate && call.Func.Fold != nil && len(call.Order) == 0 && !call.Distinct {
			ordered.Calls[i].Order = sort.Keys
		}
	}
	if sort.Limit != nil || sort.Offset != nil {
		return &ordered
	}
	ordered.Input = sort.Input
	return liftOver(&ordered)
}

// collect is ARRAY(subquery) as an aggregate. Unlike array_agg, it makes an empty array of no rows.
var collect = &sqlfunc.Func{
	Name: "array", Kind: sqlfunc.Aggregate,
	Fold: func(call *sqlfunc.Call, direct []sqltype.Value, rows []sqlfunc.WeightedRow) (sqltype.Value, error) {
		if len(rows) == 0 {
			return []sqltype.Value{}, nil
		}
		return sqlfunc.Lookup("array_agg")[0].Fold(call, direct, rows)
	},
}

func collectAsAggregate(e *plan.Expr) *plan.Expr {
	call := plan.AggregateCall{
		Column: &plan.Column{Name: "array", Type: e.Type},
		Func:   collect, Args: []*plan.Expr{plan.NewRef(e.Query.Columns()[0])},
	}
	aggregate := &plan.Aggregate{Input: e.Query, Calls: []plan.AggregateCall{call}}
	return &plan.Expr{Op: plan.Scalar, Type: e.Type, Query: lift(aggregate)}
}
