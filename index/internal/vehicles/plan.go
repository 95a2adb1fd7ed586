package vehicles

import (
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/vehicles/acumm"
	"ridewire/internal/scan"
)

// method is a way to answer a box.
type method uint8

const (
	// byRows writes out each row. It can answer anything.
	byRows method = iota
	// byCells decodes blocks and adds each cell to its group, for keys that differ from journey to journey.
	byCells
	// byMasks aggregates 64 journeys at a time on their bit planes.
	byMasks
	// byRanges sums windows with countRange.
	byRanges
	// byRollUp reads a stored aggregate.
	byRollUp
)

// Rough costs in nanoseconds. They choose between methods, and decide whether more goroutines would pay.
const (
	rowCost        = 20
	cellCost       = 4
	blockCost      = 35
	rangeCost      = 50
	searchCost     = 300 // to find the journeys that leave one position at allowed times
	rollUpCellCost = 2
	// trivialCost is so little that looking for a cheaper method would save nothing.
	trivialCost = 256 * rangeCost
	workerCost  = 150_000
)

// plan is how one box, or some days of it, will be answered.
type plan struct {
	*shape
	box        scan.Box
	conditions scan.Columns
	values     []scan.Condition // those on Boardings, Alightings and Load
	filter     *network.Filter
	days       []network.Span
	dayCount   int
	lines      []int32

	method method
	cost   float64
	rows   float64 // about how many table rows the scan passes over
	rollUp *rollUpRead
}

// plans returns a box's plans: none if it selects nothing, and two if a time range cuts some days but not others.
func (x *Index) plans(s *shape, box scan.Box) []*plan {
	box, possible := x.simplify(box)
	if !possible {
		return nil
	}
	whole, cut := x.net.NewFilter(box).Split()
	var plans []*plan
	for _, filter := range [...]*network.Filter{whole, cut} {
		if lines := filter.Lines(); len(lines) > 0 {
			p := &plan{shape: s, box: box, filter: filter, days: filter.Days(), lines: lines}
			p.describe()
			x.choose(p)
			plans = append(plans, p)
		}
	}
	return plans
}

// simplify drops the conditions that every row meets, which would only rule out roll-ups.
func (x *Index) simplify(box scan.Box) (simpler scan.Box, possible bool) {
	simpler = make(scan.Box, 0, len(box))
	for _, condition := range box {
		if condition.Column != scan.Direction {
			bounds := x.Bounds(condition.Column)
			if !condition.In.Overlaps(bounds.First, bounds.Last) {
				return nil, false
			}
			if condition.In.Covers(bounds.First, bounds.Last) {
				continue
			}
		}
		simpler = append(simpler, condition)
	}
	return simpler, true
}

func (p *plan) describe() {
	for _, condition := range p.box {
		p.conditions |= 1 << condition.Column
		if isValue(condition.Column) {
			p.values = append(p.values, condition)
		}
	}
	for _, days := range p.days {
		p.dayCount += days.Len()
	}
}

// dayRange returns the days from the first selected to the last.
func (p *plan) dayRange() network.Span {
	return network.Span{Start: p.days[0].Start, End: p.days[len(p.days)-1].End}
}

// narrowed returns the plan for some of its lines on one of its days.
func (p *plan) narrowed(lines []int32, day int) *plan {
	narrow, share := *p, float64(len(lines))/float64(len(p.lines)*p.dayCount)
	narrow.filter = p.filter.OnDay(day)
	narrow.lines, narrow.days, narrow.dayCount = lines, narrow.filter.Days(), 1
	narrow.cost, narrow.rows = p.cost*share, p.rows*share
	return &narrow
}

func (x *Index) choose(p *plan) {
	slots, cells := x.estimate(p)
	p.rows = cells
	blocks := cells/acumm.BlockRows + slots
	switch {
	case !p.Grouped || len(p.valueKeys) > 1:
		p.method, p.cost = byRows, cells*rowCost
	case p.keys.Meets(timeColumns | journeyColumns):
		p.method, p.cost = byCells, cells*cellCost
	default:
		p.method, p.cost = byMasks, blocks*blockCost
		if p.onlySums && !(p.keys | p.conditions).Meets(matrixColumns) {
			cost := p.rangeCount(slots) * rangeCost
			if cost > trivialCost && p.filter.DependsOnTime() {
				cost += slots * searchCost
			}
			if cost <= max(p.cost, trivialCost) {
				p.method, p.cost = byRanges, cost
			}
		}
	}
	if p.Grouped && p.cost > trivialCost {
		x.chooseRollUp(p, slots)
	}
}

// estimate returns about how many slots the plan selects, and how many rows they have on its days.
func (x *Index) estimate(p *plan) (slots, cells float64) {
	var slotCount, cellCount int
	for _, line := range p.lines {
		positions := positionCount(p.Table, len(x.net.Stops(int(line))))
		slotCount += positions
		cellCount += positions * x.net.RowCount(int(line))
	}
	selected := slotCount
	for _, condition := range p.box {
		if positionColumns.Has(condition.Column) {
			selected = min(selected, x.slotsAllowed(condition, len(p.lines)))
		}
	}
	share := float64(selected) / float64(slotCount) * float64(p.dayCount) / float64(x.net.DayCount())
	return float64(selected), float64(cellCount) * share
}

func (x *Index) slotsAllowed(condition scan.Condition, lines int) (slots int) {
	bounds := x.Bounds(condition.Column)
	for _, r := range condition.In {
		for code := max(r.First, bounds.First); code <= min(r.Last, bounds.Last); code++ {
			if condition.Column == scan.StopPosition {
				slots += lines
			} else {
				slots += len(x.net.SlotsAt(int(code)))
			}
		}
	}
	return slots
}

// rangeCount returns about how many windows byRanges would sum.
func (p *plan) rangeCount(slots float64) float64 {
	across, down := float64(len(p.lines)), float64(len(p.days))
	if (p.keys | p.conditions).Meets(positionColumns) || p.filter.DependsOnTime() || p.measured.Has(scan.Load) {
		across = slots
	}
	if p.keys.Meets(dayColumns) || !p.filter.SelectsWholeDays() {
		down = float64(p.dayCount)
	}
	return across * down
}

// operations returns what carrying out the plan counts in scan.Stats.
func (p *plan) operations() []scan.Operation {
	switch {
	case p.method == byRollUp:
		return []scan.Operation{scan.RollUpRead}
	case !(p.reads() | p.conditions).Meets(matrixColumns):
		return []scan.Operation{scan.ScheduleRead}
	case p.method == byRanges:
		return []scan.Operation{scan.ScheduleRead, scan.CountRange}
	default:
		return []scan.Operation{scan.ScheduleRead, scan.BlockRead}
	}
}

// Explain returns the operations that Scan would use for a query in local codes.
func (x *Index) Explain(query *scan.Query) []scan.Operation {
	var operations []scan.Operation
	s := shapeOf(query)
	for _, box := range query.Where {
		for _, p := range x.plans(s, box) {
			operations = append(operations, p.operations()...)
			if p.method != byRollUp && (x.canSearchTop(p) || x.dailyExtremes(p) != nil) {
				operations = append(operations, scan.RollUpRead)
			}
		}
	}
	slices.Sort(operations)
	return slices.Compact(operations)
}
