-- Trips between districts in each month, without the cells that count fewer than 10.
SELECT date_trunc('month', service_date)::date AS month,
       origin.district AS origin_district,
       destination.district AS destination_district,
       sum(trips) AS trips
FROM od_counts
JOIN districts origin ON origin.stop_id = origin_stop_id
JOIN districts destination ON destination.stop_id = destination_stop_id
GROUP BY 1, 2, 3
HAVING sum(trips) >= 10
