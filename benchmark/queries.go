package main

import (
	"errors"
	"log"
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
	name     string
	targeted bool
	queries  []query
}{
	{"ridership", true, []query{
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
	{"load", true, []query{
		{"load profile of a line", `SELECT stop_position, avg(load), max(load) FROM journey_load
			WHERE line_id = '{line}' AND ` + inMonth + ` GROUP BY 1 ORDER BY 1`},
		{"peak load by route", `SELECT route_id, max(load) FROM journey_load WHERE ` + inMonth + ` GROUP BY 1 ORDER BY 1`},
		{"fullest journeys", `SELECT line_id, service_date, journey_no, max(load) FROM journey_load
			WHERE ` + inMonth + ` GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1, 2, 3 LIMIT 10`},
	}},
	// No stored total serves these, and all but the first pass millions of groups to the embedded DuckDB.
	{"heavy", false, []query{
		{"OD matrix by zone", `SELECT o.zone_id, d.zone_id, sum(trips) FROM od_counts JOIN stops o ON o.stop_id = origin_stop_id
			JOIN stops d ON d.stop_id = destination_stop_id WHERE ` + inMonth + ` GROUP BY 1, 2 ORDER BY 1, 2`},
		{"top 20 OD pairs by name", `SELECT o.stop_name, d.stop_name, sum(trips) FROM od_counts JOIN stops o ON o.stop_id = origin_stop_id
			JOIN stops d ON d.stop_id = destination_stop_id WHERE ` + inMonth + ` GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 20`},
		{"destinations reached from a stop", `SELECT origin_stop_id, count(DISTINCT destination_stop_id) FROM od_counts
			WHERE ` + inMonth + ` GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20`},
		{"mean peak of a route's journeys", `SELECT route_id, avg(peak) FROM (SELECT route_id, max(load) AS peak FROM journey_load
			WHERE ` + inMonth + ` GROUP BY route_id, line_id, service_date, journey_no) journeys GROUP BY 1 ORDER BY 1`},
	}},
}

// How many times faster than DuckDB each query, and each group's geometric mean, should be.
const leastSpeedUp, meanSpeedUp = 2, 20

// comparison is a query's median times.
type comparison struct {
	name                       string
	ridewire, duckDB, postgres time.Duration
}

func measureQueries(b *bench, s *section) error {
	e, err := b.startEngines()
	if err != nil {
		return err
	}
	drawn := drawValues(b.city, b.month.period, 201)
	var all []comparison
	s.table("Query", "Ridewire", "DuckDB", "PostgreSQL", "DuckDB ÷ Ridewire", "PostgreSQL ÷ Ridewire", "Target against DuckDB")
	for _, group := range queryGroups {
		var againstDuckDB, againstPostgres []float64
		verdict := func(speedUp, target float64) string {
			if !group.targeted {
				return ""
			}
			return atLeast(speedUp, target, times)
		}
		for _, q := range group.queries {
			if !strings.Contains(q.name, b.only) {
				continue
			}
			c, err := b.compare(e, q, drawn)
			if err != nil {
				return err
			}
			duckDB, postgres := ratio(c.duckDB, c.ridewire), ratio(c.postgres, c.ridewire)
			s.row(q.name, duration(c.ridewire), duration(c.duckDB), duration(c.postgres), times(duckDB), times(postgres),
				verdict(duckDB, leastSpeedUp))
			all, againstDuckDB, againstPostgres = append(all, c), append(againstDuckDB, duckDB), append(againstPostgres, postgres)
		}
		if len(againstDuckDB) == len(group.queries) {
			mean := geometricMean(againstDuckDB)
			s.row("**"+group.name+" queries, geometric mean**", "", "", "", "**"+times(mean)+"**",
				"**"+times(geometricMean(againstPostgres))+"**", verdict(mean, meanSpeedUp))
		}
	}
	s.losses(all)
	s.chart = drawChart(all)
	return nil
}

// compare gives Ridewire the same values that DuckDB got through, and PostgreSQL as many of them as it has time for.
func (b *bench) compare(e engines, q query, drawn []values) (comparison, error) {
	duckDB, err := b.try(e.duckDB, q.variants(drawn), 5, b.workload.budget)
	if err != nil {
		return comparison{}, err
	}
	ridewire, err := b.try(e.ridewire, duckDB.queries, len(duckDB.queries), 0)
	if err != nil {
		return comparison{}, err
	}
	postgres, err := b.try(e.postgres, duckDB.queries, 1, b.workload.budget)
	if err != nil {
		return comparison{}, err
	}
	c := comparison{q.name, median(ridewire.times), median(duckDB.times), median(postgres.times)}
	log.Printf("%s: Ridewire %s, DuckDB %s, PostgreSQL %s", q.name, duration(c.ridewire), duration(c.duckDB), duration(c.postgres))
	return c, errors.Join(agree(ridewire, duckDB), agree(ridewire, postgres))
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
		if c.duckDB < c.ridewire {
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
