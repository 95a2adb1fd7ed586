package wire

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"math"
	"os"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	psqlwire "github.com/jeroenrinzema/psql-wire"
	"github.com/jeroenrinzema/psql-wire/pkg/buffer"

	"ridewire/internal/sql/sqlerr"
	"ridewire/wire/internal/frame"
	"ridewire/wire/internal/login"
	"ridewire/wire/internal/reply"
	"ridewire/wire/internal/session"
	"ridewire/wire/internal/settings"
)

// The greatest messages before and after login. psql-wire allocates the first for every connection.
const (
	maxLoginMessage = 16 << 10
	maxMessage      = 16 << 20
)

const maxNameLength = 63

// authenticate is psql-wire's one hook that gets its reader and writer, above TLS. It logs the client in, and
// puts our checks and buffer between the library and the socket.
func authenticate(ctx context.Context, writer *buffer.Writer, reader *buffer.Reader) (context.Context, error) {
	transport := writer.Writer
	secure, encrypted := transport.(*tls.Conn)
	if encrypted {
		transport = secure.NetConn()
	}
	c := transport.(*conn)
	startup := map[string]string{}
	for name, value := range psqlwire.ClientParameters(ctx) {
		startup[string(name)] = value
	}
	c.out = reply.NewWriter(writer.Writer)
	c.frames = frame.NewReader(reader.Buffer, maxLoginMessage)
	c.log = c.server.Logger.With("pid", c.pid, "client", c.RemoteAddr().String(), "user", shortened(startup["user"]))
	if err := c.protect(func() error { return c.logIn(startup, encrypted) }); err != nil {
		c.refuseLogin(err)
		return ctx, err
	}
	c.log.Debug("logged in", "tls", encrypted)

	c.frames = frame.NewReader(reader.Buffer, maxMessage)
	reader.Buffer, reader.MaxMessageSize = &inbound{conn: c}, maxMessage
	writer.Writer = outbound{c.out}
	c.library.writer = writer
	err := c.SetWriteDeadline(time.Time{})
	c.setReadDeadline(time.Time{})
	return context.WithValue(ctx, connKey{}, c), err
}

func (c *conn) logIn(startup map[string]string, encrypted bool) error {
	if c.server.RequireTLS && !encrypted {
		return sqlerr.New(sqlerr.InvalidAuthorization, "this server requires TLS").WithHint("Connect with sslmode=require or stricter.")
	}
	for name, value := range startup {
		if !utf8.ValidString(name) || !utf8.ValidString(value) {
			return sqlerr.New(sqlerr.CharacterNotInRepertoire, "the startup packet is not valid UTF-8")
		}
	}
	user := shortened(startup["user"])
	if user == "" {
		return sqlerr.New(sqlerr.InvalidAuthorization, "no user name specified in startup packet")
	}
	only, err := c.checkPassword(user, encrypted)
	if err != nil {
		return err
	}
	login.Accept(c.out)
	parameters, err := settings.New(c.server.startingValues(user), startup)
	if err != nil {
		return err
	}
	return c.server.startSession(c, session.New(session.Config{
		Store: c.server.store, Engine: c.server.engine, Out: c.out, Settings: parameters,
		User: user, Database: cmp.Or(shortened(startup["database"]), user), PID: c.pid, Observe: c.observe,
		Users: c.server.users, Only: only, TemporaryBytes: &c.server.temporaryBytes,
		Receive: c.receive, PauseOutput: c.pauseOutput, ResumeOutput: c.resumeOutput,
	}))
}

// checkPassword also returns the tables to which the user is kept, or nil.
func (c *conn) checkPassword(user string, encrypted bool) (only []string, err error) {
	if c.server.users == nil {
		return nil, nil
	}
	list, err := c.server.users.Load()
	if err != nil {
		c.log.Error("cannot read the users file", "error", err)
		return nil, sqlerr.New(sqlerr.InvalidAuthorization, "the server cannot read its list of users")
	}
	exchange := login.Exchange{In: c.frames, Out: c.out, User: user, Verifier: list.Verifier(user)}
	if encrypted {
		exchange.Binding = c.server.binding
	}
	only, _ = list.Only(user)
	return only, exchange.Run()
}

// refuseLogin is silent about a client that hung up, as psql does to ask for the password.
func (c *conn) refuseLogin(err error) {
	if errors.Is(err, os.ErrDeadlineExceeded) {
		err = sqlerr.New(sqlerr.QueryCanceled, "canceling authentication due to timeout")
		if c.server.stopping.Load() {
			err = errShutdown
		}
		c.allowLastWords()
	}
	if refusal, ok := errors.AsType[*sqlerr.Error](err); ok {
		c.server.metrics.RefusedLogins.WithLabelValues(string(refusal.Code)).Inc()
		c.log.Warn("login refused", "sqlstate", refusal.Code, "error", refusal.Message)
		c.out.Report(reply.Fatal, refusal)
	}
}

// startingValues returns the parameters whose first values depend on the server or the user.
func (s *server) startingValues(user string) map[string]string {
	values := map[string]string{"session_authorization": user, "max_connections": strconv.Itoa(s.MaxConnections)}
	if s.Certificate != nil {
		values["ssl"] = "on"
	}
	if s.StatementTimeout > 0 {
		values["statement_timeout"] = strconv.FormatInt(min(max(s.StatementTimeout.Milliseconds(), 1), math.MaxInt32), 10)
	}
	return values
}

// shortened cuts a name to PostgreSQL's length, between characters.
func shortened(name string) string {
	return strings.ToValidUTF8(name[:min(len(name), maxNameLength)], "")
}
