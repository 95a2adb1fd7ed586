package scan

import "math"

// Table is one of the tables that the index computes.
type Table uint8

// The tables. Stops, routes, lines and line_stops are small and come from the network instead.
const (
	Journeys Table = iota + 1
	StopBoardings
	JourneyLoad
	TripLegs
	ODCounts
	TransferCounts
)

// Column is a column of one or more tables. Every value is an int64, coded as its Coding says.
type Column uint8

// Each row of every table belongs to one call: a journey's first, the call itself, a leg's boarding,
// a trip's first boarding, or the boarding after a transfer. ServiceDate to TimeOfDay describe that call.
const (
	ServiceDate   Column = iota
	Route                // also origin_route_id and to_route_id
	Direction            // the only column that can be Null
	Line                 // also origin_line_id and to_line_id
	JourneyNo            // also origin_journey_no and to_journey_no
	GTFSTrip             // gtfs_trip_id
	StopPosition         // from 1; also boarding_position
	Stop                 // also boarding_stop_id, origin_stop_id and to_stop_id
	DepartureTime        // local time
	DepartureHour        // 0 to 23
	TimeOfDay            // DepartureTime's seconds since midnight; every table has it, but SQL does not show it

	NextStop
	Boardings
	Alightings
	Load

	AlightingStop  // also destination_stop_id and from_stop_id
	AlightingLine  // destination_line_id and from_line_id
	AlightingRoute // destination_route_id and from_route_id
	AlightingPosition
	ArrivalTime
	TripNo
	LegNo
	Passengers // trips and transfers

	ColumnCount
)

// Null is the value of a column that is NULL.
const Null = math.MinInt64

// Coding says what a column's integers stand for.
type Coding uint8

// The id codings are positions in a snapshot's sorted lists, so codes order as their ids do.
const (
	Number  Coding = iota
	Days           // since 1970-01-01
	Seconds        // since 1970-01-01 00:00
	StopID
	RouteID
	LineID
	GTFSTripID
)

// Coding returns what the column's integers stand for.
func (c Column) Coding() Coding {
	switch c {
	case ServiceDate:
		return Days
	case DepartureTime, ArrivalTime:
		return Seconds
	case Stop, NextStop, AlightingStop:
		return StopID
	case Route, AlightingRoute:
		return RouteID
	case Line, AlightingLine:
		return LineID
	case GTFSTrip:
		return GTFSTripID
	default:
		return Number
	}
}
