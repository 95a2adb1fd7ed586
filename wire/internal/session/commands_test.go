package session_test

import (
	"fmt"
	"strings"
	"testing"

	"ridewire/internal/testing/testserver"
	"ridewire/wire/internal/session"
)

func shown(name, value string) string { return fmt.Sprintf("T(%s:25) D(%s) C(SHOW)", name, value) }

const noon = "SELECT timestamptz '2025-07-01 12:00Z' AS t"

func noonAs(text string) string { return "T(t:1184) D(2025-07-01 " + text + ") C(SELECT 1)" }

var settingScripts = scripts{
	"time zones": {
		simple("SET SESSION TIMEZONE TO 'europe/madrid'; "+noon, "C(SET) "+noonAs("14:00:00+02")+" S(TimeZone=Europe/Madrid) Z(I)"),
		simple("SET TIME ZONE -7; "+noon, "C(SET) "+noonAs("05:00:00-07")+" S(TimeZone=<-07>+07) Z(I)"),
		simple("SET TIME ZONE INTERVAL '+05:30' HOUR TO MINUTE; "+noon, "C(SET) "+noonAs("17:30:00+05:30")+" S(TimeZone=<+05:30>-05:30) Z(I)"),
		simple("SET TimeZone = 'GMT+02:00'; "+noon, "C(SET) "+noonAs("10:00:00-02")+" S(TimeZone=GMT+02:00) Z(I)"),
		simple("SET TIME ZONE 'Mars/Olympus'", "E(22023) Z(I)"),
		simple("SET TIME ZONE DEFAULT; SHOW TIME ZONE", "C(SET) "+shown("TimeZone", "UTC")+" S(TimeZone=UTC) Z(I)"),
	},
	"values are shown in PostgreSQL's form": {
		simple("SET statement_timeout = 120000; SHOW statement_timeout", "C(SET) "+shown("statement_timeout", "2min")+" Z(I)"),
		simple("SET statement_timeout = '90.5 s'; SHOW statement_timeout", "C(SET) "+shown("statement_timeout", "90500ms")+" Z(I)"),
		simple(`SET search_path = "$user", 'Two Words', public; SHOW search_path`, "C(SET) "+shown("search_path", `"$user", "Two Words", public`)+" Z(I)"),
		simple("SET datestyle = ISO, US; SHOW datestyle", "C(SET) "+shown("DateStyle", "ISO, MDY")+" Z(I)"),
		simple("SET NAMES 'utf-8'; SET ROLE NONE; SET enable_seqscan = false; SHOW enable_seqscan", "C(SET) C(SET) C(SET) "+shown("enable_seqscan", "off")+" Z(I)"),
		simple("SET extra_float_digits = 0; SELECT 0.1::float8 + 0.2 AS f", "C(SET) T(f:701) D(0.3) C(SELECT 1) Z(I)"),
	},
	"faulty settings": {
		simple("SET nothing = 1", "E(42704) Z(I)"),
		simple("SHOW nothing", "E(42704) Z(I)"),
		simple("SET server_version = '9'", "E(55P02) Z(I)"),
		simple("SET statement_timeout = -1", "E(22023) Z(I)"),
		simple("SET statement_timeout = '1 week'", "E(22023) Z(I)"),
		simple("SET statement_timeout = 1, 2", "E(22023) Z(I)"),
		simple("SET extra_float_digits = 4", "E(22023) Z(I)"),
	},
	"settings follow transactions": {
		simple("SET my.x = kept; BEGIN; SET LOCAL my.x = brief; SHOW my.x; COMMIT; SHOW my.x",
			"C(SET) C(BEGIN) C(SET) "+shown("my.x", "brief")+" C(COMMIT) "+shown("my.x", "kept")+" Z(I)"),
		simple("BEGIN; SET my.x = a; SAVEPOINT s; SET my.x = b; ROLLBACK TO s; SHOW my.x; ROLLBACK; SHOW my.x",
			"C(BEGIN) C(SET) C(SAVEPOINT) C(SET) C(ROLLBACK) "+shown("my.x", "a")+" C(ROLLBACK) "+shown("my.x", "kept")+" Z(I)"),
		simple("SET my.x = lost; SELECT nothing", "C(SET) E(42703) Z(I)"),
		simple("SET LOCAL my.x = lost", "N(25P01) C(SET) Z(I)"),
		simple("SHOW my.x", shown("my.x", "kept")+" Z(I)"),
		simple("SELECT set_config('application_name', 'report', false) AS v", "T(v:25) D(report) C(SELECT 1) S(application_name=report) Z(I)"),
		simple("SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL READ UNCOMMITTED", "C(SET) Z(I)"),
		simple("SHOW transaction_isolation", shown("transaction_isolation", "read uncommitted")+" Z(I)"),
	},
}

const awkwardRow = `(SELECT E'a\tb\\c\n' AS "x,y", NULL::int AS n, '' AS e, 'say "hi"' AS q)`

var copyScripts = scripts{
	"text": {
		simple("COPY "+awkwardRow+" TO STDOUT", `H d(a\\tb\\\\c\\n\t\\N\t\tsay "hi"\n) c C(COPY 1) Z(I)`),
		simple("COPY "+awkwardRow+" TO STDOUT (DELIMITER ',', NULL 'none', HEADER)", `H d(x\\,y,n,e,q\n) d(a\\tb\\\\c\\n,none,,say "hi"\n) c C(COPY 1) Z(I)`),
	},
	"csv": {
		simple("COPY "+awkwardRow+" TO STDOUT csv header", `H d("x,y",n,e,q\n) d("a\tb\\c\n",,"","say ""hi"""\n) c C(COPY 1) Z(I)`),
		simple("COPY (SELECT 'it''s' AS a, 1 AS b) TO STDOUT (FORMAT csv, QUOTE '''', ESCAPE '!', FORCE_QUOTE (b), DELIMITER ';')", `H d('it!'s';'1'\n) c C(COPY 1) Z(I)`),
		simple("COPY public.routes (route_type, route_id) TO STDOUT (FORMAT csv, FORCE_QUOTE *)", `H d("3","1"\n) d("0","2"\n) c C(COPY 2) Z(I)`),
		extended(`1 2 n H d(1\n) c C(COPY 1) Z(I)`, parse("", "COPY (SELECT 1) TO STDOUT csv"), bind("", ""), describe('P', ""), execute("", 1)),
	},
	"binary": {
		simple("COPY (SELECT 7::int2, NULL) TO STDOUT (FORMAT binary)",
			`H d(PGCOPY\n\xff\r\n\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\x00\x00\x02\x00\a\xff\xff\xff\xff) d(\xff\xff) c C(COPY 1) Z(I)`),
	},
	"faulty COPY": {
		simple("COPY nowhere TO STDOUT", "E(42P01) Z(I)"),
		simple("COPY stops (nothing) TO STDOUT", "E(42703) Z(I)"),
		simple("COPY stops TO STDOUT (FORMAT xml)", "E(22023) Z(I)"),
		simple("COPY stops TO STDOUT (QUOTE '\"')", "E(0A000) Z(I)"),
		simple("COPY stops TO STDOUT (DELIMITER '||')", "E(0A000) Z(I)"),
		simple("COPY stops TO STDOUT (colour red)", "E(42601) Z(I)"),
	},
}

// refusalScripts are where Ridewire has to differ from PostgreSQL.
var refusalScripts = scripts{
	"writes": refused("25006", "INSERT INTO stops VALUES ('x')", "UPDATE stops SET stop_name = ''", "DELETE FROM stops",
		"TRUNCATE stops", "CREATE TABLE t (n int)", "CREATE VIEW v AS SELECT 1", "ANALYZE stops",
		"CREATE TABLE t AS SELECT 1", "DROP TABLE stops", "VACUUM",
		"ALTER SYSTEM SET port = 1", "COPY stops FROM STDIN", "COPY (DELETE FROM stops RETURNING *) TO STDOUT",
		"PREPARE q AS DELETE FROM stops", "SELECT 1 INTO t", "SELECT * FROM stops FOR UPDATE", "EXPLAIN ANALYZE DELETE FROM stops"),
	"files and programs": refused("42501", "COPY stops TO 'stops.csv'", "COPY stops TO PROGRAM 'true'", "SET ROLE postgres"),
	"what would not be obeyed": refused("0A000", "SET DateStyle = German", "SET DateStyle = 'ISO, DMY'", "SET client_encoding = LATIN1",
		"SET IntervalStyle = iso_8601", "SET standard_conforming_strings = off", "COPY stops TO STDOUT (ENCODING 'LATIN1')",
		"DO $$ BEGIN END $$", "PREPARE TRANSACTION 'x'"),
	"our own settings": {
		simple("SET ridewire.pushdown = no; SHOW ridewire.pushdown", "C(SET) "+shown("ridewire.pushdown", "off")+" Z(I)"),
		simple("SET ridewire.pushdwon = off", "E(42704) Z(I)"),
	},
	"a cursor replaced under a portal": {
		simple("BEGIN; DECLARE c CURSOR FOR SELECT 1", "C(BEGIN) C(DECLARE CURSOR) Z(T)"),
		extended("1 2 Z(T)", parse("", "FETCH c"), bind("p", "")),
		simple("CLOSE c; DECLARE c CURSOR FOR SELECT 'text'", "C(CLOSE CURSOR) C(DECLARE CURSOR) Z(T)"),
		extended("E(0A000) Z(E)", execute("p", 0)),
	},
}

func refused(code string, statements ...string) (steps []step) {
	for _, sql := range statements {
		steps = append(steps, simple(sql, "E("+code+") Z(I)"))
	}
	return steps
}

func TestExplainExecute(t *testing.T) {
	got := testserver.LogIn(t, startRidewire(t)).Query(
		"PREPARE q AS SELECT sum(boardings) FROM stop_boardings WHERE stop_id = $1; EXPLAIN EXECUTE q ('A')")
	if !strings.Contains(got, "AcumM countRange") || !strings.HasSuffix(got, "C(EXPLAIN) Z(I)") {
		t.Error(got)
	}
}

func TestLimitsOfASession(t *testing.T) {
	url := startRidewire(t)
	padding := strings.Repeat(" ", 1<<20-100)
	for name, c := range map[string]struct {
		allowed int
		next    func(name string) []message
	}{
		"statements":      {session.MaxStatements, func(name string) []message { return []message{parse(name, "")} }},
		"statement bytes": {session.MaxStatementBytes >> 20, func(name string) []message { return []message{parse(name, "COMMIT"+padding)} }},
		"portals":         {session.MaxPortals, func(name string) []message { return []message{parse("", one), bind(name, "")} }},
		"portal bytes": {session.MaxPortalBytes >> 20, func(name string) []message {
			return []message{parse("", "SELECT $1::text"), bind(name, "", padding)}
		}},
		"savepoints": {session.MaxSavepoints, func(string) []message { return []message{bind("", "savepoint"), execute("", 0)} }},
	} {
		t.Run(name, func(t *testing.T) {
			peer := testserver.LogIn(t, url)
			peer.Query("BEGIN")
			if name == "savepoints" {
				peer.Ask(extended("", parse("savepoint", "SAVEPOINT s")).send...)
			}
			var batch []message
			for i := range c.allowed {
				if batch = append(batch, c.next(fmt.Sprint("n", i))...); len(batch) >= 1000 || i == c.allowed-1 {
					if got := peer.Ask(extended("", batch...).send...); !strings.HasSuffix(got, "Z(T)") {
						t.Fatalf("refused within the first %d: %s", i+1, peer.LastError.Message)
					}
					batch = nil
				}
			}
			if got := peer.Ask(extended("", c.next("one more")...).send...); !strings.HasSuffix(got, "E(54000) Z(E)") {
				t.Errorf("one more than allowed: %s", got)
			}
			if got := peer.Query("ROLLBACK; DEALLOCATE ALL") + peer.Ask(extended("", parse("q", one), bind("p", "q")).send...); !strings.HasSuffix(got, "1 2 Z(I)") {
				t.Errorf("after making room: %s", got)
			}
		})
	}
}

func TestScrollCursorsRememberOnlySoMuch(t *testing.T) {
	const declare = " CURSOR FOR SELECT repeat('x', 1000000 + n) FROM generate_series(1, 100) n; MOVE ALL IN c"
	scripts{
		"scroll":    {simple("DECLARE c SCROLL"+declare, "C(DECLARE CURSOR) E(54000) Z(I)")},
		"no scroll": {simple("DECLARE c"+declare, "C(DECLARE CURSOR) C(MOVE 100) Z(I)")},
	}.run(t, startRidewire(t))
}
