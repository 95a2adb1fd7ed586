-- How many people were on board one journey between Market Square and Central Station?
SELECT departure_time, load
FROM journey_load
WHERE line_id = 'T1:0:1' AND service_date = '2025-03-04' AND journey_no = 15
  AND stop_id = 'market-tram' AND next_stop_id = 'central-tram';
