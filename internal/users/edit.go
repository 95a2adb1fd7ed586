package users

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"unicode"
	"unicode/utf8"
)

const maxNameLength = 63

// CheckName says why a user cannot have that name, or returns nil.
func CheckName(name string) error {
	switch {
	case name == "" || len(name) > maxNameLength:
		return fmt.Errorf("a user's name has 1 to %d bytes", maxNameLength)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return errors.New("a user's name is UTF-8 text without control characters")
	case name[0] == '#' || name != strings.TrimSpace(name):
		return errors.New("a user's name cannot start with # or a space, or end with a space")
	default:
		return nil
	}
}

// Add adds a user to the file, which it creates if need be. A user who is already there gets the new password.
func Add(path, name, password string) (existed bool, err error) {
	return Set(path, name, Change{Password: password})
}

// Change is what Set gives a user. One who is already there keeps what it leaves out.
type Change struct {
	Password string
	// With NewRights, the user is kept to the tables and views in Only, or reads everything if that is nil.
	NewRights bool
	Only      []string
}

// Set adds or changes a user, in one step.
func Set(path, name string, change Change) (existed bool, err error) {
	if err := CheckName(name); err != nil {
		return false, err
	}
	err = edit(path, func(list *List) (err error) {
		i := list.find(name)
		existed = i >= 0
		if !existed {
			i, list.lines = len(list.lines), append(list.lines, line{})
		}
		user := &list.lines[i]
		if change.Password != "" {
			user.verifier, err = newVerifier(change.Password)
		} else if !existed || !change.NewRights {
			err = errors.New("the password is empty")
		}
		if change.NewRights {
			user.only = change.Only
		}
		user.text = name + " " + formatVerifier(user.verifier)
		if user.only != nil {
			user.text += " " + onlyMark + strings.Join(user.only, ",")
		}
		return err
	})
	return existed, err
}

// Remove takes a user out of the file.
func Remove(path, name string) error {
	return edit(path, func(list *List) error {
		i := list.find(name)
		if i < 0 {
			return fmt.Errorf("%s has no user %q", path, name)
		}
		list.lines = slices.Delete(list.lines, i, i+1)
		return nil
	})
}

// edit replaces the file in one step. The lock is on its folder, since the file itself is swapped.
func edit(path string, change func(*List) error) (err error) {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	folder, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	if err := syscall.Flock(int(folder.Fd()), syscall.LOCK_EX); err != nil {
		return fmt.Errorf("locking %s: %w", folder.Name(), err)
	}
	list, err := Load(path)
	if errors.Is(err, fs.ErrNotExist) {
		list = &List{}
	} else if err != nil {
		return err
	}
	if err := change(list); err != nil {
		return err
	}
	if err := list.replace(path); err != nil {
		return err
	}
	return folder.Sync()
}

func (l *List) replace(path string) error {
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+"-*")
	if err != nil {
		return err
	}
	var text strings.Builder
	for _, line := range l.lines {
		text.WriteString(line.text + "\n")
	}
	_, err = file.WriteString(text.String())
	if err = errors.Join(err, keepAccess(file, path), file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(file.Name()))
	}
	return nil
}

// keepAccess copies the old file's owner and mode, so that a server under another account can still read it.
func keepAccess(file *os.File, oldPath string) error {
	old, err := os.Stat(oldPath)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	owner := old.Sys().(*syscall.Stat_t)
	return errors.Join(file.Chown(int(owner.Uid), int(owner.Gid)), file.Chmod(old.Mode().Perm()))
}
