package collect

import "slices"

// keepTop drops every group whose value in a column is below the n-th largest. No rows may be added afterwards.
func (g *groups) keepTop(column, n int) {
	if n >= g.count {
		return
	}
	if n < 1 {
		g.count = 0
		return
	}
	values, kept := g.columns[column], 0
	threshold := nthLargest(values, n)
	for group, value := range values {
		if value < threshold {
			continue
		}
		for _, column := range g.columns {
			column[kept] = column[group]
		}
		kept++
	}
	g.count = kept
}

// nthLargest keeps the n largest values so far in a heap, whose root is the least of them.
func nthLargest(values []int64, n int) int64 {
	var small [32]int64
	heap := append(small[:0], values[:n]...)
	slices.Sort(heap)
	for _, value := range values[n:] {
		if value <= heap[0] {
			continue
		}
		parent := 0
		for child := 1; child < n; parent, child = child, 2*child+1 {
			if child+1 < n && heap[child+1] < heap[child] {
				child++
			}
			if heap[child] >= value {
				break
			}
			heap[parent] = heap[child]
		}
		heap[parent] = value
	}
	return heap[0]
}
