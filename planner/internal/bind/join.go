package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/planner/internal/plan"
)

func (b *binder) join(s *scope, syntax *pg.JoinExpr, outside []entry) source {
	b.descend(1)
	kind := syntax.Jointype
	leftNullable := kind == pg.JoinType_JOIN_RIGHT || kind == pg.JoinType_JOIN_FULL
	rightNullable := kind == pg.JoinType_JOIN_LEFT || kind == pg.JoinType_JOIN_FULL

	left := b.joinSide(s, syntax.Larg, outside, leftNullable)
	visible := slices.Concat(outside, left.entries)
	for i := len(outside); i < len(visible); i++ {
		visible[i].forbidden = leftNullable
	}
	since := len(b.uses)
	right := b.joinSide(s, syntax.Rarg, visible, rightNullable)
	b.checkDistinctNames(left.entries, right.entries)
	entries := slices.Concat(left.entries, right.entries)

	node := &plan.Join{Left: left.node, Right: right.node, Lateral: b.usesColumnsOf(left.node, s.level, since)}
	using := names(syntax.UsingClause)
	if syntax.IsNatural {
		b.search(len(left.top.columns) * len(right.top.columns))
		using = commonNames(left.top, right.top)
	}
	joined := &relation{}
	joined.columns, node.On = b.mergeColumns(left.top, right.top, using, kind)
	if syntax.Quals != nil {
		node.On = b.condition(s.seeing(entries), syntax.Quals, joinClause)
		s.level.clause = fromClause
	}
	switch kind {
	case pg.JoinType_JOIN_LEFT:
		node.Kind = plan.Left
	case pg.JoinType_JOIN_RIGHT:
		node.Kind, node.Left, node.Right = plan.Left, right.node, left.node
	case pg.JoinType_JOIN_FULL:
		node.Kind = plan.Full
	}
	if node.On == nil && node.Kind != plan.Inner {
		node.On = boolean(true)
	}
	if syntax.Alias != nil {
		return b.named(s, node, joined, syntax.Alias)
	}
	if alias := syntax.JoinUsingAlias; alias != nil {
		merged := []entry{{relation: &relation{name: alias.Aliasname, columns: joined.columns[:len(using)]}}}
		b.checkDistinctNames(entries, merged)
		entries = append(entries, merged...)
	}
	for i := range entries {
		entries[i].qualifiedOnly = true
	}
	b.grow(len(joined.columns) / 8)
	return source{node: node, top: joined, entries: append(entries, entry{relation: joined})}
}

func (b *binder) joinSide(s *scope, item *pg.Node, left []entry, nullable bool) source {
	if !nullable {
		return b.fromItem(s, item, left)
	}
	defer b.forbidRecursion("an outer join")()
	side := b.fromItem(s, item, left)
	for _, e := range side.entries {
		e.nullable = e.item != nil
	}
	return side
}

func commonNames(left, right *relation) []string {
	var common []string
	for _, l := range left.columns {
		if !l.hidden && slices.ContainsFunc(right.columns, func(r column) bool { return r.Name == l.Name }) {
			common = append(common, l.Name)
		}
	}
	return common
}

// mergeColumns returns a join's columns, those of USING first, and the condition that USING stands for.
func (b *binder) mergeColumns(left, right *relation, using []string, kind pg.JoinType) ([]column, *plan.Expr) {
	columns := make([]column, 0, len(left.columns)+len(right.columns))
	b.search(cap(columns) * len(using))
	var conditions []*plan.Expr
	for i, name := range using {
		if slices.Contains(using[:i], name) {
			panic(sqlerr.New(sqlerr.DuplicateColumn, `column name "%s" appears more than once in USING clause`, name))
		}
		l, r := usingColumn(left, name, "left"), usingColumn(right, name, "right")
		columns = append(columns, b.mergedColumn(l, r, kind))
		conditions = append(conditions, b.operator("=", plain(l.expr()), plain(r.expr()), nowhere).Expr)
	}
	for _, side := range []*relation{left, right} {
		for _, c := range side.columns {
			if !c.hidden && !slices.Contains(using, c.Name) {
				columns = append(columns, c)
			}
		}
	}
	return columns, plan.Conjunction(conditions)
}

func usingColumn(r *relation, name, side string) (found *column) {
	for i := range r.columns {
		if c := &r.columns[i]; c.Name == name && !c.hidden {
			if found != nil {
				panic(sqlerr.New(sqlerr.AmbiguousColumn, `common column name "%s" appears more than once in %s table`, name, side))
			}
			found = c
		}
	}
	if found == nil {
		panic(sqlerr.New(sqlerr.UndefinedColumn, `column "%s" specified in USING clause does not exist in %s table`, name, side))
	}
	return found
}

func (b *binder) mergedColumn(left, right *column, kind pg.JoinType) column {
	sides := []operand{{Expr: left.expr(), modifier: left.Modifier}, {Expr: right.expr(), modifier: right.Modifier}}
	exprs, t, modifier := b.unify("JOIN/USING", sides)
	merged, chosen := exprs[0], left
	switch {
	case kind == pg.JoinType_JOIN_FULL:
		merged, chosen = &plan.Expr{Op: plan.Coalesce, Type: t, Args: exprs}, nil
	case kind == pg.JoinType_JOIN_RIGHT, kind == pg.JoinType_JOIN_INNER && left.Type != t && right.Type == t:
		merged, chosen = exprs[1], right
	}
	if chosen != nil && chosen.Type == t && chosen.Modifier == modifier {
		return *chosen
	}
	return column{Column: Column{Name: left.Name, Type: t, Modifier: modifier}, merged: merged}
}
