SELECT * FROM lines JOIN routes USING (route_id)
SELECT * FROM lines RIGHT JOIN routes USING (route_id)
SELECT route_id, l.line_id, r.route_type FROM (SELECT * FROM lines WHERE stop_count > 4) l FULL JOIN (SELECT * FROM routes WHERE route_type = 3 OR route_id = 'closed') r USING (route_id)
SELECT stop_id, count(line_id) FROM stops NATURAL LEFT JOIN line_stops GROUP BY 1 ORDER BY 1
SELECT count(*) FROM stops NATURAL FULL JOIN routes
SELECT * FROM (SELECT 1 WHERE false) a FULL JOIN routes ON true
SELECT x, a.x, b.x, c.x FROM (VALUES (1), (2)) a (x) FULL JOIN (VALUES (2::int8), (3)) b (x) USING (x) FULL JOIN (VALUES (3.0), (4.5), (NULL)) c (x) USING (x)
SELECT u.route_id, j.a FROM (lines JOIN routes USING (route_id) AS u), (stops CROSS JOIN (SELECT 1) o) j (a) WHERE j.a < '2'
SELECT r.route_id, l.line_id, s.stop_name FROM routes r LEFT JOIN (lines l JOIN stops s ON s.stop_id = l.first_stop_id AND s.zone_id = 'A') ON l.route_id = r.route_id
SELECT a.stop_id, b.stop_id FROM stops a JOIN stops b ON a.stop_lat < b.stop_lat AND a.zone_id IS NOT DISTINCT FROM b.zone_id
SELECT a.stop_id, b.stop_id FROM stops a LEFT JOIN stops b ON a.stop_name = b.stop_name OR a.parent_station = b.stop_id
SELECT s.stop_id, l.line_id FROM stops s LEFT JOIN lines l ON l.first_stop_id = s.stop_id AND EXISTS (SELECT FROM routes r WHERE r.route_id = l.route_id AND r.route_type = 3)
SELECT s.stop_id, l.line_id FROM stops s LEFT JOIN lines l ON l.stop_count = (SELECT count(*) FROM line_stops ls WHERE ls.stop_id = s.stop_id AND ls.line_id <> l.line_id)
SELECT s.stop_id FROM stops s LEFT JOIN stop_boardings b USING (stop_id) WHERE b.stop_id IS NULL
SELECT r.route_id, t.one, t.n FROM routes r LEFT JOIN (SELECT route_id, 1 AS one, coalesce(direction_id, 9) AS n FROM lines) t USING (route_id)
-- LATERAL
SELECT l.line_id, s.* FROM lines l, LATERAL (SELECT stop_id, stop_position FROM line_stops WHERE line_id = l.line_id ORDER BY stop_position DESC LIMIT 2) s
SELECT s.stop_id, t.* FROM stops s LEFT JOIN LATERAL (SELECT destination_stop_id, sum(trips) FROM od_counts WHERE origin_stop_id = s.stop_id GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 3) t ON true
SELECT s.stop_id, t.* FROM stops s LEFT JOIN LATERAL (SELECT count(*) AS n FROM line_stops WHERE stop_id = s.stop_id) t ON t.n > length(s.stop_id) + 5
SELECT l.line_id, g FROM lines l LEFT JOIN generate_series(5, l.stop_count, 3) g ON g < 12
SELECT line_id, half, rest FROM lines, LATERAL (SELECT stop_count / 2 AS half) a, LATERAL (VALUES (stop_count - half), (half)) b (rest)
SELECT r.route_id, l.line_id, x.n FROM routes r, lines l JOIN LATERAL (SELECT r.route_type + l.stop_count AS n) x ON true WHERE l.route_id = r.route_id
SELECT l.line_id, u.* FROM lines l, LATERAL (SELECT l.first_stop_id UNION SELECT l.last_stop_id) u (id)
SELECT line_id, part, n FROM lines, unnest(string_to_array(line_id, ':')) WITH ORDINALITY p (part, n)
SELECT l.line_id, t.* FROM lines l, LATERAL (SELECT DISTINCT ON (stop_id) stop_id, rank() OVER (ORDER BY stop_position) FROM line_stops WHERE line_id = l.line_id ORDER BY stop_id, stop_position) t
-- Whole rows
SELECT row_to_json(r), r IS NULL, r IS NOT NULL, (r).route_type FROM routes r
SELECT s.stop_id, l::text, l IS NULL, to_jsonb(l) FROM stops s LEFT JOIN lines l ON l.first_stop_id = s.stop_id
SELECT route_id, t, row_to_json(t) FROM routes LEFT JOIN (SELECT NULL::int AS x) t ON route_type = 3
SELECT count(l), count(DISTINCT s) FROM stops s LEFT JOIN lines l ON l.first_stop_id = s.stop_id
SELECT json_agg(t ORDER BY route_id)::jsonb FROM (SELECT route_id, count(*) FROM lines GROUP BY 1) t
SELECT (x).* FROM (SELECT t AS x FROM (SELECT route_id, route_type FROM routes) t) q
