// Package rollup keeps small stored sums of od_counts and transfer_counts, for the broad questions that would
// otherwise read every trip: cubes of totals by a few columns, and the busiest pairs of stops.
package rollup

import (
	"slices"

	"ridewire/index/internal/succinct/pack"
	"ridewire/index/internal/trips/ttctr"
)

// Summary is the roll-ups of one table of a segment.
type Summary struct {
	Rows           int
	MostPassengers int // of any row
	Cubes          []*Cube
	Pairs          *Pairs
}

// Budget limits roll-ups in proportion to the links that they sum up, so that a small segment stays small.
type Budget struct {
	CellsPerLink float64 // in each cube, and in the pairs' table of days
	PairsPerLink float64
}

// DefaultBudget keeps the roll-ups to about a seventh of the trips' own size.
var DefaultBudget = Budget{CellsPerLink: 1.0 / 8, PairsPerLink: 1.0 / 256}

// attributeCellShare is how many times smaller the cubes of an attribute must be, so that it adds little to a store.
const attributeCellShare = 2

// Summarize reads all of an index's links of one kind.
func Summarize(x *ttctr.Index, link ttctr.Link, budget Budget) *Summary {
	n, links := x.Network, float64(x.Rows(link.Alighting).Len())
	mostCells := int(links * budget.CellsPerLink)
	shapes := shapesWithin(x, usefulShapes, 0, mostCells)
	for number, values := range x.AttributeValues() {
		if len(values) > 0 {
			shapes = append(shapes, shapesWithin(x, attributeShapes, number+1, mostCells/attributeCellShare)...)
		}
	}
	return summarize(x, link, shapes, min(int(links*budget.PairsPerLink), mostCells/max(n.DayCount(), 1)))
}

// Recompute makes the same roll-ups anew, whatever budget they were made with.
func (s *Summary) Recompute(x *ttctr.Index, link ttctr.Link) *Summary {
	var shapes []Shape
	for _, cube := range s.Cubes {
		shapes = append(shapes, cube.Shape)
	}
	return summarize(x, link, shapes, s.Pairs.totals.Len())
}

func summarize(x *ttctr.Index, link ttctr.Link, shapes []Shape, mostPairs int) *Summary {
	n, s := x.Network, &Summary{}
	cubes, pairs := newCubeBuilder(x, shapes), newPairBuilder(n.DayCount(), mostPairs)
	var r ttctr.Reader
	r.Reset(x)
	// Stops are taken along the lines, as neighbours have much the same origins, whose totals then stay in the cache.
	for slot := range n.SlotCount() {
		stop := n.SlotStop(slot)
		if int(n.SlotsAt(stop)[0]) != slot {
			continue
		}
		r.Step(link.Alighting, x.AppendRows(nil, x.AppendSymbols(nil, link.Alighting, n.SlotsAt(stop))), &ttctr.Selection{Fields: ttctr.AllFields})
		r.Merge()
		r.FindDepartures()
		s.Rows += r.Len
		for _, passengers := range r.Passengers {
			s.MostPassengers = max(s.MostPassengers, int(passengers))
		}
		cubes.add(&r.Batch)
		pairs.add(n, stop, &r.Batch)
	}
	s.Cubes, s.Pairs = cubes.finish(), pairs.finish()
	return s
}

// Write writes what Read reads: all but the cubes of attributes.
func (s *Summary) Write(w *pack.Writer) {
	w.Int(s.Rows)
	w.Int(s.MostPassengers)
	s.writeCubes(w, 0)
	s.Pairs.write(w)
}

// WriteAttributes writes what ReadAttributes reads.
func (s *Summary) WriteAttributes(w *pack.Writer, x *ttctr.Index) {
	for number := range x.AttributeValues() {
		s.writeCubes(w, number+1)
	}
}

func (s *Summary) writeCubes(w *pack.Writer, attribute int) {
	cubes := slices.DeleteFunc(slices.Clone(s.Cubes), func(c *Cube) bool { return c.Attribute != attribute })
	w.Int(len(cubes))
	for _, cube := range cubes {
		cube.write(w)
	}
}

// Read reads a summary of an index's trips.
func Read(r *pack.Reader, x *ttctr.Index) *Summary {
	s := &Summary{Rows: r.Int(), MostPassengers: r.Int()}
	s.readCubes(r, x, 0)
	s.Pairs = readPairs(r, x.Network)
	return s
}

// ReadAttributes adds the cubes of the index's attributes.
func (s *Summary) ReadAttributes(r *pack.Reader, x *ttctr.Index) {
	for number := range x.AttributeValues() {
		s.readCubes(r, x, number+1)
	}
}

func (s *Summary) readCubes(r *pack.Reader, x *ttctr.Index, attribute int) {
	for count := r.Int(); count > 0 && r.Err() == nil; count-- {
		s.Cubes = append(s.Cubes, readCube(r, x, attribute))
	}
}
