package gtfs

import (
	"math"
	"slices"
	"time"

	"ridewire/ingest/internal/tabular"
	"ridewire/internal/transit"
)

// Calendar says which services run on which dates. It knows only the services that trips use.
type Calendar struct {
	services   int
	periods    []period
	exceptions map[transit.Date][]exception
	// unions are services that run whenever one of two earlier ones does.
	unions []union
}

type union struct{ service, a, b int32 }

type period struct {
	service     int32
	first, last transit.Date
	weekdays    [7]bool // by time.Weekday
}

type exception struct {
	service int32
	added   bool
}

// ServicesOn returns, for each service, whether it runs on a date.
func (c *Calendar) ServicesOn(date transit.Date) []bool {
	active, weekday := make([]bool, c.services), date.Time().Weekday()
	for _, p := range c.periods {
		if p.first <= date && date <= p.last && p.weekdays[weekday] {
			active[p.service] = true
		}
	}
	for _, e := range c.exceptions[date] {
		active[e.service] = e.added
	}
	for _, u := range c.unions {
		active[u.service] = active[u.a] || active[u.b]
	}
	return active
}

// include adds the services of a calendar that has no unions, and returns the number of the first.
func (c *Calendar) include(other *Calendar) (first int32) {
	first = int32(c.services)
	c.services += other.services
	for _, p := range other.periods {
		p.service += first
		c.periods = append(c.periods, p)
	}
	for date, exceptions := range other.exceptions {
		for _, e := range exceptions {
			c.exceptions[date] = append(c.exceptions[date], exception{first + e.service, e.added})
		}
	}
	return first
}

// either returns a service that runs on the dates of two.
func (c *Calendar) either(a, b int32) int32 {
	if i := slices.IndexFunc(c.unions, func(u union) bool { return u.a == a && u.b == b }); i >= 0 {
		return c.unions[i].service
	}
	c.unions = append(c.unions, union{int32(c.services), a, b})
	c.services++
	return int32(c.services - 1)
}

// Range returns the first and last dates that the calendar covers. If it covers none, first > last.
func (c *Calendar) Range() (first, last transit.Date) {
	first, last = math.MaxInt32, math.MinInt32
	for _, p := range c.periods {
		if p.first <= p.last && p.weekdays != [7]bool{} {
			first, last = min(first, p.first), max(last, p.last)
		}
	}
	for date, exceptions := range c.exceptions {
		for _, e := range exceptions {
			if e.added {
				first, last = min(first, date), max(last, date)
			}
		}
	}
	return first, last
}

var calendarFile = &file{name: "calendar", required: 10, Schema: tabular.Schema{
	Fields: []string{
		"service_id", "start_date", "end_date",
		"sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday",
	},
	Dated: []tabular.Field{1, 2},
}}

func (r *reader) readCalendar() error {
	const serviceID, startDate, endDate, sunday = 0, 1, 2, 3
	calendar := &r.feed.Calendar
	calendar.services = len(r.services.ids)
	return r.scan(calendarFile, func(row *tabular.Row) error {
		service, used := r.service(row.Text(serviceID))
		if !used {
			return nil
		}
		v := values{row: row}
		p := period{service: service, first: v.date(startDate), last: v.date(endDate)}
		for weekday := time.Sunday; weekday <= time.Saturday; weekday++ {
			field := sunday + tabular.Field(weekday)
			if len(row.Bytes(field)) == 0 {
				r.warnings.Count("blank weekdays in calendar.txt, read as no service", row.Place())
				continue
			}
			p.weekdays[weekday] = v.oneOf(field, 1, 0)
		}
		calendar.periods = append(calendar.periods, p)
		return v.err
	})
}

var calendarDatesFile = &file{name: "calendar_dates", required: 3, Schema: tabular.Schema{
	Fields: []string{"service_id", "date", "exception_type"},
	Dated:  []tabular.Field{1},
}}

func (r *reader) readCalendarDates() error {
	const serviceID, date, exceptionType = 0, 1, 2
	calendar := &r.feed.Calendar
	calendar.exceptions = map[transit.Date][]exception{}
	return r.scan(calendarDatesFile, func(row *tabular.Row) error {
		service, used := r.service(row.Text(serviceID))
		if !used {
			return nil
		}
		v := values{row: row}
		day := v.date(date)
		calendar.exceptions[day] = append(calendar.exceptions[day], exception{service, v.oneOf(exceptionType, 1, 2)})
		return v.err
	})
}

// service returns the number of a service, if any trip uses it.
func (r *reader) service(id string) (int32, bool) {
	number, used := r.services.numbers[id]
	if !used {
		r.explainMissing(id, "service_id of trips.txt", slices.Values(r.services.ids))
	}
	return number, used
}

func (v *values) date(field tabular.Field) transit.Date {
	date, err := v.row.Date(field)
	v.check(field, err)
	return date
}

// warnOfUndatedServices reports the services that trips use and neither calendar file mentions.
func (r *reader) warnOfUndatedServices() {
	dated := make([]bool, len(r.services.ids))
	for _, p := range r.feed.Calendar.periods {
		dated[p.service] = true
	}
	for _, exceptions := range r.feed.Calendar.exceptions {
		for _, e := range exceptions {
			dated[e.service] = true
		}
	}
	for service, id := range r.services.ids {
		if !dated[service] {
			r.warnings.Count("service ids in no calendar, whose trips never run", id)
		}
	}
}
