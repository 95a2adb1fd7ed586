package acumm

import (
	"math/bits"

	"ridewire/internal/scan"
)

// Lanes is 64 integers, one for each row of a block, in two's complement and bit-sliced: bit i of the k-th plane
// is bit k of the i-th integer. So one word operation works on all 64. A mask picks lanes by their bits.
type Lanes struct {
	planes []uint64
	// sign stands for every plane above the last, so it marks the negative lanes.
	sign uint64
}

// lowBits has the lowest bit of each byte.
const lowBits = 0x0101010101010101

func sumPlanes(planes []uint64, mask uint64) (sum int64) {
	for k := len(planes) - 1; k >= 0; k-- {
		sum = 2*sum + int64(bits.OnesCount64(planes[k]&mask))
	}
	return sum
}

// Sum adds up the masked lanes.
func (l Lanes) Sum(mask uint64) int64 {
	sum := sumPlanes(l.planes, mask)
	if l.sign != 0 {
		sum -= int64(bits.OnesCount64(l.sign&mask)) << len(l.planes)
	}
	return sum
}

// Negative returns the lanes that hold less than 0.
func (l Lanes) Negative() uint64 { return l.sign }

// Limit is greater than every lane.
func (l Lanes) Limit() int64 { return 1 << (uint(len(l.planes)) % 64) }

// Max returns the greatest of the masked lanes, of which there must be some.
func (l Lanes) Max(mask uint64) int64 { return l.greatest(mask, 0) }

// Min returns the least of the masked lanes, of which there must be some.
func (l Lanes) Min(mask uint64) int64 { return ^l.greatest(mask, ^uint64(0)) }

// greatest narrows the lanes down from the top plane, after flipping some bits of every plane.
func (l Lanes) greatest(mask, flip uint64) int64 {
	value := int64(-1)
	if positive := mask &^ (l.sign ^ flip); positive != 0 {
		value, mask = 0, positive
	}
	for k := len(l.planes) - 1; k >= 0; k-- {
		set := mask & (l.planes[k] ^ flip)
		found := int64(set|-set) >> 63 // all ones or none, without a branch that would often be mispredicted
		value, mask = 2*value-found, set|mask&^uint64(found)
	}
	return value
}

// atLeast returns the lanes that hold the value or more.
func (l Lanes) atLeast(value int64) uint64 {
	switch high := value >> len(l.planes); {
	case high > 0:
		return 0
	case high < -1:
		return ^uint64(0)
	}
	lanes := ^uint64(0)
	for k, plane := range l.planes {
		bit := -uint64(value >> (uint(k) % 64) & 1)
		lanes = lanes&plane | (lanes|plane)&^bit
	}
	if value < 0 {
		return lanes | ^l.sign
	}
	return lanes &^ l.sign
}

// In returns the lanes whose values are in a set.
func (l Lanes) In(set scan.Set) (lanes uint64) {
	limit := l.Limit()
	for _, r := range set {
		switch {
		case r.First >= limit:
			return lanes
		case r.Last >= limit-1:
			return lanes | l.atLeast(r.First)
		case r.Last >= -limit:
			lanes |= l.atLeast(r.First) &^ l.atLeast(r.Last+1)
		}
	}
	return lanes
}

// First returns the value of the lowest masked lane, and the masked lanes that hold the same.
func (l Lanes) First(mask uint64) (value int64, same uint64) {
	lane := uint(bits.TrailingZeros64(mask)) % 64
	bit := -(l.sign >> lane & 1)
	value, differ := int64(bit), l.sign^bit
	for k := len(l.planes) - 1; k >= 0; k-- {
		plane := l.planes[k]
		bit = -(plane >> lane & 1)
		value, differ = 2*value-int64(bit), differ|(plane^bit)
	}
	return value, mask &^ differ
}

// Tally counts the masked lanes by value, where counts[0] is for the value first. Counts must cover their values.
func (l Lanes) Tally(mask uint64, counts []int64, first int64) {
	if len(l.planes) > 5 || l.sign != 0 {
		for mask != 0 {
			value, same := l.First(mask)
			counts[value-first] += int64(bits.OnesCount64(same))
			mask &^= same
		}
		return
	}
	// Each plane splits the lanes of every value so far in two.
	var lanes [32]uint64
	lanes[0] = mask
	for k, plane := range l.planes {
		for value := range 1 << k {
			lanes[(value+1<<k)%32] = lanes[value%32] & plane
			lanes[value%32] &^= plane
		}
	}
	for value := max(first, 0); value < min(1<<len(l.planes), first+int64(len(counts))); value++ {
		counts[value-first] += int64(bits.OnesCount64(lanes[value%32]))
	}
}

// spread has, for each byte, a word with one of its bits in each byte.
var spread = func() (table [256]uint64) {
	for b := range table {
		for i := range 8 {
			table[b] |= uint64(b>>i&1) << (8 * i)
		}
	}
	return table
}()

// Decode writes out every lane.
func (l Lanes) Decode(values *[BlockRows]int64) {
	groups := bytesOf(l.planes[:min(len(l.planes), 8)])
	for i, group := range &groups {
		v := (*[8]int64)(values[i*8:])
		v[0], v[1], v[2], v[3] = int64(uint8(group)), int64(uint8(group>>8)), int64(uint8(group>>16)), int64(uint8(group>>24))
		v[4], v[5], v[6], v[7] = int64(uint8(group>>32)), int64(uint8(group>>40)), int64(uint8(group>>48)), int64(group>>56)
	}
	for k := 8; k < len(l.planes); k++ {
		for plane := l.planes[k]; plane != 0; plane &= plane - 1 {
			values[bits.TrailingZeros64(plane)%BlockRows] |= 1 << k
		}
	}
	for sign := l.sign; sign != 0; sign &= sign - 1 {
		values[bits.TrailingZeros64(sign)%BlockRows] |= -1 << len(l.planes)
	}
}

// bytesOf turns up to eight planes into a byte for each lane.
func bytesOf(planes []uint64) [8]uint64 {
	var a, b, c, d, e, f, g, h uint64
	for k := len(planes) - 1; k >= 0; k-- {
		p := planes[k]
		a, b, c, d = 2*a+spread[uint8(p)], 2*b+spread[uint8(p>>8)], 2*c+spread[uint8(p>>16)], 2*d+spread[uint8(p>>24)]
		e, f, g, h = 2*e+spread[uint8(p>>32)], 2*f+spread[uint8(p>>40)], 2*g+spread[uint8(p>>48)], 2*h+spread[p>>56]
	}
	return [8]uint64{a, b, c, d, e, f, g, h}
}

// add returns l + plus - minus, where neither of those has a negative lane. It overwrites l's planes, which need
// the capacity of a Buffer.
func (l Lanes) add(plus, minus Lanes) Lanes {
	// One plane more than the widest operand holds any result, beside its sign.
	width := max(len(l.planes), len(plus.planes), len(minus.planes))
	planes := l.planes[:width+1]
	for k := len(l.planes); k <= width; k++ {
		planes[k] = l.sign
	}
	var carry, borrow uint64
	for k, x := range planes {
		var p, m uint64
		if k < len(plus.planes) {
			p = plus.planes[k]
		}
		if k < len(minus.planes) {
			m = minus.planes[k]
		}
		sum := x ^ p ^ carry
		carry = x&p | carry&(x^p)
		planes[k] = sum ^ m ^ borrow
		borrow = m&^sum | borrow&^(sum^m)
	}
	sign := l.sign ^ carry ^ borrow
	for len(planes) > 0 && planes[len(planes)-1] == sign {
		planes = planes[:len(planes)-1]
	}
	return Lanes{planes, sign}
}
