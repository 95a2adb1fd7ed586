package session

import (
	"cmp"
	"context"
	"strconv"
	"time"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner"
	"ridewire/wire/internal/reply"
)

// run starts or resumes a portal, sends up to limit rows of it, or all for 0, and says how it ended.
func (s *Session) run(p *portal, limit int64) error {
	count, err := s.runInterruptibly(p, limit)
	s.Observe(p.Source, time.Since(s.env.StatementStart), count)
	switch {
	case err != nil:
		p.broken = true
	case p.returnsRows && limit > 0 && count == limit:
		s.Out.Signal(reply.PortalSuspended)
	default:
		b := append(s.Out.Begin(reply.CommandComplete), p.tag...)
		if p.counted {
			b = strconv.AppendInt(append(b, ' '), count, 10)
		}
		s.Out.End(append(b, 0))
	}
	return err
}

func (s *Session) runInterruptibly(p *portal, limit int64) (count int64, err error) {
	s.begin(s.Settings.State().StatementTimeout)
	defer func() {
		if cause := s.end(); cause != nil {
			err = cause
			s.release(cmp.Or(p.cursor, p)) // now, since sending the error may take for ever
		}
	}()
	if !p.started {
		p.started = true
		if err := s.start(p); err != nil {
			return 0, err
		}
	}
	if p.simple && p.returnsRows {
		s.Out.DescribeRows(p.columns)
	}
	if p.interrupt != nil {
		s.reading(p.interrupt)
	}
	send := func(row []sqltype.Value) { s.Out.Row(p.columns, row, s.env) }
	switch {
	case p.rows == nil:
		return 0, nil
	case p.Node.GetCopyStmt() != nil:
		return s.copyOut(p)
	case !p.returnsRows:
		return s.drain(p, func([]sqltype.Value) {})
	case limit == 0 && p.untouched():
		return s.drain(p, send)
	default:
		return s.sendSome(p, limit)
	}
}

// drain reads all rows of a portal that has given none yet. Unlike sendSome it needs no coroutine.
func (s *Session) drain(p *portal, take func([]sqltype.Value)) (count int64, err error) {
	defer func() { p.skipToEnd(count) }()
	for row, err := range p.rows {
		if err == nil {
			err = s.obstacle()
		}
		if err != nil {
			return count, err
		}
		take(row)
		count++
	}
	return count, nil
}

func (s *Session) sendSome(p *portal, limit int64) (count int64, err error) {
	for ; limit == 0 || count < limit; count++ {
		row, found, err := s.seek(p, p.position+1)
		if !found {
			return count, err
		}
		s.Out.Row(p.columns, row, s.env)
	}
	return count, nil
}

// obstacle returns why no more rows should be read, or nil.
func (s *Session) obstacle() error {
	if cause := s.cause.Load(); cause != nil {
		return cause
	}
	return s.Out.Err()
}

// start carries out a command, or sets up the rows of a statement that has some.
func (s *Session) start(p *portal) (err error) {
	if err := s.revalidate(p.statement); err != nil {
		return err
	}
	switch stmt := p.Node.Node.(type) {
	case *pg.Node_SelectStmt:
		s.open(p, p.query, p.args, "SELECT")
	case *pg.Node_CopyStmt:
		if stmt.CopyStmt.IsFrom {
			p.tag, err = s.copyIn(stmt.CopyStmt)
		} else {
			s.open(p, p.query, p.args, "COPY")
		}
	case *pg.Node_ExplainStmt:
		err = s.explain(p, stmt.ExplainStmt)
	case *pg.Node_ExecuteStmt:
		err = s.executePrepared(p, stmt.ExecuteStmt)
	case *pg.Node_FetchStmt:
		err = s.fetch(p, stmt.FetchStmt)
	case *pg.Node_VariableShowStmt:
		err = s.show(p, stmt.VariableShowStmt)
	default:
		p.tag, err = s.command(p)
	}
	return err
}

func (s *Session) command(p *portal) (tag string, err error) {
	switch stmt := p.Node.Node.(type) {
	case *pg.Node_TransactionStmt:
		return s.controlTransaction(stmt.TransactionStmt)
	case *pg.Node_VariableSetStmt:
		return s.set(stmt.VariableSetStmt)
	case *pg.Node_DiscardStmt:
		return s.discard(stmt.DiscardStmt.Target)
	case *pg.Node_DeclareCursorStmt:
		return "DECLARE CURSOR", s.declare(p, stmt.DeclareCursorStmt)
	case *pg.Node_ClosePortalStmt:
		return s.closeCursor(stmt.ClosePortalStmt.Portalname)
	case *pg.Node_PrepareStmt:
		return "PREPARE", s.prepareNamed(p.statement, stmt.PrepareStmt)
	case *pg.Node_DeallocateStmt:
		return s.deallocate(stmt.DeallocateStmt.Name)
	case *pg.Node_CreateStmt:
		return "CREATE TABLE", s.createTable(p.statement, stmt.CreateStmt)
	case *pg.Node_CreateTableAsStmt:
		return s.createTableAs(p, stmt.CreateTableAsStmt)
	case *pg.Node_ViewStmt:
		return "CREATE VIEW", s.createView(p.statement, stmt.ViewStmt)
	case *pg.Node_InsertStmt:
		return s.insert(p, stmt.InsertStmt)
	case *pg.Node_TruncateStmt:
		return "TRUNCATE TABLE", s.truncate(stmt.TruncateStmt)
	case *pg.Node_DropStmt:
		return s.drop(p.Node)
	case *pg.Node_VacuumStmt:
		return "ANALYZE", s.analyze(stmt.VacuumStmt)
	case *pg.Node_LockStmt:
		return "LOCK TABLE", s.lock(p.statement, stmt.LockStmt)
	case *pg.Node_UnlistenStmt:
		return "UNLISTEN", nil // pools send it to reset a session; nothing can be listening
	case *pg.Node_ConstraintsSetStmt:
		return "SET CONSTRAINTS", nil // none can be deferred
	default:
		return "", sqlerr.New(sqlerr.InternalError, "unexpected statement %T", stmt)
	}
}

// open gives the portal the rows of a query over the transaction's snapshot. No work is done until they are read.
func (s *Session) open(p *portal, query *planner.Query, args []sqltype.Value, tag string) {
	ctx, cancel := context.WithCancel(context.Background())
	p.cancel, p.interrupt, p.data = cancel, cancel, s.tx.data.share()
	p.rows = s.Engine.Run(ctx, query, p.data.snapshot, s.env, args)
	p.source, p.temporary = query, s.catalog.temporary
	p.tag, p.counted = tag, tag != "EXPLAIN"
}

// interruptible returns a context for a command's own queries, which ends if the command is interrupted.
func (s *Session) interruptible() (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.Background())
	s.reading(cancel)
	return ctx, cancel
}

// eachRow runs a query for a command's own use.
func (s *Session) eachRow(ctx context.Context, query *planner.Query, args []sqltype.Value, take func([]sqltype.Value) error) error {
	for row, err := range s.Engine.Run(ctx, query, s.tx.data.snapshot, s.env, args) {
		if err := cmp.Or(err, s.obstacle()); err != nil {
			return err
		}
		if err := take(row); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) discard(target pg.DiscardMode) (tag string, err error) {
	switch target {
	case pg.DiscardMode_DISCARD_PLANS:
		return "DISCARD PLANS", nil
	case pg.DiscardMode_DISCARD_SEQUENCES:
		return "DISCARD SEQUENCES", nil
	case pg.DiscardMode_DISCARD_TEMP:
		s.temporary.DropAll()
		return "DISCARD TEMP", nil
	}
	if s.inTransactionBlock() {
		return "", sqlerr.New(sqlerr.ActiveTransaction, "DISCARD ALL cannot run inside a transaction block")
	}
	s.closePortals(func(*portal) bool { return true })
	s.dropNamedStatements()
	s.temporary.DropAll()
	s.Settings.ResetAll()
	s.endTransaction(true)
	return "DISCARD ALL", nil
}
