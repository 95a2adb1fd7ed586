-- How many trips from the harbour to the hospital began on one tram line and ended on the other, in one working week?
SELECT sum(trips) AS trips
FROM od_counts
WHERE origin_stop_id = 'harbour' AND destination_stop_id = 'hospital'
  AND origin_line_id = 'T1:0:1' AND destination_line_id = 'T2:1:1'
  AND service_date BETWEEN '2025-03-03' AND '2025-03-07';
