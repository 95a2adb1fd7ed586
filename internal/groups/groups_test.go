package groups

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"sync"
	"testing"
)

const null = math.MaxInt64

// keyMakers give keys that take each way through a Numbering.
var keyMakers = map[string]func(random *rand.Rand, row int) [2]int64{
	"few":        func(r *rand.Rand, _ int) [2]int64 { return [2]int64{r.Int64N(5), r.Int64N(7) - 3} },
	"with NULLs": func(r *rand.Rand, _ int) [2]int64 { return [2]int64{[]int64{null, 0, 9}[r.IntN(3)], r.Int64N(300)} },
	"creeping":   func(r *rand.Rand, row int) [2]int64 { return [2]int64{int64(row / 3), -int64(row/999) - r.Int64N(2)} },
	"in steps": func(r *rand.Rand, row int) [2]int64 {
		return [2]int64{1e15 + r.Int64N(99)*3600e6 + int64(row/5000)*60e6, -6 * r.Int64N(9)}
	},
	"many": func(r *rand.Rand, _ int) [2]int64 { return [2]int64{r.Int64N(600)<<20 | r.Int64N(2), r.Int64N(300)} },
	"wider than a word": func(r *rand.Rand, _ int) [2]int64 {
		return [2]int64{[]int64{math.MinInt64, null - 1, null, 0}[r.IntN(4)], r.Int64N(40_000) * 1e14}
	},
}

var layout = Layout{Keys: 2, Measures: []Function{Sum, Min, Max, SumFloats, Min}, Null: null}

func addRows(a *Aggregation, key func(*rand.Rand, int) [2]int64, batches int) (want map[[2]int64][5]int64, err error) {
	random, workers := rand.New(rand.NewPCG(1, 2)), []*Worker{a.NewWorker(), a.NewWorker()}
	want = map[[2]int64][5]int64{}
	for batch, row := 0, 0; batch < batches && err == nil; batch++ {
		columns := make([][]int64, 7) // the last stays nil
		rows := 1 + random.IntN(BatchSize)
		for range rows {
			k, value := key(random, row), random.Int64N(1<<40)-1<<39
			for i, v := range [...]int64{k[0], k[1], value, value, value, int64(math.Float64bits(float64(value % 8)))} {
				columns[i] = append(columns[i], v)
			}
			g, known := want[k]
			if !known {
				g = [5]int64{0, value, value, 0, null}
			}
			sum := math.Float64frombits(uint64(g[3])) + float64(value%8)
			want[k] = [5]int64{g[0] + value, min(g[1], value), max(g[2], value), int64(math.Float64bits(sum)), null}
			row++
		}
		err = workers[batch%2].Add(columns, rows)
	}
	return want, err
}

func TestEveryGroupComesOnceAndWhole(t *testing.T) {
	for name, key := range keyMakers {
		for _, batches := range []int{1, 300} {
			var a Aggregation
			a.Reset(layout)
			a.budget = &budget{limit: 1 << 30, mergeAt: 4 << 20}
			want, err := addRows(&a, key, batches)
			var lock sync.Mutex
			got, rowsOut := map[[2]int64][5]int64{}, 0
			err = errors.Join(err, a.Drain(2, func() Rows {
				return func(c [][]int64, rows int) error {
					lock.Lock()
					defer lock.Unlock()
					rowsOut += rows
					for i := range rows {
						got[[2]int64{c[0][i], c[1][i]}] = [5]int64{c[2][i], c[3][i], c[4][i], c[5][i], c[6][i]}
					}
					return nil
				}
			}))
			a.Close()
			if err != nil || rowsOut != len(want) || !maps.Equal(got, want) || a.budget.held.Load() != 0 {
				t.Errorf("%s, %d batches: %d rows for %d groups, %d bytes held, error %v", name, batches, rowsOut, len(want), a.budget.held.Load(), err)
			}
		}
	}
}

func TestAWorkerWithoutRowsMayEndItsRun(t *testing.T) {
	var a Aggregation
	a.Reset(layout)
	defer a.Close()
	a.NewWorker().writer = runWriter{} // as one that is not from the pool has
	want, err := addRows(&a, keyMakers["many"], 300)
	got := 0
	err = errors.Join(err, a.Drain(1, func() Rows {
		return func(_ [][]int64, rows int) error {
			got += rows
			return nil
		}
	}))
	if err != nil || got != len(want) {
		t.Errorf("%d groups and error %v, want %d", got, err, len(want))
	}
}

func TestGroupsBeyondTheBudgetFailAndGiveItBack(t *testing.T) {
	var a Aggregation
	a.Reset(layout)
	a.budget = &budget{limit: 4 << 20, mergeAt: 2 << 20}
	_, err := addRows(&a, keyMakers["many"], 2000)
	a.Close()
	if !errors.Is(err, ErrTooMany) || a.budget.held.Load() != 0 {
		t.Errorf("error %v, with %d bytes held", err, a.budget.held.Load())
	}
}

func TestAPartialWorkerHandsOnWhatTheBudgetCannotHold(t *testing.T) {
	var a Aggregation
	a.Reset(Layout{Keys: 1})
	a.budget = &budget{mergeAt: 1}
	handedOn, keys := 0, make([]int64, BatchSize)
	count := func(_ [][]int64, rows int) error {
		if rows > BatchSize {
			return errors.New("a batch is too long")
		}
		handedOn += rows
		return nil
	}
	w := a.NewPartialWorker(count)
	const batches = 20
	for batch := range batches {
		for i := range keys {
			keys[i] = int64(batch*BatchSize + i)
		}
		if err := w.Add([][]int64{keys}, len(keys)); err != nil {
			t.Fatal(err)
		}
	}
	early := handedOn
	err := a.Drain(1, func() Rows { return count })
	a.Close()
	if err != nil || early == 0 || handedOn != batches*BatchSize || a.budget.held.Load() != 0 {
		t.Errorf("%d groups, %d of them early, %d bytes held, error %v", handedOn, early, a.budget.held.Load(), err)
	}
}

func TestRowsThatDoNotMergePassThrough(t *testing.T) {
	var r reducer
	r.Reset(Layout{Keys: 1})
	keys, untouched := make([]int64, BatchSize), 0
	const batches = 200
	for batch := range batches {
		for i := range keys {
			keys[i] = int64(batch*BatchSize+i)<<30 | int64(i&1)
		}
		if err := r.Add([][]int64{keys}, len(keys), func(columns [][]int64, _ int) error {
			if &columns[0][0] == &keys[0] {
				untouched++
			}
			return nil
		}); err != nil {
			t.Fatal(err)
		}
	}
	if untouched < batches*3/4 {
		t.Errorf("only %d of %d batches passed through", untouched, batches)
	}
}
