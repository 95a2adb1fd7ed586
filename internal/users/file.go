package users

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// File is a users file that a server follows. It is safe for concurrent use.
type File struct {
	path    string
	loading sync.Mutex
	latest  atomic.Pointer[reading]
}

// reading keeps its file open, so that one system call tells whether that has been edited or replaced since.
// The garbage collector closes it, once no session can be asking.
type reading struct {
	file       *os.File
	descriptor int
	stamp      stamp
	data       []byte
	list       *List
}

type stamp struct {
	inode, links uint64
	size         int64
	changed      unix.Timespec
}

// NewFile returns a File that has read nothing yet.
func NewFile(path string) *File { return &File{path: path} }

func (r *reading) stampNow() (stamp, error) {
	var status unix.Stat_t
	err := unix.Fstat(r.descriptor, &status)
	runtime.KeepAlive(r.file)
	return stamp{status.Ino, uint64(status.Nlink), status.Size, status.Ctim}, err //nolint:unconvert // narrower on some systems
}

// Load reads the file. It returns the same List as before if nothing has changed.
func (f *File) Load() (list *List, err error) {
	f.loading.Lock()
	defer f.loading.Unlock()
	file, err := os.Open(f.path)
	if err != nil {
		return nil, fmt.Errorf("reading the users file: %w", err)
	}
	next, last := &reading{file: file, descriptor: int(file.Fd())}, f.latest.Load()
	defer func() {
		if f.latest.Load() != next {
			_ = file.Close() // it was only read
		}
	}()
	if next.stamp, err = next.stampNow(); err == nil {
		next.data, err = io.ReadAll(file)
	}
	if err != nil {
		return nil, fmt.Errorf("reading the users file: %w", err)
	}
	if last != nil && last.stamp == next.stamp && bytes.Equal(last.data, next.data) {
		return last.list, nil
	}
	if next.list, err = parse(f.path, next.data); err != nil {
		return nil, err
	}
	f.latest.Store(next)
	return next.list, nil
}

// Current returns the list as it is now, or as it last was while the file cannot be read. It needs an earlier Load
// that succeeded, and takes no lock and no memory unless the file has changed. A nil File has a nil list.
func (f *File) Current() *List {
	if f == nil {
		return nil
	}
	last := f.latest.Load()
	if now, err := last.stampNow(); err == nil && now == last.stamp {
		return last.list
	}
	if list, err := f.Load(); err == nil {
		return list
	}
	return last.list
}
