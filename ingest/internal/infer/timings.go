package infer

import (
	"context"
	"math"
	"slices"

	"ridewire/ingest/internal/routing"
	"ridewire/internal/transit"
)

// How late vehicles run and how long riders take through stations differ from city to city, and decide between
// journeys that are minutes apart. So each day fits them to a sample of its own taps, by expectation maximization:
// weigh each tap's explanations by the timings, count what those explanations imply, and make the counts the timings.

// timing is a kind of duration.
type timing uint8

const (
	busLateness  timing = iota // from a departure to a tap for it
	railLateness               // the same, where validators may be on the platform
	wayIn                      // from the gate until ready to board
	wayOut                     // from the arrival to the gate
	regret                     // how much worse an itinerary is than the best
	timingCount
)

func lateness(p *routing.Pattern) timing {
	if p.Mode == routing.Bus {
		return busLateness
	}
	return railLateness
}

const (
	binSeconds = 15
	bins       = 2 * 1800 / binSeconds // half of them are below 0
	// usualTaps is how many taps the usual timings count for, and sampleTaps about how many of a kind are sampled.
	usualTaps, sampleTaps = 40, 2000
	fittingRounds         = 15
)

// timings are the chances that a day's taps show.
type timings struct {
	// below has, for each kind and bin, the chance of a duration below that bin.
	below [timingCount][bins + 1]float64
	// passages is the share of riders who take them.
	passages float64
}

const usualPassages = 0.3

var usualTimings = func() *timings {
	// Each is a bell with long tails, which may be wider on one side of its peak.
	shapes := [timingCount]struct{ peak, below, above float64 }{
		busLateness: {15, 50, 200}, railLateness: {0, 120, 150}, wayIn: {45, 25, 80}, wayOut: {75, 35, 100},
		regret: {0, 1, 60},
	}
	var counts [timingCount][bins]float64
	for kind, shape := range shapes {
		for bin := range bins {
			seconds := (float64(bin-bins/2)+0.5)*binSeconds - shape.peak
			counts[kind][bin] = math.Pow(1+math.Pow(max(-seconds/shape.below, seconds/shape.above), 2), -1.5)
		}
	}
	return timingsOf(&counts, usualPassages)
}()

func timingsOf(counts *[timingCount][bins]float64, passages float64) *timings {
	t := &timings{passages: passages}
	for kind := range t.below {
		below := &t.below[kind]
		for bin, count := range counts[kind] {
			below[bin+1] = below[bin] + count
		}
		for bin := range below {
			below[bin] /= below[bins]
		}
	}
	return t
}

// span says that a duration was in the bins from low up to high.
type span struct {
	kind      timing
	low, high int16
}

func spanOf(kind timing, low, high int32) span {
	bin := func(seconds int32) int16 { return int16(min(max(seconds+bins/2*binSeconds, 0)/binSeconds, bins-1)) }
	return span{kind, min(bin(low), bin(high)), bin(high) + 1}
}

func (t *timings) chance(s span) float64 { return t.below[s.kind][s.high] - t.below[s.kind][s.low] }

// density is the chance of a duration's bin. It goes on falling beyond the last.
func (t *timings) density(kind timing, seconds int32) float32 {
	beyond := max(1, float32(max(seconds, -seconds))/(bins/2*binSeconds))
	return float32(t.chance(spanOf(kind, seconds, seconds))) / square(beyond)
}

// explanation is one way in which a tap may have come about.
type explanation struct {
	weight float64 // for all but the durations and the habit
	habit  habit
	spans  []span
}

func (t *timings) weigh(e explanation) float64 {
	switch e.habit {
	case takesPassages:
		e.weight *= t.passages
	case staysInside:
		e.weight *= 1 - t.passages
	}
	for _, s := range e.spans {
		e.weight *= t.chance(s)
	}
	return e.weight
}

func (t *timings) weighAll(all []explanation) (total float64) {
	for _, e := range all {
		total += t.weigh(e)
	}
	return total
}

func (d *day) fitTimings(ctx context.Context) error {
	var onBoard, atGates []*tap
	for i := range d.taps {
		switch t := &d.taps[i]; {
		case t.gate == None && t.hasPlace():
			onBoard = append(onBoard, t)
		case t.gate != None && t.Exit != None && t.ExitTime != transit.Absent:
			atGates = append(atGates, t)
		}
	}
	onBoard, atGates = sampleOf(onBoard), sampleOf(atGates)
	if err := d.fitPace(ctx, atGates); err != nil {
		return err
	}
	explained, err := d.explainAll(ctx, append(onBoard, atGates...))
	d.timings = fit(explained)
	return err
}

// sampleOf keeps some taps, in an order that is not that of their cards: sums of fractions depend on it.
func sampleOf(taps []*tap) []*tap {
	oneIn := uint64(1 + len(taps)/sampleTaps)
	taps = slices.DeleteFunc(taps, func(t *tap) bool { return mix(t.seed)%oneIn != 0 })
	slices.SortFunc(taps, func(a, b *tap) int {
		return compareKeys(sortKey{mix(a.seed), 0, a.index}, sortKey{mix(b.seed), 0, b.index})
	})
	return taps
}

func (d *day) explainAll(ctx context.Context, sample []*tap) ([][]explanation, error) {
	explained := make([][]explanation, len(sample))
	return explained, d.inParallel(ctx, len(sample), func(w *worker, i int) { explained[i] = w.explain(sample[i]) })
}

func fit(explained [][]explanation) *timings {
	fitted := usualTimings
	for range fittingRounds {
		fitted = fitted.refit(explained)
	}
	return fitted
}

func (w *worker) explain(t *tap) (all []explanation) {
	if t.gate != None {
		w.findItineraries(t, t.gate, w.modes[t.gate]|w.modes[w.StationOf[t.Exit]], 0)
		for i := range w.gates.itineraries {
			e := w.gates.itineraries[i].explanation()
			e.spans = slices.Clone(e.spans)
			all = append(all, e)
		}
	} else if w.findBoardings(t) == 0 {
		for _, b := range w.boardings {
			all = append(all, explanation{weight: float64(b.nearness), spans: []span{spanOf(lateness(b.Pattern), b.late, b.late)}})
		}
	}
	return all
}

// refit is one round. A span's share goes to its bins in proportion to their chances, so it is noted only at its two
// ends, as a change in the factor by which the chances are to be multiplied.
func (t *timings) refit(explained [][]explanation) *timings {
	var changes [timingCount][bins + 1]float64
	habits := [...]float64{staysInside: usualTaps * (1 - usualPassages), takesPassages: usualTaps * usualPassages}
	for _, all := range explained {
		total := t.weighAll(all)
		for _, e := range all {
			share := t.weigh(e) / total
			habits[e.habit] += share
			for _, s := range e.spans {
				changes[s.kind][s.low] += share / t.chance(s)
				changes[s.kind][s.high] -= share / t.chance(s)
			}
		}
	}
	var counts [timingCount][bins]float64
	for kind := range timingCount {
		factor := 0.0
		for bin := range int16(bins) {
			factor += changes[kind][bin]
			count := max(factor, 0) * t.chance(span{kind, bin, bin + 1})
			// Neighbours share a little, as a sample leaves holes.
			counts[kind][max(bin-1, 0)] += count / 8
			counts[kind][min(bin+1, bins-1)] += count / 8
			counts[kind][bin] += count*3/4 + usualTaps*usualTimings.chance(span{kind, bin, bin + 1})
		}
	}
	return timingsOf(&counts, habits[takesPassages]/(habits[takesPassages]+habits[staysInside]))
}
