package pushdown

import (
	"cmp"
	"slices"

	"ridewire/internal/scan"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/blob"
	"ridewire/planner/internal/dictionary"
	"ridewire/planner/internal/eval"
	"ridewire/planner/internal/plan"
)

// A query often cannot tell many values of a key apart: all the stops of a zone, when it only joins them to
// find their zone, or all Mondays, when it only takes the weekday. The scan may then give one value of each
// kind in place of the others, and so add their groups together. The rest of the plan stays as it is.

// worthMerging is the estimate of groups above which such values are looked for.
const worthMerging = 10_000

// mergeAlike finds such values for the keys of the plain scans under an aggregate.
func (g *grouping) mergeAlike(aggregate *plan.Aggregate) {
	groups := g.estimateGroups()
	uses := append(plan.Exprs(aggregate), g.conditions...)
	for _, table := range g.tables {
		for at, needed := range table.grains {
			if table.plain == nil || needed == (grain{}) {
				continue
			}
			key, column := table.key(at), table.columns[at]
			codes := dictionary.Codes(g.planner.Snapshot, table.plain.Query.Table, key.Column)
			count := (codes.Last - codes.First) / max(key.Bucket, 1)
			if key.Column.Nullable() || count > maxComputedRows || !g.planner.Eager && 4*count > groups {
				continue // trying each value would cost more than it could save
			}
			if look, ok := g.lookAt(column, uses); ok {
				table.standIns[at] = g.planner.standIns(key, codes, look)
			}
		}
	}
}

// A look is all that a query sees of a column.
type look struct {
	column *plan.Column
	parts  []*plan.Expr // functions of the column alone
	// partners has, for each join on the column, what the query sees of the rows that each value meets.
	partners []map[sqltype.Value]string
}

// lookAt returns false if the query sees the column's very value.
func (g *grouping) lookAt(column *plan.Column, uses []*plan.Expr) (look, bool) {
	var lookups []lookup
	for _, join := range g.joins {
		lookups = append(lookups, lookupsIn(join, column)...)
	}
	l := look{column: column, parts: partsOf(without(uses, lookups...), []*plan.Column{column})}
	if slices.ContainsFunc(l.parts, isRef) {
		return l, false
	}
	for _, lookup := range lookups {
		partners, ok := g.planner.partners(lookup, partsOf(without(uses, lookup), lookup.table.Columns()))
		if !ok {
			return l, false
		}
		l.partners = append(l.partners, partners)
	}
	return l, true
}

func isRef(e *plan.Expr) bool { return e.Op == plan.Ref }

// A lookup is an equality that joins a column to one of a small table.
type lookup struct {
	equality *plan.Expr
	table    plan.Node
	key      *plan.Expr
}

// lookupsIn leaves out the joins that keep the small table's unmatched rows, which merging would multiply.
func lookupsIn(join *plan.Join, column *plan.Column) (lookups []lookup) {
	other := join.Right
	switch {
	case join.Lateral || join.Kind == plan.Full || column.Type.Kind != sqltype.TextKind && column.Type.Kind != sqltype.IntKind:
		return nil
	case slices.Contains(join.Left.Columns(), column):
	case join.Kind == plan.Inner && slices.Contains(join.Right.Columns(), column):
		other = join.Left
	default:
		return nil
	}
	for _, e := range plan.Conjuncts(join.On) {
		for side := 0; side < 2 && e.Op == plan.Compare && e.Comparison == plan.Equal; side++ {
			if key := e.Args[1-side]; e.Args[side].Column == column && isRef(key) {
				if table := smallSourceOf(key.Column, other); table != nil {
					lookups = append(lookups, lookup{e, table, key})
				}
			}
		}
	}
	return lookups
}

// smallSourceOf returns the largest part of some joins that has a column and does not read the index, or nil.
func smallSourceOf(column *plan.Column, node plan.Node) plan.Node {
	switch join, isJoin := node.(*plan.Join); {
	case !slices.Contains(node.Columns(), column):
		return nil
	case !plan.ReadsIndex(node) && isSmall(node) && plan.SelfContained(node) && !plan.AnyExpr(node, plan.IsVolatile):
		return node
	case !isJoin || join.Lateral:
		return nil
	case slices.Contains(join.Left.Columns(), column):
		return smallSourceOf(column, join.Left)
	default:
		return smallSourceOf(column, join.Right)
	}
}

// without leaves out one use for each lookup: the same expression may also stand elsewhere.
func without(uses []*plan.Expr, lookups ...lookup) []*plan.Expr {
	rest := slices.Clone(uses)
	for _, lookup := range lookups {
		if at := slices.Index(rest, lookup.equality); at >= 0 {
			rest = slices.Delete(rest, at, at+1)
		}
	}
	return rest
}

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

// partners encodes, for each value of a lookup's key, some expressions over the rows that have it.
func (p *Planner) partners(lookup lookup, seen []*plan.Expr) (map[sqltype.Value]string, bool) {
	if slices.ContainsFunc(seen, func(e *plan.Expr) bool { return e.Column == lookup.key.Column }) {
		return nil, false
	}
	rows, complete, err := p.Compute(lookup.table, maxComputedRows)
	if err != nil || !complete {
		return nil, false
	}
	columns := lookup.table.Columns()
	encode, at := p.encoder(seen, columns), slices.Index(columns, lookup.key.Column)
	encoded := map[sqltype.Value][]byte{}
	for _, row := range rows {
		if encoded[row[at]], err = encode(encoded[row[at]], row); err != nil {
			return nil, false
		}
	}
	partners := make(map[sqltype.Value]string, len(encoded))
	for key, rows := range encoded {
		partners[key] = string(rows)
	}
	return partners, true
}

// encoder returns a function that appends at least a byte, and the same bytes only for rows that give the same values.
func (p *Planner) encoder(exprs []*plan.Expr, columns []*plan.Column) func([]byte, []sqltype.Value) ([]byte, error) {
	funcs, values := p.CompileAll(exprs, columns), make([]sqltype.Value, len(exprs))
	return func(dst []byte, row []sqltype.Value) ([]byte, error) {
		err := cmp.Or(eval.Fill(values, funcs, row), p.Context.Context.Err())
		return blob.AppendExact(dst, values), err
	}
}

// standIns returns nil if few of the key's values look alike, or if looking at one fails.
func (p *Planner) standIns(key scan.Key, codes scan.Range, l look) *scan.StandIns {
	step := max(key.Bucket, 1)
	standIns, firsts := &scan.StandIns{First: floorTo(codes.First, step)}, map[string]int64{}
	decode, encode := dictionary.Of(p.Snapshot, key.Column, l.column.Type), p.encoder(l.parts, []*plan.Column{l.column})
	for code := standIns.First; code <= codes.Last; code += step {
		value := decode(code)
		seen, err := encode(nil, []sqltype.Value{value})
		if err != nil {
			return nil
		}
		for _, partners := range l.partners {
			seen = blob.AppendExact(seen, partners[value])
		}
		if _, met := firsts[string(seen)]; !met {
			firsts[string(seen)] = code
		}
		standIns.Codes = append(standIns.Codes, firsts[string(seen)])
	}
	if standIns.Kinds = len(firsts); standIns.Kinds == len(standIns.Codes) {
		return nil
	}
	return standIns
}
