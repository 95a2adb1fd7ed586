package planner

import (
	"slices"
	"strings"
	"testing"

	"ridewire/internal/simulate"
	"ridewire/internal/sql/sqltype"
	"ridewire/internal/transit"
)

const townDays = 14

func openTown(t testing.TB) session {
	town := simulate.Town()
	var days []*transit.Day
	for day := range town.Days(simulate.Period{First: simulate.March2025, Days: townDays, Trips: 60_000, Seed: 1}) {
		days = append(days, day)
	}
	return openCity(t, town.Schedule, days)
}

// Each query may hand on only so many rows, which follow from its groups and not from the size of its table.
func TestRealSQLStaysOnTheIndex(t *testing.T) {
	s := openTown(t)
	network := s.snapshot.Network()
	stops, routes, lines := len(network.Stops), len(network.Routes), len(network.Lines)
	const days, hours = townDays, 24
	for name, c := range map[string]struct {
		sql     string
		maxRows int
		params  []sqltype.Value
	}{
		"comparisons": {sql: `SELECT sum(boardings), avg(alightings), min(boardings), max(departure_time), count(*) FROM stop_boardings
			WHERE (route_id IN ('T1', '10') OR stop_id = 'airport') AND NOT departure_hour BETWEEN 7 AND 9 AND journey_no <> 3
			AND departure_time < '2025-03-09 12:00' AND direction_id IS NOT NULL`, maxRows: 1},
		"parameters": {sql: `SELECT sum(trips) FROM od_counts WHERE origin_stop_id = $1 AND departure_hour = ANY ($2)`,
			params: []sqltype.Value{"harbour", []sqltype.Value{int64(7), int64(8)}}, maxRows: 1},
		"relative dates": {sql: `SELECT sum(load) FROM journey_load
			WHERE service_date >= now() - interval '25 days' AND departure_time < now() - interval '20 days'`, maxRows: 1},
		"day of week":  {sql: `SELECT count(*) FROM stop_boardings WHERE extract(isodow FROM service_date) < 6 AND to_char(departure_time, 'Dy') <> 'Fri'`, maxRows: 1},
		"time of day":  {sql: `SELECT sum(boardings) FROM stop_boardings WHERE departure_time::time BETWEEN '06:30' AND '09:15'`, maxRows: 1},
		"IN subquery":  {sql: `SELECT sum(boardings) FROM stop_boardings WHERE stop_id IN (SELECT stop_id FROM stops WHERE zone_id = 'A')`, maxRows: 1},
		"latest date":  {sql: `SELECT sum(boardings) FROM stop_boardings WHERE service_date = (SELECT max(service_date) FROM journeys)`, maxRows: days + 1},
		"joined names": {sql: `SELECT stop_name, sum(boardings) FROM stop_boardings JOIN stops USING (stop_id) GROUP BY 1`, maxRows: stops},
		"joined filter": {sql: `SELECT departure_hour, sum(boardings) FROM stop_boardings JOIN stops USING (stop_id)
			WHERE parent_station = 'central' GROUP BY 1`, maxRows: 2 * hours},
		"two joins": {sql: `SELECT service_date, max(load) FROM journey_load JOIN lines l USING (line_id) JOIN routes r ON r.route_id = l.route_id
			WHERE route_short_name = 'T1' GROUP BY 1`, maxRows: 4 * days},
		"outer join": {sql: `SELECT s.stop_id, count(b.boardings) FROM stops s LEFT JOIN (SELECT * FROM stop_boardings) b USING (stop_id) GROUP BY 1`, maxRows: stops},
		"nested queries": {sql: `WITH calls AS (SELECT *, boardings - alightings AS net FROM stop_boardings ORDER BY stop_id)
			SELECT route_id, sum(net) FROM (SELECT * FROM calls) c WHERE stop_position > 2 GROUP BY 1`, maxRows: routes},
		"filter outside the grouping": {sql: `SELECT * FROM (SELECT line_id, service_date, sum(load) FROM journey_load GROUP BY 1, 2) t WHERE line_id = 'T1:0:1'`, maxRows: days},
		"union": {sql: `SELECT route, sum(n) FROM (SELECT route_id AS route, boardings AS n FROM stop_boardings
			UNION ALL SELECT to_route_id, -transfers FROM transfer_counts) t GROUP BY 1`, maxRows: 2 * routes},
		"weeks":         {sql: `SELECT date_trunc('week', service_date), sum(boardings) FROM stop_boardings GROUP BY 1`, maxRows: days},
		"months":        {sql: `SELECT date_trunc('month', departure_time), sum(boardings) FROM stop_boardings GROUP BY 1`, maxRows: days + 1},
		"hours past 24": {sql: `SELECT floor(extract(epoch FROM departure_time - service_date) / 3600), sum(boardings) FROM stop_boardings GROUP BY 1`, maxRows: days * (hours + 2)},
		"hours of day":  {sql: `SELECT extract(hour FROM departure_time), avg(load) FROM journey_load GROUP BY 1`, maxRows: hours},
		"quarter hours": {sql: `SELECT date_bin('15 minutes', departure_time, '2000-01-01'), sum(boardings) FROM stop_boardings GROUP BY 1`, maxRows: (days + 1) * hours * 4},
		"conditional sums": {sql: `SELECT route_id, sum(boardings) FILTER (WHERE departure_hour IN (7, 8)),
			sum(CASE WHEN departure_hour > 15 THEN alightings ELSE 0.0 END) FROM stop_boardings GROUP BY 1`, maxRows: routes * hours},
		"conditions on the time of day": {sql: `SELECT route_id, sum(boardings) FILTER (WHERE departure_time::time BETWEEN '07:00' AND '09:00'),
			sum(CASE WHEN departure_time::time > '16:30' THEN boardings END) FROM stop_boardings GROUP BY 1`, maxRows: 3 * routes},
		"several distinct counts": {sql: `SELECT count(DISTINCT service_date), count(DISTINCT stop_id), count(DISTINCT gtfs_trip_id)
			FROM stop_boardings`, maxRows: days + stops + len(s.snapshot.GTFSTripIDs())},
		"zones": {sql: `SELECT o.zone_id, d.zone_id, extract(isodow FROM service_date) < 6, sum(trips) FROM od_counts
			JOIN stops o ON o.stop_id = origin_stop_id JOIN stops d ON d.stop_id = destination_stop_id GROUP BY 1, 2, 3`, maxRows: 4 * 4 * 2},
		"grouping sets": {sql: `SELECT sum(load) FROM journey_load GROUP BY GROUPING SETS (stop_id, service_date, gtfs_trip_id)`,
			maxRows: days + stops + len(s.snapshot.GTFSTripIDs())},
		"least maximum": {sql: `SELECT line_id, service_date, journey_no FROM journey_load GROUP BY 1, 2, 3
			HAVING max(load) >= (SELECT max(load) FROM journey_load)`, maxRows: 10},
		"periods": {sql: `SELECT h, sum(boardings) FROM generate_series(timestamp '2025-03-04', '2025-03-04 23:00', '1 hour') h
			LEFT JOIN stop_boardings ON departure_time >= h AND departure_time < h + interval '1 hour' GROUP BY 1`, maxRows: hours},
		"distinct count": {sql: `SELECT route_id, sum(boardings) / count(DISTINCT service_date) FROM stop_boardings GROUP BY 1`, maxRows: routes * days},
		"distinct":       {sql: `SELECT DISTINCT line_id FROM journey_load`, maxRows: lines},
		"percentile":     {sql: `SELECT percentile_cont(0.9) WITHIN GROUP (ORDER BY load), stddev(load) FROM journey_load`, maxRows: 200},
		"correlated": {sql: `SELECT (SELECT sum(boardings) FROM stop_boardings b WHERE b.line_id = l.line_id AND b.stop_id = l.first_stop_id)
			FROM lines l WHERE route_id = 'T1'`, maxRows: 16},
		"ride times": {sql: `SELECT route_id, avg(arrival_time - departure_time), avg(extract(epoch FROM arrival_time - departure_time) / 60),
			max(alighting_position - boarding_position) FROM trip_legs WHERE arrival_time - departure_time > interval '2 minutes' GROUP BY 1`, maxRows: 2 * routes},
		"own districts": {sql: `SELECT district, sum(boardings) FROM stop_boardings
			JOIN (SELECT stop_id, length(stop_name) % 3 AS district FROM stops) d USING (stop_id) GROUP BY 1`, maxRows: stops},
		"distances": {sql: `SELECT service_date, round(sum(load * meters)) FROM journey_load JOIN line_segments USING (line_id, stop_position)
			WHERE route_id = 'T1' GROUP BY 1`, maxRows: days * 2 * stops},
		"both vehicle tables": {sql: `SELECT b.route_id, sum(boardings), max(load) FROM stop_boardings b
			JOIN journey_load USING (line_id, service_date, journey_no, stop_position) GROUP BY 1`, maxRows: routes},
		"limit":       {sql: `SELECT * FROM stop_boardings LIMIT 100`, maxRows: 100},
		"latest rows": {sql: `SELECT departure_time FROM stop_boardings ORDER BY 1 DESC LIMIT 5`, maxRows: 500},
	} {
		t.Run(name, func(t *testing.T) {
			if plan, handedOn := s.analyze(t, c.sql, c.params...); handedOn > c.maxRows || handedOn == 0 {
				t.Errorf("handed on %d rows, want 1 to %d:\n%s", handedOn, c.maxRows, plan)
			}
			if name != "limit" { // which rows come first is open
				checkSameRows(t, c.sql, "pushdown on against off", s.must(t, c.sql, c.params...), s.withPushdown("off").must(t, c.sql, c.params...))
			}
		})
	}
}

func TestJoinsWithinRunsAndToSmallTablesNeedNoDuckDB(t *testing.T) {
	s := openTown(t).withPushdown("eager")
	for name, c := range map[string]struct {
		sql   string
		scans int
	}{
		"small tables": {sql: `SELECT stop_id, count(DISTINCT route_id) FROM line_stops JOIN lines USING (line_id) GROUP BY 1`},
		"totals with themselves": {scans: 1, sql: `WITH pairs AS (SELECT origin_stop_id a, destination_stop_id b, sum(trips) n FROM od_counts
			GROUP BY 1, 2 HAVING sum(trips) > 1) SELECT x.a, x.b, x.n - y.n FROM pairs x LEFT JOIN pairs y ON y.a = x.b AND y.b = x.a`},
		"last legs": {scans: 1, sql: `SELECT route_id, count(*) FROM trip_legs a
			WHERE NOT EXISTS (SELECT FROM trip_legs b WHERE b.trip_no = a.trip_no AND b.leg_no = a.leg_no + 1) GROUP BY 1`},
		"trips that avoid a route": {scans: 1, sql: `SELECT route_id, count(*) FROM trip_legs a
			WHERE NOT EXISTS (SELECT FROM trip_legs b WHERE b.trip_no = a.trip_no AND b.route_id = 'T1') GROUP BY 1`},
		"headways on one date": {scans: 1, sql: `SELECT line_id, departure_time - lag(departure_time) OVER (PARTITION BY line_id ORDER BY journey_no)
			FROM journeys WHERE service_date = '2025-03-04'`},
	} {
		t.Run(name, func(t *testing.T) {
			plan := strings.Join(s.must(t, "EXPLAIN "+c.sql), "\n")
			if strings.Contains(plan, "DuckDB") || strings.Count(plan, "Index scan") != c.scans {
				t.Errorf("want %d scans, all in Go:\n%s", c.scans, plan)
			}
			checkSameRows(t, c.sql, "pushdown eager against off", s.must(t, c.sql), s.withPushdown("off").must(t, c.sql))
		})
	}
}

func TestALabelIsTakenApartOnlyIfItGivesBackItsParts(t *testing.T) {
	s := openTown(t).withPushdown("eager")
	for label, apart := range map[string]bool{
		"origin_stop_id || ' to ' || destination_stop_id":             true,
		"concat(origin_route_id, '/', departure_hour)":                true,
		"nullif(origin_route_id, 'T1') || '/' || destination_stop_id": true,
		"origin_stop_id || '-' || destination_stop_id":                false, // some stops' ids have a hyphen
		"origin_journey_no::text || departure_hour":                   false,
		"concat(nullif(origin_route_id, 'T1'), '/', departure_hour)":  false,
	} {
		sql := "SELECT " + label + ", sum(trips), count(DISTINCT service_date) FROM od_counts GROUP BY 1"
		plan := strings.Join(s.must(t, "EXPLAIN "+sql), "\n")
		if built := strings.Contains(plan, "||") || strings.Contains(plan, "concat"); built == apart {
			t.Errorf("%s taken apart: %t, want %t\n%s", label, !built, apart, plan)
		}
		for _, sql := range []string{sql, "SELECT service_date, count(DISTINCT " + label + ") FROM od_counts GROUP BY 1"} {
			checkSameRows(t, sql, "pushdown eager against off", s.must(t, sql), s.withPushdown("off").must(t, sql))
		}
	}
}

func TestPushdownOffHandsOnEveryRow(t *testing.T) {
	s := openTown(t).withPushdown("off")
	rows := len(s.must(t, "SELECT FROM journeys"))
	if plan, handedOn := s.analyze(t, "SELECT count(*) FROM journeys WHERE route_id = 'T1'"); handedOn != rows {
		t.Errorf("handed on %d of %d rows:\n%s", handedOn, rows, plan)
	}
}

func TestExplainNamesWhatWasPushed(t *testing.T) {
	s := openTown(t)
	for sql, phrases := range map[string][]string{
		`SELECT sum(trips) FROM od_counts WHERE origin_stop_id = 'harbour' AND destination_stop_id = 'central-tram' AND service_date = '2025-03-04'`: {
			"in Go", "origin_stop_id = 'harbour'", "service_date = '2025-03-04'", "sum(trips)", "CSA pattern search", "wavelet range count",
		},
		`SELECT sum(boardings) FROM stop_boardings WHERE line_id = 'T1:0:1' AND stop_position BETWEEN 2 AND 5`: {
			"stop_position IN (2 to 5)", "AcumM countRange",
		},
		`SELECT count(*) FROM trip_legs WHERE extract(hour FROM departure_time) BETWEEN 7 AND 9 AND alighting_stop_id = 'airport' AND leg_no = 2`: {
			"extract('hour', departure_time) IN (7 to 9)", "CSA Ψ step",
		},
	} {
		plan := strings.Join(s.must(t, "EXPLAIN "+sql), "\n")
		analyzed, _ := s.analyze(t, sql)
		if i := slices.IndexFunc(phrases, func(phrase string) bool { return !strings.Contains(plan, phrase) }); i >= 0 {
			t.Errorf("%q is missing from\n%s", phrases[i], plan)
		}
		if ran := "Ran " + phrases[len(phrases)-1] + ": "; !strings.Contains(analyzed, ran) || strings.Contains(plan, ran) {
			t.Errorf("%q should be in the second only:\n%s\n%s", ran, plan, analyzed)
		}
	}
}
