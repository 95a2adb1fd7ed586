package infer

import (
	"slices"

	"ridewire/ingest/internal/routing"
	"ridewire/internal/transit"
)

const (
	// A position is usually within fixErrorMeters of its stop, which is sought within fixMeters and then widestFixMeters.
	fixErrorMeters, fixMeters, widestFixMeters = 40, 150, 600
	// journeysAround is how many of a pattern's departures on either side of a tap it may be for.
	journeysAround = 3
	// negligible is the part of the best boarding's weight below which no destination makes up for the difference.
	negligible = 1e-4
	// barredChance is that of a call at which the feed allows no boarding. The tap shows that someone got on.
	barredChance = 1e-3
)

// boarding is a call that a tap may have boarded.
type boarding struct {
	routing.Ride // without its Off
	late         int32
	// nearness is how well the stop fits the tap, and weight how well the stop and the time do.
	nearness, weight float32
}

// findBoardings sets w.boardings, with those of one pattern and position together, or returns why there are none.
func (w *worker) findBoardings(t *tap) Fault {
	w.boardings = w.boardings[:0]
	if !t.hasPlace() {
		return w.boardAnywhere(t)
	}
	fault := NoStopNear
	if t.Place != None {
		fault = max(NoCall, w.boardAt(t, w.platforms[t.Place]))
	}
	// A stop that the route does not leave from is often the one across the street, or where the vehicle came in.
	for _, meters := range [...]float32{fixMeters, widestFixMeters} {
		if len(w.boardings) > 0 || t.Place != None && (fault == TooFar || meters > fixMeters) {
			break
		}
		w.stops = w.appendStopsNear(w.stops[:0], t.at, meters)
		fault = max(fault, w.boardAt(t, w.stops))
	}
	switch {
	case len(w.boardings) > 0:
		return 0
	case t.Trip != None && w.isAtTerminal(t): // the fare box still shows the journey that has ended
		next := *t
		next.Trip, next.Direction = None, None
		return w.findBoardings(&next)
	case !w.isScheduled(t):
		return NotScheduled
	}
	return fault
}

func (w *worker) isAtTerminal(t *tap) bool {
	stops := w.feed.Schedule.Lines[w.feed.Trips[t.Trip].Line].Stops
	return w.points[stops[len(stops)-1]].metersTo(t.at) <= fixMeters && w.isScheduled(t)
}

func (w *worker) isScheduled(t *tap) bool {
	if t.Routes == None {
		return true
	}
	isNamed := func(j routing.Journey) bool { return j.Date == w.date && (t.Trip == None || w.isOfTrip(j, t.Trip)) }
	for _, route := range w.RouteSets[t.Routes] {
		for _, p := range w.timetable.OfRoute[route] {
			if slices.ContainsFunc(p.Journeys, isNamed) {
				return true
			}
		}
	}
	return false
}

func (w *worker) isOfTrip(j routing.Journey, trip int32) bool {
	return j.Trip == trip || j.Trip > trip && w.feed.Trips[j.Trip].ID == w.feed.Trips[trip].ID
}

// boardAt adds the calls at some stops, and returns the nearest that they came to fitting.
func (w *worker) boardAt(t *tap, stops []int32) Fault {
	fault := NoStopNear
	for _, stop := range stops {
		nearness := float32(1)
		if t.Place == None {
			nearness = falloff(w.points[stop].squaredTo(t.at), 2*fixErrorMeters)
		}
		for _, call := range w.timetable.CallsAt[stop] {
			if t.Routes == None || slices.Contains(w.RouteSets[t.Routes], call.Route) {
				fault = max(fault, w.boardCall(t, call.Pattern, call.Position, nearness))
			}
		}
	}
	return fault
}

// falloff is 1 at no distance and a quarter at the scale, and has a long tail.
func falloff(squared, scale float32) float32 {
	return square(scale * scale / (scale*scale + squared))
}

// boardAnywhere adds the calls of a tap that has no place: those that its journeys make about then.
func (w *worker) boardAnywhere(t *tap) Fault {
	var patterns []*routing.Pattern
	switch {
	case t.pattern != nil:
		patterns = append(patterns, t.pattern)
	case t.Routes == None:
		return NoPlace
	case !w.isScheduled(t) && t.Trip != None:
		return NotScheduled
	default:
		for _, route := range w.RouteSets[t.Routes] {
			patterns = append(patterns, w.timetable.OfRoute[route]...)
		}
	}
	for _, p := range patterns {
		for position := range p.Last() {
			w.boardCall(t, p, position, 1)
		}
	}
	if len(w.boardings) == 0 {
		return TooFar
	}
	return 0
}

// boardCall adds the journeys that a tap may have boarded at a position. It returns NoCall if they are not the tap's.
func (w *worker) boardCall(t *tap, p *routing.Pattern, position int32, nearness float32) Fault {
	isOtherWay := t.Direction != None && t.Trip == None && p.Direction != transit.Absent && p.Direction != int32(t.Direction)
	if isOtherWay || position == p.Last() || t.pattern != nil && t.pattern != p {
		return NoCall
	}
	if !p.CanBoard(position) {
		nearness *= barredChance
	}
	departures := p.Departures(position)
	next := routing.FirstFrom(departures, t.Time)
	first, end, reach, fault := max(0, next-journeysAround), min(next+journeysAround, int32(len(departures))), w.MaxGap, TooFar
	switch {
	case t.pattern != nil:
		first, end, reach = t.journey, t.journey+1, tripReach
	case t.Trip != None:
		first, end, reach, fault = 0, int32(len(departures)), tripReach, NoCall
	}
	for journey := first; journey < end; journey++ {
		if t.Trip != None && t.pattern == nil && !w.isOfTrip(p.Journeys[journey], t.Trip) {
			continue
		}
		fault = TooFar
		late := t.Time - departures[journey]
		if max(late, -late) > reach {
			continue
		}
		timeliness := w.timings.density(lateness(p), late)
		if t.pattern != nil && t.delay != transit.Absent {
			timeliness = falloff(square(float32(late-t.delay)), driftSeconds)
		}
		w.boardings = append(w.boardings, boarding{routing.Ride{Pattern: p, Journey: journey, On: position}, late, nearness, nearness * timeliness})
	}
	return fault
}

func heaviest(boardings []boarding) (best boarding) {
	for i, b := range boardings {
		if i == 0 || b.weight > best.weight {
			best = b
		}
	}
	return best
}

// rideVehicle decides a tap's call together with where the rider got off.
func (w *worker) rideVehicle(t *tap, arrival int32) ([]routing.Ride, Method, Fault) {
	if fault := w.findBoardings(t); fault != 0 {
		return nil, 0, fault
	}
	for i := range w.boardings {
		if b := &w.boardings[i]; b.Departure() < arrival {
			b.weight *= w.chanceOfLeavingFirst(b)
		}
	}
	if t.Exit != None {
		if ride, isFound := w.rideToExit(t); isFound {
			return w.keep(ride), Tapped, 0
		}
		// The route may be only that of the first platform, or the ride may go on past a loop's terminal.
		if rides := w.ridesBetween(t, w.StationOf[heaviest(w.boardings).From()]); rides != nil {
			return rides, Tapped, 0
		}
	}
	w.ends = w.ends[:0]
	least := negligible * heaviest(w.boardings).weight
	for rest := w.boardings; len(rest) > 0; {
		length := 1
		for length < len(rest) && rest[length].Pattern == rest[0].Pattern && rest[length].On == rest[0].On {
			length++
		}
		if b := heaviest(rest[:length]); b.weight >= least {
			w.addEnds(t, b)
		}
		rest = rest[length:]
	}
	if len(w.ends) == 0 {
		return nil, 0, NoCall
	}
	chosen := w.chooseEnd(t)
	return w.keep(chosen.ride), chosen.method, 0
}

// chanceOfLeavingFirst is that of a journey that was due to leave before the rider was due to arrive. It takes a delay
// that, among the runs of a trip with frequencies, nothing could show.
func (w *worker) chanceOfLeavingFirst(b *boarding) float32 {
	if len(w.feed.Trips[b.Pattern.Journeys[b.Journey].Trip].Runs) > 1 {
		return 1e-9
	}
	return 0.3
}

// addEnds adds the stops at which a ride can end. Of a stop that comes twice, that is the first call.
func (w *worker) addEnds(t *tap, b boarding) {
	first, ride := len(w.ends), b.Ride
	for ride.Off = b.On + 1; ride.Off <= b.Pattern.Last(); ride.Off++ {
		if (b.Pattern.CanAlight(ride.Off) || ride.Off == b.Pattern.Last() && len(w.ends) == first) && w.byStation[ride.To()] == 0 {
			w.byStation[ride.To()] = 1
			w.ends = append(w.ends, end{ride: ride, stop: ride.To(), arrival: ride.Arrival() + max(b.late, 0)})
		}
	}
	for _, e := range w.ends[first:] {
		w.byStation[e.stop] = 0
	}
	w.weighEnds(t, w.ends[first:], b.From(), b.Pattern.Route, b.weight)
}

// rideToExit returns the likeliest of the boardings that lead to the tap's exit.
func (w *worker) rideToExit(t *tap) (best routing.Ride, isFound bool) {
	most := float32(0)
	for _, b := range w.boardings {
		for b.Off = b.On + 1; b.Off <= b.Pattern.Last(); b.Off++ {
			if w.StationOf[b.To()] != w.StationOf[t.Exit] {
				continue
			}
			if t.ExitTime != transit.Absent {
				b.weight *= falloff(square(float32(t.ExitTime-b.Arrival()-max(b.late, 0))), 2*driftSeconds)
			}
			if !isFound || b.weight > most {
				best, most, isFound = b.Ride, b.weight, true
			}
			break
		}
	}
	return best, isFound
}
