package collect

import "sync/atomic"

// Limits on the memory of groups, in bytes.
const (
	// sharedGroupBytes is for all running queries together. Beyond it, one that holds more than ownGroupBytes may
	// not grow: it fails, or with Partial hands its groups on.
	sharedGroupBytes = 768 << 20
	ownGroupBytes    = 1 << 20
	// partialGroupBytes is where each sink of a Partial query hands on its groups and starts again.
	partialGroupBytes = 32 << 20
)

// A budget is the memory that the groups of running queries share.
type budget struct {
	shared, own int64
	held        atomic.Int64
}

var processBudget = budget{shared: sharedGroupBytes, own: ownGroupBytes}

// A share is what one query holds of a budget.
type share struct {
	budget *budget
	held   atomic.Int64
}

// grow notes memory that is already taken, and reports whether the query may take more.
func (s *share) grow(bytes int64) bool {
	own, all := s.held.Add(bytes), s.budget.held.Add(bytes)
	return own <= s.budget.own || all <= s.budget.shared
}

func (s *share) giveBack() { s.budget.held.Add(-s.held.Swap(0)) }
