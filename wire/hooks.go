package wire

import (
	"context"
	"crypto/tls"
	"log/slog"
	"time"

	psqlwire "github.com/jeroenrinzema/psql-wire"
	"github.com/jeroenrinzema/psql-wire/pkg/buffer"
	"github.com/jeroenrinzema/psql-wire/pkg/types"

	"ridewire/internal/sql/sqlerr"
	"ridewire/wire/internal/frame"
	"ridewire/wire/internal/session"
)

// The hooks below lead from psql-wire's dispatch to the session. The library's own statements and portals cannot
// be shared with SQL's PREPARE and DECLARE, nor follow transactions, so it is handed blanks that do nothing.

type connKey struct{}

func connOf(ctx context.Context) *conn { return ctx.Value(connKey{}).(*conn) }

// libraryState is what the hooks remember between calls.
type libraryState struct {
	writer *buffer.Writer
	// statementName is from the Parse or Bind in hand, whose main hook is not told it.
	statementName string
}

type blanks struct {
	prepared  psqlwire.PreparedStatements
	statement *psqlwire.Statement
	portal    *psqlwire.Portal
}

func newLibraryServer(s *server) (*psqlwire.Server, error) {
	b, err := newBlanks()
	if err != nil {
		return nil, err
	}
	var tlsConfig *tls.Config
	if s.Certificate != nil {
		tlsConfig = &tls.Config{Certificates: []tls.Certificate{*s.Certificate}, MinVersion: tls.VersionTLS12}
	}
	return psqlwire.NewServer(b.parse,
		psqlwire.Logger(slog.New(slog.DiscardHandler)),
		psqlwire.MessageBufferSize(maxLoginMessage),
		psqlwire.TLSConfig(tlsConfig),
		psqlwire.SessionAuthStrategy(authenticate),
		psqlwire.BackendKeyData(func(ctx context.Context) (int32, int32) { return connOf(ctx).pid, connOf(ctx).secret }),
		psqlwire.CancelRequest(s.cancel),
		psqlwire.Statements(func() psqlwire.StatementCache { return statementHooks{b} }),
		psqlwire.Portals(func() psqlwire.PortalCache { return portalHooks{b} }),
		psqlwire.FlushConn(func(ctx context.Context) error { return connOf(ctx).out.Flush() }),
		psqlwire.TxStatus(ready),
	)
}

// newBlanks goes through the default caches, as nothing else can make a Statement or a Portal.
func newBlanks() (b *blanks, err error) {
	nothing := psqlwire.NewStatement(func(context.Context, psqlwire.DataWriter, []psqlwire.Parameter) error { return nil })
	b = &blanks{prepared: psqlwire.Prepared(nothing)}
	ctx, statements, portals := context.Background(), psqlwire.DefaultStatementCacheFn(), psqlwire.DefaultPortalCacheFn()
	if err = statements.Set(ctx, "", nothing); err != nil {
		return nil, err
	}
	if b.statement, err = statements.Get(ctx, ""); err != nil {
		return nil, err
	}
	if err = portals.Bind(ctx, "", b.statement, nil, nil); err != nil {
		return nil, err
	}
	b.portal, err = portals.Get(ctx, "")
	return b, err
}

// parse runs a Query message here and now: each of its statements must see what those before it did.
func (b *blanks) parse(ctx context.Context, query psqlwire.Query) (psqlwire.PreparedStatements, error) {
	c := connOf(ctx)
	return b.prepared, c.answer(func(s *session.Session) error {
		if query.SimpleQuery {
			return s.Query(query.Query)
		}
		return s.Parse(c.library.statementName, query.Query, query.ParameterOIDs)
	})
}

// ready is called just before each ReadyForQuery.
func ready(ctx context.Context) types.ServerStatus {
	c := connOf(ctx)
	status, idleTimeout := byte(types.ServerIdle), time.Duration(0)
	err := c.protect(func() error {
		status, idleTimeout = c.session.Load().Ready()
		return nil
	})
	if err != nil {
		c.terminate(sqlerr.From(err))
	} else if idleTimeout > 0 {
		c.armIdleTimeout(idleTimeout, status != types.ServerIdle)
	}
	return types.ServerStatus(status)
}

type statementHooks struct{ *blanks }

// Get is the first hook of Parse and Bind, and the only one of Describe. After a nil, the library skips to Sync.
func (h statementHooks) Get(ctx context.Context, name string) (*psqlwire.Statement, error) {
	c := connOf(ctx)
	c.library.statementName = name
	if c.message.Type != frame.Describe {
		return h.statement, nil
	}
	return unlessFailed(h.statement, c.answer(func(s *session.Session) error { return s.DescribeStatement(name) })), nil
}

func (statementHooks) Delete(ctx context.Context, name string) error {
	connOf(ctx).session.Load().CloseStatement(name)
	return nil
}

func (statementHooks) Set(context.Context, string, *psqlwire.PreparedStatement) error { return nil }
func (statementHooks) Close()                                                         {}

type portalHooks struct{ *blanks }

// Bind must not return the session's error, at which the library would drop the connection.
func (portalHooks) Bind(ctx context.Context, name string, _ *psqlwire.Statement, params []psqlwire.Parameter, formats []psqlwire.FormatCode) error {
	c := connOf(ctx)
	err := c.answer(func(s *session.Session) error { return s.Bind(name, c.library.statementName, params, formats) })
	if err == nil {
		return nil
	}
	dispatcher, _ := psqlwire.GetSession(ctx)
	return dispatcher.WriteError(ctx, c.library.writer, err) // makes it skip to Sync
}

// Get is the hook of Describe.
func (h portalHooks) Get(ctx context.Context, name string) (*psqlwire.Portal, error) {
	return unlessFailed(h.portal, connOf(ctx).answer(func(s *session.Session) error { return s.DescribePortal(name) })), nil
}

// Execute reads the limit as signed, as PostgreSQL does, where none and a negative one are the same.
func (portalHooks) Execute(ctx context.Context, name string, limit psqlwire.Limit, _ *buffer.Reader, _ *buffer.Writer) error {
	return connOf(ctx).answer(func(s *session.Session) error { return s.Execute(name, max(int64(int32(limit)), 0)) })
}

func (portalHooks) Delete(ctx context.Context, name string) error {
	c := connOf(ctx)
	return c.protect(func() error { c.session.Load().ClosePortal(name); return nil })
}

// A portal outlives its statement, and ends when the session says so.
func (portalHooks) DeleteByStatement(context.Context, *psqlwire.Statement) error { return nil }
func (portalHooks) Close()                                                       {}

// unlessFailed gives a failure the only form that does not cost the connection: nothing found.
func unlessFailed[T any](blank *T, failure error) *T {
	if failure == nil {
		return blank
	}
	return nil
}
