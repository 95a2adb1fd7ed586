-- Between which two stops does each line carry the most people?
WITH hops AS (
    SELECT line_id, stop_position, stop_id, next_stop_id, sum(load) AS passengers, avg(load) AS average_load
    FROM journey_load
    GROUP BY line_id, stop_position, stop_id, next_stop_id
)
SELECT DISTINCT ON (line_id)
       line_id, here.stop_name AS from_stop, there.stop_name AS to_stop, passengers, round(average_load, 1) AS average_load
FROM hops
JOIN stops here USING (stop_id)
JOIN stops there ON there.stop_id = next_stop_id
ORDER BY line_id, passengers DESC, stop_position;
