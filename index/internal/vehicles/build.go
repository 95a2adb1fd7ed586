package vehicles

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/parallel"
	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

// Options are the choices that Build leaves open. None changes an answer, and the zero value is the default.
type Options struct {
	Form acumm.Form
	// EveryRollUp also keeps the roll-ups that are too large beside the data to be worth their space.
	EveryRollUp bool
}

// Build returns the sections for the days that a network was built from.
func Build(net *network.Built, days []*transit.Day, options Options) ([]Section, error) {
	if !options.Form.Valid() {
		return nil, fmt.Errorf("unknown AcumM form %d", options.Form)
	}
	sections, err := buildMatrices(net, days, options.Form)
	if err != nil {
		return nil, err
	}
	last := len(sections)
	sections = append(sections, Section{SectionRollUps, rollUpBytes(nil)})
	x, err := Open(net.Network, finderOf(sections))
	if err != nil {
		return nil, err
	}
	if err := x.buildRollUps(options.EveryRollUp); err != nil {
		return nil, err
	}
	sections[last].Data = rollUpBytes(x.rollUps)
	return sections, nil
}

func finderOf(sections []Section) func(name string) []byte {
	return func(name string) []byte {
		return sections[slices.IndexFunc(sections, func(s Section) bool { return s.Name == name })].Data
	}
}

// The matrices of a line.
const (
	boardings = iota
	alightings
	added
	removed
	matrixCount
)

func buildMatrices(net *network.Built, days []*transit.Day, form acumm.Form) ([]Section, error) {
	source, err := sortRidership(net, days)
	if err != nil {
		return nil, err
	}
	var encoded [matrixCount][][]uint64
	for i := range encoded {
		encoded[i] = make([][]uint64, net.LineCount())
	}
	bounds := make([][valueColumns]scan.Range, net.LineCount())
	err = forEachLine(net.Network, func(line int, cells *lineCells) error {
		source.fill(cells, line)
		bounds[line] = cells.bounds()
		if load := bounds[line][scan.Load-scan.Boardings]; load.First < math.MinInt32 || load.Last > math.MaxInt32 {
			return fmt.Errorf("the counts of line %q add up to a load that does not fit in an integer", net.DecodeNetwork().Lines[line].ID)
		}
		for i, matrix := range cells.matrices {
			encoded[i][line] = acumm.Encode(form, cells.rows, cells.columns, matrix)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	source.summary.total(net.Network, bounds)
	sections := []Section{{SectionSummary, source.summary.summaryBytes()}}
	for i, name := range []string{SectionBoardings, SectionAlightings, SectionCorrections} {
		sections = append(sections, Section{name, acumm.AppendSet(nil, form, encoded[i])})
		encoded[i] = nil
	}
	corrections := &sections[len(sections)-1].Data
	*corrections = acumm.AppendSet(*corrections, form, encoded[removed])
	return sections, nil
}

// forEachLine visits the lines on several goroutines, each time with zeroed cells of the line's shape.
func forEachLine(net *network.Network, visit func(line int, cells *lineCells) error) error {
	cells := make([]lineCells, parallel.MostWorkers())
	return forEach(net.LineCount(), func(worker, line int) error {
		cells[worker].reset(net.RowCount(line), len(net.Stops(line)))
		return visit(line, &cells[worker])
	})
}

// forEach does tasks on several goroutines until one fails, and returns the error of the first that did.
func forEach(tasks int, do func(worker, task int) error) error {
	errs := make([]error, tasks)
	parallel.Run(parallel.MostWorkers(), tasks, func(worker, task int) bool {
		errs[task] = do(worker, task)
		return errs[task] == nil
	})
	return cmp.Or(errs...)
}

// total sets the row counts, and the bounds from those of each line.
func (s *summary) total(net *network.Network, lineBounds [][valueColumns]scan.Range) {
	s.calls, s.hops, s.bounds = 0, 0, [valueColumns]scan.Range{}
	for line, bounds := range lineBounds {
		journeys := net.RowCount(line)
		if existing := s.existingRows(line); existing != nil {
			journeys = existing.count(0, journeys)
		}
		s.calls += journeys * len(net.Stops(line))
		s.hops += journeys * (len(net.Stops(line)) - 1)
		for i, r := range bounds {
			s.bounds[i] = scan.Range{First: min(s.bounds[i].First, r.First), Last: max(s.bounds[i].Last, r.Last)}
		}
	}
}

// lineCells is a line's matrices in full, column after column. The corrections are empty until one is needed.
type lineCells struct {
	rows, columns int
	matrices      [matrixCount][]int64
}

func (c *lineCells) reset(rows, columns int) {
	c.rows, c.columns = rows, columns
	for i := range c.matrices {
		c.matrices[i] = c.matrices[i][:0]
	}
	c.allocate(boardings)
	c.allocate(alightings)
}

func (c *lineCells) allocate(matrix int) {
	if len(c.matrices[matrix]) == 0 {
		c.matrices[matrix] = resized(c.matrices[matrix], c.rows*c.columns)
		clear(c.matrices[matrix])
	}
}

// resized returns a slice of some length, in the same memory if it fits. What it holds is undefined.
func resized[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

// bounds covers the line's boardings, alightings and loads, and zero.
func (c *lineCells) bounds() (bounds [valueColumns]scan.Range) {
	loads := make([]int64, c.rows)
	var least, greatest int64
	for column := range c.columns {
		for i, matrix := range c.matrices {
			if len(matrix) == 0 {
				continue
			}
			sign, largest := int64(1-i%2*2), int64(0)
			for row, cell := range matrix[column*c.rows:][:len(loads)] {
				loads[row] += sign * cell
				largest = max(largest, cell)
			}
			if i <= alightings {
				bounds[i].Last = max(bounds[i].Last, largest)
			}
		}
		if column < c.columns-1 {
			for _, load := range loads {
				least, greatest = min(least, load), max(greatest, load)
			}
		}
	}
	bounds[scan.Load-scan.Boardings] = scan.Range{First: least, Last: greatest}
	return bounds
}
