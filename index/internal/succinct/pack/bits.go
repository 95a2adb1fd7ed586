package pack

import "encoding/binary"

// WindowBits is how many bits of Bits.Window's result are always valid.
const WindowBits = 57

// Bits is a sequence of bits, lowest first, followed by a word of padding so that any of them starts a whole load.
type Bits []byte

// Window returns at least WindowBits bits, from a position up to the sequence's length.
func (b Bits) Window(position int) uint64 {
	at := position >> 3
	return binary.LittleEndian.Uint64(b[at:at+wordSize]) >> (position & 7)
}

// Field returns the width bits at a position. The width is at most WindowBits.
func (b Bits) Field(position int, width uint) uint64 {
	return b.Window(position) & (1<<(width&63) - 1)
}

// Holds reports whether the sequence has room for so many bits besides its padding.
func (b Bits) Holds(length int) bool { return length >= 0 && length <= (len(b)-wordSize)*8 }

// Write writes the bits.
func (b Bits) Write(w *Writer) { WriteSlice(w, b) }

// ReadBits reads what Bits.Write wrote.
func ReadBits(r *Reader) Bits {
	b := Bits(ReadSlice[byte](r))
	r.Require(b.Holds(0), "a bit sequence has no padding")
	return b
}

// BitWriter builds Bits. Its zero value is ready.
type BitWriter struct {
	words   []uint64
	pending uint64
	used    uint // bits of pending, under 64
}

// Len returns how many bits have been appended.
func (w *BitWriter) Len() int { return len(w.words)*64 + int(w.used) }

// Append adds a value that fits in width bits, up to 64.
func (w *BitWriter) Append(value uint64, width uint) {
	w.pending |= value << (w.used & 63)
	w.used += width
	if w.used >= 64 {
		w.words = append(w.words, w.pending)
		w.used -= 64
		w.pending = value >> (width - w.used)
	}
}

// Bits returns the sequence. The writer must not be used afterwards.
func (w *BitWriter) Bits() Bits {
	if w.used > 0 {
		w.words = append(w.words, w.pending)
	}
	return bytesOf(append(w.words, 0))
}
