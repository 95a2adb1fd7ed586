package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"ridewire/index"
	"ridewire/wire"
)

func init() { commands = append(commands, newServeCommand) }

const defaultListenAddress = "127.0.0.1:5433"

type serveFlags struct {
	wire.Options
	listen, monitor     string
	tlsCert, tlsKey     string
	logFormat, logLevel string
	queryMemoryMiB      int64
}

func newServeCommand() *cobra.Command {
	var f serveFlags
	command := &cobra.Command{
		Use:   "serve STORE",
		Short: "Serve a store to psql, JDBC and BI tools",
		Long: `Serve a store to psql, JDBC and BI tools, over the PostgreSQL protocol.

Without --users anyone may log in under any name, so only a loopback address may be listened on.
A finished build is picked up without a restart. SIGTERM or Ctrl-C lets running statements finish, then stops.`,
		Example: `  ridewire serve city.store
  ridewire serve city.store --listen :5433 --users ridewire.users --tls-cert cert.pem --tls-key key.pem --require-tls
  ridewire serve city.store --metrics-listen 127.0.0.1:9433 --log-format json --slow-query 250ms`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error { return f.serve(command, args[0]) },
	}
	flags := command.Flags()
	flags.StringVar(&f.listen, "listen", defaultListenAddress, "the `address` for clients")
	flags.StringVar(&f.UsersFile, "users", "", "the `file` of users who may log in, from \"ridewire user add\"")
	flags.StringVar(&f.tlsCert, "tls-cert", "", "the server's certificate chain, a PEM `file`")
	flags.StringVar(&f.tlsKey, "tls-key", "", "the certificate's private key, a PEM `file`")
	flags.BoolVar(&f.RequireTLS, "require-tls", false, "refuse clients that do not use TLS")
	flags.IntVar(&f.MaxConnections, "max-connections", 500, "the most clients logged in at one time")
	flags.DurationVar(&f.StatementTimeout, "statement-timeout", 0, "the statement_timeout that sessions start with (default none)")
	flags.Int64Var(&f.queryMemoryMiB, "query-memory", 2048, "the memory for joins, sorts and windows of all queries, in `MiB`")
	flags.DurationVar(&f.ShutdownGrace, "shutdown-grace", 5*time.Second, "how long running statements may go on after SIGTERM")
	flags.StringVar(&f.monitor, "metrics-listen", "", "an `address` for /metrics and /healthz over HTTP")
	flags.DurationVar(&f.SlowQuery, "slow-query", time.Second, "log statements that take this long; 0 logs none")
	flags.StringVar(&f.logFormat, "log-format", "text", "the log's `format`: text or json")
	flags.StringVar(&f.logLevel, "log-level", "info", "the least `level` logged: debug, info, warn or error")
	return command
}

func (f *serveFlags) serve(command *cobra.Command, dir string) (err error) {
	if err := f.check(); err != nil {
		return err
	}
	f.QueryMemory = f.queryMemoryMiB << 20
	if f.Logger, err = f.newLogger(command.ErrOrStderr()); err != nil {
		return err
	}
	slog.SetDefault(f.Logger) // for the planner's faults
	if f.Certificate, err = f.loadCertificate(); err != nil {
		return err
	}
	store, err := index.Open(dir)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	listener, err := f.openListeners()
	if err != nil {
		return err
	}
	err = wire.Serve(command.Context(), listener, store, f.Options)
	if errors.Is(err, wire.ErrOpenToNetwork) {
		return usageErrorf(`%s can be reached from other machines, so --users is required; make the file with "ridewire user add"`, f.listen)
	}
	return err
}

func (f *serveFlags) check() error {
	switch {
	case (f.tlsCert == "") != (f.tlsKey == ""):
		return usageErrorf("--tls-cert and --tls-key go together")
	case f.RequireTLS && f.tlsCert == "":
		return usageErrorf("--require-tls needs --tls-cert and --tls-key")
	case f.MaxConnections < 1 || f.ShutdownGrace <= 0:
		return usageErrorf("--max-connections and --shutdown-grace must be above 0")
	case f.StatementTimeout < 0 || f.SlowQuery < 0:
		return usageErrorf("--statement-timeout and --slow-query cannot be negative")
	case f.queryMemoryMiB < 1 || f.queryMemoryMiB > 1<<30:
		return usageErrorf("--query-memory is a number of MiB")
	default:
		return nil
	}
}

func (f *serveFlags) newLogger(w io.Writer) (*slog.Logger, error) {
	var level slog.Level
	if level.UnmarshalText([]byte(f.logLevel)) != nil {
		return nil, usageErrorf("--log-level is debug, info, warn or error, not %q", f.logLevel)
	}
	switch options := (&slog.HandlerOptions{Level: level}); f.logFormat {
	case "text":
		return slog.New(slog.NewTextHandler(w, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(w, options)), nil
	default:
		return nil, usageErrorf("--log-format is text or json, not %q", f.logFormat)
	}
}

func (f *serveFlags) loadCertificate() (*tls.Certificate, error) {
	if f.tlsCert == "" {
		return nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(f.tlsCert, f.tlsKey)
	if err != nil {
		return nil, fmt.Errorf("loading --tls-cert and --tls-key: %w", err)
	}
	return &certificate, nil
}

// openListeners returns the clients' listener, and puts the one for metrics in the options.
func (f *serveFlags) openListeners() (net.Listener, error) {
	listener, err := listenForClients(f.listen)
	if err != nil || f.monitor == "" {
		return listener, err
	}
	if f.Monitor, err = net.Listen("tcp", f.monitor); err != nil {
		return nil, errors.Join(fmt.Errorf("--metrics-listen: %w", err), listener.Close())
	}
	return listener, nil
}

func listenForClients(address string) (net.Listener, error) {
	if _, _, err := net.SplitHostPort(address); err != nil {
		return nil, usageErrorf("--listen takes HOST:PORT, such as %s, not %q", defaultListenAddress, address)
	}
	listener, err := net.Listen("tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("%s is in use; choose another address with --listen", address)
	}
	return listener, err
}

// connectionURL returns the URL of a server without users.
func connectionURL(listener net.Listener) string {
	return "postgres://ridewire@" + listener.Addr().String() + "/ridewire"
}
