package vehicles

import (
	"slices"

	"ridewire/internal/scan"
)

const (
	secondsPerHour = 3600
	secondsPerDay  = 24 * secondsPerHour
)

const (
	lineColumns     scan.Columns = 1<<scan.Line | 1<<scan.Route | 1<<scan.Direction
	positionColumns scan.Columns = 1<<scan.StopPosition | 1<<scan.Stop | 1<<scan.NextStop
	journeyColumns  scan.Columns = 1<<scan.JourneyNo | 1<<scan.GTFSTrip
	dayColumns      scan.Columns = 1<<scan.ServiceDate | 1<<scan.DepartureTime
	timeColumns     scan.Columns = 1<<scan.DepartureTime | 1<<scan.DepartureHour | 1<<scan.TimeOfDay
	matrixColumns   scan.Columns = 1<<scan.Boardings | 1<<scan.Alightings | 1<<scan.Load
)

// shape is what a query's keys and measures ask of every box.
type shape struct {
	*scan.Query
	// keys has the columns of Keys, and measured those of the Measures that read one.
	keys, measured scan.Columns
	// timeUnit is the longest stretch of seconds within which no key on time changes, or 0 without such a key.
	timeUnit int64
	// valueKeys has the distinct keys among Boardings, Alightings and Load.
	valueKeys []scan.Column
	onlySums  bool
}

func shapeOf(query *scan.Query) *shape {
	s := &shape{Query: query, onlySums: true}
	for _, key := range query.Keys {
		switch {
		case key.Column == scan.DepartureHour:
			s.timeUnit = gcd(s.timeUnit, secondsPerHour)
		case timeColumns.Has(key.Column):
			s.timeUnit = gcd(s.timeUnit, max(key.Bucket, 1))
		case isValue(key.Column) && !slices.Contains(s.valueKeys, key.Column):
			s.valueKeys = append(s.valueKeys, key.Column)
		}
		s.keys |= 1 << key.Column
	}
	for _, measure := range query.Measures {
		if measure.Function != scan.Count {
			s.measured |= 1 << measure.Column
			s.onlySums = s.onlySums && measure.Function == scan.Sum
		}
	}
	return s
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// reads returns the columns that the result is made from.
func (s *shape) reads() scan.Columns { return s.keys | s.measured }

// positionCount returns how many of a line's first positions are in the table.
func positionCount(table scan.Table, stops int) int {
	switch table {
	case scan.Journeys:
		return 1
	case scan.JourneyLoad:
		return stops - 1
	default:
		return stops
	}
}
