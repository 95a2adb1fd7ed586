-- headways
SELECT line_id, avg(gap), min(gap), max(gap), stddev(extract(epoch FROM gap)), percentile_cont(0.5) WITHIN GROUP (ORDER BY gap)
FROM (SELECT line_id, departure_time - lag(departure_time) OVER (PARTITION BY line_id, service_date ORDER BY journey_no) AS gap FROM journeys) g
GROUP BY 1

-- span of service
SELECT route_id, to_char(service_date, 'FMDay, FMDDth FMMonth') AS day, min(departure_time)::time, max(departure_time)::time,
       to_char(max(departure_time) - min(departure_time), 'HH24"h"MI'), justify_hours(max(departure_time) - service_date)
FROM journeys GROUP BY route_id, service_date

-- formatted figures
SELECT route_id, to_char(sum(boardings), 'FM999,999'), to_char(avg(boardings), '990.00'), to_char(100.0 * sum(boardings) / sum(sum(boardings)) OVER (), 'FM990.0"%"'),
       lpad(count(*)::text, 8, '.'), format('%s carries %s', route_id, sum(alightings)), sum(boardings)::float / count(*)
FROM stop_boardings GROUP BY 1

-- periods of the day
SELECT CASE WHEN departure_time::time < '07:00' THEN 'early' WHEN departure_time::time < time '09:30' THEN 'peak' ELSE 'rest' END AS period,
       CASE extract(dow FROM service_date) WHEN 0 THEN 'Sun' WHEN 6 THEN 'Sat' ELSE 'Weekday' END AS day_type, sum(boardings), avg(boardings)
FROM stop_boardings GROUP BY CUBE (1, 2)

-- half hours, the long way
SELECT date_trunc('hour', departure_time) + floor(extract(minute FROM departure_time) / 30) * interval '30 min' AS slot,
       to_timestamp(floor(extract(epoch FROM departure_time) / 1800) * 1800) AT TIME ZONE 'UTC' AS same, sum(trips)
FROM od_counts WHERE service_date = make_date(2025, 3, 4) GROUP BY 1, 2
ORDER BY 1

-- time zones
SELECT (departure_time AT TIME ZONE 'Europe/London' AT TIME ZONE 'America/New_York')::date, date_part('hour', timezone('Asia/Tokyo', departure_time)), sum(boardings)
FROM stop_boardings WHERE departure_time >= timestamptz '2025-03-03 10:00+02' AND service_date < current_date - 7 GROUP BY 1, 2

-- a moving average
SELECT service_date, round(avg(sum(boardings)) OVER (ORDER BY service_date ROWS BETWEEN 2 PRECEDING AND CURRENT ROW), 2),
       sum(sum(boardings)) OVER (ORDER BY service_date RANGE BETWEEN interval '1 day' PRECEDING AND interval '1 day' FOLLOWING),
       stddev(sum(boardings)) OVER (), first_value(sum(boardings)) OVER (ORDER BY service_date), avg(avg(boardings)) OVER (ORDER BY service_date)
FROM stop_boardings GROUP BY 1
ORDER BY 1

-- ranks and quartiles
SELECT stop_id, rank() OVER w, dense_rank() OVER w, percent_rank() OVER w, cume_dist() OVER w, ntile(4) OVER (ORDER BY avg(boardings) DESC, stop_id),
       (avg(boardings) - avg(avg(boardings)) OVER ()) / stddev_samp(avg(boardings)) OVER () AS z
FROM stop_boardings GROUP BY 1 WINDOW w AS (ORDER BY avg(boardings) DESC)

-- the top three of each route
SELECT r.route_id, t.* FROM routes r CROSS JOIN LATERAL (
  SELECT stop_id, sum(boardings) AS n FROM stop_boardings b WHERE b.route_id = r.route_id GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 3) t

-- stop lists
SELECT line_id, string_agg(stop_name, ' > ' ORDER BY stop_position), array_agg(DISTINCT zone_id ORDER BY zone_id),
       cardinality(array_agg(stop_id)), bool_or(parent_station IS NOT NULL), count(DISTINCT zone_id), mode() WITHIN GROUP (ORDER BY zone_id)
FROM line_stops JOIN stops USING (stop_id) GROUP BY 1

-- GeoJSON
SELECT json_build_object('type', 'FeatureCollection', 'features', json_agg(json_build_object(
  'geometry', json_build_object('type', 'Point', 'coordinates', ARRAY[stop_lon, stop_lat]),
  'properties', to_jsonb(s) - 'stop_lat' - 'stop_lon' || jsonb_build_object('boardings', n)) ORDER BY stop_id))
FROM stops s JOIN (SELECT stop_id, sum(boardings) AS n FROM stop_boardings GROUP BY 1) b USING (stop_id)

-- hours as an object
SELECT route_id, jsonb_object_agg(departure_hour, n), jsonb_object_agg(departure_hour, n) ->> '8', json_agg(h ORDER BY departure_hour) -> 0
FROM (SELECT route_id, departure_hour, sum(boardings) AS n FROM stop_boardings GROUP BY 1, 2) h GROUP BY 1

-- a table given as JSON
SELECT key, value::int, e, n FROM json_each_text('{"T1": 200, "10": 70}') JOIN routes ON route_id = key,
  jsonb_array_elements_text('["a", 1]') WITH ORDINALITY AS x (e, n)

-- a histogram
SELECT width_bucket(load, 0, 20, 5) AS bucket, min(load) || '-' || max(load) AS range, count(*), repeat('*', (ln(count(*)))::int),
       round(count(*) * 100.0 / (SELECT count(*) FROM journey_load), 3)
FROM journey_load GROUP BY 1
ORDER BY 1

-- load against capacity
WITH capacity (route_type, seats) AS (VALUES (0, 12.5), (3, 6))
SELECT route_id, max(load / seats), avg(load / seats), sum(greatest(load - seats, 0)), avg((load > seats)::int), sum(least(load, seats))
FROM journey_load JOIN routes USING (route_id) JOIN capacity USING (route_type) GROUP BY 1

-- statistics
SELECT route_id, corr(boardings, alightings), regr_slope(boardings, stop_position), variance(boardings), stddev_pop(boardings::float),
       percentile_cont(ARRAY[0.5, 0.95, 0.999]) WITHIN GROUP (ORDER BY boardings), percentile_disc(0.01) WITHIN GROUP (ORDER BY boardings DESC),
       exp(avg(ln(boardings + 1))), sum(boardings * stop_position)::numeric / nullif(sum(boardings), 0)
FROM stop_boardings GROUP BY 1

-- pairs without direction
SELECT least(origin_stop_id, destination_stop_id) AS a, greatest(origin_stop_id, destination_stop_id) AS b, sum(trips),
       abs(sum(CASE WHEN origin_stop_id < destination_stop_id THEN trips ELSE -trips END)) AS imbalance
FROM od_counts GROUP BY 1, 2 HAVING sum(trips) > 20
ORDER BY 3 DESC, 1, 2 FETCH FIRST 20 ROWS ONLY

-- origins against destinations
SELECT stop_id, coalesce(o.n, 0) - coalesce(d.n, 0) AS net
FROM (SELECT origin_stop_id AS stop_id, sum(trips) AS n FROM od_counts WHERE departure_hour = 5 GROUP BY 1) o
FULL JOIN (SELECT destination_stop_id AS stop_id, sum(trips) AS n FROM od_counts WHERE departure_hour = 5 GROUP BY 1) d USING (stop_id)

-- stops that nobody uses at night
SELECT stop_name FROM stops s WHERE NOT EXISTS (SELECT 1 FROM stop_boardings b WHERE b.stop_id = s.stop_id AND departure_hour < 4 AND boardings > 0)
EXCEPT SELECT stop_name FROM stops WHERE stop_name SIMILAR TO '%(Park|Road)'

-- stops within three hops
WITH RECURSIVE hops AS (SELECT a.stop_id, b.stop_id AS next FROM line_stops a JOIN line_stops b ON (b.line_id, b.stop_position) = (a.line_id, a.stop_position + 1)),
reach (stop_id, depth, path) AS (
  SELECT 'harbour'::text, 0, ARRAY['harbour']
  UNION SELECT next, depth + 1, path || next FROM reach JOIN hops USING (stop_id) WHERE depth < 3 AND next <> ALL (path))
SELECT stop_id, min(depth), min(array_to_string(path, '/')) FROM reach GROUP BY 1

-- runs of empty journeys
SELECT line_id, max(length) FROM (
  SELECT line_id, count(*) AS length FROM (
    SELECT line_id, service_date, journey_no - row_number() OVER (PARTITION BY line_id, service_date ORDER BY journey_no) AS run
    FROM stop_boardings GROUP BY line_id, service_date, journey_no HAVING sum(boardings) = 0) e
  GROUP BY line_id, service_date, run) r
GROUP BY 1

-- parts of names and ids
SELECT split_part(line_id, ':', 3)::int, regexp_replace(route_id, '\D', '', 'g'), substring(line_id FROM '^[A-Z]+'), (regexp_match(route_long_name, '^(.*?) - (.*)$'))[2],
       upper(left(route_long_name, 3)), position('-' IN route_long_name), trim(BOTH 'T' FROM route_id), concat_ws('/', agency_id, NULL, direction_id),
       string_to_array(line_id, ':'), route_long_name ~* '\mpark\M', md5(line_id)
FROM lines NATURAL JOIN routes

-- words of names
SELECT word, count(*) FROM stops, regexp_split_to_table(lower(stop_name), '\s+') word GROUP BY 1 HAVING count(*) > 1

-- routes in natural order
SELECT route_short_name FROM routes
ORDER BY nullif(regexp_replace(route_short_name, '[^0-9]', '', 'g'), '')::int NULLS FIRST, length(route_short_name), 1

-- every hour, with gaps filled
SELECT to_char(make_time(h, 0, 0), 'HH12 AM'), coalesce(sum(transfers), 0) FROM generate_series(0, 23) h
LEFT JOIN transfer_counts ON departure_hour = h AND to_route_id = ANY (ARRAY['T1', 'T2']) GROUP BY h
ORDER BY h

-- measures as rows
SELECT route_id, measure, sum(n) FROM stop_boardings, LATERAL (VALUES ('on', boardings), ('off', alightings)) v (measure, n)
WHERE service_date = '20250303' GROUP BY 1, 2

-- arrays as rows
SELECT route_id, unnest(ARRAY['min', 'max']), unnest(ARRAY[min(load), max(load)]) FROM journey_load GROUP BY 1

-- the same day of the week before
SELECT a.service_date, a.n, b.n, round((a.n - b.n) / b.n::numeric * 100, 1) || '%', age(a.service_date, date '2024-12-25'), to_char(a.service_date, 'IYYY-"W"IW')
FROM (SELECT service_date, sum(trips) n FROM od_counts GROUP BY 1) a
LEFT JOIN (SELECT service_date, sum(trips) n FROM od_counts GROUP BY 1) b ON b.service_date = a.service_date - interval '2 days'

-- ride times
SELECT route_id, avg(arrival_time - departure_time), sum(arrival_time - departure_time), date_trunc('second', avg(arrival_time - departure_time)),
       avg(alighting_position - boarding_position)::numeric(5, 2), count(DISTINCT trip_no), count(*) FILTER (WHERE arrival_time - departure_time > '15 min'),
       count(DISTINCT (boarding_stop_id, alighting_stop_id))
FROM trip_legs GROUP BY 1

-- chains of routes
SELECT chain, count(*) FROM (SELECT array_agg(route_id ORDER BY leg_no) AS chain FROM trip_legs GROUP BY trip_no) t
WHERE chain @> '{T1}' AND array_length(chain, 1) > 1 GROUP BY 1
ORDER BY 2 DESC, 1 LIMIT 12

-- on board at a moment
SELECT line_id, count(*) FROM trip_legs
WHERE (departure_time, arrival_time) OVERLAPS (timestamp '2025-03-04 08:15', interval '1 minute') GROUP BY 1

-- nearest stops
SELECT a.stop_id, (SELECT b.stop_id FROM stops b WHERE b.stop_name <> a.stop_name
  ORDER BY power(a.stop_lat - b.stop_lat, 2) + power((a.stop_lon - b.stop_lon) * cos(radians(a.stop_lat)), 2), b.stop_id LIMIT 1)
FROM stops a

-- a map grid
SELECT round(stop_lat::numeric, 2), floor(stop_lon / 0.02) * 0.02, sum(boardings), avg(stop_lat), sum(stop_lon * boardings) / nullif(sum(boardings), 0)
FROM stop_boardings JOIN stops USING (stop_id) GROUP BY 1, 2

-- above the route's average
SELECT route_id, stop_id, sum(boardings) FROM stop_boardings b GROUP BY 1, 2
HAVING sum(boardings) > ALL (SELECT sum(boardings) / 8 FROM stop_boardings WHERE route_id = b.route_id)

-- grouping by a key
SELECT s.*, sum(boardings) FROM stops s JOIN stop_boardings USING (stop_id) WHERE (route_id, direction_id) IN (('T1', 0), ('10', 1)) GROUP BY s.stop_id

-- the month so far
WITH bounds AS (SELECT date_trunc('month', max(service_date)) AS first, (date_trunc('month', max(service_date)) + interval '1 month - 1 day')::date AS last FROM journeys)
SELECT first, last, sum(boardings), extract(day FROM last), sum(boardings) / count(DISTINCT service_date) * extract(day FROM last)
FROM stop_boardings, bounds WHERE service_date BETWEEN first AND last GROUP BY 1, 2

-- dates as text and numbers
SELECT to_char(service_date, 'YYYYMMDD')::int, service_date::text, to_date(to_char(departure_time, 'DD/MM/YYYY'), 'DD/MM/YYYY'), date(departure_time),
       (service_date || ' ' || departure_hour || ':00')::timestamp, service_date + make_interval(hours => departure_hour), (departure_hour || ' hours')::interval, count(*)
FROM journeys WHERE route_id = 'N1' GROUP BY 1, 2, 3, 4, 5, 6, 7

-- windows over text and arrays
SELECT stop_position, string_agg(stop_id, ',') OVER w, array_agg(stop_position) OVER w, lead(stop_id, 1, 'end') OVER w, nth_value(stop_id, 2) OVER w,
       count(*) FILTER (WHERE stop_id LIKE '%tram') OVER w
FROM line_stops WHERE line_id = 'T1:0:1' WINDOW w AS (ORDER BY stop_position)

-- fares
SELECT o.zone_id, sum(trips * CASE WHEN o.zone_id = d.zone_id THEN 1.80 ELSE 2.45 + 0.5 * abs(ascii(o.zone_id) - ascii(d.zone_id)) END) AS revenue,
       ceil(sum(trips) / 7.0), trunc(sqrt(sum(trips))::numeric, 3), sum(trips) % 7, power(1.02, 5) * sum(trips), log(sum(trips))
FROM od_counts JOIN stops o ON o.stop_id = origin_stop_id JOIN stops d ON d.stop_id = destination_stop_id GROUP BY ROLLUP (1)

-- editing JSON
SELECT jsonb_set(to_jsonb(r), '{route_type}', '"tram"'), json_strip_nulls(json_build_object('a', NULL, 'b', route_id)), jsonb_pretty(to_jsonb(r)), row_to_json(r)
FROM routes r

-- ranking a value that is not there
SELECT rank(5) WITHIN GROUP (ORDER BY load), percent_rank(5) WITHIN GROUP (ORDER BY load), cume_dist(5) WITHIN GROUP (ORDER BY load DESC),
       dense_rank(5) WITHIN GROUP (ORDER BY load)
FROM journey_load WHERE route_id = 'T1'

-- error: rounding a float to decimals
SELECT round(avg(stop_lat), 2) FROM stops

-- error: a route that is not a number
SELECT route_id::int FROM routes

-- error: a function of another dialect
SELECT datediff('day', min(service_date), max(service_date)) FROM journeys

-- error: the hour of a date
SELECT extract(hour FROM service_date), sum(boardings) FROM stop_boardings GROUP BY 1

-- error: a share of nothing
SELECT stop_id, sum(alightings) / sum(boardings) FROM stop_boardings WHERE line_id = 'T1:0:1' GROUP BY 1

-- error: too many digits
SELECT sum(boardings)::numeric(4, 1) FROM stop_boardings
