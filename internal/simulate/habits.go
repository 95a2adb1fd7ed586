package simulate

import (
	"math"

	"ridewire/internal/transit"
)

// habits send people from the suburbs to the centre around 8:00 on weekdays, and back around 17:30.
// Without them, the paper's method would carry most riders of a short line to its last stop.
type habits struct {
	// remoteness goes from 0 for a stop in the centre to 1 for one in the suburbs.
	remoteness []float64
}

// newHabits takes the first stop for the centre.
func newHabits(stops []transit.Stop) *habits {
	h := &habits{}
	for _, stop := range stops {
		h.remoteness = append(h.remoteness, min(1, distance(stops[0], stop)/3000))
	}
	return h
}

// near falls from 1 at the hour of a peak towards 0 some hours from it.
func near(seconds int32, peak, hours float64) float64 {
	x := (float64(seconds)/hour - peak) / hours
	return math.Exp(-x * x)
}

// startChance is the chance that a rider drawn for a call does board. Few do so near the end of a line.
func (h *habits) startChance(date transit.Date, line []int32, position int, departure int32) float64 {
	ahead, remote := 1-float64(position)/float64(len(line)), h.remoteness[line[position]]
	if serviceOn(date) != weekday {
		return ahead * (0.15 + 0.6*near(departure, 14, 5))
	}
	morning, evening := (0.2+0.6*remote)*near(departure, 8, 1.1), (0.75-0.5*remote)*near(departure, 17.5, 1.4)
	return ahead * (0.1 + 0.2*near(departure, 13, 5) + morning + evening)
}

// attraction is added to the chance of ending a trip at a stop.
func (h *habits) attraction(date transit.Date, stop, time int32) float64 {
	if serviceOn(date) == weekday && time > 15*hour {
		return 0.06 + 0.25*h.remoteness[stop]
	}
	centrality := 1 - h.remoteness[stop]
	return 0.08 + 0.22*(centrality*centrality)
}
