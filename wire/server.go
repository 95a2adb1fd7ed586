package wire

import (
	"context"
	"crypto/subtle"
	"errors"
	"maps"
	"math"
	"net"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	psqlwire "github.com/jeroenrinzema/psql-wire"
	"github.com/xdg-go/scram"

	"ridewire/index"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/users"
	"ridewire/planner"
	"ridewire/wire/internal/login"
	"ridewire/wire/internal/metrics"
	"ridewire/wire/internal/session"
	"ridewire/wire/internal/socket"
)

// maxLoggingIn limits the connections that have not logged in yet.
const maxLoggingIn = 1000

var errShutdown = sqlerr.New(sqlerr.AdminShutdown, "terminating connection due to administrator command")

type server struct {
	Options
	store          *index.Store
	engine         *planner.Engine
	library        *psqlwire.Server
	binding        scram.ChannelBinding
	metrics        *metrics.Metrics
	stopping       atomic.Bool
	users          *users.File // nil without one
	temporaryBytes atomic.Int64

	mu       sync.Mutex
	conns    map[int32]*conn // by process id
	sessions int             // how many of them are logged in
	lastPID  int32
}

func newServer(store *index.Store, options Options) (s *server, err error) {
	s = &server{Options: options, store: store, metrics: metrics.New(), conns: map[int32]*conn{}}
	if s.UsersFile != "" {
		s.users = users.NewFile(s.UsersFile)
	}
	if s.Certificate != nil {
		s.binding = login.BindingOf(s.Certificate)
	}
	if s.library, err = newLibraryServer(s); err != nil {
		return nil, err
	}
	s.engine, err = planner.NewEngine(planner.Options{MemoryLimit: s.QueryMemory})
	return s, err
}

func (s *server) serve(ctx context.Context, listener net.Listener) error {
	background, stopBackground := context.WithCancel(context.WithoutCancel(ctx))
	var tasks sync.WaitGroup
	s.measureStore()
	tasks.Go(func() { s.watchStore(background) })
	tasks.Go(func() { s.watchClients(background) })
	if s.users != nil {
		tasks.Go(func() { s.watchUsers(background) })
	}
	if s.Monitor != nil {
		tasks.Go(func() { s.serveMonitor(background) })
	}
	s.Logger.Info("listening", "address", listener.Addr().String(), "tls", s.Certificate != nil, "passwords", s.UsersFile != "")

	defer context.AfterFunc(ctx, func() { closeQuietly(listener) })()
	err := s.library.Serve(admittingListener{listener, s})
	s.drain()
	stopBackground()
	tasks.Wait()
	s.Logger.Info("stopped")
	return errors.Join(err, s.library.Close())
}

// drain ends every connection. psql-wire's own Shutdown would leave the sockets open and ignore their messages.
func (s *server) drain() {
	s.stopping.Store(true)
	s.Logger.Info("stopping", "connections", len(s.connections()))
	for _, c := range s.connections() {
		c.wake()
	}
	impatience := time.AfterFunc(s.ShutdownGrace, func() {
		for _, c := range s.connections() {
			c.terminate(errShutdown)
			c.allowLastWords()
		}
	})
	defer impatience.Stop()
	s.library.Wait()
}

// admittingListener hands psql-wire connections that the server keeps track of.
type admittingListener struct {
	net.Listener
	server *server
}

func (l admittingListener) Accept() (net.Conn, error) {
	raw, err := socket.Accept(l.Listener, func(err error) { l.server.Logger.Error("cannot accept connections", "error", err) })
	if err != nil {
		return nil, err
	}
	c := newConn(l.server, raw)
	l.server.add(c)
	return c, nil
}

// add makes room by dropping whoever has been logging in for longest, so that silent sockets cannot lock users out.
func (s *server) add(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.conns)-s.sessions >= maxLoggingIn {
		var oldest *conn
		for _, other := range s.conns {
			if other.session.Load() == nil && (oldest == nil || other.opened.Before(oldest.opened)) {
				oldest = other
			}
		}
		delete(s.conns, oldest.pid)
		closeQuietly(oldest.Conn)
	}
	for c.pid == 0 || s.conns[c.pid] != nil {
		s.lastPID = s.lastPID%math.MaxInt32 + 1
		c.pid = s.lastPID
	}
	s.conns[c.pid] = c
}

// startSession gives a connection its session, if there is room for one.
func (s *server) startSession(c *conn, started *session.Session) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sessions >= s.MaxConnections || s.conns[c.pid] != c {
		return sqlerr.New(sqlerr.TooManyConnections, "sorry, too many clients already").
			WithHint("The server allows %d connections.", s.MaxConnections)
	}
	s.sessions++
	s.metrics.Sessions.Inc()
	c.session.Store(started)
	return nil
}

func (s *server) remove(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.conns, c.pid)
	if c.session.Load() != nil {
		s.sessions--
		s.metrics.Sessions.Dec()
	}
}

func (s *server) connections() []*conn {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.conns))
}

// cancel answers a CancelRequest. As in PostgreSQL, its sender learns nothing.
func (s *server) cancel(_ context.Context, pid, secret int32) error {
	s.mu.Lock()
	c := s.conns[pid]
	s.mu.Unlock()
	if c == nil || subtle.ConstantTimeEq(c.secret, secret) == 0 {
		return nil
	}
	if running := c.session.Load(); running != nil {
		running.Interrupt(sqlerr.From(context.Canceled))
	}
	return nil
}
