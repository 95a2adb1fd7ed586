-- How many trips from the harbour to the airport began on the eastbound tram?
SELECT sum(trips) AS trips
FROM od_counts
WHERE origin_stop_id = 'harbour' AND destination_stop_id = 'airport'
  AND origin_line_id = 'T1:0:1';
