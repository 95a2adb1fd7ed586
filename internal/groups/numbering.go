package groups

import (
	"math"
	"math/bits"
	"slices"
)

// Numbering gives each different tuple of keys a number, from 0 in order of first appearance. Its zero value numbers
// tuples of no keys.
//
// It learns the range of each key from the data. While the ranges allow, a tuple is packed into one word, which then
// names it: few bits index an array, and more are looked up in a hash table without reading the keys. Only wider
// tuples are hashed and compared. When a key leaves its range, the ranges widen and the known tuples are placed
// again, which happens a few times for each bit of the word.
type Numbering struct {
	// Keys has a column for each key, with each tuple's values at its number.
	Keys [][]int64
	// Count is how many tuples there are.
	Count int

	null   int64
	fields []field
	width  uint // of a packed tuple; above 64, codes are hashes
	rows   int  // numbered since Reset

	slots []slot   // open addressing; the length is a power of two
	dense []uint32 // by code, the tuple's number plus one

	// For the rows of the current batch.
	codes, known []uint64
	firsts       []int32 // the rows that began new tuples
}

// field packs a key as its number of steps from base, which takes so many bits. NULL is the bit above those.
//
// Times are multiples of a second or an hour, and would waste most of their bits with a step of 1. A step is an odd
// number times a power of two, so a multiple of it is divided by multiplying with the odd number's inverse modulo 2^64
// and rotating. That maps words one to one, and any other value lands far out of range.
type field struct {
	base     int64
	inverse  uint64
	twos     int
	bits     uint
	nullable bool
}

func (f *field) digit(value int64) uint64 {
	return bits.RotateLeft64(uint64(value-f.base)*f.inverse, -f.twos)
}

// fit makes the field cover the values of some columns. What its range has to spare goes to both ends, as keys may go
// on creeping either way.
func (f *field) fit(null int64, columns ...[]int64) {
	least, most := int64(math.MaxInt64), int64(math.MinInt64)
	for _, column := range columns {
		for _, value := range column {
			if value == null {
				f.nullable = true
			} else {
				least, most = min(least, value), max(most, value)
			}
		}
	}
	if least > most {
		return
	}
	step := max(commonStep(least, null, columns), 1)
	span := uint64(most-least) / step
	f.twos, f.bits = bits.TrailingZeros64(step), uint(bits.Len64(span))
	f.base, f.inverse = least-int64((1<<f.bits-1-span)/2*step), 1
	if step == 1 && least >= 0 && most>>f.bits == 0 {
		f.base = 0
	}
	for range 6 { // each round of Newton's method doubles the bits that are right
		f.inverse *= 2 - step>>f.twos*f.inverse
	}
}

func commonStep(least, null int64, columns [][]int64) (step uint64) {
	for _, column := range columns {
		for i := 0; i < len(column) && step != 1; i++ {
			for rest := uint64(column[i] - least); column[i] != null && rest != 0 && rest != step; {
				step, rest = rest, step%rest
			}
		}
	}
	return step
}

type slot struct {
	code   uint64
	number uint32 // plus one, or 0 in an empty slot
}

const (
	goldenRatio = 0x9e3779b97f4a7c15
	// maxDenseBits is about where the array stops beating a hash table of the tuples that exist.
	maxDenseBits = 22
	// denseCodesPerRow is how many places of the array can be cleared in the time that it saves on a row.
	denseCodesPerRow = 32
)

// Reset forgets every tuple but keeps the memory. Keys that hold null are expected, and do not widen their ranges.
func (n *Numbering) Reset(keys int, null int64) {
	n.Keys, n.fields = resize(n.Keys, keys), resize(n.fields, keys)
	for k := range keys {
		n.Keys[k], n.fields[k] = n.Keys[k][:0], field{inverse: 1}
	}
	n.Count, n.null, n.width, n.rows, n.slots, n.dense = 0, null, 0, 0, n.slots[:0], n.dense[:0]
}

// empty forgets every tuple, but not the ranges.
func (n *Numbering) empty() {
	if len(n.dense) > denseCodesPerRow*n.Count {
		for _, code := range n.knownCodes() {
			n.dense[code] = 0
		}
	} else {
		clear(n.dense)
	}
	// A hash table that was mostly empty would be slow to clear and to probe, so the next is made to measure.
	if len(n.slots) > 8*(n.Count+BatchSize) {
		n.slots = n.slots[:0]
	}
	clear(n.slots)
	for k := range n.Keys {
		n.Keys[k] = n.Keys[k][:0]
	}
	n.Count = 0
}

func (n *Numbering) knownCodes() []uint64 {
	n.known = resize(n.known, n.Count)
	n.encode(n.known, n.Keys)
	return n.known
}

func resize[T any](values []T, length int) []T { return slices.Grow(values[:0], length)[:length] }

// Number sets the number of each row of some key columns. It returns the rows that brought new tuples.
func (n *Numbering) Number(numbers []uint32, keys [][]int64) (firsts []int32) {
	rows := len(numbers)
	n.rows += rows
	n.codes = resize(n.codes, rows)
	if !n.encode(n.codes, keys) {
		n.widen(keys, rows)
		n.encode(n.codes, keys)
	}
	// A hash table stays under half full, as a probe that goes on to the next slot is a mispredicted branch.
	switch wantsDense := n.width <= maxDenseBits && 1<<n.width <= n.rows*denseCodesPerRow; {
	case len(n.dense) > 0:
	case wantsDense:
		n.makeArray()
	case 2*(n.Count+rows) >= len(n.slots):
		n.makeHashTable(2 << bits.Len(uint(n.Count+rows)))
	}
	n.firsts = resize(n.firsts, rows)
	if len(n.dense) > 0 {
		firsts = n.findDense(numbers)
	} else {
		firsts = n.findHashed(numbers, keys)
	}
	n.keep(keys, firsts)
	return firsts
}

// numberRuns is Number where equal tuples are adjacent, so that a tuple is new if it differs from the one before.
func (n *Numbering) numberRuns(numbers []uint32, keys [][]int64) {
	n.codes, n.firsts = resize(n.codes, len(numbers)), resize(n.firsts, len(numbers))
	differences, firsts, added := n.codes, n.firsts, 0
	clear(differences)
	differences[0] = 1
	for _, column := range keys[:len(n.Keys)] {
		column = column[:len(differences)]
		for row := 1; row < len(column); row++ {
			differences[row] |= uint64(column[row] ^ column[row-1])
		}
	}
	for row, difference := range differences {
		firsts[added] = int32(row)
		added += int((difference | -difference) >> 63)
		numbers[row] = uint32(n.Count + added - 1)
	}
	n.keep(keys, firsts[:added])
}

// keep adds the tuples of some rows.
func (n *Numbering) keep(keys [][]int64, firsts []int32) {
	for k, column := range n.Keys {
		column = slices.Grow(column, len(firsts))[:n.Count+len(firsts)]
		added, values := column[n.Count:], keys[k]
		for i, row := range firsts {
			added[i] = values[row]
		}
		n.Keys[k] = column
	}
	n.Count += len(firsts)
}

// encode sets each row's code, and reports whether every key was in its range.
func (n *Numbering) encode(codes []uint64, keys [][]int64) bool {
	if n.width > 64 {
		hash(codes, keys[:len(n.fields)])
		return true
	}
	clear(codes)
	shift := uint(0)
	for k, f := range n.fields {
		var all uint64
		values := keys[k][:len(codes)]
		switch {
		case f.nullable:
			for i, value := range values {
				digit, mark := f.digit(value), uint64(0)
				if value == n.null {
					digit, mark = 0, 1<<(f.bits&63)
				}
				all |= digit
				codes[i] |= (digit | mark) << (shift & 63)
			}
			shift++
		case f.inverse == 1 && f.twos == 0:
			all = addDigits(codes, values, f.base, shift)
		default:
			for i, value := range values {
				digit := f.digit(value)
				all |= digit
				codes[i] |= digit << (shift & 63)
			}
		}
		if all>>f.bits != 0 {
			return false
		}
		shift += f.bits
	}
	return true
}

// addDigits is for a field whose step is 1, as that of most is. It returns the bits that any digit has.
func addDigits(codes []uint64, values []int64, base int64, shift uint) (all uint64) {
	codes, weight := codes[:len(values)], uint64(1)<<(shift&63)
	for i, value := range values {
		all |= uint64(value - base)
		codes[i] |= uint64(value-base) * weight
	}
	return all
}

func hash(codes []uint64, keys [][]int64) {
	clear(codes)
	for _, column := range keys {
		for i, value := range column[:len(codes)] {
			high, low := bits.Mul64(codes[i]^uint64(value)^goldenRatio, goldenRatio)
			codes[i] = high ^ low
		}
	}
}

// widen fits the ranges to the known tuples and to some rows.
func (n *Numbering) widen(keys [][]int64, rows int) {
	n.width, n.slots, n.dense = 0, n.slots[:0], n.dense[:0]
	for k := range n.fields {
		f := &n.fields[k]
		f.fit(n.null, n.Keys[k], keys[k][:rows])
		n.width += f.bits
		if f.nullable {
			n.width++
		}
	}
}

func (n *Numbering) makeArray() {
	n.dense, n.slots = resize(n.dense, 1<<n.width), n.slots[:0]
	clear(n.dense)
	for number, code := range n.knownCodes() {
		n.dense[code] = uint32(number + 1)
	}
}

func (n *Numbering) makeHashTable(length int) {
	n.slots = resize(n.slots, length)
	clear(n.slots)
	for number, code := range n.knownCodes() {
		at := code * goldenRatio >> shiftFor(n.slots)
		for n.slots[at].number != 0 {
			at = (at + 1) & uint64(length-1)
		}
		n.slots[at] = slot{code, uint32(number + 1)}
	}
}

func shiftFor(slots []slot) uint { return uint(bits.LeadingZeros64(uint64(len(slots)-1))) & 63 }

func (n *Numbering) findDense(numbers []uint32) []int32 {
	dense, firsts, added := n.dense, n.firsts, 0
	for row, code := range n.codes[:len(numbers)] {
		if dense[code] == 0 {
			firsts[added] = int32(row)
			added++
			dense[code] = uint32(n.Count + added)
		}
		numbers[row] = dense[code] - 1
	}
	return firsts[:added]
}

func (n *Numbering) findHashed(numbers []uint32, keys [][]int64) []int32 {
	slots, codes, added, packed := n.slots, n.codes[:len(numbers)], 0, n.width <= 64
	mask, shift := uint64(len(slots)-1), shiftFor(slots)
	for row, code := range codes {
		for at := code * goldenRatio >> shift; ; at = (at + 1) & mask {
			s := &slots[at]
			if s.number == 0 {
				n.firsts[added] = int32(row)
				added++
				*s = slot{code, uint32(n.Count + added)}
			} else if s.code != code || !packed && !n.sameKeys(int(s.number-1), keys, row) {
				continue
			}
			numbers[row] = s.number - 1
			break
		}
	}
	return n.firsts[:added]
}

// sameKeys compares a row with a tuple, which an earlier row of the same batch may have begun.
func (n *Numbering) sameKeys(number int, keys [][]int64, row int) bool {
	known := n.Keys
	if number >= n.Count {
		known, number = keys, int(n.firsts[number-n.Count])
	}
	for k := range n.Keys {
		if known[k][number] != keys[k][row] {
			return false
		}
	}
	return true
}
