-- Where do most people change, and between which routes?
WITH changes AS (
    SELECT stop_name, from_route_id || ' to ' || to_route_id AS change, sum(transfers) AS transfers
    FROM transfer_counts
    JOIN stops ON stop_id = to_stop_id
    GROUP BY stop_name, change
)
SELECT stop_name AS hub, sum(transfers) AS transfers,
       (array_agg(change ORDER BY transfers DESC, change))[1] AS commonest_change
FROM changes
GROUP BY hub
ORDER BY transfers DESC, hub
LIMIT 10;
