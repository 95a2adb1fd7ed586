-- Where do people go from Central Station in the weekday evening peak?
SELECT stop_name AS destination, sum(trips) AS trips
FROM od_counts
JOIN stops ON stop_id = destination_stop_id
WHERE origin_stop_id IN (SELECT stop_id FROM stops WHERE parent_station = 'central')
  AND extract(isodow FROM service_date) <= 5
  AND departure_hour BETWEEN 16 AND 18
GROUP BY destination
ORDER BY trips DESC, destination
LIMIT 10;
