package bitvector

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"ridewire/index/internal/succinct/pack"
)

func wordsOf(model []int) []uint64 {
	words := make([]uint64, WordsFor(len(model)))
	for i, bit := range model {
		if bit == 1 {
			Set(words, i)
		}
	}
	return words
}

func drawBits(t *rapid.T) []int {
	length := rapid.OneOf(rapid.IntRange(0, 1100), rapid.SampledFrom([]int{31 * 32, 31 * 128, 1 << 16, 70_000})).Draw(t, "length")
	density := rapid.SampledFrom([]float64{0, 0.02, 0.5, 0.97, 1}).Draw(t, "density")
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	model := make([]int, length)
	for i := range model {
		if random.Float64() < density {
			model[i] = 1
		}
	}
	return model
}

func TestVectorsMatchASliceOfBits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		model, sampling := drawBits(t), rapid.SampledFrom([]int{0, 32, 64, 128}).Draw(t, "sampling")
		var w pack.Writer
		New(wordsOf(model), len(model), sampling).Write(&w)
		r := pack.NewReader(w.Bytes())
		v := Read(r, sampling)
		if r.Finish() != nil || v.Verify() != nil || v.Len() != len(model) {
			t.Fatal(r.Err(), v.Verify(), v.Len())
		}
		ones := 0
		for i, want := range model {
			if bit, rank := v.Probe(i); bit != want || rank != ones {
				t.Fatalf("Probe(%d) = %d, %d; want %d, %d", i, bit, rank, want, ones)
			}
			if plain, ok := v.(*Plain); ok && want == 1 && plain.Select(ones) != i {
				t.Fatalf("Select(%d) = %d, want %d", ones, plain.Select(ones), i)
			}
			ones += want
		}
		start := rapid.IntRange(0, len(model)).Draw(t, "start")
		end := rapid.IntRange(start, len(model)).Draw(t, "end")
		for _, end := range []int{end, min(start+end%40, len(model))} {
			if before, inside := v.Count(start, end); before != Ones(wordsOf(model[:start])) || inside != Ones(wordsOf(model[start:end])) {
				t.Fatalf("Count(%d, %d) = %d, %d", start, end, before, inside)
			}
		}
		copied := slices.Repeat([]uint64{12345}, WordsFor(end-start))
		if v.Copy(copied, start, end); !slices.Equal(copied, wordsOf(model[start:end])) || v.Rank(len(model)) != ones {
			t.Fatal("Copy or the last Rank is wrong")
		}
	})
}

func TestRRRCompressesSkewedBits(t *testing.T) {
	words := make([]uint64, 1000)
	for i := 0; i < 64_000; i += 100 {
		Set(words, i)
	}
	var plain, compressed pack.Writer
	New(words, 64_000, 0).Write(&plain)
	New(words, 64_000, 32).Write(&compressed)
	if compressed.Len() > plain.Len()/3 {
		t.Errorf("%d bytes, against %d plain", compressed.Len(), plain.Len())
	}
}

func TestVerifyFindsWrongCounts(t *testing.T) {
	plain := NewPlain(slices.Repeat([]uint64{0xF0F0}, 100), 6400)
	compressed := newRRR(plain, 32)
	plain.words[3]++
	compressed.classes[2] ^= 1
	if plain.Verify() == nil || compressed.Verify() == nil {
		t.Error(plain.Verify(), compressed.Verify())
	}
}
