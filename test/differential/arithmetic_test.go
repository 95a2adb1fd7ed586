package differential

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// arithmeticForms are expressions of each type, in which {type} stands for an operand. Their constants are where
// native arithmetic ends: at overflow, underflow, zero divisors, NaN and the infinities.
var arithmeticForms = map[string]struct{ leaves, forms []string }{
	"int": {
		[]string{"leg_no", "boarding_position", "journey_no", "(leg_no - 2)", "nullif(leg_no, 2)", "0", "7", "715827883", "(-2147483647)"},
		[]string{"{int} + {int}", "{int} - {int}", "{int} * {int}", "{int} / {int}", "{int} % {int}", "abs({int})", "({big})::int", "({float})::int"},
	},
	"big": {
		[]string{"leg_no::int8", "journey_no * 3000000000", "leg_no + 4611686018427387902", "leg_no - 9223372036854775807"},
		[]string{"{big} + {big}", "{big} - {int}", "{big} * {int}", "{big} / {int}", "-{big}"},
	},
	"float": {
		[]string{"leg_no::float8", "(leg_no - 2)::float8", "journey_no * 1e307::float8", "leg_no * 1e-320::float8", "'NaN'::float8", "'-Infinity'::float8", "0.5::float8"},
		[]string{"{float} + {float}", "{float} - {float}", "{float} * {float}", "{float} / {float}", "sqrt({float})", "round({float})", "-{float}",
			"cos({float})", "ln({float})", "exp({float})", "greatest({float}, {float})", "power({float}, 2)", "radians({float})", "({int})::float8", "({numeric})::float8", "date_part('epoch', {interval})"},
	},
	"numeric": {
		[]string{"leg_no::numeric", "journey_no * 0.25", "1.50", "0.0", "1e17", "0.000000000000000001"},
		[]string{"{numeric} + {numeric}", "{numeric} - {numeric}", "{numeric} * {numeric}", "{numeric} / {numeric}", "abs({numeric})", "({big})::numeric",
			"extract(epoch FROM {interval})", "extract(epoch FROM {time})", "extract(hour FROM {time})", "round({numeric}, 1)",
			"round(({float})::numeric, 2)"},
	},
	"interval": {
		[]string{"(arrival_time - departure_time)", "interval '30 hours'", "interval '1 month'", "interval '-1 day -1 second'"},
		[]string{"{time} - {time}", "{interval} + {interval}", "{interval} * {int}"},
	},
	"time": {
		[]string{"departure_time", "arrival_time", "service_date::timestamp", "timestamp 'infinity'"},
		[]string{"{time} + {interval}", "{time} - {interval}", "(({time})::date + leg_no)::timestamp"},
	},
}

var arithmeticTypes = []string{"int", "big", "float", "numeric", "interval", "time"}

func (g *generator) arithmetic(kind string, depth int) string {
	if depth == 0 {
		return oneOf(g, arithmeticForms[kind].leaves...)
	}
	sql := oneOf(g, arithmeticForms[kind].forms...)
	if g.chance(20) {
		other := "{" + oneOf(g, arithmeticTypes...) + "}"
		sql = fmt.Sprintf("CASE WHEN %s %s %[1]s THEN {%[3]s} ELSE {%[3]s} END", other, g.comparison(), kind)
	}
	for _, operand := range arithmeticTypes {
		for strings.Contains(sql, "{"+operand+"}") {
			sql = strings.Replace(sql, "{"+operand+"}", "("+g.arithmetic(operand, g.IntN(depth))+")", 1)
		}
	}
	return sql
}

// TestRandomArithmetic lets queries fail. Where several rows or parts would, either error may come first. PostgreSQL
// also computes constants that no row reaches, so there Ridewire may answer instead.
func TestRandomArithmetic(t *testing.T) {
	r, answered := newRig(t, *seed), 0
	for i := range *queries {
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			g := &generator{Rand: rand.New(rand.NewPCG(*seed, uint64(i)))}
			kind := oneOf(g, arithmeticTypes...)
			e, measures := g.arithmetic(kind, 1+g.IntN(3)), "count(DISTINCT x), min(x) = max(x)"
			// A float's sum depends on the order of adding, and equal values may print otherwise.
			if kind != "float" && kind != "time" {
				measures += ", sum(x), avg(x)"
			}
			if kind == "int" || kind == "big" || kind == "numeric" {
				measures += ", stddev(x), var_pop(x) FILTER (WHERE x > 1)"
			}
			rows := "(SELECT leg_no, " + e + " AS x FROM trip_legs OFFSET 0) t"
			q := question{sql: oneOf(g, "SELECT x::text FROM "+rows, "SELECT leg_no, "+measures+" FROM "+rows+" GROUP BY 1")}
			want := ask(t, r.postgres, q)
			if want.failure == nil {
				answered++
				r.compare(t, q)
				return
			}
			if ask(t, r.postgres, question{sql: q.sql + " LIMIT 0"}).failure != nil {
				return
			}
			if got := ask(t, r.on, q); got.failure == nil || got.failure.Code[:2] != want.failure.Code[:2] {
				t.Errorf("%s\nerror %v, want %v", q, got.failure, want.failure)
			}
		})
	}
	if *queries >= 100 && (answered < *queries/3 || answered == *queries) {
		t.Errorf("%d of %d queries were answered", answered, *queries)
	}
}
