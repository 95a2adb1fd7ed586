-- longest ride time from each stop
SELECT boarding_stop_id, max(arrival_time - departure_time), avg(extract(epoch FROM arrival_time - departure_time))
FROM trip_legs GROUP BY 1 ORDER BY 3 DESC, 1 LIMIT 20

-- tight connections on one day
SELECT a.alighting_stop_id, count(*) FROM trip_legs a JOIN trip_legs b ON b.trip_no = a.trip_no AND b.leg_no = a.leg_no + 1
WHERE a.service_date = '{date}' AND b.departure_time - a.arrival_time < interval '3 minutes' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20

-- riders by hour of first boarding
SELECT h, count(*) FROM (SELECT extract(hour FROM min(departure_time)) AS h FROM trip_legs GROUP BY trip_no) t GROUP BY 1 ORDER BY 1

-- boarding a full vehicle on one route
SELECT b.stop_id, sum(b.boardings) FROM journey_load l
JOIN stop_boardings b ON (b.service_date, b.line_id, b.journey_no, b.stop_position) = (l.service_date, l.line_id, l.journey_no, l.stop_position)
WHERE l.route_id = '{route}' AND l.load > 2 GROUP BY 1 ORDER BY 1

-- busiest named pairs in the evening
SELECT o.stop_name, d.stop_name, sum(trips) FROM od_counts
JOIN stops o ON o.stop_id = origin_stop_id JOIN stops d ON d.stop_id = destination_stop_id
WHERE departure_hour >= 16 GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 30

-- mean distance northwards by hour
SELECT departure_hour, sum(trips * abs(d.stop_lat - o.stop_lat) * 111) / sum(trips) FROM od_counts
JOIN stops o ON o.stop_id = origin_stop_id JOIN stops d ON d.stop_id = destination_stop_id GROUP BY 1 ORDER BY 1

-- busiest hours of any stop on any date
SELECT stop_id, service_date, departure_hour, sum(alightings) FROM stop_boardings GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1, 2, 3 LIMIT 30

-- running time by line
SELECT line_id, avg(minutes) FROM (SELECT line_id, extract(epoch FROM max(departure_time) - min(departure_time)) / 60 AS minutes
FROM journey_load GROUP BY line_id, service_date, journey_no) j GROUP BY 1 ORDER BY 1

-- OD matrix by zone, most of the month
SELECT o.zone_id, d.zone_id, sum(trips) FROM od_counts JOIN stops o ON o.stop_id = origin_stop_id
JOIN stops d ON d.stop_id = destination_stop_id WHERE service_date BETWEEN '{from}' AND '{to}' GROUP BY 1, 2 ORDER BY 1, 2

-- destinations reached from each stop
SELECT origin_stop_id, count(DISTINCT destination_stop_id) FROM od_counts
WHERE service_date BETWEEN '{from}' AND '{to}' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20

-- mean peak of a route's journeys
SELECT route_id, avg(peak) FROM (SELECT route_id, max(load) AS peak FROM journey_load
WHERE service_date BETWEEN '{from}' AND '{to}' GROUP BY route_id, line_id, service_date, journey_no) j GROUP BY 1 ORDER BY 1

-- mean ride time by route
SELECT route_id, count(*), avg(extract(epoch FROM arrival_time - departure_time) / 60) FROM trip_legs GROUP BY 1 ORDER BY 1

-- median and long ride times by hour
SELECT extract(hour FROM departure_time), percentile_cont(0.5) WITHIN GROUP (ORDER BY extract(epoch FROM arrival_time - departure_time)),
       percentile_cont(0.95) WITHIN GROUP (ORDER BY extract(epoch FROM arrival_time - departure_time))
FROM trip_legs WHERE service_date BETWEEN '{from7}' AND '{to7}' GROUP BY 1 ORDER BY 1

-- rides in bands of five minutes
SELECT floor(extract(epoch FROM arrival_time - departure_time) / 300) * 5, count(*) FROM trip_legs GROUP BY 1 ORDER BY 1

-- stops ridden by route
SELECT route_id, avg(alighting_position - boarding_position), count(*) FILTER (WHERE alighting_position - boarding_position <= 2)
FROM trip_legs GROUP BY 1 ORDER BY 1

-- the longest rides of a week
SELECT line_id, boarding_stop_id, alighting_stop_id, departure_time, arrival_time FROM trip_legs
WHERE service_date BETWEEN '{from7}' AND '{to7}' ORDER BY arrival_time - departure_time DESC, 1, 2, 3, 4 LIMIT 20

-- legs in a trip
SELECT legs, count(*) FROM (SELECT count(*) AS legs FROM trip_legs GROUP BY trip_no) t GROUP BY 1 ORDER BY 1

-- door-to-door time by date
SELECT service_date, avg(seconds) / 60, max(seconds) FROM (SELECT service_date,
  extract(epoch FROM max(arrival_time) - min(departure_time)) AS seconds FROM trip_legs GROUP BY service_date, trip_no) t GROUP BY 1 ORDER BY 1

-- different riders of each route
SELECT route_id, count(DISTINCT trip_no) FROM trip_legs GROUP BY 1 ORDER BY 1

-- legs a trip by date
SELECT service_date, 1.0 * count(*) / count(DISTINCT trip_no) FROM trip_legs GROUP BY 1 ORDER BY 1

-- where the riders at one stop began
SELECT f.boarding_stop_id, count(*) FROM trip_legs g JOIN trip_legs f ON f.trip_no = g.trip_no AND f.leg_no = 1
WHERE g.boarding_stop_id = '{origin}' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20

-- other routes that a route's riders use
SELECT route_id, count(*) FROM trip_legs WHERE route_id <> '{route}'
AND trip_no IN (SELECT trip_no FROM trip_legs WHERE route_id = '{route}') GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20

-- mean wait at each transfer stop
SELECT stop_name, count(*), avg(extract(epoch FROM b.departure_time - a.arrival_time)) FROM trip_legs a
JOIN trip_legs b ON b.trip_no = a.trip_no AND b.leg_no = a.leg_no + 1 JOIN stops ON stop_id = b.boarding_stop_id
GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20

-- commonest chains of routes on one day
SELECT chain, count(*) FROM (SELECT string_agg(route_id, '>' ORDER BY leg_no) AS chain FROM trip_legs
WHERE service_date = '{date}' GROUP BY trip_no HAVING count(*) > 1) t GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20

-- transfers between routes
SELECT from_route_id, to_route_id, sum(transfers) FROM transfer_counts GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 50

-- transfers with a walk, by hour
SELECT departure_hour, sum(transfers) FILTER (WHERE from_stop_id <> to_stop_id), sum(transfers) FROM transfer_counts GROUP BY 1 ORDER BY 1

-- share of boardings that are transfers
SELECT route_id, 100.0 * transfers / boardings FROM (SELECT route_id, sum(boardings) AS boardings FROM stop_boardings GROUP BY 1) b
JOIN (SELECT to_route_id AS route_id, sum(transfers) AS transfers FROM transfer_counts GROUP BY 1) t USING (route_id) ORDER BY 1

-- trips that end on another route
SELECT origin_route_id, sum(CASE WHEN origin_route_id <> destination_route_id THEN trips ELSE 0 END), sum(trips)
FROM od_counts GROUP BY 1 ORDER BY 1

-- top three destinations of each zone
SELECT * FROM (SELECT zone_id, destination_stop_id, sum(trips) AS trips,
  row_number() OVER (PARTITION BY zone_id ORDER BY sum(trips) DESC, destination_stop_id) AS place
FROM od_counts JOIN stops ON stop_id = origin_stop_id GROUP BY 1, 2) t WHERE place <= 3 ORDER BY 1, 4

-- one-way flows in a week
WITH pairs AS (SELECT origin_stop_id AS a, destination_stop_id AS b, sum(trips) AS trips FROM od_counts
  WHERE service_date BETWEEN '{from7}' AND '{to7}' GROUP BY 1, 2 HAVING sum(trips) >= 5)
SELECT x.a, x.b, x.trips - coalesce(y.trips, 0) FROM pairs x LEFT JOIN pairs y ON y.a = x.b AND y.b = x.a ORDER BY 3 DESC, 1, 2 LIMIT 20

-- trips by distance as the crow flies
SELECT floor(111.2 * sqrt(power(d.stop_lat - o.stop_lat, 2) + power((d.stop_lon - o.stop_lon) * cos(radians(o.stop_lat)), 2))), sum(trips)
FROM od_counts JOIN stops o ON o.stop_id = origin_stop_id JOIN stops d ON d.stop_id = destination_stop_id GROUP BY 1 ORDER BY 1

-- passenger-kilometres by route
SELECT route_id, sum(load * meters) / 1000 FROM journey_load JOIN line_segments USING (line_id, stop_position) GROUP BY 1 ORDER BY 1

-- passenger-kilometres by date
SELECT service_date, sum(load * meters) / 1000 FROM journey_load JOIN line_segments USING (line_id, stop_position) GROUP BY 1 ORDER BY 1

-- crowded hops by route and hour
SELECT route_id, departure_hour, count(*) FILTER (WHERE load >= 6), count(*) FROM journey_load GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 30

-- load percentiles by route
SELECT route_id, percentile_cont(0.95) WITHIN GROUP (ORDER BY load), stddev_pop(load) FROM journey_load GROUP BY 1 ORDER BY 1

-- load factor by mode and hour
SELECT route_type, departure_hour, avg(load * 1.0 / CASE route_type WHEN 3 THEN 60 ELSE 200 END)
FROM journey_load JOIN routes USING (route_id) GROUP BY 1, 2 ORDER BY 1, 2

-- busiest hops between named stops
SELECT a.stop_name, b.stop_name, sum(load) FROM journey_load JOIN stops a USING (stop_id) JOIN stops b ON b.stop_id = next_stop_id
WHERE departure_hour BETWEEN 7 AND 9 GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 20

-- riders who board a crowded vehicle
SELECT b.route_id, sum(boardings) FROM stop_boardings b JOIN journey_load l USING (service_date, line_id, journey_no, stop_position)
WHERE load > 5 AND service_date BETWEEN '{from7}' AND '{to7}' GROUP BY 1 ORDER BY 1

-- empty journeys by route
SELECT route_id, count(*) FILTER (WHERE riders = 0), count(*) FROM (SELECT route_id, sum(boardings) AS riders FROM stop_boardings
GROUP BY route_id, line_id, service_date, journey_no) j GROUP BY 1 ORDER BY 1

-- boardings a vehicle-hour
SELECT route_id, sum(riders) / sum(hours) FROM (SELECT route_id, sum(boardings) AS riders,
  extract(epoch FROM max(departure_time) - min(departure_time)) / 3600 AS hours
FROM stop_boardings GROUP BY route_id, line_id, service_date, journey_no) j GROUP BY 1 ORDER BY 1

-- boardings a journey
SELECT route_id, 1.0 * boardings / journeys FROM (SELECT route_id, sum(boardings) AS boardings FROM stop_boardings GROUP BY 1) b
JOIN (SELECT route_id, count(*) AS journeys FROM journeys GROUP BY 1) j USING (route_id) ORDER BY 1

-- boardings by the hour a journey starts
SELECT j.departure_hour, sum(boardings) FROM stop_boardings b JOIN journeys j USING (service_date, line_id, journey_no)
WHERE service_date BETWEEN '{from7}' AND '{to7}' GROUP BY 1 ORDER BY 1

-- stops that hardly anyone uses
SELECT s.stop_id, stop_name, coalesce(sum(boardings + alightings), 0) FROM stops s LEFT JOIN stop_boardings b USING (stop_id)
GROUP BY 1, 2 ORDER BY 3, 1 LIMIT 30

-- headways by line on one day
SELECT line_id, avg(extract(epoch FROM gap)) / 60, max(gap) FROM (SELECT line_id,
  departure_time - lag(departure_time) OVER (PARTITION BY line_id ORDER BY journey_no) AS gap
FROM journeys WHERE service_date = '{date}') j GROUP BY 1 ORDER BY 1

-- slowest hops on one day
SELECT line_id, stop_position, avg(extract(epoch FROM took)) FROM (SELECT line_id, stop_position,
  lead(departure_time) OVER (PARTITION BY line_id, service_date, journey_no ORDER BY stop_position) - departure_time AS took
FROM stop_boardings WHERE service_date = '{date}') h WHERE took IS NOT NULL GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 20

-- span of service by route and date
SELECT route_id, service_date, min(departure_time), max(departure_time), count(*) FROM journeys
WHERE service_date BETWEEN '{from7}' AND '{to7}' GROUP BY 1, 2 ORDER BY 1, 2

-- routes and lines at each stop
SELECT stop_id, count(DISTINCT route_id), count(*) FROM line_stops JOIN lines USING (line_id) GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 20

-- unusual days at a stop
SELECT stop_id, service_date, n, usual FROM (SELECT stop_id, service_date, sum(boardings) AS n,
  avg(sum(boardings)) OVER (PARTITION BY stop_id) AS usual FROM stop_boardings GROUP BY 1, 2) d ORDER BY n - usual DESC, 1, 2 LIMIT 20

-- moving average by route
SELECT route_id, service_date, avg(sum(boardings)) OVER (PARTITION BY route_id ORDER BY service_date ROWS 6 PRECEDING)
FROM stop_boardings GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 20

-- Metabase: a sum by week
SELECT CAST(DATE_TRUNC('week', "source"."service_date" + INTERVAL '1 day') + INTERVAL '-1 day' AS date) AS "service_date",
       SUM("source"."boardings") AS "sum", COUNT(*) AS "count"
FROM (SELECT * FROM stop_boardings) AS "source" WHERE "source"."route_id" <> '{route}' OR "source"."route_id" IS NULL GROUP BY 1 ORDER BY 1

-- Metabase: a sum by a joined name
SELECT "via"."route_long_name", SUM(od_counts."trips") AS "sum" FROM od_counts
LEFT JOIN (SELECT routes."route_id" AS "route_id", routes."route_long_name" AS "route_long_name" FROM routes) AS "via"
  ON od_counts."origin_route_id" = "via"."route_id" GROUP BY "via"."route_long_name" ORDER BY "via"."route_long_name" ASC

-- Metabase: a distribution in bins
SELECT FLOOR(load / 2.5) * 2.5 AS "load", COUNT(*) AS "count" FROM journey_load GROUP BY FLOOR(load / 2.5) * 2.5 ORDER BY 1 ASC

-- Metabase: a map grid
SELECT FLOOR(stop_lat / 0.02) AS "lat", FLOOR(stop_lon / 0.02) AS "lon", COUNT(*) AS "count" FROM trip_legs
LEFT JOIN stops ON boarding_stop_id = stop_id WHERE leg_no = 1 GROUP BY 1, 2 ORDER BY 1 ASC, 2 ASC

-- Metabase: distinct values by date
SELECT service_date, COUNT(DISTINCT gtfs_trip_id) AS "count" FROM trip_legs GROUP BY service_date ORDER BY service_date ASC

-- Metabase: rows of a table
SELECT service_date, origin_stop_id, destination_stop_id, departure_time, trips FROM od_counts
WHERE origin_route_id = '{route}' AND service_date = '{date}' ORDER BY departure_time DESC, 2, 3, 5 LIMIT 2000

-- Superset: a heat map
SELECT extract(isodow FROM service_date) AS weekday, departure_hour, avg(load) AS "AVG(load)" FROM journey_load
WHERE service_date >= '{from}' AND service_date < '{to}' GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 10000

-- Superset: series of the top routes
SELECT DATE_TRUNC('day', departure_time) AS departure_time, route_id, sum(boardings) FROM stop_boardings
JOIN (SELECT route_id AS route_id__, sum(boardings) AS mme_inner__ FROM stop_boardings GROUP BY route_id
      ORDER BY mme_inner__ DESC, 1 LIMIT 10) AS series_limit ON route_id = route_id__ GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 10000

-- Superset: a pivot with subtotals
SELECT zone_id, departure_hour, sum(alightings), grouping(zone_id, departure_hour) FROM stop_boardings JOIN stops USING (stop_id)
GROUP BY CUBE (zone_id, departure_hour) ORDER BY 4, 1, 2

-- Superset: a filter's values
SELECT DISTINCT alighting_stop_id FROM trip_legs WHERE route_id = '{route}' ORDER BY 1 LIMIT 1000

-- Grafana: boardings every five minutes
SELECT floor(extract(epoch FROM departure_time) / 300) * 300 AS "time", sum(boardings) FROM stop_boardings
WHERE departure_time BETWEEN '{from7} 00:00:00' AND '{to7} 23:59:59' GROUP BY 1 ORDER BY 1

-- Grafana: arrivals by mode
SELECT floor(extract(epoch FROM arrival_time) / 900) * 900 AS "time", route_type, count(*) FROM trip_legs JOIN routes USING (route_id)
WHERE arrival_time BETWEEN '{date} 00:00:00' AND '{date} 23:59:59' GROUP BY 1, 2 ORDER BY 1, 2

-- Grafana: a route's greatest load
SELECT floor(extract(epoch FROM departure_time) / 3600) * 3600 AS "time", line_id AS metric, max(load) FROM journey_load
WHERE route_id IN ('{route}') AND departure_time BETWEEN '{from}' AND '{to}' GROUP BY 1, 2 ORDER BY 1, 2
