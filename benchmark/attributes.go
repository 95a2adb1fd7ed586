package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"ridewire/benchmark/internal/peers"
)

// fareOf draws a trip's fare type from its date and its number on that date. It has nothing to do with where or when
// the trip goes, which is the worst case for the store's size.
const fareOf = `CREATE TEMP MACRO fare_of(day, trip) AS
	['adult', 'adult', 'adult', 'adult', 'adult', 'pass', 'pass', 'pass', 'student', 'student', 'senior', 'senior', 'child', 'cash']
	[1 + (hash(day::date, trip::bigint) % 14)::integer];`

// fareTables are the columns of the peer's tables that fareQueries read, with the fare type, in the same order.
const fareTables = `
	CREATE TABLE fares.trip_legs AS SELECT l.*, fare_of(service_date, trip_no - earlier) AS fare_type FROM trip_legs l
		JOIN (SELECT service_date, min(trip_no) - 1 AS earlier FROM trip_legs GROUP BY 1) USING (service_date) ORDER BY trip_no, leg_no;
	CREATE TABLE fares.od_counts AS SELECT * EXCLUDE (trip_no), count(*)::integer AS trips FROM (
		SELECT trip_no, service_date, fare_type, arg_min(boarding_stop_id, leg_no) AS origin_stop_id, arg_max(alighting_stop_id, leg_no) AS destination_stop_id,
			arg_min(route_id, leg_no) AS origin_route_id, min(departure_time) AS departure_time, hour(min(departure_time))::integer AS departure_hour
		FROM fares.trip_legs GROUP BY ALL) GROUP BY ALL ORDER BY origin_stop_id, destination_stop_id, service_date;
	CREATE TABLE fares.transfer_counts AS SELECT b.service_date, a.route_id AS from_route_id, b.route_id AS to_route_id,
			a.alighting_stop_id AS from_stop_id, b.fare_type, count(*)::integer AS transfers
		FROM fares.trip_legs a JOIN fares.trip_legs b ON b.trip_no = a.trip_no AND b.leg_no = a.leg_no + 1 GROUP BY ALL ORDER BY from_stop_id;`

// In fareQueries, what stands between [ and ] is left out to give the same query without the attribute.
var fareQueries = []query{
	{"X to Y for students", `SELECT sum(trips) FROM od_counts
		WHERE origin_stop_id = '{origin}' AND destination_stop_id = '{destination}' [AND fare_type = 'student']`},
	{"top origins to a stop for students", `SELECT origin_stop_id, sum(trips) FROM od_counts
		WHERE destination_stop_id = '{destination}' [AND fare_type = 'student'] GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`},
	{"top 20 OD pairs for students", `SELECT origin_stop_id, destination_stop_id, sum(trips) FROM od_counts
		WHERE ` + inMonth + ` [AND fare_type = 'student'] GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 20`},
	{"trips by date and fare", `SELECT service_date, [fare_type,] sum(trips) FROM od_counts WHERE ` + inMonth + ` GROUP BY 1 [, 2] ORDER BY 1, 2`},
	{"trips by hour and fare", `SELECT departure_hour, [fare_type,] sum(trips) FROM od_counts WHERE ` + inMonth + ` GROUP BY 1 [, 2] ORDER BY 1, 2`},
	{"trips by route and fare in a week", `SELECT origin_route_id, [fare_type,] sum(trips) FROM od_counts
		WHERE service_date BETWEEN '{from7}' AND '{to7}' GROUP BY 1 [, 2] ORDER BY 1, 2`},
	{"transfers by route for seniors", `SELECT to_route_id, sum(transfers) FROM transfer_counts
		WHERE ` + inMonth + ` [AND fare_type = 'senior'] GROUP BY 1 ORDER BY 1`},
	{"legs by route and fare", `SELECT route_id, [fare_type,] count(*) FROM trip_legs WHERE ` + inMonth + ` GROUP BY 1 [, 2] ORDER BY 1, 2`},
	{"stops ridden by fare", `SELECT [fare_type,] avg(alighting_position - boarding_position) FROM trip_legs WHERE ` + inMonth + ` [GROUP BY 1] ORDER BY 1`},
}

var bracketed = regexp.MustCompile(`\[.*?\]`)

func (q query) withFare() query {
	return query{q.name, strings.NewReplacer("[", "", "]", "").Replace(q.sql)}
}

func (q query) withoutFare() query {
	return query{q.name, bracketed.ReplaceAllString(q.sql, "")}
}

func measureAttributes(b *bench, s *section) error {
	fares := &dataset{dir: filepath.Join(b.work, "fares"), period: b.month.period, flags: []string{"--attribute", "fare_type"}}
	duckDB, err := b.startDuckDB()
	if err == nil {
		err = b.addFares(duckDB, fares)
	}
	if err == nil {
		err = b.build(fares)
	}
	if err != nil {
		return err
	}
	plain, err1 := b.serve(b.month)
	withFares, err2 := b.serve(fares)
	small, err3 := measureStore(b.month.store())
	large, err4 := measureStore(fares.store())
	if err := errors.Join(err1, err2, err3, err4); err != nil {
		return err
	}
	s.paragraph("The attribute takes the store from %s to %s: %s%% more.", size(small.total), size(large.total), figure(100*(large.total/small.total-1)))
	s.table("Query", "Without the fare", "the same, in the store with fares", "With the fare", "With ÷ without", duckDB.name, "DuckDB ÷ Ridewire")
	drawn := drawValues(b.city, b.month.period, 21)
	for _, q := range fareQueries {
		theirs, err := b.try(duckDB, q.withFare().variants(drawn), 3, b.workload.budget/3)
		if err != nil {
			return err
		}
		runs := len(theirs.queries)
		without, err1 := b.try(plain, q.withoutFare().variants(drawn[:runs]), runs, 0)
		unasked, err2 := b.try(withFares, without.queries, runs, 0)
		with, err3 := b.try(withFares, theirs.queries, runs, 0)
		if err := errors.Join(err1, err2, err3, agree(with, theirs), agree(without, unasked)); err != nil {
			return err
		}
		ours := median(with.times)
		s.row(q.name, duration(median(without.times)), duration(median(unasked.times)), duration(ours), times(ratio(ours, median(without.times))),
			duration(median(theirs.times)), times(ratio(median(theirs.times), ours)))
	}
	return nil
}

// addFares has DuckDB copy the month's legs and its own tables with a fare type, unless an earlier run has, and then
// read those tables in place of the others.
func (b *bench) addFares(duckDB engine, fares *dataset) error {
	if err := b.simulate(b.month); err != nil {
		return err
	}
	tables := filepath.Join(fares.dir, "peer.duckdb")
	script := "ATTACH " + peers.Quote(tables) + " AS fares;"
	if _, err := os.Stat(fares.feed()); err == nil {
		_, _, err = duckDB.ask(script + "SET search_path = 'fares.main'")
		return err
	}
	if err := errors.Join(os.RemoveAll(fares.dir), os.MkdirAll(fares.dir, 0o750)); err != nil {
		return err
	}
	script += fareOf + fareTables + fmt.Sprintf("COPY (SELECT *, fare_of(service_date, rider_trip_id) AS fare_type FROM read_csv(%s, all_varchar = true)) TO %s;",
		peers.Quote(b.month.legs()), peers.Quote(fares.legs()))
	if _, _, err := duckDB.ask(script + "CHECKPOINT fares; SET search_path = 'fares.main'"); err != nil {
		return err
	}
	return os.Link(b.month.feed(), fares.feed()) // last, as it marks the folder complete
}
