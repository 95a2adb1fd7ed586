package reference

import "ridewire/internal/sql/sqltype"

func (r rowsByTable) addLegs(d serviceDay, earlierTrips int) {
	journeys := d.journeys()
	for trip := range d.TripEnds {
		for i, leg := range d.Trip(trip) {
			j := journeys[leg.Journey]
			on, off := j.calls[leg.Boarding], j.calls[leg.Alighting]
			r.add("trip_legs", int64(earlierTrips+trip+1), int64(i+1), j.date, j.route, j.line, j.number, j.gtfsTripID,
				int64(leg.Boarding)+1, on.stop, on.departure, int64(leg.Alighting)+1, off.stop, off.arrival)
		}
	}
}

func (r rowsByTable) addOriginsAndDestinations(d serviceDay) {
	journeys, trips := d.journeys(), tally{}
	for trip := range d.TripEnds {
		legs := d.Trip(trip)
		firstLeg, lastLeg := legs[0], legs[len(legs)-1]
		first, last := journeys[firstLeg.Journey], journeys[lastLeg.Journey]
		origin, destination := first.calls[firstLeg.Boarding], last.calls[lastLeg.Alighting]
		trips.count(group{first.date, origin.stop, destination.stop, first.route, first.line, first.number,
			last.route, last.line, origin.departure, origin.hour})
	}
	r.addTally("od_counts", trips)
}

func (r rowsByTable) addTransfers(d serviceDay) {
	journeys, transfers := d.journeys(), tally{}
	for trip := range d.TripEnds {
		legs := d.Trip(trip)
		for i := 1; i < len(legs); i++ {
			from, to := journeys[legs[i-1].Journey], journeys[legs[i].Journey]
			off, on := from.calls[legs[i-1].Alighting], to.calls[legs[i].Boarding]
			transfers.count(group{to.date, off.stop, on.stop, from.route, from.line, to.route, to.line, to.number,
				on.departure, on.hour})
		}
	}
	r.addTally("transfer_counts", transfers)
}

// group is a row of od_counts or transfer_counts without its count.
type group [10]sqltype.Value

// tally counts groups, and remembers their order so that the tables are the same on every run.
type tally struct {
	order  []group
	counts map[group]int64
}

func (t *tally) count(g group) {
	if t.counts == nil {
		t.counts = map[group]int64{}
	}
	if t.counts[g]++; t.counts[g] == 1 {
		t.order = append(t.order, g)
	}
}

func (r rowsByTable) addTally(table string, t tally) {
	for _, g := range t.order {
		r.add(table, append(g[:], t.counts[g])...)
	}
}
