-- Names, types and modifiers of results.
SELECT 1, 2147483648, -2147483648, 9223372036854775808, 1.5, 1e3, 'a', NULL, true
SELECT
SELECT FROM stops
TABLE routes
SELECT *, s.*, public.s2.stop_id FROM stops s, public.stops s2
SELECT public.stops.stop_id, postgres.public.stops.stop_name, public.stops.* FROM postgres.public.stops
SELECT a, s.b, stop_name FROM stops s (a, b)
SELECT stop_id::text, stop_id::varchar, stop_id::varchar(3), stop_id::char(2), stop_id::char, stop_id::name, stop_id::"char", (stop_id) FROM stops
SELECT 1::numeric(8, 2), 1::numeric(5), 1::numeric(5, -2), 1::decimal, 1::real, 1::float(10), 1::float, 1::smallint, 1::oid, 1::boolean
SELECT now()::timestamp(2), now()::timestamptz(0), now()::time(3), '1'::interval day, interval '1:30' minute to second(2), '1 day'::interval(3)
SELECT current_date, current_timestamp, current_timestamp(2), localtime, localtime(1), localtimestamp, localtimestamp(0)
SELECT current_user, session_user, user, current_role, current_catalog, current_schema
SELECT 1::int2 + 1::int2, 1::int2 + 1, 1 + 1::int8, 1 + 1.0, 1 + 1::real, 1::real + 1::real, 1.0 * 1::float8, 2 ^ 3, 2 ^ 3.0, 7 % 2.0, -(1::int2), @ -1, 5 & 3, 1 << 2
SELECT '1' + 1, 1.5 * '2', 'a' || 'b', 'a' || 1, 1 || 'a', 'a'::name || 1::oid, ARRAY[1] || 2, 1.5 || ARRAY[1], ARRAY[1] || '{2}', ARRAY['a'] || 'b'::text
SELECT service_date + 1, service_date - service_date, service_date + interval '1 day', service_date + time '01:00', departure_time - service_date, departure_time + '1 hour', service_date - '2025-01-01' FROM journeys
SELECT date_trunc('day', service_date), date_trunc('day', departure_time), extract(dow FROM service_date), date_part('hour', departure_time), age(departure_time), departure_time AT TIME ZONE 'UTC', to_char(service_date, 'Dy') FROM journeys
SELECT round(5), round(5, 1), round(5.5), round(5::float8), floor(5::int8), abs('1'), sqrt(4), power(2, 3), power(2.0, 3), log(10, 100), mod(5, 2), trunc(5), sign(1), ceil(1::real)
SELECT substring('abc' FROM 2), substring('abc' FROM 'b'), substring('abc', '1', '2'), trim(both 'a' FROM 'abc'), trim(leading FROM ' a'), position('a' IN 'b'), overlay('abc' PLACING 'x' FROM 1), length('a'::varchar), lower('a'::name)
SELECT concat(1, 'a', NULL), concat_ws(',', 1), format('%s', 1), format('a'), concat(VARIADIC ARRAY[1, 2]), make_interval(days => 1), make_interval(1, secs := 2), make_date(2025, 1, 1)
SELECT count(*), count(load), sum(load), sum(load::int8), sum(load::real), sum(load::int2), avg(load), avg(load::float8), min(stop_id), max(service_date), min(stop_id::varchar), max('a'), stddev(load), bool_and(true), string_agg(stop_id, ','), array_agg(load ORDER BY stop_id), corr(load, load) FROM journey_load
SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY load), percentile_disc(0.5) WITHIN GROUP (ORDER BY stop_id), mode() WITHIN GROUP (ORDER BY service_date), percentile_cont(ARRAY[0.1, 0.9]) WITHIN GROUP (ORDER BY load DESC), percentile_cont(0.5) WITHIN GROUP (ORDER BY departure_time - service_date) FROM journey_load
SELECT row_number() OVER w, rank() OVER (w ROWS 1 PRECEDING), lag(load) OVER w, lag(load, 1, 0.5) OVER w, lead(stop_id, 2, 'x') OVER w, ntile(3) OVER (), first_value(stop_id) OVER w, cume_dist() OVER w, sum(load) FILTER (WHERE load > 0) OVER w FROM journey_load WINDOW w AS (PARTITION BY line_id ORDER BY load)
SELECT sum(load) OVER (ORDER BY service_date RANGE '1 day' PRECEDING), sum(load) OVER (ORDER BY load RANGE BETWEEN 1 PRECEDING AND '2' FOLLOWING EXCLUDE TIES), sum(load) OVER (ORDER BY load::float8 GROUPS 1.5 PRECEDING) FROM journey_load
SELECT CASE WHEN true THEN 1 ELSE 1.5 END, CASE 1 WHEN 1.0 THEN 'a' END, CASE WHEN true THEN stop_id ELSE stop_name END, CASE WHEN true THEN 1 END::text, CASE WHEN true THEN 'a'::varchar(2) ELSE 'b'::varchar(2) END, CASE WHEN true THEN 'a'::text ELSE 'b'::varchar END FROM stops
SELECT coalesce(1, 2::int8), coalesce(NULL, NULL), coalesce('a'::varchar, 'b'::text), coalesce('a'::name, 'b'::text), greatest(1, 2.5), least('a', 'b'), greatest(now(), current_date), coalesce(1::numeric(4, 1), 2::numeric(4, 1))
SELECT nullif(1, 2::int8), nullif(1::int8, 0.0), nullif('a'::varchar(3), 'b'), nullif(1::numeric(4, 1), 0), nullif('a', 'b'), nullif(1, 1::float8), nullif(current_date, now()), nullif('a'::char(2), 'b')
SELECT ARRAY[1, 2.5], ARRAY['a', NULL], ARRAY[]::int[], ARRAY['1']::int8[], ARRAY['a'::varchar(2)], (ARRAY[1])[1], (ARRAY[1])[1:], ('{1}'::int[])[1.5], ARRAY(SELECT stop_id FROM stops), '{1.5}'::numeric(3, 1)[]
SELECT (SELECT stop_name FROM stops), (SELECT 1), (SELECT 1 AS x)::text, EXISTS (SELECT), 1 IN (SELECT 1.5), (SELECT 'a'::varchar(2)), (VALUES (1)), (SELECT * FROM (SELECT 1 AS y) t)
SELECT ROW(1, 'a'), (1, 2), (ROW(1, 2)).f2, (ROW(1, 2)).*, (s).stop_name || '', row_to_json(s), s IS NULL, stop_name(s) || '' FROM stops s
SELECT t, (t).x + 0, ROW(t.*, 1) FROM (SELECT 1 AS x) t
SELECT (1, 2) < (1, 3.5), (1, 'a') = (1, 'b'), (1, 2) IN ((1, 2), (3, 4)), (1, 2) IN (SELECT 1, 2.0), (1, 2) < ANY (SELECT 1, 2), (1, 2) = (SELECT 1, 2), (1, 2) IS DISTINCT FROM (1, NULL), (1, 2) BETWEEN (0, 0) AND (3, 3)
SELECT 1 = ANY ('{1}'), 1 < ALL (ARRAY[1.5]), 'a' LIKE ANY (ARRAY['a%']), stop_id ~ ALL (string_to_array(stop_name, ' ')), 'a' NOT LIKE ALL (SELECT stop_id FROM stops), 1 OPERATOR(pg_catalog.+) 1, 'a' COLLATE "C", stop_id COLLATE pg_catalog.default FROM stops
SELECT 'a' SIMILAR TO 'b', 'a' LIKE 'b' ESCAPE '!', 'a' NOT ILIKE 'b', 1 NOT BETWEEN SYMMETRIC 2 AND 0, NULL IS UNKNOWN, 't' IS NOT TRUE, 1 ISNULL, NOT 'f', (current_date, current_date) OVERLAPS (now(), interval '1 day')
SELECT date('2025-01-01'), date(now()), int4(1.5), text(1), float8('1'), pg_catalog.lower('A'), pg_typeof(1), 'a'::information_schema.sql_identifier::text
SELECT '{"a": 1}'::json -> 'a', '[1]'::jsonb ->> 0, ('{"a": 1}'::jsonb)['a'], json_build_object('a', 1), json_build_object(), to_jsonb(1), '1'::jsonb = '1'
SELECT * FROM lines JOIN routes USING (route_id)
SELECT * FROM lines RIGHT JOIN routes USING (route_id)
SELECT * FROM lines FULL JOIN routes USING (route_id) FULL JOIN journeys USING (route_id)
SELECT * FROM line_stops NATURAL JOIN stops NATURAL LEFT JOIN lines
SELECT * FROM stops NATURAL FULL JOIN routes
SELECT j.*, u.route_id FROM (lines CROSS JOIN stops) j (a, b), routes JOIN journeys USING (route_id) AS u
SELECT * FROM (SELECT 1 AS x) a JOIN (SELECT 1::int8 AS x) b USING (x) LEFT JOIN (SELECT 1.5 AS x) c USING (x)
SELECT * FROM lines l, LATERAL (SELECT stop_id FROM line_stops WHERE line_id = l.line_id LIMIT 1) s LEFT JOIN LATERAL generate_series(1, l.stop_count) g ON true
SELECT row_to_json(t), t FROM stops LEFT JOIN (SELECT NULL::int AS x) t ON false
SELECT * FROM generate_series(1, 2), generate_series(1, 2::int8) g, generate_series(1.0, 2) h (i), generate_series(current_date, current_date, '1 day') d
SELECT *, g FROM generate_series(1, 2) WITH ORDINALITY g
SELECT * FROM unnest(ARRAY[1], ARRAY['a']) WITH ORDINALITY u (a)
SELECT * FROM ROWS FROM (generate_series(1, 2), lower('A')) r
SELECT *, l FROM lower('A') l, current_date, coalesce(1, 2) WITH ORDINALITY, CAST(1 AS text)
SELECT * FROM json_each('{}'), jsonb_array_elements('[]') e, unnest(ARRAY[1]) AS u
SELECT generate_series(1, 2), unnest(ARRAY['a']) || 'b', generate_series(1, generate_series(1, 2)), (json_each('{}')).*
SELECT unnest(ARRAY[route_id, line_id]) AS id, count(*) FROM lines GROUP BY 1
SELECT unnest(array_agg(line_id)), route_id FROM lines GROUP BY route_id ORDER BY 1
VALUES (1, 'a', NULL), (1.5, NULL, NULL)
VALUES (1), (2) ORDER BY column1 + 1 DESC LIMIT 1
SELECT 1 AS a, 'x', NULL UNION SELECT 1.5, stop_id, 1 FROM stops ORDER BY a LIMIT 1
SELECT 1 UNION ALL SELECT 2 UNION ALL SELECT 3::int8 UNION ALL SELECT '4' UNION ALL SELECT 1.5
(SELECT '1', stop_id FROM stops ORDER BY stop_name LIMIT 1) EXCEPT SELECT 1, 'a' INTERSECT ALL VALUES (1, 'b')
SELECT 'a'::varchar(2), 'a'::varchar(2) UNION SELECT 'b'::varchar(2), 'b'
WITH a (x) AS (SELECT stop_id, stop_name FROM stops), b AS (SELECT * FROM a) SELECT * FROM a, b
WITH a AS MATERIALIZED (SELECT stop_id FROM stops), b AS (SELECT random() FROM a) SELECT * FROM a, b, (SELECT (SELECT count(*) FROM b)) c
WITH stops AS (SELECT stop_name FROM stops) SELECT * FROM stops, public.stops s
WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3) SELECT * FROM n, n m
WITH RECURSIVE a AS (SELECT * FROM b), b AS (SELECT 'x' AS s UNION SELECT s || 'y' FROM b JOIN stops ON stop_id = s), c AS (SELECT 1 UNION SELECT 2.5) SELECT * FROM a, c
WITH RECURSIVE a AS (WITH one AS (SELECT 1 AS i LIMIT 1) SELECT i FROM one UNION (WITH prior AS (SELECT * FROM a) SELECT p.i FROM prior p, prior q, one)) TABLE a
SELECT s.stop_name, s.stop_lat + count(*), (SELECT s.zone_id) FROM stops s JOIN line_stops USING (stop_id) GROUP BY s.stop_id ORDER BY stop_code
SELECT route_id, grouping(route_id, direction_id), count(*) FROM lines GROUP BY DISTINCT CUBE (route_id, direction_id), ROLLUP ((route_id, line_id)), GROUPING SETS ((), (1)) ORDER BY grouping(route_id)
SELECT stop_count / 2 AS half, stop_count / 2 + 1, grouping(stop_count / 2), sum(count(*)) OVER (ORDER BY stop_count / 2) FROM lines GROUP BY half HAVING stop_count / 2 > 0
SELECT (SELECT max(l.stop_count) + count(*) FROM stops), 1 FROM lines l
SELECT (SELECT stop_name FROM stops WHERE stop_id = first_stop_id), count(*) FROM lines GROUP BY (SELECT stop_name FROM stops WHERE stop_id = first_stop_id)
SELECT DISTINCT (SELECT stop_name FROM stops WHERE stop_id = first_stop_id) FROM lines ORDER BY (SELECT stop_name FROM stops WHERE stop_id = first_stop_id)
SELECT nullif((SELECT 1), 2), CASE (SELECT 1) WHEN 1 THEN 1 WHEN 2 THEN 2 END, (SELECT 1) IN (stop_count, 1, 2), ((SELECT 1), 2) < (1, 3), rank() OVER w, count(*) OVER w FROM lines WINDOW w AS (PARTITION BY (SELECT 1))
SELECT DISTINCT ON (route_id, 2) line_id, stop_count FROM lines ORDER BY 2, route_id, first_stop_id USING > OFFSET 1.5
SELECT 'a', 1 FROM lines GROUP BY 1, 2 ORDER BY 1 FETCH FIRST 2 ROWS WITH TIES
SELECT string_agg(DISTINCT stop_id, ',' ORDER BY stop_id), count(DISTINCT (stop_id, stop_name)) FROM stops HAVING true
SELECT stop_id FROM stops TABLESAMPLE SYSTEM (10) LIMIT ALL
-- Parameters.
SELECT $1, $2 + 1, $3::date, $4 || 'a', lower($5), $6 = $7, NOT $8, $9::numeric(4, 1)
SELECT 1 FROM stop_boardings WHERE stop_id = $1 AND service_date BETWEEN $2 AND $3 AND departure_hour IN ($4, $5) AND line_id = ANY ($6) AND route_id LIKE $7 AND departure_time > $8 LIMIT $9 OFFSET $10
SELECT nullif(stop_count, $1), coalesce($2, stop_count), CASE WHEN $3 THEN $4 ELSE 1.5 END, CASE $5 WHEN 'a' THEN 1 END, ARRAY[$6, 1], line_id LIKE ANY ($7) FROM lines
SELECT $1 UNION SELECT 1
SELECT * FROM (VALUES ($1, $2), (1, NULL)) v, generate_series($3, 5) g
SELECT date_trunc($1, departure_time), sum(1) OVER (ROWS $2 PRECEDING), sum(1) OVER (ORDER BY journey_no RANGE $3 PRECEDING), (ARRAY[1])[$4] FROM journeys
SELECT 1 FROM lines WHERE stop_count = $1 OR $1 IS NULL
SELECT 1 FROM lines WHERE $1 IS NULL OR stop_count = $1
SELECT 1 FROM lines WHERE $1 IN (stop_count, direction_id) AND $2 BETWEEN 1 AND 2.5 AND (line_id, stop_count) > ($3, $4)
WITH a AS (SELECT stop_count + $1 AS n FROM lines) SELECT * FROM a, a b
SELECT $2::int
SELECT $1 IS NULL
SELECT concat($1)
SELECT $1 + $2
SELECT $1, $1 + 1
SELECT $1::int, lower($1)
SELECT $0
SELECT now() - $1, current_date + $2::int, 'a'::varchar = $3, 'a'::name = $4, 1::oid = $5
