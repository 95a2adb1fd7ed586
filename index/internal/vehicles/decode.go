package vehicles

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

func matricesOf(line *acumm.Line) [matrixCount]*acumm.Matrix {
	return [...]*acumm.Matrix{boardings: &line.Boardings, alightings: &line.Alightings, added: &line.Added, removed: &line.Removed}
}

// Counts returns counts from which Build makes the same tables again, or none for a day without counts.
// They include the routes that were filled from the day's legs. The day's journeys are those of the network's DecodeDay.
func (x *Index) Counts(day int, journeys *network.DecodedDay) []transit.Count {
	if !x.HasCounts(day) {
		return nil
	}
	var counts []transit.Count
	for index, journey := range journeys.Journeys {
		if line, row := int(journey.Line), int(journey.Row); x.existingRows(line).has(row) {
			counts = x.appendCounts(counts, int32(index), line, row)
		}
	}
	return counts
}

func (x *Index) appendCounts(counts []transit.Count, index int32, line, row int) []transit.Count {
	matrices := x.matrices(line)
	var load int64
	for position := range x.net.Stops(line) {
		var cell [matrixCount]int64
		for i, m := range matricesOf(&matrices) {
			cell[i] = m.CountRange(row, row+1, position, position+1)
		}
		// The first call is kept even when empty, to show that the journey was counted.
		if position > 0 && cell == [matrixCount]int64{} {
			continue
		}
		load += cell[boardings] - cell[alightings] + cell[added] - cell[removed]
		count := transit.Count{
			Journey: index, Position: uint16(position), Boardings: int32(cell[boardings]), Alightings: int32(cell[alightings]), Load: transit.Absent,
		}
		if cell[added] != cell[removed] {
			count.Load = int32(load)
		}
		counts = append(counts, count)
	}
	return counts
}

// Verify checks every stored sum, bound and roll-up against the cells. The network must have passed its own Verify.
func (x *Index) Verify() error {
	for line := range x.net.LineCount() {
		if len(x.countedDays) > 0 && (x.firstBlocks[0] != 0 || int(x.firstBlocks[line+1]-x.firstBlocks[line]) != acumm.Blocks(x.net.RowCount(line))) {
			return errors.New("the counted journeys do not fit the network")
		}
	}
	bounds := make([][valueColumns]scan.Range, x.net.LineCount())
	err := forEachLine(x.net, func(line int, cells *lineCells) error {
		if err := x.verifyLine(line, cells); err != nil {
			return fmt.Errorf("line %q: %w", x.net.DecodeNetwork().Lines[line].ID, err)
		}
		bounds[line] = cells.bounds()
		return nil
	})
	if err != nil {
		return err
	}
	fresh := *x
	if fresh.total(x.net, bounds); !bytes.Equal(fresh.summaryBytes(), x.summaryBytes()) {
		return errors.New("the row counts or bounds disagree with the matrices")
	}
	fresh.rollUps = nil
	for _, stored := range x.rollUps {
		if err := fresh.addRollUp(stored.design); err != nil {
			return err
		}
	}
	if !bytes.Equal(rollUpBytes(fresh.rollUps), rollUpBytes(x.rollUps)) {
		return errors.New("the roll-ups disagree with the matrices")
	}
	return nil
}

// verifyLine leaves the line's cells decoded.
func (x *Index) verifyLine(line int, cells *lineCells) error {
	matrices := x.matrices(line)
	for i, m := range matricesOf(&matrices) {
		if err := m.Verify(); err != nil {
			return err
		}
		if !m.IsZero() {
			cells.matrices[i] = m.Decode(cells.matrices[i])
		}
	}
	existing := x.existingRows(line)
	for row := 0; existing != nil && row < cells.rows; row++ {
		if existing.has(row) {
			continue
		}
		if !x.HasCounts(x.net.DayOf(line, row)) {
			return errors.New("a journey is missing on a date without counts")
		}
		if all := matricesOf(&matrices); slices.ContainsFunc(all[:], func(m *acumm.Matrix) bool { return m.CountRange(row, row+1, 0, cells.columns) != 0 }) {
			return errors.New("a journey that was not counted has riders")
		}
	}
	return nil
}
