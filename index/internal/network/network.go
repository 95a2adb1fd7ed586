// Package network holds what vehicles run in one segment: where, on which dates and at what times.
//
// It has two parts. A Schedule has no dates, so segments built from one feed share it. A Network adds a
// calendar. Stops, routes, lines and GTFS trips are coded by their place in id order, days by their place in
// date order, and positions count from 0. A line's journeys are its rows, in order of (date, departure), so
// a date is a range of rows and a time of day is a few ranges a date.
package network

import (
	"sort"

	"ridewire/internal/scan"
	"ridewire/internal/transit"
)

const (
	secondsPerHour = 3600
	secondsPerDay  = 24 * secondsPerHour
)

// Journey names one run of a vehicle on one date.
type Journey struct{ Line, Row int32 }

// Span is the integers from Start up to, but not including, End.
type Span struct{ Start, End int }

// Len returns how many integers the span holds.
func (s Span) Len() int { return s.End - s.Start }

// AppendSpan adds a span that starts at or after the end of the last one, joining the two if they touch.
func AppendSpan(spans []Span, start, end int) []Span {
	if start >= end {
		return spans
	}
	if last := len(spans) - 1; last >= 0 && spans[last].End == start {
		spans[last].End = end
		return spans
	}
	return append(spans, Span{start, end})
}

// Network is a schedule with the journeys of some dates.
type Network struct {
	*Schedule
	dates []int32
	// dayStarts and dayEnds bound each day's departures, in seconds from the start of its date.
	dayStarts, dayEnds []int32
	// firstRows has, for each line, the first row of each day and then the number of rows.
	firstRows []int32
	// timetables says, for each line and day, where its runs start in timetableRuns.
	timetables    []int32
	timetableRuns []int32
	// firstJourneys has the number of journeys before each line, and then of all.
	firstJourneys []int64
	busiestDay    int // the most journeys that a line has on one date
}

// DayCount returns the number of service dates.
func (n *Network) DayCount() int { return len(n.dates) }

// Date returns a day's service date.
func (n *Network) Date(day int) transit.Date { return transit.Date(n.dates[day]) }

// Midnight returns the start of a day's service date, in seconds since 1970.
func (n *Network) Midnight(day int) int64 { return int64(n.dates[day]) * secondsPerDay }

// DayTimes returns bounds on a day's departures, in seconds from its midnight.
func (n *Network) DayTimes(day int) scan.Range {
	return scan.Range{First: int64(n.dayStarts[day]), Last: int64(n.dayEnds[day])}
}

// JourneyCount returns the number of journeys of all lines.
func (n *Network) JourneyCount() int { return n.FirstJourney(n.LineCount()) }

// FirstJourney returns how many journeys the lines before this one have. Adding a row numbers a journey
// within the segment. The line may be LineCount.
func (n *Network) FirstJourney(line int) int { return int(n.firstJourneys[line]) }

// RowCount returns the number of a line's journeys.
func (n *Network) RowCount(line int) int { return n.FirstJourney(line+1) - n.FirstJourney(line) }

// FirstRows returns a line's first row on each day, followed by its RowCount.
func (n *Network) FirstRows(line int) []int32 {
	stride := len(n.dates) + 1
	return n.firstRows[line*stride : (line+1)*stride]
}

// DayOf returns the day of a line's row.
func (n *Network) DayOf(line, row int) int {
	ends := n.FirstRows(line)[1:]
	day := 0
	for size := len(ends); size > 1; {
		half := size / 2
		if int(ends[day+half-1]) <= row {
			day += half
		}
		size -= half
	}
	return day
}

// Timetable returns a line's runs on a day, in order of journey_no.
func (n *Network) Timetable(line, day int) []int32 {
	rows, start := n.FirstRows(line), int32(n.TimetableID(line, day))
	return n.timetableRuns[start : start+rows[day+1]-rows[day]]
}

// TimetableID is the same for the days on which a line has the same runs. It is 0 when there are none.
func (n *Network) TimetableID(line, day int) int { return int(n.timetables[line*len(n.dates)+day]) }

// Locate returns the day, the journey_no and the run of a line's row.
func (n *Network) Locate(line, row int) (day, journeyNo, run int) {
	day = n.DayOf(line, row)
	before := row - int(n.FirstRows(line)[day])
	return day, before + 1, int(n.timetableRuns[n.TimetableID(line, day)+before])
}

// Hour returns the departure_hour of a time in seconds from a midnight.
func Hour(seconds int64) int64 { return int64(uint32(seconds+secondsPerDay) / secondsPerHour % 24) }

// TimeOfDay returns the seconds since the last midnight of a time in seconds from a midnight, or up to a day before it.
func TimeOfDay(seconds int64) int64 { return int64(uint32(seconds+secondsPerDay) % secondsPerDay) }

// Bounds covers the values of a column that describes a call, in local codes. Other columns get an empty range.
func (n *Network) Bounds(column scan.Column) scan.Range {
	if len(n.dates) == 0 {
		return emptyRange
	}
	last := len(n.dates) - 1
	switch column {
	case scan.ServiceDate:
		return scan.Range{First: int64(n.dates[0]), Last: int64(n.dates[last])}
	case scan.JourneyNo:
		return scan.Range{First: 1, Last: int64(n.busiestDay)}
	case scan.DepartureTime, scan.ArrivalTime:
		return scan.Range{First: n.Midnight(0) + n.times.First, Last: n.Midnight(last) + n.times.Last}
	default:
		return n.bounds(column)
	}
}

// FirstDayFrom returns the first day whose date is at least the given one.
func (n *Network) FirstDayFrom(date int64) int {
	return sort.Search(len(n.dates), func(day int) bool { return int64(n.dates[day]) >= date })
}

// Days returns the days whose dates are in a set.
func (n *Network) Days(dates scan.Set) []Span {
	if len(n.dates) == 0 {
		return nil
	}
	var days []Span
	for _, r := range dates.Intersect(scan.Set{n.Bounds(scan.ServiceDate)}) {
		days = AppendSpan(days, n.FirstDayFrom(r.First), n.FirstDayFrom(r.Last+1))
	}
	return days
}
