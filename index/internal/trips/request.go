package trips

import (
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/ttctr"
	"ridewire/index/internal/wavelet"
	"ridewire/internal/scan"
)

// columns is a set of columns.
type columns uint32

const (
	lineColumns      columns = 1<<scan.Route | 1<<scan.Direction | 1<<scan.Line
	boardingColumns          = lineColumns | 1<<scan.StopPosition | 1<<scan.Stop
	alightingColumns columns = 1<<scan.AlightingRoute | 1<<scan.AlightingLine | 1<<scan.AlightingPosition | 1<<scan.AlightingStop
	timeColumns      columns = 1<<scan.DepartureTime | 1<<scan.DepartureHour | 1<<scan.TimeOfDay
	journeyColumns           = timeColumns | 1<<scan.JourneyNo | 1<<scan.GTFSTrip | 1<<scan.ArrivalTime
	tripColumns      columns = 1<<scan.TripNo | 1<<scan.LegNo
)

func (c columns) has(column scan.Column) bool { return c&(1<<column) != 0 }

func keyColumns(query *scan.Query) (keyed columns) {
	for _, key := range query.Keys {
		keyed |= 1 << key.Column
	}
	return keyed
}

// request is what one box of a query asks of one segment.
type request struct {
	*Index
	query *scan.Query
	box   scan.Box

	boarding, alighting end
	daySpans            []network.Span
	days                wavelet.Set // nil when dates do not matter
	dayShare            float64     // of the segment's days

	// residual is the conditions that choosing slots and days does not settle.
	residual []scan.Condition
	// read is the columns whose values are needed, and restricted those with a condition.
	read, restricted columns
	countsRows       bool // of od_counts or transfer_counts
	// needsRows says that links must be merged into table rows for more than counting those.
	needsRows bool
}

// end is the conditions on where a link or leg boards, or on where it alights.
type end struct {
	restricted bool
	slots      []int32
}

// newRequest returns nil if it can tell that the box keeps no row.
func (x *Index) newRequest(query *scan.Query, box scan.Box) *request {
	q := &request{Index: x, query: query, box: box}
	for _, condition := range box {
		if q.restricted |= 1 << condition.Column; len(condition.In) == 0 {
			return nil
		}
	}
	settled := boardingColumns | alightingColumns | 1<<scan.ServiceDate
	if !q.selectDays() {
		settled |= 1 << scan.DepartureTime
	}
	for _, condition := range box {
		if !settled.has(condition.Column) {
			q.residual, q.read = append(q.residual, condition), q.read|1<<condition.Column
		}
	}
	q.noteOutputs()
	if q.days == nil && q.read.has(scan.ServiceDate) {
		q.days = wavelet.NewSet(x.network.DayCount(), func(int) bool { return true })
	}
	if len(q.daySpans) == 0 || x.TripCount() == 0 {
		return nil
	}
	q.boarding, q.alighting = q.selectEnd(boardingEnd), q.selectEnd(alightingEnd)
	if q.boarding.isEmpty() || q.alighting.isEmpty() {
		return nil
	}
	return q
}

func (q *request) noteOutputs() {
	q.read |= keyColumns(q.query)
	for _, measure := range q.query.Measures {
		switch measure.Function {
		case scan.Count:
			q.countsRows = q.query.Table != scan.TripLegs
		case scan.Min, scan.Max:
			q.read |= 1 << measure.Column
		}
	}
	q.needsRows = !q.query.Grouped || q.read.has(scan.Passengers)
}

func (q *request) mergesRows() bool {
	return q.query.Table != scan.TripLegs && (q.needsRows || q.countsRows)
}

// fields returns what must be read of each link or leg.
func (q *request) fields() (fields ttctr.Fields) {
	if q.mergesRows() {
		return ttctr.AllFields
	}
	if q.read&journeyColumns != 0 {
		fields |= ttctr.JourneyFields
	}
	if q.read&boardingColumns != 0 {
		fields |= ttctr.BoardingField
	}
	if q.read&alightingColumns != 0 {
		fields |= ttctr.AlightingField
	}
	if q.read.has(scan.ServiceDate) {
		fields |= ttctr.DayField
	}
	return fields
}

// selectDays finds the days that can have rows, and reports whether DepartureTime cuts through any of them.
func (q *request) selectDays() (partial bool) {
	n := q.network
	q.daySpans, q.dayShare = network.AppendSpan(nil, 0, n.DayCount()), 1
	if q.restricted&(1<<scan.ServiceDate|1<<scan.DepartureTime|1<<scan.ArrivalTime) == 0 || n.DayCount() == 0 {
		return false
	}
	filter := n.NewFilter(slices.DeleteFunc(slices.Clone(q.box), func(c scan.Condition) bool {
		return c.Column != scan.ServiceDate && c.Column != scan.DepartureTime
	}))
	q.daySpans = filter.Days()
	if arrivals, restricted := q.box.Allowed(scan.ArrivalTime); restricted {
		q.daySpans = daysWithArrivals(n, q.daySpans, arrivals)
	}
	spans := q.daySpans
	q.days = wavelet.NewSet(n.DayCount(), func(day int) bool {
		if len(spans) > 0 && spans[0].End == day {
			spans = spans[1:]
		}
		return len(spans) > 0 && spans[0].Start <= day
	})
	q.dayShare = float64(q.days.Len()) / float64(n.DayCount())
	return filter.DependsOnTime()
}

func daysWithArrivals(n *network.Network, spans []network.Span, arrivals scan.Set) (days []network.Span) {
	bounds := n.Bounds(scan.ArrivalTime)
	earliest, latest := bounds.First-n.Midnight(0), bounds.Last-n.Midnight(n.DayCount()-1)
	for _, span := range spans {
		for day := span.Start; day < span.End; day++ {
			if arrivals.Overlaps(n.Midnight(day)+earliest, n.Midnight(day)+latest) {
				days = network.AppendSpan(days, day, day+1)
			}
		}
	}
	return days
}

// An endColumns gives, for each column that narrows one end's slots, the column of a call that it stands for.
type endColumns []struct{ own, call scan.Column }

var (
	boardingEnd = endColumns{
		{scan.Stop, scan.Stop}, {scan.Line, scan.Line}, {scan.Route, scan.Route}, {scan.StopPosition, scan.StopPosition},
		{scan.Direction, scan.Direction}, {scan.GTFSTrip, scan.GTFSTrip},
	}
	alightingEnd = endColumns{
		{scan.AlightingStop, scan.Stop}, {scan.AlightingLine, scan.Line}, {scan.AlightingRoute, scan.Route},
		{scan.AlightingPosition, scan.StopPosition},
	}
)

// fewStops is how many stops are quicker to start from than the lines that other conditions leave.
const fewStops = 16

func (q *request) selectEnd(names endColumns) end {
	var buffer [6]scan.Condition
	box := scan.Box(buffer[:0])
	for _, name := range names {
		if q.restricted.has(name.own) {
			set, _ := q.box.Allowed(name.own)
			box = append(box, scan.Condition{Column: name.call, In: set})
		}
	}
	if len(box) == 0 {
		return end{}
	}
	n := q.network
	stops, byStop := box.Allowed(scan.Stop)
	spans := spansOf(stops, n.StopCount())
	if byStop && len(box) == 1 {
		return end{true, slotsAt(n, spans)}
	}
	filter, slots := n.NewFilter(box), []int32(nil)
	if byStop && ttctr.Total(spans) <= fewStops {
		for _, slot := range slotsAt(n, spans) {
			if line, position := n.Slot(int(slot)); filter.AllowsLine(line) && filter.AllowsPosition(line, position) {
				slots = append(slots, slot)
			}
		}
		return end{true, slots}
	}
	for _, line := range filter.Lines() {
		for position := range n.Stops(int(line)) {
			if filter.AllowsPosition(int(line), position) {
				slots = append(slots, int32(n.FirstSlot(int(line))+position))
			}
		}
	}
	return end{true, slots}
}

// slotsAt returns the slots at some stops. They must not be changed.
func slotsAt(n *network.Network, stops []network.Span) (slots []int32) {
	if len(stops) == 1 && stops[0].Len() == 1 {
		return n.SlotsAt(stops[0].Start)
	}
	for _, span := range stops {
		for stop := span.Start; stop < span.End; stop++ {
			slots = append(slots, n.SlotsAt(stop)...)
		}
	}
	return slots
}

// spansOf returns a set's values from 0 up to a limit.
func spansOf(set scan.Set, limit int) (spans []network.Span) {
	for _, r := range set {
		spans = network.AppendSpan(spans, int(max(r.First, 0)), int(min(r.Last, int64(limit)-1))+1)
	}
	return spans
}

func (e *end) isEmpty() bool { return e.restricted && len(e.slots) == 0 }

func (e *end) symbols(x *ttctr.Index, role ttctr.Role) ttctr.Symbols {
	if !e.restricted {
		return x.AllSymbols(role)
	}
	return x.SymbolsOf(role, e.slots)
}
