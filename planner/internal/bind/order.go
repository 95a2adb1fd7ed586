package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// orderKey is a key of ORDER BY. Its Expr is set once the targets have columns.
type orderKey struct {
	plan.SortKey
	target int
}

// distinctness is a DISTINCT clause, as indexes of targets.
type distinctness struct {
	targets []int
	on      bool
}

// shownTarget returns the target that an item of ORDER BY, GROUP BY or DISTINCT ON names by its alias or its
// number, or -1.
func (b *binder) shownTarget(s *scope, list *selectList, node *pg.Node, c *clause) int {
	if constant := node.GetAConst(); constant != nil {
		if constant.GetIval() == nil {
			panic(b.errorAt(constant.Location, sqlerr.SyntaxError, "non-integer constant in %s", c.name))
		}
		position := int(constant.GetIval().Ival)
		if position < 1 || position > list.shown {
			panic(b.errorAt(constant.Location, sqlerr.InvalidColumnReference, "%s position %d is not in select list", c.name, position))
		}
		return position - 1
	}
	ref := node.GetColumnRef()
	if ref == nil || len(ref.Fields) != 1 {
		return -1
	}
	name, found := lastName(ref.Fields), -1
	if c == groupClause {
		if _, input := b.findColumn(s, name, ref.Location); input != nil {
			return -1
		}
	}
	b.search(list.shown)
	for i, t := range list.targets[:list.shown] {
		switch {
		case t.name != name:
		case found < 0:
			found = i
		case !b.same(list.targets[found].Expr, t.Expr):
			panic(b.errorAt(ref.Location, sqlerr.AmbiguousColumn, `%s "%s" is ambiguous`, c.name, name))
		}
	}
	return found
}

// sortTarget returns the target that an item of ORDER BY or DISTINCT ON means, adding it if need be.
func (b *binder) sortTarget(s *scope, list *selectList, node *pg.Node, c *clause) int {
	i := b.shownTarget(s, list, node, c)
	if i < 0 {
		s.level.clause = c
		value := b.expr(s, node)
		i = slices.IndexFunc(list.targets, func(t target) bool { return b.same(t.Expr, value.Expr) })
		if i < 0 {
			i, list.targets = len(list.targets), append(list.targets, target{name: b.columnName(node), operand: value})
			checkWidth(len(list.targets))
		}
	}
	list.targets[i].operand = b.typed(list.targets[i].operand)
	return i
}

func (b *binder) orderBy(s *scope, list *selectList, syntax *pg.SelectStmt) []orderKey {
	var keys []orderKey
	for _, node := range syntax.SortClause {
		item := node.GetSortBy()
		i := b.sortTarget(s, list, item.Node, orderClause)
		if i >= list.shown && syntax.Larg != nil {
			err := b.errorAt(locate(item.Node), sqlerr.FeatureNotSupported, "invalid UNION/INTERSECT/EXCEPT ORDER BY clause")
			err.Detail = "Only result column names can be used, not expressions or functions."
			panic(err.WithHint("Add the expression/function to every SELECT, or move the UNION into a FROM clause."))
		}
		key := b.sortKey(item, list.targets[i].Expr)
		if !slices.ContainsFunc(keys, func(k orderKey) bool { return k.target == i }) {
			keys = append(keys, orderKey{key, i})
		}
	}
	return keys
}

func (b *binder) sortKey(item *pg.SortBy, e *plan.Expr) plan.SortKey {
	b.checkComparable(e.Type, "an ordering", locate(item.Node))
	descending := item.SortbyDir == pg.SortByDir_SORTBY_DESC
	if item.SortbyDir == pg.SortByDir_SORTBY_USING {
		symbol := b.operatorName(item.UseOp, item.Location)
		b.resolveOperator(symbol, []*sqltype.Type{e.Type, e.Type}, item.Location)
		if descending = symbol == ">"; !descending && symbol != "<" {
			panic(b.errorAt(item.Location, sqlerr.WrongObjectType, "operator %s is not a valid ordering operator", symbol).
				WithHint(`Ordering operators must be "<" or ">" members of btree operator families.`))
		}
	}
	nullsFirst := item.SortbyNulls == pg.SortByNulls_SORTBY_NULLS_FIRST || descending && item.SortbyNulls != pg.SortByNulls_SORTBY_NULLS_LAST
	return plan.SortKey{Expr: e, Descending: descending, NullsFirst: nullsFirst}
}

// sortKeys binds the ORDER BY of an aggregate or a window, whose items are plain expressions.
func (b *binder) sortKeys(s *scope, nodes []*pg.Node) []plan.SortKey {
	var keys []plan.SortKey
	for _, node := range nodes {
		item := node.GetSortBy()
		keys = append(keys, b.sortKey(item, b.typed(b.expr(s, item.Node)).Expr))
	}
	return keys
}

func (b *binder) distinct(s *scope, list *selectList, nodes []*pg.Node, order []orderKey) *distinctness {
	if len(nodes) == 0 {
		return nil
	}
	if nodes[0].GetNode() != nil {
		return b.distinctOn(s, list, nodes, order)
	}
	if len(list.targets) > list.shown {
		panic(b.errorAt(list.targets[list.shown].location(), sqlerr.InvalidColumnReference,
			"for SELECT DISTINCT, ORDER BY expressions must appear in select list"))
	}
	if list.shown == 0 {
		panic(sqlerr.New(sqlerr.SyntaxError, "SELECT DISTINCT must have at least one column"))
	}
	result := &distinctness{}
	for i := range list.targets {
		t := &list.targets[i]
		t.operand = b.typed(t.operand)
		b.checkComparable(t.Type, "an equality", t.location())
		result.targets = append(result.targets, i)
	}
	return result
}

func (b *binder) distinctOn(s *scope, list *selectList, nodes []*pg.Node, order []orderKey) *distinctness {
	b.arbitrary++
	result := &distinctness{on: true}
	var written []*pg.Node
	for _, node := range nodes {
		if i := b.sortTarget(s, list, node, distinctClause); !slices.Contains(result.targets, i) {
			b.checkComparable(list.targets[i].Type, "an equality", locate(node))
			result.targets, written = append(result.targets, i), append(written, node)
		}
	}
	// Once ORDER BY has a key that is not one of these, all of these must have come before it.
	if other := slices.IndexFunc(order, func(k orderKey) bool { return !slices.Contains(result.targets, k.target) }); other >= 0 {
		for j, i := range result.targets {
			if !slices.ContainsFunc(order[:other], func(k orderKey) bool { return k.target == i }) {
				panic(b.errorAt(locate(written[j]), sqlerr.InvalidColumnReference,
					"SELECT DISTINCT ON expressions must match initial ORDER BY expressions"))
			}
		}
	}
	return result
}

// limits returns a Sort that has only its OFFSET and LIMIT.
func (b *binder) limits(s *scope, syntax *pg.SelectStmt) plan.Sort {
	sort := plan.Sort{
		Offset:   b.rowCount(s, syntax.LimitOffset, offsetClause),
		Limit:    b.rowCount(s, syntax.LimitCount, limitClause),
		WithTies: syntax.LimitOption == pg.LimitOption_LIMIT_OPTION_WITH_TIES,
	}
	if sort.WithTies && sort.Limit == nil {
		panic(sqlerr.New(sqlerr.InvalidRowCountInLimit, "row count cannot be null in FETCH FIRST ... WITH TIES clause"))
	}
	return sort
}

func (b *binder) rowCount(s *scope, node *pg.Node, c *clause) *plan.Expr {
	if node == nil || node.GetAConst().GetIsnull() {
		return nil
	}
	b.arbitrary++
	return b.fixedArgument(s, node, c, func(operand) *sqltype.Type { return sqltype.Int8 })
}

// fixedArgument binds a clause's value that may not depend on the rows of its own query.
func (b *binder) fixedArgument(s *scope, node *pg.Node, c *clause, typeFor func(operand) *sqltype.Type) *plan.Expr {
	since := len(b.uses)
	s.level.clause = c
	value := b.expr(s, node)
	e := b.argumentOf(c.construct, value, typeFor(value))
	if u := b.firstUse(s.level, since); u != nil {
		panic(b.errorAt(u.location, sqlerr.InvalidColumnReference, "argument of %s must not contain variables", c.construct))
	}
	return e
}

// arranged applies DISTINCT, ORDER BY and LIMIT to the projected targets, and keeps the shown ones.
func arranged(q query, shown int, distinct *distinctness, order []orderKey, sort plan.Sort) query {
	for _, key := range order {
		key.Expr = q.columns[key.target].expr()
		sort.Keys = append(sort.Keys, key.SortKey)
	}
	if distinct != nil {
		node := &plan.Distinct{Input: q.node}
		for _, i := range distinct.targets {
			node.On = append(node.On, q.columns[i].expr())
		}
		if distinct.on {
			node.Order = slices.Clone(sort.Keys)
		}
		q.node = node
	}
	if sort.Keys != nil || sort.Limit != nil || sort.Offset != nil {
		sort.Input = q.node
		q.node = &sort
	}
	if shown == len(q.columns) {
		return q
	}
	targets := make([]target, shown)
	for i := range targets {
		c := &q.columns[i]
		targets[i] = target{name: c.Name, operand: operand{Expr: c.expr(), modifier: c.Modifier, origin: c}}
	}
	return project(q.node, targets)
}
