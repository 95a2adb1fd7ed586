package ridership

import (
	"slices"

	"ridewire/internal/parallel"
)

// sorter orders items by dealing them into buckets and sorting each, which for many small buckets
// takes linear time.
type sorter[T any] struct {
	items, sorted []T
	ends, places  []uint32
}

func (s *sorter[T]) sort(buckets int, bucketOf func(*T) int, compare func(a, b T) int) []T {
	s.sorted = slices.Grow(s.sorted[:0], len(s.items))[:len(s.items)]
	s.ends = slices.Grow(s.ends[:0], buckets+1)[:buckets+1]
	clear(s.ends)
	for i := range s.items {
		s.ends[bucketOf(&s.items[i])+1]++
	}
	for bucket := range buckets {
		s.ends[bucket+1] += s.ends[bucket]
	}
	s.places = slices.Grow(s.places[:0], len(s.items))[:len(s.items)]
	for i := range s.items {
		bucket := bucketOf(&s.items[i])
		s.places[i] = s.ends[bucket]
		s.ends[bucket]++
	}
	inStretches(len(s.items), func(start, end int) {
		for i := start; i < end; i++ {
			s.sorted[s.places[i]] = s.items[i]
		}
	})
	inStretches(buckets, func(first, last int) {
		start := uint32(0)
		if first > 0 {
			start = s.ends[first-1]
		}
		for _, end := range s.ends[first:last] {
			if end-start > 1 {
				slices.SortFunc(s.sorted[start:end], compare)
			}
			start = end
		}
	})
	return s.sorted
}

// inStretches covers the integers below a count, on every core if they are many. Assembling a date waits for memory
// more than anything, and little else can run beside it.
func inStretches(count int, do func(start, end int)) {
	const size = 8192
	tasks := (count + size - 1) / size
	parallel.Run(min(parallel.MostWorkers(), tasks), tasks, func(_, task int) bool {
		do(task*size, min((task+1)*size, count))
		return true
	})
}
