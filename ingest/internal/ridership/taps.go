package ridership

import (
	"errors"
	"hash/maphash"
	"math"

	"ridewire/ingest/internal/infer"
	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// tapRecord is a row of taps on disk, between reading and inference.
type tapRecord struct {
	infer.Tap
	row    rowID
	codes  attributeCodes
	riders uint16
	// calendarDay counts from the day that the record is filed under.
	calendarDay transit.CalendarDay
	// isExit marks an exit on a row of its own, which Place and Time then describe.
	isExit bool
}

// mostRiders on one row is far more than any vehicle holds.
const mostRiders = 10_000

func (w *worker) readTap() error {
	record := tapRecord{row: w.rowID(), Tap: infer.Tap{IsHistory: w.in.kind == historyInput}}
	if !w.readAction(&record) && w.why == accepted && w.fatal == nil {
		w.tally.NoRides++
		return nil
	}
	at := w.serviceDate()
	timeField := w.addTime(&at, boardingTime, eventTimestamp)
	if !at.isTimed() {
		w.fail(noTapTime, noField)
	}
	if !record.IsHistory || !at.isDated { // an older feed's taps still say where a card goes
		w.checkDate(&at, timeField)
	}
	w.readPosition(&record.Tap)
	named := w.inScopes(func(s *scope) placement { return w.nameTap(s, &at) })
	record.Trip, record.Routes, record.Direction = named.trip, named.route, int8(named.direction)
	record.Place, record.Exit = named.boarding.place, named.alighting.place
	record.Card, record.Vehicle = w.card(), w.hashOf(vehicleID, tripIDPerformed)
	if !record.IsHistory && !record.isExit {
		record.codes = w.attributes()
	}
	var day transit.Date
	if w.why == accepted {
		day = w.timeTap(&record, &at)
	}
	switch {
	case w.fatal != nil:
		return w.fatal
	case w.why != accepted:
		return w.reject()
	}
	w.hasCalendarDays = w.hasCalendarDays || at.isTimestamp
	if record.isExit {
		return w.fileExit(day, record)
	}
	return w.taps.Add(day, record)
}

// readAction reads TIDES's fare_action and num_riders, and reports whether the row is about a ride.
func (w *worker) readAction(record *tapRecord) bool {
	var buffer [24]byte
	word := buffer[:0]
	for _, c := range w.row.Bytes(fareAction) {
		if c != ' ' && c != '_' && c != '-' {
			word = append(word, c|0x20)
		}
	}
	switch string(word) {
	case "enter", "transferentrance":
	case "exit", "transferexit":
		record.isExit = true
	case "purchase", "add", "new", "capture", "extend", "combine", "void", "activate", "adjust", "other", "unknownactiontype":
		return false
	default:
		if !tabular.IsMissing(w.row.Bytes(fareAction)) {
			w.fail(unknownAction, fareAction)
		}
	}
	riders := w.optionalInt(numRiders)
	if riders == transit.Absent {
		riders = 1
	}
	if riders < 0 || riders > mostRiders {
		w.fail(badValue, numRiders)
	}
	record.riders = uint16(riders)
	return riders != 0
}

func (w *worker) readPosition(t *infer.Tap) {
	if !w.in.Has(boardingLat) {
		return
	}
	degrees := func(field tabular.Field, most float64) (float32, bool) {
		value, err := w.row.Degrees(field)
		if !w.failOn(err, badPosition, field) && math.Abs(value) > most {
			w.fail(badPosition, field)
		}
		return float32(value), err == nil
	}
	lat, hasLat := degrees(boardingLat, 90)
	lon, hasLon := degrees(boardingLon, 180)
	if hasLat && hasLon {
		t.Lat, t.Lon = lat, lon
	}
}

// nameTap looks up a row's ids. The result's route is a set of routes, and its match serves only to tell it from another.
func (w *worker) nameTap(s *scope, at *stamp) placement {
	r := ride{trip: w.lookup(s.trips, w.in.trip, noField, &w.spellings.trips), route: none, direction: w.optionalInt(directionID)}
	if p := w.performedTrip(at); r.trip == none && p != nil && p.trip+p.route != "" {
		r, r.route = w.performedRide(s, p, r)
	} else if r.trip == none {
		r.route = w.lookup(s.routes, routeID, routeShortName, &w.spellings.routes)
	}
	if r.direction == transit.Absent {
		r.direction = none
	} else if r.direction < 0 || r.direction > math.MaxInt8 {
		w.fail(badValue, directionID)
	}
	r.boarding, r.alighting = w.callRef(s, w.in.call), w.callRef(s, alightingFields)
	if r.trip != none && w.why == accepted {
		line := &w.schedule.Lines[w.tripTimes[r.trip].line]
		r.route = line.Route
		w.nameCall(&r.boarding, line, r.trip)
		w.nameCall(&r.alighting, line, r.trip)
	}
	if len(w.in.scopes) > 1 && w.why == accepted && r.route != none && r.boarding.place != none && !w.isServed(r.boarding.place, r.route) {
		w.fail(callNotOnRoute, w.routeField()) // they may be two feeds' ids
	}
	return placement{ride: r, match: match{run: r.trip, lineRank: r.route, on: r.boarding.place, off: r.alighting.place}}
}

// nameCall gives its stop to a call that has only a number.
func (w *worker) nameCall(ref *callRef, line *transit.Line, trip int32) {
	if ref.place != none || !ref.isNumbered() {
		return
	}
	position := w.next(*ref, line.Stops, trip, 0)
	if position < 0 {
		w.fail(callNotOnTrip, w.tripField())
		return
	}
	ref.place = line.Stops[position]
}

func (n *network) isServed(place, routeSet int32) bool {
	for _, call := range n.callsAt[n.stationOrSelf(place)] {
		for _, route := range n.routeSets[routeSet] {
			if call.route == route {
				return true
			}
		}
	}
	return false
}

func (w *worker) card() uint64 {
	if isRounded(w.row.Bytes(riderID)) || isRounded(w.row.Bytes(tokenID)) {
		w.fail(roundedID, noField)
	}
	return w.hashOf(riderID, tokenID)
}

// hashOf returns that of the first of some ids that the row has, or 0.
func (w *worker) hashOf(fields ...tabular.Field) uint64 {
	for _, field := range fields {
		if id := w.row.Bytes(field); !tabular.IsMissing(id) {
			return maphash.Bytes(w.reader.seeds[0], tabular.WithoutDecimals(id)) | 1
		}
	}
	return 0
}

// exitReach is how long after a day's end an exit may belong to one of its entries.
const exitReach = 3 * 3600

func (w *worker) fileExit(day transit.Date, record tapRecord) error {
	w.tally.Exits++
	err := w.taps.Add(day, record)
	if record.Time < infer.DayStart+exitReach {
		record.Time += w.tapClock(day - 1).length
		err = errors.Join(err, w.taps.Add(day-1, record))
	}
	return err
}
