-- What format 2 added.
SELECT fare_type, alighting_method, count(*), sum(alighting_position) FROM trip_legs GROUP BY 1, 2 ORDER BY 1, 2;
SELECT fare_type, origin_route_id, sum(trips) FROM od_counts GROUP BY 1, 2 ORDER BY 1, 2;
SELECT sum(trips) FROM od_counts WHERE origin_stop_id = 'harbour' AND fare_type = 'student';
SELECT fare_type, sum(transfers) FROM transfer_counts GROUP BY 1 ORDER BY 1;
SELECT line_id, round(sum(meters)), md5(string_agg(geometry, '' ORDER BY stop_position)) FROM line_segments GROUP BY 1 ORDER BY 1;
SELECT count(*), md5(string_agg(t::text, '' ORDER BY t::text)) FROM districts t;
SELECT * FROM daily ORDER BY 1;
