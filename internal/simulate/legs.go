package simulate

import (
	"io"
	"strconv"
	"strings"

	"ridewire/internal/transit"
)

const legsHeader = "rider_trip_id,service_date,trip_id,boarding_stop_id,alighting_stop_id,boarding_time\n"

// LegWriter writes days as the CSV that build reads, a row for each leg.
type LegWriter struct {
	out      io.Writer
	schedule *transit.Schedule
	// A month has millions of rows and few ids, so each is quoted once, with its comma.
	stopFields, tripFields []string
	buffer                 []byte
}

// NewLegWriter returns a writer whose header goes out with the first day.
func NewLegWriter(out io.Writer, schedule *transit.Schedule) *LegWriter {
	w := &LegWriter{out: out, schedule: schedule, buffer: []byte(legsHeader)}
	for _, stop := range schedule.Stops {
		w.stopFields = append(w.stopFields, quote(stop.ID)+",")
	}
	for _, run := range schedule.Runs {
		w.tripFields = append(w.tripFields, quote(run.GTFSTripID)+",")
	}
	return w
}

// Write writes a day's trips.
func (w *LegWriter) Write(day *transit.Day) error {
	dateField, rows := ","+day.Date.String()+",", w.buffer
	for trip := range day.TripEnds {
		for _, leg := range day.Trip(trip) {
			runIndex := day.Journeys[leg.Journey]
			run := &w.schedule.Runs[runIndex]
			stops := w.schedule.Lines[run.Line].Stops
			rows = strconv.AppendInt(rows, int64(trip+1), 10)
			rows = append(rows, dateField...)
			rows = append(rows, w.tripFields[runIndex]...)
			rows = append(rows, w.stopFields[stops[leg.Boarding]]...)
			rows = append(rows, w.stopFields[stops[leg.Alighting]]...)
			rows = appendClock(rows, run.Start+w.schedule.Profiles[run.Profile].Departures[leg.Boarding])
			rows = append(rows, '\n')
		}
	}
	w.buffer = rows[:0]
	_, err := w.out.Write(rows)
	return err
}

func quote(field string) string {
	if !strings.ContainsAny(field, ",\"\r\n") {
		return field
	}
	return `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
}

// appendClock appends HH:MM:SS, where the hours may pass 24.
func appendClock(dst []byte, seconds int32) []byte {
	if seconds < 10*hour {
		dst = append(dst, '0')
	}
	dst = strconv.AppendInt(dst, int64(seconds/hour), 10)
	m, s := byte(seconds/minute%60), byte(seconds%60)
	return append(dst, ':', '0'+m/10, '0'+m%10, ':', '0'+s/10, '0'+s%10)
}
