-- How many passenger-kilometres does each route carry, and how far does a passenger ride on it on average?
WITH carried AS (
    SELECT route_id, sum(load * meters) / 1000 AS passenger_km, sum(meters) / 1000 AS vehicle_km
    FROM journey_load
    JOIN line_segments USING (line_id, stop_position)
    GROUP BY route_id
), boarded AS (
    SELECT route_id, sum(boardings) AS boardings
    FROM stop_boardings
    GROUP BY route_id
)
SELECT route_id, boardings,
       round(passenger_km) AS passenger_km,
       round(vehicle_km) AS vehicle_km,
       round(1000 * passenger_km / nullif(boardings, 0)) / 1000 AS mean_trip_km,
       round(100 * passenger_km / nullif(vehicle_km, 0)) / 100 AS average_on_board
FROM carried
JOIN boarded USING (route_id)
ORDER BY passenger_km DESC NULLS LAST, route_id;
