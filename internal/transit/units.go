package transit

import "math"

// SecondsPerDay is the length of a day on the local clock.
const SecondsPerDay = 86400

// CalendarDay is the day on which a tap or count was recorded, in days after its service date.
type CalendarDay int8

// WholeDate stands for every calendar day of a service date.
const WholeDate CalendarDay = math.MinInt8

// CalendarDayAt returns the day of a time on the local clock, given in seconds from a service date's midnight.
func CalendarDayAt(seconds int32) CalendarDay {
	if seconds < 0 {
		seconds -= SecondsPerDay - 1
	}
	return CalendarDay(seconds / SecondsPerDay)
}

// Kind is a kind of ridership.
type Kind string

// The kinds, as the manifest names them.
const (
	Legs   Kind = "legs"
	Counts Kind = "counts"
)

// Unit is what a build owns of a service date: its legs or its counts, of one calendar day or of all.
type Unit struct {
	Kind Kind        `json:"kind"`
	Day  CalendarDay `json:"day"`
	// Files has a fingerprint of the rows of each file that brought some of it.
	Files []string `json:"files,omitempty"`
}

// StrayLeg is a leg that was tapped on another calendar day than that of its departure, as at 23:59 for 00:01.
type StrayLeg struct {
	Leg uint32 // index into Day.Legs
	Day CalendarDay
}

// StrayCount is the part of a Count that was recorded on another calendar day than that of the call's departure.
type StrayCount struct {
	Journey               int32
	Position              uint16
	Day                   CalendarDay
	Boardings, Alightings int32
}

// Departure returns when a run leaves a position, in seconds on the local clock from its service date's midnight.
func (s *Schedule) Departure(run int32, position uint16) int32 {
	r := &s.Runs[run]
	return r.Start + s.Profiles[r.Profile].Departures[position]
}
