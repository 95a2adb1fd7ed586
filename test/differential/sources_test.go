package differential

import (
	"fmt"
	"slices"
	"strings"

	"ridewire/internal/sql/sqltype"
)

// source is a FROM clause.
type source struct {
	sql   string
	scope scope
	large bool
}

func (g *generator) aliased(t table) (source, string) {
	alias := g.name("t")
	s := source{sql: t.sql + " " + alias, large: t.large}
	for _, c := range t.columns {
		s.scope = append(s.scope, column{alias + "." + c.sql, c.domain})
	}
	return s, alias
}

func (g *generator) tableWhere(test func(table) bool) table {
	return oneOf(g, slices.DeleteFunc(slices.Clone(g.tables), func(t table) bool { return !test(t) })...)
}

func (g *generator) tableNamed(name string) table {
	return g.tableWhere(func(t table) bool { return t.sql == name })
}

// item returns a table, a subquery or a CTE.
func (g *generator) item(nesting int) table {
	switch n := g.IntN(100); {
	case n < 8 && g.ctes != nil:
		return oneOf(g, g.ctes...)
	case n < 25 && nesting > 0:
		t := g.query(nesting-1, false)
		t.sql = "(" + t.sql + ")"
		return t
	case n < 35 && nesting > 0:
		t := g.query(nesting-1, false)
		name := g.name("w")
		g.definitions = append(g.definitions, name+" AS "+oneOf(g, "", "", "MATERIALIZED ")+"("+t.sql+")")
		t.sql = name
		g.ctes = append(g.ctes, t)
		return t
	case n < 45:
		return oneOf(g, g.tables...)
	}
	return g.tableWhere(func(t table) bool { return t.has("service_date") })
}

func (g *generator) from(nesting int) source {
	first := g.item(nesting)
	s, alias := g.aliased(first)
	if first.has("line_id") && first.has("journey_no") && g.chance(12) {
		s = g.joinFacts(s, alias, first)
	}
	if first.has("line_id") && g.chance(20) {
		s = g.joinSegments(s, alias, first)
	}
	if g.chance(25) {
		s = g.withinRuns()
	}
	if g.chance(8) {
		s = g.totalsWithThemselves()
	}
	for range oneOf(g, 0, 0, 0, 1, 1, 2) {
		s = g.joinSmall(s)
	}
	if g.chance(8) {
		s = g.joinRanges(s)
	}
	return s
}

func (g *generator) joinKind() string {
	return oneOf(g, " JOIN ", " JOIN ", " JOIN ", " LEFT JOIN ", " LEFT JOIN ", " RIGHT JOIN ", " FULL JOIN ")
}

func (g *generator) joined(left, right source, on string) source {
	both := slices.Concat(left.scope, right.scope)
	if g.chance(30) {
		on += " AND " + g.test(oneOf(g, left.scope, right.scope, both))
	}
	// The large side's columns stay last, where aggregate looks for measures.
	if both = slices.Concat(right.scope, left.scope); g.chance(25) && !strings.Contains(left.sql, " JOIN ") {
		left, right = right, left
	}
	return source{sql: left.sql + g.joinKind() + right.sql + " ON " + on, scope: both, large: left.large || right.large}
}

// joinFacts joins two tables by journey, and by position where both have one.
func (g *generator) joinFacts(left source, leftAlias string, first table) source {
	second := g.tableWhere(func(t table) bool {
		return t.has("line_id") && t.has("journey_no") && (t.sql == "journeys" || t.sql == "trip_legs" || first.has("stop_position"))
	})
	right, alias := g.aliased(second)
	var on []string
	for _, name := range []string{"service_date", "line_id", "journey_no", "stop_position"} {
		if first.has(name) && second.has(name) {
			on = append(on, fmt.Sprintf("%s.%s = %s.%[2]s", leftAlias, name, alias))
		}
	}
	return g.joined(left, right, strings.Join(on, " AND "))
}

// totalsWithThemselves joins two uses of one summary of a large table.
func (g *generator) totalsWithThemselves() source {
	inner, _ := g.aliased(g.tableWhere(func(t table) bool { return t.has("service_date") }))
	first, second, measure := oneOf(g, inner.scope...), oneOf(g, inner.scope...), g.aggregate(inner.scope)
	t := table{sql: g.name("w"), columns: []column{{"a", first.domain}, {"b", second.domain}, {"m", measure.domain}}, large: true}
	g.definitions = append(g.definitions, fmt.Sprintf("%s AS (SELECT %s AS a, %s AS b, %s AS m FROM %s%s GROUP BY 1, 2%s)",
		t.sql, first.sql, second.sql, measure.sql, inner.sql, g.where(inner.scope, 0), oneOf(g, "", " HAVING count(*) > 1")))
	left, x := g.aliased(t)
	right, y := g.aliased(t)
	on := "%[1]s.a = %[2]s.a AND %[1]s.b = %[2]s.b"
	if first.domain == second.domain {
		on = "%[1]s.a = %[2]s.b AND %[1]s.b = %[2]s.a"
	}
	return g.joined(left, right, fmt.Sprintf(on, x, y))
}

// joinSegments joins a table to the hops of its lines: by position where it has one.
func (g *generator) joinSegments(left source, leftAlias string, first table) source {
	right, alias := g.aliased(g.tableNamed("line_segments"))
	position := "1"
	for _, name := range []string{"stop_position", "boarding_position"} {
		if first.has(name) {
			position = leftAlias + "." + name
		}
	}
	return g.joined(left, right, fmt.Sprintf("%s.line_id = %s.line_id AND %s = %[2]s.stop_position", leftAlias, alias, position))
}

var lookups = map[string]string{"stop_id": "stops", "route_id": "routes", "line_id": "lines"}

// joinSmall joins a column to a small table, a list or a summary of a large table.
func (g *generator) joinSmall(left source) source {
	key := oneOf(g, left.scope...)
	if ids := left.scope.where(func(d *domain) bool { return lookups[d.name] != "" }); ids != nil && g.chance(75) {
		key = oneOf(g, ids...)
	}
	var t table
	switch n := g.IntN(100); {
	case n < 55 && lookups[key.domain.name] != "":
		t = g.tableNamed(lookups[key.domain.name])
		if g.chance(25) {
			inner, _ := g.aliased(t)
			t.sql = "(SELECT * FROM " + inner.sql + g.where(inner.scope, 0) + ")"
		}
	case n < 62 && key.domain.name == "stop_id": // a join that multiplies rows
		t = g.tableNamed("lines")
	case n < 85 && key.domain.name != "":
		inner, match := g.tableIn(key.domain)
		measure := g.aggregate(inner.scope)
		t.sql = fmt.Sprintf("(SELECT %s AS k, %s AS m FROM %s%s GROUP BY 1)", match.sql, measure.sql, inner.sql, g.where(inner.scope, 0))
		t.columns = []column{{"k", key.domain}, {"m", measure.domain}}
	default:
		rows := g.list(1, 4, func() string { return "(" + g.literal(key.domain) + ", " + oneOf(g, "1", "2", "NULL::int") + ")" })
		t = table{sql: "(VALUES " + rows + ")", columns: []column{{"column1", key.domain}, {"column2", number}}}
	}
	right, _ := g.aliased(t)
	return g.joined(left, right, key.sql+" = "+right.scope.in(key.domain)[0].sql)
}

// joinRanges sorts a value into the ranges of a list, such as the periods of a day.
func (g *generator) joinRanges(left source) source {
	key := oneOf(g, left.scope...)
	bound := func() string { return g.literal(key.domain) }
	if times := left.scope.where(func(d *domain) bool { return d.kind == sqltype.Timestamp }); times != nil && g.chance(60) {
		key = oneOf(g, times...)
		bound = func() string {
			return "date_trunc('" + oneOf(g, "hour", "minute") + "', " + g.literal(key.domain) + ")"
		}
	}
	rows := g.list(1, 3, func() string { return "(" + bound() + ", " + bound() + ")" })
	right, alias := g.aliased(table{sql: "(VALUES " + rows + ")", columns: []column{{"column1", key.domain}, {"column2", key.domain}}})
	cast := ""
	if key.domain.kind == sqltype.Timestamp {
		cast = oneOf(g, "", "::time")
	}
	on := fmt.Sprintf("(%s)%s %s %s.column1%[2]s AND %[4]s.column2%[2]s %[5]s (%[1]s)%[2]s", key.sql, cast, oneOf(g, ">=", ">=", ">"), alias, oneOf(g, ">", ">", ">="))
	return source{sql: left.sql + oneOf(g, " JOIN ", " LEFT JOIN ", " RIGHT JOIN ") + right.sql + " ON " + on, scope: slices.Concat(right.scope, left.scope), large: left.large}
}

// tableIn returns a table that has a column of a domain, and such a column.
func (g *generator) tableIn(d *domain) (source, column) {
	s, _ := g.aliased(g.tableWhere(func(t table) bool { return scope(t.columns).in(d) != nil }))
	return s, oneOf(g, s.scope.in(d)...)
}

func (g *generator) where(s scope, nesting int) string {
	if g.chance(30) {
		return ""
	}
	return " WHERE " + g.condition(s, nesting)
}

// subqueryTest returns a condition on a subquery that PostgreSQL runs once or as a join.
func (g *generator) subqueryTest(s scope, nesting int) string {
	stored := s.where(func(d *domain) bool { return d.name != "" && d.kind != sqltype.Float8 })
	if stored == nil {
		return g.test(s)
	}
	c := oneOf(g, stored...)
	inner, match := g.tableIn(c.domain)
	rest := " FROM " + inner.sql + " WHERE " + g.condition(inner.scope, nesting)
	switch n := g.IntN(100); {
	case n < 45:
		return c.sql + oneOf(g, " IN ", " IN ", " NOT IN ") + "(SELECT " + match.sql + rest + ")"
	case n < 65:
		return c.sql + " " + g.comparison() + " (SELECT " + g.fill(match, "min(#)", "max(#)") + rest + ")"
	case n < 75:
		return c.sql + " " + g.comparison() + oneOf(g, " ANY", " ALL") + " (SELECT DISTINCT " + match.sql + rest + " ORDER BY 1 LIMIT 3)"
	default:
		return oneOf(g, "", "NOT ") + "EXISTS (SELECT" + rest + " AND " + match.sql + " = " + c.sql + ")"
	}
}

// correlated returns a subquery that aggregates the rows that match a column.
func (g *generator) correlated(s scope) column {
	stored := s.where(func(d *domain) bool { return d.name != "" })
	if stored == nil {
		return g.value(s)
	}
	c := oneOf(g, stored...)
	inner, match := g.tableIn(c.domain)
	result := g.aggregate(inner.scope)
	condition := match.sql + " " + oneOf(g, "=", "=", "=", "<") + " " + c.sql + oneOf(g, "", " AND "+g.test(inner.scope))
	return column{"(SELECT " + result.sql + " FROM " + inner.sql + " WHERE " + condition + ")", result.domain}
}

// lookup returns an indexed table with a WHERE clause on several columns, whose values come from one of its rows.
// These are the conditions that an index answers directly, and that values drawn at random would seldom meet.
func (g *generator) lookup() source {
	t := g.tableWhere(func(t table) bool { return t.samples != nil && t.has("service_date") })
	s, _ := g.aliased(t)
	row := oneOf(g, t.samples...)
	var tests []string
	for _, i := range g.Perm(len(row))[:1+g.IntN(5)] {
		c, value := s.scope[i], quoted(row[i])
		if row[i] == "" {
			tests = append(tests, c.sql+" IS NULL")
			continue
		}
		other := g.literal(c.domain)
		tests = append(tests, c.sql+oneOf(g, " = "+value, " = "+value, " = "+value, " IN ("+value+", "+other+")",
			" BETWEEN SYMMETRIC "+value+" AND "+other, oneOf(g, " <= ", " >= ", " < ", " > ")+value))
	}
	s.sql += " WHERE " + strings.Join(tests, " AND ")
	return s
}
