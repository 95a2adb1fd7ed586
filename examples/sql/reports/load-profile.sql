-- How does a line fill and empty along its way in the weekday morning peak?
SELECT stop_position, stop_name AS leaving,
       round(avg(load), 1) AS average_load,
       percentile_disc(0.9) WITHIN GROUP (ORDER BY load) AS ninetieth_percentile,
       max(load) AS peak_load,
       repeat('#', round(40 * avg(load) / nullif(max(avg(load)) OVER (), 0))::integer) AS profile
FROM journey_load
JOIN stops USING (stop_id)
WHERE line_id = 'T1:0:1' AND extract(isodow FROM service_date) <= 5 AND departure_hour IN (7, 8)
GROUP BY stop_position, stop_name
ORDER BY stop_position;
