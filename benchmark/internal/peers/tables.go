// Package peers fills PostgreSQL and DuckDB with the tables that the benchmark queries. The rows come straight
// from the simulator, already in the order that suits the queries, and share no code with the index.
package peers

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"ridewire/internal/sql/sqltype"
	"ridewire/internal/testing/reference"
	"ridewire/internal/transit"
)

// Table is a table whose rows are made as they are read, in a slice that is reused.
type Table struct {
	reference.Table
	Stream iter.Seq[[]sqltype.Value]
}

// Tables returns the tables of a city that has legs and no counts. It calls days once, when rows are first
// needed. od_counts is sorted by origin and destination, trip_legs by date and trip, and the vehicle tables by line,
// date and journey.
func Tables(schedule *transit.Schedule, zone *time.Location, days iter.Seq[*transit.Day]) []Table {
	c := &city{Schedule: schedule, zone: zone, source: days}
	for _, stop := range schedule.Stops {
		c.stopIDs = append(c.stopIDs, stop.ID)
	}
	for _, line := range schedule.Lines {
		c.lineIDs, c.routeIDs = append(c.lineIDs, line.ID), append(c.routeIDs, schedule.Routes[line.Route].ID)
	}
	network := reference.Tables(schedule, nil)
	var tables []Table
	for _, name := range []string{"stops", "routes", "lines", "line_stops"} {
		tables = append(tables, Table{network[name], slices.Values(network[name].Rows)})
	}
	return append(tables,
		Table{lineSegments, c.lineSegments},
		Table{network["journeys"], c.journeyRows},
		Table{network["trip_legs"], c.tripLegs},
		Table{network["od_counts"], c.odCounts},
		Table{network["stop_boardings"], c.stopBoardings},
		Table{network["journey_load"], c.journeyLoad})
}

type city struct {
	*transit.Schedule
	zone   *time.Location
	source iter.Seq[*transit.Day]
	days   []day
	// Ids are made values once rather than for each of 150 million rows. Routes are by line.
	stopIDs, lineIDs, routeIDs []sqltype.Value
}

type day struct {
	*transit.Day
	date     sqltype.Value
	shifts   []int32   // from a GTFS time to the local clock, for each hour
	ofLine   [][]int32 // journeys
	numbers  []int32   // journey_no, by journey
	legsOnto [][]transit.Leg
}

func (c *city) allDays() []day {
	if c.days != nil {
		return c.days
	}
	for source := range c.source {
		d := day{Day: source, date: int64(source.Date), shifts: clockShifts(source.Date, c.zone)}
		d.ofLine, d.legsOnto = make([][]int32, len(c.Lines)), make([][]transit.Leg, len(d.Journeys))
		for journey, run := range d.Journeys {
			line := c.Runs[run].Line
			d.ofLine[line] = append(d.ofLine[line], int32(journey))
			d.numbers = append(d.numbers, int32(len(d.ofLine[line])))
		}
		for _, leg := range d.Legs {
			d.legsOnto[leg.Journey] = append(d.legsOnto[leg.Journey], leg)
		}
		c.days = append(c.days, d)
	}
	return c.days
}

// clockShifts is for zones whose clocks change on the hour. GTFS times count from noon less twelve hours.
func clockShifts(date transit.Date, zone *time.Location) []int32 {
	year, month, day := date.Time().Date()
	noon := time.Date(year, month, day, 12, 0, 0, 0, zone)
	_, atNoon := noon.Zone()
	shifts := make([]int32, 7*24)
	for hour := range shifts {
		_, offset := noon.Add(time.Duration(hour-12) * time.Hour).Zone()
		shifts[hour] = int32(offset - atNoon)
	}
	return shifts
}

func (d *day) timeAndHour(seconds int32) (sqltype.Value, sqltype.Value) {
	seconds += d.shifts[seconds/3600]
	return (int64(d.Date)*86400 + int64(seconds)) * 1e6, int64((seconds + 86400) / 3600 % 24)
}

// byID returns the indexes of some ids, in the order of the ids.
func byID(ids []sqltype.Value) []int32 {
	order := make([]int32, len(ids))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(ids[a].(string), ids[b].(string)) })
	return order
}

// journey is a vehicle's run, with the columns that all its rows begin with.
type journey struct {
	*day
	transit.Run
	row                   []sqltype.Value
	stops                 []int32
	boardings, alightings []int64
}

func (c *city) journeys(yield func(*journey) bool) {
	days, j := c.allDays(), &journey{row: make([]sqltype.Value, 0, 16)}
	for _, line := range byID(c.lineIDs) {
		var direction sqltype.Value
		if c.Lines[line].Direction != transit.Absent {
			direction = int64(c.Lines[line].Direction)
		}
		j.stops = c.Lines[line].Stops
		j.boardings, j.alightings = make([]int64, len(j.stops)), make([]int64, len(j.stops))
		for i := range days {
			j.day = &days[i]
			for _, index := range j.ofLine[line] {
				j.Run = c.Runs[j.Journeys[index]]
				j.row = append(j.row[:0], j.date, c.routeIDs[line], direction, c.lineIDs[line], int64(j.numbers[index]), j.GTFSTripID)
				j.count(j.legsOnto[index])
				if !yield(j) {
					return
				}
			}
		}
	}
}

func (j *journey) count(legs []transit.Leg) {
	clear(j.boardings)
	clear(j.alightings)
	for _, leg := range legs {
		j.boardings[leg.Boarding]++
		j.alightings[leg.Alighting]++
	}
}

// lineSegments leaves out the geometry, which no query of the benchmark reads.
var lineSegments = reference.Table{Name: "line_segments", Columns: []reference.Column{
	{Name: "line_id", Type: sqltype.Text}, {Name: "stop_position", Type: sqltype.Int4}, {Name: "stop_id", Type: sqltype.Text},
	{Name: "next_stop_id", Type: sqltype.Text}, {Name: "meters", Type: sqltype.Float8},
}}

func (c *city) lineSegments(yield func([]sqltype.Value) bool) {
	for i, line := range c.Lines {
		hops := line.Hops
		if hops == nil {
			hops = c.StraightHops(&line)
		}
		for at, hop := range hops {
			if !yield([]sqltype.Value{c.lineIDs[i], int64(at + 1), c.stopIDs[line.Stops[at]], c.stopIDs[line.Stops[at+1]], hop.Meters}) {
				return
			}
		}
	}
}

func (c *city) journeyRows(yield func([]sqltype.Value) bool) {
	for j := range c.journeys {
		departure, hour := j.timeAndHour(j.Start + c.Profiles[j.Profile].Departures[0])
		if !yield(append(j.row, departure, hour)) {
			return
		}
	}
}

func (c *city) tripLegs(yield func([]sqltype.Value) bool) {
	tripNo, row := int64(0), []sqltype.Value(nil)
	for _, d := range c.allDays() {
		for trip := range d.TripEnds {
			tripNo++
			for i, leg := range d.Trip(trip) {
				run := &c.Runs[d.Journeys[leg.Journey]]
				stops, profile := c.Lines[run.Line].Stops, &c.Profiles[run.Profile]
				departure, _ := d.timeAndHour(run.Start + profile.Departures[leg.Boarding])
				arrival, _ := d.timeAndHour(run.Start + profile.Arrivals[leg.Alighting])
				row = append(row[:0], tripNo, int64(i+1), d.date, c.routeIDs[run.Line], c.lineIDs[run.Line], int64(d.numbers[leg.Journey]), run.GTFSTripID,
					int64(leg.Boarding+1), c.stopIDs[stops[leg.Boarding]], departure, int64(leg.Alighting+1), c.stopIDs[stops[leg.Alighting]], arrival)
				if !yield(row) {
					return
				}
			}
		}
	}
}

func (c *city) stopBoardings(yield func([]sqltype.Value) bool) {
	for j := range c.journeys {
		for i, stop := range j.stops {
			departure, hour := j.timeAndHour(j.Start + c.Profiles[j.Profile].Departures[i])
			if !yield(append(j.row, int64(i+1), c.stopIDs[stop], departure, hour, j.boardings[i], j.alightings[i])) {
				return
			}
		}
	}
}

func (c *city) journeyLoad(yield func([]sqltype.Value) bool) {
	for j := range c.journeys {
		load := int64(0)
		for i, next := range j.stops[1:] {
			load += j.boardings[i] - j.alightings[i]
			departure, hour := j.timeAndHour(j.Start + c.Profiles[j.Profile].Departures[i])
			if !yield(append(j.row, int64(i+1), c.stopIDs[j.stops[i]], c.stopIDs[next], departure, hour, load)) {
				return
			}
		}
	}
}

// tripEnds is what od_counts keeps of a trip from a known origin.
type tripEnds struct{ destinationRank, day, departure, journey, lastLine int32 }

func (c *city) tripsByOrigin(stopOrder []int32) [][]tripEnds {
	rank := make([]int32, len(stopOrder))
	for i, stop := range stopOrder {
		rank[stop] = int32(i)
	}
	from := make([][]tripEnds, len(c.Stops))
	for i, d := range c.allDays() {
		for trip := range d.TripEnds {
			legs := d.Trip(trip)
			first, last := legs[0], legs[len(legs)-1]
			run, lastLine := &c.Runs[d.Journeys[first.Journey]], c.Runs[d.Journeys[last.Journey]].Line
			origin, departure := c.Lines[run.Line].Stops[first.Boarding], run.Start+c.Profiles[run.Profile].Departures[first.Boarding]
			from[origin] = append(from[origin], tripEnds{rank[c.Lines[lastLine].Stops[last.Alighting]], int32(i), departure, first.Journey, lastLine})
		}
	}
	return from
}

func (c *city) odCounts(yield func([]sqltype.Value) bool) {
	stopOrder := byID(c.stopIDs)
	from, row := c.tripsByOrigin(stopOrder), []sqltype.Value(nil)
	for _, origin := range stopOrder {
		trips, count := from[origin], int64(0)
		slices.SortFunc(trips, func(a, b tripEnds) int {
			return int(cmp.Or(a.destinationRank-b.destinationRank, a.day-b.day, a.departure-b.departure, a.journey-b.journey, a.lastLine-b.lastLine))
		})
		for i, t := range trips {
			if count++; i+1 < len(trips) && trips[i+1] == t {
				continue
			}
			d := &c.days[t.day]
			line := c.Runs[d.Journeys[t.journey]].Line
			departure, hour := d.timeAndHour(t.departure)
			row = append(row[:0], d.date, c.stopIDs[origin], c.stopIDs[stopOrder[t.destinationRank]], c.routeIDs[line], c.lineIDs[line],
				int64(d.numbers[t.journey]), c.routeIDs[t.lastLine], c.lineIDs[t.lastLine], departure, hour, count)
			if count = 0; !yield(row) {
				return
			}
		}
	}
}
