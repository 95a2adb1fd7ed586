package session

import (
	"iter"
	"math"
	"slices"

	psqlwire "github.com/jeroenrinzema/psql-wire"
	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/wire/internal/reply"
)

// The bits of DeclareCursorStmt.Options.
const (
	cursorBinary   = 0x01
	cursorScroll   = 0x02
	cursorNoScroll = 0x04
	cursorHold     = 0x20
)

// farthest is beyond the last row of any result, and safe to add to a position.
const farthest = math.MaxInt64 / 2

// scroller is a portal's place in its rows.
type scroller struct {
	position  int64 // 0 before the first row, read+1 after the last
	read      int64
	exhausted bool
	next      func() ([]sqltype.Value, error, bool)
	stop      func()
	scroll    bool
	kept      [][]sqltype.Value // every row read, if scroll
}

func (c *scroller) untouched() bool { return c.next == nil && !c.exhausted && !c.scroll }

func (c *scroller) onRow() bool { return c.position >= 1 && c.position <= c.read }

func (c *scroller) skipToEnd(count int64) { c.read, c.position, c.exhausted = count, count+1, true }

func (c *scroller) stopPulling() {
	if c.stop != nil {
		c.stop()
	}
	c.next, c.stop, c.kept = nil, nil, nil
}

// seek moves a portal to the row with that number, or as near as there are rows, and returns the row.
func (s *Session) seek(p *portal, target int64) (row []sqltype.Value, found bool, err error) {
	switch {
	case p.broken:
		return nil, false, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "the cursor has failed or is closed")
	case !p.scroll && target <= p.position && p.position > 0:
		return nil, false, forwardOnly()
	}
	for p.read < target && !p.exhausted {
		if row, err = s.pull(p); err != nil {
			p.broken = true
			return nil, false, err
		}
	}
	p.position = max(0, min(target, p.read+1))
	if p.scroll && p.onRow() {
		row = p.kept[p.position-1]
	}
	return row, p.onRow(), nil
}

func forwardOnly() error {
	return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "cursor can only scan forward").
		WithHint("Declare it with SCROLL option to enable backward scan.")
}

func (s *Session) pull(p *portal) ([]sqltype.Value, error) {
	if err := s.obstacle(); err != nil {
		return nil, err
	}
	if p.next == nil {
		p.next, p.stop = iter.Pull2(p.rows)
	}
	row, err, more := p.next()
	p.exhausted = !more
	if err != nil || !more {
		return nil, err
	}
	p.read++
	if p.scroll {
		p.kept = append(p.kept, slices.Clone(row))
		err = s.charge(p, sqltype.HeldSize(row))
	}
	return row, err
}

func (s *Session) declare(p *portal, stmt *pg.DeclareCursorStmt) error {
	cursor := &portal{statement: p.statement, columns: p.statement.columns, returnsRows: true, started: true}
	cursor.hold, cursor.scroll = stmt.Options&cursorHold != 0, stmt.Options&cursorScroll != 0
	switch {
	case cursor.scroll && stmt.Options&cursorNoScroll != 0:
		return sqlerr.New(sqlerr.InvalidCursorDefinition, "cannot specify both SCROLL and NO SCROLL")
	case !cursor.hold && !s.inTransactionBlock():
		return needsBlock("DECLARE CURSOR")
	case stmt.Options&cursorBinary != 0:
		if err := cursor.setFormats([]psqlwire.FormatCode{psqlwire.BinaryFormat}); err != nil {
			return err
		}
	}
	if err := s.keepPortal(stmt.Portalname, cursor, p.bytes); err != nil {
		return err
	}
	s.open(cursor, p.query, p.args, "SELECT")
	return nil
}

func (s *Session) closeCursor(name string) (tag string, err error) {
	if name == "" {
		s.closePortals(func(*portal) bool { return true })
		return "CLOSE CURSOR ALL", nil
	}
	if _, err := s.findPortal("cursor", name); err != nil {
		return "", err
	}
	s.ClosePortal(name)
	return "CLOSE CURSOR", nil
}

// fetch sets up FETCH and MOVE, which differ only in whether the rows are sent.
func (s *Session) fetch(p *portal, stmt *pg.FetchStmt) error {
	cursor, err := s.findPortal("cursor", stmt.Portalname)
	if err != nil {
		return err
	}
	if !cursor.started && cursor.isQuery() {
		cursor.started = true
		if err := s.start(cursor); err != nil {
			return err
		}
	}
	if cursor.broken || cursor.data == nil {
		return cannotRun(stmt.Portalname)
	}
	if err := s.checkRights(cursor); err != nil {
		return err
	}
	p.tag, p.counted, p.interrupt, p.cursor = "MOVE", true, cursor.interrupt, cursor
	if !stmt.Ismove {
		p.tag, err = "FETCH", p.checkColumns(cursor.columns)
	}
	p.rows = func(yield func([]sqltype.Value, error) bool) {
		if err := s.travel(cursor, stmt, func(row []sqltype.Value) bool { return yield(row, nil) }); err != nil {
			yield(nil, err)
		}
	}
	return err
}

// travel moves a cursor as stmt says, and visits the rows that FETCH returns.
func (s *Session) travel(cursor *portal, stmt *pg.FetchStmt, visit func([]sqltype.Value) bool) error {
	n := max(-farthest, min(stmt.HowMany, farthest))
	if stmt.Direction == pg.FetchDirection_FETCH_BACKWARD {
		n = -n
	}
	target, step, count := cursor.position+n, int64(1), int64(1)
	switch {
	case stmt.Direction == pg.FetchDirection_FETCH_ABSOLUTE && n >= 0:
		target = n
	case n < 0 && !cursor.scroll:
		return forwardOnly()
	case stmt.Direction == pg.FetchDirection_FETCH_ABSOLUTE:
		if _, _, err := s.seek(cursor, farthest); err != nil {
			return err
		}
		target = cursor.position + n
	case n == 0 && (stmt.Ismove || !cursor.onRow()):
		if cursor.onRow() {
			visit(nil)
		}
		return nil
	case n != 0 && stmt.Direction != pg.FetchDirection_FETCH_RELATIVE:
		count = max(n, -n)
		step = n / count
		target = cursor.position + step
	}
	for ; count > 0; count, target = count-1, cursor.position+step {
		if row, found, err := s.seek(cursor, target); !found || !visit(row) {
			return err
		}
	}
	return nil
}

// checkColumns guards against a cursor or prepared statement that was replaced after the portal was described.
func (p *portal) checkColumns(actual []reply.Column) error {
	sameType := func(a, b reply.Column) bool { return a.Type.OID == b.Type.OID }
	if !p.returnsRows || !slices.EqualFunc(p.columns, actual, sameType) {
		return resultTypeChanged()
	}
	return nil
}
