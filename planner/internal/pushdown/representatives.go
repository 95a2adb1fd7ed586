package pushdown

import (
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/blob"
	"ridewire/planner/internal/dictionary"
	"ridewire/planner/internal/grain"
	"ridewire/planner/internal/plan"
	"ridewire/planner/internal/vector"
)

// A query often cannot tell many values of a key apart: all the stops of a zone, when it only looks up
// their zone, or all Mondays, when it only takes the weekday. The scan may then give one value of each
// kind in place of the others, and so add their groups together. The rest of the plan stays as it is.

// worthMerging is the estimate of groups above which such values are looked for.
const worthMerging = 10_000

// mergeAlike finds such values for the keys of the plain scans under an aggregate.
func (g *grouping) mergeAlike(aggregate *plan.Aggregate) {
	groups := g.estimateGroups()
	uses := append(plan.Exprs(aggregate), g.conditions...)
	for _, table := range g.tables {
		for at, needed := range table.grains {
			if table.plain == nil || needed == (grain.Grain{}) {
				continue
			}
			key, column := table.key(at), table.columns[at]
			codes := dictionary.Codes(g.planner.Snapshot, table.plain.Query.Table, key.Column)
			count := (codes.Last - codes.First) / max(key.Bucket, 1)
			if key.Column.Nullable() || count > maxComputedRows || !g.planner.Eager && 4*count > groups {
				continue // trying each value would cost more than it could save
			}
			if seen := partsOf(uses, []*plan.Column{column}); !slices.ContainsFunc(seen, isRef) {
				table.representatives[at] = g.planner.representatives(key, codes, column, seen)
			}
		}
	}
}

func isRef(e *plan.Expr) bool { return e.Op == plan.Ref }

// partsOf returns the largest parts of some expressions that are functions of the columns alone.
func partsOf(exprs []*plan.Expr, columns []*plan.Column) (parts []*plan.Expr) {
	for _, e := range exprs {
		switch {
		case !e.Uses(columns):
		case e.UsesOnly(columns):
			parts = append(parts, e)
		case e.Query != nil:
			parts = append(parts, plan.DefinedAs(plan.PassThrough(columns))...)
		default:
			parts = append(parts, partsOf(e.Args, columns)...)
		}
	}
	return parts
}

// representatives gives each value of a key the first for which all that the query sees of it is the same. It returns
// nil if few values are alike, or if looking at one fails.
func (p *Planner) representatives(key scan.Key, codes scan.Range, column *plan.Column, seen []*plan.Expr) *scan.Representatives {
	found, firsts := &scan.Representatives{First: floorTo(codes.First, max(key.Bucket, 1))}, map[string]int64{}
	values, encoded := make([]sqltype.Value, len(seen)), []byte(nil)
	var tuple sqltype.Value = values
	complete := p.tryValues(key, codes, column, seen, func(codes []int64, results []vector.Vector) bool {
		for row, code := range codes {
			for i := range results {
				values[i] = results[i].Value(seen[i].Type, row)
			}
			encoded = blob.AppendExact(encoded[:0], tuple)
			first, met := firsts[string(encoded)]
			if !met {
				first, firsts[string(encoded)] = code, code
			}
			found.Codes = append(found.Codes, first)
		}
		// Where the first values are nearly all different, as names are, the rest will be too.
		return len(found.Codes) != scan.BatchSize || 3*len(firsts) <= scan.BatchSize
	})
	if !complete {
		return nil
	}
	found.Kinds = len(firsts)
	if found.Kinds == len(found.Codes) {
		return nil
	}
	return found
}
