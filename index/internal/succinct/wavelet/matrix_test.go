package wavelet

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"ridewire/index/internal/succinct/pack"
)

// check runs a property on a stored matrix, its plain model, and the limit of their values.
func check(t *testing.T, property func(t *rapid.T, m *Matrix, model []uint16, limit int)) {
	rapid.Check(t, func(t *rapid.T) {
		width := rapid.IntRange(0, MaxWidth).Draw(t, "width")
		limit := rapid.IntRange(1<<width/2+1, 1<<width).Draw(t, "limit")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		model := make([]uint16, rapid.OneOf(rapid.IntRange(0, 700), rapid.Just(longestStretch+70)).Draw(t, "length"))
		for i := range model {
			model[i] = uint16(random.IntN(limit))
		}
		var w pack.Writer
		New(slices.Clone(model), width, rapid.SampledFrom([]int{0, 0, 32, 128}).Draw(t, "sampling")).Write(&w)
		r := pack.NewReader(w.Bytes())
		m := Read(r)
		if r.Finish() != nil || m.Verify() != nil || m.Len() != len(model) {
			t.Fatal(r.Err(), m.Verify(), m.Len())
		}
		property(t, m, model, limit)
	})
}

func TestAccessAndGatherMatchASlice(t *testing.T) {
	var decoder Decoder
	check(t, func(t *rapid.T, m *Matrix, model []uint16, _ int) {
		var positions []uint32
		steps := rapid.SliceOfN(rapid.IntRange(1, 2*denseGap), 1, 3).Draw(t, "steps")
		for i := 0; i < len(model); i += steps[len(positions)%len(steps)] {
			positions = append(positions, uint32(i))
		}
		positions = append(positions, positions[:min(3, len(positions))]...)
		gathered := make([]uint16, len(positions))
		decoder.Reset(m)
		decoder.Gather(gathered, positions)
		for i, position := range positions {
			if want := model[position]; gathered[i] != want || m.Access(int(position)) != int(want) {
				t.Fatalf("at %d: gathered %d, accessed %d, want %d", position, gathered[i], m.Access(int(position)), want)
			}
		}
	})
}

func TestRangesMatchASlice(t *testing.T) {
	var decoder Decoder
	check(t, func(t *rapid.T, m *Matrix, model []uint16, limit int) {
		cuts := rapid.SliceOfN(rapid.IntRange(0, limit), 0, 5).Draw(t, "cuts")
		slices.Sort(cuts)
		contains := func(value int) bool { i, _ := slices.BinarySearch(cuts, value); return i%2 == 0 }
		set := NewSet(nil, limit, contains)
		start := rapid.IntRange(0, len(model)).Draw(t, "start")
		end := len(model) - rapid.IntRange(0, len(model)-start).Draw(t, "rest")
		var positions []uint32
		var values, listed []int
		for i := start; i < end; i++ {
			if contains(int(model[i])) {
				positions, values = append(positions, uint32(i)), append(values, int(model[i]))
			}
		}
		slices.Sort(values)
		for value, count := range m.Values(start, end, set) {
			listed = append(listed, slices.Repeat([]int{value}, count)...)
		}
		decoder.Reset(m)
		if found := decoder.AppendPositions(nil, start, end, set); !slices.Equal(found, positions) {
			t.Fatalf("positions %v, want %v", found, positions)
		}
		if m.Count(start, end, set) != len(values) || !slices.Equal(listed, values) {
			t.Fatalf("count %d and values %v, want %v", m.Count(start, end, set), listed, values)
		}
	})
}
