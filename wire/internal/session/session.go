// Package session gives one client's messages their meaning: prepared statements, portals, cursors, transactions
// and every statement that is not a query. Queries go to the planner.
//
// A method that answers a message writes the answer, or returns an error for the caller to pass to Fail. All
// methods but Interrupt, Terminate and Running belong to the connection's goroutine.
package session

import (
	"strings"
	"sync/atomic"
	"time"
	"unicode/utf8"

	"ridewire/index"
	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltext"
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/users"
	"ridewire/planner"
	"ridewire/wire/internal/frame"
	"ridewire/wire/internal/reply"
	"ridewire/wire/internal/settings"
	"ridewire/wire/internal/temporary"
)

// Limits on what one session may keep.
const (
	MaxStatements     = 5000
	MaxStatementBytes = 16 << 20 // the text of all its prepared statements
	MaxPortals        = 100      // cursors included
	MaxSavepoints     = 10000
	MaxPortalBytes    = 64 << 20 // the parameters of all its portals, and the rows that SCROLL cursors remember
)

// Config is what a session works with.
type Config struct {
	Store          *index.Store
	Engine         *planner.Engine
	Out            *reply.Writer
	Settings       *settings.Settings
	User, Database string
	PID            int32
	// Users is the users file, if there is one, and Only the tables to which it keeps the user.
	Users *users.File
	Only  []string
	// TemporaryBytes counts the memory of all sessions' temporary tables.
	TemporaryBytes *atomic.Int64
	// Receive reads the client's next message, during a COPY FROM.
	Receive func() (frame.Frame, error)
	// PauseOutput makes writes to Out return at once, and keep what they could not send, until ResumeOutput.
	// It may be called from any goroutine.
	PauseOutput, ResumeOutput func()
	// Observe is called after each statement that ran, whether it failed or not.
	Observe func(sql string, took time.Duration, rows int64)
}

// Session is the state of one logged-in connection.
type Session struct {
	Config
	activity
	tx             transaction
	env            *sqltype.Env // of the message in hand
	catalog        ownCatalog
	temporary      temporary.Space
	statements     map[string]*statement
	statementBytes int
	portals        map[string]*portal
	portalBytes    int
	portalsMade    uint64
	// inScript is true in a Query message of several statements, which together are a transaction block.
	inScript bool
}

// New starts a session.
func New(config Config) *Session {
	s := &Session{Config: config, statements: map[string]*statement{}, portals: map[string]*portal{}}
	s.temporary.Shared, s.pause, s.resume = config.TemporaryBytes, config.PauseOutput, config.ResumeOutput
	return s
}

// Close ends the session's work and lets go of its snapshots and temporary tables.
func (s *Session) Close() {
	s.closePortals(func(*portal) bool { return true })
	s.endTransaction(false)
	s.temporary.DropAll()
	s.temporary.Free()
}

// Query answers a Query message.
func (s *Session) Query(sql string) error {
	s.dropStatement("")
	s.ClosePortal("")
	parsed, err := parse(sql)
	if err != nil {
		return err
	}
	if len(parsed) == 0 {
		s.Out.Signal(reply.EmptyQueryResponse)
	}
	s.inScript = len(parsed) > 1
	for _, text := range parsed {
		if err := s.runSimple(text); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) runSimple(text *sqltext.Statement) error {
	s.enter()
	st, err := s.prepare(text, nil)
	if err != nil {
		return err
	}
	if len(st.params) > 0 {
		return sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $%d", len(st.params))
	}
	p := &portal{statement: st, simple: true}
	p.columns, p.returnsRows = s.columnsOf(st)
	defer s.release(p)
	return s.run(p, 0)
}

// Fail reports an error and aborts the transaction.
func (s *Session) Fail(err *sqlerr.Error) {
	if s.tx.state == inBlock || s.tx.state == failed {
		s.tx.state = failed
	} else {
		s.endTransaction(false)
	}
	s.Out.Report(reply.Error, err)
}

// Ready ends a cycle of messages. It returns the transaction status for ReadyForQuery, and how long the
// session may then stay idle, or 0 for ever.
func (s *Session) Ready() (status byte, idleTimeout time.Duration) {
	s.inScript = false
	if s.tx.state == implicit {
		s.endTransaction(true)
	}
	s.Settings.Report(func(name, value string) { s.Out.Texts(reply.ParameterStatus, name, value) })
	switch state := s.Settings.State(); s.tx.state {
	case inBlock:
		return 'T', state.IdleTransactionTimeout
	case failed:
		return 'E', state.IdleTransactionTimeout
	default:
		return 'I', state.IdleTimeout
	}
}

// enter starts work on a message: inside a transaction, with an Env of its own, since portals keep theirs.
func (s *Session) enter() {
	now := time.Now()
	if s.tx.state == idle {
		s.startTransaction(now)
	}
	s.refreshCatalog()
	state := s.Settings.State()
	s.env = &sqltype.Env{
		TimeZone:         state.TimeZone,
		ExtraFloatDigits: state.ExtraFloatDigits,
		TransactionStart: s.tx.start,
		StatementStart:   now,
		User:             s.User,
		Database:         s.Database,
		BackendPID:       s.PID,
		Settings:         s.Settings,
		Objects:          s.catalog.Catalog,
	}
}

func (s *Session) warn(code sqlerr.Code, message string) {
	if level, _ := s.Settings.Get("client_min_messages"); level != "error" {
		s.Out.Report(reply.Warning, sqlerr.New(code, "%s", message))
	}
}

func (s *Session) notice(message *sqlerr.Error) {
	if level, _ := s.Settings.Get("client_min_messages"); level != "error" && level != "warning" {
		s.Out.Report(reply.Notice, message)
	}
}

func parse(sql string) ([]*sqltext.Statement, error) {
	if sql == "" {
		return nil, nil // how pools test a connection
	}
	if err := checkText(sql); err != nil {
		return nil, err
	}
	return sqltext.Parse(sql)
}

func checkText(text string) error {
	if utf8.ValidString(text) && strings.IndexByte(text, 0) < 0 {
		return nil
	}
	return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8"`)
}
