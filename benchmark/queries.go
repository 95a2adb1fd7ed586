package main

import (
	"errors"
	"math"
	"strings"
	"time"
)

type query struct{ name, sql string }

func (q query) variants(drawn []values) []string {
	queries := make([]string, len(drawn))
	for i, v := range drawn {
		queries[i] = v.fill(q.sql)
	}
	return queries
}

// The month's queries cover 28 to 31 of its days, so that their values vary too.
const inMonth = "service_date BETWEEN '{from}' AND '{to}'"

// Queries on one table stand together, so that PostgreSQL finds it in memory.
var queryGroups = []struct {
	name    string
	queries []query
}{
	{"ridership", []query{
		{"top origins to a stop", `SELECT origin_stop_id, sum(trips) FROM od_counts
			WHERE destination_stop_id = '{destination}' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`},
		{"trips by origin route in a week", `SELECT origin_route_id, sum(trips) FROM od_counts
			WHERE service_date BETWEEN '{from7}' AND '{to7}' GROUP BY 1 ORDER BY 1`},
		{"top 20 OD pairs", `SELECT origin_stop_id, destination_stop_id, sum(trips) FROM od_counts
			WHERE ` + inMonth + ` GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 20`},
		{"one line, ten stops, 26 days", `SELECT sum(boardings) FROM stop_boardings WHERE line_id = '{line}'
			AND stop_position BETWEEN {position} AND {position} + 9 AND service_date BETWEEN '{from26}' AND '{to26}'`},
		{"boardings by route", `SELECT route_id, sum(boardings) FROM stop_boardings WHERE ` + inMonth + ` GROUP BY 1 ORDER BY 1`},
		{"boardings by day", `SELECT service_date, sum(boardings) FROM stop_boardings WHERE ` + inMonth + ` GROUP BY 1 ORDER BY 1`},
		{"busiest stops by name", `SELECT stop_name, sum(boardings) FROM stop_boardings JOIN stops USING (stop_id)
			WHERE ` + inMonth + ` GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20`},
		{"weekday boardings by hour", `SELECT departure_hour, sum(boardings) FROM stop_boardings
			WHERE ` + inMonth + ` AND extract(isodow FROM service_date) < 6 GROUP BY 1 ORDER BY 1`},
	}},
	{"load", []query{
		{"load profile of a line", `SELECT stop_position, avg(load), max(load) FROM journey_load
			WHERE line_id = '{line}' AND ` + inMonth + ` GROUP BY 1 ORDER BY 1`},
		{"peak load by route", `SELECT route_id, max(load) FROM journey_load WHERE ` + inMonth + ` GROUP BY 1 ORDER BY 1`},
		{"fullest journeys", `SELECT line_id, service_date, journey_no, max(load) FROM journey_load
			WHERE ` + inMonth + ` GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1, 2, 3 LIMIT 10`},
	}},
}

// comparison is a query's median times.
type comparison struct {
	race
	postgres time.Duration
}

func measureQueries(b *bench, s *section) error {
	ridewire, postgres, err1 := b.startServers()
	duckDB, err2 := b.startDuckDB()
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	drawn := drawValues(b.city, b.month.period, 201)
	var all []comparison
	s.table("Query", "Ridewire", duckDB.name, "on a summary", "PostgreSQL", "DuckDB ÷ Ridewire", "on a summary", "PostgreSQL ÷ Ridewire")
	for _, group := range queryGroups {
		var speedUps [3][]float64
		for _, q := range group.queries {
			if !strings.Contains(q.name, b.only) {
				continue
			}
			c, err := b.compare(ridewire, duckDB, postgres, q.variants(drawn))
			if err != nil {
				return err
			}
			c.name = q.name
			cells := []string{marked(q.name, c.rollUp), duration(c.ridewire), duration(c.duckDB), durationIfAny(c.summarized), duration(c.postgres)}
			for i, peer := range []time.Duration{c.duckDB, c.quickestOnDuckDB(), c.postgres} {
				speedUps[i] = append(speedUps[i], ratio(peer, c.ridewire))
				cells = append(cells, times(ratio(peer, c.ridewire)))
			}
			s.row(cells...)
			all = append(all, c)
		}
		if len(speedUps[0]) == len(group.queries) {
			mean := func(i int) string { return "**" + times(geometricMean(speedUps[i])) + "**" }
			s.row("**"+group.name+" queries, geometric mean**", "", "", "", "", mean(0), mean(1), mean(2))
		}
	}
	s.losses(all)
	s.chart = drawChart(all)
	return nil
}

// compare gives Ridewire the same values that DuckDB got through, and PostgreSQL as many of them as it has time for.
func (b *bench) compare(ridewire, duckDB, postgres engine, queries []string) (c comparison, err error) {
	onDuckDB, err := b.try(duckDB, queries, 5, b.workload.budget)
	if err != nil {
		return c, err
	}
	ours, err1 := b.try(ridewire, onDuckDB.queries, len(onDuckDB.queries), 0)
	onPostgres, err2 := b.try(postgres, onDuckDB.queries, 1, b.workload.budget)
	if err := errors.Join(err1, err2); err != nil {
		return c, err
	}
	c.ridewire, c.duckDB, c.postgres = median(ours.times), median(onDuckDB.times), median(onPostgres.times)
	c.rollUp, c.summarized, err = b.raceSummaries(ridewire, duckDB, onDuckDB)
	return c, errors.Join(err, agree(ours, onDuckDB), agree(ours, onPostgres))
}

func geometricMean(ratios []float64) float64 {
	sum := 0.0
	for _, r := range ratios {
		sum += math.Log(r)
	}
	return math.Exp(sum / float64(len(ratios)))
}

// losses names the queries that a peer answers sooner.
func (s *section) losses(all []comparison) {
	var lost []string
	for _, c := range all {
		if c.duckDB > 0 && c.duckDB < c.ridewire {
			lost = append(lost, c.name+" (DuckDB, "+times(ratio(c.ridewire, c.duckDB))+")")
		}
		if c.postgres < c.ridewire {
			lost = append(lost, c.name+" (PostgreSQL, "+times(ratio(c.ridewire, c.postgres))+")")
		}
	}
	if lost == nil {
		s.paragraph("Neither peer is faster on any of these.")
	} else {
		s.paragraph("**Where a peer is faster:** %s.", strings.Join(lost, "; "))
	}
}
