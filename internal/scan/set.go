package scan

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Range is the integers from First to Last, both included.
type Range struct{ First, Last int64 }

// Set is a set of integers, as ascending ranges that neither overlap nor touch. Sets are never changed in place.
type Set []Range

// Everything holds every value, Null included.
var Everything = Set{{math.MinInt64, math.MaxInt64}}

// Between returns the integers from first to last.
func Between(first, last int64) Set {
	if first > last {
		return nil
	}
	return Set{{first, last}}
}

// SetOf returns the set of the values.
func SetOf(values ...int64) Set {
	var set Set
	for _, value := range slices.Sorted(slices.Values(values)) {
		set = set.Append(Range{value, value})
	}
	return set
}

// Append adds a range that starts at or after the set's last one. It is for a set still being built.
func (s Set) Append(r Range) Set {
	if n := len(s) - 1; n >= 0 && (r.First <= s[n].Last || r.First-1 == s[n].Last) {
		s[n].Last = max(s[n].Last, r.Last)
		return s
	}
	return append(s, r)
}

// Contains reports whether value is in the set.
func (s Set) Contains(value int64) bool {
	return s.Overlaps(value, value)
}

// Overlaps reports whether any integer from first to last is in the set.
func (s Set) Overlaps(first, last int64) bool {
	i := s.search(first)
	return i < len(s) && s[i].First <= last
}

// Covers reports whether every integer from first to last is in the set.
func (s Set) Covers(first, last int64) bool {
	i := s.search(first)
	return i < len(s) && s[i].First <= first && last <= s[i].Last
}

func (s Set) search(value int64) int {
	return sort.Search(len(s), func(i int) bool { return s[i].Last >= value })
}

// Union returns the values in either set.
func (s Set) Union(other Set) Set {
	ranges := slices.Concat(s, other)
	slices.SortFunc(ranges, func(a, b Range) int { return cmp.Compare(a.First, b.First) })
	var union Set
	for _, r := range ranges {
		union = union.Append(r)
	}
	return union
}

// Intersect returns the values in both sets.
func (s Set) Intersect(other Set) Set {
	var both Set
	for len(s) > 0 && len(other) > 0 {
		if first, last := max(s[0].First, other[0].First), min(s[0].Last, other[0].Last); first <= last {
			both = append(both, Range{first, last})
		}
		if s[0].Last < other[0].Last {
			s = s[1:]
		} else {
			other = other[1:]
		}
	}
	return both
}

// Complement returns the values not in the set.
func (s Set) Complement() Set {
	var rest Set
	next := int64(math.MinInt64)
	for _, r := range s {
		if r.First > next {
			rest = append(rest, Range{next, r.First - 1})
		}
		if r.Last == math.MaxInt64 {
			return rest
		}
		next = r.Last + 1
	}
	return append(rest, Range{next, math.MaxInt64})
}

// Allowed returns the values that the box allows for a column, and whether it restricts the column at all.
func (b Box) Allowed(column Column) (Set, bool) {
	for _, condition := range b {
		if condition.Column == column {
			return condition.In, true
		}
	}
	return Everything, false
}
