package ridership

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"ridewire/internal/transit"
)

const (
	// manyLegs is more than anyone rides in one trip, and suggests that the id is a card's or a route's.
	manyLegs = 12
	// sameTripSeconds is how near a leg must be to a rejected one of unsure date to share its fate.
	sameTripSeconds = 4 * 3600
)

// tripExtent is a trip's place in assembler.legs.
type tripExtent struct {
	first      transit.Leg
	start, end uint32
}

func (a *assembler) addTrips() (err error) {
	if a.legRecords.items, err = a.reader.legs.Load(a.day.Date, a.legRecords.items); err != nil {
		return err
	}
	width := max(1, bits.Len(uint(len(a.legRecords.items)))-1)
	records := a.legRecords.sort(1<<width, func(l *legRecord) int { return int(l.keyLow >> (64 - width)) }, compareKeys)
	a.legs, a.trips.items = a.legs[:0], a.trips.items[:0]
	for len(records) > 0 {
		first, length := &records[0], 1
		for first.grouping != alone && length < len(records) && records[length].key() == first.key() && records[length].grouping == first.grouping {
			length++
		}
		if err := a.addGroup(records[:length]); err != nil {
			return err
		}
		records = records[length:]
	}
	a.orderTrips()
	return nil
}

func compareKeys(x, y legRecord) int {
	if x.keyLow != y.keyLow {
		return cmp.Compare(x.keyLow, y.keyLow)
	}
	return cmp.Or(cmp.Compare(x.keyHigh, y.keyHigh), cmp.Compare(x.grouping, y.grouping), cmp.Compare(x.row, y.row))
}

// addGroup takes the records of one trip or one rider, in file order.
func (a *assembler) addGroup(group []legRecord) error {
	if slices.ContainsFunc(group, wasRejected) {
		group = placeRejected(group)
	}
	if len(group) > 1 {
		slices.SortStableFunc(group, func(x, y legRecord) int { return cmp.Compare(x.order, y.order) })
	}
	if len(group) > 0 && group[0].flags == isTransfer {
		a.reader.tally.transfersFromNothing.noteRow(group[0].row)
	}
	for len(group) > 0 {
		length := 1
		for length < len(group) && (group[0].grouping == byTrip || group[length].flags&isTransfer != 0) {
			length++
		}
		if err := a.addTrip(group[:length]); err != nil {
			return err
		}
		group = group[length:]
	}
	return nil
}

func wasRejected(l legRecord) bool { return l.flags&isRejected != 0 }

// placeRejected drops the rejected legs that belong to another date, and puts those without a time
// after the row before them.
func placeRejected(group []legRecord) []legRecord {
	var matched []int32
	for i := range group {
		if !wasRejected(group[i]) {
			matched = append(matched, group[i].order)
		} else if group[i].order == transit.Absent && i > 0 {
			group[i].order = group[i-1].order
		}
	}
	slices.Sort(matched)
	return slices.DeleteFunc(group, func(l legRecord) bool {
		if l.flags&isUnsure == 0 {
			return false
		}
		i, _ := slices.BinarySearch(matched, l.order-sameTripSeconds)
		return i == len(matched) || matched[i] > l.order+sameTripSeconds
	})
}

func (a *assembler) addTrip(records []legRecord) error {
	tally := a.reader.tally
	if slices.ContainsFunc(records, wasRejected) || records[0].grouping == byTrip && a.reader.undated[records[0].key()] {
		for _, record := range records {
			if !wasRejected(record) {
				if err := tally.rejectLater(record.row, siblingRejected); err != nil {
					return err
				}
			}
		}
		return nil
	}
	if len(records) > manyLegs {
		tally.longTrips.noteRow(records[0].row)
	}
	start := len(a.legs)
	for i := range records {
		record := &records[i]
		a.legs = append(a.legs, transit.Leg{Journey: a.journeyOf[record.run], Boarding: record.boarding, Alighting: record.alighting})
	}
	a.trips.items = append(a.trips.items, tripExtent{a.legs[start], uint32(start), uint32(len(a.legs))})
	return nil
}

// orderTrips sorts trips by their legs, which leaves no trace of ids, hashes or the order of rows.
func (a *assembler) orderTrips() {
	day := a.day
	trips := a.trips.sort(len(day.Journeys), func(t *tripExtent) int { return int(t.first.Journey) }, func(x, y tripExtent) int {
		if x.first != y.first {
			return compareLegs(x.first, y.first)
		}
		return slices.CompareFunc(a.legs[x.start:x.end], a.legs[y.start:y.end], compareLegs)
	})
	if len(trips) == 0 {
		return
	}
	day.Legs, day.TripEnds = make([]transit.Leg, 0, len(a.legs)), make([]uint32, len(trips))
	for i, trip := range trips {
		day.Legs = append(append(day.Legs, trip.first), a.legs[trip.start+1:trip.end]...)
		day.TripEnds[i] = uint32(len(day.Legs))
	}
	a.reader.tally.Legs += int64(len(day.Legs))
	a.reader.tally.Trips += int64(len(trips))
}

func compareLegs(x, y transit.Leg) int {
	packed := func(l transit.Leg) uint64 {
		return uint64(l.Journey)<<32 | uint64(l.Boarding)<<16 | uint64(l.Alighting)
	}
	return cmp.Compare(packed(x), packed(y))
}

// placeUndated keeps in r.undated the ids that occur on one date only. Where an id is used again on
// other dates, nothing says which of its trips the undated leg belonged to.
func (r *Reader) placeUndated(ctx context.Context) (err error) {
	if len(r.undated) == 0 {
		return nil
	}
	dateOf := map[riderKey]transit.Date{}
	var records []legRecord
	for _, date := range r.legs.Keys() {
		if records, err = r.legs.Load(date, records); cmp.Or(err, ctx.Err()) != nil {
			return cmp.Or(err, ctx.Err())
		}
		for i := range records {
			if key := records[i].key(); records[i].grouping == byTrip && r.undated[key] {
				if other, seen := dateOf[key]; seen && other != date {
					delete(r.undated, key)
				}
				dateOf[key] = date
			}
		}
	}
	return nil
}
