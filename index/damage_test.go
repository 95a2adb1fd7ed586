package index

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"ridewire/index/internal/folder"
	"ridewire/internal/scan"
	"ridewire/internal/testing/testcity"
)

func expectDamage(t *testing.T, err error, path string) {
	t.Helper()
	if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), path+" is damaged") {
		t.Fatalf("got %v, want damage to %s", err, path)
	}
}

func dataFiles(dir string) []string {
	return slices.Concat(filesLike(dir, "*.segment"), filesLike(dir, "*.schedule"))
}

// flipByte changes a file in place, as no build does.
func flipByte(t *testing.T, path string, offset int64) {
	t.Helper()
	file, b := must(os.OpenFile(path, os.O_RDWR, 0)), []byte{0}
	must(file.ReadAt(b, offset))
	must(file.WriteAt([]byte{^b[0]}, offset))
	check(t, file.Close())
}

func TestDamageIsRefusedByName(t *testing.T) {
	dir, _, _ := smallSnapshot(t, Options{SegmentDays: 2})
	refused := func(path string) {
		t.Helper()
		_, err := Open(dir)
		expectDamage(t, err, path)
		expectDamage(t, Verify(t.Context(), dir, func(string) {}), path)
	}
	files := append(dataFiles(dir), folder.ManifestPath(dir))
	for i, path := range files {
		intact := must(os.ReadFile(path))
		for offset := int64(0); offset < int64(len(intact)); offset += 61 {
			flipByte(t, path, offset)
			refused(path)
			flipByte(t, path, offset)
		}
		another := must(os.ReadFile(files[(i+1)%len(files)]))
		for _, data := range [][]byte{nil, intact[:10], intact[:len(intact)/2], intact[:len(intact)-1], append(intact, 0), another} {
			check(t, os.WriteFile(path, data, 0o666))
			refused(path)
		}
		check(t, os.Remove(path))
		refused(path)
		check(t, os.WriteFile(path, intact, 0o666))
	}
}

func TestVerifyNamesEveryDamagedFile(t *testing.T) {
	dir, _, _ := smallSnapshot(t, Options{SegmentDays: 1})
	files := dataFiles(dir)
	flipByte(t, files[0], 700)
	flipByte(t, files[2], 700)
	var passed []string
	err := Verify(t.Context(), dir, func(name string) { passed = append(passed, name) })
	expectDamage(t, err, files[0])
	expectDamage(t, err, files[2])
	if want := []string{"manifest", filepath.Base(files[3]), filepath.Base(files[1])}; !slices.Equal(passed, want) {
		t.Errorf("%v passed, want %v", passed, want)
	}
}

func TestVerifyFindsAManifestThatMisdescribesASegment(t *testing.T) {
	dir, _, _ := smallSnapshot(t, Options{})
	writer := must(folder.Edit(dir, folder.OS{}))
	writer.Manifest.Segments[0].Days[1].Legs++
	check(t, writer.Commit(writer.Manifest.Segments))
	writer.Close()
	expectDamage(t, Verify(t.Context(), dir, func(string) {}), dataFiles(dir)[0])
}

func TestDataBeyondTheEagerBudgetIsCheckedBeforeItsFirstAnswer(t *testing.T) {
	dir, _, _ := smallSnapshot(t, Options{SegmentDays: 2})
	old := dataFiles(dir)[0]
	flipByte(t, old, must(os.Stat(old)).Size()-1)
	l := loader{Snapshot: newSnapshot(nil), dir: dir}
	defer l.Release()
	check(t, l.load(must(folder.ParseManifest(dir, must(folder.ReadManifest(dir))))))
	emitted := false
	err := l.Scan(t.Context(), rowsOf(scan.StopBoardings), nil, func(*scan.Batch) bool { emitted = true; return true })
	if expectDamage(t, err, old); emitted {
		t.Error("rows came from the damaged file")
	}
	saturday := scan.Condition{Column: scan.ServiceDate, In: scan.SetOf(int64(l.Dates()[2]))}
	if rows, err := answer(t, l.Snapshot, rowsOf(scan.StopBoardings, saturday)); len(rows) != 12 {
		t.Errorf("the sound segment gave %d rows and error %v", len(rows), err)
	}
}

// awkwardStore opens a store whose files are older than any step of the file system's clock.
func awkwardStore(t *testing.T) (dir string, m model, store *Store, s *Snapshot) {
	dir, m = newDir(t), model{}
	schedule, days := testcity.Awkward(1)
	m.build(t, dir, Options{}, schedule, days...)
	for _, path := range dataFiles(dir) {
		check(t, os.Chtimes(path, time.Time{}, time.Unix(1e9, 0)))
	}
	store, s = openSnapshot(t, dir)
	return dir, m, store, s
}

// settle outlasts the time for which a file's last check is trusted.
func settle() { time.Sleep(2 * time.Millisecond) }

func TestDamageWhileOpenIsRefusedUntilTheFileIsRestored(t *testing.T) {
	for name, damage := range map[string]func(path string){
		"emptied":     func(path string) { check(t, os.Truncate(path, 0)) },
		"shortened":   func(path string) { check(t, os.Truncate(path, must(os.Stat(path)).Size()-1)) },
		"overwritten": func(path string) { flipByte(t, path, 2000) },
	} {
		for file := range 2 {
			t.Log(name, file)
			dir, m, store, s := awkwardStore(t)
			path := dataFiles(dir)[file]
			intact := must(os.ReadFile(path))
			damage(path)
			settle()
			for table := scan.Journeys; table < scan.TableLimit; table++ {
				_, err := answer(t, s, rowsOf(table))
				if expectDamage(t, err, path); s.Explain(rowsOf(table)) != nil {
					t.Error("a scan that cannot run was explained")
				}
			}
			_, _, err := s.Day(s.Dates()[0])
			expectDamage(t, err, path)
			_, err = store.Refresh()
			expectDamage(t, err, path)

			check(t, errors.Join(os.Remove(path), os.WriteFile(path, intact, 0o666)))
			if changed, err := store.Refresh(); !changed || err != nil {
				t.Fatalf("after restoring, Refresh gave %v, %v", changed, err)
			}
			mended := store.Snapshot()
			m.checkSnapshot(t, mended, 0)
			mended.Release()
		}
	}
}

func TestTruncationInTheMiddleOfAScanIsAnError(t *testing.T) {
	for file := range 2 {
		dir, _, _, s := awkwardStore(t)
		path, batches := dataFiles(dir)[file], 0
		query := &scan.Query{Table: scan.StopBoardings, Where: []scan.Box{{}}, Keys: []scan.Key{{Column: scan.Boardings}, {Column: scan.DepartureTime}}}
		err := s.Scan(t.Context(), query, nil, func(*scan.Batch) bool {
			batches++
			return os.Truncate(path, 0) == nil
		})
		if expectDamage(t, err, path); batches != 1 {
			t.Errorf("%d batches came after the truncation", batches-1)
		}
	}
}

func TestTouchingAFileIsHarmless(t *testing.T) {
	dir, m, _, s := awkwardStore(t)
	check(t, os.Chtimes(dataFiles(dir)[0], time.Time{}, time.Now()))
	settle()
	m.checkSnapshot(t, s, 0)
}

func TestRefreshKeepsTheOldDataIfTheNewIsDamaged(t *testing.T) {
	dir, m, store, s := awkwardStore(t)
	schedule, days := testcity.Small()
	model{}.build(t, dir, Options{}, schedule, on(30000, days[0]))
	added := filesLike(dir, "*.segment")[1]
	flipByte(t, added, 700)
	_, err := store.Refresh()
	expectDamage(t, err, added)
	current := store.Snapshot()
	defer current.Release()
	if m.checkSnapshot(t, current, 0); current != s {
		t.Error("the snapshot changed")
	}
}

func TestANewerFormatSaysSo(t *testing.T) {
	dir, _, _ := smallSnapshot(t, Options{})
	newer := binary.LittleEndian.AppendUint32([]byte("RIDEWIRE"), Format+1)
	newer = binary.LittleEndian.AppendUint32(newer, crc32.Checksum(newer, crc32.MakeTable(crc32.Castagnoli)))
	check(t, os.WriteFile(folder.ManifestPath(dir), append(newer, "anything at all"...), 0o666))
	before := namesIn(dir)
	_, openErr := Open(dir)
	_, buildErr := Begin(dir, Options{})
	_, dropErr := Drop(dir, 30000)
	for _, err := range []error{openErr, buildErr, dropErr, Verify(t.Context(), dir, func(string) {})} {
		if !errors.Is(err, ErrNewerFormat) || !strings.Contains(err.Error(), "upgrade Ridewire") || !slices.Equal(namesIn(dir), before) {
			t.Errorf("got %v, and the folder has %v", err, namesIn(dir))
		}
	}
}
