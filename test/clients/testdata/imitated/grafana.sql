SELECT current_setting('server_version_num')::int / 100 >= 1500 AS recent

SELECT extversion FROM pg_extension WHERE extname = 'timescaledb'

SELECT CASE WHEN quote_ident(table_schema) IN (
  SELECT CASE WHEN trim(path[i]) = '"$user"' THEN user ELSE trim(path[i]) END
  FROM generate_series(array_lower(string_to_array(current_setting('search_path'), ','), 1),
                       array_upper(string_to_array(current_setting('search_path'), ','), 1)) AS i,
       string_to_array(current_setting('search_path'), ',') path)
THEN quote_ident(table_name) ELSE quote_ident(table_schema) || '.' || quote_ident(table_name) END AS "table"
FROM information_schema.tables WHERE quote_ident(table_schema) NOT IN ('information_schema', 'pg_catalog') AND table_name LIKE '%s' AND table_name NOT LIKE 'line%' ORDER BY 1

SELECT quote_ident(column_name) AS "column", data_type::text AS "type" FROM information_schema.columns
WHERE CASE WHEN array_length(parse_ident('public."od_counts"'), 1) = 2
  THEN quote_ident(table_schema) = (parse_ident('public."od_counts"'))[1] AND quote_ident(table_name) = (parse_ident('public."od_counts"'))[2]
  ELSE false END ORDER BY ordinal_position

SELECT parse_ident(' A."b.""C" '), parse_ident('f.g(int)', false)

SELECT floor(extract(epoch FROM departure_time) / 3600) * 3600 AS "time", route_id AS metric, sum(boardings) FROM stop_boardings
WHERE departure_time BETWEEN '2025-03-03T00:00:00Z' AND '2025-03-04T23:59:59.999Z' GROUP BY 1, 2 ORDER BY 1, 2

SELECT stop_name AS __text, stop_id AS __value FROM stops WHERE stop_id IN ('A', 'B') ORDER BY 2
