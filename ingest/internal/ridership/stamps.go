package ridership

import (
	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// stamp is when a row says that it was recorded. Its seconds count from its date's midnight.
type stamp struct {
	datedTime
	offset        int32 // of the local clock from UTC, where the row tells; or else transit.Absent
	isDated       bool  // it has a usable date
	isServiceDate bool  // and that date is its service date, not the calendar's
	// isTimestamp is set where its time came with a calendar date, and so is that of the local clock, not GTFS's.
	isTimestamp bool
}

func (s *stamp) isTimed() bool { return s.seconds != transit.Absent }

// calendarDay returns the stamp's day, counted from the service date that it was matched on.
func (s *stamp) calendarDay(serviceDate transit.Date) transit.CalendarDay {
	if !s.isTimestamp {
		return transit.WholeDate
	}
	return transit.CalendarDay(s.date-serviceDate) + transit.CalendarDayAt(s.seconds)
}

// serviceDate starts a stamp with the row's service date, if it has one.
func (w *rowReader) serviceDate() stamp {
	s := stamp{datedTime: datedTime{seconds: transit.Absent}, offset: transit.Absent}
	s.date, s.isServiceDate = w.date(serviceDate)
	if ride := w.in.ride; ride != nil && ride.HasDate && !s.isServiceDate && tabular.IsMissing(w.row.Bytes(serviceDate)) {
		s.date, s.isServiceDate = ride.Date, true
	}
	s.isDated = s.isServiceDate
	return s
}

// addTime completes a stamp from the first of some fields that has a value, and returns that field.
func (w *rowReader) addTime(s *stamp, fields ...tabular.Field) tabular.Field {
	for _, field := range fields {
		t, ok := w.localTime(field)
		if !ok {
			continue
		}
		if !t.HasDate && len(w.row.Bytes(boardingDate)) > 0 {
			t.Date, t.HasDate = w.date(boardingDate)
		}
		const longestJourneyDays = 30
		switch {
		case !t.HasDate:
			s.seconds = t.Seconds
		case !s.isServiceDate:
			s.datedTime, s.isDated, s.isTimestamp = datedTime{t.Date, t.Seconds}, true, true
		case t.Date < s.date-1 || t.Date > s.date+longestJourneyDays:
			w.fail(timeOffDate, field)
		default:
			s.seconds, s.isTimestamp = int32(t.Date-s.date)*secondsPerDay+t.Seconds, true
		}
		if t.HasOffset {
			s.offset = t.Offset
		}
		return field
	}
	return fields[0]
}

// localTime reads a time, and turns one with an offset into that of the agency's clock, with the agency's offset.
func (w *rowReader) localTime(field tabular.Field) (tabular.Time, bool) {
	t, err := w.row.Time(field)
	if w.failOn(err, badTime, field) {
		return t, false
	}
	if !t.HasOffset {
		return t, true
	}
	zone := w.reader.options.TimeZone
	if zone == nil {
		w.fatal = w.row.Errorf("%s has an offset, but agency.txt names no known time zone; give --timezone", w.row.Quote(field))
		return t, false
	}
	instant := int64(t.Date)*secondsPerDay + int64(t.Seconds-t.Offset)
	offset := w.zone.offsetAt(instant, zone)
	days := (instant + offset) / secondsPerDay
	return tabular.Time{Date: transit.Date(days), Seconds: int32(instant + offset - days*secondsPerDay), Offset: int32(offset), HasDate: true, HasOffset: true}, true
}

// checkDate rejects a row that has no date, or one that the feed cannot have a journey for.
func (w *worker) checkDate(s *stamp, timeField tabular.Field) {
	if !s.isDated {
		w.fail(noDate, timeField)
		return
	}
	w.tally.seen.include(s.date)
	// With a feed of another period every id may be unknown, and this is the cause to report.
	if dates := w.network.dates; s.isServiceDate && !dates.covers(s.date) {
		w.fail(outsideCalendar, serviceDate)
	} else if s.date < dates.first-1 || s.date > dates.last+1+transit.Date(w.times.high/secondsPerDay) {
		w.fail(outsideCalendar, timeField)
	}
}
