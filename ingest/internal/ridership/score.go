package ridership

import (
	"context"
	"errors"

	"ridewire/ingest/internal/infer"
	"ridewire/internal/transit"
)

// ScoreMeters are the distances from the true exit that a Score counts answers within. At 0 it is the same station.
var ScoreMeters = [...]float32{0, 400, 1000}

// Score says how near inference came to exits that were hidden from it.
type Score struct {
	All      Answers
	ByMethod [infer.Methods]Answers
}

// Answers counts some taps, and those within each of ScoreMeters.
type Answers struct {
	Taps   int64
	Within [len(ScoreMeters)]int64
}

func (a *Answers) add(meters float32) {
	a.Taps++
	for i, most := range ScoreMeters {
		if meters <= most {
			a.Within[i]++
		}
	}
}

// Score infers with every exit hidden, and compares. It changes nothing, and calls done after each day.
func (r *Reader) Score(ctx context.Context, done func()) (*Score, error) {
	var d tapDay
	score, network, source := &Score{}, r.newInference(), r.tapSource(&d)
	load := source.Load
	source.Load = func(day transit.Date) ([]infer.Tap, error) {
		taps, err := load(day)
		for i := range taps {
			taps[i].Exit, taps[i].ExitTime = none, transit.Absent
		}
		return taps, err
	}
	err := network.Run(ctx, source, func(_ transit.Date, outcomes []infer.Outcome) error {
		defer done()
		for i, outcome := range outcomes {
			record := &d.records[i]
			if len(outcome.Rides) == 0 || record.Exit == none || record.Place != none && network.StationOf[record.Place] == network.StationOf[record.Exit] {
				continue
			}
			meters := network.Meters(outcome.Rides[len(outcome.Rides)-1].To(), record.Exit)
			score.All.add(meters)
			score.ByMethod[outcome.Method].add(meters)
		}
		return nil
	})
	if err == nil && score.All.Taps == 0 {
		return nil, errors.New("--score needs taps that have exits, and none of these that can be placed has one; --column alighting_stop_id=HEADER names them")
	}
	return score, err
}
