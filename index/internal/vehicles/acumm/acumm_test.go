package acumm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"ridewire/index/internal/succinct/pack"
	"ridewire/internal/scan"
)

var forms = []Form{Sliced, Plain, Differential}

// model is a matrix that sums by looping.
type model struct {
	rows, columns int
	cells         []int64
}

func (m model) sum(firstRow, endRow, firstColumn, endColumn int) (sum int64) {
	for column := firstColumn; column < endColumn; column++ {
		for row := firstRow; row < endRow; row++ {
			sum += m.cells[column*m.rows+row]
		}
	}
	return sum
}

func (m model) encode(form Form) Matrix {
	return View(form, m.rows, m.columns, Encode(form, m.rows, m.columns, m.cells))
}

func drawShape(t *rapid.T) (rows, columns int) {
	return rapid.OneOf(rapid.IntRange(1, 200), rapid.SampledFrom([]int{63, 64, 65, 128})).Draw(t, "rows"),
		rapid.OneOf(rapid.IntRange(1, 30), rapid.SampledFrom([]int{7, 8, 9, 16})).Draw(t, "columns")
}

func drawModel(t *rapid.T, rows, columns int) model {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	largest := rapid.SampledFrom([]int64{0, 1, 3, 200, 70_000, math.MaxInt32, MaxCell}).Draw(t, "largest")
	oneIn := rapid.SampledFrom([]int{1, 5, 300}).Draw(t, "one cell in")
	m := model{rows, columns, make([]int64, rows*columns)}
	for i := range m.cells {
		if random.IntN(oneIn) == 0 {
			m.cells[i] = min(random.Int64N(2*largest+1), largest)
		}
	}
	return m
}

func drawSpan(t *rapid.T, size int) (first, end int) {
	a, b := rapid.IntRange(0, size).Draw(t, "edge"), size-rapid.IntRange(0, size).Draw(t, "edge")
	return min(a, b), max(a, b)
}

func TestCountRangeMatchesTheModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, columns := drawShape(t)
		want := drawModel(t, rows, columns)
		for _, form := range forms {
			m := want.encode(form)
			if err := m.Verify(); err != nil || !slices.Equal(m.Decode(nil), want.cells) {
				t.Fatalf("%s does not decode to its cells: %v", form, err)
			}
			for range 30 {
				r1, r2 := drawSpan(t, rows)
				c1, c2 := drawSpan(t, columns)
				if got := m.CountRange(r1, r2, c1, c2); got != want.sum(r1, r2, c1, c2) {
					t.Fatalf("%s: rows %d to %d, columns %d to %d sum to %d, want %d", form, r1, r2, c1, c2, got, want.sum(r1, r2, c1, c2))
				}
			}
		}
	})
}

func TestLoadsMatchTheModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rows, columns := drawShape(t)
		on, off, added, removed := drawModel(t, rows, columns), drawModel(t, rows, columns), drawModel(t, rows, columns), drawModel(t, rows, columns)
		loads := func(r1, r2, c int) int64 {
			return on.sum(r1, r2, 0, c+1) - off.sum(r1, r2, 0, c+1) + added.sum(r1, r2, 0, c+1) - removed.sum(r1, r2, 0, c+1)
		}
		form := rapid.SampledFrom(forms).Draw(t, "form")
		line := &Line{on.encode(form), off.encode(form), added.encode(form), removed.encode(form)}
		var reader LoadReader
		reader.Reset(line)
		for range 20 {
			block, column := rapid.IntRange(0, Blocks(rows)-1).Draw(t, "block"), rapid.IntRange(0, columns-1).Draw(t, "column")
			var want [BlockRows]int64
			for lane := range min(BlockRows, rows-block*BlockRows) {
				want[lane] = loads(block*BlockRows+lane, block*BlockRows+lane+1, column)
			}
			checkLanes(t, reader.Loads(block, column), &want)
			if r1, r2 := drawSpan(t, rows); line.SumLoads(r1, r2, column) != loads(r1, r2, column) {
				t.Fatalf("the loads of rows %d to %d at %d sum to %d, want %d", r1, r2, column, line.SumLoads(r1, r2, column), loads(r1, r2, column))
			}
		}
	})
}

func checkLanes(t *rapid.T, lanes Lanes, want *[BlockRows]int64) {
	var got [BlockRows]int64
	if lanes.Decode(&got); got != *want {
		t.Fatalf("the lanes hold %v, want %v", got, *want)
	}
	near := func() int64 {
		return rapid.SampledFrom(want[:]).Draw(t, "value") + rapid.Int64Range(-1, 1).Draw(t, "step")
	}
	set := scan.Between(near(), near()).Union(scan.SetOf(near()))
	if rapid.Bool().Draw(t, "not") {
		set = set.Complement()
	}
	mask := rapid.Uint64().Draw(t, "mask") | 1<<rapid.IntRange(0, 63).Draw(t, "lane")
	var masked []int64
	var sum int64
	var inSet, likeFirst uint64
	for lane, value := range want {
		if set.Contains(value) {
			inSet |= 1 << lane
		}
		if mask>>lane&1 != 0 {
			masked, sum = append(masked, value), sum+value
			if value == masked[0] {
				likeFirst |= 1 << lane
			}
		}
	}
	if least := slices.Min(masked); slices.Max(masked)-least < 1000 {
		counts := make([]int64, slices.Max(masked)-least+1)
		lanes.Tally(mask, counts, least)
		for _, value := range masked {
			counts[value-least]--
		}
		if widthOf(counts) != 0 {
			t.Fatalf("the tally of %v is off by %v", masked, counts)
		}
	}
	first, same := lanes.First(mask)
	results := []any{lanes.Sum(mask), lanes.Min(mask), lanes.Max(mask), lanes.In(set), first, same}
	if expected := []any{sum, slices.Min(masked), slices.Max(masked), inSet, masked[0], likeFirst}; !slices.Equal(results, expected) {
		t.Fatalf("sum, min, max, in %v, first and its like are %v, want %v", set, results, expected)
	}
}

func TestRegistersMatchTheModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var count, sum, least, greatest Register
		var taken [BlockRows][]int64
		for range 12 {
			values, mask := drawModel(t, BlockRows, 1).cells, rapid.Uint64().Draw(t, "mask")
			lanes := Lanes{planes: appendPlanes(nil, values)}
			count.Increment(mask)
			sum.Add(lanes, mask)
			least.Lower(lanes, mask)
			greatest.Raise(lanes, mask)
			cleared := rapid.SampledFrom([]uint64{0, 0, 0x0f0f0f, math.MaxUint64}).Draw(t, "cleared")
			for lane, value := range values {
				if mask>>lane&1 != 0 {
					taken[lane] = append(taken[lane], value)
					got := [...]int64{count.Get(lane), sum.Get(lane), least.Get(lane), greatest.Get(lane)}
					n := len(taken[lane])
					if want := [...]int64{int64(n), model{n, 1, taken[lane]}.sum(0, n, 0, 1), slices.Min(taken[lane]), slices.Max(taken[lane])}; got != want {
						t.Fatalf("after %v, count, sum, min and max are %v, want %v", taken[lane], got, want)
					}
				}
				if cleared>>lane&1 != 0 {
					taken[lane] = nil
				}
			}
			for _, r := range []*Register{&count, &sum, &least, &greatest} {
				r.Clear(cleared)
			}
		}
	})
}

func sample() model {
	m := model{130, 19, make([]int64, 130*19)}
	for i := range m.cells {
		m.cells[i] = int64(i * i % 5)
	}
	return m
}

func TestVerifyFindsAWrongSum(t *testing.T) {
	for _, form := range forms {
		m := sample().encode(form)
		// The last tile's samples for one form, and a value of M that is then too large for the others.
		word := 20
		if form == Sliced {
			word = int(m.tile(2, 2).layout >> 16)
		}
		m.words[word] ^= 0x3ff
		if m.Verify() == nil {
			t.Errorf("%s: Verify passed a wrong sum", form)
		}
		m = sample().encode(form)
		if m.words = m.words[:10:10]; m.Verify() == nil {
			t.Errorf("%s: Verify passed a short matrix", form)
		}
	}
}

func TestSetRoundTrip(t *testing.T) {
	m := sample()
	data := AppendSet(nil, Differential, [][]uint64{nil, m.encode(Differential).words})
	r := pack.NewReader(data)
	set := ReadSet(r, 2)
	if err := r.Finish(); err != nil {
		t.Fatal(err)
	}
	empty, full := set.Matrix(0, 5, 5), set.Matrix(1, m.rows, m.columns)
	if !empty.IsZero() || !slices.Equal(full.Decode(nil), m.cells) {
		t.Error("the set holds other matrices than were written")
	}
	r = pack.NewReader(data)
	if ReadSet(r, 3); r.Err() == nil {
		t.Error("a set of two was read as three")
	}
}
