package folder

import (
	"errors"
	"io"
	"os"
)

// Disk is every way in which a Writer changes a store, so that tests can make each step fail.
type Disk interface {
	Create(path string) (File, error)
	Rename(from, to string) error
	Remove(path string) error
	// SyncFolder makes a folder's names durable.
	SyncFolder(path string) error
}

// File is a file being written.
type File interface {
	io.WriteCloser
	Sync() error
}

// OS is the real Disk.
type OS struct{}

// Create makes or empties a file.
func (OS) Create(path string) (File, error) { return os.Create(path) }

// Rename replaces a file in one step.
func (OS) Rename(from, to string) error { return os.Rename(from, to) }

// Remove deletes a file or an empty folder.
func (OS) Remove(path string) error { return os.Remove(path) }

// SyncFolder makes a folder's names durable.
func (OS) SyncFolder(path string) error {
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

func list(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}
