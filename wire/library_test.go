package wire_test

import (
	"log/slog"
	"math/rand/v2"
	"net"
	"runtime"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"ridewire/internal/testing/testserver"
	"ridewire/wire"
)

// Each test in this file pins down something that psql-wire gets wrong when left to itself.

func TestAPanicCostsOnlyItsStatement(t *testing.T) {
	var log logBook
	panicking := slog.NewTextHandler(&log, &slog.HandlerOptions{ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == "sql" && strings.Contains(a.Value.String(), "boom") {
			panic("boom")
		}
		return a
	}})
	peer := testserver.LogIn(t, start(t, wire.Options{Logger: slog.New(panicking), SlowQuery: time.Nanosecond}))
	expect(t, peer.Query("SELECT 1 AS boom"), "T(boom:23) D(1) E(XX000) Z(I)")
	expect(t, peer.Ask(runExtended("SELECT 1 AS boom")...), "1 2 D(1) E(XX000) Z(I)")
	expect(t, peer.Query(selectOne), oneRow)
	if !strings.Contains(log.String(), "msg=panic") {
		t.Errorf("the log has no panic:\n%s", &log)
	}
}

func TestMessagesThatWouldEndTheProcess(t *testing.T) {
	peer := testserver.LogIn(t, start(t, wire.Options{}))
	expect(t, peer.Ask(runExtended("SELECT $5")...), "E(42P18) Z(I)")
	lengthMinusTwo := testserver.Raw{Type: 'B', Body: "\x00\x00\x00\x00\x00\x01\xff\xff\xff\xfe\x00\x00"}
	expect(t, peer.Ask(&pgproto3.Parse{Query: "SELECT $1::int"}, lengthMinusTwo, &pgproto3.Execute{}, &pgproto3.Sync{}), "1 E(08P01) Z(I)")
	expect(t, peer.Query("SELECT 1"+strings.Repeat("+1", 100_000)), "E(54001) Z(I)")
	expect(t, peer.Ask(&pgproto3.FunctionCall{}), "E(0A000) Z(I)")
	expect(t, peer.Ask(testserver.Raw{Type: '?'}), "E(FATAL 08P01) closed")
}

func TestPortalsSurviveTheirStatement(t *testing.T) {
	peer := testserver.LogIn(t, start(t, wire.Options{}))
	expect(t, peer.Ask(
		&pgproto3.Parse{Name: "q", Query: "VALUES (1), (2), (3)"}, &pgproto3.Bind{DestinationPortal: "p", PreparedStatement: "q"},
		&pgproto3.Execute{Portal: "p", MaxRows: 1}, &pgproto3.Close{ObjectType: 'S', Name: "q"},
		&pgproto3.Execute{Portal: "p", MaxRows: 1}, &pgproto3.Parse{Name: "q", Query: selectOne},
		&pgproto3.Execute{Portal: "p"}, &pgproto3.Sync{},
	), "1 2 D(1) s 3 D(2) s 1 D(3) C(SELECT 1) Z(I)")
}

func TestPingsSucceed(t *testing.T) {
	peer := testserver.LogIn(t, start(t, wire.Options{}))
	expect(t, peer.Query(";"), "I Z(I)")
	expect(t, peer.Query("-- ping"), "I Z(I)")
	expect(t, peer.Ask(runExtended("")...), "1 2 I Z(I)")
}

func TestTheVersionIsReportedOnceAndDotted(t *testing.T) {
	greeting := testserver.Dial(t, start(t, wire.Options{})).Ask(testserver.Startup("user", "planner"))
	if strings.Count(greeting, "S(server_version=") != 1 || !strings.Contains(greeting, "S(server_version=15.0)") {
		t.Error(greeting)
	}
}

func TestValuesHavePostgreSQLsForms(t *testing.T) {
	peer := testserver.LogIn(t, start(t, wire.Options{}))
	expect(t, peer.Ask(runExtended("SELECT NULL::text, '', timestamptz '2025-03-03 07:00:05Z', 'inf'::float8")...),
		"1 2 D(NULL,,2025-03-03 07:00:05+00,Infinity) C(SELECT 1) Z(I)")
	expect(t, peer.Ask(&pgproto3.Parse{Query: "SELECT 1.5::numeric(5, 2) AS n"}, &pgproto3.Bind{ResultFormatCodes: []int16{1}},
		&pgproto3.Describe{ObjectType: 'P'}, &pgproto3.Execute{}, &pgproto3.Sync{}),
		`1 2 T(n:1700b) D(\x00\x02\x00\x00\x00\x00\x00\x02\x00\x01\x13\x88) C(SELECT 1) Z(I)`)
	if modifier := peer.LastFields[0].TypeModifier; modifier != 5<<16+2+4 {
		t.Errorf("numeric(5, 2) has the modifier %d", modifier)
	}
}

func TestAnOversizedParseDoesNotRunThePreviousQuery(t *testing.T) {
	peer := testserver.LogIn(t, start(t, wire.Options{}))
	oversized := "SELECT 2" + strings.Repeat(" ", 16<<20)
	expect(t, peer.Ask(runExtended(selectOne+strings.Repeat(" ", 100<<10))...), "1 2 D(1) C(SELECT 1) Z(I)")
	expect(t, peer.Ask(runExtended(oversized)...), "E(54000) Z(I)")
	expect(t, peer.Ask(&pgproto3.Bind{}, &pgproto3.Execute{}, &pgproto3.Sync{}), "E(26000) Z(I)")
	expect(t, peer.Query(oversized), "E(54000) Z(I)")
	expect(t, peer.Query(selectOne), oneRow)
}

func TestAConnectionIsSmall(t *testing.T) {
	url := start(t, wire.Options{})
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	const count = 50
	for range count {
		testserver.LogIn(t, url)
	}
	runtime.ReadMemStats(&after)
	if each := (after.TotalAlloc - before.TotalAlloc) / count; each > 256<<10 {
		t.Errorf("a connection allocates %d bytes, both ends together", each)
	}
}

func TestNamesAndCountsAreChecked(t *testing.T) {
	peer, sync := testserver.LogIn(t, start(t, wire.Options{})), &pgproto3.Sync{}
	named := &pgproto3.Parse{Name: "q", Query: selectOne}
	expect(t, peer.Ask(&pgproto3.Bind{PreparedStatement: "q"}, &pgproto3.Execute{}, sync), "E(26000) Z(I)")
	expect(t, peer.Ask(named, named, sync), "1 E(42P05) Z(I)")
	expect(t, peer.Ask(&pgproto3.Bind{PreparedStatement: "q", Parameters: [][]byte{nil}}, sync), "E(08P01) Z(I)")
	expect(t, peer.Ask(&pgproto3.Parse{Query: selectOne}, &pgproto3.Parse{Query: "SELEC"}, sync), "1 E(42601) Z(I)")
	expect(t, peer.Ask(&pgproto3.Bind{}, sync), "E(26000) Z(I)")
	peer.Query("BEGIN")
	expect(t, peer.Ask(&pgproto3.Bind{DestinationPortal: "p", PreparedStatement: "q"}, sync), "2 Z(T)")
	peer.Query("COMMIT; BEGIN")
	expect(t, peer.Ask(&pgproto3.Execute{Portal: "p"}, sync), "E(34000) Z(E)")
}

func TestErrorsCarryPositionAndHint(t *testing.T) {
	peer := testserver.LogIn(t, start(t, wire.Options{}))
	expect(t, peer.Query("SELECT 'é' AS e; SELECT stop_nam FROM stops"), "T(e:25) D(é) C(SELECT 1) E(42703) Z(I)")
	if e := peer.LastError; e.Position != 25 || !strings.Contains(e.Hint, "stop_name") {
		t.Errorf("%+v", e)
	}
}

func TestShutdownFinishesWorkThenClosesEverySocket(t *testing.T) {
	listener := testserver.Listen(t)
	url := testserver.URL(listener)
	stop := testserver.Serve(t, listener, smallStore(t), wire.Options{ShutdownGrace: time.Hour})
	silent, idle, busy := testserver.Dial(t, url), testserver.LogIn(t, url), testserver.LogIn(t, url)
	busy.Send(append(runExtended("COMMIT")[:3], runExtended("SELECT pg_sleep(0.3)")...)...)
	busy.ReadTo("N")
	stop()
	expect(t, busy.ReadTo(testserver.Closed), "C(COMMIT) 1 2 D() C(SELECT 1) Z(I) E(FATAL 57P01) closed")
	expect(t, idle.ReadTo(testserver.Closed), "E(FATAL 57P01) closed")
	expect(t, silent.ReadTo(testserver.Closed), "closed")
}

func TestShutdownDoesNotWaitForEver(t *testing.T) {
	listener := testserver.Listen(t)
	url := testserver.URL(listener)
	stop := testserver.Serve(t, listener, smallStore(t), wire.Options{ShutdownGrace: 200 * time.Millisecond})
	endless, deaf := testserver.LogIn(t, url), testserver.LogIn(t, url)
	begin(endless, endlessSleep)
	begin(deaf, "SELECT repeat('x', 100000 + n) FROM generate_series(1, 100000) n")
	stop()
	expect(t, endless.ReadTo(testserver.Closed), "C(COMMIT) T(pg_sleep:2278) E(FATAL 57P01) closed")
}

// watchedListener fails its first accepts, and counts the writes to its connections.
type watchedListener struct {
	net.Listener
	failures int
	writes   atomic.Int64
}

type watchedConn struct {
	net.Conn
	writes *atomic.Int64
}

func (l *watchedListener) Accept() (net.Conn, error) {
	if l.failures--; l.failures >= 0 {
		return nil, syscall.EMFILE
	}
	conn, err := l.Listener.Accept()
	return watchedConn{conn, &l.writes}, err
}

func (c watchedConn) Write(p []byte) (int, error) {
	c.writes.Add(1)
	return c.Conn.Write(p)
}

func TestRunningOutOfFilesIsOutlasted(t *testing.T) {
	listener := &watchedListener{Listener: testserver.Listen(t), failures: 3}
	testserver.Serve(t, listener, smallStore(t), wire.Options{})
	expect(t, testserver.LogIn(t, testserver.URL(listener)).Query(selectOne), oneRow)
}

func TestARoundTripIsOneWrite(t *testing.T) {
	listener := &watchedListener{Listener: testserver.Listen(t)}
	testserver.Serve(t, listener, smallStore(t), wire.Options{})
	peer := testserver.LogIn(t, testserver.URL(listener))
	peer.Query("TABLE stops; TABLE stop_boardings")
	peer.Ask(runExtended("TABLE od_counts")...)
	if writes := listener.writes.Load(); writes != 3 {
		t.Errorf("a login and two round trips took %d writes", writes)
	}
	peer.Send(&pgproto3.Parse{Query: selectOne}, &pgproto3.Flush{})
	expect(t, peer.ReadTo("1"), "1")
}

// TestGarbledConversations damages a few bytes of a sound conversation, again and again.
func TestGarbledConversations(t *testing.T) {
	var log logBook
	url := start(t, wire.Options{Logger: log.logger()})
	var sound []byte
	for _, message := range []pgproto3.FrontendMessage{
		testserver.Startup("user", "u", "options", "-c TimeZone=UTC"),
		&pgproto3.Query{String: "BEGIN; DECLARE c SCROLL CURSOR FOR TABLE stops; FETCH 2 c; COPY routes TO STDOUT csv"},
		&pgproto3.Parse{Name: "q", Query: "SELECT $1, $2", ParameterOIDs: []uint32{1700, 1007}},
		&pgproto3.Describe{ObjectType: 'S', Name: "q"},
		&pgproto3.Bind{PreparedStatement: "q", ParameterFormatCodes: []int16{1, 0}, ResultFormatCodes: []int16{1},
			Parameters: [][]byte{{0, 1, 0, 0, 0, 0, 0, 0, 0, 7}, []byte("{1,2}")}},
		&pgproto3.Execute{MaxRows: 1}, &pgproto3.Close{ObjectType: 'P', Name: "c"}, &pgproto3.Sync{},
	} {
		sound = must(message.Encode(sound))
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		garbled := append([]byte(nil), sound...)
		for range 1 + random.IntN(3) {
			garbled[random.IntN(len(garbled))] = []byte{0, 1, 0xff, 0xfe, byte(random.Uint32())}[random.IntN(5)]
		}
		peer := testserver.Dial(t, url)
		must(peer.Write(garbled))
		_ = peer.Conn.(*net.TCPConn).CloseWrite() // the server may have hung up already
		peer.ReadTo(testserver.Closed)
		check(t, peer.Close())
	}
	expect(t, testserver.LogIn(t, url).Query(selectOne), oneRow)
	if strings.Contains(log.String(), "level=ERROR") {
		t.Errorf("the server met faults of its own:\n%s", &log)
	}
}
