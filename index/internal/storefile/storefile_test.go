package storefile

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
)

var example = []Section{{"first", []byte("some bytes")}, {"empty", []byte{}}, {"a name of 20 letters", bytes.Repeat([]byte{7}, 128)}}

func encodeExample() ([]byte, Reference) {
	pieces, reference := Encode(example...)
	reference.Name = "example"
	return bytes.Join(pieces, nil), reference
}

func TestSectionsComeBack(t *testing.T) {
	data, reference := encodeExample()
	if got, err := Decode("example", data); err != nil || !reflect.DeepEqual(got, example) || reference.Size != int64(len(data)) {
		t.Errorf("got %v, %v from %d bytes, with %+v", got, err, len(data), reference)
	}
}

func TestEveryBitAndEveryLengthIsChecked(t *testing.T) {
	data, _ := encodeExample()
	for bit := range 8 * len(data) {
		flipped := slices.Clone(data)
		flipped[bit/8] ^= 1 << (bit % 8)
		for _, damaged := range [][]byte{flipped, data[:bit/8]} {
			if _, err := Decode("example", damaged); !errors.Is(err, ErrDamaged) {
				t.Fatalf("at bit %d, with %d bytes: got %v", bit, len(damaged), err)
			}
		}
	}
}

func TestReadingAFileTruncatedWhileMappedIsAnError(t *testing.T) {
	data, reference := encodeExample()
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, reference.Name), data, 0o666); err != nil {
		t.Fatal(err)
	}
	file, err := Open(dir, reference)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if got, err := file.Section("first"); err != nil || string(got) != "some bytes" {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := file.Section("absent"); !errors.Is(err, ErrDamaged) {
		t.Errorf("an absent section gave %v", err)
	}
	if err := os.Truncate(file.Path, 0); err != nil {
		t.Fatal(err)
	}
	if _, err := file.Section("first"); !errors.Is(err, ErrDamaged) || !errors.Is(file.Check(), ErrDamaged) {
		t.Errorf("got %v, then %v", err, file.Check())
	}
}
