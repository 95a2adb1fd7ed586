package pushdown

import (
	"slices"
	"strings"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqlfunc"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/dictionary"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A key such as origin || ' to ' || destination builds a text for every row, only to tell pairs apart. If each part's
// end is where the separator after it first occurs, the text gives back its parts, so grouping by the parts makes the
// same groups. That is checked on all the values that a part can have. The text is then built once for each group.

// byLabelParts returns the aggregate with such keys, and counts of different labels, taken apart, or nil if it has none.
func (p *Planner) byLabelParts(aggregate *plan.Aggregate, g *grouping) plan.Node {
	if aggregate.Sets != nil || len(aggregate.Groupings) > 0 || slices.ContainsFunc(aggregate.Calls, func(call plan.AggregateCall) bool { return call.Direct != nil }) {
		return nil
	}
	apart, changed := &plan.Aggregate{Input: aggregate.Input, Calls: slices.Clone(aggregate.Calls)}, false
	for i, call := range apart.Calls {
		if call.Func.Name != "count" || !call.Distinct || call.Order != nil {
			continue
		}
		if parts := g.labelParts(call.Args[0]); parts != nil {
			apart.Calls[i].Args, changed = []*plan.Expr{{Op: plan.MakeList, Type: sqltype.Record, Args: parts}}, true
			if parts[0].Op == plan.Case {
				apart.Calls[i].Filter = plan.Conjunction(append(plan.Conjuncts(call.Filter), isNotNull(parts[0])))
			}
		}
	}
	definitions := plan.PassThrough(aggregate.Columns())
	for i, key := range aggregate.Keys {
		parts := g.labelParts(key.Expr)
		if parts == nil {
			apart.Keys = append(apart.Keys, key)
			continue
		}
		definitions[i].Expr = mapPieces(key.Expr, func(piece *plan.Expr) *plan.Expr {
			if piece.Op == plan.Const {
				return piece
			}
			apart.Keys, parts = append(apart.Keys, hiddenKey(parts[0])), parts[1:]
			return plan.NewRef(apart.Keys[len(apart.Keys)-1].Column)
		})
	}
	if !changed && len(apart.Keys) == len(aggregate.Keys) {
		return nil
	}
	return &plan.Project{Input: p.aggregate(apart), Definitions: definitions}
}

// mapPieces replaces, from left to right, the operands of a concatenation of texts and integers.
func mapPieces(e *plan.Expr, replace func(*plan.Expr) *plan.Expr) *plan.Expr {
	isOther := func(arg *plan.Expr) bool { return arg.Type != sqltype.Text && !plan.IsInteger(arg.Type) }
	if !e.IsCall("||", 2) && !isConcat(e) || slices.ContainsFunc(e.Args, isOther) {
		return replace(e)
	}
	return e.MapArgs(func(arg *plan.Expr) *plan.Expr { return mapPieces(arg, replace) })
}

// isConcat reports whether an expression is a call of concat, which takes NULL for no text.
func isConcat(e *plan.Expr) bool { return e.Op == plan.Call && e.Func == sqlfunc.Lookup("concat")[0] }

// labelParts returns a key for each piece of a concatenation that is not constant, or nil if the text could hide where
// one ends.
func (g *grouping) labelParts(label *plan.Expr) []*plan.Expr {
	var parts, present []*plan.Expr
	var separators []string // after each part
	hasOtherConstant := false
	mapPieces(label, func(piece *plan.Expr) *plan.Expr {
		switch text, isText := piece.Value.(string); {
		case piece.Op != plan.Const:
			parts, separators = append(parts, piece), append(separators, "")
		case !isText:
			hasOtherConstant = true
		case len(parts) > 0:
			separators[len(parts)-1] += text
		}
		return piece
	})
	if len(parts) < 2 || hasOtherConstant {
		return nil
	}
	for i, part := range parts {
		isLast := i == len(parts)-1
		ends, mayBeNull := g.tryPart(part, func(text string) bool {
			return isLast || separators[i] != "" && strings.Index(text+separators[i], separators[i]) == len(text)
		})
		if !ends || mayBeNull && label.Has(isConcat) {
			return nil
		}
		if mayBeNull {
			present = append(present, isNotNull(part))
		}
	}
	for i := 0; present != nil && i < len(parts); i++ { // all labels with a NULL in them are one
		parts[i] = plan.NewCase(plan.Conjunction(present), parts[i], nil)
	}
	return parts
}

// tryPart reports whether every text that a function of one of the index's columns can give passes a test, and whether
// it can give NULL.
func (g *grouping) tryPart(part *plan.Expr, test func(string) bool) (passes, mayBeNull bool) {
	column := part.SoleColumn()
	if column == nil {
		return false, false
	}
	table, at := g.locate(plan.NewRef(column))
	if table == nil || table.plain == nil || table.padded {
		return false, false
	}
	key := scan.Key{Column: table.plain.Query.Keys[at].Column}
	codes := dictionary.Codes(g.planner.Snapshot, table.plain.Query.Table, key.Column)
	if codes.Last-codes.First > maxComputedRows {
		return false, false
	}
	passes = g.planner.tryValues(key, codes, column, []*plan.Expr{part}, func(codes []int64, results []vector.Vector) bool {
		for row := range codes {
			value := results[0].Value(part.Type, row)
			if value != nil && !test(string(sqltype.AppendText(nil, part.Type, value, g.planner.Env))) {
				return false
			}
			mayBeNull = mayBeNull || value == nil
		}
		return true
	})
	return passes, mayBeNull
}
