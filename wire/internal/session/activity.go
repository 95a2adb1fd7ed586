package session

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"ridewire/internal/sql/sqlerr"
)

// activity lets other goroutines stop the statement that is running.
type activity struct {
	mu         sync.Mutex
	serial     uint64 // of the running statement, or of the last one
	running    bool
	terminated bool
	stop       context.CancelFunc // ends the query that the statement is reading, if any
	timer      *time.Timer
	// A statement whose client has stopped reading is stuck in a write, with all its memory. Pausing the output
	// lets it end.
	pause, resume func()
	paused        bool
	cause         atomic.Pointer[sqlerr.Error]
}

// Interrupt fails the running statement, if there is one, with cause.
func (a *activity) Interrupt(cause *sqlerr.Error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.running {
		a.interrupt(cause)
	}
}

// Terminate fails the running statement and every later one with cause.
func (a *activity) Terminate(cause *sqlerr.Error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.terminated = true
	a.interrupt(cause)
}

// Running returns a number that identifies the running statement, or 0 when there is none.
func (a *activity) Running() uint64 {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.running {
		return 0
	}
	return a.serial
}

func (a *activity) interrupt(cause *sqlerr.Error) {
	a.cause.CompareAndSwap(nil, cause)
	if !a.terminated {
		a.paused = true
		a.pause()
	}
	if a.stop != nil {
		a.stop()
	}
}

func (a *activity) begin(timeout time.Duration) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.serial++
	a.running = true
	if timeout > 0 {
		serial := a.serial
		a.timer = time.AfterFunc(timeout, func() { a.expire(serial) })
	}
}

func (a *activity) expire(serial uint64) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.running && a.serial == serial {
		a.interrupt(sqlerr.From(context.DeadlineExceeded))
	}
}

// reading names the query that an interruption has to stop.
func (a *activity) reading(stop context.CancelFunc) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.stop = stop
	if a.cause.Load() != nil {
		stop()
	}
}

// end returns the cause if the statement's query was interrupted, however close to its last row: the query may
// be a cursor's, which cannot go on.
func (a *activity) end() *sqlerr.Error {
	a.mu.Lock()
	defer a.mu.Unlock()
	cause := a.cause.Load()
	if a.stop == nil {
		cause = nil
	}
	if a.timer != nil {
		a.timer.Stop()
	}
	if a.paused {
		a.resume()
	}
	a.running, a.paused, a.stop, a.timer = false, false, nil, nil
	if !a.terminated {
		a.cause.Store(nil)
	}
	return cause
}
