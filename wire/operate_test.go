package wire_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"ridewire/index"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/testserver"
	"ridewire/internal/testing/teststore"
	"ridewire/wire"
)

// addDay builds one of the small city's days into the store at dir.
func addDay(t *testing.T, dir string, day int) {
	schedule, days := testcity.Small()
	check(t, teststore.Build(dir, index.Options{}, schedule, days[day:day+1]))
}

func serveFirstDay(t *testing.T, options wire.Options) (dir, url string) {
	dir = filepath.Join(t.TempDir(), "city.store")
	addDay(t, dir, 0)
	store := must(index.Open(dir))
	t.Cleanup(func() { check(t, store.Close()) })
	options.RefreshInterval = 10 * time.Millisecond
	return dir, testserver.Start(t, store, options)
}

const countTrips = "SELECT sum(trips) AS n FROM od_counts"

func TestABuildIsPickedUpButNotMidTransaction(t *testing.T) {
	monitor := testserver.Listen(t)
	dir, url := serveFirstDay(t, wire.Options{Monitor: monitor})
	idle, inTransaction, withCursor := testserver.LogIn(t, url), testserver.LogIn(t, url), testserver.LogIn(t, url)
	expect(t, idle.Query("PREPARE q AS "+countTrips+"; EXECUTE q"), "C(PREPARE) T(n:20) D(7) C(SELECT 1) Z(I)")
	inTransaction.Query("BEGIN")
	withCursor.Query("DECLARE c CURSOR WITH HOLD FOR TABLE trip_legs; MOVE 2 c")

	addDay(t, dir, 1)
	awaitMetric(t, monitor, "store_service_dates 2")
	expect(t, idle.Query("EXECUTE q"), "T(n:20) D(10) C(SELECT 1) Z(I)")
	expect(t, inTransaction.Query(countTrips+"; COMMIT; "+countTrips), "T(n:20) D(7) C(SELECT 1) C(COMMIT) T(n:20) D(10) C(SELECT 1) Z(I)")
	expect(t, withCursor.Query("MOVE ALL c"), "C(MOVE 7) Z(I)")
}

func TestAStoreThatVanishesIsStillServed(t *testing.T) {
	var log logBook
	monitor := testserver.Listen(t)
	dir, url := serveFirstDay(t, wire.Options{Monitor: monitor, Logger: log.logger()})
	check(t, os.Rename(dir, dir+".moved"))
	awaitMetric(t, monitor, "store_reload_failing 1")
	expect(t, testserver.LogIn(t, url).Query(countTrips), "T(n:20) D(7) C(SELECT 1) Z(I)")
	check(t, os.Rename(dir+".moved", dir))
	awaitMetric(t, monitor, "store_reload_failing 0")
	if count := strings.Count(log.String(), "cannot reload the store"); count != 1 {
		t.Errorf("the fault was logged %d times", count)
	}
}

func TestMetricsAndSlowQueries(t *testing.T) {
	var log logBook
	monitor := testserver.Listen(t)
	peer := testserver.LogIn(t, start(t, wire.Options{Monitor: monitor, Logger: log.logger(), SlowQuery: time.Second}))
	peer.Query("SET application_name = report")
	peer.Query("SELECT pg_sleep(1)")
	peer.Query("TABLE routes; TABLE nowhere")
	for _, line := range []string{"statement_duration_seconds_count 3", "rows_total 3", `errors_total{sqlstate="42P01"} 1`, "store_service_dates 3"} {
		awaitMetric(t, monitor, line)
	}
	text := log.String()
	for _, part := range []string{`msg="slow query"`, "user=ridewire", "application=report", `rows=1 sql="SELECT pg_sleep(1)"`} {
		if !strings.Contains(text, part) || strings.Contains(text, "SET") {
			t.Errorf("want only the slow query, with %s, in:\n%s", part, text)
		}
	}
}

func TestTheHealthCheckFailsWhileStopping(t *testing.T) {
	listener, monitor := testserver.Listen(t), testserver.Listen(t)
	stop := testserver.Serve(t, listener, smallStore(t), wire.Options{Monitor: monitor, ShutdownGrace: time.Hour})
	if status, body := get(monitor, "/healthz"); status != http.StatusOK || body != "ok\n" {
		t.Errorf("got %d %q", status, body)
	}
	peer := testserver.LogIn(t, testserver.URL(listener))
	begin(peer, endlessSleep)
	go stop()
	eventually(t, "the health check to fail", func() bool {
		status, _ := get(monitor, "/healthz")
		return status == http.StatusServiceUnavailable
	})
}
