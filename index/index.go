// Package index is a ridership store: a folder of compressed, immutable segments, and the scans that answer
// from them. It knows no SQL.
//
// A program that embeds Ridewire opens a [Store] with [Open], and gives it to package wire to serve, or gives a
// [Snapshot] of it to package planner to query. It may read a snapshot's Dates, Network, Attributes and Contents, check
// a store with [Verify], and remove dates with [Drop]. Package ingest adds them. The other names, among them [Begin] and
// [Snapshot.Scan], serve those packages and take types that only they can make.
//
// A build or a drop happens all at once or not at all, while any number of processes read. [Store.Refresh] picks up
// such a change, and a snapshot keeps the data that it began with.
//
// Files are mapped into memory, and each part is compared with its checksum before its first use. A file that is
// damaged, even while it is mapped, gives an error that names it. docs/format.md describes the files.
package index

import (
	"bytes"
	"errors"
	"sync"

	"ridewire/index/internal/folder"
	"ridewire/index/internal/storefile"
)

// Format is the version of the files that this package writes. It reads all earlier ones too.
const Format = storefile.Format

// Errors to test for with errors.Is. What wraps them names the store or the file.
var (
	ErrNotAStore   = folder.ErrNotAStore
	ErrBusy        = folder.ErrBusy
	ErrDamaged     = storefile.ErrDamaged
	ErrNewerFormat = storefile.ErrNewerFormat
	ErrDateExists  = errors.New("already has")
)

// Store is an open store. Goroutines may share it.
type Store struct {
	dir string
	// changing is held by Refresh and Close, and swapping only for the moment that current changes.
	changing, swapping sync.Mutex
	current            *Snapshot
	closed             bool
}

// Open opens the store in a folder.
func Open(dir string) (*Store, error) {
	snapshot, err := loadLatest(dir, nil)
	if err != nil {
		return nil, err
	}
	return &Store{dir: dir, current: snapshot}, nil
}

// Snapshot returns the store's data as of Open or the last Refresh. The caller must Release it.
// After Close it returns an empty one, whose scans fail.
func (s *Store) Snapshot() *Snapshot {
	s.swapping.Lock()
	defer s.swapping.Unlock()
	s.current.users.Add(1)
	return s.current
}

// Refresh looks for a finished build or drop, or a damaged file that has been restored, and reports whether later
// snapshots differ from earlier ones. If the new state cannot be opened, the old one stays in use.
// It also returns the error of any file in use that has been found damaged.
func (s *Store) Refresh() (changed bool, err error) {
	s.changing.Lock()
	defer s.changing.Unlock()
	if s.closed {
		return false, errClosed
	}
	manifest, err := folder.ReadManifest(s.dir)
	if err != nil {
		return false, err
	}
	if bytes.Equal(manifest, s.current.manifest) && !s.current.mayBeMended() {
		return false, s.current.damage()
	}
	next, err := loadLatest(s.dir, s.current)
	if err != nil {
		return false, err
	}
	s.swap(next)
	return true, nil
}

func (s *Store) swap(next *Snapshot) {
	s.swapping.Lock()
	old := s.current
	s.current = next
	s.swapping.Unlock()
	old.Release()
}

var errClosed = errors.New("the store is closed")

// Close ends the use of the store. Snapshots already taken stay valid until they are released.
func (s *Store) Close() error {
	s.changing.Lock()
	defer s.changing.Unlock()
	if !s.closed {
		s.closed = true
		empty := newSnapshot(nil)
		empty.summarize(new(folder.Manifest))
		empty.closed = true
		s.swap(empty)
	}
	return nil
}
