package session_test

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"

	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/testserver"
)

// temporaryScripts have a Query message on each line. Both servers must answer each alike.
var temporaryScripts = map[string]string{
	"types and defaults": `
		CREATE TEMP TABLE t (n int NOT NULL, s varchar(3) DEFAULT 'd' || 'e', x numeric(4,1), d date, a int[])
		INSERT INTO t VALUES (1, 'abc  ', 1.26, '2025-03-03', '{1}'), ('2', DEFAULT, 2, NULL, ARRAY[2.6])
		INSERT INTO t (x, n) SELECT '7', 3.5
		INSERT INTO t VALUES (5)
		WITH w AS (SELECT 6) INSERT INTO t TABLE w
		INSERT INTO t SELECT n + 10, s FROM t
		TABLE t ORDER BY n
		SELECT attname, format_type(atttypid, atttypmod), attnotnull FROM pg_attribute WHERE attrelid = 't'::regclass AND attnum > 0 ORDER BY attnum
		SELECT character_maximum_length, numeric_precision, numeric_scale, is_nullable FROM information_schema.columns WHERE table_name = 't' ORDER BY ordinal_position
		SELECT relpersistence, relkind, pg_table_is_visible(oid), relnamespace = pg_my_temp_schema() FROM pg_class WHERE relname = 't'
		SELECT table_type::text, has_table_privilege('t', 'insert') FROM information_schema.tables WHERE table_name = 't'
		INSERT INTO t VALUES (7, 'abcd')
		INSERT INTO t VALUES (7), (NULL)
		INSERT INTO t VALUES (7, '', 1000)
		INSERT INTO t VALUES (true)
		INSERT INTO t VALUES ('x')
		INSERT INTO t (n, s) VALUES (1)
		INSERT INTO t (n) VALUES (1, 2)
		INSERT INTO t (n, n) VALUES (1, 2)
		INSERT INTO t (m) VALUES (1)
		INSERT INTO t DEFAULT VALUES
		INSERT INTO nowhere VALUES (1)
		SELECT count(*) FROM t
		CREATE TEMP TABLE t (n int)
		CREATE TEMP TABLE IF NOT EXISTS t (n int)
		CREATE TEMP TABLE u (n int, n int)
		CREATE TEMP TABLE u (n int DEFAULT true)
		CREATE TEMP TABLE u (n nothing)
		CREATE TEMP TABLE public.u (n int)
		CREATE TABLE pg_temp.u (m int, LIKE t); TABLE pg_temp.u
		CREATE TEMP TABLE e (); INSERT INTO e DEFAULT VALUES; SELECT count(*) FROM e`,
	"keys": `
		CREATE TEMP TABLE t (n numeric PRIMARY KEY, a text, b text, UNIQUE (a, b))
		INSERT INTO t VALUES (1.0, 'a', 'bc'), (2, 'ab', 'c'), (3, 'a', NULL), (4, 'a', NULL)
		INSERT INTO t VALUES (5, 'x', 'y'), (1.00, '', '')
		INSERT INTO t VALUES (6, 'a', 'bc')
		INSERT INTO t VALUES (NULL)
		INSERT INTO t VALUES (5, 'x', 'y')
		SELECT n, a FROM t GROUP BY n ORDER BY n
		TRUNCATE t; INSERT INTO t VALUES (1)`,
	"from queries": `
		CREATE TEMP TABLE busy (stop) AS SELECT stop_id, sum(boardings) FROM stop_boardings GROUP BY 1
		SELECT stop_name, sum FROM busy JOIN stops ON stop = stop_id ORDER BY 2 DESC, 1 LIMIT 2
		ANALYZE busy
		SELECT 1 AS n INTO TEMP one UNION SELECT 2; TABLE one ORDER BY 1
		CREATE TEMP TABLE none_yet AS TABLE routes WITH NO DATA; TABLE none_yet
		CREATE TEMP TABLE bad AS SELECT 1 / (2 - n) FROM generate_series(1, 3) n
		TABLE bad
		CREATE TEMP TABLE bad AS SELECT ROW(1, 2)
		CREATE TEMP TABLE nulls AS SELECT NULL::int AS n, 1 AS m; SELECT x::text FROM one LEFT JOIN nulls x ON one.n = m ORDER BY one.n`,
	"shadowing": `
		PREPARE q AS SELECT count(*) FROM routes; CREATE TEMP VIEW v AS SELECT count(*) FROM routes
		CREATE TEMP TABLE routes (n int)
		EXECUTE q; TABLE v; SELECT count(*) FROM public.routes; SELECT 'public.routes'::regclass::text
		SET search_path = public, pg_temp; SELECT count(*) FROM routes; RESET search_path
		DROP TABLE routes; EXECUTE q`,
	"views": `
		CREATE TEMP TABLE t AS SELECT generate_series(1, 3) AS n
		CREATE TEMP VIEW v (m) AS SELECT n * 2 FROM t; CREATE TEMP VIEW w AS SELECT sum(m) FROM v a JOIN v b USING (m)
		INSERT INTO t VALUES (4); TABLE w
		CREATE OR REPLACE TEMP VIEW v AS SELECT n AS m, 0 AS o FROM t; TABLE w
		CREATE OR REPLACE TEMP VIEW v AS SELECT 'x' AS m
		CREATE TEMP VIEW v AS SELECT 1
		CREATE OR REPLACE TEMP VIEW t AS SELECT 1
		CREATE TEMP VIEW x AS SELECT $1
		CREATE TEMP RECURSIVE VIEW r (n) AS SELECT 1 UNION SELECT n + 1 FROM r WHERE n < 3; TABLE r ORDER BY 1
		DROP TABLE t
		DROP TABLE v
		TRUNCATE v
		DROP VIEW v, w; DROP TABLE t
		DROP VIEW w
		DROP TABLE IF EXISTS t
		SET client_min_messages = warning; DROP VIEW r; CREATE TEMP TABLE t (); CREATE TEMP VIEW v AS TABLE t; DROP TABLE t CASCADE
		TABLE v`,
	"rollback": `
		BEGIN; CREATE TEMP TABLE t (n int UNIQUE); ROLLBACK
		TABLE t
		CREATE TEMP TABLE t (n int UNIQUE); INSERT INTO t VALUES (1)
		BEGIN; INSERT INTO t VALUES (2); SAVEPOINT s; INSERT INTO t VALUES (3); TRUNCATE t; INSERT INTO t VALUES (9); TABLE t
		ROLLBACK TO s; INSERT INTO t VALUES (3), (4); SAVEPOINT s; DROP TABLE t; ROLLBACK TO s; TABLE t ORDER BY 1
		INSERT INTO t VALUES (5), (1)
		ROLLBACK TO s; INSERT INTO t VALUES (5); COMMIT; TABLE t ORDER BY 1
		INSERT INTO t VALUES (6); SELECT nothing
		SELECT count(*) FROM t
		BEGIN; CREATE TEMP TABLE a (n int) ON COMMIT DROP; CREATE TEMP TABLE b ON COMMIT DELETE ROWS AS SELECT 1; TABLE b; COMMIT
		TABLE b; TABLE a
		BEGIN; DECLARE c CURSOR WITH HOLD FOR SELECT sum(n) FROM t; INSERT INTO t VALUES (100); COMMIT
		DROP TABLE t
		FETCH c
		DISCARD TEMP; TABLE b`,
	"prepared": `
		CREATE TEMP TABLE t (n int, s text); PREPARE i AS INSERT INTO t VALUES ($1, $2); PREPARE q AS TABLE t; PREPARE n AS SELECT n FROM t
		EXECUTE i (1, 'a'); EXECUTE q
		DROP TABLE t; CREATE TEMP TABLE t (n int, s text, more int)
		EXECUTE i (2, 'b'); EXECUTE n
		EXECUTE q
		DISCARD ALL
		TABLE t`,
	"locks": `
		LOCK stops IN ACCESS SHARE MODE
		BEGIN; LOCK stops, routes IN ACCESS SHARE MODE; LOCK nowhere IN ACCESS SHARE MODE`,
}

const binaryStart = "PGCOPY\n\xff\r\n\x00\x00\x00\x00\x00\x00\x00\x00\x00"

// copies are what follows COPY t, and the data.
var copies = [][2]string{
	{"FROM STDIN", "1\ta\\tb\\\\\\101\\x42\\\n\n2\t\\N\n3\t\\\\N\n4\t\n\\.\n"},
	{"FROM STDIN", "1\ta\r\n2\tb"},
	{"(n) FROM STDIN", "1\n"},
	{"FROM STDIN (FORMAT csv, HEADER)", "n,s\n1,\"a,\"\"b\n\"\n2,\n3,\"\"\n4, é\"x\"y\n"},
	{"FROM STDIN (FORMAT csv, DELIMITER ';', NULL 'NA', QUOTE '''', ESCAPE '\\', FORCE_NULL (s))", "1;'it\\'s'\nNA;'NA'\n"},
	{"FROM STDIN (FORMAT csv, FORCE_NOT_NULL (s), HEADER match)", "n,s\n1,\n"},
	{"FROM STDIN (FORMAT binary)", binaryStart + "\x00\x02\x00\x00\x00\x04\x00\x00\x00\x07\x00\x00\x00\x00\x00\x02\xff\xff\xff\xff\x00\x00\x00\x01a\xff\xff"},
	{"FROM STDIN", ""},
	{"FROM STDIN", "1\ta\nx\tb\n3\tc\n"},
	{"FROM STDIN", "1\n"},
	{"FROM STDIN", "1\ta\tb\n"},
	{"FROM STDIN", "1\t\xff\n"},
	{"FROM STDIN CSV", "1,\"a\n"},
	{"FROM STDIN (FORMAT csv, HEADER match)", "s,n\n"},
	{"FROM STDIN BINARY", "1,a\n"},
	{"FROM STDIN BINARY", binaryStart + "\x00\x02\x00\x00\x00\x04\x00"},
}

func TestTemporaryTablesAsInPostgreSQL(t *testing.T) {
	pg, url := pgtest.Start(t), startRidewire(t)
	schedule, days := testcity.Small()
	pg.Load(t, schedule, days)
	alike := func(t *testing.T) func(what string, talk func(*testserver.Peer) string) {
		ours, theirs := testserver.LogIn(t, url), testserver.LogIn(t, pg.URL)
		return func(what string, talk func(*testserver.Peer) string) {
			if got, want := talk(ours), talk(theirs); got != want {
				t.Errorf("%q\n got: %s\nwant: %s\nlast error: %s", what, got, want, ours.LastError.Message)
			}
		}
	}
	for name, script := range temporaryScripts {
		t.Run(name, func(t *testing.T) {
			compare := alike(t)
			for sql := range strings.Lines(strings.TrimSpace(script)) {
				compare(sql, func(peer *testserver.Peer) string { return peer.Query(sql) })
			}
		})
	}
	t.Run("copy", func(t *testing.T) {
		compare := alike(t)
		compare("create", func(peer *testserver.Peer) string {
			return peer.Query("CREATE TEMP TABLE t (n int, s text DEFAULT 'none')")
		})
		for _, c := range copies {
			compare(c[0]+" "+c[1], func(peer *testserver.Peer) string {
				messages := []message{&pgproto3.Query{String: "COPY t " + c[0]}}
				for i := range len(c[1]) { // a row may be cut anywhere
					messages = append(messages, &pgproto3.CopyData{Data: []byte{c[1][i]}})
				}
				return peer.Ask(append(messages, &pgproto3.CopyDone{})...) + peer.Query("TABLE t ORDER BY 1; TRUNCATE t")
			})
		}
		data, sync := &pgproto3.CopyData{Data: []byte("1\ta\n")}, &pgproto3.Sync{}
		compare("extended", func(peer *testserver.Peer) string {
			return peer.Ask(parse("", "COPY t FROM STDIN"), bind("", ""), execute("", 0), sync, data, &pgproto3.CopyDone{}, sync) +
				peer.Ask(&pgproto3.Query{String: "COPY t FROM STDIN"}, data, &pgproto3.CopyFail{Message: "no"}) +
				peer.Ask(parse("i", "INSERT INTO t VALUES ($1, $2)"), describe('S', "i"), bind("", "i", "2", "b"), execute("", 0), sync) +
				peer.Query("TABLE t ORDER BY 1")
		})
	})
}

func TestTemporaryTablesAreTheSessionsOwnAndLimited(t *testing.T) {
	url := startRidewire(t)
	const fill = "CREATE TEMP TABLE t AS SELECT repeat('x', 1000000) FROM generate_series(1, 250)"
	expect := func(peer *testserver.Peer, sql, want string) {
		t.Helper()
		if got := peer.Query(sql); !strings.Contains(got, want) {
			t.Fatalf("%s\n got: %s\nwant: %s", sql, got, want)
		}
	}
	first := testserver.LogIn(t, url)
	expect(first, fill, "C(SELECT 250)")
	expect(first, "INSERT INTO t TABLE t", "E(54000)")
	expect(first, "SELECT count(*) FROM t", "D(250)")
	expect(first, "DROP TABLE t", "C(DROP TABLE)")
	expect(first, fill, "C(SELECT 250)")
	expect(testserver.LogIn(t, url), "TABLE t", "E(42P01)")
}
