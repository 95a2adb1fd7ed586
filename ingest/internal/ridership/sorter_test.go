package ridership

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestASorterOrdersItemsOfManyStretches(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var s sorter[int]
	for _, count := range []int{50_000, 0, 7, 20_000} {
		const buckets, perBucket = 30_000, 100
		s.items = s.items[:0]
		for range count {
			s.items = append(s.items, random.IntN(buckets*perBucket))
		}
		got := s.sort(buckets, func(item *int) int { return *item / perBucket }, cmp.Compare[int])
		if !slices.Equal(got, slices.Sorted(slices.Values(s.items))) {
			t.Errorf("%d items are not in order", count)
		}
	}
}
