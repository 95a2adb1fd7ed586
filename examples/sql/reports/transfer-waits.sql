-- How long does the timetable make people wait when they change routes, in one working week?
WITH changes AS (
    SELECT lag(route_id) OVER trip AS from_route, route_id AS to_route,
           extract(epoch FROM departure_time - lag(arrival_time) OVER trip) / 60 AS minutes
    FROM trip_legs
    WHERE service_date BETWEEN '2025-03-03' AND '2025-03-07'
    WINDOW trip AS (PARTITION BY trip_no ORDER BY leg_no)
)
SELECT from_route, to_route, count(*) AS transfers,
       round(avg(minutes), 1) AS average_minutes,
       round(percentile_disc(0.9) WITHIN GROUP (ORDER BY minutes), 1) AS ninetieth_percentile
FROM changes
WHERE from_route IS NOT NULL
GROUP BY from_route, to_route
ORDER BY transfers DESC, from_route, to_route
LIMIT 15;
