package wire_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"ridewire/internal/sql/sqltext"
	"ridewire/internal/testing/testserver"
	"ridewire/wire"
)

// A statement is logged once its query has let go of everything, and before its error is sent.
func TestAStalledClientsQueryEnds(t *testing.T) {
	const join = "SELECT repeat('x', 1000 + a % 2) FROM generate_series(1, 100000) a JOIN generate_series(1, 100000) b ON a % 100 = b % 100"
	for name, sql := range map[string]string{
		"timeout": "SET statement_timeout = 700; " + join,
		"cancel":  join,
		"cursor":  "SET statement_timeout = 700; BEGIN; DECLARE c CURSOR FOR " + join + "; FETCH ALL c",
	} {
		t.Run(name, func(t *testing.T) {
			var log logBook
			options := wire.Options{Logger: log.logger(), SlowQuery: 500 * time.Millisecond}
			options.Certificate, _, _ = testserver.Certificate(t)
			url := strings.Replace(start(t, options), "disable", "require", 1)
			stalled := must(pgconn.Connect(t.Context(), url))
			defer func() { check(t, stalled.Close(t.Context())) }()
			answer := stalled.Exec(t.Context(), sql)
			if name == "cancel" {
				time.Sleep(700 * time.Millisecond) // for the socket to fill
				defer repeatedly(func() { _ = stalled.CancelRequest(t.Context()) })()
			}
			eventually(t, "the statement to end", func() bool { return strings.Contains(log.String(), "slow query") })
			expect(t, outcome(answer.ReadAll()), "57014")
		})
	}
}

func TestTheSpillFolder(t *testing.T) {
	store, temporary := smallStore(t), t.TempDir()
	t.Setenv("TMPDIR", temporary)
	folders := func() []string { return must(filepath.Glob(filepath.Join(temporary, "ridewire-spill-*"))) }
	leftOver := filepath.Join(temporary, "ridewire-spill-123")
	check(t, os.MkdirAll(filepath.Join(leftOver, "rows"), 0o700))
	peer := testserver.LogIn(t, testserver.Start(t, store, wire.Options{QueryMemory: 64 << 20}))
	if len(folders()) > 0 {
		t.Error("a killed server's folder is still there")
	}
	const (
		spills = "SELECT count(s) AS n FROM (SELECT repeat('x', 400) || n AS s FROM generate_series(0, 300000) n ORDER BY -n OFFSET 1) t"
		answer = "T(n:20) D(300000) C(SELECT 1) Z(I)"
	)
	expect(t, peer.Query(spills), answer)
	testserver.LogIn(t, testserver.Start(t, store, wire.Options{}))
	if len(folders()) != 1 {
		t.Fatalf("after another server has started, the folders are %q", folders())
	}

	check(t, os.RemoveAll(temporary))
	check(t, os.WriteFile(temporary, nil, 0o600)) // so that it cannot be made again
	expect(t, peer.Query(spills), "T(n:20) E(58030) Z(I)")
	check(t, os.Remove(temporary))
	expect(t, peer.Query(spills), answer)
}

func TestExpressionsNestAsDeeplyAsPromised(t *testing.T) {
	peer := testserver.LogIn(t, start(t, wire.Options{}))
	const terms = sqltext.MaxNesting/2 - 10
	sum := strings.Repeat(" + 1", terms)
	expect(t, peer.Query("SELECT 10"+sum+" AS n"), "T(n:23) D(1500) C(SELECT 1) Z(I)")
	expect(t, peer.Query("SELECT max(a.route_type + b.route_type"+sum+") AS n FROM routes a, routes b"), "T(n:23) D(1496) C(SELECT 1) Z(I)")
	expect(t, peer.Query("SELECT 10"+sum+strings.Repeat(" + 1", 20)), "E(54001) Z(I)")
}
