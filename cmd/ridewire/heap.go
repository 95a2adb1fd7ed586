package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// heapFloor is how far a server's heap may grow between collections, at least. The store is mapped, so little is
// live, and by default Go would collect every few hundred queries.
const heapFloor = 64 << 20

var keepHeapFloor = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		paceNextCollection(struct{}{})
	}
})

// paceNextCollection runs again after each collection, which finds its marker unreachable.
func paceNextCollection(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(growthPercent(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*byte), paceNextCollection, struct{}{})
}

func growthPercent(liveBytes uint64) int {
	const leastCounted = 4 << 20 // Go scales a goal of this size by the percentage too
	return int(max(100, 100*heapFloor/max(liveBytes, leastCounted)))
}
