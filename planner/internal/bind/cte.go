package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/planner/internal/plan"
)

// maxRebound is how large the copies of CTEs may grow in all, before further ones are shared instead.
const maxRebound = 5000

// cte is a common table expression. It is inlined at each reference, so that filters reach the index, unless
// its rows must be the same for all of them.
type cte struct {
	syntax *pg.CommonTableExpr
	scope  *scope // where it is defined
	query  *query // nil until bound
	open   int    // while it is being bound, its depth

	size, height        int
	volatile, arbitrary bool
	reads               int
	shared              *plan.Shared

	// step is set while the second arm of its UNION is bound: what a reference to itself then reads.
	step *step
}

// with binds a WITH clause and brings its names into the scope.
func (b *binder) with(s *scope, clause *pg.WithClause) {
	b.search(len(clause.Ctes) * len(clause.Ctes))
	all := make([]*cte, len(clause.Ctes))
	for i, node := range clause.Ctes {
		syntax := node.GetCommonTableExpr()
		if slices.ContainsFunc(all[:i], func(c *cte) bool { return c.syntax.Ctename == syntax.Ctename }) {
			panic(b.errorAt(syntax.Location, sqlerr.DuplicateAlias, `WITH query name "%s" specified more than once`, syntax.Ctename))
		}
		all[i] = &cte{syntax: syntax, scope: &scope{parent: s.parent, level: s.level, ctes: all[:i]}}
		if clause.Recursive {
			all[i].scope.ctes = all
		}
	}
	for _, c := range all {
		if c.query == nil {
			b.defineCTE(c)
		}
	}
	s.ctes = all
}

func (b *binder) findCTE(s *scope, name *pg.RangeVar) *cte {
	for ; s != nil && name.Schemaname == ""; s = s.parent {
		b.search(len(s.ctes))
		for _, c := range s.ctes {
			if c.syntax.Ctename == name.Relname {
				return c
			}
		}
	}
	return nil
}

func (b *binder) defineCTE(c *cte) {
	if c.syntax.SearchClause != nil || c.syntax.CycleClause != nil {
		panic(b.unsupported(c.syntax.Location, "a SEARCH or CYCLE clause", "Carry the path in an array column, and test it with = ANY."))
	}
	size, deepest, volatiles, arbitrary := b.size, b.deepest, b.volatiles, b.arbitrary
	b.deepest = b.depth
	q := b.cteBody(c)
	c.query, c.size, c.height = &q, b.size-size, b.deepest-b.depth
	c.volatile, c.arbitrary = b.volatiles > volatiles, b.arbitrary > arbitrary
	b.deepest = deepest
	if c.volatile || b.marked[c.syntax] {
		c.shared = &plan.Shared{Name: c.syntax.Ctename}
		c.scope.level.shared = append(c.scope.level.shared, c)
	}
}

func (b *binder) cteBody(c *cte) query {
	c.open = b.depth
	q := b.query(c.scope, selectOf(c.syntax.Ctequery), role{defines: c})
	c.open = 0
	q.columns = b.cteColumns(c, q.columns)
	return q
}

func (b *binder) cteColumns(c *cte, columns []column) []column {
	if len(c.syntax.Aliascolnames) > len(columns) {
		panic(b.errorAt(c.syntax.Location, sqlerr.InvalidColumnReference, `WITH query "%s" has %d columns available but %d columns specified`,
			c.syntax.Ctename, len(columns), len(c.syntax.Aliascolnames)))
	}
	columns = slices.Clone(columns)
	for i, name := range names(c.syntax.Aliascolnames) {
		columns[i].Name = name
	}
	return columns
}

// readCTE returns the rows of one reference.
func (b *binder) readCTE(s *scope, c *cte, location int32) query {
	if c.open > 0 {
		return b.selfReference(s, c, location)
	}
	if c.query == nil { // WITH RECURSIVE lets a name be used before its definition
		b.defineCTE(c)
	}
	c.reads++
	if c.shared != nil {
		return reuse(c.shared, c.query.columns)
	}
	if c.reads == 1 {
		b.descend(c.height)
		b.depth -= c.height
		if c.arbitrary {
			b.arbitrary++
		}
		return query{node: c.query.node, columns: slices.Clone(c.query.columns)}
	}
	materialized := c.syntax.Ctematerialized == pg.CTEMaterialize_CTEMaterializeAlways
	if materialized || c.arbitrary || b.marked[c.syntax] || b.rebound+c.size > maxRebound {
		b.mark(c.syntax)
		return reuse(nil, c.query.columns) // this pass's plan will be thrown away
	}
	b.rebound += c.size
	return b.cteBody(c)
}

func reuse(shared *plan.Shared, columns []column) query {
	columns = slices.Clone(columns)
	return query{node: &plan.Reuse{Shared: shared, Output: renew(columns)}, columns: columns}
}

// renew gives each column a new source, and returns those.
func renew(columns []column) []*plan.Column {
	sources := make([]*plan.Column, len(columns))
	for i := range columns {
		sources[i] = &plan.Column{Name: columns[i].Name, Type: columns[i].Type}
		columns[i].source = sources[i]
	}
	return sources
}

// withShared wraps a query in the CTEs that its level computes once.
func (b *binder) withShared(l *level, node plan.Node) plan.Node {
	for _, c := range slices.Backward(l.shared) {
		if c.reads > 0 {
			b.descend(1)
			node = &plan.With{Shared: c.shared, Start: c.query.node, Input: node}
		}
	}
	return node
}
