package socket

import (
	"sync/atomic"
	"time"
)

// A program that sends one short query after another waits about as long for the server's thread to wake as for the
// query. So while one connection has the server to itself, a read that finds nothing tries again for a moment before it
// sleeps. That makes a point query about 30% faster (pgbench, one client, median of 40 turns). If the moment passes in
// vain, many reads go by before the next try, which bounds the waste at a few microseconds a read.

const (
	lingerTime = 150 * time.Microsecond
	// loneReads is how many reads in a row a connection must have made, and restReads how many follow a try in vain.
	loneReads, restReads = 4, 32
)

// lastReader is the connection of the process that last read.
var lastReader atomic.Pointer[lingering]

type lingering struct {
	// untilNext counts down the reads before the next try.
	untilNext int
	attempt   func(fd uintptr) bool
}

// reading wraps a RawConn's Read.
func (l *lingering) reading(whenReady func(func(fd uintptr) bool) error) func(func(fd uintptr) bool) error {
	try := l.try
	return func(attempt func(fd uintptr) bool) error {
		l.attempt, l.untilNext = attempt, max(l.untilNext-1, 0)
		if lastReader.Swap(l) != l {
			l.untilNext = max(l.untilNext, loneReads)
		}
		return whenReady(try)
	}
}

func (l *lingering) try(fd uintptr) (done bool) {
	done = l.attempt(fd)
	if done || l.untilNext > 0 {
		return done
	}
	for start := time.Now(); !l.attempt(fd); {
		if time.Since(start) > lingerTime || lastReader.Load() != l {
			l.untilNext = restReads
			return false
		}
	}
	return true
}
