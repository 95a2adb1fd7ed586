package explain

import (
	"fmt"
	"slices"
	"time"

	"ridewire/catalog"
	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/dictionary"
	"ridewire/planner/internal/plan"
)

// scanDetails says what was pushed into a scan, and as what.
func (w *writer) scanDetails(node *plan.Scan) []string {
	query, keyCount := &node.Query, len(node.Query.Keys)
	keys := list(query.Keys, func(key scan.Key) string {
		name := columnOf(node.Table, key.Column).Name
		if key.Bucket > 1 {
			name += " per " + (time.Duration(key.Bucket) * time.Second).String()
		}
		if key.Representatives != nil {
			name += fmt.Sprintf(" in %d kinds", key.Representatives.Kinds)
		}
		return name
	})
	keysLabel := "Columns: "
	if query.Grouped {
		keysLabel = "Pushed grouping: "
	}
	details := []string{
		prefixed("Pushed filter: ", w.where(node.Table, query.Where)),
		prefixed(keysLabel, keys),
		prefixed("Pushed aggregates: ", list(node.Output[keyCount:], func(column *plan.Column) string { return column.Name })),
	}
	if top := query.Top; top != nil {
		details = append(details, fmt.Sprintf("Pushed limit: top %d by %s", top.N, node.Output[keyCount+top.Measure].Name))
	}
	details = append(details, prefixed("As: ", list(w.Snapshot.Explain(query), scan.Operation.String)))
	if w.Counters {
		for operation := range scan.OperationCount {
			if count := node.Counters.Operations[operation].Load(); count > 0 {
				details = append(details, fmt.Sprintf("Ran %s: %d", operation, count))
			}
		}
		details = append(details, fmt.Sprintf("Rows handed on: %d", node.Counters.Rows.Load()))
	}
	return slices.DeleteFunc(details, func(detail string) bool { return detail == "" })
}

func columnOf(table *catalog.Table, source scan.Column) catalog.Column {
	for _, column := range table.Columns {
		if column.Index == source {
			return column
		}
	}
	if source == scan.DepartureHour {
		return catalog.Column{Name: "extract('hour', departure_time)", Type: sqltype.Int4, Index: source}
	}
	return catalog.Column{Name: "departure_time::time", Type: sqltype.Time, Index: source}
}

func (w *writer) where(table *catalog.Table, boxes []scan.Box) string {
	if len(boxes) == 0 {
		return "no row can match"
	}
	return joined(boxes, " OR ", func(box scan.Box) string {
		return joined(box, " AND ", func(condition scan.Condition) string {
			return w.condition(columnOf(table, condition.Column), condition.In)
		})
	})
}

func (w *writer) condition(column catalog.Column, set scan.Set) string {
	decode := dictionary.Of(w.Snapshot, column.Index, column.Type).Value
	values := list(set, func(r scan.Range) string {
		if r.First == r.Last {
			return w.value(column.Type, decode(r.First))
		}
		return w.value(column.Type, decode(r.First)) + " to " + w.value(column.Type, decode(r.Last))
	})
	if len(set) == 1 && set[0].First == set[0].Last {
		return column.Name + " = " + values
	}
	return column.Name + " IN (" + values + ")"
}
