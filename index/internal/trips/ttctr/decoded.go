package ttctr

import (
	"slices"

	"ridewire/internal/transit"
)

// Decoded is some rows of trip_legs, od_counts or transfer_counts, with their times, as plain columns. Reading a row
// from Ψ and the timetable is a chain of cache misses; reading it here is a few sequential loads. The rows are in order
// of day, and legs then of trip and leg_no, so a date is a range of them and a trip is a run. It shares no memory with
// the index.
type Decoded struct {
	dayStarts []int32
	// A leg's alighting is held as its distance from the boarding, which takes fewer bytes.
	boarding, alighting, day, number, departure column
	holdsLegs                                   bool
	ride, trip, leg                             column // of legs
	passengers                                  column // of the other rows
	attributes                                  [transit.MaxAttributes]column
}

// column holds integers as distances from the least, in the narrowest of three widths.
type column struct {
	least  int32
	bytes  []uint8
	shorts []uint16
	longs  []int32
}

func newColumn[T int32 | uint16](values []T, order []int32) (c column) {
	if len(values) == 0 {
		return c
	}
	c.least = int32(slices.Min(values))
	switch span := int32(slices.Max(values)) - c.least; {
	case span < 1<<8:
		c.bytes = narrowed[uint8](values, order, c.least)
	case span < 1<<16:
		c.shorts = narrowed[uint16](values, order, c.least)
	default:
		c.longs = narrowed[int32](values, order, c.least)
	}
	return c
}

type integer interface{ uint8 | uint16 | int32 }

func narrowed[To, From integer](values []From, order []int32, least int32) []To {
	result := make([]To, len(order))
	for i, at := range order {
		result[i] = To(int32(values[at]) - least)
	}
	return result
}

// pick sets a buffer to the column's values at some places, which ascend.
func pick[T int32 | uint16](buffer *[]T, c *column, places []int32) {
	switch dst := Resize(buffer, len(places)); {
	case c.bytes != nil:
		widened(dst, c.bytes, places, c.least)
	case c.shorts != nil:
		widened(dst, c.shorts, places, c.least)
	default:
		widened(dst, c.longs, places, c.least)
	}
}

func widened[To, From integer](dst []To, values []From, places []int32, least int32) {
	dst = dst[:len(places)]
	if len(places) > 0 && int(places[len(places)-1]-places[0]) == len(places)-1 { // places ascend, so these have no gap
		for i, value := range values[places[0]:][:len(dst)] {
			dst[i] = To(int32(value) + least)
		}
		return
	}
	for i, at := range places {
		dst[i] = To(int32(values[at]) + least)
	}
}

// Bytes returns the memory that the rows take.
func (d *Decoded) Bytes() (bytes int64) {
	for _, c := range append(d.attributes[:], d.boarding, d.alighting, d.day, d.number, d.departure, d.ride, d.trip, d.leg, d.passengers) {
		bytes += int64(len(c.bytes) + 2*len(c.shorts) + 4*len(c.longs))
	}
	return bytes
}

// DecodeLegs returns the legs of some trips. It spoils the reader's batch.
func (r *Reader) DecodeLegs(trips []Span) *Decoded {
	r.ReadLegs(trips, nil, AllFields)
	r.FindDepartures()
	r.FindArrivals()
	for at := range r.Len {
		r.Alighting[at] -= r.Boarding[at]
		r.Arrival[at] -= r.Departure[at]
	}
	return r.decoded(true)
}

// DecodeLinks returns the table rows that some alighting rows make, as Merge does. It spoils the reader's batch.
func (r *Reader) DecodeLinks(link Link, rows []Span) *Decoded {
	r.Step(link.Alighting, rows, &Selection{Fields: AllFields})
	r.Merge()
	r.FindDepartures()
	return r.decoded(false)
}

// decoded copies the batch. A counting sort by day keeps each trip's legs together and in order.
func (r *Reader) decoded(holdsLegs bool) *Decoded {
	d := &Decoded{dayStarts: make([]int32, r.index.Network.DayCount()+1), holdsLegs: holdsLegs}
	for _, day := range r.Day {
		d.dayStarts[day+1]++
	}
	for day := range len(d.dayStarts) - 1 {
		d.dayStarts[day+1] += d.dayStarts[day]
	}
	order, next := Resize(&r.kept, r.Len), slices.Clone(d.dayStarts)
	for at, day := range r.Day {
		order[next[day]] = int32(at)
		next[day]++
	}
	d.boarding, d.alighting, d.day = newColumn(r.Boarding, order), newColumn(r.Alighting, order), newColumn(r.Day, order)
	d.number, d.departure, d.ride = newColumn(r.Number, order), newColumn(r.Departure, order), newColumn(r.Arrival, order)
	d.trip, d.leg, d.passengers = newColumn(r.Trip, order), newColumn(r.Leg, order), newColumn(r.Passengers, order)
	for number, codes := range r.Attributes {
		d.attributes[number] = newColumn(codes, order)
	}
	return d
}

// Batches yields the rows of some days as spans of about a size, which never part the legs of a trip.
func (d *Decoded) Batches(days []Span, size int) func(yield func(Span) bool) {
	return func(yield func(Span) bool) {
		var legNo []int32
		for _, span := range days {
			for start, last := int(d.dayStarts[span.Start]), int(d.dayStarts[span.End]); start < last; {
				end := min(start+size, last)
				for ; d.holdsLegs && end < last; end++ {
					pick(&legNo, &d.leg, []int32{int32(end)})
					if legNo[0] == 0 {
						break
					}
				}
				if !yield(Span{Start: start, End: end}) {
					return
				}
				start = end
			}
		}
	}
}

// DecodedSelection says what to read of decoded rows.
type DecodedSelection struct {
	// Boardings and Alightings have a bit for each slot allowed at that end. Nil allows all.
	Boardings, Alightings []uint64
	Fields                Fields
}

// ReadDecoded reads the selected ones of some decoded rows.
func (r *Reader) ReadDecoded(d *Decoded, rows Span, s *DecodedSelection) {
	r.Batch.Reset()
	places := Resize(&r.kept, rows.Len())
	for i := range places {
		places[i] = int32(rows.Start + i)
	}
	if s.Boardings != nil {
		pick(&r.table, &d.boarding, places)
		places = keepMarked(places, r.table, s.Boardings)
	}
	if s.Alightings != nil {
		r.pickAlightings(&r.table, d, places)
		places = keepMarked(places, r.table, s.Alightings)
	}
	r.Len = len(places)
	for _, f := range [...]struct {
		field  Fields
		buffer *[]int32
		column *column
	}{
		{BoardingField, &r.Boarding, &d.boarding}, {NumberField, &r.Number, &d.number}, {TripField, &r.Trip, &d.trip},
		{LegField, &r.Leg, &d.leg}, {DepartureField | ArrivalField, &r.Departure, &d.departure}, {ArrivalField, &r.Arrival, &d.ride},
	} {
		if s.Fields&f.field != 0 {
			pick(f.buffer, f.column, places)
		}
	}
	for i, ride := range r.Arrival {
		r.Arrival[i] = r.Departure[i] + ride
	}
	if s.Fields&AlightingField != 0 {
		r.pickAlightings(&r.Alighting, d, places)
	}
	if s.Fields&DayField != 0 {
		pick(&r.Day, &d.day, places)
	}
	if !d.holdsLegs {
		pick(&r.Passengers, &d.passengers, places)
	}
	for number := range r.index.attributes {
		if s.Fields&r.index.attributeFields&AttributeField(number) != 0 {
			pick(&r.Attributes[number], &d.attributes[number], places)
		}
	}
}

func (r *Reader) pickAlightings(buffer *[]int32, d *Decoded, places []int32) {
	pick(buffer, &d.alighting, places)
	if !d.holdsLegs {
		return
	}
	pick(&r.boardings, &d.boarding, places)
	slots := (*buffer)[:len(r.boardings)]
	for i, boarding := range r.boardings {
		slots[i] += boarding
	}
}

func keepMarked(places, slots []int32, marks []uint64) []int32 {
	count := 0
	for i, slot := range slots {
		places[count] = places[i]
		count += int(marks[slot>>6] >> (slot & 63) & 1)
	}
	return places[:count]
}
