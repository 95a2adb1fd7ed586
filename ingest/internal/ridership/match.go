package ridership

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"ridewire/internal/transit"
)

const secondsPerDay = 86400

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

// moment is a time on a service date.
type moment struct {
	date    transit.Date
	seconds int32 // or transit.Absent
}

// match is a ride on one journey, with what ranks it against others.
type match struct {
	gap      int32 // between the tap and the departure
	wait     int32 // the same, negative if the journey left first
	on, off  int32
	lineRank int32
	run      int32
	tap      moment // on the journey's service date
}

var noMatch = match{gap: math.MaxInt32}

func (m *match) found() bool { return m.gap != math.MaxInt32 }

func (m *match) beats(other *match) bool {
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

// nearest improves best with those of a line's runs, given by start, that leave position on nearest
// to the tap. Runs may overtake each other, so it looks outwards for as long as one could be nearer.
func (n *network) nearest(best *match, line int32, runs []timedRun, on, off int, tap moment) {
	consider := func(run timedRun) {
		m := match{on: int32(on), off: int32(off), lineRank: n.lineRank[line], run: run.run, tap: tap}
		m.wait = run.start + n.offsets[int(run.offsetsAt)+on]
		if tap.seconds != transit.Absent {
			m.wait -= tap.seconds
			m.gap = max(m.wait, -m.wait)
		}
		if m.beats(best) {
			*best = m
		}
	}
	if len(runs) == 1 {
		consider(runs[0])
		return
	}
	offsets := n.spreads[line][on]
	middle := sort.Search(len(runs), func(i int) bool { return runs[i].start+offsets.low >= tap.seconds })
	for i := middle; i < len(runs) && runs[i].start+offsets.low-tap.seconds <= best.gap; i++ {
		consider(runs[i])
	}
	for i := middle - 1; i >= 0 && tap.seconds-runs[i].start-offsets.high <= best.gap; i-- {
		consider(runs[i])
	}
}

// ride is what a leg says about its journey and stops.
type ride struct {
	trip, routeSet      int32 // one is none
	boarding, alighting callRef
}

// searchTrip improves best with the runs of a ride's trip. It returns why there are none, if so.
func (n *network) searchTrip(best *match, r *ride, day *serviceDay, tap moment) reason {
	why, runs := notScheduled, 0
	trips := n.listings(r.trip)
	for i := range trips {
		trip, number := &trips[i], r.trip+int32(i)
		if !day.services[trip.service] {
			continue
		}
		if runs += len(n.runsOf(trip)); runs > 1 && tap.seconds == transit.Absent {
			*best = noMatch
			return noTimeForRepeats
		}
		if why == notScheduled {
			why = rideNotOnTrip
		}
		stops := n.schedule.Lines[trip.line].Stops
		for on := n.next(r.boarding, stops, number, 0); on >= 0; on = n.next(r.boarding, stops, number, on+1) {
			if off := n.next(r.alighting, stops, number, on+1); off >= 0 {
				n.nearest(best, trip.line, n.runsOf(trip), on, off, tap)
				why = accepted
			}
		}
	}
	return why
}

// searchRoute is searchTrip for a ride that names only its route.
func (n *network) searchRoute(best *match, r *ride, day *serviceDay, tap moment) reason {
	route := int32(none)
	for _, candidate := range n.routeSets[r.routeSet] {
		if day.routeRuns[candidate] {
			if route != none {
				return sharedRouteName
			}
			route = candidate
		}
	}
	if route == none {
		return routeNotScheduled
	}
	why := rideNotOnRoute
	for _, call := range n.callsAt[r.boarding.place] {
		if call.route != route || len(day.lineRuns[call.line]) == 0 {
			continue
		}
		if off := n.next(r.alighting, n.schedule.Lines[call.line].Stops, none, int(call.position)+1); off >= 0 {
			n.nearest(best, call.line, day.lineRuns[call.line], int(call.position), off, tap)
			why = accepted
		}
	}
	return why
}

func (w *worker) search(best *match, r *ride, tap moment) reason {
	switch day := w.serviceDay(tap.date); {
	case day == nil:
		return outsideCalendar
	case r.trip != none:
		return w.network.searchTrip(best, r, day, tap)
	default:
		return w.network.searchRoute(best, r, day, tap)
	}
}

// matchOnDate matches a ride whose service date is given. isClock says that its time came without a date.
func (w *worker) matchOnDate(r *ride, tap moment, isClock bool) (match, reason) {
	best := noMatch
	if why := w.search(&best, r, tap); why != accepted {
		return best, why
	}
	if best.gap > w.maxGap && isClock {
		w.tryAfterMidnight(&best, func(late *match, tap moment) { w.search(late, r, tap) })
	}
	if r.trip == none && best.gap > w.maxGap {
		return best, tapTooFar
	}
	return best, accepted
}

// tryAfterMidnight reads a time that fits no departure as 24 hours later, if that fits one: clocks
// and spreadsheets show 24:30 as 0:30.
func (w *worker) tryAfterMidnight(best *match, search func(*match, moment)) {
	late := noMatch
	if tap := (moment{best.tap.date, best.tap.seconds + secondsPerDay}); tap.seconds-w.maxGap <= w.network.times.high {
		search(&late, tap)
	}
	if late.gap <= w.maxGap {
		*best = late
		w.tally.afterMidnight.note(&w.rowReader, noField)
	}
}

// reach is how far from a departure a timestamp may be and still settle the service date.
func (w *worker) reach(r *ride) int32 {
	if r.trip != none {
		return secondsPerDay / 2
	}
	return w.maxGap
}

// serviceMoments yields a timestamp as a time on its own date, and then on each other service date
// whose journeys run within reach of it.
func (w *worker) serviceMoments(stamp moment, reach int32, yield func(moment)) {
	yield(stamp)
	times := w.network.times
	for back := int32(-1); stamp.seconds+back*secondsPerDay-reach <= times.high; back++ {
		if seconds := stamp.seconds + back*secondsPerDay; back != 0 && seconds+reach >= times.low {
			yield(moment{stamp.date - transit.Date(back), seconds})
		}
	}
}

// matchTimestamp matches a ride whose service date is that of the journey found.
func (w *worker) matchTimestamp(r *ride, stamp moment) (match, reason) {
	best, why := noMatch, accepted
	w.serviceMoments(stamp, w.reach(r), func(tap moment) {
		if result := w.search(&best, r, tap); tap == stamp {
			why = result
		}
	})
	switch {
	case best.gap <= w.reach(r) && why != sharedRouteName:
		return best, accepted
	case why != accepted:
		return best, why
	case r.trip != none:
		return best, notScheduled // on the date that the timestamp belongs to
	}
	return best, tapTooFar
}
