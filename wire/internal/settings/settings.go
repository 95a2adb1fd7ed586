// Package settings holds a session's run-time parameters: what SET, SHOW and RESET work on. Changes follow
// transactions as in PostgreSQL. A value that the server would not obey is refused.
package settings

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"ridewire/internal/sql/sqlerr"
	"ridewire/internal/sql/sqltype"
)

// Limits on what a session may keep in its parameters.
const (
	MaxChanged = 256
	MaxLength  = 4 << 10
)

// State is the parameters at one moment, with those that every statement needs already parsed. It is immutable.
type State struct {
	changed map[string]string // by lower-case name

	TimeZone                                              *time.Location
	ExtraFloatDigits                                      int
	StatementTimeout, IdleTimeout, IdleTransactionTimeout time.Duration
}

// Mark is a moment to which the parameters can be rolled back.
type Mark struct {
	current *State
	lasting *State // current, less what SET LOCAL did
}

// Settings are one session's parameters. Get, Set and All may be called from several goroutines.
type Settings struct {
	mu       sync.Mutex // held by writers
	now      atomic.Pointer[Mark]
	initial  *State // what RESET returns to
	reported *State // what the client has been told
}

// New returns the parameters of a new session. The server's values, by lower-case name, may also be for
// read-only parameters; those of the client's startup message come after them.
func New(server, startup map[string]string) (*Settings, error) {
	first := &State{TimeZone: time.UTC, ExtraFloatDigits: 1}
	for key, value := range server {
		p := parameters[key]
		if p.apply != nil {
			var err error
			if value, err = p.check(change{p.name, value, first}); err != nil {
				return nil, err
			}
		}
		first = first.with(key, value, p)
	}
	s := &Settings{}
	s.now.Store(&Mark{first, first})
	if err := s.applyStartup(startup); err != nil {
		return nil, err
	}
	s.Commit()
	s.initial = s.State()
	return s, nil
}

// State returns the parameters as they are now.
func (s *Settings) State() *State { return s.now.Load().current }

// Mark returns the present moment, for Rollback.
func (s *Settings) Mark() *Mark { return s.now.Load() }

// Rollback undoes every change since the mark.
func (s *Settings) Rollback(mark *Mark) { s.now.Store(mark) }

// Commit ends the changes that were local to the transaction.
func (s *Settings) Commit() {
	if now := s.now.Load(); now.current != now.lasting {
		s.now.Store(&Mark{now.lasting, now.lasting})
	}
}

// Get returns a parameter's value as SHOW prints it.
func (s *Settings) Get(name string) (value string, found bool) {
	return s.State().get(strings.ToLower(name))
}

func (st *State) get(key string) (value string, found bool) {
	if value, found := st.changed[key]; found {
		return value, true
	}
	p := parameters[key]
	switch {
	case p == nil:
		return "", false
	case p.perTransaction:
		return st.get("default_" + key)
	default:
		return p.initial, true
	}
}

// Set changes a parameter and returns its new value. A local change ends with the transaction.
func (s *Settings) Set(name, value string, local bool) (string, error) {
	key := strings.ToLower(name)
	p, err := changeable(key)
	if err != nil {
		return "", err
	}
	if len(key)+len(value) > MaxLength {
		return "", sqlerr.New(sqlerr.ProgramLimitExceeded, "a parameter's name and value may have at most %d bytes", MaxLength)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	now := *s.now.Load()
	if value, err = p.check(change{p.name, value, now.current}); err != nil {
		return "", err
	}
	if _, known := now.current.get(key); !known && len(now.current.changed) >= MaxChanged {
		return "", sqlerr.New(sqlerr.ProgramLimitExceeded, "a session may set at most %d parameters", MaxChanged)
	}
	now.current = now.current.with(key, value, p)
	if !local && !p.perTransaction {
		now.lasting = now.lasting.with(key, value, p)
	}
	s.now.Store(&now)
	return value, nil
}

func (st *State) with(key, value string, p *parameter) *State {
	next := *st
	next.changed = make(map[string]string, len(st.changed)+1)
	maps.Copy(next.changed, st.changed)
	next.changed[strings.Clone(key)] = strings.Clone(value)
	if p.apply != nil {
		p.apply(&next, value)
	}
	return &next
}

// Reset gives a parameter the value it had when the session began.
func (s *Settings) Reset(name string, local bool) error {
	value, _ := s.initial.get(strings.ToLower(name))
	_, err := s.Set(name, value, local)
	return err
}

// ResetAll gives every parameter the value it had when the session began.
func (s *Settings) ResetAll() { s.now.Store(&Mark{s.initial, s.initial}) }

// All lists the built-in parameters in order of name.
func (s *Settings) All() []sqltype.Setting {
	state := s.State()
	var all []sqltype.Setting
	for _, key := range slices.Sorted(maps.Keys(parameters)) {
		value, _ := state.get(key)
		all = append(all, sqltype.Setting{Name: parameters[key].name, Value: value, Description: parameters[key].description})
	}
	return all
}

// Report calls tell for each parameter that clients track and that has changed since the last call.
func (s *Settings) Report(tell func(name, value string)) {
	state, before := s.State(), s.reported
	if state == before {
		return
	}
	s.reported = state
	for _, name := range reportedNames {
		key := strings.ToLower(name)
		value, _ := state.get(key)
		if before != nil {
			if old, _ := before.get(key); old == value {
				continue
			}
		}
		tell(name, value)
	}
}

// DisplayName returns a parameter's name as SHOW heads its column.
func DisplayName(name string) string {
	if p := parameters[strings.ToLower(name)]; p != nil {
		return p.name
	}
	return name
}

// Unknown returns the error for a parameter that does not exist.
func Unknown(name string) error {
	return sqlerr.New(sqlerr.UndefinedObject, `unrecognized configuration parameter "%s"`, name)
}

// changeable finds a parameter that may be set. Names with a dot are the user's own, but for our prefix.
func changeable(key string) (*parameter, error) {
	p := parameters[key]
	switch {
	case p == nil && strings.Contains(key, ".") && !strings.HasPrefix(key, "ridewire."):
		return &parameter{name: key, check: anyText}, nil
	case p == nil:
		return nil, Unknown(key)
	case p.check == nil:
		return nil, sqlerr.New(sqlerr.CantChangeRuntimeParameter, `parameter "%s" cannot be changed`, p.name)
	default:
		return p, nil
	}
}
