-- How full was each line between eight and nine on one morning?
SELECT line_id, round(avg(load), 1) AS average_load, max(load) AS peak_load
FROM journey_load
WHERE service_date = '2025-03-04' AND departure_hour = 8
GROUP BY line_id
ORDER BY average_load DESC, line_id;
