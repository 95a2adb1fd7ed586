package wire_test

import (
	"context"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"ridewire/internal/testing/testserver"
	"ridewire/internal/users"
	"ridewire/wire"
)

func usersFile(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "users")
	must(users.Add(path, "planner", "correct horse"))
	return path
}

// tryLogin returns "ok", or the server's SQLSTATE and message.
func tryLogin(t *testing.T, url, user, password, sslOptions string) string {
	t.Helper()
	config := must(pgconn.ParseConfig(strings.Replace(url, "sslmode=disable", sslOptions, 1)))
	config.User, config.Password = user, password
	conn, err := pgconn.ConnectConfig(t.Context(), config)
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return refusal.Code + " " + refusal.Message
	}
	check(t, err)
	check(t, conn.Close(t.Context()))
	return "ok"
}

func TestPasswords(t *testing.T) {
	var log logBook
	file := usersFile(t)
	url := start(t, wire.Options{UsersFile: file, Logger: log.logger()})
	try := func(user, password string) string { return tryLogin(t, url, user, password, "sslmode=prefer") }
	expect(t, try("planner", "correct horse"), "ok")
	expect(t, try("planner", "wrong horse"), `28P01 password authentication failed for user "planner"`)
	expect(t, try("analyst", "correct horse"), `28P01 password authentication failed for user "analyst"`)

	must(users.Add(file, "analyst", "contraseña"))
	check(t, users.Remove(file, "planner"))
	expect(t, try("analyst", "contraseña"), "ok")
	expect(t, try("planner", "correct horse"), `28P01 password authentication failed for user "planner"`)

	check(t, os.Remove(file))
	expect(t, try("analyst", "contraseña"), "28000 the server cannot read its list of users")
	if text := log.String(); strings.Count(text, "login refused") != 4 || strings.Contains(text, "horse") {
		t.Errorf("the log must have each refusal and no password:\n%s", text)
	}
}

func TestNothingRunsBeforeLogin(t *testing.T) {
	url := start(t, wire.Options{UsersFile: usersFile(t)})
	expect(t, testserver.Dial(t, url).Ask(testserver.Startup("user", "planner"), &pgproto3.Query{String: selectOne}), "R E(FATAL 08P01) closed")
	expect(t, testserver.Dial(t, url).Ask(testserver.Startup("database", "ridewire")), "E(FATAL 28000) closed")
}

func TestRequiredTLS(t *testing.T) {
	certificate, certFile, _ := testserver.Certificate(t)
	url := start(t, wire.Options{UsersFile: usersFile(t), Certificate: certificate, RequireTLS: true})
	try := func(sslOptions string) string { return tryLogin(t, url, "planner", "correct horse", sslOptions) }
	expect(t, try("sslmode=disable"), "28000 this server requires TLS")
	expect(t, try("sslmode=require&channel_binding=disable"), "ok")
	expect(t, try("sslmode=verify-full&channel_binding=require&sslrootcert="+certFile), "ok")
}

// TestCancelNeedsNoTLS matters because libpq sends its cancel requests in the clear.
func TestCancelNeedsNoTLS(t *testing.T) {
	certificate, _, _ := testserver.Certificate(t)
	url := start(t, wire.Options{Certificate: certificate, RequireTLS: true})
	conn := must(pgconn.Connect(t.Context(), strings.Replace(url, "disable", "require", 1)))
	defer repeatedly(func() {
		testserver.Dial(t, url).Ask(&pgproto3.CancelRequest{ProcessID: conn.PID(), SecretKey: conn.SecretKey()})
	})()
	if _, err := conn.Exec(t.Context(), endlessSleep).ReadAll(); err == nil || !strings.Contains(err.Error(), "57014") {
		t.Errorf("got %v", err)
	}
}

// outwardListener claims an address that other machines could reach, while it listens on loopback.
type outwardListener struct{ net.Listener }

func (outwardListener) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4zero, Port: 5433} }

func TestUnsafeOptionsAreRefused(t *testing.T) {
	store := smallStore(t)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	serve := func(options wire.Options) error {
		return wire.Serve(ended, outwardListener{testserver.Listen(t)}, store, options)
	}
	if err := serve(wire.Options{}); !errors.Is(err, wire.ErrOpenToNetwork) {
		t.Errorf("no users: %v", err)
	}
	if err := serve(wire.Options{UsersFile: filepath.Join(t.TempDir(), "absent")}); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("no users file: %v", err)
	}
	if serve(wire.Options{UsersFile: usersFile(t), RequireTLS: true}) == nil {
		t.Error("required TLS without a certificate")
	}
	check(t, serve(wire.Options{UsersFile: usersFile(t)}))
}

func TestConnectionLimit(t *testing.T) {
	url := start(t, wire.Options{MaxConnections: 2})
	first := testserver.LogIn(t, url)
	testserver.LogIn(t, url)
	expect(t, tryLogin(t, url, "third", "", "sslmode=disable"), "53300 sorry, too many clients already")
	expect(t, first.Ask(&pgproto3.Terminate{}), "closed")
	expect(t, tryLogin(t, url, "third", "", "sslmode=disable"), "ok")
}

func TestLoginTimeout(t *testing.T) {
	const timeout = time.Second
	url := start(t, wire.Options{UsersFile: usersFile(t), LoginTimeout: timeout})
	member := must(pgconn.Connect(t.Context(), strings.Replace(url, "ridewire@", "planner:correct%20horse@", 1)))
	silent, stalled := testserver.Dial(t, url), testserver.Dial(t, url)
	expect(t, stalled.Ask(testserver.Startup("user", "planner")), "R E(FATAL 57014) closed")
	expect(t, silent.ReadTo(testserver.Closed), "closed")
	check(t, member.Ping(t.Context()))
}

func TestSilentSocketsCannotLockUsersOut(t *testing.T) {
	url := start(t, wire.Options{LoginTimeout: time.Hour})
	oldest := testserver.Dial(t, url)
	for range 999 {
		testserver.Dial(t, url)
	}
	expect(t, testserver.LogIn(t, url).Query(selectOne), oneRow)
	expect(t, oldest.ReadTo(testserver.Closed), "closed")
}

func TestStartupNegotiation(t *testing.T) {
	url := start(t, wire.Options{})
	newer := testserver.Startup("user", "planner", "TimeZone", "Europe/Oslo")
	newer.ProtocolVersion = pgproto3.ProtocolVersion32
	if got := testserver.Dial(t, url).Ask(newer); !strings.HasPrefix(got, "v R K") || !strings.HasSuffix(got, "S(TimeZone=Europe/Oslo) Z(I)") {
		t.Error(got)
	}
	expect(t, testserver.Dial(t, url).Ask(testserver.Startup("user", "planner", "DateStyle", "German")), "R E(FATAL 0A000) closed")
}
