package bitvector

import (
	"errors"
	"math/bits"

	"ridewire/index/internal/succinct/pack"
)

const (
	rrrBlockBits = 31
	classBits    = 5
)

// binomials[k][n] is n choose k, and offsetBits[k] is the width that numbers the blocks with k ones.
var binomials, offsetBits = func() (table [rrrBlockBits + 1][rrrBlockBits + 1]uint32, widths [rrrBlockBits + 1]uint8) {
	for k := range table {
		for n := range table[k] {
			if k == 0 {
				table[k][n] = 1
			} else if n > 0 {
				table[k][n] = table[k][n-1] + table[k-1][n-1]
			}
		}
		widths[k] = uint8(bits.Len32(table[k][rrrBlockBits] - 1))
	}
	return table, widths
}()

// rrr stores each block of 31 bits as its class, the number of ones, and its offset, its place among the blocks of
// that class. Skewed blocks have short offsets.
type rrr struct {
	length, sampling int
	classes, offsets pack.Bits
	// For every sampling-th block: the ones before it, and where its offset starts.
	ranks, pointers pack.Ints
}

// rrrCursor is at the start of a block.
type rrrCursor struct{ block, rank, pointer int }

func newRRR(source *Plain, sampling int) *rrr {
	var classes, offsets pack.BitWriter
	var ranks, pointers []int
	var word [1]uint64
	rank := 0
	for block := range source.length/rrrBlockBits + 1 {
		if block%sampling == 0 {
			ranks, pointers = append(ranks, rank), append(pointers, offsets.Len())
		}
		start := block * rrrBlockBits
		length := min(rrrBlockBits, source.length-start)
		word[0] = 0
		source.Copy(word[:WordsFor(length)], start, start+length)
		class, offset := encodeBlock(word[0])
		classes.Append(uint64(class), classBits)
		offsets.Append(offset, uint(offsetBits[class]))
		rank += class
	}
	return &rrr{source.length, sampling, classes.Bits(), offsets.Bits(), pack.NewInts(ranks), pack.NewInts(pointers)}
}

// encodeBlock numbers a block in the combinatorial number system.
func encodeBlock(block uint64) (class int, offset uint64) {
	for ; block != 0; block &= block - 1 {
		class++
		offset += uint64(binomials[class][bits.TrailingZeros64(block)])
	}
	return class, offset
}

// decodeBlock returns a block's bits from lowest upwards, and how many ones lie below those.
func (v *rrr) decodeBlock(at rrrCursor, lowest int) (block uint64, below int) {
	class := v.class(at.block)
	offset := uint32(v.offsets.Field(at.pointer, uint(offsetBits[class])))
	for position := rrrBlockBits - 1; position >= lowest && class > 0; position-- {
		lesser := binomials[class&rrrBlockBits][position&rrrBlockBits]
		one := uint32((uint64(offset)-uint64(lesser))>>63) ^ 1
		block |= uint64(one) << position
		offset, class = offset-lesser&-one, class-int(one)
	}
	return block, class
}

func (v *rrr) class(block int) int { return int(v.classes.Field(block*classBits, classBits)) }

func (v *rrr) next(at rrrCursor) rrrCursor {
	class := v.class(at.block)
	return rrrCursor{at.block + 1, at.rank + class, at.pointer + int(offsetBits[class])}
}

func (v *rrr) seek(block int) rrrCursor {
	const classesInWindow = pack.WindowBits / classBits
	sample := block / v.sampling
	at := rrrCursor{block, v.ranks.Get(sample), v.pointers.Get(sample)}
	for first := sample * v.sampling; first < block; first += classesInWindow {
		window := v.classes.Window(first * classBits)
		for range min(classesInWindow, block-first) {
			class := window & rrrBlockBits
			at.rank, at.pointer = at.rank+int(class), at.pointer+int(offsetBits[class])
			window >>= classBits
		}
	}
	return at
}

func (v *rrr) Len() int { return v.length }

func (v *rrr) Rank(position int) int {
	_, rank := v.Probe(position)
	return rank
}

// Count decodes only once for a stretch within a block, as the results of most searches are.
func (v *rrr) Count(start, end int) (before, inside int) {
	first, within := start/rrrBlockBits, start%rrrBlockBits
	at := v.seek(first)
	block, below := v.decodeBlock(at, within)
	if before = at.rank + below; end > (first+1)*rrrBlockBits {
		return before, v.Rank(end) - before
	}
	return before, bits.OnesCount64(block >> within & (1<<(end-start) - 1))
}

func (v *rrr) Probe(position int) (bit, rank int) {
	at, within := v.seek(position/rrrBlockBits), position%rrrBlockBits
	block, below := v.decodeBlock(at, within)
	return int(block >> within & 1), at.rank + below
}

func (v *rrr) Copy(dst []uint64, start, end int) {
	clear(dst)
	at, skip := v.seek(start/rrrBlockBits), start%rrrBlockBits
	for filled := 0; filled < end-start; at = v.next(at) {
		block, _ := v.decodeBlock(at, skip)
		block >>= skip
		word, shift := filled>>6, filled&63
		dst[word] |= block << shift
		if word+1 < len(dst) {
			dst[word+1] |= block >> (64 - shift)
		}
		filled, skip = filled+rrrBlockBits-skip, 0
	}
	ClearTail(dst, end-start)
}

func (v *rrr) Verify() error {
	for at := (rrrCursor{}); at.block <= v.length/rrrBlockBits; at = v.next(at) {
		class := v.class(at.block)
		width := offsetBits[class]
		if at.block%v.sampling == 0 && v.seek(at.block) != at || !v.offsets.Holds(at.pointer+int(width)) ||
			v.offsets.Field(at.pointer, uint(width)) >= uint64(binomials[class][rrrBlockBits]) {
			return errors.New("an RRR bitvector's samples or offsets do not match its classes")
		}
	}
	return nil
}

func (v *rrr) Write(w *pack.Writer) {
	w.Int(v.length)
	v.classes.Write(w)
	v.offsets.Write(w)
	v.ranks.Write(w)
	v.pointers.Write(w)
}

func readRRR(r *pack.Reader, sampling int) *rrr {
	v := &rrr{r.Int(), sampling, pack.ReadBits(r), pack.ReadBits(r), pack.ReadInts(r), pack.ReadInts(r)}
	last := v.length / rrrBlockBits
	r.Require(v.length >= 0 && sampling > 0 && v.classes.Holds((last+1)*classBits) &&
		v.ranks.Len() == last/sampling+1 && v.pointers.Len() == v.ranks.Len(), "an RRR bitvector's parts differ in length")
	return v
}
