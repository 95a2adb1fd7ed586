package csa

import (
	"encoding/binary"
	"errors"
	"math/bits"

	"ridewire/index/internal/succinct/pack"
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
	frameReach = 256 + 8
	// groupShift sets how many samples share one whole pointer.
	groupShift = 4
)

type psi struct {
	length      int
	sampleShift uint
	width       uint // of a value
	mask        uint32
	data        []byte
	// A sample has its value in its low bits, and above them how far its frame is from its group's base.
	samples pack.Ints
	bases   []uint32
}

func emptyPsi(length int, sampleShift uint) psi {
	width := uint(bits.Len(uint(length)))
	return psi{length: length, sampleShift: sampleShift, width: width, mask: 1<<width - 1}
}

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
	var codes [4]struct{ width, mask uint32 }
	codes[0].width, codes[1].width, codes[2].width, codes[3].width = w&31, w>>8&31, w>>16&31, w>>24&31
	codes[0].mask, codes[1].mask, codes[2].mask, codes[3].mask = 1<<(w&31)-1, 1<<(w>>8&31)-1, 1<<(w>>16&31)-1, 1<<(w>>24&31)-1
	choices, position, mask := binary.LittleEndian.Uint64(frame[headerBytes:]), uint32(8*(headerBytes+choicesBytes)), p.mask
	for i := range dst {
		at, code := uint(uint8(position>>3)), codes[choices&3]
		window := binary.LittleEndian.Uint64((*[8]byte)(frame[at:])[:])
		value += uint32(window>>(position&7))&code.mask + 1
		dst[i] = value & mask
		position += code.width
		choices >>= 2
	}
}

// sample is a value of Ψ that is stored whole, with the offset of the frame that it starts.
type sample struct{ value, offset uint32 }

func (p *psi) sampleAt(i int) sample {
	entry := uint64(p.samples.Get(i))
	return sample{uint32(entry) & p.mask, p.bases[i>>groupShift] + uint32(entry>>(p.width&63))}
}

// sampleFrames returns log2 of the frames from one sample to the next.
func (p *psi) sampleFrames() uint { return (p.sampleShift - frameShift) & 63 }

// verify checks that the frames lie end to end where the samples say.
func (p *psi) verify() error {
	offset := 0
	for row := 0; row < p.length; row += frameSize {
		sampled := row&(1<<p.sampleShift-1) == 0
		if offset+frameReach > len(p.data) || sampled && int(p.sampleAt(row>>p.sampleShift).offset) != offset {
			return errors.New("the samples of Ψ do not point at its frames")
		}
		offset += p.frameLength(offset)
	}
	return nil
}

func (p *psi) write(w *pack.Writer) {
	w.Int(p.length)
	w.Int(int(p.sampleShift))
	pack.WriteSlice(w, p.data)
	p.samples.Write(w)
	pack.WriteSlice(w, p.bases)
}

func readPsi(r *pack.Reader) psi {
	p := emptyPsi(r.Int(), uint(r.Int()))
	p.data, p.samples, p.bases = pack.ReadSlice[byte](r), pack.ReadInts(r), pack.ReadSlice[uint32](r)
	if r.Require(p.length >= 0 && p.length <= MaxRows && p.sampleShift >= frameShift && p.sampleShift < 31, "Ψ has an impossible size") {
		samples := (p.length + 1<<p.sampleShift - 1) >> p.sampleShift
		r.Require(p.samples.Len() == samples && len(p.bases) == (samples+1<<groupShift-1)>>groupShift, "Ψ's parts differ in length")
	}
	return p
}
