package ridership

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"ridewire/ingest/internal/gtfs"
	"ridewire/internal/transit"
)

const secondsPerDay = transit.SecondsPerDay

// callRef is what a row says about a call. Its parts must all agree.
type callRef struct {
	place    int32 // or none
	sequence int32 // or transit.Absent
	position int32 // from 1, or transit.Absent
}

func (c callRef) isEmpty() bool { return c.place == none && !c.isNumbered() }

func (c callRef) isNumbered() bool {
	return c.sequence != transit.Absent || c.position != transit.Absent
}

// next returns the first position at or after from that fits ref, or -1. The trip matters only if ref is numbered.
func (n *network) next(ref callRef, stops []int32, trip int32, from int) int {
	if !ref.isNumbered() && !n.isStation[ref.place] {
		if i := slices.Index(stops[from:], ref.place); i >= 0 {
			return from + i
		}
		return -1
	}
	for i := from; i < len(stops); i++ {
		if (ref.place == none || stops[i] == ref.place || n.stationOf[stops[i]] == ref.place) &&
			(ref.sequence == transit.Absent || n.feed.Trips[trip].Sequences[i] == ref.sequence) &&
			(ref.position == transit.Absent || int32(i+1) == ref.position) {
			return i
		}
	}
	return -1
}

// datedTime is a time on a service date.
type datedTime struct {
	date    transit.Date
	seconds int32 // or transit.Absent
}

// match is a ride on one journey, or one call of it, with what ranks it against others.
type match struct {
	gap      int32 // between the tap and the departure
	wait     int32 // the same, negative if the journey left first
	on, off  int32
	lineRank int32
	run      int32
	tap      datedTime // on the journey's service date, in GTFS time
	// isDoubtful is set if the journey is far from the tap or cannot be ridden.
	isDoubtful bool
	// isThrough says that off is a position of the vehicle's next journey.
	isThrough bool
	reading   reading
}

var noMatch = match{gap: math.MaxInt32, isDoubtful: true}

func (m *match) found() bool { return m.gap != math.MaxInt32 }

func (m *match) beats(other *match) bool {
	if m.isDoubtful != other.isDoubtful {
		return other.isDoubtful
	}
	if m.gap != other.gap {
		return m.gap < other.gap
	}
	return cmp.Or(
		cmp.Compare(m.wait, other.wait),
		cmp.Compare(m.off-m.on, other.off-other.on),
		cmp.Compare(m.lineRank, other.lineRank),
		cmp.Compare(m.tap.date, other.tap.date),
		cmp.Compare(m.run, other.run),
		cmp.Compare(m.on, other.on),
	) < 0
}

// ride is what a row says about its journey and stops.
type ride struct {
	trip, route         int32 // one is none
	direction           int32 // or transit.Absent
	boarding, alighting callRef
	// isCall is set for a count, which is about its boarding stop alone.
	isCall bool
}

// search looks for the journey of a ride.
type search struct {
	*network
	ride
	maxGap int32
	// notBefore is when the trip's previous leg arrives, or transit.Absent.
	notBefore int32
	// byStart compares the time with a run's first departure, not with its departure from the call.
	byStart bool
	// isThrough looks only for rides that go on into the vehicle's next journey.
	isThrough bool
	// keepsNear has every match within maxGap appended to near.
	keepsNear bool
	near      []match

	day  *serviceDay
	best match
	// runs and calls count the trip's runs that day, and the most positions that fit the ride in one.
	runs, calls int
}

func (s *search) start(r ride) {
	s.ride, s.notBefore, s.byStart, s.isThrough = r, transit.Absent, false, false
}

// on improves best with the journeys of one date. It returns why none fits the ride, at any time, if that is so.
func (s *search) on(day *serviceDay, tap datedTime) reason {
	s.day = day
	if s.trip != none {
		return s.ofTrip(tap)
	}
	return s.ofRoute(tap)
}

func (s *search) ofTrip(tap datedTime) reason {
	s.runs, s.calls = 0, 0
	trips := s.listings(s.trip)
	for i := range trips {
		trip, number := &trips[i], s.trip+int32(i)
		if !s.day.services[trip.service] {
			continue
		}
		runs := s.runsOf(trip)
		s.runs += len(runs)
		stops, calls := s.schedule.Lines[trip.line].Stops, 0
		for on := s.next(s.boarding, stops, number, 0); on >= 0; on = s.next(s.boarding, stops, number, on+1) {
			at := tap
			if tap.seconds == transit.Absent {
				runs = runs[:1]
			} else if s.byStart {
				at.seconds += s.offsets[int(runs[0].offsetsAt)+on]
			}
			if s.along(trip.line, number, runs, on, at) {
				calls++
			}
			if s.isCall && s.boarding.isNumbered() { // a repeated stop_sequence means its first call
				break
			}
		}
		s.calls = max(s.calls, calls)
	}
	switch {
	case s.runs == 0:
		return notScheduled
	case s.calls == 0 && s.isCall:
		return callNotOnTrip
	case s.calls == 0:
		return rideNotOnTrip
	case s.runs > 1 && tap.seconds == transit.Absent:
		return noTimeForRepeats
	}
	return accepted
}

func (s *search) ofRoute(tap datedTime) reason {
	if !s.day.routeRuns[s.route] {
		return routeNotScheduled
	}
	why := rideNotOnRoute
	if s.isCall {
		why = callNotOnRoute
	}
	for _, call := range s.callsAt[s.boarding.place] {
		if call.route != s.route || len(s.day.lineRuns[call.line]) == 0 {
			continue
		}
		if s.direction != transit.Absent {
			if own := s.schedule.Lines[call.line].Direction; own != s.direction && own != transit.Absent {
				continue
			}
		}
		if s.along(call.line, none, s.day.lineRuns[call.line], int(call.position), tap) {
			why = accepted
		}
	}
	return why
}

// along improves best with those of a line's runs, given by start, that leave position on nearest to the tap, and
// reports whether the line fits the ride. Runs may overtake each other, so it looks outwards from the tap for as long
// as one could be better.
func (s *search) along(line, trip int32, runs []timedRun, on int, tap datedTime) bool {
	off, stops := on, s.schedule.Lines[line].Stops
	if !s.isCall {
		off = s.next(s.alighting, stops, trip, on+1)
	}
	if (off < 0) != s.isThrough || s.isThrough && on == len(stops)-1 {
		return false
	}
	if len(runs) == 1 {
		s.consider(line, runs[0], on, off, tap)
		return true
	}
	offsets := s.spreads[line][on]
	middle := sort.Search(len(runs), func(i int) bool { return runs[i].start+offsets.low >= tap.seconds })
	for i := middle; i < len(runs) && runs[i].start+offsets.low-tap.seconds <= s.worthwhile(); i++ {
		s.consider(line, runs[i], on, off, tap)
	}
	for i := middle - 1; i >= 0 && tap.seconds-runs[i].start-offsets.high <= s.worthwhile(); i-- {
		s.consider(line, runs[i], on, off, tap)
	}
	return true
}

// worthwhile returns the gap beyond which no journey matters.
func (s *search) worthwhile() int32 {
	switch {
	case s.isThrough || s.keepsNear:
		return s.maxGap
	case s.best.isDoubtful:
		return max(s.best.gap, s.maxGap)
	}
	return s.best.gap
}

func (s *search) consider(line int32, run timedRun, on, off int, tap datedTime) {
	departure := run.start + s.offsets[int(run.offsetsAt)+on]
	m := match{on: int32(on), off: int32(off), lineRank: s.lineRank[line], run: run.run, tap: tap, wait: departure, isThrough: s.isThrough}
	if tap.seconds != transit.Absent {
		m.wait -= tap.seconds
		m.gap = max(m.wait, -m.wait)
	}
	alightingRun := run
	if s.isThrough {
		alightingRun, m.off = s.rideThrough(run.run)
		if m.off < 0 {
			return
		}
	}
	isBarred := !s.isCall && (s.bars(run, m.on, gtfs.NoPickup) || s.bars(alightingRun, m.off, gtfs.NoDropOff))
	m.isDoubtful = m.gap > s.maxGap || departure < s.notBefore || isBarred
	if s.keepsNear && m.gap <= s.maxGap {
		s.near = append(s.near, m)
	}
	if m.beats(&s.best) {
		s.best = m
	}
}
