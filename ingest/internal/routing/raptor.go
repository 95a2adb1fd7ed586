package routing

import (
	"math"
	"slices"
)

// The search is RAPTOR, from Delling, Pajor and Werneck, "Round-Based Public Transit Routing". Round k finds the stops
// at which k rides let a rider be ready to board sooner than fewer rides do. It goes once along each pattern that calls
// at a stop which the round before improved, holding the earliest journey that could be caught so far, and then follows
// the links from where that journey was left. A round costs at most the positions of all patterns; there is no queue.

// Rounds is the most rides that a search strings together.
const Rounds = 5

// Never is the time at a stop that a search did not reach.
const Never = math.MaxInt32

// Link is a way on foot to a stop at which to board. Changing at one stop needs a link from that stop to itself.
type Link struct{ To, Seconds int32 }

// Pace says how long changes take: Extra seconds more than their links, and at least Least.
type Pace struct{ Least, Extra int32 }

// LeastExtra is the lowest Extra that Bounds allow for.
const LeastExtra = -120

// Query says where and when a search starts, and how far it goes.
type Query struct {
	From         []Link
	Start, Until int32
	Modes        Modes
	Links        [][]Link // by stop
	Pace         Pace
	// ToGoal, if set, has the least time from each stop to where the rider must be by Until.
	ToGoal []int32
}

// Search holds the result of a query. It serves one query after another, from one goroutine.
type Search struct {
	Query
	timetable *Timetable
	// ready has, by round and stop, when the rider can board there, and arrived when a ride gets there. Each is Never
	// unless it beats all earlier rounds.
	ready, arrived labels
	scanFrom       []int32 // by pattern: its first improved position, or Never
	queue          []*Pattern
}

// labels are times at stops, by round, each with the last ride before it.
type labels struct {
	times    [Rounds + 1][]int32
	rides    [Rounds + 1][]Ride
	improved [Rounds + 1][]int32 // the stops that have a time
	earliest []int32             // of all rounds
}

func never(n int) []int32 { return slices.Repeat([]int32{Never}, n) }

func newLabels(stops int) (l labels) {
	for round := range l.times {
		l.times[round], l.rides[round] = never(stops), make([]Ride, stops)
	}
	l.earliest = never(stops)
	return l
}

func (l *labels) improve(round int, stop, time int32, by Ride) {
	if l.times[round][stop] == Never {
		l.improved[round] = append(l.improved[round], stop)
	}
	l.earliest[stop], l.times[round][stop], l.rides[round][stop] = time, time, by
}

func (l *labels) reset() {
	for round, stops := range l.improved {
		for _, stop := range stops {
			l.times[round][stop], l.earliest[stop] = Never, Never
		}
		l.improved[round] = stops[:0]
	}
}

// NewSearch returns a search over a timetable.
func NewSearch(timetable *Timetable) *Search {
	stops := len(timetable.CallsAt)
	return &Search{timetable: timetable, ready: newLabels(stops), arrived: newLabels(stops), scanFrom: never(timetable.size)}
}

// Run replaces the result with that of a query.
func (s *Search) Run(q Query) {
	s.Query = q
	s.ready.reset()
	s.arrived.reset()
	s.walk(0, q.From, Pace{}, q.Start, Ride{})
	for round := 1; round <= Rounds; round++ {
		s.queue = s.queue[:0]
		for _, stop := range s.ready.improved[round-1] {
			for _, call := range s.timetable.CallsAt[stop] {
				if call.Pattern.Mode&q.Modes == 0 {
					continue
				}
				from := &s.scanFrom[call.Pattern.number]
				if *from == Never {
					s.queue = append(s.queue, call.Pattern)
				}
				*from = min(*from, call.Position)
			}
		}
		for _, p := range s.queue {
			s.scan(round, p)
			s.scanFrom[p.number] = Never
		}
	}
}

func (s *Search) isInTime(stop, time int32) bool {
	if s.ToGoal == nil {
		return time <= s.Until
	}
	return s.ToGoal[stop] <= s.Until-time
}

// scan goes along a pattern. At each position, ride is on the earliest journey that can be caught before it and is
// still in time, or past the last journey if there is none.
func (s *Search) scan(round int, p *Pattern) {
	ready, journeys := s.ready.times[round-1], int32(len(p.Journeys))
	ride := Ride{Pattern: p, Journey: journeys}
	for position := s.scanFrom[p.number]; position <= p.Last(); position++ {
		stop, row := p.Stops[position], position*journeys
		if ride.Journey < journeys {
			arrival := p.arrivals[row+ride.Journey]
			switch {
			case !s.isInTime(stop, arrival):
				ride.Journey = journeys
			case arrival < s.arrived.earliest[stop] && p.CanAlight(position):
				ride.Off = position
				s.arrived.improve(round, stop, arrival, ride)
				s.walk(round, s.Links[stop], s.Pace, arrival, ride)
			}
		}
		if ready[stop] != Never && ride.Journey > 0 && p.departures[row+ride.Journey-1] >= ready[stop] && p.CanBoard(position) {
			ride.Journey, ride.On = FirstFrom(p.departures[row:row+ride.Journey], ready[stop]), position
		}
	}
}

func (s *Search) walk(round int, links []Link, pace Pace, start int32, after Ride) {
	for _, link := range links {
		if time := start + max(pace.Least, link.Seconds+pace.Extra); time < s.ready.earliest[link.To] && s.isInTime(link.To, time) {
			s.ready.improve(round, link.To, time, after)
		}
	}
}

// Reached returns the stops that so many rides get to sooner than fewer do.
func (s *Search) Reached(rides int) []int32 { return s.arrived.improved[rides] }

// Earliest returns when the first ride gets to a stop, or Never.
func (s *Search) Earliest(stop int32) int32 { return s.arrived.earliest[stop] }

// Arrived returns the last of so many rides to a stop, unless fewer do as well.
func (s *Search) Arrived(rides int, stop int32) (Ride, bool) {
	return s.arrived.rides[rides][stop], s.arrived.times[rides][stop] != Never
}

// Ready returns when so many rides let the rider board at a stop, or Never if fewer do as well.
func (s *Search) Ready(rides int, stop int32) int32 { return s.ready.times[rides][stop] }

// Before returns the last of the rides behind a time from Ready. It was boarded as Ready(rides-1, ride.From()) says.
func (s *Search) Before(rides int, stop int32) Ride { return s.ready.rides[rides][stop] }
