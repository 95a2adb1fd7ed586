package wire_test

import (
	"bytes"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"ridewire/index"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/testing/testserver"
	"ridewire/internal/testing/teststore"
	"ridewire/wire"
)

const (
	selectOne = "SELECT 1 AS n"
	oneRow    = "T(n:23) D(1) C(SELECT 1) Z(I)"
	// The endless queries run in Go and in DuckDB.
	endlessSleep = "SELECT pg_sleep(3600)"
	endlessJoin  = `SELECT count(*) FROM generate_series(1, 100000) a, generate_series(1, 100000) b, generate_series(1, 100000) c
		WHERE a + b <> c`
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("\n got: %s\nwant: %s", got, want)
	}
}

func smallStore(t testing.TB) *index.Store {
	schedule, days := testcity.Small()
	return teststore.Open(t, schedule, days)
}

func start(t testing.TB, options wire.Options) (url string) {
	return testserver.Start(t, smallStore(t), options)
}

// runExtended is one statement's messages in the extended protocol.
func runExtended(sql string) []pgproto3.FrontendMessage {
	return []pgproto3.FrontendMessage{&pgproto3.Parse{Query: sql}, &pgproto3.Bind{}, &pgproto3.Execute{}, &pgproto3.Sync{}}
}

// begin returns once the server is at work on sql: the COMMIT before it draws a warning, which is sent at once.
func begin(peer *testserver.Peer, sql string) {
	peer.Send(&pgproto3.Query{String: "COMMIT; " + sql})
	peer.ReadTo("N")
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// repeatedly calls do until the returned function is called.
func repeatedly(do func()) (stop func()) {
	done := make(chan struct{})
	var group sync.WaitGroup
	group.Go(func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(5 * time.Millisecond):
				do()
			}
		}
	})
	return func() {
		close(done)
		group.Wait()
	}
}

func get(monitor net.Listener, path string) (status int, body string) {
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response := must(client.Get("http://" + monitor.Addr().String() + path))
	text := must(io.ReadAll(response.Body))
	return response.StatusCode, string(must(text, response.Body.Close()))
}

func awaitMetric(t *testing.T, monitor net.Listener, line string) {
	t.Helper()
	eventually(t, line, func() bool {
		_, page := get(monitor, "/metrics")
		return strings.Contains(page, "\nridewire_"+line+"\n")
	})
}

type logBook struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *logBook) logger() *slog.Logger { return slog.New(slog.NewTextHandler(l, nil)) }

func (l *logBook) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *logBook) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}
