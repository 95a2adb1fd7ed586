// Package export writes ridership as CSV that builds the same tables again with the same feed.
//
// Rows name their calls by position as well as by stop, which tells the visits of a loop apart, and carry the
// scheduled time, which tells the runs of a frequency-based trip apart.
package export

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"

	"ridewire/internal/transit"
)

// Writer writes one kind of record. Its rows are buffered until Flush.
type Writer struct {
	out        *bufio.Writer
	day        func(*transit.Schedule, *transit.Day)
	trips      int
	attributes []string
}

func newWriter(out io.Writer, header row) *Writer {
	w := &Writer{out: bufio.NewWriterSize(out, 1<<16)}
	w.end(header)
	return w
}

// Legs returns a Writer of legs, which numbers trips from 1 and ends each row with the attributes.
func Legs(out io.Writer, attributes []string) *Writer {
	header := row("rider_trip_id,leg_no,service_date,route_id,trip_id," +
		"boarding_stop_id,boarding_position,alighting_stop_id,alighting_position,boarding_time,")
	for _, attribute := range attributes {
		header = header.text(attribute)
	}
	w := newWriter(out, header)
	w.day, w.attributes = w.writeLegs, attributes
	return w
}

// Counts returns a Writer of counts. A load is given only where it is not the running sum of the counts.
func Counts(out io.Writer) *Writer {
	w := newWriter(out, row("service_date,route_id,trip_id,stop_id,stop_position,service_departure_time,"+
		"boardings,alightings,load_count,load_type,"))
	w.day = w.writeCounts
	return w
}

// Write writes a day's records.
func (w *Writer) Write(schedule *transit.Schedule, day *transit.Day) error {
	w.day(schedule, day)
	return w.Flush()
}

// Flush writes what is buffered, and returns the first error of any write.
func (w *Writer) Flush() error { return w.out.Flush() }

func (w *Writer) writeLegs(schedule *transit.Schedule, day *transit.Day) {
	date, journeys := day.Date.String(), journeysOf(schedule, day)
	var r row
	columns, place := make([]transit.Attribute, len(w.attributes)), 0
	for _, attribute := range day.Attributes {
		if i := slices.Index(w.attributes, attribute.Name); i >= 0 {
			columns[i] = attribute
		}
	}
	for trip := range day.TripEnds {
		w.trips++
		for i, leg := range day.Trip(trip) {
			j := journeys[leg.Journey]
			r = r[:0].number(w.trips).number(i+1).text(date).journey(j).call(j, leg.Boarding).call(j, leg.Alighting).departure(j, leg.Boarding)
			for i := range columns {
				r = r.value(&columns[i], place)
			}
			w.end(r)
			place++
		}
	}
}

func (w *Writer) writeCounts(schedule *transit.Schedule, day *transit.Day) {
	date, journeys := day.Date.String(), journeysOf(schedule, day)
	var r row
	for _, count := range day.Counts {
		j := journeys[count.Journey]
		r = r[:0].text(date).journey(j).call(j, count.Position).departure(j, count.Position)
		if r = r.number(int(count.Boardings)).number(int(count.Alightings)); count.Load == transit.Absent {
			r = r.text("").text("")
		} else {
			r = r.number(int(count.Load)).number(loadOnLeaving)
		}
		w.end(r)
	}
}

// loadOnLeaving is GTFS-ride's load_type for a load after the doors close.
const loadOnLeaving = 1

func (w *Writer) end(r row) {
	r[len(r)-1] = '\n'
	_, _ = w.out.Write(r) // the error stays for Flush
}

type journey struct {
	*transit.Schedule
	*transit.Run
}

// journeysOf returns a day's journeys with their GTFS times, which are those that a build expects beside a service date.
// Around a change of the clocks a journey is the twin of such a run, and follows it in a stored schedule.
func journeysOf(schedule *transit.Schedule, day *transit.Day) []journey {
	journeys := make([]journey, len(day.Journeys))
	for i, number := range day.Journeys {
		run := &schedule.Runs[number]
		for _, other := range slices.Backward(schedule.Runs[:number]) {
			if other.Line != run.Line || other.Start != run.Start || other.GTFSTripID != run.GTFSTripID {
				break
			}
			run = &other
		}
		journeys[i] = journey{schedule, run}
	}
	return journeys
}

// row is a line being made, with a comma after each field. encoding/csv would need a string for each number.
type row []byte

func (r row) number(n int) row { return append(strconv.AppendInt(r, int64(n), 10), ',') }

func (r row) text(s string) row {
	if strings.ContainsAny(s, "\",\r\n") {
		s = `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return append(append(r, s...), ',')
}

func (r row) value(attribute *transit.Attribute, leg int) row {
	if attribute.Codes == nil || attribute.Codes[leg] == 0 {
		return r.text("")
	}
	return r.text(attribute.Values[attribute.Codes[leg]-1])
}

func (r row) journey(j journey) row {
	return r.text(j.Routes[j.Lines[j.Line].Route].ID).text(j.GTFSTripID)
}

func (r row) call(j journey, position uint16) row {
	return r.text(j.Stops[j.Lines[j.Line].Stops[position]].ID).number(int(position) + 1)
}

func (r row) departure(j journey, position uint16) row {
	return append(transit.AppendClock(r, j.Start+j.Profiles[j.Profile].Departures[position]), ',')
}
