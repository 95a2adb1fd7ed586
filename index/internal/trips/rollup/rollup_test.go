package rollup

import (
	"math/rand/v2"
	"slices"
	"testing"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/pack"
	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/testing/testcity"
)

// awkward returns the stored roll-ups of a small city's trips, and how many go between each two stops on each day.
func awkward(t *testing.T, budget Budget) (*Summary, map[[2]int][]int) {
	schedule, days := testcity.Awkward(1)
	compiled, err := network.Compile(schedule)
	if err != nil {
		t.Fatal(err)
	}
	built, err := compiled.Build(days)
	if err != nil {
		t.Fatal(err)
	}
	draft, err := ttctr.Sort(built, days)
	if err != nil {
		t.Fatal(err)
	}
	var index, sums pack.Writer
	draft.Write(&index, ttctr.Options{PsiSampling: 32})
	x := ttctr.Read(pack.NewReader(index.Bytes()), built.Network)
	Summarize(x, ttctr.Trips, budget).Write(&sums)

	trips := map[[2]int][]int{}
	for i, day := range days {
		for trip := range day.TripEnds {
			legs := day.Trip(trip)
			first, last := legs[0], legs[len(legs)-1]
			stopsOf := func(journey int32) []int32 { return built.Stops(int(built.Journeys[i][journey].Line)) }
			pair := [2]int{int(stopsOf(first.Journey)[first.Boarding]), int(stopsOf(last.Journey)[last.Alighting])}
			if trips[pair] == nil {
				trips[pair] = make([]int, len(days))
			}
			trips[pair][i]++
		}
	}
	return Read(pack.NewReader(sums.Bytes()), x), trips
}

func sum(values []int) (total int) {
	for _, value := range values {
		total += value
	}
	return total
}

func TestPairsAreExactOrWithinTheBound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, share := range []float64{0, 0.02, 1} {
		summary, trips := awkward(t, Budget{CellsPerLink: 10, PairsPerLink: share})
		for range 50 {
			days := network.Span{Start: random.IntN(3), End: 3 + random.IntN(3)}
			pairs, rest, _ := summary.Pairs.Busiest(1+random.IntN(30), []network.Span{days}, func(from, _ int) bool { return from != 3 })
			if share == 1 && len(pairs) == 0 {
				t.Fatal("no pair is listed")
			}
			for stops, daily := range trips {
				want := Pair{stops[0], stops[1], sum(daily[days.Start:days.End])}
				i := slices.IndexFunc(pairs, func(p Pair) bool { return [2]int{p.Boarding, p.Alighting} == stops })
				if i >= 0 && (pairs[i] != want || stops[0] == 3) || i < 0 && stops[0] != 3 && want.Passengers > rest {
					t.Fatalf("%v is not among %v, nor within %d", want, pairs, rest)
				}
			}
		}
	}
}

func TestEveryCubeAddsUpToTheTable(t *testing.T) {
	summary, trips := awkward(t, Budget{CellsPerLink: 1000})
	want := total{rows: int32(summary.Rows)}
	for _, daily := range trips {
		want.passengers += int32(sum(daily))
	}
	if len(summary.Cubes) != len(usefulShapes) {
		t.Fatalf("%d cubes", len(summary.Cubes))
	}
	for _, cube := range summary.Cubes {
		for kept := range 1 << axisCount {
			s := Slice{Rows: true}
			for axis, length := range cube.Lengths {
				for code := range int32(length) {
					s.Axes[axis].Codes, s.Axes[axis].Kept = append(s.Axes[axis].Codes, code), kept>>axis&1 == 1
				}
			}
			var batch ttctr.Batch
			var got total
			cube.Read(&s, &batch, func() bool {
				for i := range batch.Len {
					got = total{got.passengers + batch.Passengers[i], got.rows + batch.Rows[i]}
				}
				return true
			})
			if got != want {
				t.Errorf("%+v, keeping %04b: %+v, want %+v", cube.Shape, kept, got, want)
			}
		}
	}
}
