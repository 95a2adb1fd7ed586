// Package temporary holds one session's temporary tables and views.
//
// Each change makes a new State and leaves the old one as it was, so a savepoint is a pointer. Rows are only ever
// appended: the states of a table share one heap, of which each sees the first so many. Rolling back cuts the heaps
// to what the restored state sees. A heap that DROP or TRUNCATE leaves behind is freed when the transaction ends.
package temporary

import (
	"slices"
	"strings"
	"sync/atomic"

	pg "github.com/pganalyze/pg_query_go/v5"

	"ridewire/catalog"
	"ridewire/internal/sql/sqlerr"
)

// Limits on temporary tables and views.
const (
	MaxRelations    = 1000      // in a session
	MaxSessionBytes = 256 << 20 // of memory
	MaxServerBytes  = 1 << 30
)

// OIDs are given out two apart, far above those of stored tables. The one after a view's is its rule's.
const firstOID, oidStep = 1 << 30, 2

// Definition is a table or view as CREATE gave it.
type Definition struct {
	catalog.Table
	Defaults map[string]*pg.Node // by column
	Keys     []Key
	OnCommit pg.OnCommitAction
	// SyntaxBytes is the packed size of the parse trees that it keeps.
	SyntaxBytes int
}

// Key is a primary key or a unique constraint.
type Key struct {
	Name    string
	Columns []int
}

// relation is a table or view in one state.
type relation struct {
	*Definition
	table *catalog.Table // with the rows of this state
	heap  *heap
}

// State is a session's tables and views at one time. It is nil until there has been one.
type State struct{ relations []relation }

// Tables returns them for the catalog.
func (s *State) Tables() []*catalog.Table {
	if s == nil {
		return nil
	}
	tables := make([]*catalog.Table, len(s.relations))
	for i, r := range s.relations {
		tables[i] = r.table
	}
	return tables
}

func (s *State) all() []relation {
	if s == nil {
		return nil
	}
	return s.relations
}

// Space is a session's current State, and the memory that its states take.
type Space struct {
	// Shared counts the bytes of all sessions.
	Shared *atomic.Int64

	state *State
	heaps []*heap
	bytes int64
	made  uint32
}

// State returns the current state.
func (s *Space) State() *State { return s.state }

func (s *Space) find(name string) int {
	return slices.IndexFunc(s.state.all(), func(r relation) bool { return r.Name == name })
}

// Find returns the definition of a table or view, or nil.
func (s *Space) Find(name string) *Definition {
	if i := s.find(name); i >= 0 {
		return s.state.relations[i].Definition
	}
	return nil
}

// put makes a state in which a table has all the rows of a heap.
func (s *Space) put(d *Definition, h *heap) {
	relations, r := slices.Clone(s.state.all()), relation{d, h.publish(d.Table), h}
	if i := s.find(d.Name); i >= 0 {
		relations[i] = r
	} else {
		relations = append(relations, r)
	}
	s.state = &State{relations}
}

// parseTreeFactor is about how many bytes a parse tree takes for each of its packed form.
const parseTreeFactor = 16

// Create adds an empty table or a view, in place of any of that name.
func (s *Space) Create(d *Definition) error {
	d.Schema = catalog.Temporary
	if old := s.Find(d.Name); old != nil {
		d.OID = old.OID
	} else if len(s.state.all()) >= MaxRelations {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a session may have at most %d temporary tables and views", MaxRelations)
	} else {
		s.made++
		d.OID = firstOID + s.made*oidStep%firstOID
	}
	if d.Recurs(s.state.Tables()) {
		return sqlerr.New(sqlerr.InvalidObjectDefinition, `view "%s" would read itself`, d.Name)
	}
	return s.start(d)
}

// start gives a table or view a new heap.
func (s *Space) start(d *Definition) error {
	h := newHeap(d.Keys)
	if err := s.charge(h, 1024+parseTreeFactor*int64(d.SyntaxBytes)); err != nil {
		return err
	}
	s.heaps = append(s.heaps, h)
	s.put(d, h)
	return nil
}

// Truncate empties a table.
func (s *Space) Truncate(name string) error { return s.start(s.Find(name)) }

// Drop removes tables or views, and with cascade the views that need them.
func (s *Space) Drop(tables []*catalog.Table, cascade bool) error {
	doomed, all := map[string]bool{}, s.state.Tables()
	for _, table := range tables {
		doomed[table.Name] = true
	}
	for _, table := range tables {
		var left []string
		for _, view := range table.Dependents(all) {
			if !doomed[view.Name] {
				left, doomed[view.Name] = append(left, view.Name), true
			}
		}
		if len(left) > 0 && !cascade {
			err := sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop %s %s because other objects depend on it", table.Kind(), table.Name)
			err.Detail = "These views need it: " + strings.Join(left, ", ") + "."
			return err.WithHint("Use DROP ... CASCADE to drop the dependent objects too.")
		}
	}
	if len(doomed) > 0 {
		s.state = &State{slices.DeleteFunc(slices.Clone(s.state.relations), func(r relation) bool { return doomed[r.Name] })}
	}
	return nil
}

// DropAll removes every table and view.
func (s *Space) DropAll() {
	if len(s.state.all()) > 0 {
		s.state = &State{}
	}
}

// RollBack returns to an earlier state of the transaction.
func (s *Space) RollBack(to *State) {
	s.state = to
	for _, r := range to.all() {
		if !r.View {
			s.refund(r.heap, r.heap.cut(int(r.table.Size.Rows)))
		}
	}
}

// Commit does what the tables' ON COMMIT clauses ask.
func (s *Space) Commit() {
	for _, r := range s.state.all() {
		switch {
		case r.OnCommit == pg.OnCommitAction_ONCOMMIT_DROP:
			_ = s.Drop([]*catalog.Table{r.table}, true) // with cascade it cannot fail
		case r.OnCommit == pg.OnCommitAction_ONCOMMIT_DELETE_ROWS && r.table.Size.Rows > 0:
			h := newHeap(r.Keys) // not charged for, as a commit must not fail
			s.heaps = append(s.heaps, h)
			s.put(r.Definition, h)
		}
	}
}

// HasLeftovers reports whether there are heaps that the current state does not use.
func (s *Space) HasLeftovers() bool { return len(s.heaps) > len(s.state.all()) }

// Free lets go of the rows that neither the current state has nor one that is still being read.
func (s *Space) Free(beingRead ...*State) {
	live := map[*heap]bool{}
	for _, state := range append(beingRead, s.state) {
		for _, r := range state.all() {
			live[r.heap] = true
		}
	}
	s.heaps = slices.DeleteFunc(s.heaps, func(h *heap) bool {
		if !live[h] {
			h.cut(0) // a prepared statement may still point to it
			s.refund(h, h.bytes)
		}
		return !live[h]
	})
}

func (s *Space) charge(h *heap, bytes int64) error {
	const hint = "DROP or TRUNCATE frees memory once it is committed. Larger tables can be kept in the store, with ridewire table add."
	if s.bytes+bytes > MaxSessionBytes {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a session's temporary tables may take at most %d MiB", MaxSessionBytes>>20).WithHint(hint)
	}
	s.refund(h, -bytes)
	if s.Shared.Load() > MaxServerBytes {
		s.refund(h, bytes)
		return sqlerr.New(sqlerr.OutOfMemory, "the temporary tables of all sessions may take at most %d MiB", MaxServerBytes>>20).WithHint(hint)
	}
	return nil
}

func (s *Space) refund(h *heap, bytes int64) {
	h.bytes, s.bytes = h.bytes-bytes, s.bytes-bytes
	s.Shared.Add(-bytes)
}
