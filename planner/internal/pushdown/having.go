package pushdown

import (
	"slices"

	"ridewire/internal/scan"
	"ridewire/planner/internal/plan"
)

// having moves conditions such as max(load) > 60 into a grouped scan that has no other measure. The groups
// that meet it are those with a row that does, and no other row could be their maximum.
func (p *Planner) having(filter *plan.Filter) plan.Node {
	conditions := plan.Conjuncts(filter.Condition)
	project, grouped := extremeScan(filter.Input)
	if grouped == nil {
		return plan.Where(filter.Input, conditions...)
	}
	measure, narrowed := grouped.Query.Measures[0], *grouped
	// To the filter, the measure is a column of the table.
	table := tableFilter{p, &plan.Scan{
		Output: grouped.Output[len(grouped.Query.Keys):],
		Query:  scan.Query{Table: grouped.Query.Table, Keys: []scan.Key{{Column: measure.Column}}},
	}}
	residual := slices.DeleteFunc(conditions, func(condition *plan.Expr) bool {
		boxes, ok := table.rowsWhere(plan.Inlining(project.Definitions).Expr(condition), true)
		if boxes = table.tidy(boxes); !ok || len(boxes) > 0 && !table.reachesExtreme(boxes, measure) {
			return false
		}
		if boxes, ok = intersectBoxes(narrowed.Query.Where, boxes); ok {
			narrowed.Query.Where = boxes
		}
		return ok
	})
	return plan.Where(&plan.Project{Input: &narrowed, Definitions: project.Definitions}, residual...)
}

// extremeScan recognizes a projection of whole groups whose one measure is a minimum or a maximum.
func extremeScan(node plan.Node) (*plan.Project, *plan.Scan) {
	if project, ok := node.(*plan.Project); ok {
		if grouped, ok := project.Input.(*plan.Scan); ok && !grouped.Query.Partial && !grouped.NullRow && grouped.Query.Top == nil {
			if m := grouped.Query.Measures; len(m) == 1 && (m[0].Function == scan.Min || m[0].Function == scan.Max) {
				return project, grouped
			}
		}
	}
	return nil, nil
}

// reachesExtreme reports whether boxes keep one range of a measure's column, which is open at the measure's end.
func (t tableFilter) reachesExtreme(boxes []scan.Box, measure scan.Measure) bool {
	if len(boxes) != 1 || len(boxes[0]) != 1 || boxes[0][0].Column != measure.Column || len(boxes[0][0].In) != 1 {
		return false
	}
	kept, all := boxes[0][0].In[0], t.codes(measure.Column)
	return measure.Function == scan.Max && kept.Last == all.Last || measure.Function == scan.Min && kept.First == all.First
}
