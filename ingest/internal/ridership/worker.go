package ridership

import (
	"fmt"
	"math"
	"time"
	_ "time/tzdata" // the agency's zone must load on a machine without a zone database

	"ridewire/ingest/internal/scratch"
	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// worker matches the rows that one goroutine sees of one input.
type worker struct {
	rowReader
	network *network
	maxGap  int32
	days    map[transit.Date]*serviceDay
	zone    zonePeriod

	legs                                         legWriter
	extras                                       *legExtras // of the current row, or nil in a build that has none
	counts                                       *scratch.Writer[transit.Date, countRecord]
	stopSpellings, routeSpellings, tripSpellings spellings
	undated                                      []riderKey

	touched uint64 // keeps the loads of prefetch from being optimized away
}

func (r *Reader) newWorker(in *input) *worker {
	w := &worker{
		rowReader: r.newRowReader(in), network: r.network, maxGap: int32(min(r.options.MaxTapGap, 24*time.Hour) / time.Second),
		days: map[transit.Date]*serviceDay{}, legs: r.legs.newWriter(), counts: r.counts.NewWriter(),
	}
	if r.legs.wide != nil {
		w.extras = new(legExtras)
	}
	return w
}

func (w *worker) readBatch(rows []tabular.Row) error {
	read := w.readCount
	if w.in.kind == legsInput {
		read = w.readLeg
		w.prefetch(rows)
	}
	for i := range rows {
		if !w.begin(&rows[i]) {
			continue
		}
		if err := read(); err != nil {
			return err
		}
	}
	return nil
}

// serviceDay returns nil outside the feed's calendar.
func (w *worker) serviceDay(date transit.Date) *serviceDay {
	day := w.days[date]
	if day == nil && w.network.dates.covers(date) {
		day = w.network.serviceDay(date)
		w.days[date] = day
	}
	return day
}

func (w *worker) callRef(fields callFields) callRef {
	return callRef{
		place:    w.lookup(w.network.stops, fields.id, fields.code, &w.stopSpellings),
		sequence: w.optionalInt(fields.sequence),
		position: w.optionalInt(fields.position),
	}
}

// localTime reads a time, and turns one with an offset into the agency's wall clock.
func (w *worker) localTime(field tabular.Field) (tabular.Time, bool) {
	t, err := w.row.Time(field)
	if w.failOn(err, badTime, field) {
		return t, false
	}
	if !t.HasOffset {
		return t, true
	}
	instant := int64(t.Date)*secondsPerDay + int64(t.Seconds-t.Offset)
	offset, err := w.offsetAt(instant)
	if err != nil {
		w.fatal = w.row.Errorf("%s has an offset, but %w; give --timezone", w.row.Quote(field), err)
		return t, false
	}
	days := (instant + offset) / secondsPerDay
	return tabular.Time{Date: transit.Date(days), Seconds: int32(instant + offset - days*secondsPerDay), HasDate: true}, true
}

// secondsOn reads a time as seconds from the start of a service date, or returns transit.Absent.
func (w *worker) secondsOn(date transit.Date, t tabular.Time, field tabular.Field) int32 {
	const longestJourneyDays = 30
	if !t.HasDate {
		return t.Seconds
	}
	if t.Date < date-1 || t.Date > date+longestJourneyDays {
		w.fail(timeOffDate, field)
		return transit.Absent
	}
	return int32(t.Date-date)*secondsPerDay + t.Seconds
}

// zonePeriod is a stretch of time with one offset from UTC. Looking one up is slow, and rows rarely leave it.
type zonePeriod struct {
	location           *time.Location
	start, end, offset int64
}

func (w *worker) offsetAt(instant int64) (int64, error) {
	z := &w.zone
	if z.start <= instant && instant < z.end {
		return z.offset, nil
	}
	if z.location == nil {
		var err error
		if z.location, err = w.reader.location(); err != nil {
			return 0, err
		}
	}
	local := time.Unix(instant, 0).In(z.location)
	_, offset := local.Zone()
	start, end := local.ZoneBounds()
	if z.start, z.end, z.offset = start.Unix(), end.Unix(), int64(offset); end.IsZero() {
		z.end = math.MaxInt64
	}
	return z.offset, nil
}

func (r *Reader) location() (*time.Location, error) {
	if r.options.TimeZone != nil {
		return r.options.TimeZone, nil
	}
	name := r.network.feed.TimeZone
	location, err := time.LoadLocation(name)
	if err != nil || name == "" || name == "Local" {
		return nil, fmt.Errorf("agency.txt names no known time zone (it has %q)", name)
	}
	return location, nil
}
