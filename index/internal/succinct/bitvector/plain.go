package bitvector

import (
	"errors"
	"math/bits"
	"slices"
	"sort"

	"ridewire/index/internal/succinct/pack"
)

const (
	blockShift = 9  // a block is 512 bits
	superShift = 16 // so that counts within a superblock fit in 16 bits
	blockWords = 1 << blockShift / 64
)

// Plain is uncompressed bits with a two-level directory of counts, which adds 3.2%.
type Plain struct {
	length int
	words  []uint64 // with one of padding
	supers []uint32 // the ones before each superblock
	blocks []uint16 // the ones before each block, within its superblock
}

// NewPlain makes a vector of the first length bits of words, whose other bits must be zero.
func NewPlain(words []uint64, length int) *Plain {
	p := &Plain{length: length, words: make([]uint64, WordsFor(length)+1)}
	copy(p.words, words)
	p.supers, p.blocks = p.countOnes()
	return p
}

func (p *Plain) countOnes() (supers []uint32, blocks []uint16) {
	supers, blocks = make([]uint32, p.length>>superShift+1), make([]uint16, p.length>>blockShift+1)
	ones := 0
	for block := range blocks {
		super := block >> (superShift - blockShift)
		if super<<superShift == block<<blockShift {
			supers[super] = uint32(ones)
		}
		blocks[block] = uint16(ones - int(supers[super]))
		ones += Ones(p.words[block*blockWords : min((block+1)*blockWords, len(p.words))])
	}
	return supers, blocks
}

// Len returns the number of bits.
func (p *Plain) Len() int { return p.length }

// Rank returns the number of ones before a position, which may be Len.
func (p *Plain) Rank(position int) int {
	_, rank := p.Probe(position)
	return rank
}

// Count returns the number of ones before start, and from there up to end.
func (p *Plain) Count(start, end int) (before, inside int) {
	before = p.Rank(start)
	return before, p.Rank(end) - before
}

// Probe returns the bit at a position, and its Rank.
func (p *Plain) Probe(position int) (bit, rank int) {
	block, word := position>>blockShift, p.words[position>>6]
	rank = p.onesBefore(block) + Ones(p.words[block*blockWords:position>>6])
	return int(word >> (position & 63) & 1), rank + bits.OnesCount64(word&(1<<(position&63)-1))
}

func (p *Plain) onesBefore(block int) int {
	return int(p.supers[block>>(superShift-blockShift)]) + int(p.blocks[block])
}

// Select returns the position of the one that has k ones before it.
func (p *Plain) Select(k int) int {
	block := sort.Search(len(p.blocks), func(block int) bool { return p.onesBefore(block) > k }) - 1
	k -= p.onesBefore(block)
	for i := block * blockWords; ; i++ {
		ones := bits.OnesCount64(p.words[i])
		if k < ones {
			return i*64 + SelectInWord(p.words[i], k)
		}
		k -= ones
	}
}

// Copy fills dst with the bits from start up to end.
func (p *Plain) Copy(dst []uint64, start, end int) {
	source, shift := p.words[start>>6:][:len(dst)+1], start&63
	for i := range dst {
		dst[i] = source[i]>>shift | source[i+1]<<1<<(63-shift)
	}
	ClearTail(dst, end-start)
}

// Verify checks the stored counts against the bits.
func (p *Plain) Verify() error {
	supers, blocks := p.countOnes()
	if !slices.Equal(supers, p.supers) || !slices.Equal(blocks, p.blocks) || Ones(p.words) != p.Rank(p.length) {
		return errors.New("a bitvector's counts do not match its bits")
	}
	return nil
}

// Write writes what ReadPlain reads.
func (p *Plain) Write(w *pack.Writer) {
	w.Int(p.length)
	pack.WriteSlice(w, p.words)
	pack.WriteSlice(w, p.supers)
	pack.WriteSlice(w, p.blocks)
}

// ReadPlain reads a plain vector.
func ReadPlain(r *pack.Reader) *Plain {
	p := &Plain{length: r.Int(), words: pack.ReadSlice[uint64](r), supers: pack.ReadSlice[uint32](r), blocks: pack.ReadSlice[uint16](r)}
	r.Require(p.length >= 0 && len(p.words) == WordsFor(p.length)+1 &&
		len(p.supers) == p.length>>superShift+1 && len(p.blocks) == p.length>>blockShift+1, "a bitvector's parts differ in length")
	return p
}
