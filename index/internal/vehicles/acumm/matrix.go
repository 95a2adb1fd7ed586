// Package acumm implements AcumM: matrices of journeys by stop positions that sum any window in constant time.
//
//	words := acumm.Encode(acumm.Sliced, rows, columns, cells)
//	m := acumm.View(acumm.Sliced, rows, columns, words)
//	riders := m.CountRange(firstRow, endRow, firstColumn, endColumn)
//
// With M(r, c) the sum of the cells above row r and left of column c, a window's sum is
// M(r2, c2) - M(r2, c1) - M(r1, c2) + M(r1, c1). The forms differ in how they keep M. Plain and Differential are
// from Brisaboa, Fariña, Galaktionov, Rodeiro and Rodríguez, arXiv 1911.09044.
package acumm

import "math/bits"

// Form is a way to store a matrix. All forms give the same answers.
type Form uint8

// The forms.
const (
	// Sliced keeps the cells as bit planes, with samples of M.
	Sliced Form = iota
	// Plain keeps every M(r, c) in 32 bits, or in 64 if the matrix needs it.
	Plain
	// Differential keeps the middle column of M as Plain does, and the others as packed distances from it.
	Differential
)

var formNames = [...]string{"sliced", "plain", "differential"}

func (f Form) String() string { return formNames[f] }

// Valid reports whether f is one of the forms.
func (f Form) Valid() bool { return int(f) < len(formNames) }

// BlockRows is how many rows are read at once: one for each bit of a word.
const BlockRows = 64

// MaxCell is the largest value of a cell.
const MaxCell = 1<<35 - 1

// Blocks returns how many blocks so many rows fill.
func Blocks(rows int) int { return (rows + BlockRows - 1) / BlockRows }

// Matrix is a view of an encoded matrix. One with no words holds only zeros.
type Matrix struct {
	words         []uint64
	rows, columns int
	form          Form
}

// Encode returns the words of a matrix whose cells, from 0 to MaxCell, are given column after column.
func Encode(form Form, rows, columns int, cells []int64) []uint64 {
	switch width := widthOf(cells); {
	case width == 0:
		return nil
	case width > bits.Len64(MaxCell):
		panic("acumm: a cell is negative or too large")
	case form == Sliced:
		return encodeSliced(rows, columns, cells)
	default:
		return encodeAccumulated(form, rows, columns, cells)
	}
}

// View reads what Encode returned.
func View(form Form, rows, columns int, words []uint64) Matrix {
	return Matrix{words, rows, columns, form}
}

// IsZero reports whether every cell is 0.
func (m *Matrix) IsZero() bool { return len(m.words) == 0 }

// CountRange sums the rows from firstRow up to endRow and the columns from firstColumn up to endColumn.
func (m *Matrix) CountRange(firstRow, endRow, firstColumn, endColumn int) int64 {
	switch {
	case m.IsZero() || firstRow >= endRow || firstColumn >= endColumn:
		return 0
	case m.form == Sliced:
		return m.countSliced(firstRow, endRow, firstColumn, endColumn)
	default:
		return m.accumulated(endRow, endColumn) - m.accumulated(endRow, firstColumn) -
			m.accumulated(firstRow, endColumn) + m.accumulated(firstRow, firstColumn)
	}
}

// Buffer is room for the planes of some Lanes.
type Buffer [64]uint64

// Cells returns a block's cells in one column. The result may use the buffer.
func (m *Matrix) Cells(block, column int, buffer *Buffer) Lanes {
	switch {
	case m.IsZero():
		return Lanes{}
	case m.form == Sliced:
		return Lanes{planes: m.tile(block, column/tileColumns).cells(m.words, column%tileColumns)}
	default:
		return m.sliceRows(block, column, column+1, buffer)
	}
}

// totalsBefore returns, for each row of a block, the sum of its cells left of a column where a tile starts.
func (m *Matrix) totalsBefore(block, column int, buffer *Buffer) Lanes {
	switch {
	case m.IsZero() || column == 0:
		return Lanes{}
	case m.form == Sliced:
		return Lanes{planes: m.tile(block, column/tileColumns).totals(m.words)}
	default:
		return m.sliceRows(block, 0, column, buffer)
	}
}

// Decode returns the cells as Encode took them, in dst if it has room.
func (m *Matrix) Decode(dst []int64) []int64 {
	dst = dst[:0]
	var buffer Buffer
	var values [BlockRows]int64
	for column := range m.columns {
		for block := range Blocks(m.rows) {
			m.Cells(block, column, &buffer).Decode(&values)
			dst = append(dst, values[:min(BlockRows, m.rows-block*BlockRows)]...)
		}
	}
	return dst
}

func widthOf(values []int64) int {
	var all int64
	for _, value := range values {
		all |= value
	}
	return bits.Len64(uint64(all))
}

// field reads width bits, up to 64, at a bit position.
func field(words []uint64, position, width uint) int64 {
	if width == 0 {
		return 0
	}
	i, shift := position/64, position%64
	value := words[i] >> shift
	if shift+width > 64 {
		value |= words[i+1] << (-shift % 64)
	}
	return int64(value & (^uint64(0) >> (-width % 64)))
}

// setField writes what field reads, into bits that are 0.
func setField(words []uint64, position, width uint, value int64) {
	if value == 0 {
		return
	}
	i, shift := position/64, position%64
	words[i] |= uint64(value) << shift
	if shift+width > 64 {
		words[i+1] |= uint64(value) >> (64 - shift)
	}
}

func wordsFor(bitCount uint) uint { return (bitCount + 63) / 64 }
