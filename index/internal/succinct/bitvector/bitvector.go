// Package bitvector has sequences of bits that count and find their ones: a plain form, and the compressed form of
// Raman, Raman and Rao (RRR). Both hold under 2^32 bits and are read in place.
package bitvector

import (
	"math/bits"

	"ridewire/index/internal/succinct/pack"
)

// Vector is a sequence of bits.
type Vector interface {
	// Len returns the number of bits.
	Len() int
	// Rank returns the number of ones before a position, which may be Len.
	Rank(position int) int
	// Count returns the number of ones before start, and from there up to end.
	Count(start, end int) (before, inside int)
	// Probe returns the bit at a position, and its Rank.
	Probe(position int) (bit, rank int)
	// Copy fills dst with the bits from start up to end, lowest first. It must have WordsFor(end-start) words.
	Copy(dst []uint64, start, end int)
	// Verify checks the stored counts against the bits.
	Verify() error
	// Write writes what Read reads.
	Write(w *pack.Writer)
}

// New makes a vector of the first length bits of words, whose other bits must be zero. It is plain when sampling
// is 0, and otherwise RRR with a sample for every so many blocks.
func New(words []uint64, length, sampling int) Vector {
	plain := NewPlain(words, length)
	if sampling == 0 {
		return plain
	}
	return newRRR(plain, sampling)
}

// Read reads a vector that New made with the same sampling.
func Read(r *pack.Reader, sampling int) Vector {
	if sampling == 0 {
		return ReadPlain(r)
	}
	return readRRR(r, sampling)
}

// WordsFor returns how many words hold so many bits.
func WordsFor(length int) int { return (length + 63) >> 6 }

// Set turns on a bit of words.
func Set(words []uint64, position int) { words[position>>6] |= 1 << (position & 63) }

// ClearTail turns off the bits after the first length, in words that have just enough room for those.
func ClearTail(words []uint64, length int) {
	if used := length & 63; used != 0 {
		words[len(words)-1] &= 1<<used - 1
	}
}

// Ones counts the ones of words.
func Ones(words []uint64) int {
	count := 0
	for _, word := range words {
		count += bits.OnesCount64(word)
	}
	return count
}

// SelectInWord returns the position of the one that has k ones before it.
func SelectInWord(word uint64, k int) int {
	position := 0
	for size := 32; size >= 8; size >>= 1 {
		if below := bits.OnesCount64(word & (1<<size - 1)); below <= k {
			word, k, position = word>>size, k-below, position+size
		}
	}
	for ; k > 0; k-- {
		word &= word - 1
	}
	return position + bits.TrailingZeros64(word)
}
