package scan

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// The extremes are where ranges overflow if they are going to.
var probes = []int64{math.MinInt64, math.MinInt64 + 1, -2, -1, 0, 1, 2, 3, 4, 5, math.MaxInt64 - 1, math.MaxInt64}

func TestSetsAgreeWithListsOfValues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		inA := rapid.SliceOf(rapid.SampledFrom(probes)).Draw(t, "a")
		inB := rapid.SliceOf(rapid.SampledFrom(probes)).Draw(t, "b")
		a, b := SetOf(inA...), SetOf(inB...)
		for _, v := range probes {
			hasA, hasB := slices.Contains(inA, v), slices.Contains(inB, v)
			got := []bool{a.Contains(v), a.Union(b).Contains(v), a.Intersect(b).Contains(v), a.Complement().Contains(v)}
			if want := []bool{hasA, hasA || hasB, hasA && hasB, !hasA}; !slices.Equal(got, want) {
				t.Fatalf("%d in a, union, intersection, complement: got %v, want %v", v, got, want)
			}
		}
		if whole := a.Union(a.Complement()); !slices.Equal(whole, Everything) {
			t.Fatalf("a set and its complement make %v", whole)
		}
	})
}

func TestCoversAndOverlaps(t *testing.T) {
	set := SetOf(1, 2, 3, 7)
	for _, c := range []struct {
		first, last      int64
		covers, overlaps bool
	}{{1, 3, true, true}, {2, 7, false, true}, {4, 6, false, false}, {7, 7, true, true}, {8, 9, false, false}} {
		if set.Covers(c.first, c.last) != c.covers || set.Overlaps(c.first, c.last) != c.overlaps {
			t.Errorf("wrong for %+v", c)
		}
	}
}
