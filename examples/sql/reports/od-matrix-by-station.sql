-- Between which stations do most people travel? Platforms count as their station, and other stops as themselves.
WITH stations AS (
    SELECT stop.stop_id, station.stop_id AS station_id, station.stop_name AS station_name
    FROM stops stop
    JOIN stops station ON station.stop_id = coalesce(stop.parent_station, stop.stop_id)
)
SELECT origin.station_name AS from_station, destination.station_name AS to_station, sum(trips) AS trips
FROM od_counts
JOIN stations origin ON origin.stop_id = origin_stop_id
JOIN stations destination ON destination.stop_id = destination_stop_id
GROUP BY origin.station_id, destination.station_id, from_station, to_station
ORDER BY trips DESC, from_station, to_station
LIMIT 25;
