package ridership

import (
	"cmp"
	"fmt"
	"slices"

	"ridewire/internal/transit"
)

// maxLegsOnDate bounds what weights may multiply a date to. It is several times the largest city's day.
const maxLegsOnDate = 100_000_000

// tripExtent is a trip's place in assembler.legs.
type tripExtent struct {
	first      transit.Leg
	start, end uint32
}

// legDetail goes with each of assembler.legs.
type legDetail struct {
	extra uint32
	day   transit.CalendarDay
}

// storeTrips gives the day its trips, sorted by what they hold, which leaves no trace of ids, hashes or the order of rows.
func (a *assembler) storeTrips() error {
	day := a.date
	trips := a.trips.sort(len(day.Journeys), func(t *tripExtent) int { return int(t.first.Journey) }, a.compareTrips)
	if len(trips) == 0 {
		return nil
	}
	if a.reader.hasWeights {
		var err error
		if trips, err = a.expand(trips); err != nil {
			return err
		}
	}
	day.TripEnds = make([]uint32, len(trips))
	stored := uint32(0)
	for i, trip := range trips {
		stored += trip.end - trip.start
		day.TripEnds[i] = stored
	}
	day.Legs = make([]transit.Leg, stored)
	inStretches(len(trips), func(start, end int) {
		for i, trip := range trips[start:end] {
			at := day.TripEnds[start+i] - (trip.end - trip.start)
			day.Legs[at] = trip.first
			copy(day.Legs[at+1:], a.legs[trip.start+1:trip.end])
		}
	})
	if a.hasDetails() {
		a.storeDetails(trips)
	}
	a.reader.tally.Legs += int64(len(day.Legs))
	a.reader.tally.Trips += int64(len(trips))
	return nil
}

func (a *assembler) hasDetails() bool { return a.reader.hasCalendarDays || a.legStore.wide != nil }

func (a *assembler) compareTrips(x, y tripExtent) int {
	if x.first != y.first {
		return compareLegs(x.first, y.first)
	}
	order := slices.CompareFunc(a.legs[x.start:x.end], a.legs[y.start:y.end], compareLegs)
	if order != 0 || !a.hasDetails() {
		return order
	}
	return slices.CompareFunc(a.details[x.start:x.end], a.details[y.start:y.end], func(p, q legDetail) int {
		return cmp.Or(cmp.Compare(p.day, q.day), a.legStore.compareExtras(p.extra, q.extra))
	})
}

func compareLegs(x, y transit.Leg) int {
	packed := func(l transit.Leg) uint64 {
		return uint64(l.Journey)<<32 | uint64(l.Boarding)<<16 | uint64(l.Alighting)
	}
	return cmp.Compare(packed(x), packed(y))
}

// storeDetails gives the day's legs their attributes and calendar days.
func (a *assembler) storeDetails(trips []tripExtent) {
	day, place := a.date, uint32(0)
	for _, list := range a.reader.attributes {
		day.Attributes = append(day.Attributes, transit.Attribute{Name: list.Name, Values: list.values, Codes: make([]uint16, len(day.Legs))})
	}
	for _, trip := range trips {
		for _, detail := range a.details[trip.start:trip.end] {
			leg := day.Legs[place]
			if detail.day != transit.WholeDate && detail.day != a.scheduledDay(leg.Journey, leg.Boarding) {
				day.StrayLegs = append(day.StrayLegs, transit.StrayLeg{Leg: place, Day: detail.day})
			}
			for i := range day.Attributes {
				day.Attributes[i].Codes[place] = a.legStore.loaded[detail.extra].codes[i]
			}
			place++
		}
	}
}

// expand repeats each trip as often as its weight says.
//
// With the trips in order of their pairs of stops, each gets the difference between the rounded running totals after
// and before it. The error of any stretch of trips is then the difference of two roundings, and so below one.
func (a *assembler) expand(trips []tripExtent) (expanded []tripExtent, err error) {
	stop := func(leg transit.Leg, position uint16) int64 {
		return int64(a.stopsOf(a.runs[leg.Journey])[position])
	}
	pair := func(t tripExtent) int64 {
		last := a.legs[t.end-1]
		return stop(t.first, t.first.Boarding)<<32 | stop(last, last.Alighting)
	}
	slices.SortStableFunc(trips, func(x, y tripExtent) int { return cmp.Compare(pair(x), pair(y)) })
	total, legs := people(0), 0
	for _, trip := range trips {
		weight := a.legStore.weight(a.details[trip.start].extra)
		copies := int((total + weight).nearest() - total.nearest())
		total, legs = total+weight, legs+copies*int(trip.end-trip.start)
		if legs > maxLegsOnDate {
			return nil, fmt.Errorf("the weights of %s add up to more than the limit of %d legs on one date", a.date.Date, maxLegsOnDate)
		}
		for range copies {
			expanded = append(expanded, trip)
		}
	}
	a.reader.tally.weights.add(total, total.nearest())
	return expanded, nil
}
