-- How many trips started at the hospital, and how many ended there?
SELECT (SELECT sum(trips) FROM od_counts WHERE origin_stop_id = 'hospital') AS started,
       (SELECT sum(trips) FROM od_counts WHERE destination_stop_id = 'hospital') AS ended;
