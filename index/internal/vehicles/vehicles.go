package vehicles

import (
	"fmt"
	"math/bits"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/pack"
	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/scan"
)

// The names of the sections.
const (
	SectionSummary     = "vehicles"
	SectionBoardings   = "boardings"
	SectionAlightings  = "alightings"
	SectionCorrections = "corrections"
	SectionRollUps     = "roll-ups"
)

// Section is a named part of a segment file.
type Section struct {
	Name string
	Data []byte
}

// Index is the vehicle side of one segment. It is immutable, so goroutines may share it.
type Index struct {
	net                                   *network.Network
	boardings, alightings, added, removed acumm.Set
	summary
	rollUps []*rollUp
}

// summary is what an Index holds besides matrices and roll-ups.
type summary struct {
	calls, hops int
	// bounds has the least and greatest boardings, alightings and load.
	bounds [valueColumns]scan.Range
	// countedDays has 1 for each day with counts. Without such a day, it and the next two are empty.
	countedDays []uint8
	// existing has a bit for each journey, set unless its date has counts and it has none.
	// Each line starts a new word, at its entry in firstBlocks.
	existing    []uint64
	firstBlocks []int32
}

// valueColumns is the number of columns that the matrices give: Boardings, Alightings and Load.
const valueColumns = 3

func isValue(column scan.Column) bool { return matrixColumns.Has(column) }

func (s *summary) summaryBytes() []byte {
	var w pack.Writer
	w.Int(s.calls)
	w.Int(s.hops)
	for _, r := range s.bounds {
		w.Int(int(r.First))
		w.Int(int(r.Last))
	}
	pack.WriteSlice(&w, s.countedDays)
	pack.WriteSlice(&w, s.firstBlocks)
	pack.WriteSlice(&w, s.existing)
	return w.Bytes()
}

func (x *Index) readSummary(r *pack.Reader) {
	x.calls, x.hops = r.Int(), r.Int()
	for i := range x.bounds {
		x.bounds[i] = scan.Range{First: int64(r.Int()), Last: int64(r.Int())}
	}
	x.countedDays, x.firstBlocks, x.existing = pack.ReadSlice[uint8](r), pack.ReadSlice[int32](r), pack.ReadSlice[uint64](r)
	if lines := x.net.LineCount(); len(x.countedDays) > 0 {
		r.Require(len(x.countedDays) == x.net.DayCount() && len(x.firstBlocks) == lines+1 && int(x.firstBlocks[lines]) == len(x.existing),
			"the counted journeys do not fit the network")
	}
}

// Open reads in place the sections that Build made, which it gets by name.
func Open(net *network.Network, section func(name string) []byte) (*Index, error) {
	x, lines := &Index{net: net}, net.LineCount()
	for _, part := range []struct {
		name string
		read func(*pack.Reader)
	}{
		{SectionSummary, x.readSummary},
		{SectionBoardings, func(r *pack.Reader) { x.boardings = acumm.ReadSet(r, lines) }},
		{SectionAlightings, func(r *pack.Reader) { x.alightings = acumm.ReadSet(r, lines) }},
		{SectionCorrections, func(r *pack.Reader) { x.added, x.removed = acumm.ReadSet(r, lines), acumm.ReadSet(r, lines) }},
		{SectionRollUps, x.readRollUps},
	} {
		r := pack.NewReader(section(part.name))
		part.read(r)
		if err := r.Finish(); err != nil {
			return nil, fmt.Errorf("section %s: %w", part.name, err)
		}
	}
	return x, nil
}

// Form returns the form of the matrices.
func (x *Index) Form() acumm.Form { return x.boardings.Form() }

// RowCount returns the number of rows of journeys, stop_boardings or journey_load.
func (x *Index) RowCount(table scan.Table) int64 {
	switch table {
	case scan.Journeys:
		return int64(x.net.JourneyCount())
	case scan.StopBoardings:
		return int64(x.calls)
	default:
		return int64(x.hops)
	}
}

// Bounds covers the values of a column of these tables, in local codes.
func (x *Index) Bounds(column scan.Column) scan.Range {
	if isValue(column) {
		return x.bounds[column-scan.Boardings]
	}
	return x.net.Bounds(column)
}

// HasCounts reports whether a day's boardings came from counts, not from legs.
func (x *Index) HasCounts(day int) bool { return len(x.countedDays) > 0 && x.countedDays[day] != 0 }

func (x *Index) matrices(line int) acumm.Line {
	rows, columns := x.net.RowCount(line), len(x.net.Stops(line))
	return acumm.Line{
		Boardings: x.boardings.Matrix(line, rows, columns), Alightings: x.alightings.Matrix(line, rows, columns),
		Added: x.added.Matrix(line, rows, columns), Removed: x.removed.Matrix(line, rows, columns),
	}
}

// existingRows returns the bits of a line's journeys that are in stop_boardings and journey_load, or nil for all.
func (s *summary) existingRows(line int) bitmap {
	if len(s.countedDays) == 0 {
		return nil
	}
	return s.existing[s.firstBlocks[line]:s.firstBlocks[line+1]]
}

// bitmap has a bit for each row, and so a word for each block.
type bitmap []uint64

func (b bitmap) has(row int) bool { return b[row/64]>>(row%64)&1 != 0 }

// maskOf returns the lanes of a block that hold the rows from start up to end.
func maskOf(block, start, end int) uint64 {
	first := block * acumm.BlockRows
	return ^uint64(0) << uint(max(start-first, 0)) &^ (^uint64(0) << uint(max(end-first, 0)))
}

func (b bitmap) set(start, end int) {
	for block := start / 64; block*64 < end; block++ {
		b[block] |= maskOf(block, start, end)
	}
}

func (b bitmap) unset(start, end int) {
	for block := start / 64; block*64 < end; block++ {
		b[block] &^= maskOf(block, start, end)
	}
}

func (b bitmap) count(start, end int) (count int) {
	for block := start / 64; block*64 < end; block++ {
		count += bits.OnesCount64(b[block] & maskOf(block, start, end))
	}
	return count
}
