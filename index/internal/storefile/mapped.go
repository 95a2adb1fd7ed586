package storefile

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// File is a file mapped into memory. Reading its sections can fault, so readers set debug.SetPanicOnFault.
//
// Ridewire never changes a file, but another program might, and a mapping shows that at once.
// So a reader calls Check before it trusts what it has read.
type File struct {
	Path      string
	reference Reference
	handle    *os.File
	data      []byte
	contents

	mutex sync.Mutex
	// seen is the file's size and time of change when its checksums were last trusted or found wrong.
	seen      os.FileInfo
	problem   atomic.Pointer[error]
	nextCheck atomic.Int64 // since epoch
}

// checkInterval keeps Check's system call off all but a few of a run of quick queries.
const checkInterval = time.Millisecond

var epoch = time.Now()

// Open maps a file of a store and checks its header. Section checks the rest.
func Open(dir string, reference Reference) (*File, error) {
	f := &File{Path: filepath.Join(dir, reference.Name), reference: reference}
	var err error
	if f.handle, err = os.Open(f.Path); os.IsNotExist(err) {
		return nil, Damaged(f.Path, "the manifest lists it, but it is missing")
	} else if err != nil {
		return nil, err
	}
	if err := f.mapAndParse(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (f *File) mapAndParse() (err error) {
	if f.seen, err = f.handle.Stat(); err != nil {
		return err
	}
	if err := f.checkSize(f.seen); err != nil {
		return err
	}
	if f.data, err = unix.Mmap(int(f.handle.Fd()), 0, int(f.reference.Size), unix.PROT_READ, unix.MAP_SHARED); err != nil {
		return fmt.Errorf("cannot map %s: %w", f.Path, err)
	}
	return f.catchFault(func() (err error) {
		f.contents, err = f.parseHeader()
		return err
	})
}

func (f *File) checkSize(info os.FileInfo) error {
	if info.Size() != f.reference.Size {
		return Damaged(f.Path, "it has %d bytes, but should have %d", info.Size(), f.reference.Size)
	}
	return nil
}

func (f *File) parseHeader() (contents, error) {
	c, err := parse(f.Path, f.data)
	if err == nil && c.checksum != f.reference.Checksum {
		err = Damaged(f.Path, "it is not the file that the manifest lists under that name")
	}
	return c, err
}

// catchFault is for the code of this package, which can panic only by reading a page that the file cannot supply.
func (f *File) catchFault(read func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			err = Damaged(f.Path, "part of it cannot be read")
		}
	}()
	return read()
}

// Close unmaps the file. Nothing may use its sections afterwards.
func (f *File) Close() {
	// The file was only read, so a failure here loses nothing.
	if f.data != nil {
		_ = unix.Munmap(f.data)
	}
	_ = f.handle.Close()
}

// Section returns a section once it has matched its checksum, which takes a pass over its bytes.
func (f *File) Section(name string) ([]byte, error) {
	for _, e := range f.entries {
		if e.Name != name {
			continue
		}
		if err := f.catchFault(func() error { return e.check(f.Path) }); err != nil {
			f.problem.Store(&err)
			return nil, err
		}
		return e.Data, nil
	}
	return nil, Damaged(f.Path, "it has no section %q", name)
}

// CopySection is Section for a caller that does not guard its reads. It checks the copy, which cannot change.
func (f *File) CopySection(name string) ([]byte, error) {
	for _, e := range f.entries {
		if e.Name != name {
			continue
		}
		err := f.catchFault(func() error {
			e.padded = append([]byte{}, e.padded...)
			return e.check(f.Path)
		})
		if err != nil {
			return nil, err
		}
		return e.padded[:len(e.Data)], nil
	}
	return nil, Damaged(f.Path, "it has no section %q", name)
}

// Size returns the file's length in bytes.
func (f *File) Size() int64 { return f.reference.Size }

// SectionSize returns a section's length in bytes, or 0 if there is none.
func (f *File) SectionSize(name string) int64 {
	for _, e := range f.entries {
		if e.Name == name {
			return int64(len(e.Data))
		}
	}
	return 0
}

// Check returns the damage found so far. If the file has been written to, it first compares all checksums again.
func (f *File) Check() error {
	if now := int64(time.Since(epoch)); now >= f.nextCheck.Load() {
		f.recheck(false)
		f.nextCheck.Store(now + int64(checkInterval))
	}
	return f.knownProblem()
}

// Verify compares all checksums.
func (f *File) Verify() error {
	f.recheck(true)
	return f.knownProblem()
}

func (f *File) knownProblem() error {
	if problem := f.problem.Load(); problem != nil {
		return *problem
	}
	return nil
}

// MayBeMended reports whether the file is damaged, and has been replaced or written to since that was found.
func (f *File) MayBeMended() bool {
	if f.Check() == nil {
		return false
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	info, err := os.Stat(f.Path)
	return err == nil && !unchanged(f.seen, info)
}

func unchanged(before, now os.FileInfo) bool {
	return os.SameFile(before, now) && before.Size() == now.Size() && before.ModTime().Equal(now.ModTime())
}

func (f *File) recheck(evenIfUnchanged bool) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.knownProblem() != nil {
		return // damage is never forgotten, as a reader may have met it
	}
	info, err := f.handle.Stat()
	if err == nil {
		if !evenIfUnchanged && unchanged(f.seen, info) {
			return
		}
		f.seen = info
		if err = f.checkSize(info); err == nil {
			err = f.catchFault(f.compareChecksums)
		}
	}
	if err != nil {
		f.problem.Store(&err)
	}
}

func (f *File) compareChecksums() error {
	c, err := f.parseHeader()
	for i := 0; err == nil && i < len(c.entries); i++ {
		err = c.entries[i].check(f.Path)
	}
	return err
}
