// Package csa has a compressed suffix array, after Sadakane, over a collection of short cyclic strings.
//
// Every rotation of every string is a row, and the rows are sorted. Two parts stand for them. D says at which row
// each symbol's rotations start. Ψ leads from a rotation to the next of the same string, and from the last back to
// the first, so following it spells the string from any place. Ψ ascends within a symbol's rows: its gaps are small,
// and a pattern is found by binary search.
package csa

import (
	"errors"
	"sync"

	"ridewire/index/internal/succinct/eliasfano"
	"ridewire/index/internal/succinct/pack"
)

// CSA is a compressed suffix array.
type CSA struct {
	// starts is D: the first row of each symbol, and then the number of rows.
	starts    *eliasfano.Sequence
	psi       psi
	directory func() *Directory
}

// New compresses sorted rotations, keeping every sampling-th value of Ψ whole. Sampling is a power of two from 32.
func New(sorted *Sorted, sampling int) *CSA {
	return newCSA(eliasfano.New(sorted.Starts), newPsi(sorted.Psi, sampling))
}

func newCSA(starts *eliasfano.Sequence, psi psi) *CSA {
	return &CSA{starts, psi, sync.OnceValue(func() *Directory { return newDirectory(starts.Decode()) })}
}

// Len returns the number of rows.
func (c *CSA) Len() int { return c.psi.length }

// Symbols returns the size of the alphabet.
func (c *CSA) Symbols() int { return c.starts.Len() - 1 }

// Sampling returns what New was given.
func (c *CSA) Sampling() int { return 1 << c.psi.sampleShift }

// Start returns a symbol's first row, or Len for the symbol after the last.
func (c *CSA) Start(symbol int) int { return c.starts.Get(symbol) }

// Directory returns D unpacked, which is done on first use.
func (c *CSA) Directory() *Directory { return c.directory() }

// Range is the rows from Start up to End.
type Range struct{ Start, End int }

// Search extends a pattern by a symbol in front, for several symbols at once. Given the pattern's rows, it narrows
// each range, which must be some of one symbol's rows and not empty, to those of the longer pattern.
func (c *CSA) Search(ranges []Range, pattern Range) {
	c.psi.search(ranges, uint32(pattern.Start), uint32(pattern.End))
}

// Decode fills dst with Ψ of the rows from start on.
func (c *CSA) Decode(dst []uint32, start int) { c.psi.decode(dst, start) }

// Follow sets dst[i] to Ψ of rows[i]. The slices may be the same. It is fastest where rows ascend closely.
func (c *CSA) Follow(dst, rows []uint32) { c.psi.follow(dst, rows) }

// Verify checks that D is sound, and that Ψ is a permutation that ascends within each symbol.
func (c *CSA) Verify() error {
	if err := errors.Join(c.starts.Verify(), c.psi.verify()); err != nil {
		return err
	}
	starts := c.starts.Decode()
	if starts[0] != 0 || int(starts[len(starts)-1]) != c.Len() {
		return errors.New("the symbols do not cover the rows")
	}
	reached, cursor := make([]uint64, c.Len()/64+1), cursor{psi: &c.psi, frame: -1}
	for symbol, end := range starts[1:] {
		for row, previous := int(starts[symbol]), -1; row < int(end); row++ {
			cursor.load(row / frameSize)
			next := int(cursor.values[row%frameSize])
			if next <= previous || next >= c.Len() || reached[next/64]>>(next%64)&1 != 0 {
				return errors.New("the values of Ψ are not a permutation that ascends within each symbol")
			}
			reached[next/64] |= 1 << (next % 64)
			previous = next
		}
	}
	return nil
}

// Write writes what Read reads.
func (c *CSA) Write(w *pack.Writer) {
	c.starts.Write(w)
	c.psi.write(w)
}

// Read reads a compressed suffix array.
func Read(r *pack.Reader) *CSA {
	c := newCSA(eliasfano.Read(r), readPsi(r))
	r.Require(c.starts.Len() > 0, "a suffix array has no symbol boundaries")
	return c
}

// Directory finds the symbols of rows in a few instructions each.
type Directory struct {
	// Starts has the first row of each symbol, and then the number of rows.
	Starts []uint32
	// nearby has the symbol of every 2^shift-th row.
	nearby []uint32
	shift  uint
}

func newDirectory(starts []uint32) *Directory {
	d := &Directory{Starts: starts}
	rows := starts[len(starts)-1]
	for int(rows>>d.shift) > 2*len(starts) {
		d.shift++
	}
	d.nearby = make([]uint32, 0, rows>>d.shift+1)
	for symbol, end := range starts[1:] {
		for len(d.nearby)<<d.shift < int(end) {
			d.nearby = append(d.nearby, uint32(symbol))
		}
	}
	return d
}

// Symbol returns the symbol that a row starts with.
func (d *Directory) Symbol(row uint32) uint32 {
	symbol := d.nearby[row>>(d.shift&31)]
	for d.Starts[symbol+1] <= row {
		symbol++
	}
	return symbol
}

// Symbols sets dst[i] to the symbol of rows[i]. Its first two passes have no branch, so their loads overlap, and
// they leave little for the third.
func (d *Directory) Symbols(dst []int32, rows []uint32) {
	dst, ends, nearby, shift := dst[:len(rows)], d.Starts[1:], d.nearby, d.shift&31
	for i, row := range rows {
		dst[i] = int32(nearby[row>>shift])
	}
	for i, row := range rows {
		symbol := dst[i]
		symbol += int32((ends[symbol] - row - 1) >> 31)
		dst[i] = symbol + int32((ends[symbol]-row-1)>>31)
	}
	for i, row := range rows {
		for ends[dst[i]] <= row {
			dst[i]++
		}
	}
}
