package differential

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"ridewire/internal/sql/sqltype"
)

// generator writes one random query that is valid, cannot fail and has only one right answer.
type generator struct {
	*rand.Rand
	tables      []table
	names       int
	params      []string // the text writes them {0}, {1}, ..., and need not use them all
	ctes        []table
	definitions []string
	ordered     bool
}

var placeholder = regexp.MustCompile(`\{\d+\}`)

func generate(tables []table, seed, number uint64) question {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, number)), tables: tables}
	sql := g.query(oneOf(g, 0, 1, 1, 2), true).sql
	if g.definitions != nil {
		sql = "WITH " + strings.Join(g.definitions, ", ") + " " + sql
	}
	q := question{ordered: g.ordered}
	numbers := map[string]string{}
	q.sql = placeholder.ReplaceAllStringFunc(sql, func(written string) string {
		if numbers[written] == "" {
			i, _ := strconv.Atoi(strings.Trim(written, "{}"))
			q.params = append(q.params, g.params[i])
			numbers[written] = "$" + strconv.Itoa(len(q.params))
		}
		return numbers[written]
	})
	return q
}

func oneOf[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

func (g *generator) name(prefix string) string {
	g.names++
	return prefix + strconv.Itoa(g.names)
}

func (g *generator) list(least, most int, item func() string) string {
	items := make([]string, least+g.IntN(most-least+1))
	for i := range items {
		items[i] = item()
	}
	return strings.Join(items, ", ")
}

// selection is a SELECT in parts.
type selection struct {
	outputs scope
	rest    string // from FROM to HAVING
	large   bool
	inexact string // one more output, for the outermost query only
}

// query returns a query whose columns are c1, c2 and so on.
func (g *generator) query(nesting int, outermost bool) table {
	s := g.selection(nesting)
	if g.chance(12) {
		s.outputs = append(s.outputs, g.window(s.outputs))
	}
	t := table{large: s.large}
	var items []string
	for i, c := range s.outputs {
		t.columns = append(t.columns, column{"c" + strconv.Itoa(i+1), c.domain})
		items = append(items, c.sql+" AS "+t.columns[i].sql)
	}
	body := strings.Join(items, ", ") + s.rest
	order := g.Perm(len(items))
	switch n := g.IntN(100); {
	case n < 20 && outermost && s.inexact != "":
		t.sql = "SELECT " + s.inexact + " AS statistic, " + body
	case n < 30:
		t.sql = "SELECT DISTINCT " + body
	case n < 35:
		t.sql = fmt.Sprintf("SELECT DISTINCT ON (%d) %s%s", order[0]+1, body, g.orderBy(order, outermost))
	case n < 43:
		t.sql, t.large = "SELECT "+body+g.setOperation(s.outputs), true
	case n < 62:
		t.sql = "SELECT " + body + g.orderBy(order, outermost) + oneOf(g, " LIMIT 1", " LIMIT 5", " LIMIT 20", " LIMIT 3 OFFSET 2", " LIMIT 0", " OFFSET 7", "")
		t.large = t.large && !strings.Contains(t.sql[len(t.sql)-20:], "LIMIT")
	case n < 65:
		t.sql = fmt.Sprintf("SELECT %s ORDER BY %d%s FETCH FIRST 3 ROWS WITH TIES", body, order[0]+1, g.direction())
	default:
		t.sql = "SELECT " + body
	}
	return t
}

// orderBy sorts on every column, so that only equal rows tie.
func (g *generator) orderBy(order []int, outermost bool) string {
	g.ordered = outermost
	keys := make([]string, len(order))
	for i, position := range order {
		keys[i] = strconv.Itoa(position+1) + g.direction()
	}
	return " ORDER BY " + strings.Join(keys, ", ")
}

func (g *generator) setOperation(outputs scope) string {
	other := g.from(0)
	items := make([]string, len(outputs))
	for i, c := range outputs {
		if items[i] = g.literal(c.domain); other.scope.in(c.domain) != nil {
			items[i] = oneOf(g, other.scope.in(c.domain)...).sql
		}
	}
	return oneOf(g, " UNION", " UNION ALL", " UNION ALL", " EXCEPT", " EXCEPT ALL", " INTERSECT", " INTERSECT ALL") +
		" SELECT " + strings.Join(items, ", ") + " FROM " + other.sql + g.where(other.scope, 0)
}

func (g *generator) selection(nesting int) selection {
	var from source
	if g.chance(35) {
		from = g.lookup()
	} else {
		from = g.from(nesting)
		from.sql += g.where(from.scope, nesting)
	}
	s := selection{rest: " FROM " + from.sql, large: from.large}
	if g.chance(70) {
		return g.grouped(s, from.scope)
	}
	for range 1 + g.IntN(4) {
		s.outputs = append(s.outputs, g.value(from.scope))
	}
	if !from.large && g.chance(60) {
		s.outputs = append(s.outputs, g.correlated(from.scope))
	}
	return s
}

func (g *generator) grouped(s selection, input scope) selection {
	var keys []string
	inSets := g.chance(10)
	for range oneOf(g, 0, 1, 1, 1, 2, 2, 3) {
		key := g.value(input)
		if stored := input.where(func(d *domain) bool { return d.name != "" && d.kind == sqltype.Text }); stored != nil && g.chance(15) {
			label := oneOf(g, "(%s || %s || %s)", "concat(%s, %s, %s)")
			key = column{fmt.Sprintf(label, oneOf(g, stored...).sql, oneOf(g, "' to '", "':'", "'1'", "''"), oneOf(g, stored...).sql), word}
		}
		if inSets && strings.Contains(s.rest, key.sql) {
			// PostgreSQL 15 does not sort by a key that WHERE sets equal to a constant, even where a set makes it NULL.
			key.sql = g.fill(key, "coalesce(#, #)")
		}
		if !slices.Contains(keys, key.sql) {
			keys, s.outputs = append(keys, key.sql), append(s.outputs, key)
		}
	}
	list := strings.Join(keys, ", ")
	switch {
	case keys == nil:
		s.large = false
	case inSets:
		s.rest += " GROUP BY " + oneOf(g, "ROLLUP ("+list+")", "CUBE ("+list+")", "GROUPING SETS (("+list+"), ("+keys[0]+"), ())")
		s.outputs = append(s.outputs, column{"grouping(" + list + ")", number})
	default:
		s.rest += " GROUP BY " + list
		if g.chance(10) { // a key that is not shown
			s.outputs = s.outputs[1:]
		}
	}
	for range max(g.IntN(4), 1-len(s.outputs)) {
		s.outputs = append(s.outputs, g.aggregate(input))
	}
	if g.chance(15) {
		s.rest += " HAVING " + g.test(append(slices.Clone(s.outputs), g.aggregate(input)))
	}
	s.inexact = g.statistic(input)
	return s
}
