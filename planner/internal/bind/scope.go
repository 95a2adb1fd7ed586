package bind

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
	"ridewire/planner/internal/plan"
)

// column is a column that a name can refer to.
type column struct {
	Column
	source *plan.Column
	merged *plan.Expr // in place of source, for a column of JOIN USING
	hidden bool       // left out of *
	// literal is the value of a column of a set operation's arm that still has no type.
	literal *operand
	// used is set for a table's column while a view is defined.
	used *bool
}

func (c *column) noteUse() {
	if c.used != nil {
		*c.used = true
	}
}

func (c *column) expr() *plan.Expr {
	c.noteUse()
	if c.merged != nil {
		return c.merged
	}
	return plan.NewRef(c.source)
}

func columnOf(source *plan.Column, modifier int32) column {
	return column{Column: Column{Name: source.Name, Type: source.Type, Modifier: modifier}, source: source}
}

// relation is an item of FROM.
type relation struct {
	name     string // empty for a join without an alias
	columns  []column
	table    *catalog.Table
	item     *pg.Node
	scalar   bool         // a function's one column, which the relation's name stands for too
	nullable bool         // on the side of an outer join that may be made up
	present  *plan.Column // is NULL in made-up rows only
}

// entry is a relation as one place in a query sees it.
type entry struct {
	*relation
	qualifiedOnly bool // its columns are reached without its name only through a join
	forbidden     bool // on the left of a RIGHT or FULL JOIN, seen from the right
}

// scope is what names mean at one place in a query.
type scope struct {
	parent  *scope
	level   *level
	entries []entry
	ctes    []*cte
}

// seeing returns the scope with other relations in view.
func (s *scope) seeing(entries []entry) *scope {
	return &scope{parent: s.parent, level: s.level, entries: entries, ctes: s.ctes}
}

// use is one reference to a column.
type use struct {
	level    *level
	relation *relation
	column   *column
	expr     *plan.Expr
	location int32
}

func (b *binder) useColumn(l *level, r *relation, c *column, location int32) operand {
	e := c.expr()
	b.account(e)
	b.uses = append(b.uses, use{l, r, c, e, location})
	return operand{Expr: e, modifier: c.Modifier, origin: c}
}

// firstUse returns the first reference to a level's columns from b.uses[since:], or nil.
func (b *binder) firstUse(l *level, since int) *use {
	b.search(len(b.uses) - since)
	for i := since; i < len(b.uses); i++ {
		if b.uses[i].level == l {
			return &b.uses[i]
		}
	}
	return nil
}

func (b *binder) columnRef(s *scope, ref *pg.ColumnRef) operand {
	last := len(ref.Fields) - 1
	if ref.Fields[last].GetAStar() != nil {
		l, r := b.qualifier(s, ref)
		return b.wholeRow(l, r, ref.Location)
	}
	name := lastName(ref.Fields)
	if last > 0 {
		l, r := b.qualifier(s, ref)
		if c := b.columnIn(r, name, ref.Location); c != nil {
			return b.useColumn(l, r, c, ref.Location)
		}
		panic(b.missingColumn(s, r.name, name, ref.Location))
	}
	for outer := s; outer != nil; outer = outer.parent {
		if r, c := b.findColumn(outer, name, ref.Location); c != nil {
			return b.useColumn(outer.level, r, c, ref.Location)
		}
	}
	if l, r := b.findRelation(s, "", name, ref.Location); r != nil {
		return b.wholeRow(l, r, ref.Location)
	}
	panic(b.missingColumn(s, "", name, ref.Location))
}

// findColumn looks for an unqualified name in one scope.
func (b *binder) findColumn(s *scope, name string, location int32) (owner *relation, found *column) {
	for _, e := range s.entries {
		if e.qualifiedOnly {
			continue
		}
		if c := b.columnIn(e.relation, name, location); c != nil {
			if found != nil {
				panic(b.ambiguousColumn(name, location))
			}
			b.checkAllowed(e, location)
			owner, found = e.relation, c
		}
	}
	return owner, found
}

func (b *binder) columnIn(r *relation, name string, location int32) (found *column) {
	b.search(1 + len(r.columns))
	for i := range r.columns {
		if c := &r.columns[i]; c.Name == name && (found == nil || !c.hidden) {
			if found != nil {
				panic(b.ambiguousColumn(name, location))
			}
			found = c
		}
	}
	return found
}

func (b *binder) ambiguousColumn(name string, location int32) *sqlerr.Error {
	return b.errorAt(location, sqlerr.AmbiguousColumn, `column reference "%s" is ambiguous`, name)
}

func (b *binder) checkAllowed(e entry, location int32) {
	if e.forbidden {
		err := b.errorAt(location, sqlerr.InvalidColumnReference, `invalid reference to FROM-clause entry for table "%s"`, e.name)
		err.Detail = "The combining JOIN type must be INNER or LEFT for a LATERAL reference."
		panic(err)
	}
}

// qualifier returns the relation that all but the last part of a reference name.
func (b *binder) qualifier(s *scope, ref *pg.ColumnRef) (*level, *relation) {
	schema, name := b.splitName(ref.Fields, len(ref.Fields)-1, ref.Location)
	l, r := b.findRelation(s, schema, name, ref.Location)
	if r == nil {
		panic(b.missingRelation(s, name, ref.Location))
	}
	return l, r
}

// qualifiedName splits [[database.]schema.]name.
func (b *binder) qualifiedName(parts []*pg.Node, location int32) (schema, name string) {
	return b.splitName(parts, len(parts), location)
}

// splitName splits the first count parts of a name.
func (b *binder) splitName(parts []*pg.Node, count int, location int32) (schema, name string) {
	switch {
	case count == 1:
		return "", lastName(parts[:1])
	case count > 3:
		panic(b.errorAt(location, sqlerr.SyntaxError, "improper qualified name (too many dotted names): %s", strings.Join(names(parts), ".")))
	case count == 3 && lastName(parts[:1]) != b.env.Database:
		panic(b.otherDatabase(strings.Join(names(parts), "."), location))
	}
	return lastName(parts[:count-1]), lastName(parts[:count])
}

func (b *binder) otherDatabase(name string, location int32) *sqlerr.Error {
	return b.errorAt(location, sqlerr.FeatureNotSupported, "cross-database references are not implemented: %s", name)
}

func (b *binder) findRelation(s *scope, schema, name string, location int32) (*level, *relation) {
	for ; s != nil; s = s.parent {
		b.search(len(s.entries))
		var found *relation
		for _, e := range s.entries {
			if e.name != name || schema != "" && (e.table == nil || e.table.Schema != schema && (schema != "pg_temp" || e.table.Schema != catalog.Temporary) || e.table.Name != name) {
				continue
			}
			if found != nil {
				panic(b.errorAt(location, sqlerr.AmbiguousAlias, `table reference "%s" is ambiguous`, name))
			}
			b.checkAllowed(e, location)
			found = e.relation
		}
		if found != nil {
			return s.level, found
		}
	}
	return nil, nil
}

// allColumns returns references to a relation's columns, as * does.
func (b *binder) allColumns(l *level, r *relation, location int32) []target {
	targets := make([]target, 0, len(r.columns))
	for i := range r.columns {
		if c := &r.columns[i]; !c.hidden {
			targets = append(targets, target{name: c.Name, operand: b.useColumn(l, r, c, location)})
		}
	}
	return targets
}

// wholeRow returns a relation's row as one value.
func (b *binder) wholeRow(l *level, r *relation, location int32) operand {
	columns := b.allColumns(l, r, location)
	if r.scalar {
		return columns[0].operand
	}
	row := b.record(columns)
	if !r.nullable {
		return plain(row)
	}
	if r.present == nil {
		b.mark(r.item)
		return plain(row)
	}
	return plain(nullWhen(isNull(plan.NewRef(r.present)), row))
}

// checkDistinctNames refuses two FROM items of one name, unless they are tables of different schemas.
func (b *binder) checkDistinctNames(left, right []entry) {
	b.search(len(left) * len(right))
	for _, r := range right {
		if r.name != "" && slices.ContainsFunc(left, func(l entry) bool {
			homonyms := l.table != nil && r.table != nil && l.table != r.table && l.table.Name == l.name && r.table.Name == r.name
			return l.name == r.name && !homonyms
		}) {
			panic(sqlerr.New(sqlerr.DuplicateAlias, `table name "%s" specified more than once`, r.name))
		}
	}
}
