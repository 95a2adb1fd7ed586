// Package folder is a store on disk: a manifest, and the immutable files that it lists.
//
// A change writes and syncs its new files, then replaces the manifest by rename, so a reader or a crash sees all
// of it or none. Files are named after their contents, and any that the manifest does not list are leftovers.
package folder

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"ridewire/index/internal/storefile"
	"ridewire/internal/transit"
)

const (
	manifestName = "manifest"
	lockName     = "lock"
	partialName  = "partial.tmp"
	// firstBuildName marks a folder that has no manifest yet, to tell its leftovers from the data of a store
	// that has lost its manifest.
	firstBuildName = "first-build.tmp"
	hashBytes      = 12
)

var dataName = regexp.MustCompile(`^[0-9a-f_-]*[0-9a-f]{24}\.(segment|schedule|attachment)$`)

// Writer changes a store. While it is open, no other can be.
type Writer struct {
	Dir string
	// Manifest is the store as it was found.
	Manifest *Manifest
	// Attributes, Attachments and Units start as the manifest's, and Commit writes them.
	Attributes  []Attribute
	Attachments map[string]storefile.Reference
	Units       map[transit.Date][]transit.Unit

	disk       Disk
	lock       *os.File
	madeFolder bool
}

// Create opens a Writer on a store, which it makes if the folder is missing or empty.
func Create(dir string, disk Disk) (*Writer, error) {
	_, err := ReadManifest(dir)
	madeFolder := false
	if errors.Is(err, ErrNotAStore) {
		madeFolder, err = prepare(dir)
	}
	if err != nil {
		return nil, err
	}
	return open(&Writer{Dir: dir, disk: disk, madeFolder: madeFolder})
}

// prepare makes the folder for a new store, or checks that the one there holds nothing of anyone else's.
func prepare(dir string) (madeFolder bool, err error) {
	names, err := list(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return true, os.MkdirAll(dir, 0o777)
	}
	if err != nil {
		return false, fmt.Errorf("%s is %w: %w", dir, ErrNotAStore, err)
	}
	if slices.Contains(names, firstBuildName) || slices.Contains(names, manifestName) {
		return false, nil
	}
	for _, name := range names {
		if name != lockName && name != "lost+found" && name[0] != '.' {
			return false, fmt.Errorf("%s is %w: it holds other files, such as %q; give a new or empty folder", dir, ErrNotAStore, name)
		}
	}
	return false, nil
}

// Edit opens a Writer on a store that exists.
func Edit(dir string, disk Disk) (*Writer, error) {
	if _, err := ReadManifest(dir); err != nil {
		return nil, err
	}
	return open(&Writer{Dir: dir, disk: disk})
}

func open(w *Writer) (_ *Writer, err error) {
	if w.lock, err = lock(w.Dir); err != nil {
		return nil, err
	}
	found, err := w.sweep()
	if w.Manifest = cmp.Or(found, new(Manifest)); err == nil && found == nil {
		err = w.markFirstBuild()
	}
	if err != nil {
		w.Close()
		return nil, err
	}
	w.Attributes, w.Attachments = slices.Clone(w.Manifest.Attributes), map[string]storefile.Reference{}
	maps.Copy(w.Attachments, w.Manifest.Attachments)
	w.Units = map[transit.Date][]transit.Unit{}
	maps.Copy(w.Units, w.Manifest.Units)
	return w, nil
}

func (w *Writer) markFirstBuild() error {
	if err := w.write(firstBuildName, nil); err != nil {
		return err
	}
	if err := w.disk.SyncFolder(w.Dir); err != nil || !w.madeFolder {
		return err
	}
	return w.disk.SyncFolder(filepath.Dir(filepath.Clean(w.Dir)))
}

func (w *Writer) path(name string) string { return filepath.Join(w.Dir, name) }

// Put writes a file whose name is a prefix, the hash of its contents and an extension.
// If the store already has that file intact, it is shared.
func (w *Writer) Put(prefix, extension string, sections ...storefile.Section) (storefile.Reference, error) {
	pieces, reference := storefile.Encode(sections...)
	hash := sha256.New()
	for _, piece := range pieces {
		hash.Write(piece)
	}
	reference.Name = fmt.Sprintf("%s%x%s", prefix, hash.Sum(nil)[:hashBytes], extension)
	if file, err := storefile.Open(w.Dir, reference); err == nil {
		defer file.Close()
		if file.Verify() == nil {
			return reference, nil
		}
	}
	return reference, w.install(reference.Name, pieces)
}

func (w *Writer) install(name string, pieces [][]byte) error {
	if err := w.write(partialName, pieces); err != nil {
		return err
	}
	return w.disk.Rename(w.path(partialName), w.path(name))
}

func (w *Writer) write(name string, pieces [][]byte) error {
	file, err := w.disk.Create(w.path(name))
	if err != nil {
		return err
	}
	for _, piece := range pieces {
		if err == nil && len(piece) > 0 {
			_, err = file.Write(piece)
		}
	}
	if err == nil {
		err = file.Sync()
	}
	return cmp.Or(err, file.Close())
}

// Commit makes the store consist of some segments.
func (w *Writer) Commit(segments []Segment) error {
	next := &Manifest{Segments: slices.Clone(segments), Attributes: w.Attributes, Attachments: w.Attachments}
	slices.SortFunc(next.Segments, func(a, b Segment) int { return cmp.Compare(a.First(), b.First()) })
	next.keepUnits(w.Units)
	data, err := next.encode()
	if err := cmp.Or(err, next.check()); err != nil {
		return fmt.Errorf("cannot make the manifest of %s: %w", w.Dir, err)
	}
	if err := w.disk.SyncFolder(w.Dir); err != nil {
		return err
	}
	if err = w.install(manifestName, [][]byte{data}); err == nil {
		err = w.disk.SyncFolder(w.Dir)
	}
	if err == nil {
		return nil
	}
	if found, _ := ReadManifest(w.Dir); bytes.Equal(found, data) {
		return fmt.Errorf("%s has been changed, but a power cut could still undo that: %w", w.Dir, err)
	}
	return err
}

// Close clears what the manifest does not list, and lets other writers in.
// What cannot be removed now does no harm, and the next Writer tries again.
func (w *Writer) Close() {
	if found, err := w.sweep(); err == nil && found == nil {
		_ = w.disk.Remove(w.path(lockName))
		if w.madeFolder {
			_ = w.disk.Remove(w.Dir)
		}
	}
	_ = w.lock.Close()
}

// sweep removes the files of ours that the manifest does not list, and returns the manifest if there is one.
// It goes by what is on disk, because a rename that reported a failure may still have happened.
func (w *Writer) sweep() (found *Manifest, err error) {
	data, err := ReadManifest(w.Dir)
	if err == nil {
		found, err = ParseManifest(w.Dir, data)
	}
	if err != nil && !errors.Is(err, ErrNotAStore) {
		return nil, err
	}
	listed := map[string]bool{}
	for _, segment := range cmp.Or(found, new(Manifest)).Segments {
		listed[segment.File.Name], listed[segment.Schedule.Name] = true, true
	}
	for _, file := range cmp.Or(found, new(Manifest)).Attachments {
		listed[file.Name] = true
	}
	names, err := list(w.Dir)
	if err != nil {
		return nil, err
	}
	marked := slices.Contains(names, firstBuildName)
	err = w.remove(slices.DeleteFunc(names, func(name string) bool {
		return listed[name] || name != partialName && !dataName.MatchString(name)
	}))
	if err == nil && marked {
		err = w.remove([]string{firstBuildName})
	}
	return found, err
}

// remove syncs first, so that no power cut can bring back a state of the folder that needs the files.
func (w *Writer) remove(names []string) (err error) {
	if len(names) > 0 {
		err = w.disk.SyncFolder(w.Dir)
	}
	for i := 0; err == nil && i < len(names); i++ {
		err = w.disk.Remove(w.path(names[i]))
	}
	return err
}
