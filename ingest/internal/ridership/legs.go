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
	byInference // a trip of taps, whose rows have been accounted for
)

type legFlags uint8

const (
	isTransfer legFlags = 1 << iota
	// isRejected marks a record that is kept only to take the rest of its trip with it.
	isRejected
	// isUnsure marks a rejected record that was filed under each service date that it could belong to.
	isUnsure
	// isThrough marks a ride that goes on into the vehicle's next journey, of which alighting is a position.
	isThrough
	// fromStation and toStation say that the row named a station, and so allows its other platforms.
	fromStation
	toStation

	// These say where else the leg could be, if not on its journey: at the same positions of its trip's other runs,
	// at any call of its trip, or at any call of its route.
	amongRuns  legFlags = 1 << 6
	amongTrip  legFlags = 2 << 6
	amongRoute legFlags = 3 << 6
	hasRivals           = amongRoute
)

// riderKey stands for an id. With 72 bits, two of ten million ids in a day collide once in 10^8 days.
type riderKey struct {
	low  uint64
	high uint8
}

func (l *legRecord) key() riderKey { return riderKey{l.keyLow, l.keyHigh} }

func (w *worker) readLeg() error {
	tap := w.serviceDate()
	w.addTime(&tap, boardingTime)
	w.checkDate(&tap, boardingTime)
	record := legRecord{row: w.rowID(), order: transit.Absent}
	w.identifyRider(&record)
	if w.extras != nil {
		*w.extras = legExtras{w.attributes(), w.weight()}
	}
	best := w.inScopes(func(s *scope) placement { return w.matchLeg(s, &tap) })
	switch {
	case w.fatal != nil:
		return w.fatal
	case w.why != accepted:
		return w.rejectLeg(record, &tap)
	}
	record.run, record.boarding, record.alighting = best.run, uint16(best.on), uint16(best.off)
	record.seconds, record.day, record.flags = best.tap.seconds, tap.calendarDay(best.tap.date), record.flags|w.flagsOf(&best)
	w.hasCalendarDays = w.hasCalendarDays || tap.isTimestamp
	if tap.isTimed() {
		w.tally.gaps.add(best.gap)
	}
	switch {
	case record.order != transit.Absent:
	case tap.isTimed():
		record.order = best.tap.seconds
	default:
		record.order = best.wait // from the start of the day, so the scheduled departure
	}
	return w.legs.add(best.tap.date, record, w.extras)
}

func (w *rowReader) weight() people {
	if !w.in.Has(weight) {
		return onePerson
	}
	if sum, isGiven := w.passengerSum([]tabular.Field{weight}); isGiven {
		return sum
	}
	return noWeight
}

// flagsOf keeps what is needed to match the leg again.
func (w *worker) flagsOf(o *placement) (flags legFlags) {
	if o.isThrough {
		flags |= isThrough
	}
	isNumbered := o.boarding.isNumbered() || o.alighting.isNumbered()
	switch {
	case o.trip == none:
		flags |= amongRoute
	case o.runs*o.calls == 1, isNumbered && o.gap == 0: // a row as exact as an export's is believed
		return flags
	case isNumbered:
		return flags | amongRuns
	default:
		flags |= amongTrip
	}
	if w.isStation[o.boarding.place] {
		flags |= fromStation
	}
	if w.isStation[o.alighting.place] {
		flags |= toStation
	}
	return flags
}

func (w *worker) matchLeg(s *scope, tap *stamp) placement {
	r, routeSet := ride{trip: w.lookup(s.trips, tripID, noField, &w.spellings.trips), direction: transit.Absent}, int32(none)
	if r.trip == none {
		routeSet = w.lookup(s.routes, routeID, routeShortName, &w.spellings.routes)
		if routeSet == none {
			w.fail(noTripOrRoute, noField)
		}
	}
	r.boarding = w.legCall(s, boardingFields, r.trip, noBoardingStop)
	r.alighting = w.legCall(s, alightingFields, r.trip, noAlightingStop)
	if r.trip == none && !tap.isTimed() {
		w.fail(noTimeForRoute, noField)
	}
	if w.why != accepted {
		return placement{}
	}
	return w.fitRoutes(r, routeSet, func() (match, reason) { return w.fitLeg(tap) }, boardingTime)
}

// fitLeg tries a ride through a terminal where no one journey will do.
func (m *matcher) fitLeg(tap *stamp) (match, reason) {
	best, why := m.fit(tap)
	if m.hasBlocks && (why == rideNotOnTrip || why == rideNotOnRoute || why == tapTooFar) {
		m.isThrough = true
		if through, result := m.fit(tap); result == accepted && through.found() {
			return through, accepted
		}
	}
	return best, why
}

func (w *worker) legCall(s *scope, fields callFields, trip int32, missing reason) callRef {
	ref := w.callRef(s, fields)
	if trip == none { // numbers mean nothing without a trip
		ref.sequence, ref.position = transit.Absent, transit.Absent
	}
	if ref.isEmpty() {
		w.fail(missing, noField)
	}
	return ref
}

func (w *rowReader) identifyRider(record *legRecord) {
	id := w.row.Bytes(riderTripID)
	if tabular.IsMissing(id) {
		id, record.grouping = w.row.Bytes(riderID), byRider
	} else {
		record.grouping, record.order = byTrip, w.optionalInt(legNo)
	}
	// Without transfer_status a rider's id joins no legs, and serves only to find repeats.
	joinsLegs := record.grouping == byTrip || w.in.Has(transferStatus)
	switch {
	case record.grouping == byRider && tabular.IsMissing(id), !joinsLegs && isRounded(id):
		record.grouping, record.keyLow = alone, maphash.Comparable(w.reader.seeds[0], record.row) // any spread will do
		return
	case isRounded(id):
		w.fail(roundedID, noField)
	case record.grouping == byRider && w.flag(transferStatus):
		record.flags = isTransfer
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

// maxUndated bounds the memory spent on an input whose dates are all unreadable, and which will fail anyway.
const maxUndated = 1 << 20

// rejectLeg rejects the row, and leaves a record that will take the rest of its trip with it.
func (w *worker) rejectLeg(record legRecord, tap *stamp) error {
	err := w.reject()
	record.flags |= isRejected
	file := func(at datedTime) {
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
		file(tap.datedTime)
	case tap.isDated:
		dates := 0
		w.datedTimes(tap.datedTime, w.maxGap, func(datedTime) { dates++ })
		if dates > 1 {
			record.flags |= isUnsure
		}
		w.datedTimes(tap.datedTime, w.maxGap, file)
	case record.grouping == byTrip && len(w.undated) < maxUndated:
		w.undated = append(w.undated, record.key())
	}
	return err
}
