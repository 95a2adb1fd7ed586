package differential

import (
	"fmt"
	"slices"
	"strings"

	"ridewire/internal/sql/sqltype"
)

// runKind says how a table's rows make up trips or journeys.
type runKind struct {
	tables, keys []string
	place        string
}

var runKinds = []runKind{
	{[]string{"trip_legs"}, []string{"trip_no"}, "leg_no"},
	{[]string{"stop_boardings", "journey_load"}, []string{"service_date", "line_id", "journey_no"}, "stop_position"},
	{[]string{"journeys"}, []string{"service_date", "line_id"}, "journey_no"},
}

// withinRuns returns rows that relate a leg to others of its trip, or a call to others of its journey.
func (g *generator) withinRuns() source {
	kind := oneOf(g, runKinds[0], runKinds[0], runKinds[1], runKinds[1], runKinds[2])
	first, alias := g.aliased(g.tableNamed(oneOf(g, kind.tables...)))
	keys := make([]string, len(kind.keys))
	for i, key := range kind.keys {
		keys[i] = alias + "." + key
	}
	place, n := alias+"."+kind.place, g.IntN(100)
	if n < 45 {
		second, other := g.aliased(g.tableNamed(oneOf(g, kind.tables...)))
		for i, key := range kind.keys {
			keys[i] += " = " + other + "." + key
		}
		on := strings.Join(keys, " AND ") + " AND " + other + "." + kind.place + " = " + oneOf(g, place, place+" + 1", place+" + 1", place+" - 2", "1")
		return g.joined(first, second, on)
	}
	if g.chance(30) {
		return g.filteredByRun(kind)
	}
	t, rest := table{large: true}, " FROM "+first.sql+g.where(first.scope, 0)
	if date := first.scope.ofKind(sqltype.Date)[0]; keys[0] == date.sql && g.chance(30) { // one date, which need not be a key
		rest, keys = " FROM "+first.sql+" WHERE "+date.sql+" = "+g.literal(date.domain), keys[1:]
	}
	var items []string
	add := func(c column) {
		t.columns = append(t.columns, column{fmt.Sprint("c", len(items)), c.domain})
		items = append(items, fmt.Sprintf("%s AS c%d", c.sql, len(items)))
	}
	distinct := ""
	if n < 52 {
		distinct = "DISTINCT ON (" + strings.Join(keys, ", ") + ") "
		rest += " ORDER BY " + strings.Join(keys, ", ") + ", " + g.someOrder(first.scope) + ", " + place
		add(g.value(first.scope))
	} else if n < 70 {
		rest += " GROUP BY " + strings.Join(keys, ", ")
		add(g.aggregate(first.scope))
		add(g.aggregate(first.scope))
	} else {
		add(column{alias + ".service_date", first.scope.ofKind(sqltype.Date)[0].domain})
		over := " OVER (PARTITION BY " + strings.Join(keys, ", ") + " ORDER BY " + place + ")"
		for range 2 {
			c := g.value(first.scope)
			add(c)
			add(column{g.fill(c, "lag(#)", "lead(#)", "lead(#, 2)", "lag(#, -1)", "first_value(#)", "lag(#, 1, "+g.literal(c.domain)+")") + over, c.domain})
		}
		add(column{"row_number()" + over, number})
		g.addFramedCalls(first.scope, "PARTITION BY "+strings.Join(keys, ", "), place, add)
	}
	t.sql = "(SELECT " + distinct + strings.Join(items, ", ") + rest + ")"
	s, _ := g.aliased(t)
	return s
}

// filteredByRun returns the rows of a table whose runs have, or lack, some other rows.
func (g *generator) filteredByRun(kind runKind) source {
	t := g.tableNamed(oneOf(g, kind.tables...))
	outer, alias := g.aliased(t)
	keysOf := func(alias string) string { return alias + "." + strings.Join(kind.keys, ", "+alias+".") }
	tests := []string{oneOf(g, "true", g.test(outer.scope))}
	for range 1 + g.IntN(2) {
		inner, other := g.aliased(t)
		own, place := g.test(inner.scope), other+"."+kind.place+" = "+oneOf(g, "2", alias+"."+kind.place+oneOf(g, "", " + 1", " - 1"))
		exists := "EXISTS (SELECT FROM " + inner.sql + " WHERE (" + keysOf(other) + ") = (" + keysOf(alias) + ") AND "
		tests = append(tests, oneOf(g,
			"("+keysOf(alias)+") IN (SELECT "+keysOf(other)+" FROM "+inner.sql+" WHERE "+own+")",
			oneOf(g, "", "NOT ")+exists+oneOf(g, own, place, place+" AND "+own, place+" AND "+g.test(slices.Concat(outer.scope, inner.scope)))+")"))
	}
	t.sql = "(SELECT * FROM " + outer.sql + " WHERE " + strings.Join(tests, " AND ") + ")"
	s, _ := g.aliased(t)
	return s
}

func (g *generator) someOrder(s scope) string {
	return g.value(s).sql + oneOf(g, "", " DESC", " NULLS FIRST", " DESC NULLS LAST")
}

// addFramedCalls adds calls over a run in any order. Those that could tell peers apart get an order without any.
func (g *generator) addFramedCalls(s scope, partition, place string, add func(column)) {
	order := oneOf(g, "", " ORDER BY "+place, " ORDER BY "+g.someOrder(s), " ORDER BY "+g.someOrder(s))
	over, c := " OVER ("+partition+order+")", g.value(s)
	add(column{g.fill(c, "rank()", "dense_rank()", "count(*)", "count(#)", "sum(nullif("+place+", 1))") + over, number})
	add(column{g.fill(c, "min((#)::text)", "max((#)::text)") + over, word})
	frame := oneOf(g, "", " ROWS UNBOUNDED PRECEDING", " ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING")
	over = " OVER (" + partition + " ORDER BY " + g.someOrder(s) + ", " + place + " DESC" + frame + ")"
	add(column{g.fill(c, "lag(#)", "lead(#, 2)", "first_value(#)", "last_value(#)") + over, c.domain})
	add(column{oneOf(g, "row_number()", "sum("+place+")", "max("+place+")", "min(1.0 / "+place+")") + over, number})
}
