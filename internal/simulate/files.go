package simulate

import (
	"errors"
	"io"
	"os"
	"path/filepath"
)

// The files that a simulation leaves in its folder.
const (
	FeedFile = "gtfs.zip"
	LegsFile = "legs.csv"
)

// WriteFile gives name its contents only once write has succeeded, so that a file that exists is whole.
func WriteFile(name string, write func(io.Writer) error) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
		return err
	}
	file, err := os.Create(name + ".part")
	if err != nil {
		return err
	}
	if err := errors.Join(write(file), file.Close()); err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return os.Rename(file.Name(), name)
}
