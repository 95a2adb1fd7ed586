package acumm

import (
	"math"
	"math/bits"
)

// The Plain and Differential forms start with a word that holds two widths: of whole values of M in its low
// byte, and of distances in the next. Plain then has M row by row. Differential has the middle column, and then
// the other columns row by row.

func middleColumn(columns int) int { return (columns + 1) / 2 }

func encodeAccumulated(form Form, rows, columns int, cells []int64) []uint64 {
	// The last row of M has the largest values and the largest distances.
	m := make([]int64, columns+1)
	for column := range columns {
		m[column+1] = m[column]
		for _, cell := range cells[column*rows : (column+1)*rows] {
			m[column+1] += cell
		}
	}
	middle := middleColumn(columns)
	whole, distance := uint(32), uint(0)
	if m[columns] > math.MaxUint32 {
		whole = 64
	}
	size := uint(rows*columns) * whole
	if form == Differential {
		distance = uint(bits.Len64(uint64(max(m[columns]-m[middle], m[middle]-m[1]))))
		size = uint(rows)*whole + uint(rows*(columns-1))*distance
	}
	words := make([]uint64, 1+wordsFor(size))
	words[0] = uint64(whole | distance<<8)
	view := View(form, rows, columns, words)

	clear(m)
	for row := range rows {
		var total int64
		for column := range columns {
			total += cells[column*rows+row]
			m[column+1] += total
		}
		for column := 1; column <= columns; column++ {
			value := m[column]
			if form == Differential && column != middle {
				value = max(value-m[middle], m[middle]-value)
			}
			position, width := view.place(row+1, column)
			setField(words, position, width, value)
		}
	}
	return words
}

// place returns where M(row, column), or its distance from the middle column, is stored. Both count from 1.
func (m *Matrix) place(row, column int) (position, width uint) {
	whole, distance := uint(uint8(m.words[0])), uint(uint8(m.words[0]>>8))
	if m.form == Plain {
		return 64 + uint((row-1)*m.columns+column-1)*whole, whole
	}
	middle := middleColumn(m.columns)
	if column == middle {
		return 64 + uint(row-1)*whole, whole
	}
	if column > middle {
		column--
	}
	return 64 + uint(m.rows)*whole + uint((row-1)*(m.columns-1)+column-1)*distance, distance
}

func (m *Matrix) stored(row, column int) int64 {
	position, width := m.place(row, column)
	return field(m.words, position, width)
}

// accumulated returns M(row, column).
func (m *Matrix) accumulated(row, column int) int64 {
	if row == 0 || column == 0 {
		return 0
	}
	middle := middleColumn(m.columns)
	switch {
	case m.form == Plain || column == middle:
		return m.stored(row, column)
	case column > middle:
		return m.stored(row, middle) + m.stored(row, column)
	default:
		return m.stored(row, middle) - m.stored(row, column)
	}
}

// sliceRows returns the sum of some columns for each row of a block.
func (m *Matrix) sliceRows(block, firstColumn, endColumn int, buffer *Buffer) Lanes {
	var sums [BlockRows]int64
	first := block * BlockRows
	above := m.accumulated(first, endColumn) - m.accumulated(first, firstColumn)
	for lane := range min(BlockRows, m.rows-first) {
		through := m.accumulated(first+lane+1, endColumn) - m.accumulated(first+lane+1, firstColumn)
		sums[lane], above = through-above, through
	}
	return Lanes{planes: appendPlanes(buffer[:0], sums[:])}
}
