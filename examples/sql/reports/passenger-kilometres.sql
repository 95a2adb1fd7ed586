-- How many passenger-kilometres does each route carry? Distances are straight lines from stop to stop.
WITH hops AS (
    SELECT route_id, stop_id, next_stop_id, sum(load) AS passengers, count(*) AS vehicles
    FROM journey_load
    GROUP BY route_id, stop_id, next_stop_id
), measured AS (
    SELECT route_id, passengers, vehicles,
           2 * 6371 * asin(sqrt(sind((b.stop_lat - a.stop_lat) / 2) ^ 2
               + cosd(a.stop_lat) * cosd(b.stop_lat) * sind((b.stop_lon - a.stop_lon) / 2) ^ 2)) AS km
    FROM hops
    JOIN stops a USING (stop_id)
    JOIN stops b ON b.stop_id = next_stop_id
)
SELECT route_id,
       round(sum(passengers * km)) AS passenger_km,
       round(sum(vehicles * km)) AS vehicle_km,
       round((sum(passengers * km) / nullif(sum(vehicles * km), 0))::numeric, 2) AS average_on_board
FROM measured
GROUP BY route_id
ORDER BY passenger_km DESC, route_id;
