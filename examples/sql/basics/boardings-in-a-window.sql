-- How many people got on and off at a line's first five stops, over twenty journeys in a row?
SELECT sum(boardings) AS boardings, sum(alightings) AS alightings
FROM stop_boardings
WHERE line_id = 'T1:0:1' AND service_date = '2025-03-04'
  AND stop_position <= 5 AND journey_no BETWEEN 11 AND 30;
