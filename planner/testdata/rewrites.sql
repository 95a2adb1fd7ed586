-- no row gives NULL sums and zero counts
SELECT sum(load), count(*), count(load), avg(load), min(load), max(departure_time), sum(load + 1), sum(2) FROM journey_load WHERE stop_id = '?'

-- no row and a constant
SELECT sum(2), max(3), count(1) FROM stop_boardings WHERE false

-- NULL is neither in a set nor outside it
SELECT count(*) FILTER (WHERE true), sum(boardings) FROM stop_boardings WHERE NOT (direction_id = 0 OR stop_position > 3)

-- NOT IN with a NULL
SELECT count(*) FROM stop_boardings WHERE stop_id NOT IN (SELECT parent_station FROM stops)

-- IS DISTINCT FROM
SELECT direction_id, count(direction_id), count(*) FROM journeys WHERE direction_id IS DISTINCT FROM 1 AND line_id IS NOT NULL GROUP BY 1

-- overlapping alternatives count once
SELECT sum(alightings), count(*) FROM stop_boardings WHERE stop_id < 'B' OR departure_hour > 9 AND journey_no <> 2 OR boardings >= 1 OR route_id = 'M'

-- bounds between values
SELECT count(*) FROM journey_load WHERE load > 0.5 AND stop_position <= 3.7::float8 AND service_date < timestamp '2025-03-02 00:00:01' AND stop_id >= '1'

-- bounds between seconds
SELECT count(*) FROM stop_boardings WHERE departure_time >= '2025-02-28 07:00:00.5' AND departure_time::time < '09:00:00.25'

-- an instant next to a change of clocks
SELECT count(*), min(departure_time) FROM stop_boardings WHERE departure_time >= timestamptz '2025-03-09 01:20'

-- a condition that fails on a value no row has
SELECT count(*) FROM stop_boardings WHERE boardings > 0 AND 100 / boardings > 30

-- error where a row has it
SELECT count(*) FROM stop_boardings WHERE 100 / boardings > 30

-- conditions on parts of a time
SELECT count(*) FROM stop_boardings WHERE extract(isodow FROM departure_time) IN (4, 5, 7) AND extract(minute FROM departure_time) < 20 AND to_char(departure_time, 'HH24') <> '07'

-- buckets off the hour
SELECT date_bin('50 minutes', departure_time, '2025-01-01 00:07:30'), sum(boardings) FROM stop_boardings GROUP BY 1

-- a day that starts at four
SELECT (departure_time - interval '4 hours 30 minutes')::date, date_trunc('hour', departure_time)::time, count(*) FROM journey_load GROUP BY 1, 2

-- buckets in other zones
SELECT date_trunc('day', departure_time AT TIME ZONE 'Asia/Kathmandu'), extract(hour FROM departure_time::timestamptz), sum(trips) FROM od_counts GROUP BY 1, 2

-- buckets of the epoch
SELECT to_timestamp(floor(extract(epoch FROM departure_time) / 900) * 900), count(*) FROM transfer_counts GROUP BY 1

-- periods of the day
SELECT CASE WHEN departure_time::time < '06:45' THEN 'early' WHEN departure_time::time >= '16:10' THEN 'late' END, to_char(departure_time, 'Dy'), avg(load) FROM journey_load GROUP BY 1, 2

-- buckets of arrivals
SELECT extract(hour FROM arrival_time), max(arrival_time::date), count(*) FROM trip_legs WHERE arrival_time::time > '05:00' GROUP BY 1

-- linear sums
SELECT route_id, sum(boardings - alightings), sum(boardings * stop_position), sum(2 * alightings + 1), avg(boardings * 1.5), sum(boardings / 4.0), sum(boardings::float8 / 8), sum(boardings::bigint) FROM stop_boardings GROUP BY 1

-- sums that are not linear
SELECT route_id, sum(boardings / 2), sum(boardings::bigint * alightings), sum(abs(alightings - 1)), sum(CASE WHEN boardings > 0 THEN alightings END), max(boardings + alightings) FROM stop_boardings GROUP BY 1

-- conditional sums keep their scale
SELECT line_id, sum(CASE WHEN departure_hour < 8 THEN load ELSE 0.0 END), count(CASE WHEN departure_hour < 8 THEN load END), avg(load) FILTER (WHERE stop_position = 2), min(load) FILTER (WHERE journey_no > 5) FROM journey_load GROUP BY 1

-- sums of keys and intervals
SELECT sum(direction_id), avg(direction_id), avg(departure_hour), sum(stop_position * interval '1 minute'), avg(departure_time - service_date::timestamp) FROM stop_boardings

-- weighted aggregates
SELECT route_id, percentile_disc(0.3) WITHIN GROUP (ORDER BY load DESC), percentile_cont(ARRAY[0.5, 0.95]) WITHIN GROUP (ORDER BY load), mode() WITHIN GROUP (ORDER BY load), var_samp(load), corr(load, stop_position), bool_or(load < 0) FROM journey_load GROUP BY 1

-- lists repeat their rows
SELECT origin_route_id, string_agg(destination_route_id, ',' ORDER BY destination_route_id), array_agg(DISTINCT origin_stop_id) FROM od_counts GROUP BY 1

-- a join that multiplies both sides
SELECT b.route_id, count(*), sum(b.boardings), avg(l.load), min(l.load) FROM stop_boardings b JOIN journey_load l USING (stop_id, departure_hour) WHERE b.service_date = '2025-02-27' GROUP BY 1

-- a full join of two scans
SELECT count(*), count(o.trips), count(t.transfers), sum(o.trips), sum(coalesce(t.transfers, 7)) FROM od_counts o FULL JOIN transfer_counts t ON t.to_stop_id = o.origin_stop_id AND t.departure_hour = o.departure_hour + 1

-- constants of a padded subquery stay NULL
SELECT s.stop_id, sum(b.one), count(b.riders), sum(b.riders) FROM stops s LEFT JOIN (SELECT stop_id, 1 AS one, coalesce(boardings, 5) AS riders FROM stop_boardings WHERE route_id = 'M') b USING (stop_id) GROUP BY 1

-- a filter on the padded side
SELECT count(*), sum(b.boardings) FROM stop_boardings b LEFT JOIN stops s ON s.stop_id = b.stop_id AND s.zone_id = 'A' WHERE s.stop_name IS NULL

-- a filter in ON keeps the preserved side
SELECT r.route_id, count(j.line_id), count(*) FROM routes r LEFT JOIN journeys j ON j.route_id = r.route_id AND r.route_type = 3 GROUP BY 1

-- sets through two joins
SELECT l.line_id, sum(load) FROM journey_load JOIN lines l USING (line_id) JOIN routes r ON r.route_id = l.route_id WHERE r.route_short_name = '27' GROUP BY 1

-- sets from both sides of a cross join
SELECT sum(trips) FROM stops o, stops d, od_counts WHERE o.zone_id = 'A' AND d.stop_name LIKE 'M%' AND o.stop_id = origin_stop_id AND d.stop_id = destination_stop_id

-- the first few, joined back
WITH busiest AS (SELECT stop_id, sum(boardings) AS n FROM stop_boardings GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 3)
SELECT stop_id, n, departure_hour, sum(alightings), (SELECT min(n) FROM busiest) FROM busiest JOIN stop_boardings USING (stop_id) GROUP BY 1, 2, 3

-- a lateral top
SELECT s.stop_id, d.* FROM stops s LEFT JOIN LATERAL (SELECT destination_stop_id, sum(trips) FROM od_counts WHERE origin_stop_id = s.stop_id GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 2) d ON true WHERE s.zone_id = 'B2'

-- a lateral that reads a measure
SELECT sum(g), count(*) FROM od_counts, LATERAL generate_series(1, trips) g

-- correlated tests
SELECT route_id, sum(trips) FROM od_counts o JOIN routes ON route_id = origin_route_id WHERE EXISTS (SELECT FROM transfer_counts t WHERE t.to_stop_id = o.origin_stop_id AND t.departure_time > o.departure_time) GROUP BY 1

-- pairs from a subquery
SELECT count(*) FROM stop_boardings WHERE (line_id, stop_position) IN (SELECT line_id, stop_count FROM lines)

-- a filter stays above grouping sets and windows
SELECT * FROM (SELECT route_id, direction_id, sum(boardings), rank() OVER (PARTITION BY route_id ORDER BY sum(boardings)) FROM stop_boardings GROUP BY CUBE (1, 2)) t WHERE direction_id IS NULL AND route_id IS DISTINCT FROM 'M'

-- a filter stays above a limit
SELECT * FROM (SELECT DISTINCT stop_id FROM stop_boardings ORDER BY 1 LIMIT 5) t WHERE stop_id > '2'

-- the first rows of a table
SELECT load, line_id, service_date, journey_no, stop_position FROM journey_load WHERE route_id <> 'M' ORDER BY load DESC, 2, 3, 4, 5 LIMIT 7 OFFSET 2

-- the earliest rows of a table
SELECT departure_time, line_id FROM journeys ORDER BY 1, 2 LIMIT 40

-- ties at the top
SELECT * FROM (SELECT origin_stop_id, destination_stop_id, count(*) FROM od_counts GROUP BY 1, 2 ORDER BY 3 DESC FETCH FIRST 5 ROWS WITH TIES) t

-- the first of each group
SELECT DISTINCT ON (line_id) line_id, load, stop_position FROM journey_load ORDER BY line_id, load DESC, stop_position

-- sets of keys
SELECT stop_id FROM stop_boardings WHERE boardings > 1 EXCEPT SELECT to_stop_id FROM transfer_counts WHERE to_route_id = 'M'

-- an aggregate of a union
SELECT kind, stop, sum(n), count(*), avg(n) FROM (SELECT 'on' AS kind, origin_stop_id AS stop, trips AS n FROM od_counts UNION ALL SELECT 'off', stop_id, alightings FROM stop_boardings) t WHERE stop <> 'A' GROUP BY 1, 2

-- a subquery that is never needed
SELECT CASE WHEN stop_id IS NULL THEN (SELECT stop_id FROM stops) END FROM stops

-- error from a subquery of many rows
SELECT count(*) FROM journeys WHERE line_id = (SELECT line_id FROM lines)

-- each row draws its own random number
SELECT count(DISTINCT random()) = count(*) FROM journeys

-- calls that need different keys
SELECT direction_id, count(DISTINCT stop_id), count(DISTINCT gtfs_trip_id), sum(load), max(service_date), bool_and(journey_no < 90), percentile_disc(0.5) WITHIN GROUP (ORDER BY load), array_agg(DISTINCT route_id) FROM journey_load GROUP BY 1

-- calls that need different keys, of no rows
SELECT count(DISTINCT stop_id), count(DISTINCT gtfs_trip_id), count(*) FROM journey_load WHERE load = -123456789

-- conditions inside aggregates
SELECT route_id, departure_time::time <= '12:00' AND direction_id = 0, sum(boardings) FILTER (WHERE departure_time::time BETWEEN '07:00' AND '09:00'), avg(CASE WHEN departure_time::time > '17:00' THEN alightings END) FROM stop_boardings GROUP BY 1, 2

-- conditions inside aggregates over a join
SELECT zone_id, count(*) FILTER (WHERE departure_time::time > '17:00' AND zone_id <> 'A'), count(departure_time::time > '09:00' OR NULL) FROM od_counts LEFT JOIN stops ON stop_id = origin_stop_id GROUP BY ROLLUP (1)

-- stops that look alike
SELECT o.zone_id, d.zone_id, extract(isodow FROM service_date) < 6, sum(trips), count(*) FROM od_counts JOIN stops o ON o.stop_id = origin_stop_id LEFT JOIN stops d ON d.stop_id = destination_stop_id AND d.zone_id <> 'A' GROUP BY 1, 2, 3

-- stops that look alike but for how often they match
SELECT departure_hour, sum(boardings), count(*) FROM stop_boardings JOIN (SELECT stop_id FROM line_stops) s USING (stop_id) GROUP BY 1

-- stops that look alike, each kept by the join
SELECT zone_id, count(*), count(boardings) FROM stops LEFT JOIN stop_boardings USING (stop_id) GROUP BY 1

-- stops that look alike, seen through a function
SELECT coalesce(parent_station, s.stop_id), length(b.stop_id), avg(load) FROM stops s JOIN journey_load b ON s.stop_id = b.stop_id GROUP BY 1, 2

-- one table joined to two keys
SELECT zone_id, sum(transfers) FROM transfer_counts JOIN stops ON stop_id = from_stop_id AND stop_id = to_stop_id GROUP BY 1

-- stops that look alike outside a subquery only
SELECT zone_id, sum(boardings * (SELECT count(*) FROM line_stops l WHERE l.stop_id = s.stop_id)) FROM stop_boardings JOIN stops s USING (stop_id) GROUP BY 1

-- grouping sets that share no key
SELECT stop_id, service_date, departure_hour, grouping(departure_hour, stop_id), sum(boardings), count(DISTINCT line_id) FROM stop_boardings GROUP BY GROUPING SETS ((1), (2), (3), (3), ())

-- grouping sets of no rows
SELECT stop_id, count(*), sum(load) FROM journey_load WHERE load = -123456789 GROUP BY ROLLUP (1)

-- a least maximum
SELECT line_id, service_date, journey_no, max(load) FROM journey_load GROUP BY 1, 2, 3 HAVING max(load) > 2 AND max(load) < 6

-- a greatest minimum
SELECT line_id, min(load) FROM journey_load GROUP BY 1 HAVING min(load) < 0 OR min(load) IS NULL

-- a least minimum
SELECT gtfs_trip_id, min(departure_time) FROM stop_boardings GROUP BY 1 HAVING min(departure_time) > '2025-02-28'

-- a maximum at a time of day
SELECT stop_id, max(departure_time) FROM stop_boardings GROUP BY 1 HAVING max(departure_time)::time > '20:00'

-- a least maximum beside a sum
SELECT line_id, sum(load) FROM journey_load GROUP BY 1 HAVING max(load) > 2

-- periods of the day
SELECT name, sum(boardings), count(*) FROM stop_boardings LEFT JOIN (VALUES ('am', time '06:00', time '09:30'), ('pm', '16:15', '24:00')) p (name, start, finish) ON departure_time::time >= start AND finish > departure_time::time GROUP BY 1

-- a series of hours
SELECT h, sum(boardings), count(*) FROM generate_series(timestamp '2025-02-28', '2025-03-01 03:00', '1 hour') h LEFT JOIN stop_boardings ON departure_time >= h AND departure_time < h + interval '1 hour' GROUP BY 1

-- totals of intervals and numerics by a computed key
SELECT round(journey_no / 7.0, journey_no % 2) = 1, avg(arrival_time - departure_time), sum(leg_no / 3.0), min(gtfs_trip_id) FILTER (WHERE leg_no > 1) FROM trip_legs GROUP BY 1

-- grouping sets computed while planning
SELECT * FROM (SELECT line_id, grouping(line_id) g, sum(journey_no) n FROM journeys WHERE journey_no < 9 GROUP BY ROLLUP (1)) t JOIN (SELECT DISTINCT line_id, stop_id, stop_position FROM journey_load) l USING (line_id)

-- grouping sets computed for a subquery
SELECT line_id, grouping(line_id), sum(journey_no) FROM journeys j WHERE journey_no < 9 GROUP BY ROLLUP (1) HAVING EXISTS (SELECT FROM journey_load l WHERE l.line_id = j.line_id)

-- ride times in conditions and keys, beside the columns that make them
SELECT extract(epoch FROM arrival_time - departure_time) / 60, alighting_position - boarding_position, count(*), min(arrival_time) FROM trip_legs WHERE arrival_time - departure_time NOT BETWEEN interval '0' AND interval '4 minutes' OR alighting_position - boarding_position = 3 GROUP BY 1, 2

-- ride times as measures
SELECT route_id, sum(arrival_time - departure_time), avg(arrival_time - departure_time), max(arrival_time - departure_time), min(alighting_position - boarding_position), avg(alighting_position - boarding_position), sum(extract(epoch FROM arrival_time - departure_time)), avg(extract(epoch FROM arrival_time - departure_time) / 60), sum(date_part('epoch', arrival_time - departure_time)) FILTER (WHERE leg_no = 1) FROM trip_legs GROUP BY 1

-- ride times of no legs
SELECT sum(arrival_time - departure_time), max(arrival_time - departure_time), avg(extract(epoch FROM arrival_time - departure_time)) FROM trip_legs WHERE extract(epoch FROM arrival_time - departure_time) = 0.5

-- ride times of two reads
SELECT a.arrival_time - a.departure_time, b.arrival_time - b.departure_time, b.arrival_time - a.departure_time, extract(epoch FROM a.arrival_time - a.departure_time)::text FROM trip_legs a LEFT JOIN trip_legs b ON b.trip_no = a.trip_no AND b.leg_no > a.leg_no AND b.alighting_position - b.boarding_position > 1

-- ride times under a window
SELECT ride, sum(total) FROM (SELECT arrival_time - departure_time AS ride, sum(alighting_position - boarding_position) OVER (PARTITION BY trip_no) AS total FROM trip_legs) t WHERE ride > interval '1 day' OR ride < interval '10 minutes' GROUP BY 1
