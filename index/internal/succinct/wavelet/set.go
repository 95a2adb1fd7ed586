package wavelet

import "slices"

// Set is a set of the values below some limit. Values from the limit on must not occur in the matrix, and count as
// members or not, whichever ends a search sooner. It holds the number of members below each value up to the limit.
type Set []int32

// NewSet returns the values below limit that contains accepts. It uses the buffer's memory if that is enough.
func NewSet(buffer []int32, limit int, contains func(value int) bool) Set {
	set, members := append(buffer[:0], 0), int32(0)
	for value := range limit {
		if contains(value) {
			members++
		}
		set = append(set, members)
	}
	return set
}

// Len returns the number of members.
func (s Set) Len() int { return int(s[len(s)-1]) }

// Full reports whether every value below the limit is a member.
func (s Set) Full() bool { return s.Len() == len(s)-1 }

// holds reports whether some, and whether all, of the values from first to last are members.
func (s Set) holds(first, last int) (some, all bool) {
	end := min(last+1, len(s)-1)
	if first >= end {
		return false, false
	}
	members := int(s[end] - s[first])
	return members > 0, members == end-first
}

// First returns the least member of a set that has one.
func (s Set) First() int {
	after, _ := slices.BinarySearch(s, 1)
	return after - 1
}
