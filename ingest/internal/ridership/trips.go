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

// addTrips joins the date's legs into trips.
func (a *assembler) addTrips() (err error) {
	if a.legRecords.items, err = a.legStore.load(a.date.Date, a.legRecords.items); err != nil {
		return err
	}
	a.legRecords.items = withoutRepeatedInputs(a, a.legRecords.items, func(l *legRecord) (rowID, bool) { return l.row, !wasRejected(*l) })
	width := max(1, bits.Len(uint(len(a.legRecords.items)))-1)
	records := a.legRecords.sort(1<<width, func(l *legRecord) int { return int(l.keyLow >> (64 - width)) }, compareKeys)
	a.legs, a.details, a.trips.items = slices.Grow(a.legs[:0], len(records)), a.details[:0], a.trips.items[:0]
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
	return a.storeTrips()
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
		group = a.withoutRepeats(group)
	}
	if len(group) > 0 && group[0].flags&(isTransfer|isRejected) == isTransfer {
		a.reader.tally.transfersFromNothing.noteRow(group[0].row)
	}
	for len(group) > 0 {
		length := 1
		for length < len(group) && (group[0].grouping != byRider || group[length].flags&isTransfer != 0) {
			length++
		}
		if err := a.addTrip(group[:length]); err != nil {
			return err
		}
		group = group[length:]
	}
	return nil
}

// withoutRepeats drops the legs that overlapping exports have brought twice. No trip has one ride twice at one moment.
// A card can, when it pays for two, so a rider's leg is a repeat only of another file's, and each of those has one.
func (a *assembler) withoutRepeats(group []legRecord) []legRecord {
	kept := group[:1]
	var input, inInput int // of the record before, and how many rows of that input had its ride
	for _, l := range group[1:] {
		twins := 0
		for i := len(kept) - 1; i >= 0 && kept[i].order == l.order && len(kept)-i <= manyLegs; i-- {
			if k := &kept[i]; k.run == l.run && k.boarding == l.boarding && k.alighting == l.alighting && k.seconds == l.seconds && !wasRejected(*k) {
				twins++
			}
		}
		if twins == 0 || l.row.input() != input {
			input, inInput = l.row.input(), 0
		}
		inInput++
		isFirstInput := twins > 0 && kept[len(kept)-1].row.input() == input
		if twins == 0 || wasRejected(l) || l.grouping == byRider && (isFirstInput || inInput > twins) {
			kept = append(kept, l)
			continue
		}
		a.noteRepeat(l.row, l.day)
	}
	return kept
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
		return a.rejectRest(records, siblingRejected)
	}
	if a.legStore.weight(records[0].extra) == noWeight {
		if err := tally.rejectLater(records[0].row, missingWeight); err != nil {
			return err
		}
		return a.rejectRest(records[1:], siblingRejected)
	}
	if len(records) > manyLegs {
		tally.longTrips.noteRow(records[0].row)
	}
	start := len(a.legs)
	for i := range records {
		a.addLeg(&records[i], len(a.legs) > start)
	}
	if records[0].grouping != byInference {
		tally.LegRows += int64(len(records))
	}
	a.trips.items = append(a.trips.items, tripExtent{a.legs[start], uint32(start), uint32(len(a.legs))})
	return nil
}

func (a *assembler) rejectRest(records []legRecord, why reason) error {
	for _, record := range records {
		if !wasRejected(record) {
			if err := a.reader.tally.rejectLater(record.row, why); err != nil {
				return err
			}
		}
	}
	return nil
}

// placeUndated keeps in r.undated the ids that occur on one date only. Where an id is used again on
// other dates, nothing says which of its trips the undated leg belonged to.
func (r *Reader) placeUndated(ctx context.Context) (err error) {
	if len(r.undated) == 0 {
		return nil
	}
	dateOf := map[riderKey]transit.Date{}
	var records []legRecord
	for _, date := range r.legs.dates() {
		if records, err = r.legs.load(date, records); cmp.Or(err, ctx.Err()) != nil {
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
