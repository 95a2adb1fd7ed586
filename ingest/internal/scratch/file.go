// Package scratch keeps what a build cannot hold in memory in temporary files. The files have no
// name once they are open, so nothing is left behind however the process ends.
package scratch

import (
	"errors"
	"fmt"
	"os"
)

// create opens a nameless file in dir, or in the system's temporary folder if dir is empty.
func create(dir string) (*os.File, error) {
	file, err := os.CreateTemp(dir, ".scratch-*")
	if err != nil {
		return nil, fmt.Errorf("creating a temporary file: %w", err)
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}
