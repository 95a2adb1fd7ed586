-- Names.
SELECT stop_nam FROM stops
SELECT s.stop_nmae FROM stops s
SELECT nothing_like_it FROM stops
SELECT r.stop_name FROM stops s, routes r
SELECT stop_lan FROM stops
SELECT 'é', "Stop_id" FROM stops
SELECT stop_id FROM stops, line_stops
SELECT x FROM (SELECT 1 x, 2 x) t
SELECT stops.stop_id FROM stops s
SELECT t.stop_id FROM stops
SELECT a.b.c.d.e FROM stops
SELECT other.public.stops.stop_id FROM stops
SELECT * FROM stop
SELECT * FROM nowhere.stops
SELECT * FROM other.public.stops
SELECT *
SELECT * FROM stops, stops
SELECT * FROM stops s JOIN routes s ON true
SELECT * FROM routes r (a, b, c, d, e, f)
SELECT * FROM stops s, (SELECT s.stop_id) t
SELECT * FROM stops s, (SELECT stop_id) t
SELECT * FROM stops s, routes r JOIN lines l ON s.stop_id = l.first_stop_id
SELECT * FROM stops s RIGHT JOIN LATERAL (SELECT s.stop_id) t ON true
SELECT l.line_id FROM (lines l CROSS JOIN stops) j
SELECT stop_id AS x FROM stops WHERE x = 'a'
SELECT * FROM stops JOIN routes USING (stop_id)
SELECT * FROM stops JOIN line_stops USING (stop_id, stop_id)
SELECT * FROM (stops CROSS JOIN line_stops) JOIN stop_boardings USING (stop_id)
SELECT * FROM stops JOIN (SELECT 1 AS stop_id) t USING (stop_id)
-- Types.
SELECT 1 FROM stops WHERE stop_id = 1
SELECT 1 FROM stops WHERE stop_id IN (1, 2)
SELECT 1 FROM stops WHERE stop_id IN (SELECT 1)
SELECT 1 FROM stops WHERE stop_id = ANY (ARRAY[1])
SELECT 1 FROM stops WHERE stop_lat LIKE 'a'
SELECT 1 FROM stops WHERE stop_lat
SELECT 1 FROM stops WHERE true AND stop_lat + 1
SELECT 1 FROM stops JOIN routes ON 1
SELECT 1 FROM journeys WHERE service_date = 'soon'
SELECT 1 FROM journeys WHERE journey_no IN (1, 'x')
SELECT 1 = ANY (1)
SELECT 1 + ANY (ARRAY[1])
SELECT - 'a'::text
SELECT '1' + '2'
SELECT 1 +++ 1, 1 <=> 2
SELECT 1 IS TRUE
SELECT now()::int
SELECT CAST(true AS date)
SELECT 1::nothing
SELECT 1::nothing[]
SELECT 1::nowhere.int4
SELECT 1::int4(2)
SELECT 1::numeric(0)
SELECT 'a'::varchar(0)
SELECT 1 COLLATE "C"
SELECT CASE WHEN 1 THEN 1 END
SELECT CASE WHEN true THEN 1 ELSE 'a'::text END
SELECT CASE 1 WHEN true THEN 1 END
SELECT coalesce(1, true)
SELECT coalesce(1, 'a')
SELECT coalesce(current_date, localtime)
SELECT ARRAY[]
SELECT ARRAY[1, true]
SELECT (1)[1]
SELECT (ARRAY[1])[true]
SELECT (1).a
SELECT (ROW(1)).a
SELECT (1, 2) = (1, 2, 3)
SELECT (1, 2) + (1, 2)
SELECT ROW() = ROW()
SELECT '{}'::json = '{}'::json
SELECT DISTINCT '{}'::json
SELECT '{}'::json ORDER BY 1
SELECT ARRAY[1] = ARRAY[1.5]
SELECT DEFAULT
-- Functions.
SELECT nothing_like_it(1, 'a')
SELECT lowr('a')
SELECT lower(1)
SELECT round(1::float8, 2)
SELECT sum(stop_id) FROM stops
SELECT sum('1')
SELECT date_trunc('day', '2025-01-01')
SELECT to_json('a')
SELECT nowhere.lower('a')
SELECT public.lower('a')
SELECT make_interval(day => 1)
SELECT make_interval(days => 1, 2)
SELECT make_interval(days => 1, days => 2)
SELECT make_interval(1, years => 2)
SELECT lower(DISTINCT 'a')
SELECT lower('a') OVER ()
SELECT lower('a') FILTER (WHERE true)
SELECT now(*)
SELECT count()
SELECT sum(*)
SELECT row_number()
SELECT rank() FILTER (WHERE true) OVER ()
SELECT count(DISTINCT 1) OVER ()
SELECT percentile_cont(0.5, 1)
SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY 1) OVER ()
SELECT sum() WITHIN GROUP (ORDER BY 1)
SELECT 1 WHERE generate_series(1, 2) = 1
SELECT CASE WHEN true THEN generate_series(1, 2) END
SELECT sum(generate_series(1, 2))
SELECT * FROM generate_series(1, generate_series(1, 2))
SELECT * FROM generate_series(1, 2) g (a int)
SELECT * FROM generate_series(1, 2) g (a, b)
SELECT * FROM count(*)
SELECT * FROM stops TABLESAMPLE nothing (1)
-- Grouping and windows.
SELECT stop_id, count(*) FROM stops
SELECT * FROM line_stops l GROUP BY line_id
SELECT stop_name FROM stops GROUP BY ROLLUP (stop_id)
SELECT stop_name FROM (SELECT * FROM stops) s GROUP BY stop_id
SELECT 1 FROM lines GROUP BY route_id HAVING stop_count > 1
SELECT 1 FROM lines GROUP BY route_id ORDER BY stop_count
SELECT (SELECT stop_count) FROM lines GROUP BY route_id
SELECT (SELECT stop_count + 1) FROM lines GROUP BY stop_count + 1
SELECT rank() OVER (ORDER BY stop_count) FROM lines GROUP BY route_id
SELECT 1 FROM lines WHERE count(*) > 1
SELECT 1 FROM lines l WHERE (SELECT max(l.stop_count)) > 1
SELECT 1 FROM lines l JOIN stops ON count(*) > 1
SELECT 1 FROM lines l, LATERAL (SELECT max(l.stop_count)) t
SELECT count(*) FROM lines GROUP BY 1
SELECT rank() OVER () FROM lines GROUP BY 1
SELECT 1 FROM lines GROUP BY count(*)
SELECT 1 FROM lines GROUP BY 2
SELECT 1 FROM lines GROUP BY 'a'
SELECT sum(count(*)) FROM lines
SELECT sum(rank() OVER ()) FROM lines
SELECT sum(rank() OVER ()) OVER () FROM lines
SELECT count(*) FILTER (WHERE count(*) > 1) FROM lines
SELECT string_agg(DISTINCT line_id, ',' ORDER BY route_id) FROM lines
SELECT grouping(line_id) FROM lines GROUP BY route_id
SELECT 1 FROM lines WHERE grouping(line_id) = 1 GROUP BY line_id
SELECT 1 FROM lines WHERE rank() OVER () = 1
SELECT 1 FROM lines HAVING rank() OVER () = 1
SELECT rank() OVER (ORDER BY rank() OVER ())
SELECT rank() OVER w
SELECT rank() OVER (w)
SELECT 1 WINDOW w AS (), w AS ()
SELECT 1 WINDOW w AS (ORDER BY nothing)
SELECT rank() OVER (w PARTITION BY 1) WINDOW w AS ()
SELECT rank() OVER (w ORDER BY 1) WINDOW w AS (ORDER BY 1)
SELECT rank() OVER (w ORDER BY 1) WINDOW w AS (ROWS 1 PRECEDING)
SELECT rank() OVER (RANGE 1 PRECEDING)
SELECT rank() OVER (GROUPS 1 PRECEDING)
SELECT rank() OVER (ORDER BY line_id RANGE 1 PRECEDING) FROM lines
SELECT rank() OVER (ORDER BY service_date RANGE 1 PRECEDING) FROM journeys
SELECT rank() OVER (ROWS stop_count PRECEDING) FROM lines
SELECT rank() OVER (ROWS BETWEEN CURRENT ROW AND 1 PRECEDING)
-- Order, limits, subqueries and set operations.
SELECT 1 ORDER BY 2
SELECT 1 ORDER BY NULL
SELECT 1 AS x, 2 AS x ORDER BY x
SELECT 1 AS x ORDER BY x + 1
SELECT 1 ORDER BY 1 USING =
SELECT DISTINCT line_id FROM lines ORDER BY route_id
SELECT DISTINCT ON (line_id) 1 FROM lines ORDER BY route_id
SELECT 1 FROM lines LIMIT stop_count
SELECT 1 LIMIT true
SELECT 1 LIMIT 'a'
SELECT 1 LIMIT count(*)
SELECT 1 ORDER BY 1 FETCH FIRST NULL ROWS WITH TIES
SELECT (SELECT 1, 2)
SELECT 1 IN (SELECT 1, 2)
SELECT (1, 2) IN (SELECT 1)
SELECT 1 UNION SELECT 1, 2
SELECT 1 UNION SELECT true
SELECT 1 EXCEPT SELECT 'a'
SELECT NULL UNION ALL SELECT NULL UNION ALL SELECT 1
SELECT 1 AS x UNION SELECT 2 ORDER BY x + 1
SELECT 1 AS x UNION SELECT 2 ORDER BY y
VALUES (1), (1, 2)
VALUES (1), (true)
VALUES (count(*))
WITH a AS (SELECT 1), a AS (SELECT 2) SELECT 1
WITH a (x, y) AS (SELECT 1) SELECT 1
WITH a AS (SELECT nothing) SELECT 1
WITH RECURSIVE a AS (SELECT * FROM a) SELECT 1
WITH RECURSIVE a AS (SELECT * FROM a UNION SELECT 1) SELECT 1
WITH RECURSIVE a AS (SELECT 1 UNION SELECT 1 FROM a, a b) SELECT 1
WITH RECURSIVE a AS (SELECT 1 UNION SELECT (SELECT 1 FROM a)) SELECT 1
WITH RECURSIVE a AS (SELECT 1 UNION SELECT 1 FROM stops LEFT JOIN a ON true) SELECT 1
WITH RECURSIVE a AS (SELECT 1 UNION (SELECT 1 EXCEPT SELECT 1 FROM a)) SELECT 1
WITH RECURSIVE a (n) AS (SELECT 1 UNION SELECT max(n) FROM a) SELECT 1
WITH RECURSIVE a (n) AS (SELECT 1 UNION SELECT n + 0.5 FROM a) SELECT 1
WITH RECURSIVE a (n) AS (SELECT 1 UNION SELECT n FROM a LIMIT 1) SELECT 1
WITH RECURSIVE a AS (SELECT 1 UNION SELECT 1 FROM b), b AS (SELECT 1 UNION SELECT 1 FROM a) SELECT 1
