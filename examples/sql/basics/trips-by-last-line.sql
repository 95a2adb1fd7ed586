-- How many trips from the science park to South Meadows arrived on the southbound tram?
SELECT sum(trips) AS trips
FROM od_counts
WHERE origin_stop_id = 'science-park' AND destination_stop_id = 'south-meadows'
  AND destination_line_id = 'T2:0:1';
