package infer

import (
	"ridewire/ingest/internal/routing"
	"ridewire/internal/transit"
)

// The weight of a stop as the end of a ride is the product of three things: how often other riders get off there, how
// near it is to the card's usual places, and how near to where the card is seen next. Each of the last two has a
// floor, the chance that it says nothing, so that either can overrule the other when that one fits no stop well.
const (
	// walkScale is the walk, in meters, that is a quarter as likely as none.
	walkScale = 220
	// shortRideScale is the ride, in meters, that half of the riders would rather walk.
	shortRideScale = 500

	nextTapFloor, firstTapFloor, historyFloor = 0.0003, 0.002, 0.002

	soonBackChance = 0.03

	// A stop within nearMeters of the true one is nearly as good, and the true one better by ownShare.
	nearMeters, ownShare = 400, 0.2

	// A vehicle may gain so many seconds and such a part of a ride on its schedule, and a rider may run.
	gainSeconds, gainPart, runningSpeed = 120, 0.3, 3
	tooLate                             = 1e-3
)

// clues is what a card's other taps say about where one ride ended.
type clues struct {
	// chain has the next tap or, for the day's last, its first and the next morning's.
	chain    []haunt
	method   Method // NextTap or FirstTap
	deadline int32  // the time of the next tap, or transit.Absent
	usual    []haunt
}

// haunt is a place that a card goes to, with the chance that it is going there now.
type haunt struct {
	at     point
	weight float32
}

// gatherClues sets those of one of the card's parties.
func (w *worker) gatherClues(party int) {
	c, t := &w.clues, &w.parties[party][0]
	c.chain, c.method, c.deadline = c.chain[:0], FirstTap, transit.Absent
	ahead := [...]point{nowhere, w.habits.nextMorning}
	switch {
	case party+1 < len(w.parties):
		next := &w.parties[party+1][0]
		ahead, c.method, c.deadline = [...]point{next.at, nowhere}, NextTap, next.Time
	case party > 0:
		ahead[0] = w.parties[0][0].at
	}
	for _, p := range ahead {
		if p != nowhere {
			c.chain = append(c.chain, haunt{p, 1})
		}
	}
	c.usual = w.habits.appendHaunts(c.usual[:0], t, c.deadline)
	if c.deadline == transit.Absent || c.deadline-t.Time >= soonSeconds {
		w.habits.moveToCentres(c.chain)
		w.habits.moveToCentres(c.usual)
	}
	// After what looks like a transfer, the rider is seldom on the way to where the trip began.
	first := party
	for first > 0 && w.parties[first][0].Time-w.parties[first-1][0].Time < soonSeconds {
		first--
	}
	if first < party {
		w.discountNear(w.parties[first][0].at, c.usual)
		if c.method == FirstTap {
			w.discountNear(w.parties[first][0].at, c.chain)
		}
	}
}

func (w *worker) discountNear(origin point, goals []haunt) {
	for i := range goals {
		if goals[i].at.metersTo(origin) <= 2*w.MaxWalk {
			goals[i].weight *= soonBackChance
		}
	}
}

// end is a stop at which a rider may have got off.
type end struct {
	ride          routing.Ride // unset after a gate
	stop, arrival int32
	weight        float32
	method        Method
}

// weighEnds weighs the ends that one boarding leads to, on a route or, from a gate, on None.
func (w *worker) weighEnds(t *tap, ends []end, origin, route int32, boarding float32) {
	c, from := &w.clues, w.points[origin]
	w.weighByCrowd(ends, origin, route, t.Time)
	total := float32(0)
	for i := range ends {
		ridden := w.points[ends[i].stop].squaredTo(from) + 1
		ends[i].weight *= ridden / (ridden + shortRideScale*shortRideScale)
		total += ends[i].weight
	}
	floor := float32(firstTapFloor)
	if c.method == NextTap {
		floor = nextTapFloor
	}
	for i := range ends {
		e, at := &ends[i], w.points[ends[i].stop]
		var usual, chained float32
		for _, h := range c.usual {
			usual += h.weight * w.pull(from, at, h.at)
		}
		for _, next := range c.chain {
			chained += next.weight * w.pull(from, at, next.at)
		}
		if c.deadline != transit.Absent {
			spare := float32(c.deadline-e.arrival) + gainSeconds + gainPart*float32(e.arrival-t.Time)
			if spare < 0 {
				e.weight *= tooLate / (1 - spare/60)
			}
			if chained > 0 && at.metersTo(c.chain[0].at) > spare*runningSpeed {
				chained = 0
			}
		}
		e.weight *= boarding / total * (historyFloor + usual) * (floor + chained)
		switch {
		case chained > 0:
			e.method = c.method
		case usual > 0:
			e.method = History
		default:
			e.method = Drawn
		}
	}
}

// pull is how well getting off at a point fits being bound for a goal. It does not, unless the ride brought it nearer.
func (w *worker) pull(from, at, goal point) float32 {
	squared := at.squaredTo(goal)
	if squared > square(2*w.MaxWalk) || squared >= from.squaredTo(goal) {
		return 0
	}
	return falloff(squared, walkScale)
}

// chooseEnd returns one of the heaviest of w.ends or, if nothing about the card speaks for that, one drawn by weight. Always
// taking the likeliest would put all such riders at one stop.
func (w *worker) chooseEnd(t *tap) end {
	best, total := &w.ends[0], 0.0
	for i := range w.ends {
		total += float64(w.ends[i].weight)
		if w.ends[i].weight > best.weight {
			best = &w.ends[i]
		}
	}
	if best.method != Drawn {
		return w.mostCentral(best)
	}
	left := total * float64(t.seed>>11) / (1 << 53)
	for _, e := range w.ends {
		left -= float64(e.weight)
		if left < 0 {
			e.method = Drawn
			return e
		}
	}
	return *best
}

// mostCentral returns the end of a boarding that has the most weight near it. Where several stops are about as likely,
// the middle one errs least.
func (w *worker) mostCentral(heaviest *end) end {
	const leastShare = 0.02
	w.rivals = w.rivals[:0]
	for i := range w.ends {
		if w.ends[i].weight >= leastShare*heaviest.weight {
			w.rivals = append(w.rivals, &w.ends[i])
		}
	}
	best, most := heaviest, float32(0)
	for _, e := range w.rivals {
		if e.method == Drawn || e.ride.Pattern != heaviest.ride.Pattern || e.ride.On != heaviest.ride.On {
			continue
		}
		near := ownShare * e.weight
		for _, other := range w.rivals {
			near += other.weight / (1 + square(square(w.points[e.stop].squaredTo(w.points[other.stop])/(nearMeters*nearMeters))))
		}
		if near > most {
			best, most = e, near
		}
	}
	return *best
}
