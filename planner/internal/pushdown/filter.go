package pushdown

import (
	"slices"

	"ridewire/internal/scan"
	"ridewire/planner/internal/plan"
)

// filter moves into a scan the conditions that can be written as boxes.
func (p *Planner) filter(filter *plan.Filter) plan.Node {
	plain, ok := asPlainScan(filter.Input)
	if !ok {
		return p.having(filter)
	}
	table, where := tableFilter{p, plain}, plain.Query.Where
	var residual []*plan.Expr
	for _, condition := range plan.Conjuncts(filter.Condition) {
		if boxes, ok := table.rowsWhere(condition, true); ok {
			if both, ok := intersectBoxes(where, boxes); ok {
				where = both
				continue
			}
		}
		residual = append(residual, condition)
	}
	filtered := *plain
	filtered.Query.Where = table.tidy(where)
	return plan.Where(&filtered, residual...)
}

// A tableFilter translates conditions on the columns of one plain scan.
type tableFilter struct {
	*Planner
	plain *plan.Scan
}

// rowsWhere returns the rows for which a condition has the given truth. Rows for which it is NULL are in
// neither answer, which is what makes NOT safe.
func (t tableFilter) rowsWhere(e *plan.Expr, truth bool) ([]scan.Box, bool) {
	switch e.Op {
	case plan.Const:
		if e.Value == truth {
			return everyRow, true
		}
		return nil, true
	case plan.Not:
		return t.rowsWhere(e.Args[0], !truth)
	case plan.And, plan.Or:
		boxes, combine := everyRow, intersectBoxes
		if (e.Op == plan.Or) == truth {
			boxes, combine = nil, uniteBoxes
		}
		for _, arg := range e.Args {
			part, ok := t.rowsWhere(arg, truth)
			if ok {
				boxes, ok = combine(boxes, part)
			}
			if !ok {
				return nil, false
			}
		}
		return boxes, true
	}
	column := e.SoleColumn()
	at := slices.Index(t.plain.Output, column)
	if at < 0 {
		return nil, false
	}
	condition, ok := t.valuesWhere(e, truth, tableColumn{column, t.plain.Query.Keys[at].Column})
	if !ok || len(condition.In) == 0 {
		return nil, ok
	}
	return []scan.Box{{condition}}, true
}

// tidy drops the boxes that no row can meet and the conditions that every row meets.
func (t tableFilter) tidy(boxes []scan.Box) []scan.Box {
	tidied := make([]scan.Box, 0, len(boxes))
nextBox:
	for _, box := range boxes {
		kept := make(scan.Box, 0, len(box))
		for _, condition := range box {
			domain := t.domain(condition.Column)
			if condition.In = condition.In.Intersect(domain); len(condition.In) == 0 {
				continue nextBox
			}
			if !slices.Equal(condition.In, domain) {
				kept = append(kept, condition)
			}
		}
		tidied = append(tidied, kept)
	}
	return tidied
}
