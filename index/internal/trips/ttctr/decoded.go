package ttctr

import (
	"slices"

	"ridewire/internal/transit"
)

// DecodedTrips is how many trips are decoded together.
const DecodedTrips = 1 << 16

// Decoded is the legs of some trips, with their times, as plain columns. Reading a leg from Ψ and the timetable is
// a chain of cache misses; reading it here is a few sequential loads. The legs are in order of day, then trip and
// leg_no, so a date is a range of them and a trip is a run. It shares no memory with the index.
type Decoded struct {
	dayStarts                                               []int32
	boarding, hops, day, number, departure, ride, trip, leg column
	attributes                                              [transit.MaxAttributes]column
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

// Bytes returns the memory that the legs take.
func (d *Decoded) Bytes() (bytes int64) {
	for _, c := range append(d.attributes[:], d.boarding, d.hops, d.day, d.number, d.departure, d.ride, d.trip, d.leg) {
		bytes += int64(len(c.bytes) + 2*len(c.shorts) + 4*len(c.longs))
	}
	return bytes
}

// Decode returns the legs of the i-th DecodedTrips trips. It spoils the reader's batch.
func (r *Reader) Decode(i int) *Decoded {
	r.ReadLegs([]Span{{Start: i * DecodedTrips, End: min((i+1)*DecodedTrips, r.index.Rows(Origin).End)}}, nil, AllFields)
	r.FindDepartures()
	r.FindArrivals()
	// A counting sort by day keeps each trip's legs together and in order.
	d := &Decoded{dayStarts: make([]int32, r.index.Network.DayCount()+1)}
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
		r.Alighting[at] -= r.Boarding[at]
		r.Arrival[at] -= r.Departure[at]
	}
	d.boarding, d.hops, d.day = newColumn(r.Boarding, order), newColumn(r.Alighting, order), newColumn(r.Day, order)
	d.number, d.departure, d.ride = newColumn(r.Number, order), newColumn(r.Departure, order), newColumn(r.Arrival, order)
	d.trip, d.leg = newColumn(r.Trip, order), newColumn(r.Leg, order)
	for number, codes := range r.Attributes {
		d.attributes[number] = newColumn(codes, order)
	}
	return d
}

// Batches yields the legs of some days as spans of about a size, each of whole trips.
func (d *Decoded) Batches(days []Span, size int) func(yield func(Span) bool) {
	return func(yield func(Span) bool) {
		var legNo []int32
		for _, span := range days {
			for start, last := int(d.dayStarts[span.Start]), int(d.dayStarts[span.End]); start < last; {
				end := min(start+size, last)
				for ; end < last; end++ {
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

// DecodedSelection says what to read of decoded legs.
type DecodedSelection struct {
	// Link is the kind of link to read, or nil for legs.
	Link *Link
	// Boardings and Alightings have a bit for each slot allowed at that end. Nil allows all.
	Boardings, Alightings []uint64
	Fields                Fields
}

// ReadDecoded reads the legs or links of a span of whole trips.
func (r *Reader) ReadDecoded(d *Decoded, legs Span, s *DecodedSelection) {
	r.Batch.Reset()
	boarded, left := r.findEnds(d, legs, s.Link)
	if s.Boardings != nil {
		pick(&r.table, &d.boarding, boarded)
		boarded, left = keepMarked(boarded, left, r.table, s.Boardings)
	}
	if s.Alightings != nil {
		r.pickAlightings(&r.table, d, left)
		boarded, left = keepMarked(boarded, left, r.table, s.Alightings)
	}
	r.Len = len(boarded)
	for _, f := range [...]struct {
		field  Fields
		buffer *[]int32
		column *column
	}{
		{BoardingField, &r.Boarding, &d.boarding}, {NumberField, &r.Number, &d.number}, {TripField, &r.Trip, &d.trip},
		{LegField, &r.Leg, &d.leg}, {DepartureField | ArrivalField, &r.Departure, &d.departure}, {ArrivalField, &r.Arrival, &d.ride},
	} {
		if s.Fields&f.field != 0 {
			pick(f.buffer, f.column, boarded)
		}
	}
	for i, ride := range r.Arrival {
		r.Arrival[i] = r.Departure[i] + ride
	}
	if s.Fields&AlightingField != 0 {
		r.pickAlightings(&r.Alighting, d, left)
	}
	if s.Fields&DayField != 0 {
		pick(&r.Day, &d.day, boarded)
	}
	for number := range r.index.attributes {
		if s.Fields&r.index.attributeFields&AttributeField(number) != 0 {
			pick(&r.Attributes[number], &d.attributes[number], boarded)
		}
	}
}

// findEnds returns, for each leg or link, the places of the leg that it boards and of the leg that it leaves.
func (r *Reader) findEnds(d *Decoded, legs Span, link *Link) (boarded, left []int32) {
	boarded, left = Resize(&r.kept, legs.Len()), Resize(&r.owners, legs.Len())
	for i := range boarded {
		boarded[i] = int32(legs.Start + i)
	}
	if link == nil {
		copy(left, boarded)
		return boarded, left
	}
	pick(&r.table, &d.leg, boarded)
	count, wantsFirst := 0, int32(0)
	if *link == Trips {
		wantsFirst = 1
	}
	for i, legNo := range r.table {
		boarded[count] = int32(legs.Start + i)
		count += int(min(legNo, 1) ^ wantsFirst)
	}
	boarded, left = boarded[:count], left[:count]
	// A transfer leaves the leg before the one that it boards, and a trip the leg before the next trip's first.
	for i, at := range boarded[wantsFirst:] {
		left[i] = at - 1
	}
	if *link == Trips {
		left[count-1] = int32(legs.End - 1)
	}
	return boarded, left
}

func (r *Reader) pickAlightings(buffer *[]int32, d *Decoded, places []int32) {
	pick(buffer, &d.boarding, places)
	pick(&r.hops, &d.hops, places)
	slots := (*buffer)[:len(r.hops)]
	for i, hops := range r.hops {
		slots[i] += hops
	}
}

func keepMarked(boarded, left, slots []int32, marks []uint64) (_, _ []int32) {
	count := 0
	for i, slot := range slots {
		boarded[count], left[count] = boarded[i], left[i]
		count += int(marks[slot>>6] >> (slot & 63) & 1)
	}
	return boarded[:count], left[:count]
}
