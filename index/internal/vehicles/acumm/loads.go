package acumm

// Line is the matrices of one line. The load on leaving a position is the sum, over the columns up to and including
// it, of Boardings less Alightings plus Added less Removed.
type Line struct {
	Boardings, Alightings Matrix
	// Added and Removed correct the running sum wherever a counter reported another load.
	Added, Removed Matrix
}

// SumLoads sums the loads on leaving a position, for the rows from firstRow up to endRow.
func (l *Line) SumLoads(firstRow, endRow, column int) int64 {
	return l.Boardings.CountRange(firstRow, endRow, 0, column+1) - l.Alightings.CountRange(firstRow, endRow, 0, column+1) +
		l.Added.CountRange(firstRow, endRow, 0, column+1) - l.Removed.CountRange(firstRow, endRow, 0, column+1)
}

// LoadReader reads the loads of 64 journeys at a time. It is quickest when it follows a block from left to right.
// Its zero value is ready.
type LoadReader struct {
	// loads is the running sum of a block's columns before next.
	loads       Lanes
	line        *Line
	block, next int

	planes, plus, minus Buffer
}

// Reset starts reading a line.
func (r *LoadReader) Reset(line *Line) { r.line, r.block = line, -1 }

// Loads returns a block's loads on leaving a position. They are valid until the next call.
func (r *LoadReader) Loads(block, column int) Lanes {
	l := r.line
	corrected := !l.Added.IsZero() || !l.Removed.IsZero()
	if start := column - column%tileColumns; block != r.block || r.next > column+1 || r.next < start {
		r.block, r.next = block, start
		r.loads = Lanes{planes: r.planes[:0]}.add(l.Boardings.totalsBefore(block, start, &r.plus), l.Alightings.totalsBefore(block, start, &r.minus))
		if corrected {
			r.loads = r.loads.add(l.Added.totalsBefore(block, start, &r.plus), l.Removed.totalsBefore(block, start, &r.minus))
		}
	}
	for ; r.next <= column; r.next++ {
		r.loads = r.loads.add(l.Boardings.Cells(block, r.next, &r.plus), l.Alightings.Cells(block, r.next, &r.minus))
		if corrected {
			r.loads = r.loads.add(l.Added.Cells(block, r.next, &r.plus), l.Removed.Cells(block, r.next, &r.minus))
		}
	}
	return r.loads
}
