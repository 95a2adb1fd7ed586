-- The grain
SELECT * FROM od_counts
SELECT * FROM transfer_counts
SELECT count(*), max(trips), avg(trips), count(fare), count(unused), count(DISTINCT medium) FROM od_counts
SELECT service_date, count(*), max(transfers), min(transfers) FROM transfer_counts GROUP BY 1
SELECT origin_stop_id, trips FROM od_counts WHERE trips > 1
SELECT trips, count(*) FROM od_counts WHERE origin_route_id = '27' GROUP BY 1
SELECT origin_stop_id, destination_stop_id, trips FROM od_counts ORDER BY 3 DESC, 1, 2 LIMIT 5
-- Filters and NULLs
SELECT sum(trips) FROM od_counts WHERE fare IS NULL
SELECT sum(trips) FROM od_counts WHERE fare <> 'fare1' AND medium IS NOT NULL
SELECT sum(trips) FROM od_counts WHERE fare IS DISTINCT FROM 'fare1' OR origin_stop_id = 'A'
SELECT sum(transfers) FROM transfer_counts WHERE fare NOT IN ('fare2', NULL)
SELECT sum(transfers) FROM transfer_counts WHERE NOT (fare > 'fare25' OR medium LIKE '%3')
SELECT count(*) FROM trip_legs WHERE unused = 'x' OR coalesce(fare, medium, 'none') = 'none'
SELECT count(*) FROM trip_legs WHERE right(fare, 1) = right(medium, 1)
SELECT min(fare), max(fare), min(unused) FROM trip_legs WHERE leg_no > 1
-- Groups
SELECT fare, unused, medium, sum(trips), count(*) FROM od_counts GROUP BY CUBE (1, 2, 3)
SELECT fare, origin_stop_id, destination_stop_id, sum(trips) FROM od_counts GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1, 2, 3 LIMIT 7
SELECT fare IS NULL, departure_hour, sum(transfers) FILTER (WHERE medium > 'medium2') FROM transfer_counts GROUP BY 1, 2
SELECT DISTINCT service_date, medium FROM trip_legs
SELECT fares, count(*) FROM (SELECT string_agg(coalesce(fare, '-'), ' ' ORDER BY leg_no) AS fares FROM trip_legs GROUP BY trip_no) t GROUP BY 1
-- Joins
SELECT fare, sum(trips * price) FROM od_counts LEFT JOIN (VALUES ('fare1', 2), ('fare3', 3), ('fare3', 4), (NULL, 5)) p (fare, price) USING (fare) GROUP BY 1
SELECT price, sum(trips) FROM od_counts o JOIN (VALUES ('fare1', 2), (NULL, 5)) p (fare, price) ON o.fare IS NOT DISTINCT FROM p.fare GROUP BY 1
SELECT fare, count(*), sum(trips), sum(transfers) FROM od_counts FULL JOIN transfer_counts USING (fare, medium, service_date, departure_hour) GROUP BY 1
SELECT a.fare, b.fare, count(*) FROM trip_legs a JOIN trip_legs b ON b.trip_no = a.trip_no AND b.leg_no = a.leg_no + 1 GROUP BY 1, 2
SELECT sum(trips) FROM od_counts WHERE fare IN (SELECT fare FROM transfer_counts WHERE service_date = '2025-03-09')
