package ridership

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"time"

	"ridewire/ingest/internal/routing"
	"ridewire/internal/transit"
)

// WriteInferred writes the legs of the taps as CSV that reads back as the same legs.
func (r *Reader) WriteInferred(ctx context.Context, out io.Writer, done func()) error {
	row := []string{"source_line", "rider_trip_id", "leg_no", "service_date", "trip_id", "route_id", "boarding_stop_id", "alighting_stop_id", "boarding_time", MethodAttribute}
	method := r.methodAttribute()
	for i, list := range r.attributes {
		if i != method {
			row = append(row, list.Name)
		}
	}
	namesFiles := len(slices.DeleteFunc(slices.Clone(r.inputs), func(in *input) bool { return in.kind != tapsInput })) > 1
	if namesFiles {
		row = append(row, "source_file")
	}
	file, schedule, times := csv.NewWriter(out), r.network.schedule, timeWriter{network: r.network}
	if err := file.Write(row); err != nil {
		return err
	}
	err := r.inferLegs(ctx, done, func(leg *inferredLeg) error {
		journey := leg.journey()
		row = append(row[:0],
			strconv.FormatInt(leg.record.row.line(), 10), strconv.FormatUint(leg.trip, 10), strconv.Itoa(int(leg.number)), journey.Date.String(),
			schedule.Runs[journey.Run].GTFSTripID, schedule.Routes[leg.Pattern.Route].ID, schedule.Stops[leg.From()].ID, schedule.Stops[leg.To()].ID,
			times.boarding(leg), leg.method.String())
		for i, list := range r.attributes {
			if i != method {
				row = append(row, list.valueOf(leg.record.codes[i]))
			}
		}
		if namesFiles {
			row = append(row, r.inputs[leg.record.row.input()].Name)
		}
		return file.Write(row)
	})
	file.Flush()
	return cmp.Or(err, file.Error())
}

// timeWriter writes times in the form that the taps had them: with a calendar date, or as GTFS times.
type timeWriter struct{ *network }

// boarding returns the tap's time, or the departure's where it takes that to find the call again.
func (w timeWriter) boarding(leg *inferredLeg) string {
	journey, stops, seconds := leg.journey(), leg.Pattern.Stops, leg.record.Time
	isOnlyCall := len(w.feed.Trips[journey.Trip].Runs) == 1 && slices.Index(stops, leg.From()) == int(leg.On) && !slices.Contains(stops[leg.On+1:], leg.From())
	if !leg.isTapped || !isOnlyCall {
		seconds = leg.Departure()
	}
	zone := w.zoneOrUTC()
	instant := routing.Origin(leg.day, zone) + int64(seconds)
	if seconds := instant - routing.Origin(journey.Date, zone); leg.record.calendarDay == transit.WholeDate {
		return string(transit.AppendClock(nil, int32(max(seconds, 0))))
	}
	layout := time.DateTime
	if leg.record.Leeway != 0 { // the clock may show this time twice
		layout += "-07:00"
	}
	return time.Unix(instant, 0).In(zone).Format(layout)
}
