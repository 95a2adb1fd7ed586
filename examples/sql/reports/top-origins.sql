-- Where do the people who travel to the airport come from?
SELECT stop_name AS origin, sum(trips) AS trips,
       round(100.0 * sum(trips) / sum(sum(trips)) OVER (), 1) AS percent
FROM od_counts
JOIN stops ON stop_id = origin_stop_id
WHERE destination_stop_id = 'airport'
GROUP BY origin
ORDER BY trips DESC, origin
LIMIT 10;
