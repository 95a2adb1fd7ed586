// Package reference works out the built-in tables by brute force, a row at a time and with none of the index's
// code. Tests compare the index against it.
//
// Values are as sqltype holds them: dates in days and timestamps in microseconds since 1970. Trips are numbered
// from 1 in input order; a store may number them in any other way.
package reference

import (
	"math"

	"ridewire/internal/sql/sqltype"
	"ridewire/internal/transit"
)

// Tables returns the tables by name. Attributes are in the order in which the days first name them.
func Tables(schedule *transit.Schedule, days []*transit.Day) map[string]Table {
	rows, attributes := rowsByTable{}, Attributes(days)
	rows.addNetwork(&schedule.Network)
	trips := 0
	for _, day := range days {
		d := serviceDay{schedule, day, attributes}
		rows.addJourneys(d)
		rows.addFlows(d)
		rows.addLegs(d, trips)
		rows.addOriginsAndDestinations(d)
		rows.addTransfers(d)
		trips += len(day.TripEnds)
	}
	tables := map[string]Table{}
	for _, table := range Schema(attributes...) {
		table.Rows = rows[table.Name]
		tables[table.Name] = table
	}
	return tables
}

type rowsByTable map[string][][]sqltype.Value

func (r rowsByTable) add(table string, row ...sqltype.Value) { r[table] = append(r[table], row) }

func (r rowsByTable) addNetwork(network *transit.Network) {
	for _, s := range network.Stops {
		r.add("stops", s.ID, text(s.Code), text(s.Name), float(s.Lat), float(s.Lon), text(s.ZoneID), text(s.ParentStation))
	}
	for _, route := range network.Routes {
		r.add("routes", route.ID, text(route.AgencyID), text(route.ShortName), text(route.LongName), integer(route.Type))
	}
	for _, line := range network.Lines {
		stops := network.StopIDs(&line)
		r.add("lines", line.ID, network.Routes[line.Route].ID, integer(line.Direction),
			stops[0], stops[len(stops)-1], int64(len(stops)))
		for i, stop := range stops {
			r.add("line_stops", line.ID, int64(i+1), stop)
		}
		r.addSegments(network, &line)
	}
}

func text(s string) sqltype.Value {
	if s == "" {
		return nil
	}
	return s
}

func float(f float64) sqltype.Value {
	if math.IsNaN(f) {
		return nil
	}
	return f
}

func integer(n int32) sqltype.Value {
	if n == transit.Absent {
		return nil
	}
	return int64(n)
}

type serviceDay struct {
	schedule *transit.Schedule
	*transit.Day
	attributes []string
}

// journey is one run on one date, spelled out.
type journey struct {
	date, number            int64
	route, line, gtfsTripID string
	direction               sqltype.Value
	calls                   []call
}

type call struct {
	stop                     string
	arrival, departure, hour int64
}

func (d serviceDay) journeys() []journey {
	journeys := make([]journey, len(d.Journeys))
	earlier := map[int32]int64{}
	for i, runIndex := range d.Journeys {
		run := d.schedule.Runs[runIndex]
		line, profile := &d.schedule.Lines[run.Line], d.schedule.Profiles[run.Profile]
		earlier[run.Line]++
		j := journey{
			date: int64(d.Date), number: earlier[run.Line], route: d.schedule.Routes[line.Route].ID,
			line: line.ID, gtfsTripID: run.GTFSTripID, direction: integer(line.Direction),
		}
		for position, stop := range d.schedule.StopIDs(line) {
			arrival, departure := run.Start+profile.Arrivals[position], run.Start+profile.Departures[position]
			j.calls = append(j.calls, call{stop, d.timestamp(arrival), d.timestamp(departure), int64((departure + 86400) / 3600 % 24)})
		}
		journeys[i] = j
	}
	return journeys
}

func (d serviceDay) timestamp(seconds int32) int64 {
	return (int64(d.Date)*86400 + int64(seconds)) * 1e6
}
