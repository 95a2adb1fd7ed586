package ridership

import (
	"bytes"
	"cmp"
	"hash/maphash"
	"math"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// maxPassengers bounds one call's counts, far above any vehicle and far below what overflows.
const maxPassengers = 1_000_000

// noLoad is the load of a row that gives none.
const noLoad people = math.MinInt64

// countRecord is a row of counts on disk, between matching and adding up.
type countRecord struct {
	row                         rowID
	boardings, alightings, load people // the load is on leaving, or noLoad
	run                         int32
	seconds                     int32  // in GTFS time, or transit.Absent
	vehicle                     uint32 // a hash, or 0 where the row names none
	position                    uint16
	day                         transit.CalendarDay
	// isLoadAssumed is set where the load was taken as that on arriving for want of a load_type.
	isLoadAssumed bool
	// open is what the row says of its journey, where only its time tells that from others. Then the run and position
	// are those nearest in time, until the row has been matched together with the rest of its vehicle's run.
	open ride
}

func (c *countRecord) isOpen() bool { return c.open.isCall }

func (w *worker) readCount() error {
	record := countRecord{row: w.rowID()}
	hasCounts := !w.flag(recordUse) && w.readPassengers(&record)
	if !hasCounts && w.why == accepted && w.fatal == nil {
		w.tally.WithoutCounts++
		return nil
	}
	v := w.visit()
	if v.isCancelled && w.why == accepted {
		if record.boardings+record.alightings > 0 {
			w.tally.cancelledRiders.noteRow(record.row)
		}
		w.tally.WithoutCounts++
		return nil
	}
	w.checkDate(&v.at, v.timeField)
	best := w.inScopes(func(s *scope) placement { return w.matchCall(s, &v) })
	switch {
	case w.fatal != nil:
		return w.fatal
	case w.why != accepted:
		return w.reject()
	}
	record.run, record.position, record.seconds = best.run, uint16(best.on), best.tap.seconds
	record.day, record.vehicle = v.recorded.calendarDay(best.tap.date), w.vehicle()
	w.hasCalendarDays = w.hasCalendarDays || v.recorded.isTimestamp
	if best.trip == none || best.runs > 1 && best.tap.seconds != transit.Absent {
		record.open = best.ride
	}
	return w.counts.Add(best.tap.date, record)
}

// readPassengers reports false for a row with only blanks, as a vehicle without a counter gives,
// unless its record_use says that it is a count.
func (w *worker) readPassengers(record *countRecord) bool {
	if w.in.isEvents {
		return w.readEvent(record)
	}
	var hasOn, hasOff bool
	record.boardings, hasOn = w.passengerSum(w.in.on)
	record.alightings, hasOff = w.passengerSum(w.in.off)
	record.load = w.passengers(loadCount)
	if record.load == noLoad {
		record.load = w.passengers(departureLoad)
	} else if onLeaving := w.flag(loadType); !onLeaving {
		record.load += record.boardings - record.alightings
		record.isLoadAssumed = tabular.IsMissing(w.row.Bytes(loadType))
	}
	return hasOn || hasOff || record.load != noLoad || len(w.row.Bytes(recordUse)) > 0
}

// readEvent reports false for the events of doors, ramps, bicycles and the vehicle itself.
func (w *worker) readEvent(record *countRecord) bool {
	count, isGiven := w.passengerSum([]tabular.Field{eventCount})
	if !isGiven {
		count = onePerson
	}
	record.load = noLoad
	switch tabular.SQLName(w.row.Text(eventType)) {
	case "passenger_boarded":
		record.boardings = count
	case "passenger_alighted":
		record.alightings = count
	default:
		return false
	}
	return true
}

func (w *rowReader) passengerSum(fields []tabular.Field) (sum people, given bool) {
	for _, field := range fields {
		if n := w.passengers(field); n >= 0 {
			sum, given = sum+n, true
		} else if n != noLoad {
			w.fail(negativeCount, field)
		}
	}
	return sum, given
}

// passengers returns noLoad for a blank or a fault.
func (w *rowReader) passengers(field tabular.Field) people {
	if len(w.row.Bytes(field)) == 0 {
		return noLoad
	}
	n, err := w.row.Quantity(field)
	if w.failOn(err, badCount, field) {
		return noLoad
	}
	if math.Abs(n) > maxPassengers {
		w.fail(hugeCount, field)
		return noLoad
	}
	return peopleOf(n)
}

func (w *worker) vehicle() uint32 {
	for _, field := range [...]tabular.Field{tripIDPerformed, vehicleID} {
		if id := w.row.Bytes(field); !tabular.IsMissing(id) {
			return uint32(maphash.Bytes(w.reader.seeds[0], tabular.WithoutDecimals(id))) | 1
		}
	}
	return 0
}

// visit is what a row of counts says besides its ids and numbers.
type visit struct {
	// at is the time to match by, for which a scheduled one is best. recorded tells the calendar day of its export.
	at, recorded stamp
	timeField    tabular.Field
	isScheduled  bool
	// timeFault matters only if the row turns out to need its time.
	timeFault   fault
	performed   *performedTrip
	isCancelled bool
}

func (w *worker) visit() (v visit) {
	v.at = w.serviceDate()
	v.recorded = v.at
	others := w.fault
	w.fault = fault{}
	v.timeField = w.addTime(&v.recorded, serviceDepartureTime, serviceArrivalTime, actualDepartureTime, actualArrivalTime, eventTimestamp)
	scheduledField := w.addTime(&v.at, scheduleDepartureTime, scheduleArrivalTime)
	v.isScheduled = v.at.isTimed() && v.at.isDated
	if v.isScheduled {
		v.timeField = scheduledField
	} else {
		v.at = v.recorded
	}
	if !v.recorded.isTimestamp {
		v.recorded = v.at
	}
	v.timeFault, w.fault = w.fault, others
	if !v.at.isDated {
		w.adopt(v.timeFault)
	}
	v.performed = w.performedTrip(&v.at)
	v.isCancelled = isCancelled(w.row.Bytes(scheduleRelationship)) || v.performed != nil && v.performed.isCancelled
	return v
}

// isCancelled reads TIDES's word, or GTFS-ride's numbers for a whole trip that did not run.
func isCancelled(relationship []byte) bool {
	number := string(tabular.WithoutDecimals(relationship))
	return number == "1" || number == "2" || len(relationship) >= 6 && bytes.EqualFold(relationship[:6], []byte("cancel"))
}

func (w *worker) matchCall(s *scope, v *visit) placement {
	r, routeSet := w.countedRide(s, v)
	r.boarding = w.callRef(s, w.in.call)
	if r.trip == none { // numbers mean nothing without a trip
		r.boarding.sequence, r.boarding.position = transit.Absent, transit.Absent
	}
	if r.boarding.isEmpty() {
		w.fail(noStop, noField)
	}
	if w.why != accepted {
		return placement{}
	}
	return w.fitRoutes(r, routeSet, func() (match, reason) { return w.fitCall(v) }, v.timeField)
}

// countedRide returns the trip or the routes that a row names, directly or through trips_performed.
func (w *worker) countedRide(s *scope, v *visit) (r ride, routeSet int32) {
	r = ride{trip: w.lookup(s.trips, w.in.trip, noField, &w.spellings.trips), direction: transit.Absent, isCall: true}
	switch {
	case r.trip != none || w.why != accepted:
		return r, none
	case v.performed != nil:
		return w.performedRide(s, v.performed, r)
	}
	routeSet, r.direction = w.lookup(s.routes, routeID, routeShortName, &w.spellings.routes), w.optionalInt(directionID)
	if routeSet == none && w.in.Has(tripIDPerformed) {
		w.fail(notPerformed, tripIDPerformed)
	} else if routeSet == none {
		w.fail(noTripOrRoute, noField)
	}
	return r, routeSet
}

// fitCall uses times only where the ids leave a choice. It prefers scheduled times to actual ones, and the trip's
// start to the visit's own time.
func (w *worker) fitCall(v *visit) (match, reason) {
	if w.trip == none && !v.at.isTimed() {
		w.adopt(v.timeFault)
		return noMatch, noTimeForRoute
	}
	if w.trip == none || !v.at.isServiceDate {
		return w.fit(&v.at)
	}
	untimed := stamp{datedTime: datedTime{v.at.date, transit.Absent}, isServiceDate: true}
	m, why := w.fit(&untimed)
	if why != accepted && why != noTimeForRepeats || w.runs*w.calls == 1 {
		return m, why
	}
	if start := v.start(); w.calls == 1 && start != nil {
		w.byStart = true
		m, why = w.fit(start)
		m.tap.seconds = transit.Absent // the start has settled the run
		return m, why
	}
	if v.at.isTimed() {
		return w.fit(&v.at)
	}
	w.adopt(v.timeFault)
	if why != accepted {
		return noMatch, why
	}
	// TIDES's count of the stops made tells two visits to a stop apart, if it fits.
	w.boarding.position = w.optionalInt(tripStopSequence)
	m, why = w.fit(&untimed)
	if w.boarding.position == transit.Absent || why != accepted {
		return noMatch, noTimeForLoop
	}
	return m, accepted
}

// start returns the start of the trip performed, unless the visit has a better time.
func (v *visit) start() *stamp {
	switch p := v.performed; {
	case p == nil:
	case p.scheduledStart.isTimed():
		return &p.scheduledStart
	case p.actualStart.isTimed() && !v.isScheduled:
		return &p.actualStart
	}
	return nil
}

// adopt takes on a fault that had been put aside.
func (w *rowReader) adopt(f fault) {
	w.fail(f.why, f.field)
	w.fatal = cmp.Or(w.fatal, f.fatal)
}
