package eliasfano

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"ridewire/index/internal/succinct/pack"
)

func TestSequenceMatchesASlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := rapid.Uint32Max(uint32(1<<rapid.IntRange(0, 32).Draw(t, "bits") - 1))
		model := rapid.SliceOfN(value, rapid.IntRange(0, 200).Draw(t, "length"), -1).Draw(t, "values")
		slices.Sort(model)
		var w pack.Writer
		New(model).Write(&w)
		r := pack.NewReader(w.Bytes())
		s := Read(r)
		if r.Finish() != nil || s.Verify() != nil || !slices.Equal(s.Decode(), model) {
			t.Fatal(r.Err(), s.Verify(), s.Decode())
		}
		for i, want := range model {
			if s.Get(i) != int(want) {
				t.Fatalf("Get(%d) = %d, want %d", i, s.Get(i), want)
			}
		}
	})
}

func TestVerifyFindsAWrongHint(t *testing.T) {
	s := New([]uint32{3, 40, 500})
	s.hints[0]++
	if s.Verify() == nil {
		t.Error("no error")
	}
}
