// Package wire serves a store over the PostgreSQL wire protocol. All of it is meant for embedding, as the example shows.
//
// The psql-wire library negotiates each connection and dispatches its messages. This package stands on both sides
// of it: messages are checked before the library reads them, and its hooks lead to a session that does the work.
package wire

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"time"

	"ridewire/index"
	"ridewire/internal/users"
	"ridewire/wire/internal/socket"
)

// Options configure a server. The zero value suits a listener on loopback.
type Options struct {
	// UsersFile lists who may log in and what they may read, and may be edited meanwhile. Without it anyone reads all.
	UsersFile string
	// Certificate lets clients use TLS, and RequireTLS refuses those that do not.
	Certificate *tls.Certificate
	RequireTLS  bool

	// MaxConnections limits the clients that are logged in at one time. The default is 500.
	MaxConnections int
	// LoginTimeout limits the time from connecting to being logged in. The default is 10 seconds.
	LoginTimeout time.Duration
	// StatementTimeout is the statement_timeout that sessions start with. The default is none.
	StatementTimeout time.Duration
	// QueryMemory is the bytes that all running joins, sorts and aggregates share. The default is 2 GiB.
	QueryMemory int64

	// RefreshInterval is how often the store is checked for a finished build. The default is a second.
	RefreshInterval time.Duration
	// ShutdownGrace is how long running statements may go on once the server is stopping. The default is 5 seconds.
	ShutdownGrace time.Duration

	// Logger gets the server's log. Without one nothing is logged.
	Logger *slog.Logger
	// SlowQuery is the duration from which a statement is logged with its text. The default is never.
	SlowQuery time.Duration
	// Monitor, if set, serves /metrics and /healthz over HTTP.
	Monitor net.Listener
}

// ErrOpenToNetwork is returned for a listener beyond loopback when there is no users file.
var ErrOpenToNetwork = errors.New("without a users file, only a loopback address may be listened on")

// Serve answers clients until ctx ends, then lets running statements finish and disconnects everyone.
// It closes the listeners, but not the store.
func Serve(ctx context.Context, listener net.Listener, store *index.Store, options Options) error {
	defer closeQuietly(listener)
	if options.Monitor != nil {
		defer closeQuietly(options.Monitor)
	}
	if err := options.check(listener.Addr()); err != nil {
		return err
	}
	s, err := newServer(store, options.withDefaults())
	if err != nil {
		return err
	}
	return errors.Join(s.serve(ctx, listener), s.engine.Close())
}

func (o Options) check(address net.Addr) error {
	switch {
	case o.Certificate != nil && len(o.Certificate.Certificate) == 0:
		return errors.New("the TLS certificate is empty")
	case o.RequireTLS && o.Certificate == nil:
		return errors.New("TLS cannot be required without a certificate")
	case o.UsersFile != "":
		_, err := users.Load(o.UsersFile)
		return err
	case !socket.IsLocal(address):
		return ErrOpenToNetwork
	default:
		return nil
	}
}

func (o Options) withDefaults() Options {
	o.MaxConnections = cmp.Or(max(o.MaxConnections, 0), 500)
	o.LoginTimeout = cmp.Or(max(o.LoginTimeout, 0), 10*time.Second)
	o.RefreshInterval = cmp.Or(max(o.RefreshInterval, 0), time.Second)
	o.ShutdownGrace = cmp.Or(max(o.ShutdownGrace, 0), 5*time.Second)
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	return o
}

// closeQuietly is for sockets, which may be closed already and have nothing to lose.
func closeQuietly(socket interface{ Close() error }) { _ = socket.Close() }
