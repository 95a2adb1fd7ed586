package infer

import (
	"slices"

	"ridewire/ingest/internal/routing"
)

// With both times known, what is not is when the rider got to the platform. The best way to the exit stays the same
// until its first train leaves, so one search serves that whole stretch of time, and the next starts when it ends. In
// each stretch, an itinerary is made of every train that reaches the exit at about the right time and could be caught.
// It is weighed by the chances of getting to the platform in that stretch, of taking that long to leave, and of
// choosing a way that much worse than the stretch's best.
const (
	// The stretches start from earliestWayIn, as a train may be late, up to latestWayIn.
	earliestWayIn, latestWayIn, mostStretches = -120, 300, 6
	// The last train arrives at most so long before the exit, or is due so long after it.
	longestWayOut, earliestTrain = 30 * 60, 60
	lastTrains                   = 2 // of each pattern
)

type itinerary struct {
	rides  [routing.Rounds]routing.Ride
	spare  [routing.Rounds]int32 // seconds before each ride
	length int
	habit  habit
	share  float64 // of the riders who choose one that is as good
	spans  [3]span
}

func (it *itinerary) explanation() explanation {
	return explanation{it.share, it.habit, it.spans[:]}
}

func (it *itinerary) hasTrainsOf(other *itinerary) bool {
	return slices.EqualFunc(it.rides[:it.length], other.rides[:other.length], isSameTrain)
}

func isSameTrain(a, b routing.Ride) bool { return a.Pattern == b.Pattern && a.Journey == b.Journey }

// findItineraries sets those that fit both of a tap's times. A habit that is rare is tried only if the other fails.
func (w *worker) findItineraries(t *tap, station int32, modes routing.Modes, rare float64) {
	g, exit := &w.gates, w.StationOf[t.Exit]
	g.itineraries = g.itineraries[:0]
	w.newQuery(station, exit, modes, takesPassages)
	habits, share := []habit{staysInside, takesPassages}, w.timings.passages
	switch {
	case !w.hasNearStations && len(g.waysIn)+len(g.waysOut) == len(w.platforms[station])+len(w.platforms[exit]):
		habits = []habit{eitherHabit}
	case share > 0.5:
		habits, share = []habit{takesPassages, staysInside}, 1-share
	}
	for _, wayIn := range [...]int32{earliestWayIn, -w.MaxGap} {
		for _, h := range habits {
			if len(g.itineraries) == 0 || share >= rare {
				w.searchStretches(t, w.newQuery(station, exit, modes, h), wayIn)
			}
		}
		if len(g.itineraries) > 0 {
			return
		}
	}
}

// stretch is a time in which the rider may have got to the platform, in seconds after the entry, with its least cost.
type stretch struct{ from, until, cost int32 }

func (w *worker) searchStretches(t *tap, q routing.Query, wayIn int32) {
	g := &w.gates
	for i := 0; i < mostStretches && wayIn <= latestWayIn; i++ {
		q.Start, q.Until = t.Time+wayIn, t.ExitTime+earliestTrain
		g.Run(q)
		best, cost := g.bestItinerary()
		if best.length == 0 {
			return
		}
		s := stretch{wayIn, wayIn + best.spare[0], cost}
		first := len(g.itineraries)
		for _, way := range g.waysOut {
			w.addItineraries(t, s, way)
		}
		shareOut(g.itineraries[first:], &best)
		wayIn = s.until + 1
	}
}

// shareOut parts a stretch's riders among the itineraries of equal regret. Most take the one that the search
// found, which gets on the last train at the first chance.
func shareOut(all []itinerary, best *itinerary) {
	appeal := func(it *itinerary) float64 {
		if it.hasTrainsOf(best) {
			return 3
		}
		return 1
	}
	for i := range all {
		total := 0.0
		for k := range all {
			if all[k].spans[2] == all[i].spans[2] {
				total += appeal(&all[k])
			}
		}
		all[i].share = appeal(&all[i]) / total
	}
}

// addItineraries adds those that leave by one platform.
func (w *worker) addItineraries(t *tap, s stretch, way routing.Link) {
	g, atGate := &w.gates, t.ExitTime-way.Seconds
	for _, call := range w.timetable.CallsAt[way.To] {
		p := call.Pattern
		if g.Earliest(way.To) == routing.Never || p.Mode&g.Modes == 0 || !p.CanAlight(call.Position) {
			continue
		}
		arrivals, earliest := p.Arrivals(call.Position), max(atGate-longestWayOut, g.Earliest(way.To))
		end := routing.FirstFrom(arrivals, atGate+earliestTrain+1)
		if end == 0 || arrivals[end-1] < earliest {
			continue
		}
		g.findBoardable(p, call.Position)
		for journey := end - 1; journey >= 0 && arrivals[journey] >= earliest; journey-- {
			if journey < end-lastTrains && arrivals[journey] < atGate-latestWayIn {
				break
			}
			w.addWaysOnto(t, s, routing.Ride{Pattern: p, Journey: journey, Off: call.Position}, way)
		}
	}
}

// boardable is a position of the last train's pattern that some rides lead to.
type boardable struct {
	position, ready int32
	rides           int
	before          routing.Ride
}

// findBoardable lists the positions before one, by the number of rides that lead to them. It goes back no further
// than another call at the same stop, as a rider gets off at the first.
func (g *gateSearch) findBoardable(p *routing.Pattern, off int32) {
	g.boardable = g.boardable[:0]
	for rides := range routing.Rounds {
		for position := off - 1; position >= 0 && p.Stops[position] != p.Stops[off]; position-- {
			if ready := g.Ready(rides, p.Stops[position]); ready != routing.Never && p.CanBoard(position) {
				g.boardable = append(g.boardable, boardable{position, ready, rides, g.Before(rides, p.Stops[position])})
			}
		}
	}
}

// addWaysOnto adds the itineraries that end with a train: those with the fewest changes, and with one more. Where two
// trains meet at several stations, the change is at the one with the most time to spare.
func (w *worker) addWaysOnto(t *tap, s stretch, last routing.Ride, way routing.Link) {
	g, fewest := &w.gates, routing.Rounds
	first := len(g.itineraries)
	for _, b := range g.boardable {
		last.On = b.position
		if last.Departure() < b.ready || b.rides > fewest+1 || isSameTrain(b.before, last) {
			continue
		}
		fewest = min(fewest, b.rides)
		it := g.trace(last, b.rides+1)
		out, worse := t.ExitTime-way.Seconds-last.Arrival(), costOf(last, it.length, way)-s.cost
		it.habit = g.habit
		it.spans = [...]span{spanOf(wayIn, s.from, min(s.until, s.from+it.spare[0])), spanOf(wayOut, out, out), spanOf(regret, worse, worse)}
		twin := first + slices.IndexFunc(g.itineraries[first:], func(other itinerary) bool { return it.hasTrainsOf(&other) })
		switch {
		case twin < first:
			g.itineraries = append(g.itineraries, it)
		case it.spare[b.rides] > g.itineraries[twin].spare[b.rides]:
			g.itineraries[twin] = it
		}
	}
}

// likeliestItinerary adds up the weights of those with the same trains. It returns nil if there are none.
func (w *worker) likeliestItinerary() (best *itinerary) {
	all, most := w.gates.itineraries, 0.0
	var buffer [64]float64
	weights := buffer[:0]
	for i := range all {
		weights = append(weights, w.timings.weigh(all[i].explanation()))
	}
	for i := range all {
		total := weights[i] / 1024 // so that the likeliest of twins stands for them
		for k := range all {
			if all[i].hasTrainsOf(&all[k]) {
				total += weights[k]
			}
		}
		if best == nil || total > most {
			best, most = &all[i], total
		}
	}
	return best
}
