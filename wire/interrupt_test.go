package wire_test

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"ridewire/internal/testing/testserver"
	"ridewire/wire"
)

func expectEnd(t *testing.T, peer *testserver.Peer, got, suffix, message string) {
	t.Helper()
	if !strings.HasSuffix(got, suffix) || !strings.Contains(peer.LastError.Message, message) {
		t.Errorf("got %s with %q, want %s with %q", got, peer.LastError.Message, suffix, message)
	}
}

func TestCancel(t *testing.T) {
	url := start(t, wire.Options{})
	peer := testserver.LogIn(t, url)
	for _, sql := range []string{endlessSleep, endlessJoin, "DECLARE c CURSOR FOR " + endlessJoin + "; FETCH c", "COPY (" + endlessJoin + ") TO STDOUT"} {
		stop := repeatedly(func() {
			// As lib/pq and others do, it asks for TLS first.
			canceller := testserver.Dial(t, url)
			canceller.Send(&pgproto3.SSLRequest{})
			must(io.ReadFull(canceller, make([]byte, 1)))
			canceller.Ask(&peer.Key)
		})
		got := peer.Query(sql)
		stop()
		expectEnd(t, peer, got, "E(57014) Z(I)", "user request")
		expect(t, peer.Query(selectOne), oneRow)
	}
}

func TestCancelWithTheWrongKeyOrAtRestDoesNothing(t *testing.T) {
	url := start(t, wire.Options{})
	peer := testserver.LogIn(t, url)
	peer.Query("DECLARE c CURSOR WITH HOLD FOR VALUES (1), (2); MOVE c")
	expect(t, testserver.Dial(t, url).Ask(&peer.Key), "closed")
	wrong := pgproto3.CancelRequest{ProcessID: peer.Key.ProcessID, SecretKey: append([]byte{^peer.Key.SecretKey[0]}, peer.Key.SecretKey[1:]...)}
	defer repeatedly(func() { testserver.Dial(t, url).Ask(&wrong) })()
	expect(t, peer.Query("SELECT pg_sleep(0.1); FETCH c"), "T(pg_sleep:2278) D() C(SELECT 1) T(column1:23) D(2) C(FETCH 1) Z(I)")
}

func TestStatementTimeout(t *testing.T) {
	peer := testserver.LogIn(t, start(t, wire.Options{StatementTimeout: 50 * time.Millisecond}))
	expectEnd(t, peer, peer.Query(endlessSleep), "E(57014) Z(I)", "statement timeout")
	expectEnd(t, peer, peer.Ask(runExtended(endlessJoin)...), "E(57014) Z(I)", "statement timeout")
	expect(t, peer.Query("SET statement_timeout = 0; SELECT pg_sleep(0.1)"), "C(SET) T(pg_sleep:2278) D() C(SELECT 1) Z(I)")
}

func TestATimeoutSparesOtherCursors(t *testing.T) {
	peer := testserver.LogIn(t, start(t, wire.Options{}))
	peer.Query("BEGIN; DECLARE c CURSOR FOR SELECT n FROM generate_series(1, 100000) n; MOVE c; SAVEPOINT s; SET statement_timeout = 20")
	expect(t, peer.Query(endlessSleep), "T(pg_sleep:2278) E(57014) Z(E)")
	expect(t, peer.Query("ROLLBACK TO s; FETCH ABSOLUTE 100000 c"), "C(ROLLBACK) T(n:23) D(100000) C(FETCH 1) Z(T)")
}

func TestIdleTimeouts(t *testing.T) {
	url := start(t, wire.Options{})
	peer := testserver.LogIn(t, url)
	peer.Query("SET idle_in_transaction_session_timeout = 20; SELECT pg_sleep(0.05)")
	peer.Query("BEGIN")
	expect(t, peer.ReadTo(testserver.Closed), "E(FATAL 25P03) closed")
	peer = testserver.LogIn(t, url)
	peer.Query("SET idle_session_timeout = 20")
	expect(t, peer.ReadTo(testserver.Closed), "E(FATAL 57P05) closed")
}

func TestWorkStopsForAClientThatHasGone(t *testing.T) {
	monitor := testserver.Listen(t)
	url := start(t, wire.Options{Monitor: monitor})
	for _, sql := range []string{endlessSleep, endlessJoin, "SELECT * FROM generate_series(1, 1000000000000)"} {
		peer := testserver.LogIn(t, url)
		begin(peer, sql)
		awaitMetric(t, monitor, "sessions 1")
		peer.Send(&pgproto3.Terminate{})
		check(t, peer.Close())
		awaitMetric(t, monitor, "sessions 0")
	}
}

func TestQueryMemoryLimit(t *testing.T) {
	peer := testserver.LogIn(t, start(t, wire.Options{QueryMemory: 32 << 20}))
	const hungry = "SELECT length(string_agg(repeat('x', 1000) || a, '')) FROM generate_series(1, 1000) a, generate_series(1, 100000) b"
	if got := peer.Query(hungry); !strings.HasSuffix(got, "E(53200) Z(I)") {
		t.Errorf("got %s: %s", got, peer.LastError.Message)
	}
	expect(t, peer.Query(selectOne), oneRow)
}
