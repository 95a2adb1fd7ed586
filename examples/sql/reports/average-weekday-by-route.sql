-- How many people board each route on an average weekday, Saturday and Sunday that it runs?
WITH daily AS (
    SELECT route_id, extract(isodow FROM service_date) AS weekday, sum(boardings) AS boardings
    FROM stop_boardings
    GROUP BY route_id, service_date
)
SELECT route_short_name AS route, route_long_name AS name,
       round(avg(boardings) FILTER (WHERE weekday <= 5)) AS weekday,
       round(avg(boardings) FILTER (WHERE weekday = 6)) AS saturday,
       round(avg(boardings) FILTER (WHERE weekday = 7)) AS sunday
FROM daily
JOIN routes USING (route_id)
GROUP BY route_id, route, name
ORDER BY weekday DESC NULLS LAST, route;
