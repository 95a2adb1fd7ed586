package trips

import (
	"math"
	"math/bits"
	"slices"

	"ridewire/index/internal/trips/rollup"
	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/scan"
)

// method is a way to read some rows of TTCTR, named after the ttctr.Reader method that does it, or a roll-up.
type method uint8

const (
	count method = iota
	step
	walk
	readLegs
	readLegsAt
	readCube
)

// access is one way to read some of a request's result.
type access struct {
	method method
	cost   float64
	role   ttctr.Role
	rows   []ttctr.Span
	// When searched is set, the rows to read are those of its symbols that lead into rows.
	searched ttctr.Symbols
	// partners, when set, must be checked for each row.
	partners *end
	cube     *rollup.Cube
	slice    *rollup.Slice
}

// costs steer how a request is read, and never change its result. They are rough, and in nanoseconds.
type costs struct {
	search, rangeCount float64
	dayListed          float64
	dayTest            float64 // of one row of a stretch
	nearStep, farStep  float64 // along Ψ, from rows that are adjacent and that are not
	row                float64 // of merging links into table rows, or of finding a time
	cell               float64
	decodedRow         float64
	earnsDecoding      float64 // for each row, what scans must have spent in vain before the rows are decoded
	negligible         float64 // so that no better way is looked for
	worthSharing       float64 // among goroutines
	taskSize           int     // in rows
}

var usualCosts = costs{
	search: 250, rangeCount: 150, dayListed: 25, dayTest: 3, nearStep: 8, farStep: 50, row: 20, cell: 2,
	decodedRow: 3, earnsDecoding: 25,
	negligible: 5_000, worthSharing: 300_000, taskSize: 4096,
}

// plan returns accesses that together read the request's result.
func (q *request) plan() []access {
	if q.query.Table != scan.TripLegs {
		return []access{q.planLinks(linkOf(q.query.Table))}
	}
	best := q.planWholeTrips()
	used := q.read | q.restricted
	if !q.query.Grouped || used&tripColumns != 0 {
		return best
	}
	// Every leg's boarding is that of a trip or of a transfer, and so is every leg's alighting.
	if used&(alightingColumns|1<<scan.ArrivalTime) == 0 || used&(boardingColumns|journeyColumns|scan.Attributes) == 0 {
		return cheapest(best, []access{q.planLinks(ttctr.Trips), q.planLinks(ttctr.Transfers)})
	}
	if q.read&(journeyColumns|scan.Attributes) == 0 {
		return cheapest(best, []access{q.planRides(ttctr.Origin), q.planRides(ttctr.Reboarding)})
	}
	return best
}

func costOf(plan []access) (cost float64) {
	for i := range plan {
		cost += plan[i].cost
	}
	return cost
}

func cheapest(a, b []access) []access {
	if costOf(b) < costOf(a) {
		return b
	}
	return a
}

// readingCost is the cost of picking the selected days from some rows, and of then spending so much on each.
func (q *request) readingCost(rows []ttctr.Span, each float64) float64 {
	if q.dayShare < 1 {
		return float64(len(rows))*q.costs.rangeCount + float64(ttctr.Total(rows))*(q.costs.dayTest+q.dayShare*each)
	}
	return float64(ttctr.Total(rows)) * each
}

func (q *request) planLinks(link ttctr.Link) access {
	best := q.planPaths(link)
	if best.cost > q.costs.negligible {
		for _, cube := range q.summaries[link.Boarding].Cubes {
			if cost := q.cubeCost(cube); cost < best.cost {
				best = access{method: readCube, cost: cost, cube: cube}
			}
		}
	}
	if best.method == readCube {
		best.slice = q.sliceOf(best.cube)
	}
	return best
}

// planPaths chooses where to enter TTCTR for some links.
func (q *request) planPaths(link ttctr.Link) access {
	fields := q.fields()
	boardings, alightings := q.symbolsOf(&q.boarding, link.Boarding), q.symbolsOf(&q.alighting, link.Alighting)
	// A range count is in one wavelet matrix: that of the days, or that of one attribute, which has only alightings.
	attributes := bits.OnesCount16(uint16(fields & ttctr.AttributeFields))
	countable := fields&ttctr.NumberField == 0 && (attributes == 0 || attributes == 1 && q.days == nil)
	if countable && attributes == 0 && !q.alighting.restricted && fields&ttctr.AlightingField == 0 {
		return q.planCount(link.Boarding, boardings, fields&ttctr.BoardingField != 0)
	}
	countable = countable && fields&ttctr.BoardingField == 0
	if countable && !q.boarding.restricted {
		return q.planCount(link.Alighting, alightings, fields&ttctr.AlightingField != 0)
	}
	finishing := 0.0
	if fields&(ttctr.DayField|ttctr.AttributeFields) != 0 || q.dayShare < 1 {
		finishing = q.costs.nearStep
	}
	if fields&ttctr.NumberField != 0 {
		finishing += q.costs.row
	}
	if !q.boarding.restricted {
		rows := q.rowsOf(alightings)
		return access{method: step, role: link.Alighting, rows: rows, cost: q.readingCost(rows, q.costs.nearStep+finishing)}
	}

	rows := q.rowsOf(boardings)
	best := access{method: step, role: link.Alighting, rows: rows, searched: alightings}
	if best.cost = float64(ttctr.Total(alightings)*len(rows)) * q.costs.search; countable {
		best.method = count
	}
	if len(alightings) == 0 {
		best.rows = nil
	}
	if q.alighting.restricted && len(rows) <= 1 && best.cost <= 10*q.costs.negligible {
		return best
	}
	if cost := q.readingCost(rows, q.walkLength(link)*q.costs.farStep); cost < best.cost {
		best = access{method: walk, role: link.Boarding, rows: rows, partners: &q.alighting, cost: cost}
	}
	all := q.rowsOf(alightings)
	if cost := q.readingCost(all, q.costs.nearStep); cost < best.cost {
		best = access{method: step, role: link.Alighting, rows: all, partners: &q.boarding, cost: cost}
	}
	best.cost += float64(min(ttctr.Total(rows), ttctr.Total(all))) * q.dayShare * finishing
	return best
}

// walkLength returns how many steps lead from a link's boarding round to its alighting, on average.
func (q *request) walkLength(link ttctr.Link) float64 {
	if link == ttctr.Trips {
		return 2*float64(q.ttctr.LegCount())/float64(q.TripCount()) - 1
	}
	return q.ttctr.CycleLength() + 1
}

func (q *request) planCount(role ttctr.Role, symbols ttctr.Symbols, bySlot bool) access {
	ranges, each := len(symbols), q.costs.row
	if bySlot {
		ranges = ttctr.Total(symbols)
	}
	if q.days != nil || q.read&scan.Attributes != 0 {
		each += q.costs.rangeCount
	}
	if q.read.Has(scan.ServiceDate) {
		each += float64(q.days.Len()) * q.costs.dayListed
	}
	return access{method: count, role: role, rows: q.rowsOf(symbols), cost: float64(ranges) * each}
}

// planRides reads legs, but not their journeys, from their boardings.
func (q *request) planRides(role ttctr.Role) access {
	rows := q.rowsOf(q.symbolsOf(&q.boarding, role))
	return access{method: step, role: role, rows: rows, partners: &q.alighting, cost: q.readingCost(rows, q.costs.nearStep)}
}

// planWholeTrips reads legs by spelling their trips: those with the numbers asked for, or those that pass one end.
func (q *request) planWholeTrips() []access {
	x := q.ttctr
	numbers, _ := q.box.Allowed(scan.TripNo)
	trips := q.spansOf(numbers, q.TripCount())
	best := []access{{method: readLegs, rows: trips, cost: q.readingCost(trips, (q.walkLength(ttctr.Trips)+1)*q.costs.farStep)}}
	for _, way := range []struct {
		*end
		roles [2]ttctr.Role
	}{{&q.boarding, [2]ttctr.Role{ttctr.Origin, ttctr.Reboarding}}, {&q.alighting, [2]ttctr.Role{ttctr.Change, ttctr.Destination}}} {
		if !way.restricted || q.query.Whole {
			continue
		}
		var plan []access
		for _, role := range way.roles {
			rows := q.rowsOf(q.symbolsOf(way.end, role))
			plan = append(plan, access{method: readLegsAt, role: role, rows: rows, cost: q.readingCost(rows, 1.5*x.CycleLength()*q.costs.farStep)})
		}
		best = cheapest(best, plan)
	}
	return best
}

// Explain returns the operations that Scan would use for a query.
func (x *Index) Explain(query *scan.Query) []scan.Operation {
	var operations []scan.Operation
	for _, box := range query.Where {
		if q := x.newRequest(new(scratch), query, box); q != nil {
			operations = append(operations, q.plannedOperations()...)
		}
	}
	slices.Sort(operations)
	return slices.Compact(operations)
}

func (q *request) plannedOperations() (operations []scan.Operation) {
	plan := q.plan()
	if q.cacheEntry().parts.Load() != nil && (q.readsAll() || q.query.Whole) && q.decodedCost() < costOf(plan) {
		return []scan.Operation{scan.DecodedRead}
	}
	for i := range plan {
		operations = append(operations, q.operations(&plan[i])...)
	}
	return operations
}

func (q *request) operations(a *access) (operations []scan.Operation) {
	if a.method == readCube {
		return []scan.Operation{scan.RollUpRead}
	}
	fields, legs := q.fields(), a.method == readLegs || a.method == readLegsAt
	partnerNeeded := a.partners != nil && a.partners.restricted || fields&a.role.PartnerField() != 0
	for operation, used := range [scan.OperationCount]bool{
		scan.PatternSearch:     a.method != readLegs,
		scan.PsiStep:           legs || a.method == walk || a.method == step && partnerNeeded,
		scan.WaveletRangeCount: q.days != nil || a.method == count && fields&ttctr.AttributeFields != 0,
		scan.WaveletAccess:     (legs || a.method != count && fields&ttctr.DayField != 0) && (q.days == nil || q.days.Len() > 1),
	} {
		if used {
			operations = append(operations, scan.Operation(operation))
		}
	}
	return operations
}

// never is the cost of what cannot be done.
var never = math.Inf(1)
