package merge

import (
	"slices"

	"ridewire/internal/transit"
)

func (d *Date) scheduledDay(journey int32, position uint16) transit.CalendarDay {
	return transit.CalendarDayAt(d.Schedule.Departure(d.Journeys[journey], position))
}

// legDays returns the calendar day of each leg.
func (d *Date) legDays() []transit.CalendarDay {
	days := make([]transit.CalendarDay, len(d.Legs))
	for i, leg := range d.Legs {
		days[i] = d.scheduledDay(leg.Journey, leg.Boarding)
	}
	for _, stray := range d.StrayLegs {
		days[stray.Leg] = stray.Day
	}
	return days
}

func (d *Date) setLegDays(days []transit.CalendarDay) {
	d.StrayLegs = nil
	for i, leg := range d.Legs {
		if days[i] != d.scheduledDay(leg.Journey, leg.Boarding) {
			d.StrayLegs = append(d.StrayLegs, transit.StrayLeg{Leg: uint32(i), Day: days[i]})
		}
	}
}

// keepLegs leaves the legs of some calendar days. A trip across midnight may lose some of its legs and keep the rest.
func (d *Date) keepLegs(keep func(transit.CalendarDay) bool) {
	var kept legList
	kept.addDate(d, nil, keep)
	kept.storeIn(d)
}

// legList gathers trips from dates that number their journeys and attributes each in its own way.
type legList struct {
	legs       []transit.Leg
	tripEnds   []uint32
	days       []transit.CalendarDay
	attributes []transit.Attribute
}

// addDate adds a date's legs of some calendar days. Journeys, unless nil, gives its journeys their new numbers.
func (l *legList) addDate(d *Date, journeys []int32, keep func(transit.CalendarDay) bool) {
	days, before, start := d.legDays(), len(l.legs), uint32(0)
	var taken []uint32
	for _, end := range d.TripEnds {
		tripStart := len(l.legs)
		for i := start; i < end; i++ {
			if !keep(days[i]) {
				continue
			}
			leg := d.Legs[i]
			if journeys != nil {
				leg.Journey = journeys[leg.Journey]
			}
			l.legs, l.days, taken = append(l.legs, leg), append(l.days, days[i]), append(taken, i)
		}
		if len(l.legs) > tripStart {
			l.tripEnds = append(l.tripEnds, uint32(len(l.legs)))
		}
		start = end
	}
	for _, attribute := range d.Attributes {
		l.addCodes(attribute, before, taken)
	}
}

// addCodes gives the legs from a place on the values that some of an attribute's legs have.
func (l *legList) addCodes(from transit.Attribute, place int, legs []uint32) {
	i := slices.IndexFunc(l.attributes, func(a transit.Attribute) bool { return a.Name == from.Name })
	if i < 0 {
		i, l.attributes = len(l.attributes), append(l.attributes, transit.Attribute{Name: from.Name})
	}
	to := &l.attributes[i]
	to.Codes = padded(to.Codes, place)
	codes := make([]uint16, 1+len(from.Values))
	for _, leg := range legs {
		code := from.Codes[leg]
		if code != 0 && codes[code] == 0 {
			value := from.Values[code-1]
			if !slices.Contains(to.Values, value) {
				to.Values = append(to.Values, value)
			}
			codes[code] = uint16(1 + slices.Index(to.Values, value))
		}
		to.Codes = append(to.Codes, codes[code])
	}
}

// padded gives NULL to the legs of a date that lacked the attribute.
func padded(codes []uint16, legs int) []uint16 {
	return append(codes, make([]uint16, legs-len(codes))...)
}

func (l *legList) storeIn(d *Date) {
	for i := range l.attributes {
		l.attributes[i].Codes = padded(l.attributes[i].Codes, len(l.legs))
	}
	d.Legs, d.TripEnds, d.Attributes = l.legs, l.tripEnds, l.attributes
	d.setLegDays(l.days)
}
