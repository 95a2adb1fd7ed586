-- How do boardings a day change from week to week?
WITH weekly AS (
    SELECT date_trunc('week', service_date)::date AS week_of, count(DISTINCT service_date) AS days, sum(boardings) AS boardings
    FROM stop_boardings
    GROUP BY week_of
)
SELECT week_of, days, boardings, boardings / days AS a_day,
       boardings / days - lag(boardings / days) OVER (ORDER BY week_of) AS change
FROM weekly
ORDER BY week_of;
