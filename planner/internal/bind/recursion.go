package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"

	"ridewire/planner/internal/plan"
)

// step is the rows of a recursive CTE's round before.
type step struct {
	shared  *plan.Shared
	columns []column
	read    bool
	barrier int // how many barriers were open where the recursive term starts
}

// forbidRecursion opens a construct in which a CTE may not refer to itself, and returns the function that closes it.
func (b *binder) forbidRecursion(construct string) func() {
	open := len(b.barriers)
	b.barriers = append(b.barriers, construct)
	return func() { b.barriers = b.barriers[:open] }
}

func (b *binder) selfReference(s *scope, c *cte, location int32) query {
	name := c.syntax.Ctename
	misplaced := func(where string) *sqlerr.Error {
		return b.errorAt(location, sqlerr.InvalidRecursion, `recursive reference to query "%s" must not appear %s`, name, where)
	}
	switch {
	case slices.ContainsFunc(c.scope.ctes, func(other *cte) bool { return other.open > c.open }):
		panic(b.errorAt(c.syntax.Location, sqlerr.FeatureNotSupported, "mutual recursion between WITH items is not implemented"))
	case selectOf(c.syntax.Ctequery).Op != pg.SetOperation_SETOP_UNION:
		panic(b.errorAt(c.syntax.Location, sqlerr.InvalidRecursion,
			`recursive query "%s" does not have the form non-recursive-term UNION [ALL] recursive-term`, name))
	case c.step == nil:
		panic(misplaced("within its non-recursive term"))
	case len(b.barriers) > c.step.barrier:
		panic(misplaced("within " + b.barriers[len(b.barriers)-1]))
	case c.step.read:
		panic(misplaced("more than once"))
	}
	c.step.read, s.level.readsItself = true, true
	b.arbitrary++
	return reuse(c.step.shared, c.step.columns)
}

// mayRecur reports whether a set operation is the whole of a CTE that can see its own name.
func mayRecur(c *cte, syntax *pg.SelectStmt) bool {
	return c != nil && syntax.Op == pg.SetOperation_SETOP_UNION && slices.Contains(c.scope.ctes, c)
}

// recursiveUnion binds the UNION of a CTE in WITH RECURSIVE, which may turn out not to refer to itself.
func (b *binder) recursiveUnion(s *scope, syntax *pg.SelectStmt, c *cte) query {
	start := b.query(s, syntax.Larg, role{arm: true})
	rounds := &step{shared: &plan.Shared{Name: c.syntax.Ctename}, columns: b.cteColumns(c, start.columns), barrier: len(b.barriers)}
	for i, first := range rounds.columns {
		rounds.columns[i] = column{Column: Column{Name: first.Name, Type: first.Type, Modifier: first.Modifier}}
	}
	c.step = rounds
	next := b.query(s, syntax.Rarg, role{arm: true})
	c.step = nil
	columns := b.setColumns(syntax, start.columns, next.columns)
	if !rounds.read {
		return b.combine(syntax, []query{start, next}, columns)
	}
	b.checkRecursive(syntax, c, start.columns, columns)
	result := reuse(rounds.shared, columns)
	result.node = &plan.With{
		Shared: rounds.shared, All: syntax.All, Input: result.node,
		Start: b.converted(start, columns, "UNION"), Step: b.converted(next, columns, "UNION"),
	}
	return result
}

func (b *binder) checkRecursive(syntax *pg.SelectStmt, c *cte, start, overall []column) {
	refuse := func(clause string, node *pg.Node) {
		if node != nil {
			panic(b.errorAt(locate(node), sqlerr.FeatureNotSupported, "%s in a recursive query is not implemented", clause))
		}
	}
	for _, key := range syntax.SortClause {
		refuse("ORDER BY", key)
	}
	refuse("OFFSET", syntax.LimitOffset)
	refuse("LIMIT", syntax.LimitCount)
	for i, first := range start {
		if all := overall[i]; !sameType(first.Type, all.Type) || first.Modifier != all.Modifier {
			panic(b.errorAt(armLocation(syntax.Larg, i), sqlerr.DatatypeMismatch,
				`recursive query "%s" column %d has type %s in non-recursive term but type %s overall`,
				c.syntax.Ctename, i+1, catalog.FormatType(first.Type, first.Modifier), catalog.FormatType(all.Type, all.Modifier)).
				WithHint("Cast the output of the non-recursive term to the correct type."))
		}
	}
}
