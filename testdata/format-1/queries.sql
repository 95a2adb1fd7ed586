-- Between them these read every structure of a store. Each store's answers came from PostgreSQL 15.
SELECT * FROM stops ORDER BY stop_id;
SELECT * FROM routes ORDER BY route_id;
SELECT * FROM lines ORDER BY line_id;
SELECT line_id, string_agg(stop_id, ' ' ORDER BY stop_position) FROM line_stops GROUP BY 1 ORDER BY 1;
SELECT count(*), md5(string_agg(t::text, '' ORDER BY t::text)) FROM journeys t;
SELECT count(*), md5(string_agg(t::text, '' ORDER BY t::text)) FROM stop_boardings t;
SELECT count(*), md5(string_agg(t::text, '' ORDER BY t::text)) FROM journey_load t;
SELECT count(*), md5(string_agg(t::text, '' ORDER BY t::text)) FROM od_counts t;
SELECT count(*), md5(string_agg(t::text, '' ORDER BY t::text)) FROM transfer_counts t;
SELECT count(*), md5(string_agg(legs, '' ORDER BY legs)) FROM (
    SELECT string_agg(concat_ws(' ', leg_no, line_id, journey_no, boarding_position, departure_time, alighting_stop_id, arrival_time), ',' ORDER BY leg_no) AS legs
    FROM trip_legs GROUP BY trip_no) trips;
SELECT service_date, sum(boardings), sum(alightings), count(*) FROM stop_boardings GROUP BY 1 ORDER BY 1;
SELECT departure_hour, sum(boardings) FROM stop_boardings GROUP BY 1 ORDER BY 1;
SELECT stop_id, sum(boardings), sum(alightings) FROM stop_boardings GROUP BY 1 ORDER BY 1;
SELECT line_id, sum(boardings) FROM stop_boardings WHERE journey_no BETWEEN 2 AND 70 AND stop_position BETWEEN 2 AND 4 GROUP BY 1 ORDER BY 1;
SELECT route_id, min(load), max(load), sum(load) FROM journey_load GROUP BY 1 ORDER BY 1;
SELECT service_date, line_id, journey_no, max(load) FROM journey_load GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1, 2, 3 LIMIT 5;
SELECT origin_route_id, service_date, sum(trips) FROM od_counts GROUP BY 1, 2 ORDER BY 1, 2;
SELECT origin_stop_id, destination_stop_id, sum(trips) FROM od_counts GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 5;
SELECT destination_stop_id, sum(trips) FROM od_counts WHERE origin_stop_id IN ('A', 'harbour') GROUP BY 1 ORDER BY 1;
SELECT sum(trips) FROM od_counts WHERE origin_stop_id IN ('A', 'harbour') AND destination_stop_id IN ('7', '10', 'hospital') AND service_date > '2025-03-01';
SELECT from_route_id, to_route_id, sum(transfers) FROM transfer_counts GROUP BY 1, 2 ORDER BY 1, 2;
