package csa

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"ridewire/index/internal/pack"
)

// Ψ is cut into frames of 32 values, each value coded as its gap from the one before, less one, modulo a power of
// two. A frame has a header with four widths, a 2-bit choice of width for each gap, and then the gaps. Where a gap
// starts never depends on the gaps before it, so decoding has no branch and no chain of loads.
const (
	frameShift   = 5
	frameSize    = 1 << frameShift
	headerBytes  = 2
	choicesBytes = frameSize * 2 / 8
	// frameReach is how many bytes a decoder may touch. The data is padded by as many.
	frameReach = headerBytes + choicesBytes + 256 + 8
	// groupShift sets how many samples share one whole pointer.
	groupShift = 4
)

type psi struct {
	length      int
	sampleShift int
	mask        uint32
	data        []byte
	samples     pack.Ints
	// A sampled frame starts at its group's base plus its own offset.
	bases   []uint32
	offsets pack.Ints
}

func maskFor(length int) uint32 { return 1<<bits.Len(uint(length)) - 1 }

// widths are the four widths of a frame, ascending.
type widths [4]uint8

// A header holds the first width in 3 bits, the steps to the second and third in 4 each, and the last in 5.
const (
	widestFirst = 7
	widestStep  = 15
)

func (w widths) header() uint16 {
	return uint16(w[0]) | uint16(w[1]-w[0])<<3 | uint16(w[2]-w[1])<<7 | uint16(w[3])<<11
}

// widthsOf returns a header's widths, a byte each.
func widthsOf(header uint16) uint32 {
	h := uint32(header)
	first := h & widestFirst
	second := first + h>>3&widestStep
	return first | second<<8 | (second+h>>7&widestStep)<<16 | h>>11<<24
}

// frameLength returns the bytes of the frame at an offset. One with no width is a run, and has only its header.
func (p *psi) frameLength(offset int) int {
	header := binary.LittleEndian.Uint16(p.data[offset:])
	if header == 0 {
		return headerBytes
	}
	const lowBits = 0x5555555555555555
	w, choices := int(widthsOf(header)), binary.LittleEndian.Uint64(p.data[offset+headerBytes:])
	low, high := choices&lowBits, choices>>1&lowBits
	length := bits.OnesCount64(lowBits&^(low|high))*(w&63) + bits.OnesCount64(low&^high)*(w>>8&63) +
		bits.OnesCount64(high&^low)*(w>>16&63) + bits.OnesCount64(low&high)*(w>>24)
	return headerBytes + choicesBytes + (length+7)/8
}

// decodeFrame fills dst with the first values of the frame at an offset, given the value before them.
func (p *psi) decodeFrame(dst []uint32, offset int, value uint32) {
	frame := (*[frameReach]byte)(p.data[offset:])
	w := widthsOf(binary.LittleEndian.Uint16(frame[:]))
	sizes := [4]uint{uint(w & 63), uint(w >> 8 & 63), uint(w >> 16 & 63), uint(w >> 24)}
	masks := [4]uint32{1<<(w&31) - 1, 1<<(w>>8&31) - 1, 1<<(w>>16&31) - 1, 1<<(w>>24&31) - 1}
	choices, gaps := binary.LittleEndian.Uint64(frame[headerBytes:]), (*[256 + 8]byte)(frame[headerBytes+choicesBytes:])
	position, mask := uint(0), p.mask
	for i := range dst {
		at := uint(uint8(position >> 3))
		value += uint32(binary.LittleEndian.Uint64(gaps[at:at+8])>>(position&7))&masks[choices&3] + 1
		dst[i] = value & mask
		position += sizes[choices&3]
		choices >>= 2
	}
}

func (p *psi) sampleOffset(sample int) int {
	return int(p.bases[sample>>groupShift]) + p.offsets.Get(sample)
}

// cursor holds one decoded frame.
type cursor struct {
	psi           *psi
	frame, offset int // frame is -1 at first
	values        [frameSize]uint32
}

// load decodes a whole frame.
func (c *cursor) load(frame int) {
	if frame != c.frame {
		c.advance(frame, frameSize)
	}
}

// advance decodes the first count values of another frame. The frame after it can only follow a whole one.
func (c *cursor) advance(frame, count int) {
	p := c.psi
	shift := p.sampleShift - frameShift
	sample := frame >> shift
	var before uint32
	if c.frame >= sample<<shift && c.frame < frame {
		c.frame, c.offset, before = c.frame+1, c.offset+p.frameLength(c.offset), c.values[frameSize-1]
	} else {
		c.frame, c.offset, before = sample<<shift, p.sampleOffset(sample), uint32(p.samples.Get(sample))-1
	}
	for ; c.frame < frame; c.frame++ {
		p.decodeFrame(c.values[:], c.offset, before)
		c.offset, before = c.offset+p.frameLength(c.offset), c.values[frameSize-1]
	}
	p.decodeFrame(c.values[:count], c.offset, before)
}

// search returns the first row from start up to end whose value is at least target, or end. They must ascend there.
func (c *cursor) search(start, end int, target uint32) int {
	p := c.psi
	if start >= end {
		return end
	}
	// Only the samples after start's are sure to be in the range.
	low, high := start>>p.sampleShift, (end-1)>>p.sampleShift
	for low < high {
		if middle := (low + high + 1) / 2; uint32(p.samples.Get(middle)) < target {
			low = middle
		} else {
			high = middle - 1
		}
	}
	end = min(end, (low+1)<<p.sampleShift)
	for row := max(start, low<<p.sampleShift); row < end; row++ {
		c.load(row >> frameShift)
		if c.values[row&(frameSize-1)] >= target {
			return row
		}
	}
	return end
}

func (p *psi) follow(dst, rows []uint32) {
	c := cursor{psi: p, frame: -1}
	for i := 0; i < len(rows); {
		frame, end := rows[i]>>frameShift, i+1
		for end < len(rows) && rows[end]>>frameShift == frame && rows[end] >= rows[end-1] {
			end++
		}
		count := int(rows[end-1]&(frameSize-1)) + 1
		if end < len(rows) && rows[end]>>p.sampleShift == rows[i]>>p.sampleShift {
			count = frameSize
		}
		c.advance(int(frame), count)
		for ; i < end; i++ {
			dst[i] = c.values[rows[i]&(frameSize-1)]
		}
	}
}

// verify checks that the frames lie end to end where the samples say.
func (p *psi) verify() error {
	offset := 0
	for row := 0; row < p.length; row += frameSize {
		sampled := row&(1<<p.sampleShift-1) == 0
		if offset+frameReach > len(p.data) || sampled && p.sampleOffset(row>>p.sampleShift) != offset {
			return errors.New("Ψ's samples do not point at its frames")
		}
		offset += p.frameLength(offset)
	}
	return nil
}

func (p *psi) write(w *pack.Writer) {
	w.Int(p.length)
	w.Int(p.sampleShift)
	pack.WriteSlice(w, p.data)
	p.samples.Write(w)
	pack.WriteSlice(w, p.bases)
	p.offsets.Write(w)
}

func readPsi(r *pack.Reader) psi {
	p := psi{
		length: r.Int(), sampleShift: r.Int(), data: pack.ReadSlice[byte](r),
		samples: pack.ReadInts(r), bases: pack.ReadSlice[uint32](r), offsets: pack.ReadInts(r),
	}
	if r.Require(p.length >= 0 && p.length <= MaxRows && p.sampleShift >= frameShift && p.sampleShift < 31, "Ψ has an impossible size") {
		samples := (p.length + 1<<p.sampleShift - 1) >> p.sampleShift
		r.Require(p.samples.Len() == samples && p.offsets.Len() == samples &&
			len(p.bases) == (samples+1<<groupShift-1)>>groupShift, "Ψ's parts differ in length")
	}
	p.mask = maskFor(p.length)
	return p
}
