package wire_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/testserver"
	"ridewire/internal/testing/teststore"
	"ridewire/internal/transit"
	"ridewire/internal/users"
	"ridewire/planner"
	"ridewire/wire"
)

// agency is a served store whose tables, views and users change.
type agency struct {
	*testing.T
	dir, usersFile, url string
	store               *index.Store
}

func newAgency(t *testing.T) *agency {
	a := &agency{T: t, dir: filepath.Join(t.TempDir(), "store"), usersFile: filepath.Join(t.TempDir(), "users")}
	schedule, days := testcity.Small()
	check(t, teststore.Build(a.dir, index.Options{}, schedule, days[:2]))
	a.store = must(index.Open(a.dir))
	t.Cleanup(func() { check(t, a.store.Close()) })
	must(users.Add(a.usersFile, "planner", "secret"))
	a.url = testserver.Start(t, a.store, wire.Options{UsersFile: a.usersFile, RefreshInterval: time.Hour})
	return a
}

func (a *agency) addView(name, sql string) {
	a.Helper()
	check(a, catalog.Add(a.dir, true, func(current *index.Snapshot) (*catalog.Table, error) {
		return planner.DefineView(name, must(planner.Parse(sql)), planner.NewEnv(current))
	}))
	must(a.store.Refresh())
}

func (a *agency) keepGuestTo(only ...string) {
	must(users.Set(a.usersFile, "guest", users.Change{Password: "secret", NewRights: true, Only: only}))
}

type reader struct {
	*testing.T
	*pgconn.PgConn
}

func (a *agency) logIn(user string) reader {
	conn := must(pgconn.Connect(a.Context(), strings.Replace(a.url, "ridewire@", user+":secret@", 1)))
	a.Cleanup(func() { _ = conn.Conn().Close() })
	return reader{a.T, conn}
}

// outcome is the rows of the last result, or a SQLSTATE.
func outcome(results []*pgconn.Result, err error) string {
	if failure, ok := err.(*pgconn.PgError); ok { //nolint:errorlint // pgconn does not wrap it
		return failure.Code
	} else if err != nil {
		return err.Error()
	}
	return strings.Trim(strings.ReplaceAll(fmt.Sprintf("%s", results[len(results)-1].Rows), "] [", "; "), "[]")
}

func (v reader) ask(sql string) string { return outcome(v.Exec(v.Context(), sql).ReadAll()) }

func (v reader) expect(want string, statements ...string) {
	v.Helper()
	for _, sql := range statements {
		if got := v.ask(sql); got != want {
			v.Errorf("%s\n got: %s\nwant: %s", sql, got, want)
		}
		if v.TxStatus() == 'E' {
			v.ask("ROLLBACK")
		}
	}
}

const (
	denied = string(sqlerr.InsufficientPrivilege)
	// Of the origins only A has so many trips, and B is among those hidden.
	busyOrigins = "SELECT origin_stop_id AS stop_id, sum(trips) AS trips FROM od_counts GROUP BY 1 HAVING sum(trips) >= 5"
)

func TestHiddenTablesAreRefusedByEveryRoute(t *testing.T) {
	a := newAgency(t)
	a.addView("busy", busyOrigins)
	a.addView("legs", "TABLE trip_legs")
	a.keepGuestTo("busy", "stops")
	guest := a.logIn("guest")
	guest.expect("Harbour", "SELECT stop_name FROM busy JOIN stops USING (stop_id)",
		"CREATE TEMP VIEW mine AS TABLE busy; CREATE TEMP TABLE t AS TABLE mine; SELECT stop_name FROM t NATURAL JOIN stops")
	guest.expect(denied, "TABLE trip_legs", "TABLE legs", "SELECT FROM public.od_counts WHERE false", "SELECT (SELECT count(*) FROM routes)",
		"WITH w AS (TABLE trip_legs) TABLE w", "SELECT FROM stops, LATERAL (TABLE od_counts) o", "COPY trip_legs TO STDOUT",
		"COPY (TABLE legs) TO STDOUT", "DECLARE c CURSOR WITH HOLD FOR TABLE trip_legs", "PREPARE p AS TABLE trip_legs",
		"PREPARE q AS SELECT $1::bigint; EXECUTE q ((SELECT count(*) FROM trip_legs))", "CREATE TEMP VIEW v AS TABLE trip_legs",
		"CREATE TEMP TABLE u AS TABLE trip_legs", "CREATE TEMP TABLE u (LIKE trip_legs)", "INSERT INTO t SELECT line_id FROM trip_legs",
		"CREATE TEMP TABLE u (n int DEFAULT (SELECT count(*) FROM trip_legs))", "BEGIN; LOCK trip_legs IN ACCESS SHARE MODE",
		"EXPLAIN TABLE trip_legs", "EXPLAIN ANALYZE TABLE busy", "PREPARE r AS TABLE busy; EXPLAIN (ANALYZE) EXECUTE r")
	// A temporary table cannot take the place of one that a stored view reads.
	guest.expect("A", "CREATE TEMP TABLE od_counts AS SELECT 'B' AS origin_stop_id, 9 AS trips; SELECT stop_id FROM busy")
	for _, sql := range []string{"EXPLAIN TABLE busy", "EXPLAIN TABLE mine", "EXPLAIN SELECT FROM stops WHERE stop_id IN (SELECT stop_id FROM busy)"} {
		if plan := guest.ask(sql); !strings.Contains(plan, "Query") || strings.Contains(plan, "od_counts") {
			t.Errorf("%s shows %s", sql, plan)
		}
	}
	if plan := a.logIn("planner").ask("EXPLAIN SELECT * FROM busy WHERE stop_id = 'A'"); !strings.Contains(plan, "Pushed filter: origin_stop_id") {
		t.Errorf("for a user with all rights, the filter is not pushed through the view: %s", plan)
	}
}

func TestTheCatalogTellsWhatAUserMayRead(t *testing.T) {
	a := newAgency(t)
	a.addView("busy", busyOrigins)
	a.addView("legs", "TABLE trip_legs")
	a.keepGuestTo("busy", "stops")
	guest, owner := a.logIn("guest"), a.logIn("planner")
	for _, from := range []string{"tables", "columns", "table_privileges", "column_privileges"} {
		guest.expect("busy; stops", "SELECT DISTINCT table_name FROM information_schema."+from+" WHERE table_schema = 'public' ORDER BY 1")
	}
	const inPublic = " FROM pg_class WHERE relnamespace = 'public'::regnamespace AND "
	guest.expect("busy; stops", "SELECT relname"+inPublic+"relkind <> 'i' AND has_table_privilege(oid, 'select') ORDER BY 1")
	owner.expect("busy; stops", "SELECT relname"+inPublic+"relkind <> 'i' AND has_table_privilege('guest', oid, 'select') ORDER BY 1")
	guest.expect("stops", "SELECT relname FROM pg_stat_all_tables WHERE n_live_tup IS NOT NULL",
		"SELECT relname"+inPublic+"relkind = 'r' AND (reltuples >= 0 OR relpages > 0 OR pg_total_relation_size(oid) IS NOT NULL)")
	guest.expect("busy", "SELECT viewname FROM pg_views WHERE definition IS NOT NULL")
	guest.expect("f", "SELECT has_column_privilege('trip_legs', 'leg_no', 'select')", "SELECT pg_database_size('ridewire') IS NOT NULL")
	owner.expect("t f", "SELECT has_table_privilege('legs', 'select'), has_table_privilege('public', 'legs', 'select')")
	owner.expect("42704", "SELECT has_table_privilege('nobody', 'stops', 'select')")
}

func TestAViewIsABarrier(t *testing.T) {
	a := newAgency(t)
	a.addView("busy", busyOrigins)
	a.addView("shown", "SELECT s.stop_id FROM stops s JOIN line_stops USING (stop_id) WHERE md5(s.stop_id || line_id) > '' AND ascii(s.stop_id) = 65")
	a.addView("calls", "SELECT stop_id FROM stop_boardings WHERE boardings + ascii(stop_id) - boardings = 65")
	a.addView("ranked", "SELECT stop_id FROM (SELECT stop_id, rank() OVER (PARTITION BY stop_id ORDER BY 1) * ascii(stop_id) AS r FROM stops) s WHERE r = 65")
	a.addView("sorted", "SELECT DISTINCT stop_id FROM stops JOIN line_stops USING (stop_id) WHERE stop_id < 'D' ORDER BY 1 DESC")
	a.keepGuestTo("busy", "shown", "calls", "ranked", "sorted")
	guest := a.logIn("guest")
	guest.expect("C; B; A", "TABLE sorted")
	const failsUnlessA = "1 / (stop_id = 'A')::int = 1"
	for _, mode := range []string{"on", "eager", "off"} {
		guest.ask("SET ridewire.pushdown = " + mode)
		for _, view := range []string{"busy", "shown", "calls", "ranked"} {
			guest.expect("A",
				"SELECT DISTINCT stop_id FROM "+view+" WHERE "+failsUnlessA,
				"SELECT max(stop_id) FROM "+view+" GROUP BY stop_id HAVING "+failsUnlessA,
				"SELECT max(stop_id) FROM "+view+" GROUP BY "+failsUnlessA,
				"SELECT max(stop_id) FROM "+view+" JOIN generate_series(1, 2) n ON n / (stop_id = 'A')::int = 1",
				"SELECT max(stop_id) FROM (SELECT stop_id, rank() OVER (PARTITION BY stop_id) FROM "+view+") v WHERE "+failsUnlessA,
				"SELECT 'A' FROM generate_series(1, 1) n WHERE EXISTS (SELECT FROM "+view+" WHERE n / (stop_id = 'A')::int = 1)",
				"SELECT max(stop_id) FROM generate_series(1, 2) n, LATERAL (SELECT * FROM "+view+" WHERE n / (stop_id = 'A')::int = 1) v",
				"SELECT max(stop_id) FROM (SELECT stop_id FROM "+view+" UNION SELECT 'A') v WHERE "+failsUnlessA,
				"CREATE OR REPLACE TEMP VIEW v AS SELECT stop_id FROM "+view+" WHERE "+failsUnlessA+"; SELECT max(stop_id) FROM v",
				"SET my.seen = ''; SELECT FROM "+view+" WHERE set_config('my.seen', greatest(stop_id, current_setting('my.seen')), false) = ''; SHOW my.seen")
		}
	}
}

func TestAChangedListAppliesFromTheNextStatement(t *testing.T) {
	a := newAgency(t)
	must(users.Add(a.usersFile, "guest", "secret"))
	guest := a.logIn("guest")
	guest.expect("", `PREPARE p AS SELECT count(*) FROM routes; CREATE TEMP VIEW v AS TABLE routes;
		DECLARE c CURSOR WITH HOLD FOR TABLE routes; MOVE c`)
	must(guest.Prepare(t.Context(), "wire", "TABLE routes", nil))
	guest.ask("BEGIN")
	a.keepGuestTo("stops")
	guest.expect(denied, "TABLE routes", "EXECUTE p", "TABLE v", "FETCH c")
	expect(t, outcome(nil, guest.ExecPrepared(t.Context(), "wire", nil, nil, nil).Read().Err), denied)
	must(users.Add(a.usersFile, "guest", "another"))
	guest.expect(denied, "EXECUTE p")
	a.keepGuestTo("routes")
	guest.expect("2", "EXECUTE p")
	check(t, users.Remove(a.usersFile, "guest"))
	guest.expect(denied, "TABLE stops")
}

func TestABuildThatAddsAnAttribute(t *testing.T) {
	a := newAgency(t)
	a.addView("everything", "SELECT * FROM trip_legs")
	a.addView("fares", "SELECT 'full' AS fare")
	a.addView("joined", "SELECT max(fare), count(*) FROM trip_legs NATURAL JOIN fares")
	analyst := a.logIn("planner")
	analyst.expect("", "PREPARE wide AS TABLE od_counts; PREPARE narrow AS SELECT sum(trips) FROM od_counts")
	const width = "SELECT count(*) FROM json_object_keys((SELECT to_json(e) FROM everything e LIMIT 1))"
	columns := analyst.ask(width)

	schedule, days := testcity.Small()
	days[2].Attributes = []transit.Attribute{{Name: "fare", Values: []string{"student"}, Codes: slices.Repeat([]uint16{1}, len(days[2].Legs))}}
	check(t, teststore.Build(a.dir, index.Options{}, schedule, days[2:]))
	must(a.store.Refresh())
	analyst.expect("od_counts text; transfer_counts text; trip_legs text",
		"SELECT table_name, data_type FROM information_schema.columns WHERE column_name = 'fare' AND table_name <> 'fares' ORDER BY 1")
	analyst.expect("12", "EXECUTE narrow")
	analyst.expect("0A000", "EXECUTE wide")
	analyst.expect(columns, width)
	analyst.expect("full 15", "TABLE joined")
}
