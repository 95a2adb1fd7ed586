package ridership

import (
	"errors"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// maxPassengers bounds one call's counts, far above any vehicle and far below what overflows.
const maxPassengers = 1_000_000

// countRecord is a row of counts on disk, between matching and adding up.
type countRecord struct {
	row                         rowID
	run                         int32
	boardings, alightings, load int32 // the load is on leaving, or transit.Absent
	position                    uint16
}

func (w *worker) readCount() error {
	record := countRecord{row: w.rowID()}
	if hasCounts := !w.flag(recordUse) && w.readPassengers(&record); !hasCounts && w.why == accepted {
		w.tally.WithoutCounts++
		return nil
	}
	date, ok := w.date(serviceDate)
	if ok {
		w.tally.seen.include(date)
		w.placeCount(&record, date)
	} else {
		w.fail(noDate, serviceDate)
	}
	switch {
	case w.fatal != nil:
		return w.fatal
	case w.why != accepted:
		return w.reject()
	}
	return w.counts.Add(date, record)
}

// readPassengers reports false for a row with only blanks, as a vehicle without a counter gives,
// unless its record_use says that it is a count.
func (w *worker) readPassengers(record *countRecord) bool {
	var hasOn, hasOff bool
	record.boardings, hasOn = w.passengerSum(w.in.on)
	record.alightings, hasOff = w.passengerSum(w.in.off)
	if record.load = w.passengers(loadCount); record.load == transit.Absent {
		record.load = w.passengers(departureLoad)
	} else if onLeaving := w.flag(loadType); !onLeaving {
		record.load += record.boardings - record.alightings
	}
	return hasOn || hasOff || record.load != transit.Absent || len(w.row.Bytes(recordUse)) > 0
}

func (w *worker) passengerSum(fields []tabular.Field) (sum int32, given bool) {
	for _, field := range fields {
		if n := w.passengers(field); n >= 0 {
			sum, given = sum+n, true
		} else if n != transit.Absent {
			w.fail(negativeCount, field)
		}
	}
	return sum, given
}

func (w *worker) passengers(field tabular.Field) int32 {
	if len(w.row.Bytes(field)) == 0 {
		return transit.Absent
	}
	n, err := w.row.Int(field)
	switch {
	case err == nil && max(n, -n) <= maxPassengers:
		return n
	case err == nil || errors.Is(err, tabular.ErrRange):
		w.fail(hugeCount, field)
	case errors.Is(err, tabular.ErrFraction):
		w.fail(fractionalCount, field)
	default:
		w.failOn(err, badCount, field)
	}
	return transit.Absent
}

func (w *worker) placeCount(record *countRecord, date transit.Date) {
	day := w.serviceDay(date)
	if day == nil {
		w.fail(outsideCalendar, serviceDate)
		return
	}
	performed := w.performedTrip(date)
	ref := w.callRef(w.in.call)
	if ref.isEmpty() {
		w.fail(noStop, noField)
	}
	if w.why != accepted {
		return
	}
	search := callSearch{network: w.network, day: day, trip: performed.trip, ref: ref}
	best, ok := w.matchCall(&search, date, performed)
	if ok {
		record.run, record.position = best.run, uint16(best.on)
	}
}

// callSearch looks for the call that a row of counts is about.
type callSearch struct {
	network *network
	day     *serviceDay
	trip    int32
	ref     callRef
	// byStart compares the time with a run's first departure, not with its departure from the call.
	byStart bool
}

// run improves best, and counts the trip's runs that day and the most positions that fit in one.
func (s *callSearch) run(best *match, at moment) (runs, positions int) {
	n := s.network
	trips := n.listings(s.trip)
	for i := range trips {
		trip, number := &trips[i], s.trip+int32(i)
		if !s.day.services[trip.service] {
			continue
		}
		runs += len(n.runsOf(trip))
		stops, fitting := n.schedule.Lines[trip.line].Stops, 0
		for on := n.next(s.ref, stops, number, 0); on >= 0; on = n.next(s.ref, stops, number, on+1) {
			switch {
			case at.seconds == transit.Absent:
				n.nearest(best, trip.line, trip.first[:], on, on, at)
			case s.byStart:
				n.nearest(best, trip.line, n.runsOf(trip), on, on, moment{at.date, at.seconds + n.offsets[int(trip.first[0].offsetsAt)+on]})
			default:
				n.nearest(best, trip.line, n.runsOf(trip), on, on, at)
			}
			if fitting++; s.ref.isNumbered() { // a repeated stop_sequence means its first call
				break
			}
		}
		positions = max(positions, fitting)
	}
	return runs, positions
}

// matchCall reads the row's times only where the trip runs more than once or visits the stop twice.
func (w *worker) matchCall(s *callSearch, date transit.Date, performed performedTrip) (match, bool) {
	best := noMatch
	runs, positions := s.run(&best, moment{date, transit.Absent})
	switch {
	case runs == 0:
		w.fail(notScheduled, w.tripField())
		return best, false
	case positions == 0:
		w.fail(callNotOnTrip, w.tripField())
		return best, false
	case runs == 1 && positions == 1:
		return best, true
	}
	seconds, isClock := w.visitTime(s, date, performed, positions)
	if seconds == transit.Absent {
		return w.matchUntimedCall(s, date, runs)
	}
	best = noMatch
	s.run(&best, moment{date, seconds})
	if best.gap > w.maxGap && isClock {
		best.tap.seconds = seconds
		w.tryAfterMidnight(&best, func(late *match, at moment) { s.run(late, at) })
	}
	return best, true
}

// matchUntimedCall tells two visits to a stop apart by TIDES's count of the stops made, if that fits.
func (w *worker) matchUntimedCall(s *callSearch, date transit.Date, runs int) (match, bool) {
	best := noMatch
	if runs > 1 {
		w.fail(noTimeForRepeats, w.tripField())
		return best, false
	}
	if s.ref.position = w.optionalInt(tripStopSequence); s.ref.position != transit.Absent {
		s.run(&best, moment{date, transit.Absent})
	}
	if !best.found() {
		w.fail(noTimeForLoop, w.tripField())
	}
	return best, best.found()
}

// visitTime prefers scheduled times to actual ones, and the trip's start to the visit's own time,
// so that a vehicle that falls behind keeps all its counts on one run.
func (w *worker) visitTime(s *callSearch, date transit.Date, performed performedTrip, positions int) (seconds int32, isClock bool) {
	startTells := positions == 1
	if startTells && performed.scheduledStart != transit.Absent {
		s.byStart = true
		return performed.scheduledStart, false
	}
	if seconds, isClock = w.firstTime(date, scheduleDepartureTime, scheduleArrivalTime); seconds != transit.Absent {
		return seconds, isClock
	}
	if startTells && performed.actualStart != transit.Absent {
		s.byStart = true
		return performed.actualStart, false
	}
	return w.firstTime(date, serviceDepartureTime, serviceArrivalTime, actualDepartureTime, actualArrivalTime)
}

// firstTime reads the first of the fields that has a value.
func (w *worker) firstTime(date transit.Date, fields ...tabular.Field) (seconds int32, isClock bool) {
	for _, field := range fields {
		if t, ok := w.localTime(field); ok {
			return w.secondsOn(date, t, field), !t.HasDate
		}
	}
	return transit.Absent, false
}
