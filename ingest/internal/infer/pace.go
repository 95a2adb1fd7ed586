package infer

import (
	"context"
	"math"

	"ridewire/ingest/internal/routing"
)

// Feeds rarely say how long a change of trains takes, or say it with a wide margin. The search itself depends on it,
// so it cannot be a timing, and is found by trying values on a sample.
const (
	// The first day with fewestPaceTaps settles it, from at most mostPaceTaps of them.
	fewestPaceTaps, mostPaceTaps = 100, 600
	// clearGain, in the logarithm of the sample's likelihood, is more than chance gives.
	clearGain = 4
)

// fitPace varies one value at a time, and keeps what explains the sample clearly better.
func (d *day) fitPace(ctx context.Context, sample []*tap) error {
	if d.isPaceFitted || len(sample) < fewestPaceTaps {
		return nil
	}
	sample, d.isPaceFitted = sample[:min(len(sample), mostPaceTaps)], true
	most, err := d.logLikelihood(ctx, sample)
	for _, trial := range []struct {
		value  *int32
		others []int32
	}{
		{&d.pace.Least, []int32{60, 90, 120, 180, 240}},
		{&d.pace.Extra, []int32{routing.LeastExtra, -60, 60}},
	} {
		best := *trial.value
		for i := 0; i < len(trial.others) && err == nil; i++ {
			var likelihood float64
			*trial.value = trial.others[i]
			likelihood, err = d.logLikelihood(ctx, sample)
			if likelihood > most+clearGain {
				best, most = trial.others[i], likelihood
			}
		}
		*trial.value = best
	}
	return err
}

// logLikelihood is that of a sample under the timings that fit it best.
func (d *day) logLikelihood(ctx context.Context, sample []*tap) (sum float64, err error) {
	const unexplained = 1e-6
	explained, err := d.explainAll(ctx, sample)
	fitted := fit(explained)
	for _, all := range explained {
		sum += math.Log(unexplained + fitted.weighAll(all))
	}
	return sum, err
}
