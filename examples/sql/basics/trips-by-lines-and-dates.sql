-- How many trips from the science park to South Meadows began on bus 14 and ended on the tram, in one working week?
SELECT sum(trips) AS trips
FROM od_counts
WHERE origin_stop_id = 'science-park' AND destination_stop_id = 'south-meadows'
  AND origin_line_id = '14:1:1' AND destination_line_id = 'T2:0:1'
  AND service_date BETWEEN '2025-03-03' AND '2025-03-07';
