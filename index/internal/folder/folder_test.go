package folder

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"ridewire/index/internal/storefile"
)

func TestManifestsThatCannotBeRightAreRefused(t *testing.T) {
	file := storefile.Reference{Name: strings.Repeat("a", 2*hashBytes) + ".segment"}
	outside := storefile.Reference{Name: "../" + file.Name}
	sound := Segment{File: file, Schedule: file, Days: []Day{{Date: 1}}}
	for want, segments := range map[string][]Segment{
		"":                         {sound},
		"a date twice":             {sound, sound},
		"no dates":                 {{File: file, Schedule: file}},
		"names of a store's files": {{File: outside, Schedule: file, Days: sound.Days}},
	} {
		data, _ := (&Manifest{Segments: segments}).encode()
		_, err := ParseManifest("city.store", data)
		if (err == nil) != (want == "") || err != nil && (!errors.Is(err, storefile.ErrDamaged) || !strings.Contains(err.Error(), want)) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPutSharesAnIntactFileAndMendsADamagedOne(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "city.store")
	w, err := Create(dir, OS{})
	if err != nil {
		t.Fatal(err)
	}
	put := func() os.FileInfo {
		reference, putErr := w.Put("", ".schedule", storefile.Section{Name: "a", Data: []byte("b")})
		info, err := os.Stat(w.path(reference.Name))
		if err := errors.Join(putErr, err); err != nil || info.Size() != reference.Size {
			t.Fatalf("got %v, %v for %+v", info, err, reference)
		}
		return info
	}
	first := put()
	if !os.SameFile(first, put()) {
		t.Error("the file was written twice")
	}
	if err := os.Truncate(w.path(first.Name()), 1); err != nil {
		t.Fatal(err)
	}
	put()
	w.Close()
	if _, err := os.Stat(dir); !os.IsNotExist(err) {
		t.Errorf("a first build that gave up left its folder: %v", err)
	}
}
