-- numerics group by value, not by their digits
SELECT x::float8, count(*), count(DISTINCT x) FROM (VALUES (1.0), (1.00), (-1.5), (10), (NULL), (0.0), (0)) v (x) GROUP BY x

-- numerics and intervals sort by value
SELECT x, i FROM (VALUES (1.00, interval '1 day'), (1.0, '23 hours'), (-10, '1 mon'), (-9.5, NULL), (1, '24 hours 1 second'), (0.001, '-1 day')) v (x, i) ORDER BY x DESC, i

-- numerics join by value
SELECT a, b FROM (VALUES (1.0), (2.50), (NULL)) l (a) FULL JOIN (VALUES (1), (2.5), (3)) r (b) ON a = b

-- numerics in grouping sets
SELECT x, y, grouping(x, y), sum(x) FROM (VALUES (1.5, 'a'), (2.25, 'a'), (NULL, 'b')) v (x, y) GROUP BY GROUPING SETS ((x), (x, y), (), (y), ())

-- numerics in set operations
SELECT x::float8 FROM ((VALUES (1.0), (1.0), (1.00), (2), (NULL), (NULL), (3)) EXCEPT ALL (VALUES (1), (NULL), (3.0)) INTERSECT (VALUES (1.000), (NULL)) UNION ALL (SELECT 5.0 UNION SELECT 5)) v (x)

-- exact sums
SELECT sum(x), avg(x), sum(DISTINCT x), min(x), max(x), sum(x) FILTER (WHERE x < 0) FROM (VALUES (123456789012345678901234567890.1), (-0.001), (0.1), (0.10), (NULL)) v (x)

-- sums beyond bigint
SELECT sum(x), avg(x), sum(x::float8), sum(1::smallint) FROM (VALUES (9223372036854775807), (9223372036854775807), (-5)) v (x)

-- sums of intervals
SELECT sum(i), avg(i), min(i), max(i) FROM (VALUES (interval '1 mon 2 days'), ('36 hours'), ('-5 minutes'), (NULL)) v (i)

-- aggregates of nothing
SELECT sum(stop_lat::numeric), array_agg(stop_id), string_agg(stop_id, ''), count(*), percentile_cont(0.5) WITHIN GROUP (ORDER BY stop_lat), every(true) FROM stops WHERE stop_id = '?'

-- FILTER guards its argument
SELECT sum(10 / x) FILTER (WHERE x <> 0), array_agg(10 / x ORDER BY x) FILTER (WHERE x <> 0) FROM generate_series(0, 3) x

-- AND guards its second part
SELECT x, n, n <> 0 AND 10 / n > 1 FROM (SELECT x, sum(x) AS n FROM generate_series(0, 9) x GROUP BY x HAVING sum(x) <> 3 AND 10 / (sum(x) - 3) < 9) t

-- an ordered subquery feeds its aggregate
SELECT string_agg(stop_id, '/'), ARRAY(SELECT route_id FROM routes ORDER BY 1 DESC LIMIT 3), ARRAY(SELECT 1 WHERE false) FROM (SELECT stop_id FROM stops ORDER BY stop_id DESC) s

-- a correlated array
SELECT line_id, ARRAY(SELECT stop_id FROM line_stops s WHERE s.line_id = l.line_id ORDER BY stop_position DESC) FROM lines l

-- frames of rows and groups
SELECT x, sum(x) OVER (ORDER BY x ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING EXCLUDE CURRENT ROW), avg(x * 0.5) OVER (ORDER BY x / 2 GROUPS 1 PRECEDING), array_agg(x) OVER (ORDER BY x DESC ROWS 2 PRECEDING), count(*) FILTER (WHERE x > 2) OVER () FROM generate_series(1, 7) x

-- frames by distance
SELECT d, count(*) OVER (ORDER BY d RANGE '6 days' PRECEDING), sum(n) OVER (ORDER BY extract(day FROM d) DESC RANGE BETWEEN 1.5 PRECEDING AND 0 FOLLOWING), max(n) OVER (ORDER BY n RANGE 100 PRECEDING) FROM (SELECT service_date AS d, count(*) AS n FROM journeys GROUP BY 1) t

-- ranks and neighbours
SELECT x, rank() OVER w, dense_rank() OVER w, percent_rank() OVER w, cume_dist() OVER w, ntile(2) OVER u, lag(x, 2, 9.99) OVER u, lead(x) OVER u, nth_value(x, 2) OVER u, last_value(x) OVER u FROM (VALUES (1, 1.0), (2, 1.00), (3, NULL), (4, 0.5)) v (n, x) WINDOW w AS (ORDER BY x), u AS (ORDER BY n)

-- spread over a window
SELECT x, stddev(x) OVER w, var_pop(x) OVER w, stddev_pop(x::float8) OVER w, var_samp(x * 0.1) OVER () FROM (VALUES (2), (4), (4), (9), (NULL)) v (x) WINDOW w AS (ORDER BY x)

-- error from ntile
SELECT ntile(0) OVER () FROM stops

-- error from a frame
SELECT sum(1) OVER (ROWS -1 PRECEDING) FROM stops

-- error from a limit
SELECT * FROM stops JOIN routes ON true LIMIT -1

-- error inside a join
SELECT stop_id::integer + route_type FROM stops, routes

-- error from a correlated subquery
SELECT (SELECT line_id FROM lines l WHERE l.route_id = r.route_id) FROM routes r

-- a correlated limit
SELECT x, y FROM generate_series(0, 3) x, LATERAL (SELECT y FROM generate_series(1, 5) y ORDER BY y DESC LIMIT x OFFSET x - x / 2) t

-- rows against a subquery with NULLs
SELECT a, b, (a, b) IN (SELECT * FROM (VALUES (1, 2), (3, NULL)) w (p, q) WHERE p <= a + 5), a * 1.0 > ALL (SELECT q FROM (VALUES (1.5), (2)) w (q) WHERE q <> b) FROM (VALUES (1, 2), (3, 4), (5, NULL), (1, NULL)) v (a, b)

-- a subquery in the condition of an outer join
SELECT r.route_id, l.line_id FROM routes r LEFT JOIN lines l ON l.route_id = r.route_id AND l.stop_count = (SELECT max(stop_count) FROM lines m WHERE m.route_id = r.route_id)

-- an outer reference in the condition of an outer join
SELECT x, (SELECT count(l.line_id) FROM routes r LEFT JOIN lines l ON l.route_id = r.route_id AND l.stop_count > x) FROM generate_series(2, 6) x

-- sets side by side
SELECT route_id, generate_series(1, count(*)), unnest(ARRAY['a', NULL]) FROM lines GROUP BY 1

-- correlated values
SELECT line_id, ends.* FROM lines, LATERAL (VALUES (1, first_stop_id), (stop_count, last_stop_id)) ends

-- recursion rereads its tables
WITH RECURSIVE walk (line_id, at, path) AS (SELECT line_id, 1, ARRAY[first_stop_id] FROM lines UNION ALL SELECT line_id, stop_position, path || stop_id FROM walk JOIN line_stops USING (line_id) WHERE stop_position = at + 1 AND at < 4)
SELECT * FROM walk

-- recursion ends at a limit
WITH RECURSIVE n (i) AS (SELECT 1 UNION SELECT i + 1 FROM n) SELECT * FROM n LIMIT 3

-- text that looks like SQL stays text
SELECT stop_id || x FROM stops JOIN (SELECT 1 AS n FROM routes GROUP BY 1) r ON stop_id <> E'\'); SELECT 1; -- \\', LATERAL (SELECT CASE WHEN n = 1 THEN '$$"駅''' END AS x) t

-- no columns
SELECT count(*) FROM (SELECT FROM stops UNION ALL SELECT FROM routes, lines) t
