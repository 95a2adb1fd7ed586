package acumm

import "math/bits"

// The Sliced form cuts a matrix into tiles of 64 rows by 8 columns. A tile holds
//
//   - samples: M at its top edge, for each of its 9 column boundaries;
//   - totals: for each row, the sum of the cells left of the tile, as bit planes;
//   - cells: each column as bit planes, as many as its largest cell needs.
//
// So M(r, c) is one sample plus masked popcounts of the totals and of at most 8 columns, all side by side in
// memory. Cells are much smaller than running totals, which is why those are kept only for each tile.
//
// The words start with a directory of two words a tile, by block and then from left to right.

const tileColumns = 8

// tile is an entry of the directory.
type tile struct {
	// widths has a byte for each column: its number of planes.
	widths uint64
	// layout has the totals' number of planes in its low byte, the samples' width in the next, and above
	// them the word where the tile starts.
	layout uint64
}

func tilesAcross(columns int) int { return (columns + tileColumns - 1) / tileColumns }

func (m *Matrix) tile(block, across int) tile {
	i := 2 * (block*tilesAcross(m.columns) + across)
	entry := m.words[i : i+2]
	return tile{entry[0], entry[1]}
}

func (t tile) sampleWidth() uint { return uint(uint8(t.layout >> 8)) }

func (t tile) sample(words []uint64, boundary int) int64 {
	return field(words, uint(t.layout>>16)*64+uint(boundary)*t.sampleWidth(), t.sampleWidth())
}

func (t tile) totalsStart() uint {
	return uint(t.layout>>16) + wordsFor((tileColumns+1)*t.sampleWidth())
}

func (t tile) totals(words []uint64) []uint64 {
	start := t.totalsStart()
	return words[start : start+uint(uint8(t.layout))]
}

// columnStart returns the word where a column's planes start.
func (t tile) columnStart(column int) uint {
	// The product has the sums of the bytes below each byte. MaxCell keeps them under 256.
	before := t.widths * 0x0101010101010100 >> (uint(column) * 8 % 64)
	return t.totalsStart() + uint(uint8(t.layout)) + uint(uint8(before))
}

func (t tile) cells(words []uint64, column int) []uint64 {
	start := t.columnStart(column)
	return words[start : start+uint(uint8(t.widths>>(uint(column)*8%64)))]
}

// sumColumns sums the masked rows of the tile's columns from first up to end.
func (t tile) sumColumns(words []uint64, mask uint64, first, end int) (sum int64) {
	start, widths := t.columnStart(first), t.widths>>(uint(first)*8%64)
	for ; first < end; first++ {
		next := start + uint(uint8(widths))
		sum += sumPlanes(words[start:next], mask)
		start, widths = next, widths>>8
	}
	return sum
}

func (m *Matrix) countSliced(firstRow, endRow, firstColumn, endColumn int) int64 {
	top, bottom := firstRow/BlockRows, (endRow-1)/BlockRows
	above, through := uint64(1)<<(uint(firstRow)%64)-1, ^uint64(0)>>(-uint(endRow)%64)
	if top == bottom {
		return m.sumBlock(top, through&^above, firstColumn, endColumn, false)
	}
	sum := m.sumBlock(bottom, through, firstColumn, endColumn, true)
	if firstRow > 0 {
		sum -= m.sumBlock(top, above, firstColumn, endColumn, true)
	}
	return sum
}

// sumBlock sums some columns over the masked rows of a block and, if asked, over all the blocks above.
func (m *Matrix) sumBlock(block int, mask uint64, firstColumn, endColumn int, andAbove bool) int64 {
	words, across := m.words, (endColumn-1)/tileColumns
	right, first, end := m.tile(block, across), firstColumn-across*tileColumns, endColumn-across*tileColumns
	sum := right.sumColumns(words, mask, max(first, 0), end)
	if andAbove {
		sum += right.sample(words, end)
	}
	left := right
	if first < 0 {
		sum += sumPlanes(right.totals(words), mask)
		if firstColumn == 0 {
			return sum
		}
		left, first = m.tile(block, firstColumn/tileColumns), firstColumn%tileColumns
		sum -= sumPlanes(left.totals(words), mask) + left.sumColumns(words, mask, 0, first)
	}
	if andAbove {
		sum -= left.sample(words, first)
	}
	return sum
}

func encodeSliced(rows, columns int, cells []int64) []uint64 {
	across := tilesAcross(columns)
	directory := 2 * Blocks(rows) * across
	words := make([]uint64, directory, 12*directory)
	edge := make([]int64, across*tileColumns+1) // M at the top of the block
	var buffer Buffer
	for block := range Blocks(rows) {
		top, bottom := block*BlockRows, min((block+1)*BlockRows, rows)
		totals, sums := Lanes{planes: buffer[:0]}, make([]int64, len(edge))
		for i := range across {
			left := i * tileColumns
			entry := 2 * (block*across + i)
			var layout uint64
			words, layout = appendTileHead(words, edge[left:left+tileColumns+1], totals.planes)
			words[entry+1] = layout
			for column := left; column < min(left+tileColumns, columns); column++ {
				start := len(words)
				words = appendPlanes(words, cells[column*rows+top:column*rows+bottom])
				words[entry] |= uint64(len(words)-start) << (column % tileColumns * 8)
				totals = totals.add(Lanes{planes: words[start:]}, Lanes{})
				sums[column+1] = totals.Sum(^uint64(0))
			}
		}
		for column, sum := range sums {
			edge[column] += sum
		}
	}
	return words
}

// appendTileHead appends a tile's samples and totals, and returns its layout.
func appendTileHead(words []uint64, samples []int64, totals []uint64) ([]uint64, uint64) {
	start, width := len(words), uint(widthOf(samples))
	words = append(words, make([]uint64, wordsFor(uint(len(samples))*width))...)
	for i, sample := range samples {
		setField(words[start:], uint(i)*width, width, sample)
	}
	return append(words, totals...), uint64(start)<<16 | uint64(width)<<8 | uint64(len(totals))
}

// appendPlanes appends the bit planes of up to 64 values that are not negative, lowest first.
func appendPlanes(planes []uint64, values []int64) []uint64 {
	if len(values) < BlockRows {
		var padded [BlockRows]int64
		copy(padded[:], values)
		values = padded[:]
	}
	for low, width := uint(0), uint(1); low < width; low += 8 {
		// Gather one byte of each value, eight to a word; a multiplication then collects a bit of each.
		var groups [8]uint64
		var all int64
		for i := range groups {
			v, shift := (*[8]int64)(values[8*i:]), low%64
			all |= v[0] | v[1] | v[2] | v[3] | v[4] | v[5] | v[6] | v[7]
			groups[i] = uint64(uint8(v[0]>>shift)) | uint64(uint8(v[1]>>shift))<<8 | uint64(uint8(v[2]>>shift))<<16 |
				uint64(uint8(v[3]>>shift))<<24 | uint64(uint8(v[4]>>shift))<<32 | uint64(uint8(v[5]>>shift))<<40 |
				uint64(uint8(v[6]>>shift))<<48 | uint64(uint8(v[7]>>shift))<<56
		}
		width = uint(bits.Len64(uint64(all)))
		for bit := range min(8, width-low) {
			var plane uint64
			for _, group := range &groups {
				plane = plane>>8 | (group>>(bit%8)&lowBits)*0x0102040810204080&(0xff<<56)
			}
			planes = append(planes, plane)
		}
	}
	return planes
}
