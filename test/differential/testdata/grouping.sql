SELECT floor(extract(epoch FROM arrival_time - service_date) / 900), floor(extract(epoch FROM departure_time - departure_time::date) / 3600), count(*) FROM trip_legs GROUP BY 1, 2
SELECT leg_no, avg(ride / nullif(journey_no * 7.0, 21)), sum(-ride / 86400000), count(*) FILTER (WHERE ride > mean) FROM (SELECT leg_no, journey_no, route_id, extract(epoch FROM arrival_time - departure_time) AS ride FROM trip_legs) l JOIN (SELECT route_id, avg(extract(epoch FROM arrival_time - departure_time)) AS mean FROM trip_legs GROUP BY 1) m USING (route_id) GROUP BY 1
SELECT route_type a, route_type b, count(*) FROM routes GROUP BY a, ROLLUP(b)
SELECT route_type a, route_type b, route_type + 1, grouping(route_type), count(*) FROM routes GROUP BY CUBE(1, 2)
SELECT departure_hour / 6 a, departure_hour / 6 b, sum(boardings) FROM stop_boardings GROUP BY GROUPING SETS ((a), (b), (a, b))
SELECT route_id a, route_id b, sum(boardings) FROM stop_boardings GROUP BY route_id, ROLLUP(b)
SELECT route_type a, route_type b, route_type c, count(*) FROM routes GROUP BY ROLLUP(b), a
SELECT count(*), sum(boardings), avg(boardings), min(stop_id), array_agg(stop_id), string_agg(stop_id, ','), bool_or(true) FROM stop_boardings WHERE false
SELECT 1 FROM stop_boardings HAVING count(*) > 0
SELECT 1 FROM stop_boardings WHERE stop_id = 'none' HAVING true
SELECT 1 FROM stop_boardings WHERE stop_id = 'none' GROUP BY ()
SELECT 'a', count(*) FROM stop_boardings WHERE stop_id = 'none' GROUP BY 1
SELECT s.stop_name, s.zone_id, sum(boardings) FROM stops s JOIN stop_boardings USING (stop_id) GROUP BY s.stop_id
SELECT s.stop_name, r.route_id, count(*) FROM stops s, routes r GROUP BY s.stop_id, ROLLUP (r.route_id)
SELECT route_id, direction_id, grouping(direction_id, route_id), count(*), sum(load) FROM journey_load GROUP BY CUBE (1, 2) ORDER BY 3, 1, 2
SELECT route_id, count(*) FROM journeys GROUP BY GROUPING SETS (route_id, route_id, (), ())
SELECT route_id, count(*) FROM journeys GROUP BY DISTINCT ROLLUP (route_id), ROLLUP (route_id)
SELECT count(*) FROM journeys WHERE false GROUP BY GROUPING SETS ((), ())
SELECT route_id, count(*), sum(boardings) FROM stop_boardings WHERE stop_id = 'none' GROUP BY ROLLUP (1)
SELECT route_id, 'k' AS k, 1 AS one, grouping(route_id), count(DISTINCT service_date) FROM journeys GROUP BY GROUPING SETS ((1, 2), (1), ()) HAVING route_id IS NULL OR route_id < 'M'
SELECT route_id, grouping(route_id), max(route_id) FROM lines GROUP BY route_id
SELECT departure_hour / 6 AS part, departure_hour / 6 * 6, count(*) FROM journeys GROUP BY ROLLUP (part) ORDER BY grouping(departure_hour / 6), part DESC
SELECT * FROM (SELECT route_id, direction_id, count(*) FROM journeys GROUP BY ROLLUP (1, 2)) t WHERE direction_id IS NULL
SELECT route_id, string_agg(DISTINCT first_stop_id, '|' ORDER BY first_stop_id DESC), array_agg(direction_id ORDER BY stop_count, line_id), array_agg(DISTINCT direction_id), count(DISTINCT (direction_id, route_id)) FROM lines GROUP BY 1
SELECT route_id, array_agg(boardings ORDER BY boardings DESC) FILTER (WHERE boardings > 3), length(string_agg(route_id, ',')) FROM stop_boardings GROUP BY 1
SELECT route_id, percentile_cont(ARRAY[0, 0.5, 1]) WITHIN GROUP (ORDER BY load), percentile_disc(0.25) WITHIN GROUP (ORDER BY departure_time DESC), mode() WITHIN GROUP (ORDER BY stop_id) FILTER (WHERE load > 0) FROM journey_load GROUP BY 1
SELECT direction_id, percentile_cont(direction_id / 2.0) WITHIN GROUP (ORDER BY stop_count) FROM lines GROUP BY 1
SELECT corr(boardings, alightings), regr_slope(boardings, stop_position), covar_pop(boardings, departure_hour), variance(boardings), stddev(alightings::float8), bit_or(boardings), every(boardings >= 0) FROM stop_boardings
SELECT route_id, avg(arrival_time - departure_time), sum(arrival_time - departure_time), max(arrival_time - departure_time), percentile_cont(0.5) WITHIN GROUP (ORDER BY arrival_time - departure_time) FROM trip_legs GROUP BY 1
SELECT legs, count(*) FROM (SELECT count(*) AS legs FROM trip_legs GROUP BY trip_no) t GROUP BY 1
SELECT count(DISTINCT a.trip_no), max(b.departure_time - a.arrival_time) FROM trip_legs a JOIN trip_legs b ON (b.trip_no, b.leg_no) = (a.trip_no, a.leg_no + 1)
SELECT count(DISTINCT x), sum(x), max(x), avg(x) FROM (VALUES (1.0), (1.00), (2.5), (NULL)) v (x)
SELECT count(*) FROM (VALUES (0::float8), (-0::float8), ('NaN'), ('NaN'), (NULL)) v (x) GROUP BY x
SELECT max(ARRAY[stop_count, direction_id]), min(ARRAY[route_id]) FROM lines
SELECT ARRAY[direction_id], (direction_id, 1), count(*) FROM lines GROUP BY 1, 2 ORDER BY 1 DESC
SELECT unnest(ARRAY[first_stop_id, last_stop_id]), count(*) FROM lines GROUP BY 1
SELECT route_id, unnest(array_agg(stop_count)) FROM lines GROUP BY 1
SELECT jsonb_object_agg(route_id, route_type), jsonb_agg(route_type ORDER BY route_id) FROM routes
-- DISTINCT, order and limits
SELECT DISTINCT direction_id, route_id FROM stop_boardings ORDER BY direction_id DESC, 2
SELECT DISTINCT ON (route_id) route_id, line_id, load FROM journey_load ORDER BY route_id DESC, load DESC, line_id
SELECT DISTINCT ON (departure_hour / 6) departure_time FROM journeys ORDER BY departure_hour / 6, departure_time DESC LIMIT 3
SELECT count(*) FROM (SELECT DISTINCT ON (route_id, direction_id) line_id FROM lines) t
SELECT stop_id FROM stops ORDER BY stop_name NULLS FIRST, stop_lat USING >, stop_id COLLATE "C"
SELECT stop_name AS stop_id FROM stops ORDER BY stop_id, stops.stop_id
SELECT stop_count FROM lines ORDER BY stop_count OFFSET 1 FETCH FIRST 4 ROWS WITH TIES
SELECT route_id, sum(boardings) FROM stop_boardings GROUP BY 1 ORDER BY sum(alightings) DESC, 1 LIMIT NULL OFFSET NULL
SELECT count(*) FROM (SELECT * FROM stop_boardings LIMIT 10 OFFSET 5) t
SELECT * FROM (SELECT stop_id FROM stops ORDER BY 1 LIMIT 5) t WHERE stop_id > '1'
SELECT x FROM (VALUES (1.50), ('NaN'), (-2), (NULL), (1e30), ('-Infinity')) v (x) ORDER BY x
SELECT x FROM (VALUES (interval '1 month'), ('29 days'), ('721 hours'), ('-1 year')) v (x) ORDER BY x
VALUES (2, 'b'), (1, NULL), (NULL, 'a') ORDER BY -column1 LIMIT 2
SELECT count(*) FROM stop_boardings TABLESAMPLE BERNOULLI (100), routes TABLESAMPLE SYSTEM (100)
-- Windows
SELECT line_id, row_number() OVER w, rank() OVER v, dense_rank() OVER v, percent_rank() OVER v, cume_dist() OVER v, ntile(3) OVER w FROM lines WINDOW v AS (ORDER BY direction_id DESC), w AS (ORDER BY line_id)
SELECT line_id, lag(stop_count) OVER w, lead(line_id, 2, 'end') OVER w, lag(stop_count, -1, 0.5) OVER w, lag(stop_count, direction_id) OVER w, first_value(line_id) OVER w, last_value(line_id) OVER w, nth_value(line_id, 2) OVER w FROM lines WINDOW w AS (PARTITION BY route_id ORDER BY line_id)
SELECT line_id, sum(stop_count) OVER (w ROWS BETWEEN 2 PRECEDING AND 1 PRECEDING), avg(stop_count) OVER (w ROWS BETWEEN 1 FOLLOWING AND 3 FOLLOWING), min(line_id) OVER (w ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING EXCLUDE CURRENT ROW), array_agg(direction_id) OVER (w ROWS 1 PRECEDING), string_agg(route_id, '+') OVER w FROM lines WINDOW w AS (ORDER BY line_id)
SELECT line_id, count(*) OVER (ORDER BY stop_count RANGE BETWEEN 2 PRECEDING AND 1 FOLLOWING), count(*) OVER (ORDER BY direction_id DESC RANGE 1 PRECEDING EXCLUDE TIES), count(*) OVER (ORDER BY stop_count * 0.5 RANGE BETWEEN CURRENT ROW AND 1.5 FOLLOWING), count(*) OVER (ORDER BY stop_count::float8 RANGE 0.5 PRECEDING) FROM lines
SELECT service_date, sum(sum(boardings)) OVER (ORDER BY service_date RANGE '2 days' PRECEDING), round(100.0 * sum(boardings) / sum(sum(boardings)) OVER (), 3), stddev(count(*)) OVER (ORDER BY service_date) FROM stop_boardings GROUP BY 1
SELECT departure_time, count(*) OVER (ORDER BY departure_time DESC RANGE BETWEEN '30 minutes' PRECEDING AND '1 hour' FOLLOWING), count(*) OVER (ORDER BY departure_time::time RANGE '2 hours' PRECEDING) FROM journeys WHERE route_id = 'N:1'
SELECT stop_id, count(*) FILTER (WHERE zone_id = 'A') OVER (ORDER BY stop_name GROUPS BETWEEN 1 PRECEDING AND CURRENT ROW EXCLUDE GROUP), bool_and(stop_lat > 40.2) OVER (PARTITION BY zone_id) FROM stops
SELECT * FROM (SELECT route_id, stop_id, rank() OVER (PARTITION BY route_id ORDER BY sum(boardings) DESC) AS place FROM stop_boardings GROUP BY 1, 2) t WHERE place <= 2 AND stop_id > '1' AND route_id <> 'M'
SELECT DISTINCT route_id, count(*) OVER (PARTITION BY route_id) FROM journeys
SELECT line_id FROM lines ORDER BY rank() OVER (ORDER BY stop_count DESC), line_id LIMIT 4
-- errors
SELECT sum(1) OVER (ROWS -1 PRECEDING) FROM lines
SELECT sum(1) OVER (ROWS NULL PRECEDING) FROM lines
SELECT ntile(0) OVER () FROM lines
SELECT nth_value(1, 0) OVER () FROM lines
SELECT percentile_cont(2) WITHIN GROUP (ORDER BY load) FROM journey_load
SELECT sum(1 / boardings) FROM stop_boardings
