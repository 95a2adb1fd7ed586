package scan

import (
	"iter"
	"math"
	"math/bits"
	"slices"
)

// Table is one of the tables that the index computes.
type Table uint8

// The tables. Stops, routes and the other small tables come from the network instead.
// Stores hold these numbers, so they never change.
const (
	Journeys       Table = 1
	StopBoardings  Table = 2
	JourneyLoad    Table = 3
	TripLegs       Table = 4
	ODCounts       Table = 5
	TransferCounts Table = 6

	// TableLimit is above every Table.
	TableLimit Table = 7
)

var tableNames = [TableLimit]string{
	Journeys: "journeys", StopBoardings: "stop_boardings", JourneyLoad: "journey_load",
	TripLegs: "trip_legs", ODCounts: "od_counts", TransferCounts: "transfer_counts",
}

// String returns the table's name in SQL and in a store's manifest.
func (t Table) String() string { return tableNames[t] }

// HoldsTrips tells the tables of passengers' trips from those of vehicles.
func (t Table) HoldsTrips() bool { return t == TripLegs || t == ODCounts || t == TransferCounts }

// Column is a column of one or more tables. Every value is an int64, coded as its Coding says.
type Column uint8

// Each row of every table belongs to one call: a journey's first, the call itself, a leg's boarding,
// a trip's first boarding, or the boarding after a transfer. ServiceDate to TimeOfDay describe that call.
// Stores hold these numbers, so they never change, and their order means nothing.
const (
	ServiceDate   Column = 0
	Route         Column = 1
	Direction     Column = 2
	Line          Column = 3
	JourneyNo     Column = 4
	GTFSTrip      Column = 5
	StopPosition  Column = 6 // from 1
	Stop          Column = 7
	DepartureTime Column = 8  // local time
	DepartureHour Column = 9  // 0 to 23
	TimeOfDay     Column = 10 // DepartureTime's seconds since midnight

	NextStop   Column = 11
	Boardings  Column = 12
	Alightings Column = 13
	Load       Column = 14

	AlightingStop     Column = 15
	AlightingLine     Column = 16
	AlightingRoute    Column = 17
	AlightingPosition Column = 18
	ArrivalTime       Column = 19
	TripNo            Column = 20
	LegNo             Column = 21
	Passengers        Column = 22
	RideTime          Column = 23 // ArrivalTime less DepartureTime
	StopsRidden       Column = 24 // AlightingPosition less StopPosition

	firstAttribute Column = 25 // stores number their attributes from 0, so this may change

	// ColumnCount is above every Column.
	ColumnCount = firstAttribute + MaxAttributes
)

// MaxAttributes is how many attributes a store can have.
const MaxAttributes = 8

// Attribute returns the column of a store's i-th attribute.
func Attribute(i int) Column { return firstAttribute + Column(i) }

// AttributeNumber undoes Attribute, for a column whose coding is AttributeValue.
func (c Column) AttributeNumber() int { return int(c - firstAttribute) }

// Null is the value of a column that is NULL.
const Null = math.MinInt64

// Coding says what a column's integers stand for.
type Coding uint8

// The codings of text are positions in a snapshot's sorted lists, so codes order as their texts do.
const (
	Number   Coding = iota + 1
	Days            // since 1970-01-01
	Seconds         // since 1970-01-01 00:00
	Duration        // in seconds
	StopID
	RouteID
	LineID
	GTFSTripID
	AttributeValue
)

// IsText reports whether codes are positions in a sorted list of texts.
func (c Coding) IsText() bool { return !slices.Contains([]Coding{Number, Days, Seconds, Duration}, c) }

// names has a column's SQL name in each table that has it.
type names [TableLimit]string

// hidden is the name of a column that a table has, but that SQL does not show.
const hidden = "-"

// facts is all that the planner and the index need to agree on about a column.
type facts struct {
	coding   Coding
	nullable bool
	names    names
}

func inVehicles(name string) names {
	return names{Journeys: name, StopBoardings: name, JourneyLoad: name}
}

func (n names) inTrips(legs, trips, transfers string) names {
	n[TripLegs], n[ODCounts], n[TransferCounts] = legs, trips, transfers
	return n
}

func inCalls(name string) names { return names{StopBoardings: name, JourneyLoad: name} }

func everywhere(name string) names { return inVehicles(name).inTrips(name, name, name) }

var columnFacts = withAttributes([ColumnCount]facts{
	ServiceDate:   {coding: Days, names: everywhere("service_date")},
	Route:         {coding: RouteID, names: inVehicles("route_id").inTrips("route_id", "origin_route_id", "to_route_id")},
	Direction:     {coding: Number, nullable: true, names: inVehicles("direction_id")},
	Line:          {coding: LineID, names: inVehicles("line_id").inTrips("line_id", "origin_line_id", "to_line_id")},
	JourneyNo:     {coding: Number, names: inVehicles("journey_no").inTrips("journey_no", "origin_journey_no", "to_journey_no")},
	GTFSTrip:      {coding: GTFSTripID, names: inVehicles("gtfs_trip_id").inTrips("gtfs_trip_id", "", "")},
	StopPosition:  {coding: Number, names: inCalls("stop_position").inTrips("boarding_position", "", "")},
	Stop:          {coding: StopID, names: inCalls("stop_id").inTrips("boarding_stop_id", "origin_stop_id", "to_stop_id")},
	DepartureTime: {coding: Seconds, names: everywhere("departure_time")},
	DepartureHour: {coding: Number, names: inVehicles("departure_hour").inTrips(hidden, "departure_hour", "departure_hour")},
	TimeOfDay:     {coding: Number, names: everywhere(hidden)},

	NextStop:   {coding: StopID, names: names{JourneyLoad: "next_stop_id"}},
	Boardings:  {coding: Number, names: names{StopBoardings: "boardings", JourneyLoad: hidden}},
	Alightings: {coding: Number, names: names{StopBoardings: "alightings", JourneyLoad: hidden}},
	Load:       {coding: Number, names: names{JourneyLoad: "load"}},

	AlightingStop:     {coding: StopID, names: names{}.inTrips("alighting_stop_id", "destination_stop_id", "from_stop_id")},
	AlightingLine:     {coding: LineID, names: names{}.inTrips("", "destination_line_id", "from_line_id")},
	AlightingRoute:    {coding: RouteID, names: names{}.inTrips("", "destination_route_id", "from_route_id")},
	AlightingPosition: {coding: Number, names: names{TripLegs: "alighting_position"}},
	ArrivalTime:       {coding: Seconds, names: names{TripLegs: "arrival_time"}},
	TripNo:            {coding: Number, names: names{TripLegs: "trip_no"}},
	LegNo:             {coding: Number, names: names{TripLegs: "leg_no"}},
	Passengers:        {coding: Number, names: names{}.inTrips("", "trips", "transfers")},
	RideTime:          {coding: Duration, names: names{TripLegs: hidden}},
	StopsRidden:       {coding: Number, names: names{TripLegs: hidden}},
})

// withAttributes adds the attributes' columns, which each store names for itself.
func withAttributes(all [ColumnCount]facts) [ColumnCount]facts {
	for i := range MaxAttributes {
		all[Attribute(i)] = facts{coding: AttributeValue, nullable: true, names: names{}.inTrips(hidden, hidden, hidden)}
	}
	return all
}

// Coding returns what the column's integers stand for.
func (c Column) Coding() Coding { return columnFacts[c].coding }

// Nullable reports whether the column can be Null.
func (c Column) Nullable() bool { return columnFacts[c].nullable }

// Has reports whether scans of the table can use a column.
func (t Table) Has(column Column) bool { return columnFacts[column].names[t] != "" }

// NameOf returns the name of one of the table's columns, or "" if it has no fixed name in SQL.
func (t Table) NameOf(column Column) string {
	if name := columnFacts[column].names[t]; name != hidden {
		return name
	}
	return ""
}

// Columns is a set of columns. A constant one is written 1<<Route | 1<<Line.
type Columns uint64

// Attributes is the columns of all attributes.
const Attributes Columns = (1<<MaxAttributes - 1) << firstAttribute

// JourneyKeys name a journey, and OfJourney are the same for all its calls.
const (
	JourneyKeys Columns = 1<<Line | 1<<ServiceDate | 1<<JourneyNo
	OfJourney           = JourneyKeys | 1<<Route | 1<<Direction | 1<<GTFSTrip
)

// This stops compiling when there are more columns than a set has bits.
const _ Columns = 1 << (ColumnCount - 1)

// Has reports whether a column is in the set.
func (s Columns) Has(column Column) bool { return s&(1<<column) != 0 }

// Meets reports whether two sets share a column.
func (s Columns) Meets(other Columns) bool { return s&other != 0 }

// All yields the set's columns.
func (s Columns) All() iter.Seq[Column] {
	return func(yield func(Column) bool) {
		for rest := s; rest != 0 && yield(Column(bits.TrailingZeros64(uint64(rest)))); rest &= rest - 1 {
		}
	}
}
