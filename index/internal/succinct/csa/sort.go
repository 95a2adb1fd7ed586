package csa

import "slices"

// MaxRows is the most symbols that the strings can have in all.
const MaxRows = 1<<30 - 1

// Strings is a collection of strings of two or more symbols, in ascending order.
type Strings struct {
	// Text is the strings end to end. A symbol that starts a string occurs nowhere else in one.
	Text []uint32
	// The symbols from FirstEnd up to Symbols are those that end a string.
	FirstEnd, Symbols int
}

// Sorted is the sorted rotations of some strings, not yet compressed. Equal strings keep their order.
type Sorted struct {
	// Starts has the first row of each symbol, and then the number of rows.
	Starts []uint32
	Psi    []uint32
}

// Sort sorts the rotations of the strings. It replaces each symbol of the text with the row of the rotation that
// starts there.
//
// As the strings are in order, one radix pass places the rotations that start at a first or a last symbol. The others
// need only be compared as far as their last symbol, which prefix doubling does in a few rounds however long or
// repetitive a string is.
func Sort(strings Strings) *Sorted {
	s := &sorter{Strings: strings, starts: make([]uint32, strings.Symbols+1), places: make([]uint32, len(strings.Text))}
	for _, symbol := range s.Text {
		s.starts[symbol+1]++
	}
	for symbol := range s.Symbols {
		s.starts[symbol+1] += s.starts[symbol]
	}
	for step, ties := uint32(1), s.distribute(); len(ties) > 0; step *= 2 {
		ties = s.refine(ties, step)
	}
	return &Sorted{Starts: s.starts, Psi: s.link()}
}

// group is the rows from start up to end.
type group struct{ start, end uint32 }

// sorter replaces each symbol of Text with its row, or while that is not known, with the first row that it may have.
type sorter struct {
	Strings
	starts []uint32
	places []uint32 // in Text, for the rows that are not yet known
}

// distribute groups the rotations by their first symbol, and returns the groups that are still to be sorted.
func (s *sorter) distribute() (ties []group) {
	free, isInner, atStart := slices.Clone(s.starts), make([]bool, s.Symbols), true
	for place, symbol := range s.Text {
		row, atEnd := free[symbol], int(symbol) >= s.FirstEnd
		free[symbol]++
		if !atStart && !atEnd {
			s.places[row], isInner[symbol], row = uint32(place), true, s.starts[symbol]
		}
		s.Text[place], atStart = row, atEnd
	}
	for symbol, inner := range isInner {
		if inner {
			ties = append(ties, group{s.starts[symbol], s.starts[symbol+1]})
		}
	}
	return ties
}

// refine splits groups that tie on their first step symbols by what follows, as Larsson and Sadakane do. A last
// symbol has a row of its own, so no group ties beyond one.
func (s *sorter) refine(ties []group, step uint32) (remaining []group) {
	// Taking many small groups at a time lets their reads from all over the text overlap.
	const rowsAtOnce = 512
	var keys []uint64
	for len(ties) > 0 {
		count := 0
		for keys = keys[:0]; count < len(ties) && len(keys) < rowsAtOnce; count++ {
			for _, place := range s.places[ties[count].start:ties[count].end] {
				keys = append(keys, uint64(place))
			}
		}
		for i, place := range keys {
			keys[i] |= uint64(s.Text[uint32(place)+step]) << 32
		}
		rest := keys
		for _, g := range ties[:count] {
			remaining, rest = s.split(remaining, g, rest[:g.end-g.start]), rest[g.end-g.start:]
		}
		ties = ties[count:]
	}
	return remaining
}

// split sorts a group by keys that have its places in their low halves, and appends the parts that still tie.
func (s *sorter) split(ties []group, g group, keys []uint64) []group {
	slices.Sort(keys)
	start := g.start
	for i, key := range keys {
		row := g.start + uint32(i)
		s.places[row], s.Text[uint32(key)] = uint32(key), start
		if i+1 == len(keys) || keys[i+1]>>32 != key>>32 {
			if row > start {
				ties = append(ties, group{start, row + 1})
			}
			start = row + 1
		}
	}
	return ties
}

// link returns Ψ, in the memory of places.
func (s *sorter) link() []uint32 {
	start, firstEnd := 0, s.starts[s.FirstEnd]
	for place, row := range s.Text {
		next := place + 1
		if row >= firstEnd {
			next, start = start, next
		}
		s.places[row] = s.Text[next]
	}
	return s.places
}
