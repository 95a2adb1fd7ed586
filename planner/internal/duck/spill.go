package duck

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"

	"ridewire/internal/sql/sqlerr"
)

const spillPrefix = "ridewire-spill-"

// spillFolder is where DuckDB puts what does not fit in memory. Its process holds a lock on it, so one without a
// lock was left by a process that was killed.
type spillFolder struct {
	path   string
	mutex  sync.Mutex
	locked *os.File
}

// newSpillFolder chooses a path, and clears the folders that are left over.
func newSpillFolder() *spillFolder {
	entries, _ := os.ReadDir(os.TempDir()) // what cannot be listed or removed now is tried again at the next start
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), spillPrefix) {
			continue
		}
		if folder, err := lockOwnFolder(filepath.Join(os.TempDir(), entry.Name())); err == nil {
			_, _ = os.RemoveAll(folder.Name()), folder.Close()
		}
	}
	return &spillFolder{path: filepath.Join(os.TempDir(), spillPrefix+rand.Text())}
}

var errNotOwn = errors.New("it is another user's")

func lockOwnFolder(path string) (*os.File, error) {
	info, err := os.Lstat(path)
	if err != nil {
		return nil, err
	}
	if !info.IsDir() || int(info.Sys().(*syscall.Stat_t).Uid) != os.Geteuid() {
		return nil, errNotOwn
	}
	folder, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(folder.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		return nil, errors.Join(err, folder.Close())
	}
	return folder, nil
}

// ensure makes the folder if it is not there, as after a cleaner of temporary files. Most statements never spill, so
// failing to is left for DuckDB to find. It is an error only if someone else has the path, and could read the rows.
func (s *spillFolder) ensure() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.locked != nil {
		held, _ := s.locked.Stat()
		if there, err := os.Lstat(s.path); err == nil && os.SameFile(held, there) {
			return nil
		}
		_ = s.locked.Close() // it only held the lock
	}
	_ = os.MkdirAll(s.path, 0o700)
	var err error
	s.locked, err = lockOwnFolder(s.path)
	if errors.Is(err, errNotOwn) {
		return spillFault(false)
	}
	return nil
}

func (s *spillFolder) remove() error {
	if s.locked == nil {
		return nil
	}
	err := errors.Join(os.RemoveAll(s.path), s.locked.Close())
	s.locked = nil
	return err
}

func spillFault(diskFull bool) error {
	if diskFull {
		return sqlerr.New(sqlerr.DiskFull, "could not write to a temporary file: no space left on device")
	}
	return sqlerr.New(sqlerr.IOError, "could not use the server's folder for temporary files").
		WithHint("Try again. If that fails too, check the server's TMPDIR.")
}
