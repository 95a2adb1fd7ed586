-- How many people rode one journey?
SELECT sum(boardings) AS boardings
FROM stop_boardings
WHERE line_id = 'T1:0:1' AND service_date = '2025-03-04' AND journey_no = 15;
