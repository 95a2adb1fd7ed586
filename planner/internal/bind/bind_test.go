package bind

import (
	"fmt"
	"strings"
	"testing"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner/internal/plan"
)

func mustBind(t *testing.T, sql string, paramTypes ...*sqltype.Type) *Result {
	t.Helper()
	result, err := bindText(sql, paramTypes...)
	if err != nil {
		t.Fatalf("%.200s: %v", sql, err)
	}
	checkWellFormed(t, sql, result)
	return result
}

func expectRefusal(t *testing.T, sql string, code sqlerr.Code) *sqlerr.Error {
	t.Helper()
	_, err := bindText(sql)
	if err == nil {
		t.Errorf("%.200s: bound, want %s", sql, code)
		return &sqlerr.Error{}
	}
	if got := sqlerr.From(err); got.Code != code {
		t.Errorf("%.200s: got %s %v, want %s", sql, got.Code, err, code)
	}
	return sqlerr.From(err)
}

// shape writes a plan's nodes, such as Project(Filter(Table)).
func shape(node plan.Node) string {
	name := strings.TrimPrefix(fmt.Sprintf("%T", node), "*plan.")
	var inputs []string
	for _, input := range plan.Inputs(node) {
		inputs = append(inputs, shape(input))
	}
	if inputs == nil {
		return name
	}
	return name + "(" + strings.Join(inputs, " ") + ")"
}

func TestShapes(t *testing.T) {
	for sql, want := range map[string]string{
		`SELECT DISTINCT ON (route_id) unnest(ARRAY[rank() OVER ()]) FROM lines WHERE true GROUP BY route_id HAVING true LIMIT 1`: "Project(Sort(Distinct(Project(Expand(Window(Filter(Aggregate(Filter(Table)))))))))",

		`WITH a AS (TABLE stops) SELECT FROM a, a b`:              "Project(Join(Project(Table) Project(Table)))",
		`WITH a AS MATERIALIZED (TABLE stops) SELECT FROM a`:      "Project(Project(Table))",
		`WITH a AS MATERIALIZED (TABLE stops) SELECT FROM a, a b`: "With(Project(Table) Project(Join(Reuse Reuse)))",
		`WITH a AS (SELECT 1 LIMIT 1) SELECT FROM a, a b`:         "With(Sort(Project(Values)) Project(Join(Reuse Reuse)))",
		`WITH a AS (SELECT random()) SELECT FROM a`:               "With(Project(Values) Project(Reuse))",
		`WITH a AS (SELECT random()) SELECT 1`:                    "Project(Values)",
	} {
		got := shape(mustBind(t, sql).Plan)
		if got != want {
			t.Errorf("%s\n got %s\nwant %s", sql, got, want)
		}
	}
}

func TestEqualAggregatesAreShared(t *testing.T) {
	result := mustBind(t, "SELECT sum(load), sum(load) + 1, sum(load + 1) FROM journey_load HAVING sum(load) > 0 ORDER BY sum(load)")
	if !plan.AnyNode(result.Plan, func(n plan.Node) bool {
		aggregate, ok := n.(*plan.Aggregate)
		return ok && len(aggregate.Calls) == 2
	}) {
		t.Error("want two calls")
	}
}

func TestDeclaredParameterTypes(t *testing.T) {
	result := mustBind(t, "SELECT $1 + $2", nil, sqltype.Int8, sqltype.Date)
	if got := fmt.Sprint(result.Params, result.Columns[0].Type); got != "[bigint bigint date] bigint" {
		t.Error(got)
	}
}

func TestWritesAreRefused(t *testing.T) {
	for _, sql := range []string{
		"SELECT 1 INTO t", "SELECT 1 INTO t UNION SELECT 2", "TABLE stops FOR UPDATE", "SELECT (SELECT 1 FROM stops FOR KEY SHARE)",
		"WITH gone AS (DELETE FROM stops RETURNING *) SELECT 1", "WITH RECURSIVE a AS (INSERT INTO stops VALUES ('x')) SELECT 1", "UPDATE stops SET stop_id = 'x'",
	} {
		_ = expectRefusal(t, sql, sqlerr.ReadOnlyTransaction)
	}
}

func TestWhatIsMissingHasAHint(t *testing.T) {
	for _, sql := range []string{
		"SELECT ARRAY[[1]]", "SELECT ARRAY(SELECT ARRAY[1])", "SELECT (ARRAY[1])[1][1]", "SELECT B'1'", "SELECT ''::bytea", "SELECT current_time",
		"SELECT xmlelement(name a)", "SELECT nullif(random(), 0)", "SELECT '1'::jsonb ORDER BY 1", "SELECT ROW(1) UNION SELECT ROW(1.5)",
		`SELECT upper('é' COLLATE "C")`, "SELECT DISTINCT ON (1) 1, generate_series(1, 2) ORDER BY 1",
		"SELECT concat(VARIADIC string_to_array('a', ','))", "SELECT 1 FROM stops TABLESAMPLE SYSTEM (1) REPEATABLE (1)",
	} {
		if err := expectRefusal(t, sql, sqlerr.FeatureNotSupported); err.Hint == "" {
			t.Errorf("%s: no hint", sql)
		}
	}
}

func TestNearMisses(t *testing.T) {
	for sql, want := range map[string]string{
		"TABLE stop_boarding": `table "stop_boardings"`, "TABLE columns": `table "information_schema.columns"`,
		"WITH daily AS (SELECT 1) TABLE dayly": `table "daily"`, "SELECT date_trunk(1)": `function "date_trunc"`,
	} {
		if _, err := bindText(sql); err == nil || !strings.Contains(sqlerr.From(err).Hint, want) {
			t.Errorf("%s: got %#v", sql, err)
		}
	}
}

func nested(open, core, end string) string {
	const depth = 40
	return strings.Repeat(open, depth) + core + strings.Repeat(end, depth)
}

// chain defines n CTEs, each from the one before, whose name replaces @.
func chain(n int, body string) string {
	sql := "WITH c0 AS (SELECT 1 AS x)"
	for i := 1; i <= n; i++ {
		sql += fmt.Sprintf(", c%d AS (%s)", i, strings.ReplaceAll(body, "@", fmt.Sprint("c", i-1)))
	}
	return sql + fmt.Sprint(" TABLE c", n)
}

func TestPlansThatWouldBlowUpAreRefused(t *testing.T) {
	for _, sql := range []string{
		"SELECT " + nested("nullif(", "1", ", 2)"),
		"SELECT " + nested("nullif((SELECT ", "1", "), 2)"),
		"SELECT " + nested("(", "true", " BETWEEN false AND true)"),
		"SELECT " + nested("CASE ", "1", " WHEN 1 THEN 1 WHEN 2 THEN 2 END"),
		"SELECT " + nested("(", "true", " IN (true, stop_lat > 0))") + " FROM stops",
		"SELECT 1" + strings.Repeat(" UNION SELECT 1", 1000),
		"SELECT FROM stops" + strings.Repeat(", (SELECT) t", 1000),
		"SELECT (1" + strings.Repeat(", 1", 1000) + ") < (1" + strings.Repeat(", 1", 1000) + ")",
		"SELECT 1 GROUP BY " + strings.Repeat("CUBE (1, 1, 1), ", 10) + "1",
		"SELECT FROM (SELECT 1 x" + strings.Repeat(", 1", 1600) + ") t WHERE 1 IN (1" + strings.Repeat(", x", 70_000) + ")",
		chain(500, "SELECT x FROM @"),
		chain(40, "SELECT ROW(x, x) AS x FROM @"),
	} {
		_ = expectRefusal(t, sql, sqlerr.StatementTooComplex)
	}
}

func TestLargePlansBind(t *testing.T) {
	for _, sql := range []string{
		"SELECT 1 FROM stops WHERE stop_id IN ('a'" + strings.Repeat(", 'b'", 20_000) + ")",
		"SELECT 1 FROM lines WHERE (line_id, stop_count) IN (('a', 1)" + strings.Repeat(", ('b', 2)", 5000) + ")",
		"VALUES (1, 'a')" + strings.Repeat(", (2, 'b')", 10_000),
		"SELECT 1" + strings.Repeat(" UNION ALL SELECT 1", 2000),
		chain(40, "SELECT a.x FROM @ a, @ b"),
	} {
		mustBind(t, sql)
	}
}

func BenchmarkSelect(b *testing.B) {
	const sql = `SELECT sum(trips) FROM od_counts WHERE origin_stop_id = 'a' AND destination_stop_id = $1 AND service_date >= '2025-03-01'`
	statements, err := sqltext.Parse(sql)
	if err != nil {
		b.Fatal(err)
	}
	b.Run("parse", func(b *testing.B) {
		for b.Loop() {
			_, err = sqltext.Parse(sql)
		}
	})
	b.Run("bind", func(b *testing.B) {
		for b.Loop() {
			_, err = Select(statements[0], nil, testEnv)
		}
	})
	if err != nil {
		b.Fatal(err)
	}
}
