-- How many trips go from each fare zone to each other, and what share of the zone's trips is that?
SELECT origin.zone_id AS from_zone,
       destination.zone_id AS to_zone,
       sum(trips) AS trips,
       round(100.0 * sum(trips) / sum(sum(trips)) OVER (PARTITION BY origin.zone_id), 1) AS percent_of_origin
FROM od_counts
JOIN stops origin ON origin.stop_id = origin_stop_id
JOIN stops destination ON destination.stop_id = destination_stop_id
GROUP BY from_zone, to_zone
ORDER BY from_zone, to_zone;
