package csa

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// MaxRows is the most symbols that the strings can have in all.
const MaxRows = 1<<30 - 1

// Strings is a collection of strings of two or more symbols. A symbol that starts a string occurs nowhere but at
// the start of strings, and likewise one that ends a string.
type Strings struct {
	// Text is the strings end to end, each symbol below Symbols.
	Text    []uint32
	Symbols int
	// Bounds has where each string starts in Text, and then the length of Text.
	Bounds []uint32
}

// Sorted is the sorted rotations of some strings, not yet compressed. Equal strings keep their order.
type Sorted struct {
	// Starts has the first row of each symbol, and then the number of rows.
	Starts []uint32
	Psi    []uint32
	// Rows has, for each place of the text, the row of the rotation that starts there.
	Rows []uint32
}

// Sort sorts the rotations of the strings. Their Text becomes the result's Rows.
//
// Whole strings are sorted first, by radix on their first symbol and then on one more symbol at a time. That orders
// the rotations that start at a last symbol too. The others need only be compared as far as their last symbol, which
// prefix doubling does in a few rounds however long or repetitive a string is.
func Sort(strings Strings) *Sorted {
	s := &sorter{Strings: strings, starts: make([]uint32, strings.Symbols+1), places: make([]uint32, len(strings.Text))}
	for _, symbol := range s.Text {
		s.starts[symbol+1]++
	}
	for symbol := range s.Symbols {
		s.starts[symbol+1] += s.starts[symbol]
	}
	s.free = slices.Clone(s.starts)
	whole := s.distributeStrings()
	s.sortStrings(whole)
	ties := s.distributeInner()
	s.rankEnds(whole)
	for step := uint32(1); len(ties) > 0; step *= 2 {
		ties = s.refine(ties, step)
	}
	return &Sorted{Starts: s.starts, Psi: s.link(), Rows: s.Text}
}

// group is the rows from start up to end.
type group struct{ start, end uint32 }

// sorter replaces each symbol of Text with its row, or while that is not known, with the first row that it may have.
type sorter struct {
	Strings
	starts []uint32
	free   []uint32 // each symbol's first row that is not yet taken
	// places has a string's number at the row of its first symbol, and a place in Text at the row of an inner symbol.
	places []uint32
	keys   []uint64
}

func (s *sorter) take(symbol uint32) uint32 {
	s.free[symbol]++
	return s.free[symbol] - 1
}

// distributeStrings groups the strings by their first symbol.
func (s *sorter) distributeStrings() []group {
	for i, start := range s.Bounds[:len(s.Bounds)-1] {
		s.places[s.take(s.Text[start])] = uint32(i)
	}
	var groups []group
	for symbol, free := range s.free {
		if free > s.starts[symbol] {
			groups = append(groups, group{s.starts[symbol], free})
		}
	}
	return groups
}

func (s *sorter) sortStrings(groups []group) {
	var next atomic.Int64
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			var keys []uint64
			for i := next.Add(1) - 1; i < int64(len(groups)); i = next.Add(1) - 1 {
				keys = s.sortGroup(s.places[groups[i].start:groups[i].end], keys)
			}
		})
	}
	workers.Wait()
}

// sortGroup sorts the numbers of strings that start with the same symbol. It returns its buffer for reuse.
func (s *sorter) sortGroup(numbers []uint32, keys []uint64) []uint64 {
	type task struct {
		numbers []uint32
		depth   uint32
	}
	for tasks := []task{{numbers, 1}}; len(tasks) > 0; {
		t := tasks[len(tasks)-1]
		tasks, keys = tasks[:len(tasks)-1], keys[:0]
		for _, number := range t.numbers {
			keys = append(keys, uint64(s.Text[s.Bounds[number]+t.depth])<<32|uint64(number))
		}
		sortByKey(t.numbers, keys, func(start, end int) {
			if number := t.numbers[start]; end-start > 1 && s.Bounds[number]+t.depth+1 < s.Bounds[number+1] {
				tasks = append(tasks, task{t.numbers[start:end], t.depth + 1})
			}
		})
	}
	return keys
}

// sortByKey sorts keys, puts their low halves in items, and then visits each run with equal high halves.
func sortByKey(items []uint32, keys []uint64, visit func(start, end int)) {
	slices.Sort(keys)
	start := 0
	for i, key := range keys {
		items[i] = uint32(key)
		if i+1 == len(keys) || keys[i+1]>>32 != key>>32 {
			visit(start, i+1)
			start = i + 1
		}
	}
}

// distributeInner groups the places that neither start nor end a string by their symbol, and returns the ties.
func (s *sorter) distributeInner() (ties []group) {
	before := slices.Clone(s.free)
	for i, end := range s.Bounds[1:] {
		for place := s.Bounds[i] + 1; place < end-1; place++ {
			symbol := s.Text[place]
			s.places[s.take(symbol)], s.Text[place] = place, s.starts[symbol]
		}
	}
	for symbol, free := range s.free {
		if free > before[symbol]+1 {
			ties = append(ties, group{before[symbol], free})
		}
	}
	return ties
}

// rankEnds gives each string's first and last symbols their rows.
func (s *sorter) rankEnds(whole []group) {
	for _, g := range whole {
		for row := g.start; row < g.end; row++ {
			number := s.places[row]
			last := s.Bounds[number+1] - 1
			s.Text[s.Bounds[number]], s.Text[last] = row, s.take(s.Text[last])
		}
	}
}

// refine splits groups that tie on their first step symbols by what follows, as Larsson and Sadakane do. A last
// symbol has a row of its own, so no group ties beyond one.
func (s *sorter) refine(ties []group, step uint32) (remaining []group) {
	for _, g := range ties {
		places := s.places[g.start:g.end]
		s.keys = s.keys[:0]
		for _, place := range places {
			s.keys = append(s.keys, uint64(s.Text[place+step])<<32|uint64(place))
		}
		sortByKey(places, s.keys, func(start, end int) {
			for _, place := range places[start:end] {
				s.Text[place] = g.start + uint32(start)
			}
			if end-start > 1 {
				remaining = append(remaining, group{g.start + uint32(start), g.start + uint32(end)})
			}
		})
	}
	return remaining
}

// link returns Ψ, in the memory of places.
func (s *sorter) link() []uint32 {
	for i, end := range s.Bounds[1:] {
		rows := s.Text[s.Bounds[i]:end]
		previous := rows[len(rows)-1]
		for _, row := range rows {
			s.places[previous], previous = row, row
		}
	}
	return s.places
}
