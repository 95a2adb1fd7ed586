// Package eliasfano stores n ascending integers below u in about 2 + log2(u/n) bits each. Seen as the positions
// of ones, they are a sparse bitvector (Okanohara and Sadakane's sdarray), with Get as select.
package eliasfano

import (
	"errors"
	"math/bits"

	"ridewire/index/internal/succinct/bitvector"
	"ridewire/index/internal/succinct/pack"
)

const hintSpacing = 32

// Sequence is integers that never descend.
type Sequence struct {
	lowBits int
	lows    pack.Ints
	// highs has a one for the i-th integer at i + integer>>lowBits.
	highs []uint64
	// hints has the place in highs of every hintSpacing-th integer.
	hints []uint32
}

// New packs values that never descend.
func New(values []uint32) *Sequence {
	if len(values) == 0 {
		return &Sequence{lows: pack.NewInts(values)}
	}
	greatest := int(values[len(values)-1])
	s := &Sequence{lowBits: max(bits.Len(uint(greatest/len(values)))-1, 0)}
	s.highs = make([]uint64, bitvector.WordsFor(len(values)+greatest>>s.lowBits))
	lows := make([]uint32, len(values))
	for i, value := range values {
		lows[i] = value & (1<<s.lowBits - 1)
		place := i + int(value>>s.lowBits)
		bitvector.Set(s.highs, place)
		if i%hintSpacing == 0 {
			s.hints = append(s.hints, uint32(place))
		}
	}
	s.lows = pack.NewInts(lows)
	return s
}

// Len returns the number of integers.
func (s *Sequence) Len() int { return s.lows.Len() }

// Get returns the i-th integer.
func (s *Sequence) Get(i int) int {
	hint, skip := int(s.hints[i/hintSpacing]), i%hintSpacing
	at := hint >> 6
	word := s.highs[at] >> (hint & 63) << (hint & 63)
	for ones := bits.OnesCount64(word); ones <= skip; ones = bits.OnesCount64(word) {
		at, skip = at+1, skip-ones
		word = s.highs[at]
	}
	return (at*64+bitvector.SelectInWord(word, skip)-i)<<s.lowBits | s.lows.Get(i)
}

// Decode returns all the integers.
func (s *Sequence) Decode() []uint32 {
	values := make([]uint32, 0, s.Len())
	for at, word := range s.highs {
		for ; word != 0; word &= word - 1 {
			i := len(values)
			values = append(values, uint32((at*64+bits.TrailingZeros64(word)-i)<<s.lowBits|s.lows.Get(i)))
		}
	}
	return values
}

// Verify checks that the parts agree and that the integers never descend.
func (s *Sequence) Verify() error {
	malformed := errors.New("an Elias-Fano sequence is malformed")
	if bitvector.Ones(s.highs) != s.Len() {
		return malformed
	}
	values := s.Decode()
	for i, value := range values {
		if i > 0 && value < values[i-1] || i%hintSpacing == 0 && int(s.hints[i/hintSpacing]) != i+int(value>>s.lowBits) {
			return malformed
		}
	}
	return nil
}

// Write writes what Read reads.
func (s *Sequence) Write(w *pack.Writer) {
	w.Int(s.lowBits)
	s.lows.Write(w)
	pack.WriteSlice(w, s.highs)
	pack.WriteSlice(w, s.hints)
}

// Read reads a sequence.
func Read(r *pack.Reader) *Sequence {
	s := &Sequence{r.Int(), pack.ReadInts(r), pack.ReadSlice[uint64](r), pack.ReadSlice[uint32](r)}
	r.Require(s.lowBits >= 0 && s.lowBits < 32 && len(s.hints) == (s.Len()+hintSpacing-1)/hintSpacing,
		"an Elias-Fano sequence's parts differ in length")
	return s
}
