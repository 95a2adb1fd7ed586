package simulate

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"ridewire/internal/transit"
)

// TapsFile is what a simulation of taps leaves in its folder.
const TapsFile = "taps.csv"

// TapForm is what a fare system records.
type TapForm string

// The forms: on board, with the route and either the stop or the vehicle and its position; or in and out at stations.
const (
	AtStops    TapForm = "stops"
	ByPosition TapForm = "positions"
	AtGates    TapForm = "gates"
)

var tapColumns = map[TapForm]string{
	AtStops:    "route_id,boarding_stop_id",
	ByPosition: "route_id,vehicle_id,boarding_lat,boarding_lon,true_boarding_stop_id",
	AtGates:    "boarding_stop_id,alighting_stop_id,alighting_time",
}

// IsKnown reports whether the form is one of those above.
func (f TapForm) IsKnown() bool { return tapColumns[f] != "" }

// Fares says how a city's riders tap.
type Fares struct {
	Form      TapForm
	Zone      *time.Location // nil for a made-up city's own, or else UTC
	Transfers []transit.Transfer
	// Bars, if set, reports whether riders may not board at a position of a run, and whether they may not alight.
	Bars func(run, position int32) (pickup, dropOff bool)
}

// WriteTaps writes the period's trips as the taps of cardholders, who keep much the same habits from day to day. The
// columns that start with true_ have what inference is to find; true_trip_id parts the trains of one tap with "|".
// It calls done with each day's number of trips.
func (c *City) WriteTaps(ctx context.Context, out io.Writer, period Period, fares Fares, done func(trips int)) (err error) {
	if fares.Zone == nil {
		if fares.Zone, err = time.LoadLocation(c.timeZone); err != nil {
			return err
		}
	}
	w := &tapWriter{Fares: fares, population: &population{bars: fares.Bars}, out: bufio.NewWriterSize(out, 1<<16)}
	_, _ = w.out.WriteString("rider_id,boarding_time," + tapColumns[fares.Form] + ",true_trip_id,true_alighting_stop_id,true_rider_trip\n") // Flush has the error
	connections := findConnections(&c.Schedule.Network)
	for day, trips := range c.shareTrips(period) {
		w.riders = newRiders(c, connections, day, rand.New(rand.NewPCG(period.Seed, uint64(day.Date))))
		if fares.Form == AtGates {
			w.trains = newTrains(w.population, fares.Transfers)
		}
		w.writeDay(w.liveDay(trips))
		if err := cmp.Or(w.out.Flush(), ctx.Err()); err != nil {
			return err
		}
		done(trips)
	}
	return w.out.Flush()
}

type tapWriter struct {
	Fares
	*population
	out *bufio.Writer
}

func (w *tapWriter) writeDay(taps []madeTap) {
	year, month, day := w.day.Date.Time().Date()
	origin := time.Date(year, month, day, 12, 0, 0, 0, w.Zone).Add(-12 * time.Hour)
	clock := func(seconds int32) string {
		return origin.Add(time.Duration(seconds) * time.Second).Format(time.DateTime)
	}
	schedule, vehicles := w.city.Schedule, w.assignVehicles()
	var row, tripIDs []string
	for _, t := range taps {
		first, last := t.legs[0], t.legs[len(t.legs)-1]
		line := w.journeys[first.Journey].line
		route, from := quote(schedule.Routes[schedule.Lines[line].Route].ID), schedule.Stops[w.stop(line, int32(first.Boarding))]
		to := schedule.Stops[w.stop(w.journeys[last.Journey].line, int32(last.Alighting))]
		row, tripIDs = append(row[:0], "", clock(t.time)), tripIDs[:0]
		if t.card != 0 {
			row[0] = "c" + strconv.Itoa(t.card)
		}
		switch w.Form {
		case AtStops:
			row = append(row, route, quote(from.ID))
		case ByPosition:
			lat, lon := w.fix(from)
			row = append(row, route, "v"+strconv.Itoa(vehicles[first.Journey]), lat, lon, quote(from.ID))
		case AtGates:
			row = append(row, quote(stationID(from)), quote(stationID(to)), clock(t.exitTime))
		}
		for _, leg := range t.legs {
			tripIDs = append(tripIDs, schedule.Runs[w.day.Journeys[leg.Journey]].GTFSTripID)
		}
		row = append(row, quote(strings.Join(tripIDs, "|")), quote(to.ID), strconv.Itoa(t.trip)+"\n")
		_, _ = w.out.WriteString(strings.Join(row, ",")) // Flush has the error
	}
}

// fix returns where a vehicle at a stop thinks it is. Now and then it has no idea.
func (w *tapWriter) fix(stop transit.Stop) (lat, lon string) {
	const errorMeters, failures = 30, 0.02
	if w.random.Float64() < failures || !isPlaced(stop) {
		return "0", "0"
	}
	north, east := offset(stop.Lat, stop.Lon, errorMeters*w.random.NormFloat64(), errorMeters*w.random.NormFloat64())
	return strconv.FormatFloat(north, 'f', -1, 64), strconv.FormatFloat(east, 'f', -1, 64)
}

// assignVehicles gives each journey the vehicle of its route that has waited longest near its first stop, or a new one.
func (w *tapWriter) assignVehicles() []int {
	const layover, terminalMeters = 10 * minute, 400
	type parked struct {
		number     int
		stop, free int32
	}
	schedule, numbers, fleet := w.city.Schedule, make([]int, len(w.journeys)), 0
	byRoute := make([][]parked, len(schedule.Routes))
	for _, j := range w.journeys {
		line := &schedule.Lines[j.line]
		waiting, last := byRoute[line.Route], len(line.Stops)-1
		for i, v := range waiting {
			if v.free <= j.start && distance(schedule.Stops[v.stop], schedule.Stops[line.Stops[0]]) < terminalMeters {
				numbers[j.index], waiting = v.number, append(waiting[:i], waiting[i+1:]...)
				break
			}
		}
		if numbers[j.index] == 0 {
			fleet++
			numbers[j.index] = fleet
		}
		byRoute[line.Route] = append(waiting, parked{numbers[j.index], line.Stops[last], j.start + j.times.Arrivals[last] + w.delay(j, int32(last)) + layover})
	}
	return numbers
}
