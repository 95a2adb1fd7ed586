// Package transit is the plain form of a schedule and its ridership: what the readers and the
// simulator produce, and what the index packs.
package transit

import (
	"math"
	"time"
)

// Absent stands for an integer that the input does not give.
const Absent = math.MinInt32

// MaxStopsPerLine is the longest stop sequence that a line may have.
const MaxStopsPerLine = 4096

// Date is a service date, in days since 1970-01-01.
type Date int32

// DateOf returns the calendar date that t shows in its own location.
func DateOf(t time.Time) Date {
	year, month, day := t.Date()
	return Date(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix() / 86400)
}

// Time returns the start of the date in UTC.
func (d Date) Time() time.Time { return time.Unix(int64(d)*86400, 0).UTC() }

func (d Date) String() string { return d.Time().Format(time.DateOnly) }

// Stop is a row of stops.txt. Empty text and NaN coordinates are NULL.
type Stop struct {
	ID, Code, Name        string
	Lat, Lon              float64
	ZoneID, ParentStation string
}

// Route is a row of routes.txt. Empty text and an Absent type are NULL.
type Route struct {
	ID, AgencyID, ShortName, LongName string
	Type                              int32
}

// Line is one sequence of stops that a route runs in one direction.
type Line struct {
	ID        string  // ROUTE:DIRECTION:N, set by NameLines
	Route     int32   // index into Routes
	Direction int32   // or Absent
	Stops     []int32 // indexes into Stops; at least two, and one may repeat
	Hops      []Hop   // along its shape, one fewer than Stops; nil if it has none
}

// Network is the part of a schedule that has no times.
type Network struct {
	Stops  []Stop
	Routes []Route
	Lines  []Line
}

// Profile gives a run's times at each stop position, in seconds on the local clock after the run's Start.
// The first departure is 0 unless the clocks change that night. They need not ascend, and may be negative.
type Profile struct {
	Arrivals, Departures []int32
}

// Run is one run of a GTFS trip: a journey on each date that it is scheduled.
type Run struct {
	GTFSTripID string
	Line       int32 // index into Lines
	Profile    int32 // index into Profiles
	Start      int32 // first departure, as a GTFS time
}

// Schedule is a feed without its calendar.
type Schedule struct {
	Network
	Profiles []Profile
	Runs     []Run
}

// Day is one service date's journeys and ridership. It has legs, counts or both.
type Day struct {
	Date Date
	// Journeys are indexes into Schedule.Runs, ordered by Start, then GTFSTripID.
	Journeys []int32
	// Legs holds each trip's legs in order; trip i ends before Legs[TripEnds[i]].
	Legs     []Leg
	TripEnds []uint32
	// Attributes are the kept columns of the legs. One that is left out is NULL.
	Attributes []Attribute
	// Counts has at most one entry a call, ordered by journey, then position.
	Counts []Count
	// Ridership belongs to the calendar day of its departure, but for these. StrayLegs ascend.
	StrayLegs   []StrayLeg
	StrayCounts []StrayCount
}

// Leg is one passenger's ride on one journey. Positions count from 0, and Boarding < Alighting.
type Leg struct {
	Journey             int32 // index into Day.Journeys
	Boarding, Alighting uint16
}

// Count is what a passenger counter reported for one call.
type Count struct {
	Journey               int32  // index into Day.Journeys
	Position              uint16 // from 0
	Boardings, Alightings int32  // never negative
	Load                  int32  // on leaving, or Absent; may be negative
}

// Trip returns the legs of the day's i-th trip.
func (d *Day) Trip(i int) []Leg {
	start := uint32(0)
	if i > 0 {
		start = d.TripEnds[i-1]
	}
	return d.Legs[start:d.TripEnds[i]]
}
