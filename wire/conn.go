package wire

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"io"
	"log/slog"
	"net"
	"os"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"time"

	"ridewire/index"
	"ridewire/internal/sql/sqlerr"
	"ridewire/wire/internal/frame"
	"ridewire/wire/internal/reply"
	"ridewire/wire/internal/session"
	"ridewire/wire/internal/socket"
)

// maxLoggedSQL is how much of a slow statement's text is logged.
const maxLoggedSQL = 4 << 10

// conn is one client. psql-wire reads, writes and closes it as a net.Conn, all on one goroutine; other
// goroutines use only the fields up to paused, and the Conn within.
type conn struct {
	net.Conn
	server      *server
	pid, secret int32
	opened      time.Time
	session     atomic.Pointer[session.Session] // set once logged in
	seenRunning uint64                          // belongs to watchClients
	ending      atomic.Pointer[sqlerr.Error]    // why the connection must end
	paused      atomic.Bool                     // writes do not wait for the client

	stream    io.Reader // what follows the preamble
	log       *slog.Logger
	frames    *frame.Reader
	message   frame.Frame // the one in hand
	out       *reply.Writer
	idleError *sqlerr.Error // set while an idle timeout is running
	library   libraryState
	closed    bool
	unsent    []byte // what was written while paused
}

func newConn(s *server, raw net.Conn) *conn {
	var secret [4]byte
	_, _ = rand.Read(secret[:]) // never fails
	c := &conn{Conn: socket.Quick(raw), server: s, opened: time.Now(), secret: int32(binary.BigEndian.Uint32(secret[:]))}
	_ = raw.SetDeadline(c.opened.Add(s.LoginTimeout)) // on a closed socket the first read fails too
	return c
}

func (c *conn) Read(p []byte) (n int, err error) {
	if c.stream == nil {
		if c.stream, err = socket.Preamble(c.Conn, c.server.Certificate != nil); err != nil {
			return 0, err
		}
	}
	return c.stream.Read(p)
}

// Write lies below TLS, which would not survive a write that timed out.
func (c *conn) Write(p []byte) (int, error) {
	all := p
	if len(c.unsent) > 0 {
		all, c.unsent = append(c.unsent, p...), nil
	}
	n, err := c.Conn.Write(all)
	if err != nil && c.paused.Load() && errors.Is(err, os.ErrDeadlineExceeded) {
		c.unsent = bytes.Clone(all[n:])
		return len(p), nil
	}
	return max(0, len(p)-len(all)+n), err
}

func (c *conn) pauseOutput() {
	c.paused.Store(true)
	_ = c.SetWriteDeadline(time.Now()) // see wake
}

// resumeOutput never undoes the deadline of a shutdown.
func (c *conn) resumeOutput() {
	c.paused.Store(false)
	if err := c.SetWriteDeadline(time.Time{}); err != nil || c.ending.Load() != nil {
		c.allowLastWords()
	}
}

// Close is the one step that psql-wire takes however a connection ends.
func (c *conn) Close() error {
	if c.closed {
		return nil
	}
	c.closed = true
	if ended := c.session.Load(); ended != nil {
		if err := c.protect(func() error { ended.Close(); return nil }); err == nil {
			c.log.Debug("disconnected", "duration", time.Since(c.opened))
		}
	}
	c.server.remove(c)
	return c.Conn.Close()
}

// wake ends a wait for the client's next message.
// Like every change of a deadline, it can fail only on a closed socket, where nothing waits.
func (c *conn) wake() { _ = c.SetReadDeadline(time.Now()) }

// allowLastWords bounds the time for which a client that does not read can hold up the end of its connection.
func (c *conn) allowLastWords() { _ = c.SetWriteDeadline(time.Now().Add(time.Second)) }

// terminate stops the running statement and ends the connection.
func (c *conn) terminate(cause *sqlerr.Error) {
	c.ending.Store(cause)
	if running := c.session.Load(); running != nil {
		running.Terminate(cause)
	}
	c.wake()
}

// setReadDeadline never undoes the wake of a shutdown.
func (c *conn) setReadDeadline(deadline time.Time) {
	if err := c.SetReadDeadline(deadline); err != nil || c.server.stopping.Load() {
		c.wake()
	}
}

// armIdleTimeout starts the wait for the next cycle of messages.
func (c *conn) armIdleTimeout(timeout time.Duration, inTransaction bool) {
	c.idleError = sqlerr.New(sqlerr.IdleSessionTimeout, "terminating connection due to idle-session timeout")
	if inTransaction {
		c.idleError = sqlerr.New(sqlerr.IdleInTransactionTimeout, "terminating connection due to idle-in-transaction timeout")
	}
	c.setReadDeadline(time.Now().Add(timeout))
}

// nextMessage reads the next message, or tells the client why there will be none.
func (c *conn) nextMessage() (err error) {
	if cause := c.ending.Load(); cause != nil {
		return c.fatal(cause)
	}
	if err := c.out.Err(); err != nil {
		return err
	}
	c.message, err = c.frames.Next()
	switch {
	case err != nil:
		return c.fatal(c.explainReadError(err))
	case c.message.Type == frame.Terminate:
		return io.EOF
	case c.message.Type == frame.Password:
		return c.fatal(sqlerr.New(sqlerr.ProtocolViolation, "invalid frontend message type %d", frame.Password))
	case c.idleError != nil:
		c.idleError = nil
		c.setReadDeadline(time.Time{})
	}
	return nil
}

// receive reads a message in the middle of a statement. If there is none, the connection ends with the statement.
func (c *conn) receive() (frame.Frame, error) {
	message, err := c.frames.Next()
	if err == nil && message.Type != frame.Terminate {
		return message, nil
	}
	cause := errClientGone
	if told, ok := errors.AsType[*sqlerr.Error](c.explainReadError(err)); ok {
		cause = told
	}
	c.terminate(cause)
	return message, cause
}

func (c *conn) explainReadError(err error) error {
	switch {
	case !errors.Is(err, os.ErrDeadlineExceeded):
		return err
	case c.server.stopping.Load():
		return errShutdown
	case c.idleError != nil:
		return c.idleError
	default:
		return err
	}
}

// fatal tells the client of an error in PostgreSQL's form, and returns err so that psql-wire hangs up.
func (c *conn) fatal(err error) error {
	if told, ok := errors.AsType[*sqlerr.Error](err); ok {
		c.out.Report(reply.Fatal, told)
		c.log.Info("connection ended", "sqlstate", told.Code, "error", told.Message)
	}
	return err
}

// answer does the work for the message in hand, and reports its failure to the client.
func (c *conn) answer(work func(*session.Session) error) error {
	active := c.session.Load()
	var err error = c.message.Refusal
	if c.message.Refusal != nil {
		active.CloseStatement("") // the refused message may have been meant to replace it
	} else if err = c.protect(func() error { return work(active) }); err == nil {
		return nil
	}
	if cause := c.ending.Load(); cause != nil {
		return c.fatal(cause)
	}
	if c.out.Err() != nil {
		return err
	}
	c.report(active, err)
	return err
}

func (c *conn) report(active *session.Session, err error) {
	failure := sqlerr.From(err)
	if errors.Is(err, index.ErrDamaged) {
		failure = sqlerr.New(sqlerr.DataCorrupted, "%s", err)
	}
	c.server.metrics.Errors.WithLabelValues(string(failure.Code)).Inc()
	level := slog.LevelDebug
	if slices.Contains([]sqlerr.Code{sqlerr.InternalError, sqlerr.DataCorrupted, sqlerr.IOError, sqlerr.DiskFull}, failure.Code) {
		level = slog.LevelError
	}
	c.log.Log(context.Background(), level, "statement failed", "sqlstate", failure.Code, "error", failure.Message)
	active.Fail(failure)
}

// protect turns a panic into an error: on psql-wire's goroutine it would end the process.
func (c *conn) protect(work func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			c.log.Error("panic", "fault", fault, "stack", string(debug.Stack()))
			err = sqlerr.New(sqlerr.InternalError, "internal error; the server's log has the details")
		}
	}()
	return work()
}

func (c *conn) observe(sql string, took time.Duration, rows int64) {
	c.server.metrics.Statements.Observe(took.Seconds())
	c.server.metrics.Rows.Add(float64(rows))
	if slow := c.server.SlowQuery; slow > 0 && took >= slow {
		application, _ := c.session.Load().Settings.Get("application_name")
		c.log.Warn("slow query", "application", application, "duration", took, "rows", rows, "sql", sql[:min(len(sql), maxLoggedSQL)])
	}
}

// inbound is what psql-wire reads after login: one checked message at a time.
type inbound struct {
	bytes.Buffer
	conn *conn
}

// ReadByte is how psql-wire starts on each message.
func (in *inbound) ReadByte() (byte, error) {
	if in.Len() == 0 {
		if err := in.conn.nextMessage(); err != nil {
			return 0, err
		}
		in.Buffer = *bytes.NewBuffer(in.conn.message.Bytes)
	}
	return in.Buffer.ReadByte()
}

// outbound is what psql-wire writes to after login, one message a call.
type outbound struct{ *reply.Writer }

func (out outbound) Write(message []byte) (int, error) {
	switch reply.Type(message[0]) {
	case reply.ErrorResponse, reply.ParameterStatus, reply.BindComplete, reply.ParameterDescription, reply.NoData:
		// The session has sent these itself: the library's lack positions, modifiers and a true version.
	case reply.ReadyForQuery:
		out.Encoded(message)
		return len(message), out.Flush()
	default:
		out.Encoded(message)
	}
	return len(message), out.Err()
}
