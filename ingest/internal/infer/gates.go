package infer

import (
	"ridewire/ingest/internal/routing"
	"ridewire/internal/transit"
)

// habit is what a rider does about passages: ways between stations at the start and end of a ride, and those that the
// feed does not list. Whether riders can take them without passing a gate, only the taps tell.
type habit uint8

const (
	eitherHabit habit = iota // where there are none
	staysInside
	takesPassages
)

// changeSeconds is how much sooner a change of trains must get riders there, to be worth it.
const changeSeconds = 150

// gateSearch is a worker's state for one tap at a gate.
type gateSearch struct {
	*routing.Search
	habit           habit
	waysIn, waysOut []routing.Link
	itineraries     []itinerary
	boardable       []boardable
}

// newQuery sets the ways in and out, and returns a query from the first. The exit may be None.
func (w *worker) newQuery(entry, exit int32, modes routing.Modes, h habit) routing.Query {
	g := &w.gates
	if g.Search == nil {
		g.Search = routing.NewSearch(w.timetable)
	}
	g.habit, g.waysIn = h, w.appendWaysIn(g.waysIn[:0], entry, h == takesPassages)
	q := routing.Query{From: g.waysIn, Modes: modes, Links: w.links, Pace: w.pace}
	if h == takesPassages {
		q.Links = w.allLinks
	}
	if exit != None {
		g.waysOut = w.appendWaysIn(g.waysOut[:0], exit, true)
		q.ToGoal = w.bounds.To(exit, g.waysOut)
		if h != takesPassages {
			g.waysOut = g.waysOut[:len(w.platforms[exit])]
		}
	}
	return q
}

// rideFromGate finds the trains to a tap's exit or, if it has none that can be reached, to the likeliest station.
func (w *worker) rideFromGate(t *tap) ([]routing.Ride, Method, Fault) {
	if t.Exit != None {
		if w.StationOf[t.Exit] == t.gate {
			return nil, 0, TurnedBack
		}
		if w.isLearning { // the crowd needs only the two gates
			return nil, Tapped, 0
		}
		if rides := w.ridesBetween(t, t.gate); rides != nil {
			return rides, Tapped, 0
		}
	}
	q := w.newQuery(t.gate, None, w.modes[t.gate], takesPassages)
	if len(q.From) == 0 {
		return nil, 0, NoCall
	}
	if !w.searchUntimed(t, q) {
		return nil, 0, TooFar
	}
	w.findStations(t)
	if len(w.ends) == 0 {
		return nil, 0, NoCall
	}
	chosen := w.chooseEnd(t)
	w.gates.waysOut = w.appendWaysIn(w.gates.waysOut[:0], chosen.stop, false)
	best, _ := w.gates.bestItinerary()
	return w.keep(best.rides[:best.length]...), chosen.method, 0
}

// searchUntimed runs a query with no exit time to go by, and reports whether anything leaves near enough the entry.
// A rider takes a train that was due before the entry only if none follows, as it must then be late.
func (w *worker) searchUntimed(t *tap, q routing.Query) bool {
	const usualWayIn = 45
	latest := int32(transit.Absent)
	for _, way := range q.From {
		for _, call := range w.timetable.CallsAt[way.To] {
			departures := call.Pattern.Departures(call.Position)
			i := routing.FirstFrom(departures, t.Time+w.MaxGap+1)
			if i > 0 && call.Pattern.CanBoard(call.Position) && call.Pattern.Mode&q.Modes != 0 {
				latest = max(latest, departures[i-1]-way.Seconds)
			}
		}
	}
	if latest < t.Time-w.MaxGap {
		return false
	}
	q.Start, q.Until = min(latest, t.Time+usualWayIn), t.Time+tripReach
	w.gates.Run(q)
	return true
}

// findStations sets w.ends to the stations that the search reached, each by its earliest platform.
func (w *worker) findStations(t *tap) {
	w.ends = w.ends[:0]
	for rides := 1; rides <= routing.Rounds; rides++ {
		for _, stop := range w.gates.Reached(rides) {
			station, arrival := w.StationOf[stop], w.gates.Earliest(stop)
			known := int(w.byStation[station])
			switch {
			case station == t.gate:
			case known == 0:
				w.ends = append(w.ends, end{stop: station, arrival: arrival})
				w.byStation[station] = float32(len(w.ends))
			default:
				w.ends[known-1].arrival = min(w.ends[known-1].arrival, arrival)
			}
		}
	}
	for _, e := range w.ends {
		w.byStation[e.stop] = 0
	}
	w.weighEnds(t, w.ends, t.gate, None, 1)
}

// ridesBetween returns the likeliest rides from a station to a tap's exit, or nil. Other modes than the two stations' are
// a last resort, and so is ignoring the exit time.
func (w *worker) ridesBetween(t *tap, station int32) []routing.Ride {
	const rareHabit = 0.05
	exit := w.StationOf[t.Exit]
	if exit == station {
		return nil
	}
	habits := [...]habit{staysInside, takesPassages}
	if w.timings.passages > 0.5 {
		habits = [...]habit{takesPassages, staysInside}
	}
	for _, modes := range [...]routing.Modes{w.modes[station] | w.modes[exit], routing.AllModes} {
		if t.ExitTime != transit.Absent {
			w.findItineraries(t, station, modes, rareHabit)
			if best := w.likeliestItinerary(); best != nil {
				return w.keep(best.rides[:best.length]...)
			}
		}
		for _, h := range habits {
			if !w.searchUntimed(t, w.newQuery(station, exit, modes, h)) {
				continue
			}
			if best, _ := w.gates.bestItinerary(); best.length > 0 {
				return w.keep(best.rides[:best.length]...)
			}
		}
	}
	return nil
}

// bestItinerary returns the search's soonest way out, with changes counted against it, and that cost.
func (g *gateSearch) bestItinerary() (best itinerary, cost int32) {
	cost = routing.Never
	for rides := 1; rides <= routing.Rounds; rides++ {
		for _, way := range g.waysOut {
			if last, isReached := g.Arrived(rides, way.To); isReached && costOf(last, rides, way) < cost {
				best, cost = g.trace(last, rides), costOf(last, rides, way)
			}
		}
	}
	return best, cost
}

func costOf(last routing.Ride, rides int, way routing.Link) int32 {
	return last.Arrival() + way.Seconds + int32(rides)*changeSeconds
}

// trace follows the search back from the last of so many rides.
func (g *gateSearch) trace(last routing.Ride, rides int) itinerary {
	it := itinerary{length: rides}
	for i, ride := rides-1, last; i >= 0; i-- {
		it.rides[i], it.spare[i] = ride, ride.Departure()-g.Ready(i, ride.From())
		ride = g.Before(i, ride.From())
	}
	return it
}
