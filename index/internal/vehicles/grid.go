package vehicles

import (
	"math"
	"math/bits"

	"ridewire/index/internal/network"
	"ridewire/internal/scan"
)

// grid aggregates in dense arrays before anything goes to the sink. A cell stands for a day or journey, a slot, a
// stretch of time and a value. An axis that no key depends on has one entry.
type grid struct {
	shape  *shape
	runs   []datedRun
	slots  []int32
	times  axis
	values axis
	// shared says that the axes suit every line of the plan, so that it is flushed only at the end.
	shared bool

	// A flush leaves the totals ready for any other axes.
	totals
	flushed [scan.BatchSize]int32 // the cell behind each row of the output
}

// totals has each cell's number of table rows, and an array for each measure but Count.
type totals struct {
	counts   []int64
	measures [][]int64
}

func (t *totals) reset(measures []scan.Measure) {
	t.counts, t.measures = t.counts[:0], resized(t.measures, len(measures))
	for i := range t.measures {
		t.measures[i] = t.measures[i][:0]
	}
}

// grow adds cells with no rows, until there are at least so many.
func (t *totals) grow(measures []scan.Measure, size int) {
	old := len(t.counts)
	if size <= old {
		return
	}
	t.counts = append(t.counts, make([]int64, size-old)...)
	for i, measure := range measures {
		if measure.Function == scan.Count {
			continue
		}
		t.measures[i] = append(t.measures[i], make([]int64, size-old)...)
		if value, added := neutral(measure.Function), t.measures[i][old:]; value != 0 {
			for cell := range added {
				added[cell] = value
			}
		}
	}
}

// datedRun is a journey as a day and a run of that day's timetable. Where no key looks at one half, it is a filler.
type datedRun struct{ day, journeyNo, run int32 }

// axis is count steps of one size from first.
type axis struct {
	first, step int64
	count       int
}

var singleStep = axis{step: 1, count: 1}

func (a axis) at(i int) int64        { return a.first + int64(i)*a.step }
func (a axis) index(value int64) int { return int((value - a.first) / a.step) }

// axisOver returns the steps, at multiples of their size, that cover a range.
func axisOver(r scan.Range, step int64) axis {
	first := r.First - (r.First%step+step)%step
	return axis{first, step, int((r.Last-first)/step + 1)}
}

// maxGridWords bounds a worker's memory.
const maxGridWords = 4 << 20

func (g *grid) reset(s *shape) {
	g.shape, g.shared, g.runs = s, false, g.runs[:0]
	g.totals.reset(s.Measures)
}

func (g *grid) slotStride() int { return g.times.count * g.values.count }
func (g *grid) runStride() int  { return len(g.slots) * g.slotStride() }

func (g *grid) size() float64 {
	return float64(len(g.runs)) * float64(len(g.slots)) * float64(g.times.count) * float64(g.values.count)
}

// allocate makes room for the axes.
func (g *grid) allocate() { g.grow(g.shape.Measures, int(g.size())) }

// neutral returns the aggregate of nothing.
func neutral(function scan.Function) int64 {
	switch function {
	case scan.Min:
		return math.MaxInt64
	case scan.Max:
		return math.MinInt64
	default:
		return 0
	}
}

// combine merges two parts of an aggregate.
func combine(function scan.Function, a, b int64) int64 {
	switch function {
	case scan.Min:
		return min(a, b)
	case scan.Max:
		return max(a, b)
	default:
		return a + b
	}
}

// groupedDays returns the plan's range of days, or just the first if no key tells days apart.
func (p *plan) groupedDays() network.Span {
	days := p.dayRange()
	if !p.keys.Meets(dayColumns) {
		days.End = days.Start + 1
	}
	return days
}

func (g *grid) setDays(p *plan) {
	days := p.groupedDays()
	g.runs = g.runs[:0]
	for day := days.Start; day < days.End; day++ {
		g.runs = append(g.runs, datedRun{day: int32(day)})
	}
}

// dayOffset returns where a day's cells start, after setDays.
func (g *grid) dayOffset(day int) int {
	if len(g.runs) == 1 {
		return 0
	}
	return (day - int(g.runs[0].day)) * g.runStride()
}

// slotOffset returns how far into a datedRun's cells those of the i-th selected position start.
func (g *grid) slotOffset(i int) int {
	if len(g.slots) == 1 {
		return 0
	}
	return i * g.slotStride()
}

// timeAxis returns the stretches of time that a plan's keys tell apart. They count from the service date's midnight
// if a key is DepartureTime, and otherwise wrap around each day.
func (x *Index) timeAxis(p *plan) axis {
	switch {
	case p.timeUnit == 0:
		return singleStep
	case p.keys.Has(scan.DepartureTime):
		return axisOver(x.timesOf(p.dayRange()), p.timeUnit)
	default:
		return axisOver(scan.Range{Last: secondsPerDay - 1}, p.timeUnit)
	}
}

func (x *Index) timesOf(days network.Span) scan.Range {
	times := x.net.DayTimes(days.Start)
	for day := days.Start + 1; day < days.End; day++ {
		r := x.net.DayTimes(day)
		times = scan.Range{First: min(times.First, r.First), Last: max(times.Last, r.Last)}
	}
	return times
}

// clock finds the step of a grid's time axis for a departure. It multiplies, as division would be most of its work.
type clock struct {
	first      int64
	wrapAbove  uint64 // compared unsigned, so that times before midnight wrap too
	reciprocal uint64 // 2^63 / step, rounded up, which is exact for 31 bits
	stride     int
}

func (g *grid) clock() clock {
	c := clock{g.times.first, secondsPerDay - 1, (1<<63-1)/uint64(g.times.step) + 1, g.values.count}
	if g.shape.keys.Has(scan.DepartureTime) {
		c.wrapAbove = math.MaxUint64
	}
	if g.times.count == 1 {
		c.stride = 0
	}
	return c
}

// offset returns how far into a slot's cells those of a time start. The time counts from its service date's midnight.
func (c *clock) offset(seconds int64) int {
	if uint64(seconds) > c.wrapAbove {
		seconds = network.TimeOfDay(seconds)
	}
	step, _ := bits.Mul64(uint64(seconds-c.first)*2, c.reciprocal)
	return int(step) * c.stride
}

func (x *Index) valueAxis(s *shape) axis {
	if len(s.valueKeys) == 0 {
		return singleStep
	}
	return axisOver(x.Bounds(s.valueKeys[0]), 1)
}

// prepareGrid sets the axes for the selected line. It refuses a grid that would be mostly empty, or too large.
// It never refuses a cell for each journey, on which GroupsAreJourneys relies.
func (w *worker) prepareGrid() bool {
	p, g, s := w.plan, &w.grid, &w.selection
	if p.method == byCells {
		w.listTimetables()
	}
	if g.shared {
		return true
	}
	w.flushGrid()
	if p.keys.Meets(journeyColumns) {
		w.setDatedRuns()
	} else {
		g.setDays(p)
	}
	g.slots = g.slots[:0]
	for _, position := range s.positions {
		if g.slots = append(g.slots, int32(w.net.FirstSlot(s.line))+position); !p.keys.Meets(positionColumns) {
			break
		}
	}
	g.times, g.values = w.timeAxis(p), w.valueAxis(p.shape)
	shared, rows := !p.keys.Meets(lineColumns|positionColumns|journeyColumns), float64(s.rows.Len()*len(s.positions))
	if shared {
		rows = p.rows
	}
	if size := g.size(); size > float64(s.rows.Len()) && (size > 4*rows+1024 || size*float64(len(p.Measures)+1) > maxGridWords) {
		g.runs = g.runs[:0]
		return false
	}
	g.shared = shared
	g.allocate()
	return true
}

// flushGrid writes out the cells that have rows, and empties the grid.
func (w *worker) flushGrid() {
	g, o := &w.grid, &w.out
	values := &o.cells[0]
	if len(g.shape.valueKeys) > 0 {
		values = &o.cells[g.shape.valueKeys[0]-scan.Boardings]
	}
	cell, stride, start := 0, g.slotStride(), o.len
	for _, m := range g.runs {
		for _, slot := range g.slots {
			time, value := 0, 0
			for _, count := range g.counts[cell : cell+stride] {
				if count != 0 {
					row := uint(o.len) % scan.BatchSize
					o.runs[row], o.slots[row], o.seconds[row], values[row] = m, slot, g.times.at(time), g.values.first+int64(value)
					g.flushed[row] = int32(cell)
					if o.len++; o.len == scan.BatchSize {
						w.moveTotals(start)
						o.flush()
						start = 0
					}
				}
				if cell, value = cell+1, value+1; value == g.values.count {
					time, value = time+1, 0
				}
			}
		}
	}
	w.moveTotals(start)
	g.runs, g.shared = g.runs[:0], false
}

// moveTotals moves the measures of the output's rows, from start on, out of their cells.
func (w *worker) moveTotals(start int) {
	g := &w.grid
	cells := g.flushed[start:w.out.len]
	for k, measure := range g.shape.Measures {
		column := w.out.measures[k][start:w.out.len]
		if measure.Function == scan.Count {
			for i, cell := range cells {
				column[i] = g.counts[cell]
			}
			continue
		}
		totals, nothing := g.measures[k], neutral(measure.Function)
		for i, cell := range cells {
			column[i], totals[cell] = totals[cell], nothing
		}
	}
	for _, cell := range cells {
		g.counts[cell] = 0
	}
}
