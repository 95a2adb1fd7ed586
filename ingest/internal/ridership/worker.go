package ridership

import (
	"errors"
	"fmt"
	"math"
	"time"
	_ "time/tzdata" // the agency's zone must load on a machine without a zone database

	"ridewire/ingest/internal/scratch"
	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// worker reads the rows that one goroutine sees of one input. Reading a row goes on past a fault,
// because a rejected leg must still tell which trip it takes with it.
type worker struct {
	reader  *Reader
	network *network
	in      *input
	maxGap  int32
	days    map[transit.Date]*serviceDay
	zone    zonePeriod

	legs                                         *scratch.Writer[transit.Date, legRecord]
	counts                                       *scratch.Writer[transit.Date, countRecord]
	tally                                        *tally
	stopSpellings, routeSpellings, tripSpellings spellings
	undated                                      []riderKey

	row *tabular.Row
	fault
	touched uint64 // keeps the loads of prefetch from being optimized away
}

// fault is the first thing found wrong with the current row.
type fault struct {
	why   reason
	field tabular.Field
	twin  string // the feed's id, for lostZeros
	fatal error  // stops the build
}

func (r *Reader) newWorker(in *input) *worker {
	return &worker{
		reader: r, network: r.network, in: in, maxGap: int32(min(r.options.MaxTapGap, 24*time.Hour) / time.Second),
		days: map[transit.Date]*serviceDay{}, legs: r.legs.NewWriter(), counts: r.counts.NewWriter(), tally: r.newTally(),
	}
}

func (w *worker) readBatch(rows []tabular.Row) error {
	read := w.readCount
	if w.in.kind == legsInput {
		read = w.readLeg
		w.prefetch(rows)
	}
	for i := range rows {
		if err := read(&rows[i]); err != nil {
			return err
		}
	}
	return nil
}

func (w *worker) begin(row *tabular.Row) {
	w.row, w.fault = row, fault{}
	w.tally.Read++
	if row.Overflows() {
		w.fail(extraValues, noField)
	}
}

func (w *worker) rowID() rowID { return newRowID(w.in.number, w.row.Line) }

func (w *worker) fail(why reason, field tabular.Field) {
	if w.why == accepted {
		w.why, w.field = why, field
	}
}

func (w *worker) failLostZeros(field tabular.Field, twin string) {
	if w.why == accepted {
		w.why, w.field, w.twin = lostZeros, field, twin
	}
}

// failOn records an error from reading a field, and reports whether the field has no usable value.
// A blank is no fault.
func (w *worker) failOn(err error, why reason, field tabular.Field) bool {
	switch {
	case err == nil:
		return false
	case errors.Is(err, tabular.ErrMissing):
	case errors.Is(err, tabular.ErrSerial):
		w.fail(serialDate, field)
	case tabular.IsValueFault(err):
		w.fail(why, field)
	default:
		w.fatal = err
	}
	return true
}

// reject records the current row's fault.
func (w *worker) reject() error {
	if w.tally.rejections[w.why].note(w, w.field) && w.twin != "" {
		w.tally.rejections[w.why].detail += fmt.Sprintf(", where the feed has %q", w.twin)
	}
	return w.tally.writeReject(w.rowID(), w.why)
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

func (w *worker) date(field tabular.Field) (transit.Date, bool) {
	date, err := w.row.Date(field)
	return date, !w.failOn(err, badDate, field)
}

func (w *worker) optionalInt(field tabular.Field) int32 {
	if len(w.row.Bytes(field)) == 0 {
		return transit.Absent
	}
	n, err := w.row.Int(field)
	if w.failOn(err, badValue, field) {
		return transit.Absent
	}
	return n
}

// flag reads a field that is 1, 0 or blank.
func (w *worker) flag(field tabular.Field) bool {
	switch string(w.row.Bytes(field)) {
	case "", "0", "false", "False", "FALSE":
		return false
	case "1", "true", "True", "TRUE":
		return true
	}
	n := w.optionalInt(field)
	if n != 0 && n != 1 && n != transit.Absent {
		w.fail(badValue, field)
	}
	return n == 1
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
