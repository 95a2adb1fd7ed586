-- How many trips left the harbour for Central Station on one morning?
SELECT sum(trips) AS trips
FROM od_counts
WHERE origin_stop_id = 'harbour' AND destination_stop_id = 'central-tram'
  AND departure_time >= '2025-03-04 06:00' AND departure_time < '2025-03-04 12:00';
