-- Which timetabled journeys are the most crowded on weekdays, day after day?
WITH peaks AS (
    SELECT line_id, service_date, journey_no, max(load) AS peak_load
    FROM journey_load
    WHERE extract(isodow FROM service_date) <= 5
    GROUP BY line_id, service_date, journey_no
)
SELECT line_id, to_char(departure_time, 'HH24:MI') AS departs, count(*) AS days,
       round(avg(peak_load), 1) AS usual_peak, max(peak_load) AS worst_peak
FROM peaks
JOIN journeys USING (line_id, service_date, journey_no)
GROUP BY line_id, departs
ORDER BY usual_peak DESC, line_id, departs
LIMIT 15;
