package planner

import (
	"context"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/teststore"
)

func openSmall(t *testing.T, options Options) session {
	schedule, days := testcity.Small()
	return openStore(t, teststore.Open(t, schedule, days), options)
}

// These have far too many rows to finish, so they end only if they stream and can be stopped.
var endless = map[string]string{
	"in Go":     `SELECT * FROM generate_series(1, 1000000000000)`,
	"in DuckDB": `SELECT x FROM generate_series(1, 1000000000000) x JOIN routes ON x % 2 = route_id::integer % 2`,
}

func TestResultsStreamAndLeaveNothingRunning(t *testing.T) {
	s := openSmall(t, Options{})
	for name, sql := range endless {
		query, err := s.prepare(sql)
		if err != nil {
			t.Fatal(err)
		}
		rows := 0
		for _, err := range s.engine.Run(t.Context(), query, s.snapshot, &s.env, nil) {
			if rows++; err != nil {
				t.Fatalf("%s: %v", name, err)
			} else if rows == 10_000 {
				break
			}
		}
	}
	stacks := make([]byte, 1<<20)
	if running := string(stacks[:runtime.Stack(stacks, true)]); strings.Contains(running, "direct.Executor") {
		t.Errorf("still running:\n%s", running)
	}
}

func TestCancellingStopsAQuery(t *testing.T) {
	s := openSmall(t, Options{})
	for _, sql := range []string{
		endless["in Go"] + " x WHERE x < 0",
		"SELECT count(*) FROM (" + endless["in DuckDB"] + ") t",
		"SELECT 1 WHERE EXISTS (" + endless["in Go"] + " x WHERE x < 0)",
		"WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		if _, err := s.query(ctx, sql); err == nil || sqlerr.From(err).Code != sqlerr.QueryCanceled {
			t.Errorf("%s: got %v", sql, err)
		}
		cancel()
	}
}

func TestLargeSortsMoveToDuckDB(t *testing.T) {
	s := openSmall(t, Options{})
	const sql = "SELECT x FROM generate_series(1, 120000) x ORDER BY -x"
	if rows := s.must(t, sql); len(rows) != 120000 || rows[0] != "120000" || rows[119999] != "1" {
		t.Errorf("got %d rows, from %s", len(rows), rows[0])
	}
	if plan := s.must(t, "EXPLAIN ANALYZE "+sql); !strings.Contains(plan[0], "in DuckDB") {
		t.Errorf("ran as %q", plan)
	}
}

func TestRunningOutOfMemoryFailsOnlyThatQuery(t *testing.T) {
	s := openSmall(t, Options{MemoryLimit: 32 << 20})
	for _, sql := range []string{
		"SELECT length(string_agg(repeat('x', 1000), '')) FROM generate_series(1, 200000)",
		"SELECT x || repeat('x', 1000000) FROM generate_series(1, 40000) x ORDER BY x",
		"SELECT count(DISTINCT repeat(stop_name, 1000000) || x) FROM generate_series(1, 4000) x, stops",
		"SELECT count(DISTINCT big) FROM (SELECT repeat('x', 1000000) AS big FROM generate_series(1, 40000) LIMIT 40000) t",
	} {
		if _, err := s.query(t.Context(), sql); err == nil || sqlerr.From(err).Code != sqlerr.OutOfMemory {
			t.Errorf("%s: got %v", sql, err)
		}
	}
	if rows := s.must(t, "SELECT count(*) FROM stops, routes"); len(rows) != 1 {
		t.Errorf("got %q afterwards", rows)
	}
}

func TestOneQueryRunsOnManyGoroutines(t *testing.T) {
	s := openSmall(t, Options{})
	query, err := s.prepare("SELECT sum(boardings) * $1 FROM stop_boardings JOIN stops USING (stop_id) WHERE stop_name <> ''")
	if err != nil {
		t.Fatal(err)
	}
	const legs = 15
	var running sync.WaitGroup
	for factor := range int64(16) {
		running.Go(func() {
			for row, err := range s.engine.Run(t.Context(), query, s.snapshot, &s.env, []any{factor}) {
				if err != nil || !slices.Equal(row, []any{legs * factor}) {
					t.Errorf("times %d: got %v, %v", factor, row, err)
				}
			}
		})
	}
	running.Wait()
}

func TestExplainRefusesWhatItCannotDo(t *testing.T) {
	s := openSmall(t, Options{})
	for sql, want := range map[string]sqlerr.Code{
		"EXPLAIN (FORMAT xml) SELECT 1":     sqlerr.FeatureNotSupported,
		"EXPLAIN (QUICKLY) SELECT 1":        sqlerr.SyntaxError,
		"EXPLAIN (COSTS maybe) SELECT 1":    sqlerr.SyntaxError,
		"EXPLAIN ANALYZE DELETE FROM stops": sqlerr.ReadOnlyTransaction,
	} {
		if _, err := s.prepare(sql); err == nil || sqlerr.From(err).Code != want {
			t.Errorf("%s: got %v, want %s", sql, err, want)
		}
	}
}
