package rollup

import (
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/pack"
	"ridewire/index/internal/trips/ttctr"
)

// Unit is what a cube tells apart at one end of a link.
type Unit int

// The units.
const (
	Anywhere Unit = iota
	ByRoute
	ByLine
	ByStop
)

// Count returns the number of the unit's codes.
func (u Unit) Count(n *network.Network) int {
	return [...]int{1, n.RouteCount(), n.LineCount(), n.StopCount()}[u]
}

// Code returns the unit's code for a slot.
func (u Unit) Code(n *network.Network, slot int) int {
	switch line, _ := n.Slot(slot); u {
	case ByRoute:
		return n.Route(line)
	case ByLine:
		return line
	case ByStop:
		return n.SlotStop(slot)
	default:
		return 0
	}
}

// Examples returns, for each of the unit's codes, a slot that has it, or -1.
func (u Unit) Examples(n *network.Network) []int32 {
	slots := slices.Repeat([]int32{-1}, u.Count(n))
	for slot := range n.SlotCount() {
		slots[u.Code(n, slot)] = int32(slot)
	}
	return slots
}

// Shape says what a cube tells apart.
type Shape struct {
	Boarding, Alighting Unit
	Days                bool
	// Seconds is the length of the periods that departures are told apart by, or 0.
	Seconds int
	// Attribute is one more than the number of the attribute whose codes are told apart, or 0.
	Attribute int
}

const (
	quarter = 900
	hour    = 3600
)

var usefulShapes = []Shape{
	{Days: true, Seconds: quarter},
	{Boarding: ByLine, Days: true, Seconds: hour},
	{Boarding: ByLine, Days: true},
	{Boarding: ByLine, Seconds: hour},
	{Boarding: ByStop, Days: true},
	{Boarding: ByStop, Seconds: hour},
	{Boarding: ByStop},
	{Alighting: ByLine, Days: true},
	{Alighting: ByStop, Days: true},
	{Alighting: ByStop},
	{Boarding: ByRoute, Alighting: ByRoute},
}

// attributeShapes are tried for each attribute. Its codes multiply the cells, so these have fewer axes.
var attributeShapes = []Shape{
	{Days: true, Seconds: hour},
	{Boarding: ByLine, Days: true},
	{Boarding: ByLine, Seconds: hour},
	{Boarding: ByRoute, Days: true},
	{Boarding: ByLine},
	{Boarding: ByStop},
	{Alighting: ByRoute, Days: true},
	{Alighting: ByLine},
	{Alighting: ByStop},
}

// The axes of a cube, outermost first. One that the shape does not tell apart has the single code 0.
const (
	BoardingAxis = iota
	AlightingAxis
	AttributeAxis
	DayAxis
	PeriodAxis // from the start of the service date, so it goes past 24:00
	axisCount
)

func (s Shape) lengths(x *ttctr.Index) [axisCount]int {
	n := x.Network
	lengths := [axisCount]int{s.Boarding.Count(n), s.Alighting.Count(n), 1, 1, 1}
	if s.Attribute > 0 {
		lengths[AttributeAxis] += len(x.AttributeValues()[s.Attribute-1])
	}
	if s.Days {
		lengths[DayAxis] = n.DayCount()
	}
	for day := 0; s.Seconds > 0 && day < n.DayCount(); day++ {
		if n.DayTimes(day).First < 0 { // periods begin at midnight, so such a segment has no cube of them
			lengths[PeriodAxis] = 0
			break
		}
		lengths[PeriodAxis] = max(lengths[PeriodAxis], int(n.DayTimes(day).Last)/s.Seconds+1)
	}
	return lengths
}

// Cube has the passengers and the rows of a table for every combination of its axes' codes.
type Cube struct {
	Shape
	Lengths    [axisCount]int
	passengers pack.Ints
	sharing    pack.Ints // passengers less rows, which is small
	examples   [2]func() []int32
}

func cellsOf(lengths [axisCount]int) float64 {
	cells := 1.0
	for _, length := range lengths {
		cells *= float64(length)
	}
	return cells
}

func (c *Cube) write(w *pack.Writer) {
	days := 0
	if c.Days {
		days = 1
	}
	for _, value := range []int{int(c.Boarding), int(c.Alighting), days, c.Seconds} {
		w.Int(value)
	}
	c.passengers.Write(w)
	c.sharing.Write(w)
}

func readCube(r *pack.Reader, x *ttctr.Index, attribute int) *Cube {
	c := &Cube{Shape: Shape{Unit(r.Int()), Unit(r.Int()), r.Int() != 0, r.Int(), attribute}, passengers: pack.ReadInts(r), sharing: pack.ReadInts(r)}
	if r.Require(uint(c.Boarding) <= uint(ByStop) && uint(c.Alighting) <= uint(ByStop) && c.Seconds >= 0, "a cube has an unknown shape") {
		c.Lengths = c.lengths(x)
		r.Require(float64(c.passengers.Len()) == cellsOf(c.Lengths) && c.sharing.Len() == c.passengers.Len(), "a cube is not of this network")
	}
	c.findExamplesLater(x.Network)
	return c
}

type cubeBuilder struct {
	network *network.Network
	cubes   []*Cube
	totals  [][]total
	codes   [ByStop + 1][]int32 // each unit's code for each slot
	cells   []int32
}

type total struct{ passengers, rows int32 }

// shapesWithin returns those of some shapes that have few enough cells, for an attribute as Shape numbers it.
func shapesWithin(x *ttctr.Index, shapes []Shape, attribute, mostCells int) []Shape {
	var chosen []Shape
	for _, shape := range shapes {
		shape.Attribute = attribute
		daily := shape
		daily.Days = true
		repeats := x.Network.DayCount() == 1 && slices.Contains(chosen, daily)
		if cells := cellsOf(shape.lengths(x)); cells > 0 && cells <= float64(mostCells) && !repeats {
			chosen = append(chosen, shape)
		}
	}
	return chosen
}

func newCubeBuilder(x *ttctr.Index, shapes []Shape) *cubeBuilder {
	n := x.Network
	b := &cubeBuilder{network: n}
	for _, shape := range shapes {
		cube := &Cube{Shape: shape, Lengths: shape.lengths(x)}
		b.cubes, b.totals = append(b.cubes, cube), append(b.totals, make([]total, int(cellsOf(cube.Lengths))))
	}
	for unit := range b.codes {
		for slot := range n.SlotCount() {
			b.codes[unit] = append(b.codes[unit], int32(Unit(unit).Code(n, slot)))
		}
	}
	return b
}

// add counts table rows, which have their departures.
func (b *cubeBuilder) add(rows *ttctr.Batch) {
	cells := ttctr.Resize(&b.cells, rows.Len)
	for k, cube := range b.cubes {
		boardings, alightings, lengths := b.codes[cube.Boarding], b.codes[cube.Alighting], cube.Lengths
		for i := range cells {
			cells[i] = boardings[rows.Boarding[i]]*int32(lengths[AlightingAxis]) + alightings[rows.Alighting[i]]
		}
		for i := 0; cube.Attribute > 0 && i < len(cells); i++ {
			cells[i] = cells[i]*int32(lengths[AttributeAxis]) + int32(rows.Attributes[cube.Attribute-1][i])
		}
		for i := 0; cube.Days && i < len(cells); i++ {
			cells[i] = cells[i]*int32(lengths[DayAxis]) + int32(rows.Day[i])
		}
		for i := 0; cube.Seconds > 0 && i < len(cells); i++ {
			cells[i] = cells[i]*int32(lengths[PeriodAxis]) + rows.Departure[i]/int32(cube.Seconds)
		}
		for i, cell := range cells {
			t := &b.totals[k][cell]
			t.passengers, t.rows = t.passengers+rows.Passengers[i], t.rows+1
		}
	}
}

func (b *cubeBuilder) finish() []*Cube {
	for k, cube := range b.cubes {
		passengers, sharing := make([]int32, len(b.totals[k])), make([]int32, len(b.totals[k]))
		for cell, t := range b.totals[k] {
			passengers[cell], sharing[cell] = t.passengers, t.passengers-t.rows
		}
		cube.passengers, cube.sharing = pack.NewInts(passengers), pack.NewInts(sharing)
		cube.findExamplesLater(b.network)
	}
	return b.cubes
}
