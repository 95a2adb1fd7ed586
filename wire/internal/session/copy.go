package session

import (
	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/wire/internal/copyout"
)

// copyQuery returns the query whose rows a COPY statement writes.
func copyQuery(stmt *pg.CopyStmt) (*pg.Node, error) {
	switch {
	case stmt.IsFrom:
		return nil, readOnly("COPY FROM")
	case stmt.Filename != "" || stmt.IsProgram:
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "COPY to a file or a program on the server is not allowed").
			WithHint(`Use COPY ... TO STDOUT, or psql's \copy.`)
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
	return selectOf(columns, &pg.Node{Node: &pg.Node_RangeVar{RangeVar: stmt.Relation}}), nil
}

func (s *Session) copyOut(p *portal) (count int64, err error) {
	defer func() { p.rows = nil }() // a COPY runs once
	encoder, err := copyout.New(p.Node.GetCopyStmt().Options, p.statement.columns)
	if err != nil {
		return 0, err
	}
	encoder.Start(s.Out)
	if count, err = s.drain(p, func(row []sqltype.Value) { encoder.Row(s.Out, row, s.env) }); err == nil {
		encoder.Finish(s.Out)
	}
	return count, err
}
