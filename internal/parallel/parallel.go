// Package parallel shares tasks among goroutines.
package parallel

import (
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// MostWorkers is limited because each worker has its own groups, and scans compete with each other.
func MostWorkers() int { return min(runtime.GOMAXPROCS(0), 8) }

// Run does the tasks from 0 up to a count on some workers, of which worker 0 is the calling goroutine. No task starts
// after one has returned false. A panic, or a fault in mapped memory, reaches the caller once every worker has stopped.
func Run(workers, tasks int, do func(worker, task int) bool) {
	if workers <= 1 {
		for task := 0; task < tasks && do(0, task); task++ {
		}
		return
	}
	var next atomic.Int64
	var problem atomic.Pointer[any]
	work := func(worker int) {
		defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
		defer func() {
			next.Store(int64(tasks))
			if recovered := recover(); recovered != nil {
				problem.CompareAndSwap(nil, &recovered)
			}
		}()
		for task := int(next.Add(1) - 1); task < tasks && do(worker, task); task = int(next.Add(1) - 1) {
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		others.Go(func() { work(worker) })
	}
	work(0)
	others.Wait()
	if first := problem.Load(); first != nil {
		panic(*first)
	}
}
