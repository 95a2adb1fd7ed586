package infer

import (
	"math"
	"slices"

	"ridewire/ingest/internal/routing"
	"ridewire/internal/transit"
)

// Between gates, the exit time says most about the last train and the entry time about the first. So a search from the
// entry finds when the rider could be at each platform, and an itinerary is made of each train that reaches the exit
// at about the right time and could be caught from one of them. Each boarding then implies that the rider got to the
// platform after the train before had left and before this one did, and the timings say how likely that is.
const (
	// The chances of a change of trains, and of using the gates of a station that is joined to the platform's.
	changeChance, passageChance = 0.1, 0.1
	// An itinerary that arrives regretSeconds after another is e times less likely to be chosen.
	regretSeconds = 600
	// The last train arrives at most so long before the exit, or is due so long after it.
	longestWayOut, earliestTrain = 30 * 60, 60
	lastTrains                   = 3 // of each pattern
)

// headStarts are how long after the entry the searches start: a train may be late, and a rider slow.
var headStarts = [...]int32{-120, 0, 60, 120, 240}

type itinerary struct {
	rides  [routing.Rounds]routing.Ride
	spans  [routing.Rounds + 1]span
	length int
	// isTimed says whether there is a span for the way out, after one for each ride.
	isTimed bool
	weight  float64
}

func (it *itinerary) explanation() explanation {
	if it.isTimed {
		return explanation{it.weight, it.spans[:it.length+1]}
	}
	return explanation{it.weight, it.spans[:it.length]}
}

// gateSearch is a worker's state for one tap at a gate.
type gateSearch struct {
	*routing.Search
	query       routing.Query
	entry       int32 // the station
	waysOut     []routing.Link
	itineraries []itinerary
	boardable   []boardable
}

// boardable is a position of the last train's pattern that some rides lead to.
type boardable struct {
	position, ready int32
	rides           int
	last            routing.Ride
}

func (w *worker) searchFrom(station, start, until int32, modes routing.Modes) {
	g := &w.gates
	if g.Search == nil {
		g.Search = routing.NewSearch(w.timetable, w.links)
	}
	g.entry, g.query = station, routing.Query{From: w.appendWaysIn(g.query.From[:0], station), Start: start, Until: until, Modes: modes}
	g.Run(g.query)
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
	if len(w.platforms[t.gate]) == 0 {
		return nil, 0, NoCall
	}
	start, isOpen := w.firstStart(t, t.gate)
	if !isOpen {
		return nil, 0, TooFar
	}
	w.searchFrom(t.gate, start, t.Time+tripReach, w.modes[t.gate])
	w.findStations(t)
	if len(w.ends) == 0 {
		return nil, 0, NoCall
	}
	chosen := w.chooseEnd(t)
	if rides := w.quickestTo(t, chosen.stop, false); rides != nil {
		return rides, chosen.method, 0
	}
	return nil, 0, NoCall
}

// firstStart returns when to search from if there is no exit time, and whether anything leaves near enough the entry.
// A rider takes a train that was due before the entry only if none follows, as it must then be late.
func (w *worker) firstStart(t *tap, station int32) (start int32, isOpen bool) {
	const usualWayIn = 45
	w.gates.query.From = w.appendWaysIn(w.gates.query.From[:0], station)
	latest := int32(transit.Absent)
	for _, way := range w.gates.query.From {
		for _, call := range w.timetable.CallsAt[way.To] {
			departures := call.Pattern.Departures(call.Position)
			i := routing.FirstFrom(departures, t.Time+w.MaxGap+1)
			if i > 0 && call.Pattern.CanBoard(call.Position) && call.Pattern.Mode&w.modes[station] != 0 {
				latest = max(latest, departures[i-1]-way.Seconds)
			}
		}
	}
	return min(latest, t.Time+usualWayIn), latest >= t.Time-w.MaxGap
}

// findStations sets w.ends to the stations that the search reached, each by its earliest platform.
func (w *worker) findStations(t *tap) {
	w.ends = w.ends[:0]
	for _, stop := range w.gates.Reached() {
		station, arrival := w.StationOf[stop], w.gates.Arrival(stop)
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
	for _, e := range w.ends {
		w.byStation[e.stop] = 0
	}
	w.weighEnds(t, w.ends, t.gate, None, 1)
}

// ridesBetween returns the likeliest rides from a station to a tap's exit, or nil. Other modes than the two stations' are
// a last resort, and so is ignoring the exit time.
func (w *worker) ridesBetween(t *tap, station int32) []routing.Ride {
	exit := w.StationOf[t.Exit]
	if exit == station {
		return nil
	}
	for _, modes := range [...]routing.Modes{w.modes[station] | w.modes[exit], routing.AllModes} {
		if t.ExitTime != transit.Absent {
			w.findItineraries(t, station, modes)
			if rides := w.likeliestItinerary(); rides != nil {
				return rides
			}
		}
		if start, isOpen := w.firstStart(t, station); isOpen {
			w.searchFrom(station, start, t.Time+tripReach, modes)
			if rides := w.quickestTo(t, exit, true); rides != nil {
				return rides
			}
		}
	}
	return nil
}

// findItineraries sets those that fit both of a tap's times.
func (w *worker) findItineraries(t *tap, station int32, modes routing.Modes) {
	g := &w.gates
	g.itineraries, g.waysOut = g.itineraries[:0], w.appendWaysIn(g.waysOut[:0], w.StationOf[t.Exit])
	search := func(headStart int32) {
		w.searchFrom(station, t.Time+headStart, t.ExitTime+earliestTrain, modes)
		w.addItineraries(t, t.ExitTime-longestWayOut, t.ExitTime+earliestTrain, true)
	}
	found := 0 // the itineraries before this are from earlier searches
	for i, headStart := range headStarts {
		// A later start changes only the itineraries with a change whose first train it misses.
		isMissed := func(it itinerary) bool { return it.length > 1 && it.rides[0].Departure() < t.Time+headStart }
		if i == 0 || slices.ContainsFunc(g.itineraries[found:], isMissed) {
			search(headStart)
			for found < len(g.itineraries) && (g.itineraries[found].length == 1 || g.itineraries[found].rides[0].Departure() < t.Time+headStart) {
				found++
			}
		}
	}
	if len(g.itineraries) == 0 {
		search(-w.MaxGap)
	}
}

// quickestTo returns the likeliest of the ways that the last search found to a station, with no time to go by.
func (w *worker) quickestTo(t *tap, station int32, mayWalk bool) []routing.Ride {
	g := &w.gates
	g.itineraries, g.waysOut = g.itineraries[:0], w.appendWaysIn(g.waysOut[:0], station)
	if !mayWalk {
		g.waysOut = g.waysOut[:len(w.platforms[station])]
	}
	earliest := int32(routing.Never)
	for _, way := range g.waysOut {
		if arrival := g.Arrival(way.To); arrival != routing.Never {
			earliest = min(earliest, arrival+way.Seconds)
		}
	}
	if earliest == routing.Never {
		return nil
	}
	w.addItineraries(t, earliest, earliest+2*regretSeconds, false)
	return w.likeliestItinerary()
}

// addItineraries adds those whose last train gets the rider to the exit between two times: the latest few of each
// pattern if the exit is timed, and otherwise the earliest.
func (w *worker) addItineraries(t *tap, from, until int32, isTimed bool) {
	g := &w.gates
	for _, way := range g.waysOut {
		if g.Arrival(way.To) == routing.Never {
			continue
		}
		for _, call := range w.timetable.CallsAt[way.To] {
			p := call.Pattern
			arrivals := p.Arrivals(call.Position)
			first := routing.FirstFrom(arrivals, max(from-way.Seconds, g.Arrival(way.To)))
			end := routing.FirstFrom(arrivals, until-way.Seconds+1)
			if first >= end || p.Mode&g.query.Modes == 0 || !p.CanAlight(call.Position) {
				continue
			}
			if isTimed {
				first = max(first, end-lastTrains)
			}
			g.findBoardable(p, call.Position)
			for journey := first; journey < min(end, first+lastTrains); journey++ {
				w.addWaysOnto(t, routing.Ride{Pattern: p, Journey: journey, Off: call.Position}, way, isTimed)
			}
		}
	}
}

// findBoardable lists the positions before one, by the number of rides that lead to them. It goes back no further
// than another call at the same stop, as a rider gets off at the first.
func (g *gateSearch) findBoardable(p *routing.Pattern, off int32) {
	g.boardable = g.boardable[:0]
	for rides := range routing.Rounds {
		for position := off - 1; position >= 0 && p.Stops[position] != p.Stops[off]; position-- {
			if ready, last := g.Ready(rides, p.Stops[position]); ready != routing.Never && p.CanBoard(position) {
				g.boardable = append(g.boardable, boardable{position, ready, rides, last})
			}
		}
	}
}

// addWaysOnto adds the itineraries that end with a train: those with the fewest changes, and with one more. Where two
// trains meet at several stations, the change is at the one with the most time to spare.
func (w *worker) addWaysOnto(t *tap, last routing.Ride, way routing.Link, isTimed bool) {
	g, fewest := &w.gates, routing.Rounds
	spare := func(b boardable) int32 { return last.Pattern.Departures(b.position)[last.Journey] - b.ready }
	for i, b := range g.boardable {
		if spare(b) < 0 || b.rides > fewest+1 || b.last.Pattern == last.Pattern && b.last.Journey == last.Journey {
			continue
		}
		fewest = min(fewest, b.rides)
		isBeaten := false
		for k, rival := range g.boardable {
			isSameTrain := b.rides > 0 && rival.rides == b.rides && rival.last.Pattern == b.last.Pattern && rival.last.Journey == b.last.Journey
			isBeaten = isBeaten || isSameTrain && (spare(rival) > spare(b) || spare(rival) == spare(b) && k > i)
		}
		if !isBeaten {
			last.On = b.position
			w.addItinerary(t, last, b.rides, way, isTimed)
		}
	}
}

// addItinerary follows the search back from a last train that so many rides lead to.
func (w *worker) addItinerary(t *tap, last routing.Ride, before int, way routing.Link, isTimed bool) {
	g := &w.gates
	it := itinerary{length: before + 1, isTimed: isTimed, weight: math.Pow(changeChance, float64(before))}
	var ready [routing.Rounds]int32
	for i, ride := before, last; i >= 0; i-- {
		it.rides[i] = ride
		ready[i], ride = g.Ready(i, ride.From())
	}
	if slices.ContainsFunc(g.itineraries, func(other itinerary) bool { return other.rides == it.rides }) {
		return
	}
	ready[0] += t.Time - g.query.Start
	for i, ride := range it.rides[:it.length] {
		it.spans[i] = spanOf(wayAcross, w.departureBefore(ride)-ready[i], ride.Departure()-ready[i])
	}
	it.spans[0].kind = wayIn
	if isTimed {
		seconds := t.ExitTime - way.Seconds - last.Arrival()
		it.spans[it.length] = spanOf(wayOut, seconds, seconds)
	}
	if w.StationOf[it.rides[0].From()] != g.entry {
		it.weight *= passageChance
	}
	if w.StationOf[way.To] != w.StationOf[g.waysOut[0].To] {
		it.weight *= passageChance
	}
	it.weight *= math.Exp(float64(t.Time-last.Arrival()-way.Seconds) / regretSeconds)
	g.itineraries = append(g.itineraries, it)
}

// departureBefore returns when the last train left the platform that would have made a ride sooner.
func (w *worker) departureBefore(ride routing.Ride) int32 {
	latest := ride.Departure() - tripReach
	for _, call := range w.timetable.CallsAt[ride.From()] {
		p := call.Pattern
		departures := p.Departures(call.Position)
		i := routing.FirstFrom(departures, ride.Departure()) - 1
		if i < 0 || departures[i] <= latest || !p.CanBoard(call.Position) {
			continue
		}
		off := call.Position + 1 + int32(slices.Index(p.Stops[call.Position+1:], ride.To()))
		if off > call.Position && p.CanAlight(off) && p.Arrivals(off)[i] <= ride.Arrival() {
			latest = departures[i]
		}
	}
	return latest
}

func (w *worker) likeliestItinerary() []routing.Ride {
	var best *itinerary
	most := 0.0
	for i := range w.gates.itineraries {
		it := &w.gates.itineraries[i]
		if weight := w.timings.weigh(it.explanation()); best == nil || weight > most {
			best, most = it, weight
		}
	}
	if best == nil {
		return nil
	}
	return w.keep(best.rides[:best.length]...)
}
