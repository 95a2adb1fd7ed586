package main

import (
	"errors"
	"os"
	"path/filepath"
	"time"
)

func measureBuild(b *bench, s *section) error {
	if err := b.build(b.month); err != nil {
		return err
	}
	firstAnswer, err := b.timeFirstAnswer()
	if err != nil {
		return err
	}
	legs, err := os.Stat(b.month.legs())
	if err != nil {
		return err
	}
	cost := b.month.built
	s.table("", "Measured")
	s.row("`build`, from the feed and "+size(float64(legs.Size()))+" of legs", duration(cost.elapsed))
	s.row("its processor time", duration(cost.cpu))
	if cost.memory > 0 {
		s.row("its peak memory", size(float64(cost.memory)))
	}
	s.row("`serve`, from its start to the first answer", duration(firstAnswer))
	return nil
}

func (b *bench) timeFirstAnswer() (time.Duration, error) {
	var waits []time.Duration
	xToY := pointQueries[0]
	for _, arguments := range xToY.arguments(drawValues(b.city, b.month.period, 3)) {
		began := time.Now()
		e, err := b.serve(b.month)
		if err == nil {
			var trips int64 // NULL is an error, as the trip exists
			err = e.db.QueryRowContext(b.ctx, xToY.sql, arguments...).Scan(&trips)
		}
		waits = append(waits, time.Since(began))
		if err := errors.Join(err, b.stopAll()); err != nil {
			return 0, err
		}
	}
	return median(waits), nil
}

var oneDayQueries = []query{
	{"X to Y on one day", `SELECT sum(trips) FROM od_counts
		WHERE origin_stop_id = '{origin}' AND destination_stop_id = '{destination}' AND service_date = '{date}'`},
	{"one stop on one day", "SELECT sum(boardings) FROM stop_boardings WHERE stop_id = '{origin}' AND service_date = '{date}'"},
	{"boardings by route on one day", "SELECT route_id, sum(boardings) FROM stop_boardings WHERE service_date = '{date}' GROUP BY 1 ORDER BY 1"},
}

func measureScale(b *bench, s *section) error {
	one, ten := b.month, &dataset{dir: filepath.Join(b.work, "ten-months"), period: b.month.period}
	ten.period.Days, ten.period.Trips = 10*one.period.Days, 10*one.period.Trips
	if err := errors.Join(b.build(one), b.build(ten)); err != nil {
		return err
	}
	s.table("", "One month", "Ten months", "Ratio")
	longer := ratio(ten.built.elapsed, one.built.elapsed)
	s.row("`build`", duration(one.built.elapsed), duration(ten.built.elapsed), times(longer))
	if small, large := float64(one.built.memory), float64(ten.built.memory); small > 0 {
		s.row("its peak memory", size(small), size(large), times(large/small))
	}
	small, err1 := measureStore(one.store())
	large, err2 := measureStore(ten.store())
	s.row("the store", size(small.total), size(large.total), times(large.total/small.total))
	short, err3 := b.timeOneDayQueries(one)
	long, err4 := b.timeOneDayQueries(ten)
	if err := errors.Join(err1, err2, err3, err4); err != nil {
		return err
	}
	for i, q := range oneDayQueries {
		slowdown := ratio(long[i], short[i])
		s.row(q.name, duration(short[i]), duration(long[i]), times(slowdown))
	}
	return nil
}

// timeOneDayQueries asks about dates from the whole of the dataset's period.
func (b *bench) timeOneDayQueries(d *dataset) (medians []time.Duration, err error) {
	e, err := b.serve(d)
	if err != nil {
		return nil, err
	}
	drawn := drawValues(b.city, d.period, 2000)
	for _, q := range oneDayQueries {
		t, err := b.try(e, q.variants(drawn), 5, b.workload.budget)
		if err != nil {
			return nil, err
		}
		for i, result := range t.answers {
			if len(result) == 0 || result[0][0] == nil {
				return nil, errors.New("no trip is found by " + t.queries[i])
			}
		}
		medians = append(medians, median(t.times))
	}
	return medians, b.stopAll()
}
