package ridership

import (
	"bytes"
	"hash/maphash"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// grouping says what a record's key stands for.
type grouping uint8

const (
	alone grouping = iota
	byTrip
	byRider
)

type legFlags uint8

const (
	isTransfer legFlags = 1 << iota
	// isRejected marks a record that is kept only to take the rest of its trip with it.
	isRejected
	// isUnsure marks a rejected record that was filed under each service date that it could belong to.
	isUnsure
)

// riderKey stands for an id. With 72 bits, two of ten million ids in a day collide once in 10^8 days.
type riderKey struct {
	low  uint64
	high uint8
}

func (l *legRecord) key() riderKey { return riderKey{l.keyLow, l.keyHigh} }

// tapTime is when a leg says that it boarded.
type tapTime struct {
	moment
	isDated       bool // it has a usable date
	isServiceDate bool // and that date is its service date, not the calendar's
	isClock       bool // its time was written without a date
}

func (w *worker) readLeg() error {
	tap := w.tapTime()
	ride := w.ride()
	record := legRecord{row: w.rowID(), order: transit.Absent, day: transit.WholeDate}
	w.identifyRider(&record)
	if w.extras != nil {
		*w.extras = legExtras{w.attributes(), onePerson}
	}
	if w.fatal != nil {
		return w.fatal
	}
	best := w.matchLeg(&ride, tap)
	if w.why != accepted {
		return w.rejectLeg(record, tap)
	}
	record.run, record.boarding, record.alighting = best.run, uint16(best.on), uint16(best.off)
	record.seconds = best.tap.seconds
	if tap.seconds != transit.Absent && !tap.isClock {
		record.day, w.hasCalendarDays = transit.CalendarDayAt(best.tap.seconds), true
	}
	if tap.seconds != transit.Absent {
		w.tally.gaps.add(best.gap)
	}
	switch {
	case record.order != transit.Absent:
	case tap.seconds != transit.Absent:
		record.order = best.tap.seconds
	default:
		record.order = best.wait // from the start of the day, so the scheduled departure
	}
	return w.legs.add(best.tap.date, record, w.extras)
}

func (w *worker) tapTime() tapTime {
	tap := tapTime{moment: moment{seconds: transit.Absent}}
	tap.date, tap.isServiceDate = w.date(serviceDate)
	t, isTimed := w.localTime(boardingTime)
	if isTimed && !t.HasDate && len(w.row.Bytes(boardingDate)) > 0 {
		t.Date, t.HasDate = w.date(boardingDate)
	}
	switch {
	case tap.isServiceDate:
		if tap.isDated = true; isTimed {
			tap.seconds, tap.isClock = w.secondsOn(tap.date, t, boardingTime), !t.HasDate
		}
	case isTimed && t.HasDate:
		tap.moment, tap.isDated = moment{t.Date, t.Seconds}, true
	default:
		w.fail(noDate, boardingTime)
		return tap
	}
	w.tally.seen.include(tap.date)
	// With a feed of another period every id may be unknown, and this is the cause to report.
	if dates := w.network.dates; tap.isServiceDate && !dates.covers(tap.date) {
		w.fail(outsideCalendar, serviceDate)
	} else if tap.date < dates.first-1 || tap.date > dates.last+1+transit.Date(w.network.times.high/secondsPerDay) {
		w.fail(outsideCalendar, boardingTime)
	}
	return tap
}

func (w *worker) ride() ride {
	r := ride{trip: w.lookup(w.network.trips, tripID, noField, &w.tripSpellings), routeSet: none}
	if r.trip == none {
		if r.routeSet = w.lookup(w.network.routes, routeID, routeShortName, &w.routeSpellings); r.routeSet == none {
			w.fail(noTripOrRoute, noField)
		}
	}
	r.boarding = w.legCall(boardingFields, r.trip, noBoardingStop)
	r.alighting = w.legCall(alightingFields, r.trip, noAlightingStop)
	return r
}

func (w *worker) legCall(fields callFields, trip int32, missing reason) callRef {
	ref := w.callRef(fields)
	if trip == none { // numbers mean nothing without a trip
		ref.sequence, ref.position = transit.Absent, transit.Absent
	}
	if ref.isEmpty() {
		w.fail(missing, noField)
	}
	return ref
}

func (w *worker) identifyRider(record *legRecord) {
	id := w.row.Bytes(riderTripID)
	if !tabular.IsMissing(id) {
		record.grouping, record.order = byTrip, w.optionalInt(legNo)
	} else if id = w.row.Bytes(riderID); !tabular.IsMissing(id) && w.in.Has(transferStatus) {
		if record.grouping = byRider; w.flag(transferStatus) {
			record.flags = isTransfer
		}
	} else {
		record.keyLow = maphash.Comparable(w.reader.seeds[0], record.row) // any spread will do
		return
	}
	if isRounded(id) {
		w.fail(roundedID, noField)
	}
	record.keyLow, record.keyHigh = maphash.Bytes(w.reader.seeds[0], id), uint8(maphash.Bytes(w.reader.seeds[1], id))
}

// isRounded recognizes 1.23457E+15, which many different card numbers turn into.
func isRounded(id []byte) bool {
	if len(id) < 5 || id[len(id)-3] != '+' || id[len(id)-4]|0x20 != 'e' {
		return false
	}
	return len(bytes.Trim(id[:len(id)-4], "0123456789.,")) == 0
}

func (w *worker) matchLeg(r *ride, tap tapTime) match {
	if r.trip == none && tap.seconds == transit.Absent {
		w.fail(noTimeForRoute, noField)
	}
	if w.why != accepted {
		return noMatch
	}
	var best match
	var why reason
	if tap.isServiceDate {
		best, why = w.matchOnDate(r, tap.moment, tap.isClock)
	} else {
		best, why = w.matchTimestamp(r, tap.moment)
	}
	switch {
	case why == accepted:
	case why == tapTooFar || why == outsideCalendar:
		w.fail(why, boardingTime)
	case r.trip != none:
		w.fail(why, tripID)
	case len(w.row.Bytes(routeID)) > 0:
		w.fail(why, routeID)
	default:
		w.fail(why, routeShortName)
	}
	return best
}

// maxUndated bounds the memory spent on an input whose dates are all unreadable, and which will fail anyway.
const maxUndated = 1 << 20

// rejectLeg rejects the row, and leaves a record that will take the rest of its trip with it.
func (w *worker) rejectLeg(record legRecord, tap tapTime) error {
	err := w.reject()
	record.flags |= isRejected
	file := func(at moment) {
		marker := record
		if marker.order == transit.Absent {
			marker.order = at.seconds
		}
		if err == nil && w.network.dates.covers(at.date) {
			err = w.legs.add(at.date, marker, w.extras)
		}
	}
	switch {
	case record.grouping == alone:
	case tap.isServiceDate:
		file(tap.moment)
	case tap.isDated:
		dates := 0
		w.serviceMoments(tap.moment, w.maxGap, func(moment) { dates++ })
		if dates > 1 {
			record.flags |= isUnsure
		}
		w.serviceMoments(tap.moment, w.maxGap, file)
	case record.grouping == byTrip && len(w.undated) < maxUndated:
		w.undated = append(w.undated, record.key())
	}
	return err
}
