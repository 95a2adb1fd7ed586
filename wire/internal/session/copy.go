package session

import (
	"bytes"
	pg "github.com/pganalyze/pg_query_go/v5"
	"io"
	"strconv"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/wire/internal/copydata"
	"ridewire/wire/internal/frame"
	"ridewire/wire/internal/reply"
)

// copyQuery returns the query whose rows a COPY statement writes, or nil for one that reads.
func copyQuery(stmt *pg.CopyStmt) (*pg.Node, error) {
	switch {
	case stmt.IsFrom:
		return nil, nil
	case stmt.Filename != "" || stmt.IsProgram:
		return nil, copyOnServer()
	case stmt.Query.GetSelectStmt() != nil:
		return stmt.Query, nil
	case stmt.Query != nil:
		return nil, refusal(stmt.Query)
	}
	names := stmt.Attlist
	if len(names) == 0 {
		names = []*pg.Node{pg.MakeAStarNode()}
	}
	columns := make([]*pg.Node, len(names))
	for i, name := range names {
		columns[i] = pg.MakeColumnRefNode([]*pg.Node{name}, noPlace)
	}
	return selectOf(columns, tableNode(stmt.Relation)), nil
}

func (s *Session) copyOut(p *portal) (count int64, err error) {
	defer func() { p.rows = nil }() // a COPY runs once
	encoder, err := copydata.NewEncoder(p.Node.GetCopyStmt().Options, p.statement.columns)
	if err != nil {
		return 0, err
	}
	encoder.Start(s.Out)
	if count, err = s.drain(p, func(row []sqltype.Value) { encoder.Row(s.Out, row, s.env) }); err == nil {
		encoder.Finish(s.Out)
	}
	return count, err
}

func copyOnServer() error {
	return sqlerr.New(sqlerr.InsufficientPrivilege, "COPY with a file or a program on the server is not allowed").
		WithHint(`Use COPY ... TO STDOUT or FROM STDIN, or psql's \copy.`)
}

func (s *Session) copyIn(stmt *pg.CopyStmt) (tag string, err error) {
	to, err := s.destinationOf(stmt.Relation, texts(stmt.Attlist), "COPY FROM")
	switch {
	case err != nil:
		return "", err
	case stmt.Filename != "" || stmt.IsProgram:
		return "", copyOnServer()
	case stmt.WhereClause != nil:
		return "", notForTemporary("COPY with WHERE")
	}
	columns := make([]reply.Column, len(to.columns))
	for i, column := range to.columns {
		columns[i] = reply.Column{Name: column.Name, Type: column.Type}
	}
	decoder, err := copydata.NewDecoder(stmt.Options, columns)
	if err != nil {
		return "", err
	}
	ctx, cancel := s.interruptible()
	defer cancel()
	count, err := s.fill(ctx, to, func(take func([]sqltype.Value) error) error {
		return decoder.Read(s.Out, &copyStream{session: s}, s.env, take)
	})
	return "COPY " + strconv.Itoa(count), err
}

// copyStream joins the client's CopyData messages. As in PostgreSQL, an interruption shows only between them.
type copyStream struct {
	session *Session
	data    []byte
	err     error
}

func (c *copyStream) Read(p []byte) (int, error) {
	for len(c.data) == 0 {
		if c.err != nil {
			return 0, c.err
		}
		c.data, c.err = c.next()
	}
	n := copy(p, c.data)
	c.data = c.data[n:]
	return n, nil
}

func (c *copyStream) next() ([]byte, error) {
	if err := c.session.obstacle(); err != nil {
		return nil, err
	}
	message, err := c.session.Receive()
	if err != nil {
		return nil, err
	}
	switch message.Type {
	case frame.CopyData:
		return message.Body(), nil
	case frame.CopyDone:
		return nil, io.EOF
	case frame.CopyFail:
		return nil, sqlerr.New(sqlerr.QueryCanceled, "COPY from stdin failed: %s", bytes.TrimRight(message.Body(), "\x00"))
	case frame.Sync, frame.Flush: // sent by clients that did not know the statement for a COPY
		return nil, nil
	}
	return nil, sqlerr.New(sqlerr.ProtocolViolation, "unexpected message type 0x%02X during COPY from stdin", message.Type)
}
