SELECT a, b, a AND b, a OR b, NOT a, a IS TRUE, a IS NOT FALSE, a IS UNKNOWN, a IS DISTINCT FROM b, a = b, a < b FROM (VALUES (true), (false), (NULL)) x (a), (VALUES (true), (false), (NULL)) y (b)
SELECT x, x IN (1, NULL), x NOT IN (1, 2), x NOT IN (1, NULL), x IN (1.0, 2.5), x IN (x + 1, 2, 3), x BETWEEN SYMMETRIC 2 AND NULL, x NOT BETWEEN 2 AND 3 FROM (VALUES (1), (2), (4), (NULL)) v (x)
SELECT x, a, x = ANY (a), x <> ALL (a), x < ALL (a), x >= ANY (a), x::numeric = ANY (a), x::int8 = ANY ('{1,NULL}') FROM (VALUES (1), (3), (NULL)) v (x), (VALUES ('{}'::int[]), ('{1,2}'), ('{2,NULL}'), (NULL)) w (a)
SELECT x, a, x LIKE ANY (a), x NOT ILIKE ALL (a), x ~ ANY (ARRAY['^a', NULL]), x LIKE ALL ('{}') FROM (VALUES ('ab'), ('B'), (NULL)) v (x), (VALUES ('{}'::text[]), ('{a%,_}'), ('{b,NULL}'), (NULL)) w (a)
SELECT a, b, (a, b) < (1, 2), (a, b) >= (1, 2), (a, b) = (1, 2), (a, b) <> (1, 2), (a, b) IS NULL, (a, b) IS NOT NULL, (a, b) IS DISTINCT FROM (1, NULL), (a, b) IN ((1, 2), (0, NULL)), (a, b, 1) <= (1, 2, 0) FROM (VALUES (0), (1), (NULL)) x (a), (VALUES (2), (3), (NULL)) y (b)
SELECT r, r = s, r < s, r IS NULL FROM (VALUES (ROW(1, NULL::int)), (ROW(1, 2)), (ROW(NULL::int, NULL::int))) v (r), (SELECT ROW(1, NULL::int) AS s) w
SELECT CASE direction_id WHEN 0 THEN 'out' WHEN 1 THEN 'back' END, CASE WHEN direction_id > 0 THEN 10 / direction_id ELSE 0.5 END, coalesce(direction_id, stop_count, 1 / stop_count), nullif(stop_count, 7.0), greatest(direction_id, 0.5), least(NULL, direction_id) FROM lines
SELECT count(*) FROM stop_boardings WHERE CASE WHEN boardings <> 0 THEN 10 / boardings > 2 END
SELECT route_id, sum(CASE WHEN alightings > 0 THEN boardings / alightings END) FROM stop_boardings GROUP BY 1
SELECT sum(10 / boardings) FROM stop_boardings WHERE boardings > 0
SELECT count(*) FROM stop_boardings WHERE stop_id IN ('7', '007', '10') AND CASE WHEN stop_id ~ '^[0-9]+$' THEN stop_id::int = 7 END
SELECT stop_id::int, count(*) FROM stop_boardings WHERE stop_id ~ '^[0-9]+$' GROUP BY 1
SELECT a[1], a[0], a[5], a[2:], a[:2], a[3:1], a[NULL], (a || 9)[4], cardinality(a) FROM (VALUES (ARRAY[1, NULL, 3]), ('{}'), (NULL)) v (a)
SELECT ARRAY[1.55, 2]::numeric(3, 1)[], '{1.55}'::numeric(3, 1)[], ARRAY['abc']::varchar(2)[], ARRAY[1, 2]::text[], ARRAY[1] < ARRAY[1, 0], ARRAY[NULL::int] = ARRAY[NULL::int]
SELECT 'a'::char(3), 'a'::char(3) = 'a ', 'a '::text = 'a'::char(3), 'abc'::varchar(2), 12.345::numeric(4, 1), 'a'::char(3) || 'b', 'a'::char(2) IN ('a  ', 'b'), 'abc'::"char", 65::"char"
SELECT interval '90' minute, interval '1:30' minute to second, interval '1 year 2 months 3 days' year, '12:00:00.555'::time(1), '2025-03-30 02:30'::timestamptz, date '2025-03-30' < timestamptz '2025-03-29 23:30Z'
SELECT 0.1::real = 0.1, 0.1::real = 0.1::float8, 0.1::real IN (0.1, 0.2), 16777217 = 16777216::real, 9007199254740993 = 9007199254740992::float8, 1::int2 = 1::int8, '1'::oid = 1
SELECT current_date = now()::date, localtimestamp = now()::timestamp, current_timestamp(0) = now()::timestamptz(0), localtime = now()::time
SELECT pg_typeof(1), pg_typeof('a'), pg_typeof(sum(load)), pg_typeof(ARRAY[now()]), date('2025-03-01 10:00'::timestamp), int4(2.5), text(true) FROM journey_load
SELECT concat(VARIADIC ARRAY['a', NULL, 'b']), concat_ws('-', 1, NULL, true, 1.50), make_interval(hours => 1, days => 2), format('%s %L', ROW(1, 'a b'), ARRAY['c'])
SELECT j['a'], j['a'][1], j['a']['0'], j['b'] FROM (SELECT '{"a": [1, 2]}'::jsonb) v (j)
SELECT 1 AS "A", 2 AS a, 3 AS "select", 4 AS "a""b", 5 AS "A"
SELECT FROM stop_boardings WHERE stop_id = 'A' AND departure_hour = 7
-- Set-returning functions
SELECT * FROM generate_series(1, 7, 3) WITH ORDINALITY, generate_series(0.5, 1, 0.25) n
SELECT d::date, count(j.line_id) FROM generate_series(date '2025-02-26', date '2025-03-04', '1 day') d LEFT JOIN journeys j ON j.service_date = d GROUP BY 1 ORDER BY 1
SELECT * FROM unnest(ARRAY[1, 2, 3], ARRAY['a']) WITH ORDINALITY u (n, letter, place)
SELECT * FROM ROWS FROM (generate_series(1, 2), upper('a'), json_each_text('{"k": 1}'), unnest(NULL::int[]))
SELECT *, u FROM upper('a') u, abs(NULL::int) WITH ORDINALITY
SELECT generate_series(1, 3), generate_series(1, 2) * 10, generate_series(1, 3)
SELECT generate_series(1, generate_series(1, 3)), unnest(ARRAY['a', 'b'])
SELECT line_id, generate_series(6, stop_count, 30) AS n FROM lines ORDER BY n DESC, 1 LIMIT 5
SELECT line_id, unnest(string_to_array(line_id, ':')) FROM lines ORDER BY stop_count, line_id LIMIT 20
SELECT DISTINCT unnest(string_to_array(line_id, ':')) FROM lines
SELECT count(*) FROM (SELECT generate_series(1, boardings) FROM stop_boardings WHERE boardings < 10) t
SELECT (jsonb_each('{"a": 1, "b": null}')).*, regexp_matches('a1b2', '\d', 'g')
SELECT generate_series(1, 100000) LIMIT 3
-- errors
SELECT stop_id::int FROM stops
SELECT 2147483647 + stop_count FROM lines
SELECT stop_count::numeric(1) FROM lines
SELECT * FROM generate_series(1, 2, 0)
