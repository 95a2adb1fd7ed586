// Package client runs SQL through lib/pq, on a server or straight on a store, and prints the results.
package client

import (
	"bufio"
	"cmp"
	"context"
	"database/sql"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/lib/pq"

	"ridewire/index"
	"ridewire/internal/sql/sqltext"
	"ridewire/wire"
)

// Client is one session.
type Client struct {
	db   *sql.DB
	stop func() error // ends the embedded server, if any
}

// Connect logs in to the server at a postgres:// URL. As with psql, TLS is used if the server has it.
func Connect(ctx context.Context, url string) (*Client, error) {
	config, err := pq.NewConfig(url)
	if err != nil {
		return nil, err
	}
	if !strings.Contains(url, "sslmode=") && os.Getenv("PGSSLMODE") == "" {
		config.SSLMode = pq.SSLModePrefer
	}
	connector, err := pq.NewConnectorConfig(config)
	if err != nil {
		return nil, err
	}
	return open(ctx, connector, func() error { return nil })
}

// Embed serves the store inside this process, to this client alone: no port is opened.
func Embed(ctx context.Context, store *index.Store) (*Client, error) {
	connector, err := pq.NewConnector("host=localhost user=ridewire dbname=ridewire sslmode=disable")
	if err != nil {
		return nil, err
	}
	listener := newPrivateListener()
	connector.Dialer(listener)
	serving, cancel := context.WithCancel(context.WithoutCancel(ctx))
	done := make(chan error, 1)
	go func() { done <- wire.Serve(serving, listener, store, wire.Options{}) }()
	return open(ctx, connector, func() error {
		cancel()
		return <-done
	})
}

func open(ctx context.Context, connector *pq.Connector, stop func() error) (*Client, error) {
	c := &Client{db: sql.OpenDB(connector), stop: stop}
	c.db.SetMaxOpenConns(1)
	if err := c.db.PingContext(ctx); err != nil {
		return nil, errors.Join(explain(err), c.Close())
	}
	return c, nil
}

// Close ends the session.
func (c *Client) Close() error { return errors.Join(c.db.Close(), c.stop()) }

// Print runs one or more statements and prints the rows of each that returns some.
func (c *Client) Print(ctx context.Context, w io.Writer, statements string, format Format) (err error) {
	if awaitsData(statements) {
		return errors.New(`COPY FROM STDIN cannot be fed here; use psql's \copy, or "ridewire table add"`)
	}
	rows, err := c.db.QueryContext(ctx, statements)
	if err != nil {
		return explain(err)
	}
	defer func() { err = explain(cmp.Or(err, rows.Err(), rows.Close())) }()
	for more := true; more && err == nil; more = rows.NextResultSet() {
		err = printResult(w, rows, format)
	}
	return err
}

// awaitsData reports whether the server would wait for rows to copy in, while lib/pq waited for the server.
func awaitsData(statements string) bool {
	parsed, _ := sqltext.Parse(statements) // an error is the server's to report
	return slices.ContainsFunc(parsed, func(statement *sqltext.Statement) bool {
		stmt := statement.Node.GetCopyStmt()
		return stmt.GetIsFrom() && stmt.GetFilename() == ""
	})
}

func printResult(w io.Writer, rows *sql.Rows, format Format) error {
	described, err := rows.ColumnTypes()
	if err != nil || len(described) == 0 {
		return err
	}
	columns := make([]column, len(described))
	values, targets, cells := make([]any, len(columns)), make([]any, len(columns)), make([]cell, len(columns))
	for i, d := range described {
		columns[i], targets[i] = newColumn(d), &values[i]
	}
	out := bufio.NewWriter(w)
	printer := format.printer(out, columns)
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		for i, value := range values {
			cells[i] = columns[i].cell(value)
		}
		printer.row(cells)
		if _, err := out.Write(nil); err != nil { // a bufio.Writer repeats its first error
			return err
		}
	}
	if err := rows.Err(); err != nil {
		return err
	}
	printer.finish()
	return out.Flush()
}

// explain adds a server error's hint and its place in the statement.
func explain(err error) error {
	if fromServer, ok := errors.AsType[*pq.Error](err); ok {
		return errors.New(strings.TrimRight(fromServer.ErrorWithDetail(), "\n"))
	}
	if err != nil && strings.Contains(err.Error(), "CopyOutResponse") {
		return errors.New("COPY cannot be read here; run its query with --format csv")
	}
	return err
}
