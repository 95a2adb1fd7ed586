package ridership

import (
	"context"
	"hash/maphash"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// performedTrips is TIDES's trips_performed, by a hash of service date and trip_id_performed.
type performedTrips map[uint64]performedTrip

type performedTrip struct {
	trip                        int32 // index into the feed's trips, if why is accepted
	scheduledStart, actualStart int32 // or transit.Absent
	why                         reason
}

func (w *worker) performedKey(date transit.Date) uint64 {
	seeds := &w.reader.seeds
	return maphash.Bytes(seeds[0], tabular.WithoutDecimals(w.row.Bytes(tripIDPerformed))) ^ maphash.Comparable(seeds[1], date)
}

func (r *Reader) readPerformed(ctx context.Context, in *input) error {
	w := r.newWorker(in)
	return in.Scan(ctx, func(row *tabular.Row) error {
		w.begin(row)
		date, ok := w.date(serviceDate)
		if !ok || w.why != accepted || tabular.IsMissing(row.Bytes(tripIDPerformed)) {
			r.options.Warnings.Count("rows of trips_performed that cannot be read", row.Place())
			return w.fatal
		}
		performed := performedTrip{trip: w.lookup(r.network.trips, tripIDScheduled, noField, &w.tripSpellings)}
		if performed.trip == none {
			w.fail(unscheduledTrip, noField)
		}
		performed.why = w.why
		// A start that cannot be read is no fault yet: few trips need it.
		performed.scheduledStart, _ = w.firstTime(date, scheduleTripStart)
		performed.actualStart, _ = w.firstTime(date, actualTripStart)
		key := w.performedKey(date)
		if earlier, repeated := r.performed[key]; repeated && (earlier.trip != performed.trip || earlier.why == performedTwice) {
			performed.why = performedTwice
		}
		r.performed[key] = performed
		return w.fatal
	})
}

// tripField is where the current table of counts names its trips.
func (w *worker) tripField() tabular.Field {
	if w.in.Has(w.in.trip) {
		return w.in.trip
	}
	return tripIDPerformed
}

// performedTrip returns the trip that a row of counts names, directly or through trips_performed.
func (w *worker) performedTrip(date transit.Date) performedTrip {
	if field := w.tripField(); field != tripIDPerformed {
		trip := w.lookup(w.network.trips, field, noField, &w.tripSpellings)
		if trip == none {
			w.fail(noTripOrRoute, noField)
		}
		return performedTrip{trip: trip, scheduledStart: transit.Absent, actualStart: transit.Absent}
	}
	performed, ok := w.reader.performed[w.performedKey(date)]
	if !ok {
		performed.why = notPerformed
	}
	w.fail(performed.why, tripIDPerformed)
	return performed
}
