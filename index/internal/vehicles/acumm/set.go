package acumm

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"ridewire/index/internal/succinct/pack"
)

// Set is a numbered list of matrices of one form. It does not know their shapes.
type Set struct {
	form   Form
	starts []int64
	words  []uint64
}

// AppendSet appends matrices that Encode returned, as ReadSet reads them.
func AppendSet(data []byte, form Form, matrices [][]uint64) []byte {
	starts := make([]int64, len(matrices)+1)
	for i, words := range matrices {
		starts[i+1] = starts[i] + int64(len(words))
	}
	total := int(starts[len(matrices)])
	if total == 0 {
		starts = nil
	}
	var head pack.Writer
	head.Int(int(form))
	pack.WriteSlice(&head, starts)
	head.Int(total)
	// The words are most of a store, so they are copied once, into room of the right size.
	data = append(slices.Grow(data, head.Len()+8*total), head.Bytes()...)
	for _, words := range matrices {
		for _, word := range words {
			data = binary.LittleEndian.AppendUint64(data, word)
		}
	}
	return data
}

// ReadSet reads so many matrices in place.
func ReadSet(r *pack.Reader, count int) Set {
	form := r.Int()
	s := Set{Form(form), pack.ReadSlice[int64](r), pack.ReadSlice[uint64](r)}
	r.Require(form == int(s.form) && s.form.Valid(), "the matrices have an unknown form")
	if len(s.starts) > 0 || len(s.words) > 0 {
		r.Require(len(s.starts) == count+1 && s.starts[0] == 0 && s.starts[count] == int64(len(s.words)) && slices.IsSorted(s.starts),
			"the matrices do not fit their words")
	}
	return s
}

// Form returns the form of the matrices.
func (s *Set) Form() Form { return s.form }

// Matrix returns the i-th matrix.
func (s *Set) Matrix(i, rows, columns int) Matrix {
	if len(s.starts) == 0 {
		return View(s.form, rows, columns, nil)
	}
	return View(s.form, rows, columns, s.words[s.starts[i]:s.starts[i+1]:s.starts[i+1]])
}

// Verify checks that the words are exactly what Encode makes of the cells that they hold, so every stored sum is right.
func (m *Matrix) Verify() (err error) {
	if m.IsZero() {
		return nil
	}
	// Reads check their bounds by panicking, which costs queries nothing.
	defer func() {
		if problem := recover(); problem != nil {
			err = fmt.Errorf("the matrix points outside itself: %v", problem)
		}
	}()
	cells := m.Decode(make([]int64, 0, m.rows*m.columns))
	if widthOf(cells) > bits.Len64(MaxCell) || !slices.Equal(Encode(m.form, m.rows, m.columns, cells), m.words) {
		return errors.New("the matrix's sums disagree with its cells")
	}
	return nil
}
