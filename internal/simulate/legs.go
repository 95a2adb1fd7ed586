package simulate

import (
	"context"
	"io"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"ridewire/internal/transit"
)

const legsHeader = "rider_trip_id,service_date,trip_id,boarding_stop_id,alighting_stop_id,boarding_time"

// WriteLegs writes the period's trips as the CSV that build reads, a row for each leg.
// It calls done with each day's number of trips.
func (c *City) WriteLegs(ctx context.Context, out io.Writer, period Period, done func(trips int)) error {
	group, ctx := errgroup.WithContext(ctx)
	days := make(chan *transit.Day, 1)
	group.Go(func() error {
		defer close(days)
		for day := range c.Days(period) {
			select {
			case days <- day:
			case <-ctx.Done():
			}
			if ctx.Err() != nil {
				break
			}
		}
		return ctx.Err()
	})
	group.Go(func() error {
		header := legsHeader
		if c.HasFareTypes {
			header += "," + FareType
		}
		if _, err := io.WriteString(out, header+"\n"); err != nil {
			return err
		}
		formatter := newLegFormatter(c.Schedule)
		for day := range days {
			if _, err := out.Write(formatter.format(day)); err != nil {
				return err
			}
			done(len(day.TripEnds))
		}
		return nil
	})
	return group.Wait()
}

type legFormatter struct {
	schedule *transit.Schedule
	// A month has millions of rows and few ids, so each is quoted once, with its comma.
	stopFields, tripFields []string
	rows                   []byte
}

func newLegFormatter(schedule *transit.Schedule) *legFormatter {
	f := &legFormatter{schedule: schedule}
	for _, stop := range schedule.Stops {
		f.stopFields = append(f.stopFields, quote(stop.ID)+",")
	}
	for _, run := range schedule.Runs {
		f.tripFields = append(f.tripFields, quote(run.GTFSTripID)+",")
	}
	return f
}

type legRow struct {
	trip, boarding, alighting string
	departure                 int32
}

// lookUp is a loop of its own so that its many cache misses overlap.
func (f *legFormatter) lookUp(day *transit.Day) []legRow {
	rows := make([]legRow, len(day.Legs))
	for i, leg := range day.Legs {
		runIndex := day.Journeys[leg.Journey]
		run := &f.schedule.Runs[runIndex]
		stops := f.schedule.Lines[run.Line].Stops
		rows[i] = legRow{f.tripFields[runIndex], f.stopFields[stops[leg.Boarding]], f.stopFields[stops[leg.Alighting]],
			run.Start + f.schedule.Profiles[run.Profile].Departures[leg.Boarding]}
	}
	return rows
}

// format returns a day's rows, which are valid until the next call.
func (f *legFormatter) format(day *transit.Day) []byte {
	dateField, rows, trip := ","+day.Date.String()+",", f.rows[:0], 0
	for i, leg := range f.lookUp(day) {
		if uint32(i) == day.TripEnds[trip] {
			trip++
		}
		rows = append(strconv.AppendInt(rows, int64(trip+1), 10), dateField...)
		rows = append(append(append(rows, leg.trip...), leg.boarding...), leg.alighting...)
		rows = transit.AppendClock(rows, leg.departure)
		for _, a := range day.Attributes {
			rows = append(append(rows, ','), a.Values[a.Codes[i]-1]...)
		}
		rows = append(rows, '\n')
	}
	f.rows = rows
	return rows
}

func quote(field string) string {
	if !strings.ContainsAny(field, ",\"\r\n") {
		return field
	}
	return `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
}
