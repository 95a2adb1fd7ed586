package client

import (
	"strings"
	"testing"

	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/teststore"
)

func embedded(t *testing.T) *Client {
	t.Helper()
	schedule, days := testcity.Small()
	c, err := Embed(t.Context(), teststore.Open(t, schedule, days))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := c.Close(); err != nil {
			t.Error(err)
		}
	})
	return c
}

func printed(t *testing.T, c *Client, sql string, format Format) string {
	t.Helper()
	var out strings.Builder
	if err := c.Print(t.Context(), &out, sql, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestFormats(t *testing.T) {
	const sql = `SELECT * FROM (VALUES ('東京', 1250, 1.50, true), (E'a,"b"\n', 7, 'NaN', NULL), ('', NULL, NULL, false)) v (name, n, x, ok)`
	c := embedded(t)
	for format, want := range map[Format]string{
		Table: `
  name   |  n   |  x   | ok
---------+------+------+----
 東京    | 1250 | 1.50 | t
 a,"b"\n |    7 |  NaN |
         |      |      | f
(3 rows)
`,
		CSV: `
name,n,x,ok
東京,1250,1.50,t
"a,""b""
",7,NaN,
"",,,f
`,
		JSON: `
[
  {"name": "東京", "n": 1250, "x": 1.50, "ok": true},
  {"name": "a,\"b\"\n", "n": 7, "x": "NaN", "ok": null},
  {"name": "", "n": null, "x": null, "ok": false}
]
`,
	} {
		if got := printed(t, c, sql, format); got != want[1:] {
			t.Errorf("%s:\n%s", format, got)
		}
	}
}

func TestValuesArePrintedAsTheServerSentThem(t *testing.T) {
	c := embedded(t)
	for _, value := range []string{
		"date '2025-03-03'", "date '0044-03-15 BC'", "date 'infinity'", "timestamp '1969-12-31 23:59:59.25'",
		"timestamptz '2025-07-01 12:00Z'", "time '24:00'", "time '07:05:00.5'", "interval '90 minutes'",
		"0.1::float4", "1e100::float8", "'-Infinity'::float8", "ARRAY[1]",
	} {
		lines := strings.Split(printed(t, c, "SET TimeZone = 'Asia/Kolkata'; SELECT v, v::text FROM (SELECT "+value+" AS v) s", CSV), "\n")
		if got, want, _ := strings.Cut(lines[1], ","); got != want {
			t.Errorf("%s printed as %s, not %s", value, got, want)
		}
	}
}

func TestSeveralResultsAndLongOnes(t *testing.T) {
	c := embedded(t)
	if got := printed(t, c, "SELECT 1 AS a WHERE false; BEGIN; SELECT 2 AS b; COMMIT", JSON); got != "[]\n[\n  {\"b\": 2}\n]\n" {
		t.Errorf("got %q", got)
	}
	got := printed(t, c, "SELECT n FROM generate_series(1, 25000) n", Table)
	if strings.Count(got, "\n") != 25003 || !strings.HasSuffix(got, " 25000\n(25000 rows)\n") {
		t.Errorf("a table of several pages ends with %q", got[len(got)-40:])
	}
}

func TestErrors(t *testing.T) {
	c := embedded(t)
	for sql, want := range map[string]string{
		"SELECT stop_nam FROM stops":                         "HINT:",
		"SELECT 1; SELECT nothing":                           "42703",
		"SELECT 1 / (n - 3) FROM generate_series(1, 5) AS n": "22012",
		"COPY stops TO STDOUT":                               "--format csv",
	} {
		if err := c.Print(t.Context(), new(strings.Builder), sql, CSV); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", sql, err, want)
		}
	}
}
