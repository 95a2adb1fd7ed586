package pack

import (
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestItemsComeBackAtAnyAlignment(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		number := rapid.Int().Draw(t, "number")
		text := rapid.SliceOf(rapid.Byte()).Draw(t, "text")
		values := rapid.SliceOf(rapid.Int32()).Draw(t, "values")
		var w Writer
		WriteSlice(&w, text)
		w.Int(number)
		WriteSlice(&w, values)
		shift := rapid.IntRange(0, 7).Draw(t, "shift")
		r := NewReader(append(make([]byte, shift), w.Bytes()...)[shift:])
		if !slices.Equal(ReadSlice[byte](r), text) || r.Int() != number || !slices.Equal(ReadSlice[int32](r), values) {
			t.Fatal("items changed")
		}
		if err := r.Finish(); err != nil {
			t.Fatal(err)
		}
	})
}

func TestDataOfTheWrongLengthIsRefused(t *testing.T) {
	var w Writer
	WriteSlice(&w, []uint16{1, 2, 3, 4, 5})
	NewInts([]int{7, 900, 3}).Write(&w)
	data := append(w.Bytes(), make([]byte, 8)...)
	for length := range len(data) + 1 {
		r := NewReader(data[:length])
		ReadSlice[uint16](r)
		ReadInts(r)
		if err := r.Finish(); errors.Is(err, ErrMalformed) == (length == w.Len()) {
			t.Errorf("%d of %d bytes: error %v", length, w.Len(), err)
		}
	}
}

func TestIntsMatchASlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		limit := 1 << rapid.IntRange(0, WindowBits-1).Draw(t, "bits")
		values := rapid.SliceOf(rapid.IntRange(-limit, limit-1)).Draw(t, "values")
		slices.Sort(values)
		var w Writer
		NewInts(values).Write(&w)
		r := NewReader(w.Bytes())
		packed := ReadInts(r)
		if err := r.Finish(); err != nil || packed.Len() != len(values) {
			t.Fatalf("length %d, error %v", packed.Len(), err)
		}
		for i, value := range values {
			if packed.Get(i) != value || packed.Search(0, len(values), value) != slices.Index(values, value) {
				t.Fatalf("integer %d is %d, want %d", i, packed.Get(i), value)
			}
		}
	})
}
