package pack

import (
	"math/bits"
	"sort"
)

// Integer is a type that NewInts can pack.
type Integer interface {
	~int | ~int8 | ~uint8 | ~int16 | ~uint16 | ~int32 | ~uint32 | ~int64 | ~uint64
}

// Ints is an array of integers, each stored as its distance from the least, in as few bits as the greatest needs.
type Ints struct {
	bits   Bits
	length int
	least  int
	width  int
	mask   uint64
}

// NewInts packs values, which must lie within 2^WindowBits of each other.
func NewInts[T Integer](values []T) Ints {
	var least, greatest T
	if len(values) > 0 {
		least, greatest = values[0], values[0]
	}
	for _, value := range values {
		least, greatest = min(least, value), max(greatest, value)
	}
	width := bits.Len64(uint64(greatest) - uint64(least))
	if width > WindowBits {
		panic("pack: integers are too far apart")
	}
	w := BitWriter{words: make([]uint64, 0, len(values)*width/64+2)}
	for _, value := range values {
		w.Append(uint64(value)-uint64(least), uint(width))
	}
	return Ints{w.Bits(), len(values), int(least), width, 1<<width - 1}
}

// Bounds covers the values.
func (a *Ints) Bounds() (least, most int) { return a.least, a.least + int(a.mask) }

// Len returns the number of integers.
func (a *Ints) Len() int { return a.length }

// Get returns the i-th integer.
func (a *Ints) Get(i int) int { return a.least + int(a.bits.Window(i*a.width)&a.mask) }

// Search returns the first index from start up to end whose integer is at least value, or end. They must ascend there.
func (a *Ints) Search(start, end, value int) int {
	return start + sort.Search(end-start, func(i int) bool { return a.Get(start+i) >= value })
}

// Write writes the array.
func (a Ints) Write(w *Writer) {
	w.Int(a.length)
	w.Int(a.least)
	w.Int(a.width)
	a.bits.Write(w)
}

// ReadInts reads what Ints.Write wrote.
func ReadInts(r *Reader) Ints {
	a := Ints{length: r.Int(), least: r.Int(), width: r.Int()}
	a.bits = ReadBits(r)
	fits := a.width >= 0 && a.width <= WindowBits && a.length >= 0 && a.length < 1<<56 && a.bits.Holds(a.length*a.width)
	if !r.Require(fits, "packed integers do not fit their bits") {
		return Ints{}
	}
	a.mask = 1<<a.width - 1
	return a
}
