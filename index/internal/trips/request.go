package trips

import (
	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/wavelet"
	"ridewire/index/internal/trips/ttctr"
	"ridewire/internal/scan"
)

const (
	lineColumns      scan.Columns = 1<<scan.Route | 1<<scan.Direction | 1<<scan.Line
	boardingColumns               = lineColumns | 1<<scan.StopPosition | 1<<scan.Stop
	alightingColumns scan.Columns = 1<<scan.AlightingRoute | 1<<scan.AlightingLine | 1<<scan.AlightingPosition | 1<<scan.AlightingStop
	timeColumns      scan.Columns = 1<<scan.DepartureTime | 1<<scan.DepartureHour | 1<<scan.TimeOfDay
	journeyColumns                = timeColumns | 1<<scan.JourneyNo | 1<<scan.GTFSTrip | 1<<scan.ArrivalTime
	tripColumns      scan.Columns = 1<<scan.TripNo | 1<<scan.LegNo
)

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
	residual []test
	// read is the columns whose values are needed, and restricted those with a condition.
	read, restricted scan.Columns
	// fixed is the columns of either end that the box gives one value, which then need not be read.
	fixed      scan.Columns
	countsRows bool // of od_counts or transfer_counts
	// needsRows says that links must be merged into table rows for more than counting those.
	needsRows bool

	spans arena[network.Span]
	ints  arena[int32]
}

// newRequest returns nil if it can tell that the box keeps no row. The request replaces the last one in the scratch.
func (x *Index) newRequest(s *scratch, query *scan.Query, box scan.Box) *request {
	q := &s.request
	*q = request{Index: x, query: query, box: box}
	q.spans.free, q.ints.free = s.spanBuffer[:0], s.intBuffer[:0]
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
		if !settled.Has(condition.Column) {
			q.residual, q.read = append(q.residual, newTest(condition)), q.read|1<<condition.Column
		}
	}
	q.noteOutputs()
	if q.days == nil && q.read.Has(scan.ServiceDate) {
		q.markDays()
	}
	if len(q.daySpans) == 0 || x.TripCount() == 0 {
		return nil
	}
	if q.selectEnds(); q.boarding.isEmpty() || q.alighting.isEmpty() {
		return nil
	}
	return q
}

func (q *request) noteOutputs() {
	for _, condition := range q.box {
		if only := condition.In[0]; len(condition.In) == 1 && only.First == only.Last && (boardingColumns | alightingColumns).Has(condition.Column) {
			q.fixed |= 1 << condition.Column
		}
	}
	q.read |= q.query.KeyColumns() &^ q.fixed
	for _, measure := range q.query.Measures {
		switch {
		case measure.Function == scan.Count:
			q.countsRows = q.query.Table != scan.TripLegs
		case measure != scan.Measure{Function: scan.Sum, Column: scan.Passengers}:
			q.read |= 1 << measure.Column
		}
	}
	if q.read.Has(scan.RideTime) {
		q.read |= 1<<scan.DepartureTime | 1<<scan.ArrivalTime
	}
	if q.read.Has(scan.StopsRidden) {
		q.read |= 1<<scan.StopPosition | 1<<scan.AlightingPosition
	}
	q.needsRows = !q.query.Grouped || q.read.Has(scan.Passengers)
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
	if q.read.Has(scan.ServiceDate) {
		fields |= ttctr.DayField
	}
	return fields | q.attributeFields()
}

func (q *request) attributeFields() (fields ttctr.Fields) {
	for column := range (q.read & scan.Attributes).All() {
		fields |= ttctr.AttributeField(column.AttributeNumber()) & q.ttctr.AttributeFields()
	}
	return fields
}

// selectDays finds the days that can have rows, and reports whether DepartureTime cuts through any of them.
func (q *request) selectDays() (partial bool) {
	n := q.network
	q.daySpans, q.dayShare = q.spans.keep(network.AppendSpan(q.spans.free, 0, n.DayCount())), 1
	if q.restricted&(1<<scan.ServiceDate|1<<scan.DepartureTime|1<<scan.ArrivalTime) == 0 || n.DayCount() == 0 {
		return false
	}
	dates, _ := q.box.Allowed(scan.ServiceDate)
	if departures, restricted := q.box.Allowed(scan.DepartureTime); restricted {
		filter := n.NewFilter(scan.Box{{Column: scan.ServiceDate, In: dates}, {Column: scan.DepartureTime, In: departures}})
		q.daySpans, partial = filter.Days(), filter.DependsOnTime()
	} else {
		q.daySpans = n.Days(dates)
	}
	if arrivals, restricted := q.box.Allowed(scan.ArrivalTime); restricted {
		q.daySpans = daysWithArrivals(n, q.daySpans, arrivals)
	}
	q.markDays()
	return partial
}

func (q *request) markDays() {
	spans := q.daySpans
	q.days = q.ints.keep(wavelet.NewSet(q.ints.free, q.network.DayCount(), func(day int) bool {
		if len(spans) > 0 && spans[0].End == day {
			spans = spans[1:]
		}
		return len(spans) > 0 && spans[0].Start <= day
	}))
	q.dayShare = float64(q.days.Len()) / float64(max(q.network.DayCount(), 1))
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
