package csa

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"ridewire/index/internal/succinct/pack"
)

type rotation struct {
	symbols               []uint32 // the rest of the string, and then the whole of it
	number, place, length int
}

// drawStrings returns strings over three equal parts of an alphabet, and their rotations sorted by comparison.
func drawStrings(t *rapid.T) (Strings, []rotation) {
	part, longest := rapid.Uint32Range(1, 12).Draw(t, "part"), rapid.SampledFrom([]int{1, 4, 30}).Draw(t, "longest")
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	all := make([][]uint32, rapid.IntRange(0, 400).Draw(t, "strings"))
	for i := range all {
		all[i] = []uint32{2*random.Uint32N(part) + 1}
		for range random.IntN(longest) {
			all[i] = append(all[i], 2*random.Uint32N(part))
		}
		all[i] = append(all[i], 2*part+random.Uint32N(part))
	}
	slices.SortFunc(all, slices.Compare)
	strings := Strings{FirstEnd: 2 * int(part), Symbols: 3 * int(part)}
	var rotations []rotation
	for number, symbols := range all {
		for i := range symbols {
			rotations = append(rotations, rotation{slices.Concat(symbols[i:], symbols), number, len(strings.Text) + i, len(symbols)})
		}
		strings.Text = append(strings.Text, symbols...)
	}
	slices.SortFunc(rotations, func(a, b rotation) int {
		return cmp.Or(slices.Compare(a.symbols, b.symbols), cmp.Compare(a.number, b.number))
	})
	return strings, rotations
}

func stored(t *rapid.T, sorted *Sorted) *CSA {
	var w pack.Writer
	New(sorted, rapid.SampledFrom([]int{32, 128, 512}).Draw(t, "sampling")).Write(&w)
	r := pack.NewReader(w.Bytes())
	c := Read(r)
	if r.Finish() != nil || c.Verify() != nil {
		t.Fatal(r.Err(), c.Verify())
	}
	return c
}

func TestRowsAreTheSortedRotations(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		strings, rotations := drawStrings(t)
		c := stored(t, Sort(strings))
		rows := make([]uint32, len(rotations))
		for row, r := range rotations {
			if rows[row] = uint32(row); strings.Text[r.place] != uint32(row) {
				t.Fatalf("rotation %v has row %d, want %d", r, strings.Text[r.place], row)
			}
		}
		for step := range 5 {
			for i, r := range rotations {
				if got := c.Directory().Symbol(rows[i]); got != r.symbols[step%r.length] {
					t.Fatalf("step %d of %v gives %d", step, r, got)
				}
			}
			if step == 0 {
				c.Decode(rows[:len(rows)/3], 0)
				c.Decode(rows[len(rows)/3:], len(rows)/3)
			} else {
				c.Follow(rows, rows)
			}
		}
	})
}

func TestSearchFindsCyclicPatterns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		strings, rotations := drawStrings(t)
		c := stored(t, Sort(strings))
		b := rapid.IntRange(0, c.Symbols()-1).Draw(t, "second symbol")
		var ranges []Range
		for a := range c.Symbols() {
			if c.Start(a) < c.Start(a+1) {
				ranges = append(ranges, Range{c.Start(a), c.Start(a + 1)})
			}
		}
		c.Search(ranges, Range{c.Start(b), c.Start(b + 1)})
		for row, r := range rotations {
			found := slices.ContainsFunc(ranges, func(rows Range) bool { return rows.Start <= row && row < rows.End })
			if found != (int(r.symbols[1]) == b) {
				t.Fatalf("found %v, but row %d is %v", ranges, row, r)
			}
		}
	})
}

func TestFramesHoldGapsOfAnyWidth(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		gaps := [frameSize]uint32(rapid.SliceOfN(rapid.Uint32Max(MaxRows), frameSize, frameSize).Draw(t, "gaps"))
		frame := appendFrame(nil, &gaps)
		p := psi{data: append(frame, make([]byte, frameReach)...), mask: MaxRows}
		var values [frameSize]uint32
		p.decodeFrame(values[:], 0, 0)
		want := uint32(0)
		for i, gap := range gaps {
			if want = (want + gap + 1) & MaxRows; values[i] != want || p.frameLength(0) != len(frame) {
				t.Fatalf("value %d is %d, want %d; %d bytes of %d", i, values[i], want, p.frameLength(0), len(frame))
			}
		}
	})
}

func TestSortCopesWithALongRepetitiveString(t *testing.T) {
	text := slices.Concat([]uint32{0}, slices.Repeat([]uint32{1, 2}, 50_000), []uint32{3})
	if err := New(Sort(Strings{text, 3, 4}), 32).Verify(); err != nil {
		t.Error(err)
	}
}

func TestVerifyFindsABrokenPermutation(t *testing.T) {
	if New(&Sorted{Starts: []uint32{0, 2, 4}, Psi: []uint32{2, 3, 0, 2}}, 32).Verify() == nil {
		t.Error("no error")
	}
}
