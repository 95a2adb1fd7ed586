package index

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"ridewire/index/internal/folder"
	"ridewire/internal/testing/testcity"
	"ridewire/internal/transit"
)

type fault int

const (
	failsOnce fault = iota // a full disk or an I/O error, after which cleaning up works
	failsLate              // the step is done, but reports an error
	killed                 // nothing happens from that step on
	faultKindEnd
)

// faultyDisk injects a fault at one step, counted from 1. It only logs syncs, so its zero value is a quick disk.
type faultyDisk struct {
	folder.OS
	step  int
	fault fault
	log   []string
}

func (d *faultyDisk) do(verb, path string, action func() error) error {
	d.log = append(d.log, verb+" "+filepath.Base(path))
	switch {
	case len(d.log) == d.step && d.fault == failsLate:
		return errors.Join(action(), syscall.ENOSPC)
	case len(d.log) == d.step, len(d.log) > d.step && d.fault == killed:
		return syscall.ENOSPC
	}
	return action()
}

func nothing() error { return nil }

func (d *faultyDisk) Create(path string) (folder.File, error) {
	file := &faultyFile{disk: d, path: path}
	return file, d.do("create", path, func() error { return os.WriteFile(path, nil, 0o666) })
}

func (d *faultyDisk) Rename(from, to string) error {
	return d.do("rename", to, func() error { return d.OS.Rename(from, to) })
}

func (d *faultyDisk) Remove(path string) error {
	return d.do("remove", path, func() error { return d.OS.Remove(path) })
}

func (d *faultyDisk) SyncFolder(path string) error { return d.do("sync-folder", path, nothing) }

// faultyFile keeps what it is given until Close, and so leaves part of it behind if it is closed after a failure.
type faultyFile struct {
	disk *faultyDisk
	path string
	data []byte
}

func (f *faultyFile) Write(data []byte) (int, error) {
	return len(data), f.disk.do("write", f.path, func() error {
		f.data = append(f.data, data...)
		return nil
	})
}

func (f *faultyFile) Sync() error { return f.disk.do("sync", f.path, nothing) }

func (f *faultyFile) Close() error {
	return errors.Join(os.WriteFile(f.path, f.data, 0o666), f.disk.do("close", f.path, nothing))
}

// change is something done to a store that has the first days of the small city.
type change struct {
	name       string
	daysBefore int
	apply      func(disk folder.Disk, dir string) error
}

func changes() []change {
	schedule, days := testcity.Small()
	renamed, _ := testcity.Small()
	renamed.Stops[0].Name = "New Harbour"
	return []change{
		{"create", 0, func(d folder.Disk, dir string) error {
			return buildOn(d, dir, Options{SegmentDays: 2}, schedule, days...)
		}},
		{"add and merge", 2, func(d folder.Disk, dir string) error { return buildOn(d, dir, Options{}, schedule, days[2]) }},
		{"replace under a new feed", 3, func(d folder.Disk, dir string) error {
			return buildOn(d, dir, Options{Replace: true}, renamed, on(days[1].Date, days[0]))
		}},
		{"drop", 3, func(d folder.Disk, dir string) error {
			_, err := drop(dir, days[1].Date, d)
			return err
		}},
	}
}

func (c *change) prepare(t *testing.T) string {
	dir := newDir(t)
	if schedule, days := testcity.Small(); c.daysBefore > 0 {
		check(t, buildOn(&faultyDisk{}, dir, Options{}, schedule, days[:c.daysBefore]...))
	}
	return dir
}

// stateOf returns the manifest, once every file that it lists has been verified. It is empty if there is no store.
func stateOf(t *testing.T, dir string) string {
	t.Helper()
	err := Verify(t.Context(), dir, func(string) {})
	if errors.Is(err, ErrNotAStore) {
		return ""
	}
	check(t, err)
	return string(must(folder.ReadManifest(dir)))
}

func TestAFaultAtAnyStepLeavesTheOldStoreOrTheNew(t *testing.T) {
	for _, c := range changes() {
		dir, clean := c.prepare(t), &faultyDisk{}
		before, namesBefore := stateOf(t, dir), namesIn(dir)
		check(t, c.apply(clean, dir))
		after, namesAfter := stateOf(t, dir), namesIn(dir)
		for step, name := range clean.log {
			for kind := range faultKindEnd {
				t.Run(fmt.Sprintf("%s/%d %s/kind %d", c.name, step+1, name, kind), func(t *testing.T) {
					dir := c.prepare(t)
					err := c.apply(&faultyDisk{step: step + 1, fault: kind}, dir)
					switch stateOf(t, dir) {
					case after:
						if err != nil && !strings.Contains(err.Error(), "has been changed") {
							t.Errorf("the store changed, but the error is %v", err)
						}
						must(Begin(dir, Options{})).Abort()
					case before:
						if got := namesIn(dir); !errors.Is(err, syscall.ENOSPC) || kind != killed && !slices.Equal(got, namesBefore) {
							t.Errorf("the error is %v, and the folder has %v", err, got)
						}
						check(t, c.apply(&faultyDisk{}, dir))
					default:
						t.Fatal("the store is neither the old nor the new")
					}
					if got := namesIn(dir); !slices.Equal(got, namesAfter) {
						t.Errorf("after the next build the folder has %v, want %v", got, namesAfter)
					}
				})
			}
		}
	}
}

// A power cut may undo, in any order, whatever has not been synced.
func TestEachStepIsDurableBeforeAnotherReliesOnIt(t *testing.T) {
	for _, c := range changes() {
		disk := &faultyDisk{}
		check(t, c.apply(disk, c.prepare(t)))
		dirtyFile, dirtyNames := false, false
		for i, step := range disk.log {
			verb, name, _ := strings.Cut(step, " ")
			if verb == "rename" && dirtyFile || (step == "rename manifest" || verb == "remove") && dirtyNames {
				t.Errorf("%s: %q comes too early in %q", c.name, step, disk.log[:i+1])
			}
			dirtyFile = verb == "write" || dirtyFile && verb != "sync"
			dirtyNames = verb == "rename" || dirtyNames && (verb != "sync-folder" || name != "city.store")
		}
		if dirtyNames || !slices.Contains(disk.log, "rename manifest") {
			t.Errorf("%s: %q does not end with a durable manifest", c.name, disk.log)
		}
	}
}

func TestABuildLeavesOtherPeoplesFilesAlone(t *testing.T) {
	schedule, days := testcity.Small()
	dir := t.TempDir()
	notes := filepath.Join(dir, "notes.segment")
	check(t, os.WriteFile(notes, []byte("mine"), 0o666))
	for _, path := range []string{dir, notes} {
		_, buildErr := Begin(path, Options{})
		_, openErr := Open(path)
		_, dropErr := Drop(path, 1)
		for _, err := range []error{buildErr, openErr, dropErr} {
			if got := namesIn(dir); !errors.Is(err, ErrNotAStore) || len(got) != 1 {
				t.Errorf("got %v, and the folder has %v", err, got)
			}
		}
	}
	store, m := newDir(t), model{}
	m.build(t, store, Options{}, schedule, days[0])
	check(t, os.Rename(notes, filepath.Join(store, "notes.segment")))
	m.build(t, store, Options{}, schedule, days[1])
	if got := namesIn(store); !slices.Contains(got, "notes.segment") {
		t.Errorf("the folder has only %v", got)
	}
}

func TestAStoreThatHasLostItsManifestIsNotBuiltOver(t *testing.T) {
	dir, _, _ := smallSnapshot(t, Options{})
	check(t, os.Remove(folder.ManifestPath(dir)))
	before := namesIn(dir)
	_, err := Begin(dir, Options{})
	if expectDamage(t, err, folder.ManifestPath(dir)); !slices.Equal(namesIn(dir), before) {
		t.Errorf("the folder has %v, and had %v", namesIn(dir), before)
	}
}

func TestReplacingOrDroppingItsDatesGetsRidOfADamagedSegment(t *testing.T) {
	dir, m, _ := smallSnapshot(t, Options{SegmentDays: 1})
	segments := filesLike(dir, "*.segment")
	check(t, errors.Join(os.Remove(segments[0]), os.Truncate(segments[1], 100)))
	schedule, days := testcity.Small()
	m.build(t, dir, Options{Replace: true, SegmentDays: 1}, schedule, days[1])
	must(Drop(dir, days[1].Date))
	maps.DeleteFunc(m, func(date transit.Date, _ modelDay) bool { return date == days[0].Date })
	m.checkStore(t, dir, 0)
}
