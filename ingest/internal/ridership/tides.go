package ridership

import (
	"context"
	"hash/maphash"
	"strings"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// performedTrips is TIDES's trips_performed, by a hash of service date and trip_id_performed.
type performedTrips map[uint64]*performedTrip

type performedTrip struct {
	// The route stands in where the trip's id is blank, unless the trip was one beyond the schedule.
	trip, route                 string
	direction                   int32
	scheduledStart, actualStart stamp
	isCancelled, isListedTwice  bool
}

func (w *rowReader) performedKey(date transit.Date) uint64 {
	seeds := &w.reader.seeds
	return maphash.Bytes(seeds[0], tabular.WithoutDecimals(w.row.Bytes(tripIDPerformed))) ^ maphash.Comparable(seeds[1], date)
}

func (r *Reader) readPerformed(ctx context.Context, in *input) error {
	w := r.newRowReader(in)
	return in.Scan(ctx, func(row *tabular.Row) error {
		if !w.begin(row) {
			return nil
		}
		date := w.serviceDate()
		if !date.isDated || w.why != accepted || tabular.IsMissing(row.Bytes(tripIDPerformed)) {
			r.options.Warnings.Count("rows of trips_performed that cannot be read", row.Place())
			return w.fatal
		}
		relationship := row.Text(scheduleRelationship)
		p := &performedTrip{direction: w.optionalInt(directionID), scheduledStart: date, actualStart: date, isCancelled: isCancelled([]byte(relationship))}
		if !tabular.IsMissing(row.Bytes(tripIDScheduled)) {
			p.trip = row.Text(tripIDScheduled)
		} else if !tabular.IsMissing(row.Bytes(routeID)) && !strings.EqualFold(relationship, "Added") && !strings.EqualFold(relationship, "Unscheduled") {
			p.route = row.Text(routeID)
		}
		// A start that cannot be read is no fault yet: few trips need it.
		w.addTime(&p.scheduledStart, scheduleTripStart)
		w.addTime(&p.actualStart, actualTripStart)
		key := w.performedKey(date.date)
		if earlier := r.performed[key]; earlier != nil {
			p.isListedTwice = earlier.isListedTwice || earlier.trip != p.trip
		}
		r.performed[key] = p
		return w.fatal
	})
}

// tripField is where the current table names its trips.
func (w *worker) tripField() tabular.Field {
	if w.in.Has(w.in.trip) {
		return w.in.trip
	}
	return tripIDPerformed
}

// performedTrip returns the current row's, or nil. A row with only a timestamp may be of the service date before.
func (w *rowReader) performedTrip(at *stamp) *performedTrip {
	if !w.in.Has(tripIDPerformed) || !at.isDated {
		return nil
	}
	p := w.reader.performed[w.performedKey(at.date)]
	if p == nil && !at.isServiceDate {
		return w.reader.performed[w.performedKey(at.date-1)]
	}
	return p
}

func (w *worker) performedRide(s *scope, p *performedTrip, r ride) (_ ride, routeSet int32) {
	find := func(n *names, id string) int32 {
		e, ok := n.ids.find([]byte(id))
		if twin, hasTwin := n.ids.twin([]byte(id)); !ok && hasTwin {
			w.failLostZeros(tripIDPerformed, twin)
		} else if !ok {
			w.fail(n.unknown, tripIDPerformed)
		}
		return e.value
	}
	switch {
	case p.isListedTwice:
		w.fail(performedTwice, tripIDPerformed)
	case p.trip != "":
		r.trip = find(s.trips, p.trip)
	case p.route != "":
		routeSet, r.direction = find(s.routes, p.route), p.direction
	default:
		w.fail(unscheduledTrip, tripIDPerformed)
	}
	return r, routeSet
}
