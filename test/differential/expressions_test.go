package differential

import (
	"fmt"
	"strconv"
	"strings"

	"ridewire/internal/sql/sqltype"
)

// scope is the columns that an expression may use.
type scope []column

func (s scope) where(test func(*domain) bool) scope {
	var kept scope
	for _, c := range s {
		if test(c.domain) {
			kept = append(kept, c)
		}
	}
	return kept
}

func (s scope) ofKind(kind *sqltype.Type) scope {
	return s.where(func(d *domain) bool { return d.kind == kind })
}

func (s scope) in(wanted *domain) scope { return s.where(func(d *domain) bool { return d == wanted }) }

// fill writes an expression in place of each # in one of the forms.
func (g *generator) fill(c column, forms ...string) string {
	return strings.ReplaceAll(oneOf(g, forms...), "#", c.sql)
}

func (g *generator) rawValue(d *domain) string {
	if g.chance(12) {
		return oneOf(g, d.edges...)
	}
	return oneOf(g, d.values...)
}

func quoted(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// literal returns a value with the domain's type.
func (g *generator) literal(d *domain) string {
	if d.kind == sqltype.Int4 {
		return "(" + g.rawValue(d) + ")"
	}
	return quoted(g.rawValue(d)) + "::" + d.kind.Name
}

// operand returns a value to compare with a column: untyped, a parameter, NULL, computed or of a kindred type.
func (g *generator) operand(d *domain) string {
	switch n := g.IntN(100); {
	case n < 2:
		return "NULL"
	case n < 12:
		g.params = append(g.params, g.rawValue(d))
		return "{" + strconv.Itoa(len(g.params)-1) + "}"
	case n < 40:
		return quoted(g.rawValue(d))
	case n < 55 && d.kind == sqltype.Int4:
		return g.fill(column{sql: g.literal(d)}, "(# + 0.5)", "#::int8", "#::numeric", "#::float8", "(# * 3000000000)", "(# / 2)")
	case n < 60 && d.kind == sqltype.Date:
		return g.fill(column{sql: g.literal(d)}, "(# + 1)", "(# - interval '1 hour')", "#::timestamptz", "(# + time '08:00')", "date_trunc('month', #)")
	case n < 60 && d.kind == sqltype.Timestamp:
		return g.fill(column{sql: g.literal(d)}, "#::date", "(# + interval '1 second')", "#::timestamptz", "date_trunc('hour', #)")
	}
	return g.literal(d)
}

// derived returns an exact function of one column, which cannot fail.
func (g *generator) derived(c column) column {
	type form struct {
		domain *domain
		sql    []string
	}
	var forms []form
	switch c.domain.kind {
	case sqltype.Text:
		forms = []form{
			{word, []string{"left(#, 1)", "upper(#)", "# || 'x'", "split_part(#, ':', 2)"}}, {number, []string{"length(#)"}},
			{c.domain, []string{"coalesce(#, 'A')", "nullif(#, " + g.literal(c.domain) + ")", "#::varchar::text"}},
		}
	case sqltype.Int4:
		forms = []form{
			{number, []string{"# / 3", "# % 2", "-#", "abs(# - 5)", "least(#, 3)", "coalesce(#, 1)", "nullif(#, 0)", "# + 1", "#::int8 * 2"}},
			// Of 3 and 3.0, a union or a group may show either.
			{decimal, []string{"trim_scale(floor(# / 2.5) * 2.5)", "trim_scale(# * 0.5)"}}, {word, []string{"#::text"}},
		}
	case sqltype.Date:
		forms = []form{
			{decimal, []string{"extract(isodow FROM #)", "extract(month FROM #)", "extract(day FROM #)"}}, {word, []string{"to_char(#, 'Dy')"}},
			{c.domain, []string{"date_trunc('week', #)::date", "date_trunc('month', #)::date", "# + 1"}},
		}
	case sqltype.Timestamp:
		forms = []form{
			{c.domain, []string{
				"date_trunc('hour', #)", "date_trunc('day', #)", "date_trunc('week', #)", "date_trunc('minute', #)", "#::date::timestamp",
				"date_bin('15 minutes', #, '2000-01-01')", "date_bin('7 minutes', #, '2025-03-01 00:03:20')", "date_trunc('day', # - interval '3 hours')",
			}},
			{decimal, []string{"extract(hour FROM #)", "extract(minute FROM #)", "extract(dow FROM #)", "floor(extract(minute FROM #) / 15)"}},
			{clock, []string{"#::time", "date_trunc('hour', #)::time"}}, {word, []string{"to_char(#, 'HH24')"}},
		}
	default:
		return c
	}
	f := oneOf(g, forms...)
	return column{"(" + g.fill(c, f.sql...) + ")", f.domain}
}

// value returns an exact expression.
func (g *generator) value(s scope) column {
	c := oneOf(g, s...)
	switch n := g.IntN(100); {
	case n < 65:
		return c
	case n < 88:
		return g.derived(c)
	case n < 92:
		return column{"(" + g.test(s) + ")", truth}
	case n < 96:
		return column{fmt.Sprintf("coalesce(%s, %s)", c.sql, oneOf(g, s.in(c.domain)...).sql), c.domain}
	default:
		return column{fmt.Sprintf("CASE WHEN %s THEN %s ELSE %s END", g.test(s), c.sql, oneOf(g, "NULL", g.literal(c.domain))), c.domain}
	}
}

func (g *generator) comparison() string { return oneOf(g, "=", "=", "<>", "<", "<=", ">", ">=") }

// test returns a condition without a subquery or a connective.
func (g *generator) test(s scope) string {
	c := oneOf(g, s...)
	if g.chance(25) {
		c = g.derived(c)
	}
	d, not := c.domain, oneOf(g, "", "", "NOT ")
	switch n := g.IntN(100); {
	case n < 45:
		return c.sql + " " + g.comparison() + " " + g.operand(d)
	case n < 50:
		return g.operand(d) + " " + g.comparison() + " " + c.sql
	case n < 62:
		return c.sql + " " + not + "IN (" + g.list(1, 5, func() string { return g.operand(d) }) + ")"
	case n < 72:
		return c.sql + " " + not + "BETWEEN " + oneOf(g, "", "SYMMETRIC ") + g.operand(d) + " AND " + g.operand(d)
	case n < 78:
		return c.sql + " IS " + oneOf(g, "", "NOT ", "NOT ") + "NULL"
	case n < 82:
		return c.sql + " IS " + not + "DISTINCT FROM " + g.operand(d)
	case n < 86:
		return fmt.Sprintf("%s %s %s (ARRAY[%s]::%s[])", c.sql, g.comparison(), oneOf(g, "ANY", "ALL"),
			g.list(0, 3, func() string { return g.literal(d) }), d.kind.Name)
	case n < 92 && d.kind == sqltype.Text:
		return c.sql + " " + oneOf(g, "LIKE '2%'", "NOT LIKE '%1'", "ILIKE '%a%'", "~ '^[0-9]'", "LIKE ANY (ARRAY['M%', '_'])")
	case n < 96:
		return c.sql + " " + g.comparison() + " " + oneOf(g, append(s.ofKind(d.kind), c)...).sql
	default:
		other := oneOf(g, s...)
		return fmt.Sprintf("(%s, %s) %s (%s, %s)", c.sql, other.sql, g.comparison(), g.literal(d), g.literal(other.domain))
	}
}

// condition returns tests joined by connectives. It has subqueries only where nesting allows.
func (g *generator) condition(s scope, nesting int) string {
	switch n := g.IntN(100); {
	case n < 18:
		return "(" + g.condition(s, nesting) + " AND " + g.test(s) + ")"
	case n < 32:
		return "(" + g.test(s) + " OR " + g.condition(s, nesting) + ")"
	case n < 38:
		return "NOT (" + g.condition(s, nesting) + ")"
	case n < 41:
		return "(" + g.condition(s, nesting) + ") IS " + oneOf(g, "NOT TRUE", "NOT FALSE", "TRUE", "NOT NULL")
	case n < 55 && nesting > 0:
		return g.subqueryTest(s, nesting-1)
	}
	return g.test(s)
}

// aggregate returns a call whose result is exact.
func (g *generator) aggregate(s scope) column {
	c := column{"count(*)", number}
	integers := s.ofKind(sqltype.Int4)
	switch n, value := g.IntN(100), g.value(s); {
	case n < 15:
	case n < 50 && integers != nil:
		measure := integers[len(integers)-1-g.IntN(min(2, len(integers)))] // a table's measures come last
		c.sql = "sum(" + g.fill(measure, "#", "#", "#", "#", "DISTINCT #", "# - "+oneOf(g, integers...).sql, "2 * #::int8",
			"CASE WHEN "+g.test(s)+" THEN # ELSE 0 END", "CASE WHEN "+g.test(s)+" THEN 1 END") + ")"
	case n < 60:
		c.sql = "count(" + value.sql + ")"
	case n < 64:
		c.sql = "count(DISTINCT (" + value.sql + ", " + g.value(s).sql + "))"
	case n < 72:
		c.sql = "count(DISTINCT " + value.sql + ")"
	case value.domain == truth:
		c = column{oneOf(g, "bool_and(", "bool_or(") + value.sql + ")", truth}
	case n < 77:
		c = column{g.fill(value, "mode() WITHIN GROUP (ORDER BY #)", "percentile_disc(0.7) WITHIN GROUP (ORDER BY # DESC)"), value.domain}
	default:
		c = column{oneOf(g, "min(", "max(") + value.sql + ")", value.domain}
	}
	if g.chance(15) {
		c.sql += " FILTER (WHERE " + g.condition(s, 0) + ")"
	}
	if c.domain == number {
		c.sql = "(" + c.sql + ")::int8" // a sum of bigints is a numeric
	}
	return c
}

// statistic returns an aggregate whose last digits may differ, so nothing may depend on it.
func (g *generator) statistic(s scope) string {
	integers := s.ofKind(sqltype.Int4)
	if integers == nil {
		return "count(*)"
	}
	return g.fill(oneOf(g, integers...), "avg(#)", "avg(#)", "round(avg(#), 2)", "avg(#::float8)", "stddev_pop(#)", "var_samp(#)", "sum(# * 1.5)",
		"percentile_cont(0.9) WITHIN GROUP (ORDER BY #)", "sum(#)::numeric / nullif(count(*), 0)", "avg(#) FILTER (WHERE "+g.test(s)+")")
}

// window returns a window function whose result does not depend on how ties fall.
func (g *generator) window(s scope) column {
	over := "ORDER BY " + oneOf(g, s...).sql + g.direction()
	if g.chance(60) {
		over = "PARTITION BY " + oneOf(g, s...).sql + " " + over
	}
	frame := oneOf(g, "", "", " GROUPS 1 PRECEDING", " RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING", " GROUPS BETWEEN 1 PRECEDING AND 2 FOLLOWING EXCLUDE GROUP",
		" ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE CURRENT ROW")
	c := oneOf(g, s...)
	switch {
	case g.chance(30):
		return column{oneOf(g, "rank()", "dense_rank()") + " OVER (" + over + ")", number}
	case c.domain.kind == sqltype.Int4:
		return column{"(sum(" + c.sql + ") OVER (" + over + oneOf(g, "", " GROUPS 1 PRECEDING") + "))::int8", number}
	default:
		return column{"count(" + oneOf(g, "*", c.sql) + ") OVER (" + over + frame + ")", number}
	}
}

func (g *generator) direction() string {
	return oneOf(g, "", "", " DESC", " DESC", " NULLS FIRST", " DESC NULLS LAST")
}
