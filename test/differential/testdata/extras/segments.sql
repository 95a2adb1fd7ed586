SELECT * FROM line_segments
SELECT route_id, sum(load * meters), sum(meters), count(meters), avg(meters) FROM journey_load JOIN line_segments USING (line_id, stop_position) GROUP BY 1
SELECT service_date, sum(meters * load) / 1000, max(load * meters) FROM journey_load JOIN line_segments USING (line_id, stop_position) GROUP BY 1
SELECT departure_hour, sum(load * meters) FROM journey_load JOIN line_segments USING (line_id, stop_position) WHERE meters > 50000 AND load > 0 GROUP BY 1
SELECT meters IS NULL, count(*), sum(alightings) FROM stop_boardings LEFT JOIN line_segments USING (line_id, stop_position) GROUP BY 1
SELECT line_id, sum(load) FROM journey_load RIGHT JOIN line_segments USING (line_id, stop_position) GROUP BY 1
SELECT geometry, sum(load) FROM journey_load JOIN line_segments USING (stop_id, next_stop_id) WHERE route_id = '27' GROUP BY 1
SELECT fare, sum(meters) FROM trip_legs l JOIN line_segments s ON s.line_id = l.line_id AND stop_position >= boarding_position AND stop_position < alighting_position GROUP BY 1
SELECT json_array_length(geometry::json -> 'coordinates'), count(*) FROM line_segments GROUP BY 1
