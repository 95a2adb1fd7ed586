// Package pgtest runs a throw-away PostgreSQL on loopback, for tests and benchmarks to compare answers with.
//
//	pg := pgtest.Start(t)
//	pg.Load(t, schedule, days)
//	pg.DB.Query("SELECT sum(trips) FROM od_counts")
//
// Text sorts by code point and the time zone is UTC. Outside a test, use Launch, LoadTables and Close.
package pgtest

import (
	"database/sql"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
	"testing"
	"time"

	_ "github.com/lib/pq" // the driver of Server.DB

	"ridewire/internal/testing/testenv"
)

// ErrNotInstalled is returned by Launch when the server's programs cannot be found.
var ErrNotInstalled = errors.New("PostgreSQL's initdb is not installed")

// Options are a server's settings. The zero value gives a small server in a temporary folder.
type Options struct {
	// Dir, if set, holds the data. It is kept after Close, and reused if it holds a database.
	Dir string
	// Settings are added to the defaults, as name=value.
	Settings []string
}

// Server is a running PostgreSQL whose user and database are both "postgres", with no password.
type Server struct {
	URL  string
	Port int
	DB   *sql.DB

	dir       string
	temporary bool
	process   *os.Process
	exited    chan struct{}
}

// Start launches a server that lasts as long as the test, or ends the test if PostgreSQL is not installed.
func Start(t testing.TB) *Server {
	t.Helper()
	Require(t)
	server, err := Launch(Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := server.Close(); err != nil {
			t.Error(err)
		}
	})
	return server
}

// Require ends the test if PostgreSQL is not installed.
func Require(t testing.TB) {
	t.Helper()
	if _, err := findPrograms(); err != nil {
		testenv.Missing(t, "PostgreSQL (initdb)")
	}
}

// TempDir is like t.TempDir, but can hold Options.Dir when root runs the server as another user.
func TempDir(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	if err := errors.Join(os.Chmod(dir, 0o755), os.Chmod(filepath.Dir(dir), 0o755)); err != nil {
		t.Fatal(err)
	}
	return dir
}

// Launch starts a server and waits until it answers.
func Launch(options Options) (*Server, error) {
	programs, err := findPrograms()
	if err != nil {
		return nil, err
	}
	s := &Server{dir: options.Dir, temporary: options.Dir == ""}
	if s.temporary {
		if s.dir, err = os.MkdirTemp("", "ridewire-postgres-"); err != nil {
			return nil, err
		}
	}
	if err = s.initialize(programs); err == nil {
		err = s.start(programs, options.Settings)
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// findPrograms prefers version 15, whose answers Ridewire gives. Debian keeps the server's programs off PATH.
func findPrograms() (string, error) {
	others, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	for _, name := range slices.Concat([]string{"/usr/lib/postgresql/15/bin/initdb", "initdb"}, others) {
		if path, err := exec.LookPath(name); err == nil {
			return filepath.Dir(path), nil
		}
	}
	return "", ErrNotInstalled
}

func (s *Server) dataDir() string { return filepath.Join(s.dir, "data") }
func (s *Server) logPath() string { return filepath.Join(s.dir, "server.log") }

func (s *Server) initialize(programs string) error {
	if _, err := os.Stat(filepath.Join(s.dataDir(), "PG_VERSION")); err == nil {
		return nil
	}
	if err := os.MkdirAll(s.dir, 0o755); err != nil {
		return err
	}
	initdb, err := unprivileged(s.dir, filepath.Join(programs, "initdb"),
		"--pgdata=data", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync")
	if err != nil {
		return err
	}
	if output, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, output)
	}
	return nil
}

func (s *Server) start(programs string, settings []string) (err error) {
	if s.Port, err = FreePort(); err != nil {
		return err
	}
	arguments := []string{"-D", "data", "-p", fmt.Sprint(s.Port)}
	for _, setting := range append([]string{
		"listen_addresses=127.0.0.1", "unix_socket_directories=", "timezone=UTC",
		"fsync=off", "full_page_writes=off", "synchronous_commit=off", "autovacuum=off", "jit=off",
	}, settings...) {
		arguments = append(arguments, "-c", setting)
	}
	postgres, err := unprivileged(s.dir, filepath.Join(programs, "postgres"), arguments...)
	if err != nil {
		return err
	}
	log, err := os.Create(s.logPath())
	if err != nil {
		return err
	}
	postgres.Stdout, postgres.Stderr = log, log
	if err := errors.Join(s.supervise(postgres), log.Close()); err != nil {
		return err
	}
	s.URL = fmt.Sprintf("postgres://postgres@127.0.0.1:%d/postgres?sslmode=disable", s.Port)
	if s.DB, err = sql.Open("postgres", s.URL); err != nil {
		return err
	}
	return s.waitUntilReady()
}

// supervise starts the server from a thread that lives as long as it does, because Linux sends
// the parent-death signal when that thread ends.
func (s *Server) supervise(postgres *exec.Cmd) error {
	started := make(chan error)
	s.exited = make(chan struct{})
	go func() {
		runtime.LockOSThread()
		defer close(s.exited)
		err := postgres.Start()
		started <- err
		if err == nil {
			_ = postgres.Wait() // the log says why it ended
		}
	}()
	err := <-started
	s.process = postgres.Process
	return err
}

func (s *Server) waitUntilReady() error {
	deadline := time.After(2 * time.Minute)
	for s.DB.Ping() != nil {
		select {
		case <-time.After(20 * time.Millisecond):
			continue
		case <-s.exited:
		case <-deadline:
		}
		log, _ := os.ReadFile(s.logPath())
		return fmt.Errorf("PostgreSQL did not start:\n%s", log)
	}
	return nil
}

// Close stops the server and removes its temporary folder.
func (s *Server) Close() error {
	var errs []error
	if s.DB != nil {
		errs = append(errs, s.DB.Close())
	}
	if s.process != nil {
		// SIGINT is the fast shutdown: it ends sessions, but keeps unlogged tables.
		if err := s.process.Signal(syscall.SIGINT); !errors.Is(err, os.ErrProcessDone) {
			errs = append(errs, err)
		}
		<-s.exited
	}
	if s.temporary {
		errs = append(errs, os.RemoveAll(s.dir))
	}
	return errors.Join(errs...)
}

// FreePort returns a loopback port that nothing listens on.
func FreePort() (int, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return 0, err
	}
	return listener.Addr().(*net.TCPAddr).Port, listener.Close()
}
