package ttctr

import (
	"slices"

	"ridewire/index/internal/network"
	"ridewire/index/internal/succinct/wavelet"
	"ridewire/internal/transit"
)

// step is one leg, met while walking.
type step struct {
	owner, leg          int32
	boarding, alighting uint32
}

// ReadLegs reads, trip by trip and in order, the legs of those of some trips that are on some days. Of the
// fields, only the attributes' are left out unless asked for.
func (r *Reader) ReadLegs(trips []Span, days wavelet.Set, fields Fields) {
	r.begin(trips, days)
	r.readTrips(days, fields)
}

// ReadLegsAt reads the legs that have one of some ascending rows of a role, on some days. It may also read legs
// with a row between those.
func (r *Reader) ReadLegsAt(role Role, rows []Span, days wavelet.Set, fields Fields) {
	r.begin(rows, days)
	for r.startWalk(); len(r.walking) > 0; r.follow(r.walking, r.walking) {
		r.finishWalks(r.index.Rows(Origin))
	}
	slices.Sort(r.partners)
	r.rows = append(r.rows[:0], slices.Compact(r.partners)...)
	r.Len = len(r.rows)
	r.readTrips(days, fields)

	legRows, first, end := r.partners, uint32(rows[0].Start), uint32(rows[len(rows)-1].End)
	if role.Boards() {
		legRows = r.walking
	}
	r.kept = r.kept[:0]
	for i, row := range legRows {
		if first <= row && row < end {
			r.kept = append(r.kept, int32(i))
		}
	}
	r.Keep(r.kept)
}

// readTrips reads the legs of the trips in rows. It leaves their boarding rows in walking and their alighting rows
// in partners.
func (r *Reader) readTrips(days wavelet.Set, fields Fields) {
	r.findDays(days)
	r.walkLegs()

	// ends has each trip's number of legs, and then where they end.
	ends := Resize(&r.table, len(r.rows))
	for _, s := range r.steps {
		ends[s.owner] = s.leg + 1
	}
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	r.Len = len(r.steps)
	r.Day = append(r.Day, make([]uint16, r.Len-len(r.Day))...)
	for _, field := range []*[]int32{&r.Trip, &r.Leg, &r.Number, &r.Boarding, &r.Alighting} {
		Resize(field, r.Len)
	}
	boardings, alightings := Resize(&r.walking, r.Len), Resize(&r.partners, r.Len)
	for _, s := range r.steps {
		at := s.leg
		if s.owner > 0 {
			at += ends[s.owner-1]
		}
		r.Leg[at], boardings[at], alightings[at] = s.leg, s.boarding, s.alighting
	}
	r.findSlots(r.Boarding, boardings)
	r.findSlots(r.Alighting, alightings)
	r.spreadTrips(ends, alightings)
	r.findAttributes(fields, r.next)
}

// walkLegs follows all the trips at once, a leg at a time, which keeps Ψ's reads near each other.
func (r *Reader) walkLegs() {
	r.steps = r.steps[:0]
	r.startWalk()
	for leg := int32(0); len(r.walking) > 0; leg++ {
		r.follow(Resize(&r.next, len(r.walking)), r.walking)
		for i, owner := range r.owners {
			r.steps = append(r.steps, step{owner, leg, r.walking[i], r.next[i]})
		}
		r.walking, r.next = r.next, r.walking
		r.finishWalks(r.index.Rows(Destination))
		r.follow(r.walking, r.walking)
	}
}

// spreadTrips gives each leg its trip, day and journey. It goes backwards, as Day starts with an entry for each trip.
// It leaves in next the alighting row that leads to each leg.
func (r *Reader) spreadTrips(ends []int32, alightings []uint32) {
	first, befores := r.index.firstRows[Change], Resize(&r.next, r.Len)
	for owner := len(ends) - 1; owner >= 0; owner-- {
		last, day := ends[owner]-1, r.Day[owner]
		before := alightings[last]
		for at := last - r.Leg[last]; at <= last; at++ {
			r.Trip[at], r.Day[at], befores[at] = int32(r.rows[owner]), day, before
			r.Number[at], before = int32(r.index.numbers.Get(int(before)-first)), alightings[at]
		}
	}
}

// eachBatchOfLegs reads all the trips on some days.
func (x *Index) eachBatchOfLegs(days wavelet.Set, visit func(*Reader)) {
	const tripsInBatch = 1 << 16
	var r Reader
	r.Reset(x)
	for start, end := 0, x.Rows(Origin).End; start < end; start += tripsInBatch {
		r.ReadLegs([]Span{{Start: start, End: min(start+tripsInBatch, end)}}, days, AllFields)
		visit(&r)
	}
}

// DecodeDay fills in the Legs, TripEnds and Attributes of a day that the network has decoded.
func (x *Index) DecodeDay(day int, decoded *network.DecodedDay) {
	trips, legs := x.DayCounts(day)
	d := decoded.Day
	if d.Legs, d.TripEnds = nil, nil; trips == 0 {
		return
	}
	d.Legs, d.TripEnds = make([]transit.Leg, 0, legs), make([]uint32, 0, trips)
	var codes [transit.MaxAttributes][]uint16
	x.eachBatchOfLegs(x.oneDay(day), func(r *Reader) {
		for number := range codes {
			codes[number] = append(codes[number], r.Attributes[number]...)
		}
		for i, slot := range r.Boarding {
			line, position := x.Network.Slot(int(slot))
			journey := network.Journey{Line: int32(line), Row: x.Network.FirstRows(line)[day] + r.Number[i]}
			d.Legs = append(d.Legs, transit.Leg{
				Journey: decoded.Index(journey), Boarding: uint16(position), Alighting: uint16(position + int(r.Alighting[i]-slot)),
			})
			if i+1 == r.Len || r.Leg[i+1] == 0 {
				d.TripEnds = append(d.TripEnds, uint32(len(d.Legs)))
			}
		}
	})
	for number, a := range x.attributes {
		if slices.ContainsFunc(codes[number], func(code uint16) bool { return code != 0 }) {
			d.Attributes = append(d.Attributes, transit.Attribute{Name: x.attributeNames[number], Values: a.values, Codes: codes[number]})
		}
	}
}
