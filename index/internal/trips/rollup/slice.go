package rollup

import (
	"sync"

	"ridewire/index/internal/network"
	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/scan"
)

// Slice is a part of a cube to read.
type Slice struct {
	Axes [axisCount]struct {
		Codes []int32
		// Kept says to tell the codes apart. Otherwise they are added up.
		Kept bool
	}
	// Rows says to count rows as well as passengers.
	Rows bool
}

// Cells returns how many cells the slice covers.
func (s *Slice) Cells() int {
	cells := 1
	for _, axis := range s.Axes {
		cells *= len(axis.Codes)
	}
	return cells
}

func (c *Cube) findExamplesLater(n *network.Network) {
	for axis, unit := range []Unit{c.Boarding, c.Alighting} {
		c.examples[axis] = sync.OnceValue(func() []int32 { return unit.Examples(n) })
	}
}

// Examples returns a slot for each code of BoardingAxis or AlightingAxis, or -1 where there is none.
func (c *Cube) Examples(axis int) []int32 { return c.examples[axis]() }

// Read hands on a slice's totals in batches, until emit returns false. A kept code shows as an example of itself:
// a slot, a day, or the first second of a period.
func (c *Cube) Read(s *Slice, b *ttctr.Batch, emit func() bool) {
	outer := 0
	for outer < PeriodAxis && c.Lengths[outer] == 1 && !s.Axes[outer].Kept {
		outer++
	}
	if s.Cells() == 0 {
		return
	}
	inner := c.planInner(s, outer)
	totals := make([]total, len(inner.codes))
	b.Reset()
	for i, code := range s.Axes[outer].Codes {
		c.addUp(totals, int(code)*inner.stride, inner.cells, s.Rows)
		last := i == len(s.Axes[outer].Codes)-1
		if !s.Axes[outer].Kept && !last {
			continue
		}
		for k, t := range totals {
			if t.passengers > 0 {
				inner.codes[k][outer] = code
				c.appendTotal(b, s, &inner.codes[k], t)
			}
		}
		clear(totals)
		if b.Len >= scan.BatchSize || last && b.Len > 0 {
			if !emit() {
				return
			}
			b.Reset()
		}
	}
}

// innerPlan says how to add up the cells that one code of the outer axis has.
type innerPlan struct {
	stride int
	cells  []innerCell
	codes  [][axisCount]int32 // of each total
}

type innerCell struct{ offset, total int32 }

func (c *Cube) planInner(s *Slice, outer int) innerPlan {
	p := innerPlan{stride: 1, cells: []innerCell{{}}, codes: make([][axisCount]int32, 1)}
	for axis := PeriodAxis; axis > outer; axis-- {
		codes, kept := s.Axes[axis].Codes, s.Axes[axis].Kept
		wider := innerPlan{stride: p.stride * c.Lengths[axis], cells: make([]innerCell, 0, len(codes)*len(p.cells))}
		for i, code := range codes {
			first := int32(0)
			if kept || i == 0 {
				first = int32(len(wider.codes))
				for _, others := range p.codes {
					others[axis] = code
					wider.codes = append(wider.codes, others)
				}
			}
			for _, cell := range p.cells {
				wider.cells = append(wider.cells, innerCell{code*int32(p.stride) + cell.offset, first + cell.total})
			}
		}
		p = wider
	}
	return p
}

func (c *Cube) addUp(totals []total, first int, cells []innerCell, rows bool) {
	for _, cell := range cells {
		totals[cell.total].passengers += int32(c.passengers.Get(first + int(cell.offset)))
	}
	for i := 0; rows && i < len(cells); i++ {
		at := first + int(cells[i].offset)
		totals[cells[i].total].rows += int32(c.passengers.Get(at) - c.sharing.Get(at))
	}
}

func (c *Cube) appendTotal(b *ttctr.Batch, s *Slice, codes *[axisCount]int32, t total) {
	b.Len, b.Passengers = b.Len+1, append(b.Passengers, t.passengers)
	if s.Rows {
		b.Rows = append(b.Rows, t.rows)
	}
	if s.Axes[BoardingAxis].Kept {
		b.Boarding = append(b.Boarding, c.Examples(BoardingAxis)[codes[BoardingAxis]])
	}
	if s.Axes[AlightingAxis].Kept {
		b.Alighting = append(b.Alighting, c.Examples(AlightingAxis)[codes[AlightingAxis]])
	}
	if c.Attribute > 0 && s.Axes[AttributeAxis].Kept {
		b.Attributes[c.Attribute-1] = append(b.Attributes[c.Attribute-1], uint16(codes[AttributeAxis]))
	}
	if s.Axes[DayAxis].Kept {
		b.Day = append(b.Day, uint16(codes[DayAxis]))
	}
	if s.Axes[PeriodAxis].Kept {
		b.Departure = append(b.Departure, codes[PeriodAxis]*int32(c.Seconds))
	}
}
