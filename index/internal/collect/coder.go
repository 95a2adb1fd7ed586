package collect

import (
	"fmt"
	"math"
	"math/bits"

	"ridewire/internal/scan"
)

// coder turns each row's keys into one word. Where the keys' ranges allow, the word is the keys as the digits
// of a mixed-radix number, and so names the group. Otherwise it is a hash.
type coder struct {
	digits []digit
	// size is the number of different codes, or hashed.
	size uint64
}

const hashed = math.MaxUint64

// digit codes one key as (value-first)/step, and Null as the highest digit.
type digit struct {
	column      scan.Column
	first       int64
	step, radix uint64
}

func (c *coder) reset(keys []scan.Key, bounds *Bounds) {
	c.digits, c.size = c.digits[:0], 1
	for _, key := range keys {
		r, step := bounds[key.Column], max(key.Bucket, 1)
		if in := key.StandIns; in != nil {
			r = scan.Range{First: in.First, Last: in.First + int64(len(in.Codes)-1)*step}
		}
		d := digit{column: key.Column, first: r.First, step: uint64(step)}
		if step > 1 {
			d.first -= (r.First%step + step) % step
		}
		if r.Last >= r.First {
			d.radix = uint64(r.Last-d.first)/d.step + 1
		}
		if key.Column.Nullable() {
			d.radix++
		}
		c.digits = append(c.digits, d)
		if overflow, size := bits.Mul64(c.size, max(d.radix, 1)); overflow == 0 {
			c.size = size
		} else {
			c.size = hashed
		}
	}
}

// exact reports whether rows with the same code always have the same keys.
func (c *coder) exact() bool { return c.size != hashed }

func (c *coder) encode(codes []uint64, keys [][]int64) {
	clear(codes)
	for k := range c.digits {
		if values := keys[k][:len(codes)]; c.exact() {
			c.digits[k].append(codes, values)
		} else {
			for i, value := range values {
				high, low := bits.Mul64(codes[i]^uint64(value)^goldenRatio, goldenRatio)
				codes[i] = high ^ low
			}
		}
	}
}

func (d digit) append(codes []uint64, values []int64) {
	codes = codes[:len(values)]
	for i, value := range values {
		place := uint64(value - d.first)
		if d.step > 1 {
			place /= d.step
		}
		if place >= d.radix {
			place = d.outside(value)
		}
		codes[i] = codes[i]*d.radix + place
	}
}

// outside codes Null. Any other value beyond the bounds would be counted in a wrong group.
func (d digit) outside(value int64) uint64 {
	if value != scan.Null || !d.column.Nullable() {
		panic(fmt.Sprintf("the value %d of column %d is outside its bounds", value, d.column))
	}
	return d.radix - 1
}
