package trips

import (
	"ridewire/index/internal/network"
	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/scan"
)

// end is the slots where a link or leg may board, or those where it may alight.
type end struct {
	restricted bool
	slots      []int32
}

func (e *end) isEmpty() bool { return e.restricted && len(e.slots) == 0 }

// marksOf returns a bit for each slot that an end allows, or nil if it allows all.
func (q *request) marksOf(e *end) []uint64 {
	if e == nil || !e.restricted {
		return nil
	}
	return q.ttctr.SlotMarks(e.slots)
}

// slotFilter is the conditions on one end. A nil set allows everything.
type slotFilter struct{ stops, positions, lines, routes, directions scan.Set }

func (q *request) selectEnds() {
	var on, off slotFilter
	for _, condition := range q.box {
		if set := [scan.ColumnCount]*scan.Set{
			scan.Stop: &on.stops, scan.StopPosition: &on.positions, scan.Line: &on.lines, scan.Route: &on.routes, scan.Direction: &on.directions,
			scan.AlightingStop: &off.stops, scan.AlightingPosition: &off.positions, scan.AlightingLine: &off.lines, scan.AlightingRoute: &off.routes,
		}[condition.Column]; set != nil {
			*set = condition.In
		}
	}
	if q.restricted&(boardingColumns|1<<scan.GTFSTrip) != 0 {
		q.boarding = end{true, q.slotsOf(&on, q.restricted.Has(scan.GTFSTrip))}
	}
	if q.restricted&alightingColumns != 0 {
		q.alighting = end{true, q.slotsOf(&off, false)}
	}
}

// fewStops is how many stops are quicker to start from than the lines that other conditions leave.
const fewStops = 16

// slotsOf returns the slots that a filter allows. With byTrip it may leave out lines that lack the box's GTFS trips.
func (q *request) slotsOf(f *slotFilter, byTrip bool) []int32 {
	n, slots := q.network, q.ints.free
	stops := q.spansOf(f.stops, n.StopCount())
	if f.stops != nil && (ttctr.Total(stops) <= fewStops || f.lines == nil && f.routes == nil && !byTrip) {
		for _, span := range stops {
			for stop := span.Start; stop < span.End; stop++ {
				slots = f.appendSlotsAt(slots, n, stop)
			}
		}
		return q.ints.keep(slots)
	}
	for _, line := range q.candidateLines(f, byTrip) {
		for position, stop := range n.Stops(int(line)) {
			if f.allows(n, int(line), position) && allows(f.stops, int64(stop)) {
				slots = append(slots, int32(n.FirstSlot(int(line))+position))
			}
		}
	}
	return q.ints.keep(slots)
}

func (q *request) candidateLines(f *slotFilter, byTrip bool) []int32 {
	var box scan.Box
	if f.lines != nil {
		box = append(box, scan.Condition{Column: scan.Line, In: f.lines})
	}
	if f.routes != nil {
		box = append(box, scan.Condition{Column: scan.Route, In: f.routes})
	}
	if trips, _ := q.box.Allowed(scan.GTFSTrip); byTrip {
		box = append(box, scan.Condition{Column: scan.GTFSTrip, In: trips})
	}
	return q.network.NewFilter(box).Lines()
}

func (f *slotFilter) appendSlotsAt(slots []int32, n *network.Network, stop int) []int32 {
	if f.positions == nil && f.lines == nil && f.routes == nil && f.directions == nil {
		return append(slots, n.SlotsAt(stop)...)
	}
	for _, slot := range n.SlotsAt(stop) {
		if line, position := n.Slot(int(slot)); f.allows(n, line, position) {
			slots = append(slots, slot)
		}
	}
	return slots
}

// allows checks every condition but the one on stops.
func (f *slotFilter) allows(n *network.Network, line, position int) bool {
	return allows(f.lines, int64(line)) && allows(f.routes, int64(n.Route(line))) &&
		allows(f.directions, n.Direction(line)) && allows(f.positions, int64(position)+1)
}

func allows(set scan.Set, value int64) bool { return set == nil || set.Contains(value) }
