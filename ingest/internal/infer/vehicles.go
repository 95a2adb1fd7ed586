package infer

import (
	"cmp"
	"context"
	"slices"

	"ridewire/internal/transit"
)

// A vehicle makes one journey after another, so its taps are matched together, by Viterbi's algorithm: each boarding
// of a tap keeps the likeliest way in which the taps before could have led up to it, and the best of the last tap's
// is followed back.
const (
	mostSteps = 16 // boardings kept for a tap
	// driftSeconds is by how much a vehicle's delay commonly changes between taps.
	driftSeconds = 120
	// The chances of going on to a journey that starts where the last ended, to one elsewhere, and to one that no
	// vehicle could. The last is not 0, as ids are mistyped and vehicles turned short.
	turnRound, goElsewhere, impossible = 0.3, 0.03, 1e-7
	terminalMeters                     = 500
	// overlapSeconds is how far a vehicle's next journey may be due to start before its last is due to end.
	overlapSeconds = 120
)

// step is a boarding on the likeliest way to it.
type step struct {
	boarding
	tap    *tap
	chance float64
	before int // index into the steps, or None
}

// followVehicles pins the taps that have a vehicle to journeys, and gives a point to those that have a journey but no place.
func (d *day) followVehicles(ctx context.Context) error {
	var keys []sortKey
	byIndex := make([]*tap, len(d.taps))
	for i := range d.taps {
		if t := &d.taps[i]; t.Vehicle != 0 || t.Trip != None && !t.hasPlace() {
			keys, byIndex[t.index] = append(keys, sortKey{t.Vehicle, t.Time, t.index}), t
		}
	}
	slices.SortFunc(keys, compareKeys)
	var vehicles [][]*tap
	for i, key := range keys {
		if i == 0 || key.id == 0 || key.id != keys[i-1].id {
			vehicles = append(vehicles, nil)
		}
		vehicles[len(vehicles)-1] = append(vehicles[len(vehicles)-1], byIndex[key.index])
	}
	return d.inParallel(ctx, len(vehicles), func(w *worker, i int) { w.followVehicle(vehicles[i]) })
}

func (w *worker) followVehicle(taps []*tap) {
	hasPlaces := slices.ContainsFunc(taps, (*tap).hasPlace)
	w.steps = w.steps[:0]
	previous := 0 // where the last tap's steps start
	for _, t := range taps {
		if t.hasPlace() == hasPlaces && w.findBoardings(t) == 0 {
			first := len(w.steps)
			w.addSteps(t, previous)
			previous = first
		}
	}
	best := None
	for i := previous; i < len(w.steps); i++ {
		if best == None || w.steps[i].chance > w.steps[best].chance {
			best = i
		}
	}
	for ; best != None; best = w.steps[best].before {
		s := &w.steps[best]
		s.tap.pattern, s.tap.journey, s.tap.delay = s.Pattern, s.Journey, s.late
		if !hasPlaces {
			s.tap.delay = transit.Absent
		}
	}
	if hasPlaces {
		pinBetween(taps)
	}
	for _, t := range taps {
		if !t.hasPlace() && (t.pattern != nil || t.Trip != None) && w.findBoardings(t) == 0 {
			t.at = w.points[heaviest(w.boardings).From()]
		}
	}
}

// addSteps adds a tap's likeliest boardings, after the steps from an index on.
func (w *worker) addSteps(t *tap, previous int) {
	slices.SortStableFunc(w.boardings, func(a, b boarding) int { return cmp.Compare(b.weight, a.weight) })
	first, most := len(w.steps), 0.0
	for _, b := range w.boardings {
		isKnown := func(s step) bool {
			return s.Pattern == b.Pattern && s.Journey == b.Journey && (!t.hasPlace() || max(s.On-b.On, b.On-s.On) == 1)
		}
		if len(w.steps) == first+mostSteps || b.weight < negligible*w.boardings[0].weight {
			break
		}
		if slices.ContainsFunc(w.steps[first:], isKnown) {
			continue
		}
		s := step{boarding: b, tap: t, chance: float64(b.weight), before: None}
		for i := previous; i < first; i++ {
			if chance := w.steps[i].chance * w.chanceOfStep(&w.steps[i], &b); s.before == None || chance > s.chance {
				s.chance, s.before = chance, i
			}
		}
		s.chance *= float64(w.leadsToward(t, &b))
		w.steps, most = append(w.steps, s), max(most, s.chance)
	}
	for i := first; i < len(w.steps); i++ {
		w.steps[i].chance /= most // or a long day would underflow
	}
}

// chanceOfStep is that of a boarding after another. Within a journey it is the change of the delay that counts, or a
// late vehicle would pay for its lateness at every tap.
func (w *worker) chanceOfStep(from *step, to *boarding) float64 {
	if from.Pattern == to.Pattern && from.Journey == to.Journey {
		if to.On < from.On-2 { // positions are not exact
			return impossible * float64(to.weight)
		}
		return float64(to.nearness*falloff(square(float32(to.late-from.late)), 2*driftSeconds)) * binSeconds / (2 * driftSeconds)
	}
	ended, begun := from.Ride, to.Ride
	ended.Off, begun.On = ended.Pattern.Last(), 0
	switch {
	case begun.Departure() < ended.Arrival()-overlapSeconds:
		return impossible * float64(to.weight)
	case w.Meters(ended.To(), begun.From()) <= terminalMeters:
		return turnRound * float64(to.weight)
	}
	return goElsewhere * float64(to.weight)
}

// leadsToward lets the riders' destinations have their say in the direction of a vehicle with few taps.
func (w *worker) leadsToward(t *tap, b *boarding) float32 {
	const floor = 0.02
	goal, best := t.toward, float32(0)
	if t.Exit != None {
		goal = w.points[t.Exit]
	}
	for i := b.On + 1; goal != nowhere && i <= b.Pattern.Last(); i++ {
		best = max(best, w.pull(w.points[b.From()], w.points[b.Pattern.Stops[i]], goal))
	}
	return floor + min(best, 0.25)
}

// pinBetween gives a tap with no place the journey and delay of the nearest with one, before or after it, if that
// journey was then under way.
func pinBetween(taps []*tap) {
	const layoverSeconds = 300
	gaps := make([]int32, len(taps))
	var known *tap
	visit := func(i int, t *tap) {
		if t.hasPlace() && t.pattern != nil {
			known = t
		}
		if t.hasPlace() || known == nil || t.Trip != None && t.Trip != known.Trip || t.Routes != None && t.Routes != known.Routes {
			return
		}
		p, due, gap := known.pattern, t.Time-known.delay, max(t.Time-known.Time, known.Time-t.Time)
		isUnderWay := due >= p.Departures(0)[known.journey]-layoverSeconds && due < p.Arrivals(p.Last())[known.journey]
		if isUnderWay && (t.pattern == nil || gap < gaps[i]) {
			t.pattern, t.journey, t.delay, gaps[i] = p, known.journey, known.delay, gap
		}
	}
	for i, t := range taps {
		visit(i, t)
	}
	known = nil
	for i, t := range slices.Backward(taps) {
		visit(i, t)
	}
}
