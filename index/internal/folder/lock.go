package folder

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// ErrBusy is wrapped by the error for a store that another Writer holds.
var ErrBusy = errors.New("being changed by another build or drop")

// lock returns a file that keeps other writers out until it is closed, or the process ends in any way.
func lock(dir string) (*os.File, error) {
	path := filepath.Join(dir, lockName)
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	if err = unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB); err == nil && stillNamed(file, path) {
		return file, nil
	}
	_ = file.Close() // nothing was written
	if err != nil && !errors.Is(err, unix.EWOULDBLOCK) {
		return nil, fmt.Errorf("cannot lock %s: %w", path, err)
	}
	return nil, fmt.Errorf("%s is %w; try again when that has finished", dir, ErrBusy)
}

// stillNamed is false if a first build that gave up has removed the file between our opening and locking it.
func stillNamed(file *os.File, path string) bool {
	held, heldErr := file.Stat()
	named, namedErr := os.Stat(path)
	return heldErr == nil && namedErr == nil && os.SameFile(held, named)
}
