-- What share of each route's weekday boardings falls in the morning and evening peaks?
SELECT coalesce(route_id, 'All routes') AS route,
       sum(boardings) AS boardings,
       round(100.0 * sum(boardings) FILTER (WHERE departure_hour BETWEEN 7 AND 9) / sum(boardings), 1) AS morning_percent,
       round(100.0 * sum(boardings) FILTER (WHERE departure_hour BETWEEN 16 AND 18) / sum(boardings), 1) AS evening_percent
FROM stop_boardings
WHERE extract(isodow FROM service_date) <= 5
GROUP BY ROLLUP (route_id)
HAVING sum(boardings) > 0
ORDER BY grouping(route_id), route;
