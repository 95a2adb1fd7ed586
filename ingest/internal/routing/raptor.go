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

// Query says where and when a search starts, and how far it goes.
type Query struct {
	From         []Link
	Start, Until int32
	Modes        Modes
}

// Search holds the result of a query. It serves one query after another, from one goroutine.
type Search struct {
	timetable *Timetable
	links     [][]Link // by stop
	// ready has, by round and stop, when the rider can board there; Never unless that beats all earlier rounds.
	ready [Rounds + 1][]int32
	// cameBy has the ride before each time in ready.
	cameBy [Rounds + 1][]Ride
	// improved lists the stops that have a time in each round.
	improved         [Rounds + 1][]int32
	soonest, arrival []int32 // by stop: the least of ready, and the earliest arrival by vehicle
	reached          []int32 // the stops with an arrival
	scanFrom         []int32 // by pattern: its first improved position, or Never
	queue            []*Pattern
}

// NewSearch returns a search over a timetable, with the links from each stop.
func NewSearch(timetable *Timetable, links [][]Link) *Search {
	never := func(n int) []int32 { return slices.Repeat([]int32{Never}, n) }
	stops := len(timetable.CallsAt)
	s := &Search{timetable: timetable, links: links, soonest: never(stops), arrival: never(stops), scanFrom: never(timetable.size)}
	for round := range s.ready {
		s.ready[round], s.cameBy[round] = never(stops), make([]Ride, stops)
	}
	return s
}

// Run replaces the result with that of a query.
func (s *Search) Run(q Query) {
	s.reset()
	for _, link := range q.From {
		s.improve(0, link.To, q.Start+link.Seconds, Ride{})
	}
	for round := 1; round <= Rounds; round++ {
		s.queue = s.queue[:0]
		for _, stop := range s.improved[round-1] {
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
			s.scan(round, p, q.Until)
			s.scanFrom[p.number] = Never
		}
	}
}

func (s *Search) reset() {
	for round, stops := range s.improved {
		for _, stop := range stops {
			s.ready[round][stop], s.soonest[stop] = Never, Never
		}
		s.improved[round] = stops[:0]
	}
	for _, stop := range s.reached {
		s.arrival[stop] = Never
	}
	s.reached = s.reached[:0]
}

// scan goes along a pattern. At each position, ride is on the earliest journey that can be caught before it, or past
// the last journey if none can.
func (s *Search) scan(round int, p *Pattern, until int32) {
	ready, journeys := s.ready[round-1], int32(len(p.Journeys))
	ride := Ride{Pattern: p, Journey: journeys}
	for position := s.scanFrom[p.number]; position <= p.Last(); position++ {
		stop, row := p.Stops[position], position*journeys
		if ride.Journey < journeys {
			if arrival := p.arrivals[row+ride.Journey]; arrival < s.arrival[stop] && arrival <= until && p.CanAlight(position) {
				ride.Off = position
				s.alight(round, ride, arrival)
			}
		}
		if ready[stop] != Never && ride.Journey > 0 && p.departures[row+ride.Journey-1] >= ready[stop] && p.CanBoard(position) {
			ride.Journey, ride.On = FirstFrom(p.departures[row:row+ride.Journey], ready[stop]), position
		}
	}
}

func (s *Search) alight(round int, ride Ride, arrival int32) {
	stop := ride.To()
	if s.arrival[stop] == Never {
		s.reached = append(s.reached, stop)
	}
	s.arrival[stop] = arrival
	for _, link := range s.links[stop] {
		s.improve(round, link.To, arrival+link.Seconds, ride)
	}
}

func (s *Search) improve(round int, stop, time int32, by Ride) {
	if time >= s.soonest[stop] {
		return
	}
	if s.ready[round][stop] == Never {
		s.improved[round] = append(s.improved[round], stop)
	}
	s.soonest[stop], s.ready[round][stop], s.cameBy[round][stop] = time, time, by
}

// Reached returns the stops that some ride gets to.
func (s *Search) Reached() []int32 { return s.reached }

// Arrival returns the earliest that a ride gets to a stop, or Never.
func (s *Search) Arrival(stop int32) int32 { return s.arrival[stop] }

// Ready returns when so many rides let the rider board at a stop, and the last of them. The time is Never if fewer
// rides do as well. The ride itself was boarded as Ready(rides-1, ride.From()) says.
func (s *Search) Ready(rides int, stop int32) (int32, Ride) {
	if s.ready[rides][stop] == Never {
		return Never, Ride{}
	}
	return s.ready[rides][stop], s.cameBy[rides][stop]
}
