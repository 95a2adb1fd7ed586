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
	wayAcross                  // the same at a change, beyond the time that the link takes
	wayOut                     // from the arrival to the gate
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

// timings has, for each kind and bin, the chance of a duration below that bin.
type timings [timingCount][bins + 1]float64

var usualTimings = func() *timings {
	// Each is a bell with long tails, which may be wider on one side of its peak.
	shapes := [timingCount]struct{ peak, below, above float64 }{
		busLateness: {15, 50, 200}, railLateness: {0, 120, 150}, wayIn: {45, 25, 80}, wayAcross: {0, 30, 50}, wayOut: {75, 35, 100},
	}
	var counts [timingCount][bins]float64
	for kind, shape := range shapes {
		for bin := range bins {
			seconds := (float64(bin-bins/2)+0.5)*binSeconds - shape.peak
			counts[kind][bin] = math.Pow(1+math.Pow(max(-seconds/shape.below, seconds/shape.above), 2), -1.5)
		}
	}
	return timingsOf(&counts)
}()

func timingsOf(counts *[timingCount][bins]float64) *timings {
	t := new(timings)
	for kind := range t {
		for bin, count := range counts[kind] {
			t[kind][bin+1] = t[kind][bin] + count
		}
		for bin := range t[kind] {
			t[kind][bin] /= t[kind][bins]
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

func (t *timings) chance(s span) float64 { return t[s.kind][s.high] - t[s.kind][s.low] }

// density is the chance of a duration's bin. It goes on falling beyond the last.
func (t *timings) density(kind timing, seconds int32) float32 {
	beyond := max(1, float32(max(seconds, -seconds))/(bins/2*binSeconds))
	return float32(t.chance(spanOf(kind, seconds, seconds))) / square(beyond)
}

// explanation is one way in which a tap may have come about.
type explanation struct {
	weight float64 // for all but the durations
	spans  []span
}

func (t *timings) weigh(e explanation) float64 {
	for _, s := range e.spans {
		e.weight *= t.chance(s)
	}
	return e.weight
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
	var sample []*tap
	for _, taps := range [][]*tap{onBoard, atGates} {
		oneIn := uint64(1 + len(taps)/sampleTaps)
		sample = append(sample, slices.DeleteFunc(taps, func(t *tap) bool { return mix(t.seed)%oneIn != 0 })...)
	}
	// Sums of fractions depend on their order, which must not be that of the cards.
	slices.SortFunc(sample, func(a, b *tap) int { return compareKeys(sortKey{a.seed, 0, a.index}, sortKey{b.seed, 0, b.index}) })
	explained := make([][]explanation, len(sample))
	if err := d.inParallel(ctx, len(sample), func(w *worker, i int) { explained[i] = w.explain(sample[i]) }); err != nil {
		return err
	}
	for range fittingRounds {
		d.timings = d.timings.refit(explained)
	}
	return nil
}

func (w *worker) explain(t *tap) (all []explanation) {
	if t.gate != None {
		w.findItineraries(t, t.gate, w.modes[t.gate]|w.modes[w.StationOf[t.Exit]])
		for i := range w.gates.itineraries {
			e := w.gates.itineraries[i].explanation()
			all = append(all, explanation{e.weight, slices.Clone(e.spans)})
		}
	} else if w.findBoardings(t) == 0 {
		for _, b := range w.boardings {
			all = append(all, explanation{float64(b.nearness), []span{spanOf(lateness(b.Pattern), b.late, b.late)}})
		}
	}
	return all
}

// refit is one round. A span's share goes to its bins in proportion to their chances, so it is noted only at its two
// ends, as a change in the factor by which the chances are to be multiplied.
func (t *timings) refit(explained [][]explanation) *timings {
	var changes timings
	for _, all := range explained {
		total := 0.0
		for _, e := range all {
			total += t.weigh(e)
		}
		for _, e := range all {
			share := t.weigh(e) / total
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
	return timingsOf(&counts)
}
