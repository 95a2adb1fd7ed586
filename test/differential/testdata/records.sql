SELECT * FROM json_to_record('{"a": 1, "b": [1, 2], "c": {"x": "y"}, "d": "2025-03-03", "e": null, "g": "s"}') t(a numeric(3,1), b int[], c text, d date, e json, f int, g jsonb)
SELECT * FROM jsonb_to_recordset('[{"a": 1, "b": "x"}, {"a": "2", "c": true}, {}]') AS (a int, b varchar(2), c boolean)
SELECT n, a FROM ROWS FROM (json_to_recordset('[{"a": "{1}"}, {"a": []}]') AS (a int[])) WITH ORDINALITY t(a, n)
SELECT name, count(*) FROM routes JOIN json_to_recordset('[{"mode": 3, "name": "bus"}, {"mode": 0, "name": "tram"}]') m(mode int, name text) ON mode = route_type GROUP BY 1
SELECT r.* FROM stops s, jsonb_to_record(to_jsonb(s)) r(stop_id text, stop_lat float8)
SELECT * FROM json_to_record(NULL) t(a int), LATERAL (SELECT count(*) FROM json_to_recordset(NULL) u(b int)) v
-- errors
SELECT * FROM json_to_record('[]') t(a int)
SELECT * FROM json_to_recordset('{}') t(a int)
SELECT * FROM json_to_recordset('[1]') t(a int)
SELECT * FROM json_to_record('{"a": 1.5}') t(a int)
SELECT * FROM json_to_record('{"a": 1}') t(a int[])
SELECT * FROM json_to_record('{"a": "abc"}') t(a varchar(2))
SELECT * FROM json_to_record('{}') t(a int, a int)
SELECT * FROM json_to_record('{}')
SELECT json_to_record('{}')
