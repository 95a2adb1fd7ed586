-- How many trips went from the harbour to the airport?
SELECT sum(trips) AS trips
FROM od_counts
WHERE origin_stop_id = 'harbour' AND destination_stop_id = 'airport';
