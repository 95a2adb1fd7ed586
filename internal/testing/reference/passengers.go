package reference

import (
	"slices"

	"ridewire/internal/sql/sqltype"
	"ridewire/internal/transit"
)

// Attributes returns the names of the days' attributes, in the order of their columns.
func Attributes(days []*transit.Day) (names []string) {
	for _, day := range days {
		for _, attribute := range day.Attributes {
			if !slices.Contains(names, attribute.Name) {
				names = append(names, attribute.Name)
			}
		}
	}
	return names
}

type attributeValues [transit.MaxAttributes]sqltype.Value

// valuesOf returns the attributes of a trip's i-th leg.
func (d serviceDay) valuesOf(trip, i int) (values attributeValues) {
	leg := int(d.TripEnds[trip]) - len(d.Trip(trip)) + i
	for _, a := range d.Attributes {
		if code := a.Codes[leg]; code > 0 {
			values[slices.Index(d.attributes, a.Name)] = a.Values[code-1]
		}
	}
	return values
}

func (r rowsByTable) addLegs(d serviceDay, earlierTrips int) {
	journeys := d.journeys()
	for trip := range d.TripEnds {
		for i, leg := range d.Trip(trip) {
			j := journeys[leg.Journey]
			on, off := j.calls[leg.Boarding], j.calls[leg.Alighting]
			values := d.valuesOf(trip, i)
			r.add("trip_legs", append([]sqltype.Value{int64(earlierTrips + trip + 1), int64(i + 1), j.date, j.route, j.line, j.number, j.gtfsTripID,
				int64(leg.Boarding) + 1, on.stop, on.departure, int64(leg.Alighting) + 1, off.stop, off.arrival}, values[:len(d.attributes)]...)...)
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
		trips.count(group{columns{first.date, origin.stop, destination.stop, first.route, first.line, first.number,
			last.route, last.line, origin.departure, origin.hour}, d.valuesOf(trip, 0)})
	}
	r.addTally("od_counts", trips, len(d.attributes))
}

func (r rowsByTable) addTransfers(d serviceDay) {
	journeys, transfers := d.journeys(), tally{}
	for trip := range d.TripEnds {
		legs := d.Trip(trip)
		for i := 1; i < len(legs); i++ {
			from, to := journeys[legs[i-1].Journey], journeys[legs[i].Journey]
			off, on := from.calls[legs[i-1].Alighting], to.calls[legs[i].Boarding]
			transfers.count(group{columns{to.date, off.stop, on.stop, from.route, from.line, to.route, to.line, to.number,
				on.departure, on.hour}, d.valuesOf(trip, i)})
		}
	}
	r.addTally("transfer_counts", transfers, len(d.attributes))
}

// group is a row of od_counts or transfer_counts without its count.
type group struct {
	before columns
	after  attributeValues
}

type columns [10]sqltype.Value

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

func (r rowsByTable) addTally(table string, t tally, attributes int) {
	for _, g := range t.order {
		r.add(table, slices.Concat(g.before[:], []sqltype.Value{t.counts[g]}, g.after[:attributes])...)
	}
}
