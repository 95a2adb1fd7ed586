-- What did one trip look like, leg by leg? This picks the day's trip with the most legs, and among those the earliest.
WITH legs AS (
    SELECT * FROM trip_legs WHERE service_date = '2025-03-04'
), chosen AS (
    SELECT trip_no
    FROM legs
    GROUP BY trip_no
    ORDER BY count(*) DESC, min(departure_time), max(arrival_time), min(boarding_stop_id)
    LIMIT 1
)
SELECT leg_no, route_id,
       boarding.stop_name AS boards_at, departure_time::time AS departs,
       alighting.stop_name AS alights_at, arrival_time::time AS arrives,
       departure_time - lag(arrival_time) OVER (ORDER BY leg_no) AS waited
FROM legs
JOIN chosen USING (trip_no)
JOIN stops boarding ON boarding.stop_id = boarding_stop_id
JOIN stops alighting ON alighting.stop_id = alighting_stop_id
ORDER BY leg_no;
