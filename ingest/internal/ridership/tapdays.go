package ridership

import (
	"cmp"
	"slices"

	"ridewire/ingest/internal/infer"
	"ridewire/internal/transit"
)

// tapDay is one day's taps as inference takes them: one for each person, with the exits joined to their entries.
type tapDay struct {
	// records has one for each of taps, in file order.
	records []tapRecord
	taps    []infer.Tap
	// repeats are the rows that another file has too.
	repeats     []rowID
	joinedExits int64 // rows, not counting those of history

	loaded, history []tapRecord
}

func (r *Reader) loadTaps(d *tapDay, day transit.Date) (err error) {
	if d.loaded, err = r.taps.Load(day, d.loaded); err != nil {
		return err
	}
	if d.history, err = r.history.Load(day, d.history); err != nil {
		return err
	}
	d.loaded = append(d.loaded, d.history...)
	type place struct {
		row   rowID
		index int
	}
	order := make([]place, len(d.loaded))
	for i := range d.loaded {
		order[i] = place{d.loaded[i].row, i}
	}
	slices.SortFunc(order, func(a, b place) int { return cmp.Compare(a.row, b.row) })
	d.records, d.repeats, d.joinedExits = d.records[:0], d.repeats[:0], 0
	seen := repeatFinder{}
	hasOneInput := len(order) == 0 || order[0].row.input() == order[len(order)-1].row.input()
	for _, p := range order {
		record := &d.loaded[p.index]
		if r.inputs[p.row.input()].isCopy || !hasOneInput && seen.isRepeat(record) {
			if !record.IsHistory && !record.isExit {
				d.repeats = append(d.repeats, p.row)
			}
			continue
		}
		for range record.riders {
			d.records = append(d.records, *record)
		}
		if len(d.records) > maxLegsOnDate {
			return errTooManyRiders(day)
		}
	}
	d.joinExits()
	d.taps = d.taps[:0]
	for i := range d.records {
		d.taps = append(d.taps, d.records[i].Tap)
	}
	return nil
}

// repeatFinder finds the cards' taps that overlapping exports have brought twice. One file may have a tap twice, when a
// card pays for two, so a later file repeats it only as often as an earlier one has it.
type repeatFinder map[tapKey]tapCount

type tapKey struct {
	card        uint64
	time, place int32
	isExit      bool
}

type tapCount struct{ kept, input, inInput int32 }

// isRepeat must see the records in file order.
func (f repeatFinder) isRepeat(record *tapRecord) bool {
	if record.Card == 0 {
		return false
	}
	key := tapKey{record.Card, record.Time, record.Place, record.isExit}
	count := f[key]
	if input := int32(record.row.input()); input != count.input {
		count.input, count.inInput = input, 0
	}
	count.inInput++
	isRepeat := count.inInput <= count.kept
	count.kept = max(count.kept, count.inInput)
	f[key] = count
	return isRepeat
}

// joinExits gives each exit to the first of the card's last party that is still inside, and drops the exits' records.
func (d *tapDay) joinExits() {
	if !slices.ContainsFunc(d.records, func(r tapRecord) bool { return r.isExit }) {
		return
	}
	var byCard []*tapRecord
	for i := range d.records {
		if d.records[i].Card != 0 {
			byCard = append(byCard, &d.records[i])
		}
	}
	slices.SortFunc(byCard, func(a, b *tapRecord) int {
		return cmp.Or(cmp.Compare(a.Card, b.Card), cmp.Compare(a.Time, b.Time), cmp.Compare(a.row, b.row))
	})
	var inside []*tapRecord
	var joined rowID
	for _, record := range byCard {
		if len(inside) > 0 && !record.goesWith(inside[len(inside)-1]) {
			inside = nil
		}
		switch {
		case !record.isExit && record.Exit == none:
			inside = append(inside, record)
		case record.isExit && len(inside) > 0 && record.Place != none:
			inside[0].Exit, inside[0].ExitTime, inside = record.Place, record.Time, inside[1:]
			if !record.IsHistory && record.row != joined {
				d.joinedExits, joined = d.joinedExits+1, record.row
			}
		}
	}
	d.records = slices.DeleteFunc(d.records, func(r tapRecord) bool { return r.isExit })
}

// goesWith reports whether a record can be an entry's exit, or that of someone who entered with it.
func (t *tapRecord) goesWith(entry *tapRecord) bool {
	isOtherVehicle := t.Vehicle != entry.Vehicle && t.Vehicle != 0 && entry.Vehicle != 0
	if t.isExit {
		return t.Card == entry.Card && t.Time-entry.Time <= exitReach && !isOtherVehicle
	}
	return t.Card == entry.Card && t.Time-entry.Time <= infer.PartySeconds && !isOtherVehicle
}
