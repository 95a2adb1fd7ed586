-- How many trips from the harbour to the hospital arrived on the northbound tram?
SELECT sum(trips) AS trips
FROM od_counts
WHERE origin_stop_id = 'harbour' AND destination_stop_id = 'hospital'
  AND destination_line_id = 'T2:1:1';
