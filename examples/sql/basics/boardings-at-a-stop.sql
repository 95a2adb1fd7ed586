-- How many people boarded one line at one stop in a day?
SELECT sum(boardings) AS boardings
FROM stop_boardings
WHERE line_id = 'T1:0:1' AND stop_id = 'harbour' AND service_date = '2025-03-04';
