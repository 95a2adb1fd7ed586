// Package wavelet has the wavelet matrix of Claude, Navarro and Ordóñez: a sequence of integers that counts and
// lists the values in any stretch of it, in time that depends on the values' width and not on the stretch's length.
//
// Level k holds bit k of every value, highest bit first. Between levels the values are stably partitioned by that
// bit, so those of a stretch that share their high bits stay together.
package wavelet

import (
	"iter"

	"ridewire/index/internal/succinct/bitvector"
	"ridewire/index/internal/succinct/pack"
)

// MaxWidth is the most bits that a value can have.
const MaxWidth = 16

// Matrix is a sequence of small integers.
type Matrix struct {
	length, sampling int
	levels           []level
}

type level struct {
	bits  bitvector.Vector
	zeros int
}

// node is the part of a stretch whose values share their first depth bits. The least such value is first.
type node struct{ depth, first, start, end int }

func (n node) len() int { return n.end - n.start }

// New makes a matrix of values that fit in width bits, which it reorders. Sampling is as in bitvector.New.
func New(values []uint16, width, sampling int) *Matrix {
	m := &Matrix{length: len(values), sampling: sampling}
	words, withOne := make([]uint64, bitvector.WordsFor(len(values))), make([]uint16, len(values))
	for shift := width - 1; shift >= 0; shift-- {
		zeros := partition(values, withOne, words, uint(shift))
		copy(values[zeros:], withOne)
		m.levels = append(m.levels, level{bitvector.New(words, len(values), sampling), zeros})
	}
	return m
}

// partition puts one bit of each value in words. It moves the values where that is one to withOne and the others
// to the front, and returns how many those are.
func partition(values, withOne []uint16, words []uint64, shift uint) (zeros int) {
	for at := range words {
		part, word := values[at*64:min(at*64+64, len(values))], uint64(0)
		ones := at*64 - zeros
		for _, value := range part {
			bit := uint64(value>>(shift&15)) & 1
			word = word>>1 | bit<<63
			values[zeros], withOne[ones] = value, value
			zeros, ones = zeros+1-int(bit), ones+int(bit)
		}
		words[at] = word >> (64 - len(part))
	}
	return zeros
}

// Len returns the number of values.
func (m *Matrix) Len() int { return m.length }

// Sampling returns what New was given.
func (m *Matrix) Sampling() int { return m.sampling }

// Access returns the value at a position.
func (m *Matrix) Access(position int) int { return m.valueAt(node{start: position}) }

// valueAt returns the value at the start of a node.
func (m *Matrix) valueAt(n node) int {
	low, position := 0, n.start
	for _, level := range m.levels[n.depth:] {
		bit, rank := level.bits.Probe(position)
		low, position = low<<1|bit, position-rank+(level.zeros+2*rank-position)&-bit
	}
	return n.first | low
}

// last returns the greatest value that a node can have.
func (m *Matrix) last(n node) int { return n.first + 1<<(len(m.levels)-n.depth) - 1 }

func (m *Matrix) children(n node) (zeros, ones node) {
	before, inside := m.levels[n.depth].bits.Count(n.start, n.end)
	return m.split(n, before, inside)
}

// split returns a node's children, given the ones before it and inside it.
func (m *Matrix) split(n node, before, inside int) (zeros, ones node) {
	start, half := m.levels[n.depth].zeros+before, 1<<(len(m.levels)-n.depth-1)
	return node{n.depth + 1, n.first, n.start - before, n.end - before - inside},
		node{n.depth + 1, n.first + half, start, start + inside}
}

// Count returns how many of the values from start up to end are in a set.
func (m *Matrix) Count(start, end int, set Set) int {
	return m.count(node{start: start, end: end}, set)
}

func (m *Matrix) count(n node, set Set) int {
	if n.len() == 0 {
		return 0
	}
	some, all := set.holds(n.first, m.last(n))
	switch {
	case all:
		return n.len()
	case !some:
		return 0
	}
	zeros, ones := m.children(n)
	return m.count(zeros, set) + m.count(ones, set)
}

// Values yields in order each value of a set that occurs from start up to end, with how often it does.
func (m *Matrix) Values(start, end int, set Set) iter.Seq2[int, int] {
	return func(yield func(value, count int) bool) { m.list(node{start: start, end: end}, set, yield) }
}

func (m *Matrix) list(n node, set Set, yield func(value, count int) bool) bool {
	if some, _ := set.holds(n.first, m.last(n)); !some || n.len() == 0 {
		return true
	}
	if n.depth == len(m.levels) {
		return yield(n.first, n.len())
	}
	zeros, ones := m.children(n)
	return m.list(zeros, set, yield) && m.list(ones, set, yield)
}

// Verify checks each level's bitvector.
func (m *Matrix) Verify() error {
	for _, level := range m.levels {
		if err := level.bits.Verify(); err != nil {
			return err
		}
	}
	return nil
}

// Write writes what Read reads.
func (m *Matrix) Write(w *pack.Writer) {
	w.Int(m.length)
	w.Int(m.sampling)
	w.Int(len(m.levels))
	for _, level := range m.levels {
		level.bits.Write(w)
	}
}

// Read reads a matrix.
func Read(r *pack.Reader) *Matrix {
	m := &Matrix{length: r.Int(), sampling: r.Int()}
	width := r.Int()
	for r.Require(width >= 0 && width <= MaxWidth, "a wavelet matrix has too many levels") && len(m.levels) < width {
		bits := bitvector.Read(r, m.sampling)
		if r.Require(bits.Len() == m.length, "a wavelet matrix's levels differ in length") {
			m.levels = append(m.levels, level{bits, m.length - bits.Rank(m.length)})
		}
	}
	return m
}
