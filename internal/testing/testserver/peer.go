package testserver

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"
)

// patience bounds every wait, so that a server that hangs fails the test with a message.
const patience = 2 * time.Minute

// Closed is the word of a transcript for the end of the connection.
const Closed = "closed"

// Peer is a client that sends exactly the messages it is given, and returns the answers as a transcript: a word
// for each message, of its type letter and what matters in it, such as "T(n:23) D(1) C(SELECT 1) Z(I)".
type Peer struct {
	net.Conn
	t        testing.TB
	frontend *pgproto3.Frontend

	Parameters map[string]string
	Key        pgproto3.CancelRequest
	LastError  pgproto3.ErrorResponse
	LastFields []pgproto3.FieldDescription
}

// Dial connects to the host of a URL, and sends nothing.
func Dial(t testing.TB, serverURL string) *Peer {
	t.Helper()
	conn, err := net.Dial("tcp", parse(t, serverURL).Host)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() }) // tests also close it themselves
	return &Peer{Conn: conn, t: t, frontend: pgproto3.NewFrontend(conn, conn), Parameters: map[string]string{}}
}

// LogIn connects to a server that asks for no password.
func LogIn(t testing.TB, serverURL string) *Peer {
	t.Helper()
	p := Dial(t, serverURL)
	if got := p.Ask(Startup("user", parse(t, serverURL).User.Username())); !strings.HasSuffix(got, "Z(I)") {
		t.Fatalf("logging in: %s", got)
	}
	return p
}

func parse(t testing.TB, serverURL string) *url.URL {
	t.Helper()
	parsed, err := url.Parse(serverURL)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

// Startup returns a startup message with those names and values.
func Startup(pairs ...string) *pgproto3.StartupMessage {
	message := &pgproto3.StartupMessage{ProtocolVersion: pgproto3.ProtocolVersion30, Parameters: map[string]string{}}
	for i := 0; i < len(pairs); i += 2 {
		message.Parameters[pairs[i]] = pairs[i+1]
	}
	return message
}

// Raw is a message with any type and body.
type Raw struct {
	pgproto3.FrontendMessage
	Type byte
	Body string
}

// Encode implements pgproto3.Message.
func (r Raw) Encode(dst []byte) ([]byte, error) {
	return append(binary.BigEndian.AppendUint32(append(dst, r.Type), uint32(len(r.Body)+4)), r.Body...), nil
}

// Send writes messages and does not wait.
func (p *Peer) Send(messages ...pgproto3.FrontendMessage) {
	p.t.Helper()
	for _, message := range messages {
		p.frontend.Send(message)
	}
	if err := p.frontend.Flush(); err != nil {
		p.t.Fatal(err)
	}
}

// Ask sends messages and reads up to the next ReadyForQuery.
func (p *Peer) Ask(messages ...pgproto3.FrontendMessage) string {
	p.t.Helper()
	p.Send(messages...)
	return p.ReadTo("Z")
}

// Query asks with a Query message.
func (p *Peer) Query(sql string) string {
	p.t.Helper()
	return p.Ask(&pgproto3.Query{String: sql})
}

// ReadTo reads up to the first word with that prefix, or the end of the connection.
func (p *Peer) ReadTo(prefix string) string {
	p.t.Helper()
	var words []string
	for {
		word := p.read()
		if words = append(words, word); word == Closed || strings.HasPrefix(word, prefix) {
			return strings.Join(words, " ")
		}
	}
}

func (p *Peer) read() string {
	p.t.Helper()
	if err := p.SetReadDeadline(time.Now().Add(patience)); err != nil {
		p.t.Fatal(err)
	}
	message, err := p.frontend.Receive()
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.ECONNRESET) {
		return Closed
	} else if err != nil {
		p.t.Fatal(err)
	}
	encoded, err := message.Encode(nil)
	if err != nil {
		p.t.Fatal(err)
	}
	if detail, found := p.detail(message); found {
		return fmt.Sprintf("%c(%s)", encoded[0], detail)
	}
	return string(encoded[:1])
}

func (p *Peer) detail(message pgproto3.BackendMessage) (detail string, found bool) {
	switch m := message.(type) {
	case *pgproto3.ReadyForQuery:
		return string(m.TxStatus), true
	case *pgproto3.CommandComplete:
		return string(m.CommandTag), true
	case *pgproto3.NoticeResponse:
		return m.Code, true
	case *pgproto3.ErrorResponse:
		p.LastError = *m
		return strings.TrimPrefix(m.Severity+" "+m.Code, "ERROR "), true
	case *pgproto3.ParameterStatus:
		p.Parameters[m.Name] = m.Value
		return m.Name + "=" + m.Value, true
	case *pgproto3.BackendKeyData:
		p.Key = pgproto3.CancelRequest{ProcessID: m.ProcessID, SecretKey: m.SecretKey}
	case *pgproto3.ParameterDescription:
		return joined(m.ParameterOIDs, func(oid uint32) string { return fmt.Sprint(oid) }), true
	case *pgproto3.RowDescription:
		p.LastFields = append([]pgproto3.FieldDescription(nil), m.Fields...)
		return joined(m.Fields, describeField), true
	case *pgproto3.DataRow:
		return joined(m.Values, spell), true
	case *pgproto3.CopyData:
		return spell(m.Data), true
	}
	return "", false
}

func describeField(f pgproto3.FieldDescription) string {
	return fmt.Sprintf("%s:%d%s", f.Name, f.DataTypeOID, strings.Repeat("b", int(f.Format)))
}

// spell writes bytes as in a Go string, but for quotes.
func spell(value []byte) string {
	if value == nil {
		return "NULL"
	}
	quoted := fmt.Sprintf("%q", value)
	return strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
}

func joined[T any](items []T, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, ",")
}
