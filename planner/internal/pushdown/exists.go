package pushdown

import (
	"slices"

	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// An EXISTS or an IN that ties its read to the run of the row around it asks about that run alone, so a window over
// the one read can answer it. If it gives the place of the row sought, that is a lead, as for a join. If its other
// conditions are of its own row only, it is a count of the run's rows that meet them.

// subqueriesInRuns replaces such subqueries among the conditions on each read.
func (p *Planner) subqueriesInRuns(node plan.Node) plan.Node {
	read, conditions := asFilteredRead(node)
	if read == nil || plan.RunsOf(read.Table.Index).Keys == 0 {
		return plan.MapInputs(node, p.subqueriesInRuns)
	}
	others := slices.DeleteFunc(slices.Clone(conditions), func(e *plan.Expr) bool { return e.Has(plan.IsSubquery) })
	s, rewritten := runSubqueries{Planner: p, read: read}, make([]*plan.Expr, len(conditions))
	for i, condition := range conditions {
		rewritten[i] = plan.Transform(condition, func(e *plan.Expr) *plan.Expr { return s.replace(e, e == condition) })
	}
	if s.calls == nil {
		return plan.MapInputs(node, p.subqueriesInRuns)
	}
	if runs := p.fewRuns(read, others); runs != nil {
		s.narrowing = append(s.narrowing, runs)
	}
	p.reshaped = true
	filtered := plan.Where(overRuns(s.read, s.calls), append(s.narrowing, rewritten...)...)
	return &plan.Project{Input: filtered, Definitions: plan.PassThrough(read.Output)}
}

// runSubqueries gathers what the subqueries on one read need of it.
type runSubqueries struct {
	*Planner
	read      *plan.Read
	calls     []plan.WindowCall
	narrowing []*plan.Expr // conditions on runs that the subqueries imply
}

// replace returns a subquery in terms of the window, or as it is. Every row that is kept must meet a required one.
func (s *runSubqueries) replace(e *plan.Expr, required bool) *plan.Expr {
	second, conditions := s.asExists(e)
	if second == nil || second.Table.Index != s.read.Table.Index {
		return e
	}
	pair, values := readPair{first: s.read, second: second, kind: plan.RunsOf(second.Table.Index)}, plan.Substitution{}
	isOwn := func(condition *plan.Expr) bool { return condition.UsesOnly(second.Output) }
	if !pair.tie(conditions) || slices.ContainsFunc(conditions, func(c *plan.Expr) bool { return !c.UsesOnly(slices.Concat(s.read.Output, second.Output)) }) {
		return e
	}
	var exists *plan.Expr
	switch {
	case pair.place != nil:
		window, found := pair.otherPlace(values)
		s.read, s.calls = window.Input.(*plan.Read), append(s.calls, window.Calls...)
		exists = values.Expr(plan.Conjunction(append([]*plan.Expr{found}, pair.rest...)))
		exists = plan.NewCoalesce(exists, false)
	case len(pair.rest) > 0 && !slices.ContainsFunc(pair.rest, func(c *plan.Expr) bool { return !isOwn(c) }):
		for at, column := range second.Output {
			s.read, values[column] = withColumn(s.read, sourceOf(second, at))
		}
		exists = s.anyInRun(values.Expr(plan.Conjunction(pair.rest)))
	default:
		return e
	}
	if required {
		if runs := s.fewRuns(second, slices.DeleteFunc(conditions, func(c *plan.Expr) bool { return !isOwn(c) })); runs != nil {
			s.narrowing = append(s.narrowing, values.Expr(runs))
		}
	}
	return exists
}

// asExists returns the read of a subquery that is true if some row of it meets the conditions, and otherwise false.
// The read may be nil.
func (s *runSubqueries) asExists(e *plan.Expr) (*plan.Read, []*plan.Expr) {
	if e.Op != plan.Exists && (e.Op != plan.AnyRow || e.Comparison != plan.Equal) {
		return nil, nil
	}
	project, isProject := e.Query.(*plan.Project)
	if !isProject {
		return nil, nil
	}
	read, conditions := asFilteredRead(project.Input)
	for i := 0; read != nil && i < len(e.Args); i++ {
		if !neverNullIn(s.read, e.Args[i]) || !neverNullIn(read, project.Definitions[i].Expr) {
			return nil, nil
		}
		conditions = append(conditions, plan.NewCompare(plan.Equal, e.Args[i], project.Definitions[i].Expr))
	}
	return read, conditions
}

func neverNullIn(read *plan.Read, e *plan.Expr) bool {
	at := slices.Index(read.Output, e.Column)
	return at >= 0 && !sourceOf(read, at).Nullable()
}

// anyInRun returns whether some row of the run meets a condition.
func (s *runSubqueries) anyInRun(condition *plan.Expr) *plan.Expr {
	overloads, zero := sqlfunc.Lookup("count"), plan.NewConst(sqltype.Int8, int64(0))
	call := plan.WindowCall{
		Column: &plan.Column{Name: "count", Type: sqltype.Int8},
		Func:   overloads[slices.IndexFunc(overloads, func(f *sqlfunc.Func) bool { return len(f.Args) == 1 })],
		Args:   []*plan.Expr{plan.NewCase(condition, zero, nil)},
		Frame:  plan.Frame{End: plan.Bound{Kind: plan.UnboundedFollowing}},
	}
	s.calls = append(s.calls, call)
	return plan.NewCompare(plan.Greater, plan.NewRef(call.Column), zero)
}
