package session

import (
	"slices"
	"time"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/index"
	"ridewire/internal/sql/sqlerr"
	"ridewire/wire/internal/settings"
	"ridewire/wire/internal/temporary"
)

type transactionState uint8

const (
	idle     transactionState = iota
	implicit                  // ends with the cycle of messages
	inBlock                   // begun by BEGIN
	failed                    // a block that only a rollback can leave
)

// A transaction writes only temporary tables. It fixes the data that its statements see, and bounds the lives of
// portals and settings.
type transaction struct {
	state      transactionState
	start      time.Time
	data       *lease
	catalog    *catalog.Catalog
	origin     savepoint
	savepoints []savepoint
}

type savepoint struct {
	name        string
	settings    *settings.Mark
	portalsMade uint64
	temporary   *temporary.State
}

// lease shares a snapshot between a transaction and the cursors that outlive it.
type lease struct {
	snapshot *index.Snapshot
	holders  int
}

func (l *lease) share() *lease {
	l.holders++
	return l
}

func (l *lease) release() {
	if l.holders--; l.holders == 0 {
		l.snapshot.Release()
	}
}

func (s *Session) startTransaction(now time.Time) {
	data := &lease{snapshot: s.Store.Snapshot(), holders: 1}
	s.tx = transaction{state: implicit, start: now, data: data, catalog: catalog.Of(data.snapshot), origin: s.mark("")}
}

func (s *Session) endTransaction(commit bool) {
	if s.tx.state == idle {
		return
	}
	if commit {
		s.closePortals(func(p *portal) bool { return !p.hold })
		s.Settings.Commit()
		s.temporary.Commit()
	} else {
		s.rollBackTo(s.tx.origin)
	}
	if s.temporary.HasLeftovers() {
		var beingRead []*temporary.State
		for _, cursor := range s.portals {
			beingRead = append(beingRead, cursor.temporary)
		}
		s.temporary.Free(beingRead...)
	}
	s.tx.data.release()
	s.tx = transaction{}
}

func (s *Session) mark(name string) savepoint {
	return savepoint{name, s.Settings.Mark(), s.portalsMade, s.temporary.State()}
}

func (s *Session) rollBackTo(point savepoint) {
	s.closePortals(func(p *portal) bool { return p.number > point.portalsMade })
	s.Settings.Rollback(point.settings)
	s.temporary.RollBack(point.temporary)
}

// inTransactionBlock is true where a transaction spans more than one statement.
func (s *Session) inTransactionBlock() bool { return s.tx.state >= inBlock || s.inScript }

func needsBlock(command string) error {
	return sqlerr.New(sqlerr.NoActiveTransaction, "%s can only be used in transaction blocks", command)
}

// checkNotFailed lets only the ways out of a failed transaction through.
func (s *Session) checkNotFailed(node *pg.Node) error {
	if s.tx.state != failed || node == nil {
		return nil
	}
	switch node.GetTransactionStmt().GetKind() {
	case pg.TransactionStmtKind_TRANS_STMT_COMMIT, pg.TransactionStmtKind_TRANS_STMT_ROLLBACK,
		pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO:
		return nil
	default:
		return sqlerr.New(sqlerr.InFailedTransaction, "current transaction is aborted, commands ignored until end of transaction block")
	}
}

func (s *Session) controlTransaction(stmt *pg.TransactionStmt) (tag string, err error) {
	switch stmt.Kind {
	case pg.TransactionStmtKind_TRANS_STMT_BEGIN:
		return "BEGIN", s.beginBlock(stmt.Options)
	case pg.TransactionStmtKind_TRANS_STMT_START:
		return "START TRANSACTION", s.beginBlock(stmt.Options)
	case pg.TransactionStmtKind_TRANS_STMT_COMMIT:
		return s.endBlock(s.tx.state != failed, stmt.Chain)
	case pg.TransactionStmtKind_TRANS_STMT_ROLLBACK:
		return s.endBlock(false, stmt.Chain)
	case pg.TransactionStmtKind_TRANS_STMT_SAVEPOINT:
		return "SAVEPOINT", s.addSavepoint(stmt.SavepointName)
	case pg.TransactionStmtKind_TRANS_STMT_RELEASE:
		return "RELEASE", s.releaseSavepoint(stmt.SavepointName)
	case pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO:
		return "ROLLBACK", s.returnToSavepoint(stmt.SavepointName)
	default:
		return "", sqlerr.New(sqlerr.FeatureNotSupported, "two-phase commit is not supported")
	}
}

func (s *Session) beginBlock(modes []*pg.Node) error {
	if s.tx.state == inBlock {
		s.warn(sqlerr.ActiveTransaction, "there is already a transaction in progress")
	}
	s.tx.state = inBlock
	return s.setTransactionModes("", modes, true)
}

func (s *Session) endBlock(commit, chain bool) (tag string, err error) {
	tag = "ROLLBACK"
	if commit {
		tag = "COMMIT"
	}
	switch {
	case s.tx.state < inBlock && chain:
		return "", needsBlock(tag + " AND CHAIN")
	case s.tx.state < inBlock:
		s.warn(sqlerr.NoActiveTransaction, "there is no transaction in progress")
	case chain:
		return tag, s.chain(commit)
	}
	s.endTransaction(commit)
	return tag, nil
}

// chain ends the block and begins another with the same modes.
func (s *Session) chain(commit bool) error {
	modes := map[string]string{}
	for _, name := range []string{"transaction_isolation", "transaction_read_only", "transaction_deferrable"} {
		modes[name], _ = s.Settings.Get(name)
	}
	s.endTransaction(commit)
	s.startTransaction(time.Now())
	s.tx.state = inBlock
	for name, value := range modes {
		if _, err := s.Settings.Set(name, value, true); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) addSavepoint(name string) error {
	switch {
	case s.tx.state < inBlock:
		return needsBlock("SAVEPOINT")
	case len(s.tx.savepoints) >= MaxSavepoints:
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a transaction may have at most %d savepoints", MaxSavepoints)
	}
	s.tx.savepoints = append(s.tx.savepoints, s.mark(name))
	return nil
}

func (s *Session) releaseSavepoint(name string) error {
	i, err := s.findSavepoint("RELEASE SAVEPOINT", name)
	if err == nil {
		s.tx.savepoints = s.tx.savepoints[:i]
	}
	return err
}

func (s *Session) returnToSavepoint(name string) error {
	i, err := s.findSavepoint("ROLLBACK TO SAVEPOINT", name)
	if err == nil {
		s.rollBackTo(s.tx.savepoints[i])
		s.tx.savepoints, s.tx.state = s.tx.savepoints[:i+1], inBlock
	}
	return err
}

func (s *Session) findSavepoint(command, name string) (int, error) {
	if s.tx.state < inBlock {
		return 0, needsBlock(command)
	}
	for i, point := range slices.Backward(s.tx.savepoints) {
		if point.name == name {
			return i, nil
		}
	}
	return 0, sqlerr.New(sqlerr.InvalidSavepoint, `savepoint "%s" does not exist`, name)
}

// lock only checks the tables: a transaction's snapshot already gives all that ACCESS SHARE promises.
func (s *Session) lock(st *statement, stmt *pg.LockStmt) error {
	if !s.inTransactionBlock() {
		return needsBlock("LOCK TABLE")
	}
	for _, table := range stmt.Relations {
		if _, err := s.plan(st, selectOf(nil, table), nil); err != nil {
			return err
		}
	}
	return nil
}
