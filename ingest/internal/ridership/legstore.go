package ridership

import (
	"cmp"
	"errors"
	"slices"

	"ridewire/ingest/internal/scratch"
	"ridewire/internal/transit"
)

// legRecord is a leg on disk, between matching and grouping into trips.
type legRecord struct {
	keyLow              uint64
	row                 rowID
	order               int32 // among its trip's or rider's legs; transit.Absent for a rejected leg with no time
	seconds             int32 // of the tap, or transit.Absent
	run                 int32
	extra               uint32 // index into legStore.loaded
	boarding, alighting uint16
	keyHigh             uint8
	day                 transit.CalendarDay
	grouping            grouping
	flags               legFlags
}

// legExtras is what the legs of only some builds have.
type legExtras struct {
	codes  attributeCodes
	weight people
}

// noWeight is that of a blank in a column of weights, which only a trip's later legs may have.
const noWeight people = -1

type wideRecord struct {
	legRecord
	legExtras
}

// legStore files legs on disk by service date. It has wide records or narrow ones, never both.
type legStore struct {
	narrow     *scratch.Buckets[transit.Date, legRecord]
	wide       *scratch.Buckets[transit.Date, wideRecord]
	attributes []*valueList
	// loaded has the last date's wide records.
	loaded []wideRecord
}

func (s *legStore) dates() []transit.Date {
	if s.wide != nil {
		return s.wide.Keys()
	}
	return s.narrow.Keys()
}

// load returns a date's records, reusing buffer.
func (s *legStore) load(date transit.Date, buffer []legRecord) (records []legRecord, err error) {
	if s.wide == nil {
		return s.narrow.Load(date, buffer)
	}
	s.loaded, err = s.wide.Load(date, s.loaded)
	records = buffer[:0]
	for i := range s.loaded {
		record := &s.loaded[i]
		for k, list := range s.attributes {
			record.codes[k] = list.ranks[record.codes[k]]
		}
		record.extra = uint32(i)
		records = append(records, record.legRecord)
	}
	return records, err
}

func (s *legStore) weight(extra uint32) people {
	if s.wide == nil {
		return onePerson
	}
	return s.loaded[extra].weight
}

func (s *legStore) compareExtras(a, b uint32) int {
	if s.wide == nil {
		return 0
	}
	x, y := &s.loaded[a], &s.loaded[b]
	return cmp.Or(slices.Compare(x.codes[:], y.codes[:]), cmp.Compare(x.weight, y.weight))
}

// legWriter adds to a legStore from one goroutine.
type legWriter struct {
	narrow *scratch.Writer[transit.Date, legRecord]
	wide   *scratch.Writer[transit.Date, wideRecord]
}

func (s *legStore) newWriter() legWriter { return legWriter{s.narrow.NewWriter(), s.wide.NewWriter()} }

// add needs extras if the store is wide, and nil otherwise.
func (w legWriter) add(date transit.Date, record legRecord, extras *legExtras) error {
	if extras == nil {
		return w.narrow.Add(date, record)
	}
	return w.wide.Add(date, wideRecord{record, *extras})
}

func (w legWriter) flush() error { return errors.Join(w.narrow.Flush(), w.wide.Flush()) }
