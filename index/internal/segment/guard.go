package segment

import (
	"errors"
	"fmt"
	"runtime/debug"

	"ridewire/index/internal/storefile"
)

// guard runs code that reads mapped files. Its errors and panics become errors that name the file at fault,
// which is the first unless the checksums of another are wrong.
func guard(read func() error, files ...*storefile.File) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if problem := recover(); problem != nil {
			err = blame(problem, files...)
		}
	}()
	if err := read(); errors.Is(err, storefile.ErrDamaged) {
		return err
	} else if err != nil {
		return firstDamage((*storefile.File).Verify, files, storefile.Damaged(files[0].Path, "%v", err))
	}
	return firstDamage((*storefile.File).Check, files, nil)
}

// blame explains a panic. If every checksum is right, it was a bug here or in the build that wrote the file.
func blame(problem any, files ...*storefile.File) error {
	return firstDamage((*storefile.File).Verify, files, fmt.Errorf("cannot read %s, although its checksums are right: %v", files[0].Path, problem))
}

func firstDamage(check func(*storefile.File) error, files []*storefile.File, otherwise error) error {
	for _, file := range files {
		if err := check(file); err != nil {
			return err
		}
	}
	return otherwise
}
