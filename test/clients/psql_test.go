package clients

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ridewire/internal/testing/pgtest"
)

// psql runs a script, with unaligned output.
func psql(t *testing.T, url, script string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "script.sql")
	check(t, os.WriteFile(file, []byte(script+"\n"), 0o600))
	return run(t, "psql", "--no-psqlrc", "--no-align", "--set=ON_ERROR_STOP=1", "--file", file, url)
}

func TestPsql(t *testing.T) {
	url := serveSmallCity(t).url() + "&channel_binding=require"
	for script, parts := range map[string][]string{
		`\conninfo`:                 {"SSL connection"},
		`\echo :SERVER_VERSION_NUM`: {"150000"},
		`\l`:                        {"ridewire|", "|UTF8|"},
		`\l+`:                       {"ridewire|", "Size"},
		`\dn`:                       {"public|"},
		`\d`:                        {"public|od_counts|table|", "(11 rows)"},
		`\dt+`:                      {"public|stop_boardings|table|", "|permanent|", "(11 rows)"},
		`\di`:                       {"public|stops_pkey|index|"},
		`\du`:                       {user},
		`\df pg_catalog.lower`:      {"pg_catalog|lower|text|text|func"},
		`\dv \dm \ds \dp \dx \dT \db \dconfig work_mem`: {"Access privileges", "work_mem|4MB"},
		`\d stops`:               {"stop_lat|double precision|", `"stops_pkey" PRIMARY KEY, btree (stop_id)`, `TABLE "line_stops" CONSTRAINT`},
		`\d+ od_counts`:          {"departure_time|timestamp without time zone|", "FOREIGN KEY (origin_stop_id) REFERENCES stops(stop_id)"},
		`\d pg_catalog.pg_class`: {"relname|name|"},
		`SELECT sum(trips), 1.5 FROM od_counts \gdesc`:                                                     {"sum|bigint", "?column?|numeric"},
		`\copy (SELECT stop_id, stop_code FROM stops WHERE stop_id > 'E' ORDER BY 1) TO STDOUT csv header`: {"stop_id,stop_code\nF,106\nS,\n"},
		`\copy routes TO STDOUT`:                                                                  {"2\tcity\tT2\tAirport tram\t0\n"},
		"\\set FETCH_COUNT 5\nSELECT * FROM stop_boardings;":                                      {"service_date|route_id|", "(64 rows)"},
		"\\set ON_ERROR_STOP 0\nSELECT stop_nam FROM stops;":                                      {"LINE 1: SELECT stop_nam FROM stops;\n               ^", "HINT:"},
		"\\set ON_ERROR_STOP 0\n\\set ON_ERROR_ROLLBACK on\nBEGIN; DELETE FROM stops; SELECT 42;": {"read-only", "42\n"},
	} {
		t.Run(script, func(t *testing.T) { expectParts(t, psql(t, url, script), parts...) })
	}
}

func TestPostgresFDW(t *testing.T) {
	pg := pgtest.Start(t)
	psql(t, pg.URL, fmt.Sprintf(`
		CREATE EXTENSION postgres_fdw;
		CREATE SERVER ridewire FOREIGN DATA WRAPPER postgres_fdw OPTIONS (
			host '127.0.0.1', port '%d', dbname 'ridewire', fetch_size '7',
			sslcert 'absent.crt', sslrootcert 'absent.crt'); -- or libpq looks in a home that PostgreSQL may not read
		CREATE USER MAPPING FOR CURRENT_USER SERVER ridewire OPTIONS (user '%s', password '%s');
		IMPORT FOREIGN SCHEMA public FROM SERVER ridewire INTO public;
		CREATE TABLE shelters AS SELECT 'A'::text AS stop_id, 12 AS seats;`, serveSmallCity(t), user, password))
	const byStop = "SELECT stop_id, sum(boardings) FROM stop_boardings WHERE stop_id = ANY ('{A,E}') AND service_date >= '2025-03-04' GROUP BY 1 ORDER BY 1;"
	for script, parts := range map[string][]string{
		`\det`:            {"(11 rows)"},
		`\d journey_load`: {"service_date|date|", "load|integer|"},
		byStop:            {"A|3\nE|1\n"},
		"EXPLAIN VERBOSE SELECT stop_id, sum(boardings) FROM stop_boardings WHERE departure_hour > 6 GROUP BY 1;":      {"Remote SQL: SELECT stop_id, sum(boardings) FROM public.stop_boardings"},
		"SELECT seats, sum(boardings) FROM stop_boardings JOIN shelters USING (stop_id) GROUP BY 1;":                   {"12|7"},
		"SELECT count(*) FROM stop_boardings WHERE random() >= 0;":                                                     {"\n64\n"},
		"SELECT (SELECT sum(trips) FROM od_counts WHERE origin_stop_id = s.stop_id) FROM shelters s;":                  {"\n7\n"},
		"BEGIN; SAVEPOINT s; SELECT stop_id FROM stops WHERE stop_name LIKE 'Air%'; ROLLBACK TO s; TABLE routes; END;": {"\nF\n", "Airport tram"},
		"ANALYZE trip_legs; SELECT reltuples FROM pg_class WHERE relname = 'trip_legs';":                               {"\n15\n"},
		"BEGIN; ALTER SERVER ridewire OPTIONS (use_remote_estimate 'true'); " + byStop:                                 {"A|3\nE|1\n"},
	} {
		t.Run(strings.Fields(script)[0], func(t *testing.T) { expectParts(t, psql(t, pg.URL, script), parts...) })
	}
}
