// Package routing lays out the journeys around one day by stop and time, and finds the quickest ways through them.
package routing

import (
	"cmp"
	"slices"
	"time"

	"ridewire/ingest/internal/gtfs"
	"ridewire/internal/transit"
)

// Timetable has the journeys that run in a stretch of time, whatever their service dates. All its times are GTFS times
// of one date.
type Timetable struct {
	CallsAt [][]Call     // by stop
	OfRoute [][]*Pattern // by route
	size    int          // the number of patterns
}

// Pattern is some journeys of one line, of which none overtakes another. So each stop sees them in one order.
type Pattern struct {
	*transit.Line
	Stops    []int32 // the line's, a cache miss nearer
	Journeys []Journey
	Mode     Modes
	number   int
	barred   []gtfs.Barred
	// These have a row for each position, with a time for each journey.
	arrivals, departures []int32
}

// Journey is a run on a service date.
type Journey struct {
	Date      transit.Date
	Run, Trip int32 // indexes into the feed's
	start     int32
	profile   *transit.Profile
}

// Call is a position of a pattern.
type Call struct {
	Pattern         *Pattern
	Route, Position int32
}

// Ride is a part of one of a pattern's journeys.
type Ride struct {
	Pattern          *Pattern
	Journey, On, Off int32
}

// Departure returns when the ride starts.
func (r Ride) Departure() int32 { return r.Pattern.Departures(r.On)[r.Journey] }

// Arrival returns when the ride ends.
func (r Ride) Arrival() int32 {
	j := &r.Pattern.Journeys[r.Journey] // its profile has the stops side by side, which suits going along a ride
	return j.start + j.profile.Arrivals[r.Off]
}

// From returns the stop boarded at.
func (r Ride) From() int32 { return r.Pattern.Stops[r.On] }

// To returns the stop left at.
func (r Ride) To() int32 { return r.Pattern.Stops[r.Off] }

// Departures returns each journey's from a position, ascending.
func (p *Pattern) Departures(position int32) []int32 {
	return p.departures[int(position)*len(p.Journeys):][:len(p.Journeys)]
}

// Arrivals returns each journey's at a position, ascending.
func (p *Pattern) Arrivals(position int32) []int32 {
	return p.arrivals[int(position)*len(p.Journeys):][:len(p.Journeys)]
}

// Last returns the position of the terminal.
func (p *Pattern) Last() int32 { return int32(len(p.Stops)) - 1 }

// CanBoard reports whether riders may get on at a position.
func (p *Pattern) CanBoard(position int32) bool {
	return position < p.Last() && (p.barred == nil || p.barred[position]&gtfs.NoPickup == 0)
}

// CanAlight reports whether riders may get off at a position.
func (p *Pattern) CanAlight(position int32) bool {
	return position > 0 && (p.barred == nil || p.barred[position]&gtfs.NoDropOff == 0)
}

// FirstFrom returns the index of the first of some ascending times that is not before a time.
func FirstFrom(times []int32, time int32) int32 {
	i, _ := slices.BinarySearch(times, time)
	return int32(i)
}

// Origin returns the Unix time from which a date's GTFS times count: its noon, less 12 hours.
func Origin(date transit.Date, zone *time.Location) int64 {
	year, month, day := date.Time().Date()
	return time.Date(year, month, day, 12, 0, 0, 0, zone).Unix() - transit.SecondsPerDay/2
}

// NewTimetable takes the journeys that are under way between two GTFS times of a date.
func NewTimetable(feed *gtfs.Feed, zone *time.Location, date transit.Date, from, until int32) *Timetable {
	schedule := &feed.Schedule
	t := &Timetable{CallsAt: make([][]Call, len(schedule.Stops)), OfRoute: make([][]*Pattern, len(schedule.Routes))}
	for line, journeys := range journeysByLine(feed, zone, date, from, until) {
		slices.SortFunc(journeys, func(a, b Journey) int {
			return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.Date, b.Date), cmp.Compare(a.Run, b.Run))
		})
		var patterns []*Pattern
		for _, j := range journeys {
			barred := feed.Trips[j.Trip].Barred
			i := slices.IndexFunc(patterns, func(p *Pattern) bool {
				return slices.Equal(p.barred, barred) && j.staysBehind(p.Journeys[len(p.Journeys)-1])
			})
			if i < 0 {
				i, patterns = len(patterns), append(patterns, &Pattern{Line: &schedule.Lines[line], Stops: schedule.Lines[line].Stops, barred: barred})
			}
			patterns[i].Journeys = append(patterns[i].Journeys, j)
		}
		for _, p := range patterns {
			p.Mode = ModeOf(schedule.Routes[p.Route])
			t.add(p)
		}
	}
	return t
}

func journeysByLine(feed *gtfs.Feed, zone *time.Location, date transit.Date, from, until int32) [][]Journey {
	schedule, latest := &feed.Schedule, int32(0)
	for _, run := range schedule.Runs {
		latest = max(latest, run.Start+last(schedule.Profiles[run.Profile].Arrivals))
	}
	byLine := make([][]Journey, len(schedule.Lines))
	for other := date - 1 - transit.Date(latest/transit.SecondsPerDay); other <= date+1; other++ {
		shift, services := int32(Origin(other, zone)-Origin(date, zone)), feed.Calendar.ServicesOn(other)
		for i := range feed.Trips {
			trip := &feed.Trips[i]
			if !services[trip.Service] {
				continue
			}
			profile := &schedule.Profiles[trip.Profile]
			for _, run := range trip.Runs {
				if start := shift + schedule.Runs[run].Start; start <= until && start+last(profile.Arrivals) >= from {
					byLine[trip.Line] = append(byLine[trip.Line], Journey{other, run, int32(i), start, profile})
				}
			}
		}
	}
	return byLine
}

func last(times []int32) int32 { return times[len(times)-1] }

// staysBehind reports whether a journey that starts no earlier than another is nowhere ahead of it.
func (j Journey) staysBehind(ahead Journey) bool {
	gap := j.start - ahead.start
	for i := 0; j.profile != ahead.profile && i < len(j.profile.Arrivals); i++ {
		if gap+j.profile.Arrivals[i] < ahead.profile.Arrivals[i] || gap+j.profile.Departures[i] < ahead.profile.Departures[i] {
			return false
		}
	}
	return true
}

func (t *Timetable) add(p *Pattern) {
	p.arrivals, p.departures = make([]int32, len(p.Stops)*len(p.Journeys)), make([]int32, len(p.Stops)*len(p.Journeys))
	for k, j := range p.Journeys {
		for position := range p.Stops {
			p.arrivals[position*len(p.Journeys)+k] = j.start + j.profile.Arrivals[position]
			p.departures[position*len(p.Journeys)+k] = j.start + j.profile.Departures[position]
		}
	}
	for position, stop := range p.Stops {
		t.CallsAt[stop] = append(t.CallsAt[stop], Call{p, p.Route, int32(position)})
	}
	t.OfRoute[p.Route] = append(t.OfRoute[p.Route], p)
	p.number = t.size
	t.size++
}
