package wavelet

import (
	"math/bits"
	"slices"

	"ridewire/index/internal/succinct/bitvector"
)

const (
	// A stretch is decoded whole when the positions wanted are no further apart than denseGap.
	denseGap = 8
	// longestStretch keeps a decoder's buffers in the cache.
	longestStretch = 1 << 13
)

// Decoder reads many values of a matrix at once, which costs far less than reading each. It is for one goroutine.
type Decoder struct {
	matrix *Matrix
	// Each depth has a buffer for a node's bits, for its children's marks and for its children's values.
	bits, marks [MaxWidth + 1][]uint64
	values      [MaxWidth + 1][]uint16
}

// Reset points the decoder at a matrix, keeping its buffers.
func (d *Decoder) Reset(m *Matrix) { d.matrix = m }

func resize[T any](buffer *[]T, length int) []T {
	*buffer = slices.Grow((*buffer)[:0], length)[:length]
	return *buffer
}

// open returns a node's bits and its children.
func (d *Decoder) open(n node) (words []uint64, zeros, ones node) {
	vector := d.matrix.levels[n.depth].bits
	words = resize(&d.bits[n.depth], bitvector.WordsFor(n.len()))
	vector.Copy(words, n.start, n.end)
	zeros, ones = d.matrix.split(n, vector.Rank(n.start), bitvector.Ones(words))
	return words, zeros, ones
}

// Gather sets dst[i] to the value at positions[i]. It is fastest where they ascend closely.
func (d *Decoder) Gather(dst []uint16, positions []uint32) {
	for len(positions) > 0 {
		first, count := positions[0], 1
		for count < len(positions) && positions[count]-positions[count-1]-1 < denseGap && positions[count]-first < longestStretch {
			count++
		}
		stretch := node{start: int(first), end: int(positions[count-1]) + 1}
		if stretch.len() == count {
			d.decode(dst[:count], stretch)
		} else {
			values := resize(&d.values[MaxWidth], stretch.len())
			d.decode(values, stretch)
			for i, position := range positions[:count] {
				dst[i] = values[position-first]
			}
		}
		dst, positions = dst[count:], positions[count:]
	}
}

// decode fills dst with a node's values, by merging its children's.
func (d *Decoder) decode(dst []uint16, n node) {
	if len(dst) <= 1 || n.depth == len(d.matrix.levels) {
		for i := range dst {
			dst[i] = uint16(d.matrix.valueAt(n))
		}
		return
	}
	words, zeros, ones := d.open(n)
	if zeros.depth == len(d.matrix.levels) {
		for i := range dst {
			dst[i] = uint16(n.first) | uint16(words[i>>6]>>(i&63)&1)
		}
		return
	}
	sorted := resize(&d.values[n.depth], len(dst))
	d.decode(sorted[:zeros.len()], zeros)
	d.decode(sorted[zeros.len():], ones)
	merge(dst, sorted, words, zeros.len())
}

// merge undoes the stable partition that put the values with a zero bit first.
func merge(dst, sorted []uint16, words []uint64, zeros int) {
	nextZero, nextOne := 0, zeros
	for at, word := range words {
		part := dst[at*64 : min(at*64+64, len(dst))]
		for rest := word; rest != 0; rest &= rest - 1 {
			part[bits.TrailingZeros64(rest)] = sorted[nextOne]
			nextOne++
		}
		for rest := ^word << (64 - len(part)) >> (64 - len(part)); rest != 0; rest &= rest - 1 {
			part[bits.TrailingZeros64(rest)] = sorted[nextZero]
			nextZero++
		}
	}
}

// AppendPositions appends, in order, the positions from start up to end whose values are in a set.
func (d *Decoder) AppendPositions(dst []uint32, start, end int, set Set) []uint32 {
	marks := resize(&d.marks[MaxWidth], bitvector.WordsFor(end-start))
	d.mark(marks, node{start: start, end: end}, set)
	bitvector.ClearTail(marks, end-start)
	count := len(dst)
	dst = slices.Grow(dst, bitvector.Ones(marks))
	dst = dst[:cap(dst)]
	for at, word := range marks {
		for first := start + at*64; word != 0; word &= word - 1 {
			dst[count] = uint32(first + bits.TrailingZeros64(word))
			count++
		}
	}
	return dst[:count]
}

// mark sets a bit of dst for each value of a node that is in the set. Bits past the node's end are arbitrary.
func (d *Decoder) mark(dst []uint64, n node, set Set) {
	clear(dst)
	some, all := set.holds(n.first, d.matrix.last(n))
	if all {
		for i := range dst {
			dst[i] = ^uint64(0)
		}
	}
	if all || !some || n.len() == 0 {
		return
	}
	words, zeros, ones := d.open(n)
	d.markChild(dst, words, ^uint64(0), zeros, set)
	d.markChild(dst, words, 0, ones, set)
}

// markChild adds the marks of the child whose values lie at the ones of words^flip.
func (d *Decoder) markChild(dst, words []uint64, flip uint64, child node, set Set) {
	some, all := set.holds(child.first, d.matrix.last(child))
	if all {
		for i, word := range words {
			dst[i] |= word ^ flip
		}
	}
	if all || !some {
		return
	}
	marks := resize(&d.marks[child.depth-1], bitvector.WordsFor(child.len())+2)
	d.mark(marks[:len(marks)-2], child, set)
	taken := 0
	for i, word := range words {
		word ^= flip
		dst[i] |= deposit(marks[taken>>6]>>(taken&63)|marks[taken>>6+1]<<1<<(63-taken&63), word)
		taken += bits.OnesCount64(word)
	}
}

// byteDeposits[mask][source] is deposit for single bytes.
var byteDeposits = func() *[256][256]uint8 {
	var table [256][256]uint8
	for mask := 1; mask < 256; mask++ {
		for source := range 256 {
			table[mask][source] = uint8(mask&-mask*(source&1)) | table[mask&(mask-1)][source>>1]
		}
	}
	return &table
}()

// deposit spreads the low bits of source, in order, over the ones of mask.
func deposit(source, mask uint64) uint64 {
	// Only as many bits as the mask has ones are looked up, which keeps to a tenth of the table.
	var result uint64
	for shift := 0; shift < 64; shift += 8 {
		part := uint8(mask >> shift)
		ones := bits.OnesCount8(part)
		result |= uint64(byteDeposits[part][uint8(source&(1<<(ones&15)-1))]) << shift
		source >>= ones & 15
	}
	return result
}
