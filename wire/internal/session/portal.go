package session

import (
	"context"
	"iter"
	"slices"
	"strings"

	psqlwire "github.com/jeroenrinzema/psql-wire"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
	"ridewire/planner"
	"ridewire/wire/internal/reply"
	"ridewire/wire/internal/temporary"
)

type rowSeq = iter.Seq2[[]sqltype.Value, error]

// portal is a statement with its parameters, ready to run or part of the way through. A cursor is a portal too.
type portal struct {
	*statement
	number      uint64 // in order of making, to tell which a rollback closes
	args        []sqltype.Value
	columns     []reply.Column // in the formats asked for
	returnsRows bool
	simple      bool // from a Query message, so its rows are described unasked
	hold        bool // outlives its transaction
	bytes       int  // its share of MaxPortalBytes

	started, broken bool
	rows            rowSeq
	tag             string             // of its CommandComplete
	counted         bool               // the tag is followed by the number of rows
	interrupt       context.CancelFunc // stops the query behind rows, which for FETCH is the cursor's
	cancel          context.CancelFunc // stops the portal's own query
	data            *lease
	source          *planner.Query   // of rows, once it is open
	temporary       *temporary.State // which source reads
	cursor          *portal          // the one that a FETCH moves
	scroller
}

// Bind answers a Bind message.
func (s *Session) Bind(name, statementName string, params []psqlwire.Parameter, formats []psqlwire.FormatCode) error {
	s.enter()
	st, err := s.findStatement(statementName)
	if err != nil {
		return err
	}
	if len(params) != len(st.params) {
		return sqlerr.New(sqlerr.ProtocolViolation, `bind message supplies %d parameters, but prepared statement "%s" requires %d`,
			len(params), statementName, len(st.params))
	}
	if err := s.checkNotFailed(st.Node); err != nil {
		return err
	}
	if err := s.revalidate(st); err != nil {
		return err
	}
	p := &portal{statement: st, args: make([]sqltype.Value, len(params))}
	size := 0
	for i, param := range params {
		if p.args[i], err = s.decode(st.params[i], param); err != nil {
			return err
		}
		size += len(param.Value())
	}
	p.columns, p.returnsRows = s.columnsOf(st)
	if err := p.setFormats(formats); err != nil {
		return err
	}
	if err := s.keepPortal(significant(name), p, size); err != nil {
		return err
	}
	s.Out.Signal(reply.BindComplete)
	return nil
}

func (s *Session) decode(t *sqltype.Type, param psqlwire.Parameter) (sqltype.Value, error) {
	switch {
	case param.Value() == nil:
		return nil, nil
	case param.Format() == psqlwire.BinaryFormat:
		return sqltype.ParseBinary(t, param.Value(), s.env)
	}
	text := string(param.Value())
	if err := checkText(text); err != nil {
		return nil, err
	}
	return sqltype.Parse(t, text, s.env)
}

// setFormats takes no format for text throughout, one for all columns, or one for each.
func (p *portal) setFormats(formats []psqlwire.FormatCode) error {
	if !p.returnsRows {
		return nil
	}
	if len(formats) > 1 && len(formats) != len(p.columns) {
		return sqlerr.New(sqlerr.ProtocolViolation, "bind message has %d result formats but query has %d columns", len(formats), len(p.columns))
	}
	shared := true
	for i := range p.columns {
		isBinary := len(formats) > 0 && formats[min(i, len(formats)-1)] == psqlwire.BinaryFormat
		if p.columns[i].Binary != isBinary {
			if shared {
				p.columns, shared = slices.Clone(p.columns), false
			}
			p.columns[i].Binary = isBinary
		}
	}
	return nil
}

// DescribePortal answers a Describe message about a portal.
func (s *Session) DescribePortal(name string) error {
	p, err := s.findPortal("portal", name)
	if err == nil {
		s.describeRows(p.columns, p.returnsRows)
	}
	return err
}

// Execute answers an Execute message. A limit of 0 is none.
func (s *Session) Execute(name string, limit int64) error {
	s.enter()
	p, err := s.findPortal("portal", name)
	if err != nil {
		return err
	}
	if err := s.checkNotFailed(p.Node); err != nil {
		return err
	}
	if p.Node == nil {
		s.Out.Signal(reply.EmptyQueryResponse)
		return nil
	}
	if p.broken || (p.started && p.rows == nil) {
		return cannotRun(name)
	}
	if err := s.checkRights(p); err != nil {
		return err
	}
	return s.run(p, limit)
}

// checkRights stops a portal that was opened before the user lost the right to one of its tables.
func (s *Session) checkRights(p *portal) error {
	switch {
	case p.cursor != nil:
		return s.checkRights(p.cursor)
	case p.source != nil:
		return p.source.CheckRights(s.env)
	}
	return nil
}

func cannotRun(name string) error {
	return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `portal "%s" cannot be run`, name)
}

// ClosePortal closes a portal, if there is one.
func (s *Session) ClosePortal(name string) {
	name = significant(name)
	if p := s.portals[name]; p != nil {
		delete(s.portals, name)
		s.release(p)
	}
}

func (s *Session) closePortals(matches func(*portal) bool) {
	for name, p := range s.portals {
		if matches(p) {
			s.ClosePortal(name)
		}
	}
}

// release stops the portal's query before it lets go of the snapshot that the query reads.
func (s *Session) release(p *portal) {
	if p.cancel != nil {
		p.cancel()
	}
	p.stopPulling()
	if p.data != nil {
		p.data.release()
	}
	s.portalBytes -= p.bytes
	p.data, p.temporary, p.bytes, p.broken = nil, nil, 0, true
}

func (s *Session) findPortal(noun, name string) (*portal, error) {
	if p := s.portals[significant(name)]; p != nil {
		return p, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidCursorName, `%s "%s" does not exist`, noun, significant(name))
}

func (s *Session) keepPortal(name string, p *portal, size int) error {
	switch {
	case name == "":
		s.ClosePortal(name)
	case s.portals[name] != nil:
		return sqlerr.New(sqlerr.DuplicateCursor, `cursor "%s" already exists`, name)
	case named(s.portals) >= MaxPortals:
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a session may have at most %d portals and cursors open", MaxPortals)
	}
	if err := s.charge(p, size); err != nil {
		return err
	}
	s.portalsMade++
	p.number = s.portalsMade
	s.portals[strings.Clone(name)] = p
	return nil
}

func (s *Session) charge(p *portal, size int) error {
	if s.portalBytes+size > MaxPortalBytes {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a session's portals and cursors may hold at most %d MiB", MaxPortalBytes>>20).
			WithHint("A cursor declared without SCROLL remembers no rows.")
	}
	s.portalBytes += size
	p.bytes += size
	return nil
}
