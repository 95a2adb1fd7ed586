package routing

import (
	"container/heap"
	"slices"
	"sync"
	"sync/atomic"
)

// Bounds knows the least time that it can take from each stop to a goal, with no waiting. A search that must arrive by
// a certain time can then leave out most of the network. It is safe for concurrent use.
type Bounds struct {
	// into has, for each stop, the stops that lead to it and the least time that takes.
	into   func() [][]Link
	byGoal []atomic.Pointer[[]int32]
	kept   atomic.Int64 // the times in byGoal
}

// mostKept bounds the memory of Bounds to 128 MB.
const mostKept = 32 << 20

// NewBounds returns those of a timetable with some links, for goals that are numbered from 0.
func NewBounds(t *Timetable, links [][]Link, goals int) *Bounds {
	return &Bounds{byGoal: make([]atomic.Pointer[[]int32], goals), into: sync.OnceValue(func() [][]Link {
		into := make([][]Link, len(t.CallsAt))
		for stop, calls := range t.CallsAt {
			for _, link := range links[stop] {
				into[link.To] = append(into[link.To], Link{int32(stop), max(0, link.Seconds+LeastExtra)})
			}
			for _, call := range calls {
				if p, next := call.Pattern, call.Position+1; next <= p.Last() {
					into[p.Stops[next]] = append(into[p.Stops[next]], Link{int32(stop), p.quickestHop(call.Position)})
				}
			}
		}
		return into
	})}
}

func (p *Pattern) quickestHop(from int32) int32 {
	least, arrivals := int32(Never), p.Arrivals(from+1)
	for journey, departure := range p.Departures(from) {
		least = min(least, arrivals[journey]-departure)
	}
	return max(least, 0)
}

// To returns, by stop, the least time to any of the stops that make up a goal, or Never. It is Dijkstra's algorithm, backwards.
func (b *Bounds) To(goal int32, stops []Link) []int32 {
	if known := b.byGoal[goal].Load(); known != nil {
		return *known
	}
	into := b.into()
	least, queue := slices.Repeat([]int32{Never}, len(into)), linkQueue(slices.Clone(stops))
	for heap.Init(&queue); len(queue) > 0; {
		nearest := heap.Pop(&queue).(Link)
		if least[nearest.To] != Never {
			continue
		}
		least[nearest.To] = nearest.Seconds
		for _, link := range into[nearest.To] {
			if least[link.To] == Never {
				heap.Push(&queue, Link{link.To, nearest.Seconds + link.Seconds})
			}
		}
	}
	if b.kept.Add(int64(len(least))) <= mostKept {
		b.byGoal[goal].Store(&least)
	}
	return least
}

// linkQueue is a heap with the shortest link on top.
type linkQueue []Link

func (q linkQueue) Len() int           { return len(q) }
func (q linkQueue) Less(i, j int) bool { return q[i].Seconds < q[j].Seconds }
func (q linkQueue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *linkQueue) Push(link any)     { *q = append(*q, link.(Link)) }

func (q *linkQueue) Pop() any {
	link := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return link
}
