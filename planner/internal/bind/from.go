package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

// source is a bound item of FROM.
type source struct {
	node    plan.Node
	top     *relation // has all the item's columns
	entries []entry
}

func oneRow() plan.Node { return &plan.Values{Rows: [][]*plan.Expr{nil}} }

// from binds a FROM clause, and brings its relations into the scope.
func (b *binder) from(s *scope, items []*pg.Node) plan.Node {
	if len(items) == 0 {
		return oneRow()
	}
	b.descend(len(items))
	s.level.clause = fromClause
	var node plan.Node
	var entries []entry
	for _, item := range items {
		since := len(b.uses)
		next := b.fromItem(s, item, entries)
		b.checkDistinctNames(entries, next.entries)
		if node == nil {
			node, entries = next.node, next.entries
			continue
		}
		node = &plan.Join{Left: node, Right: next.node, Lateral: b.usesColumnsOf(node, s.level, since)}
		entries = append(entries, next.entries...)
	}
	s.entries = entries
	return node
}

// usesColumnsOf reports whether any of b.uses[since:] refers to a node's columns.
func (b *binder) usesColumnsOf(node plan.Node, l *level, since int) bool {
	if b.firstUse(l, since) == nil {
		return false
	}
	columns := node.Columns()
	b.search(len(columns) * (len(b.uses) - since + len(l.relations)/8))
	return slices.ContainsFunc(b.uses[since:], func(u use) bool { return u.level == l && u.expr.Uses(columns) })
}

// fromItem binds one item. Those that are LATERAL see the entries to their left.
func (b *binder) fromItem(s *scope, item *pg.Node, left []entry) source {
	var result source
	switch n := item.Node.(type) {
	case *pg.Node_RangeVar:
		result = b.namedTable(s, n.RangeVar)
	case *pg.Node_RangeSubselect:
		result = b.derivedTable(s, n.RangeSubselect, left)
	case *pg.Node_RangeFunction:
		result = b.functionTable(s.seeing(left), n.RangeFunction)
	case *pg.Node_JoinExpr:
		result = b.join(s, n.JoinExpr, left)
	case *pg.Node_RangeTableSample:
		return b.sample(s, n.RangeTableSample)
	default:
		panic(b.unsupported(nowhere, "XMLTABLE", "Read tables, subqueries or set-returning functions."))
	}
	result.top.item = item
	if b.marked[item] {
		result.top.present = &plan.Column{Name: "present", Type: sqltype.Bool}
		marker := plan.Definition{Column: result.top.present, Expr: boolean(true)}
		result.node = &plan.Project{Input: result.node, Definitions: append(plan.PassThrough(result.node.Columns()), marker)}
	}
	return result
}

// named makes a relation the only one of a source, under its alias if it has one.
func (b *binder) named(s *scope, node plan.Node, r *relation, alias *pg.Alias) source {
	if alias != nil {
		r.name = alias.Aliasname
		available := len(r.columns)
		for available > 0 && r.columns[available-1].hidden {
			available--
		}
		if len(alias.Colnames) > available {
			panic(sqlerr.New(sqlerr.InvalidColumnReference, `table "%s" has %d columns available but %d columns specified`,
				r.name, available, len(alias.Colnames)))
		}
		for i, name := range names(alias.Colnames) {
			r.columns[i].Name = name
			r.columns[i].noteUse() // an alias goes by position
		}
	}
	b.grow(len(r.columns))
	s.level.relations = append(s.level.relations, r)
	return source{node: node, top: r, entries: []entry{{relation: r}}}
}

func (b *binder) derivedTable(s *scope, derived *pg.RangeSubselect, left []entry) source {
	if derived.Alias == nil {
		panic(b.errorAt(nowhere, sqlerr.SyntaxError, "subquery in FROM must have an alias").
			WithHint("For example, FROM (SELECT ...) [AS] foo."))
	}
	if !derived.Lateral {
		left = nil
	}
	q := b.subquery(s.seeing(left), derived.Subquery)
	return b.named(s, q.node, &relation{columns: q.columns}, derived.Alias)
}

// sample keeps each row with the given chance, which is a fair reading of both of PostgreSQL's methods.
func (b *binder) sample(s *scope, sample *pg.RangeTableSample) source {
	result := b.fromItem(s, sample.Relation, nil)
	switch method := lastName(sample.Method); {
	case result.top.table == nil || result.top.table.Query != nil:
		panic(b.errorAt(locate(sample.Relation), sqlerr.FeatureNotSupported, "TABLESAMPLE clause can only be applied to tables and materialized views"))
	case method != "system" && method != "bernoulli":
		panic(b.errorAt(sample.Location, sqlerr.UndefinedObject, "tablesample method %s does not exist", method))
	case len(sample.Args) != 1:
		panic(b.errorAt(sample.Location, invalidTablesampleArgument, "tablesample method %s requires 1 argument, not %d", method, len(sample.Args)))
	case sample.Repeatable != nil:
		panic(b.unsupported(locate(sample.Repeatable), "TABLESAMPLE with REPEATABLE", "Filter on a column, such as journey_no % 10 = 0."))
	}
	percent := b.argumentOf("TABLESAMPLE", b.expr(s.seeing(nil), sample.Args[0]), sqltype.Float8)
	draw := b.operator("*", b.builtin("random"), plain(plan.NewConst(sqltype.Float8, 100.0)), nowhere)
	result.node = &plan.Filter{Input: result.node, Condition: plan.NewCompare(plan.Less, draw.Expr, percent)}
	return result
}

const invalidTablesampleArgument sqlerr.Code = "2202H"
