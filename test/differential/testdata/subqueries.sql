SELECT (SELECT 1 WHERE false), EXISTS (SELECT), ARRAY(SELECT stop_id FROM stops ORDER BY stop_name DESC, stop_id), ARRAY(SELECT 1 WHERE false)
SELECT route_id, ARRAY(SELECT line_id FROM lines l WHERE l.route_id = r.route_id ORDER BY stop_count, line_id DESC) FROM routes r
SELECT stop_id, (SELECT count(*) FROM stop_boardings b WHERE b.stop_id = s.stop_id), (SELECT stop_name FROM stops p WHERE p.stop_id = s.parent_station) FROM stops s
SELECT x, x IN (SELECT direction_id FROM lines), x NOT IN (SELECT direction_id FROM lines), x NOT IN (SELECT 1 WHERE false), x > ALL (SELECT stop_count FROM lines), x <= ANY (SELECT direction_id FROM lines) FROM (VALUES (0), (5), (100), (NULL)) v (x)
SELECT x, y, (x, y) IN (SELECT direction_id, stop_count FROM lines), (x, y) NOT IN (SELECT direction_id, stop_count FROM lines) FROM (VALUES (0, 7), (0, 5), (1, 5), (9, 9), (NULL, 7), (NULL, 99), (NULL, NULL)) v (x, y)
SELECT line_id FROM lines WHERE (direction_id, stop_count) NOT IN (SELECT 0, 7 UNION ALL SELECT NULL, 4)
SELECT line_id, (direction_id, stop_count) < ANY (SELECT 0, 6), (direction_id, stop_count) >= ALL (SELECT 0, 5 UNION SELECT 1, 2), (direction_id, stop_count) = (SELECT 0, 7), (1, 2) < (SELECT 1, 3 WHERE false) FROM lines
SELECT stop_id, stop_name LIKE ANY (SELECT stop_id || '%' FROM stops), stop_name NOT LIKE ALL (SELECT left(route_short_name, 1) || '%' FROM routes) FROM stops
SELECT route_id FROM routes r WHERE EXISTS (SELECT FROM lines l WHERE l.route_id = r.route_id AND NOT EXISTS (SELECT FROM line_stops s WHERE s.line_id = l.line_id AND s.stop_id = r.route_id))
SELECT route_id, (SELECT max(l.stop_count) + count(*) FROM routes) FROM lines l GROUP BY route_id
SELECT route_id, sum((SELECT count(*) FROM line_stops s WHERE s.line_id = l.line_id)) FROM lines l GROUP BY 1 HAVING count(*) >= (SELECT count(*) FROM routes r WHERE r.route_id < l.route_id)
SELECT (SELECT zone_id FROM stops s WHERE s.stop_id = b.stop_id), sum(boardings) FROM stop_boardings b GROUP BY 1
SELECT stop_id FROM stops s ORDER BY (SELECT sum(trips) FROM od_counts WHERE origin_stop_id = s.stop_id) DESC NULLS LAST, 1 LIMIT (SELECT count(*) FROM routes) OFFSET (SELECT 1)
SELECT route_id, (SELECT line_id FROM lines l WHERE l.route_id = r.route_id ORDER BY line_id LIMIT 1 OFFSET r.route_type - 2) FROM routes r WHERE route_type >= 2
SELECT nullif((SELECT max(stop_count) FROM lines), 70), CASE (SELECT count(*) FROM routes) WHEN 1 THEN 'a' WHEN 5 THEN 'b' END, (SELECT 3) BETWEEN 1 AND (SELECT 4)
SELECT * FROM (VALUES ((SELECT min(stop_id) FROM stops), 1), ('x', (SELECT 2))) v
-- CTEs
WITH a AS (SELECT route_id, sum(boardings) AS n FROM stop_boardings GROUP BY 1), b AS (SELECT max(n) AS top FROM a) SELECT route_id, n = top, (SELECT count(*) FROM a x WHERE x.n > a.n) FROM a, b
WITH a AS MATERIALIZED (SELECT * FROM lines), unused AS (SELECT 1 / 0) SELECT x.line_id, y.line_id FROM a x JOIN a y ON x.last_stop_id = y.first_stop_id
WITH r AS (SELECT random() AS x FROM routes) SELECT count(*) FROM r a JOIN r b USING (x)
WITH n AS (SELECT stop_id, row_number() OVER (ORDER BY zone_id) AS i FROM stops) SELECT count(*) FROM n a JOIN n b USING (i, stop_id)
SELECT route_id, (WITH own AS (SELECT stop_count FROM lines l WHERE l.route_id = r.route_id ORDER BY 1 LIMIT 2) SELECT sum(a.stop_count * b.stop_count) FROM own a, own b) FROM routes r
WITH a AS (SELECT 1 AS x) SELECT * FROM (WITH a AS (SELECT x + 1 AS x FROM a) TABLE a) t, a
WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 50) SELECT sum(a.i), count(*) FROM n a JOIN n b ON a.i = 2 * b.i
WITH RECURSIVE n (i) AS (SELECT 0 UNION SELECT (i + 3) % 7 FROM n) TABLE n
WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n LIMIT 5
WITH RECURSIVE reach (stop_id) AS (SELECT 'A'::text UNION SELECT l.next_stop_id FROM reach JOIN journey_load l USING (stop_id) WHERE l.route_id = '27') TABLE reach
WITH RECURSIVE hops AS (SELECT DISTINCT stop_id, next_stop_id FROM journey_load WHERE route_id = '2' AND direction_id = 0), walk (at, path) AS (SELECT min(stop_id), ARRAY[min(stop_id)] FROM hops UNION ALL SELECT next_stop_id, path || next_stop_id FROM walk JOIN hops ON stop_id = at WHERE next_stop_id <> ALL (path)) TABLE walk
WITH RECURSIVE f (n, x, d) AS (VALUES (1, 1::numeric, date '2025-01-31') UNION ALL SELECT n + 1, x * (n + 1), (d + interval '1 month')::date FROM f WHERE n < 25) SELECT * FROM f ORDER BY n DESC
SELECT line_id, (WITH RECURSIVE h (n) AS (SELECT stop_count UNION ALL SELECT n / 2 FROM h WHERE n > 1) SELECT count(*) FROM h) FROM lines
-- Set operations
SELECT direction_id FROM lines UNION SELECT route_type FROM routes UNION SELECT 1.0 WHERE false ORDER BY 1 DESC
SELECT direction_id FROM journeys INTERSECT ALL SELECT direction_id FROM lines
SELECT stop_id FROM line_stops EXCEPT ALL SELECT first_stop_id FROM lines
SELECT stop_id FROM stops EXCEPT SELECT stop_id FROM stop_boardings INTERSECT SELECT origin_stop_id FROM od_counts WHERE trips > 1
(SELECT stop_id, NULL FROM stops ORDER BY 1 DESC LIMIT 2) UNION ALL (SELECT route_id, route_type FROM routes ORDER BY 1 OFFSET 3) UNION ALL VALUES ('x', 1.5) ORDER BY 2, 1
SELECT 1 UNION ALL SELECT 2 UNION ALL SELECT '3' UNION ALL SELECT 4.50 UNION ALL SELECT 5::float8
SELECT FROM routes UNION SELECT FROM stops
SELECT FROM routes EXCEPT ALL SELECT FROM stops WHERE stop_id < '2'
SELECT interval '1 day' UNION ALL SELECT interval '24 hours' EXCEPT SELECT interval '86400 seconds'
SELECT k, sum(n) FROM (SELECT origin_stop_id AS k, trips AS n FROM od_counts UNION ALL SELECT stop_id, -boardings FROM stop_boardings) t WHERE k > '2' GROUP BY 1
-- errors
SELECT (SELECT stop_id FROM stops)
SELECT (SELECT line_id FROM lines l WHERE l.route_id = r.route_id) FROM routes r
SELECT 1 FROM stops LIMIT -1
SELECT 1 FROM stops OFFSET (SELECT -1)
