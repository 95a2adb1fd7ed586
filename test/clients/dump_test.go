package clients

import (
	"path/filepath"
	"strings"
	"testing"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/internal/testing/pgtest"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/testserver"
	"ridewire/internal/testing/teststore"
	"ridewire/planner"
	"ridewire/wire"
)

func TestPgDumpIsRestoredByPostgreSQL(t *testing.T) {
	schedule, days := testcity.Small()
	dir := filepath.Join(t.TempDir(), "store")
	check(t, teststore.Build(dir, index.Options{}, schedule, days))
	for _, view := range [][2]string{{"z_inner", "SELECT stop_id, stop_lat::numeric(5,2) FROM stops"}, {"a_outer", "TABLE z_inner -- sorts first"}} {
		check(t, catalog.Add(dir, false, func(current *index.Snapshot) (*catalog.Table, error) {
			query, err := planner.Parse(view[1])
			check(t, err)
			return planner.DefineView(view[0], query, planner.NewEnv(current))
		}))
	}
	store, err := index.Open(dir)
	check(t, err)
	t.Cleanup(func() { check(t, store.Close()) })
	url, pg := testserver.Start(t, store, wire.Options{}), pgtest.Start(t)
	psql(t, pg.URL, "CREATE ROLE ridewire;")
	for _, c := range []struct{ options, tables string }{
		{"-t stops", "stops"},
		{"-t od_counts --inserts --no-owner --section=pre-data --section=data", "od_counts"},
		{"", "stops lines line_segments stop_boardings trip_legs a_outer"},
	} {
		psql(t, pg.URL, "DROP SCHEMA public CASCADE; CREATE SCHEMA public;")
		psql(t, pg.URL, run(t, "pg_dump", append(strings.Fields(c.options), url)...))
		for table := range strings.FieldsSeq(c.tables) {
			query := "SELECT t::text FROM " + table + " t ORDER BY 1; SELECT obj_description('" + table + "'::regclass, 'pg_class');"
			if got, want := psql(t, pg.URL, query), psql(t, url, query); got != want {
				t.Errorf("pg_dump %s restored\n%s\nfor\n%s", c.options, got, want)
			}
		}
	}
}
