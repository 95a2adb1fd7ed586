SELECT s.nspname, ty.typname, ty.oid, ty.typbasetype, CASE WHEN reader.proname = 'array_recv' THEN 'a' ELSE ty.typtype END AS kind,
CASE WHEN reader.proname = 'array_recv' THEN ty.typelem WHEN ty.typtype = 'r' THEN rngsubtype ELSE 0 END AS element
FROM pg_type ty JOIN pg_namespace s ON s.oid = ty.typnamespace JOIN pg_proc reader ON reader.oid = ty.typreceive
LEFT OUTER JOIN pg_class rel ON rel.oid = ty.typrelid LEFT OUTER JOIN pg_range ON pg_range.rngtypid = ty.oid
WHERE (ty.typtype IN ('b', 'r', 'e', 'd') OR ty.typtype = 'p' AND ty.typname IN ('record', 'void'))
AND ty.typname IN ('text', '_text', 'int8', 'numeric', 'date', 'timestamp', 'float8', 'varchar', 'name', 'record', 'void') ORDER BY ty.oid

SELECT ty.oid, enumlabel FROM pg_enum JOIN pg_type ty ON ty.oid = enumtypid ORDER BY oid, enumsortorder

SELECT character_set_name FROM INFORMATION_SCHEMA.character_sets

SELECT TABLE_SCHEMA, TABLE_NAME, TABLE_TYPE FROM INFORMATION_SCHEMA.tables
WHERE TABLE_SCHEMA NOT IN ('information_schema', 'pg_catalog') AND TABLE_NAME < 'line' ORDER BY TABLE_SCHEMA, TABLE_NAME

SELECT COLUMN_NAME, ORDINAL_POSITION, IS_NULLABLE, CASE WHEN data_type LIKE '%unsigned%' THEN DATA_TYPE || ' unsigned' ELSE DATA_TYPE END AS DATA_TYPE
FROM INFORMATION_SCHEMA.columns WHERE TABLE_SCHEMA = 'public' AND TABLE_NAME = 'stops' ORDER BY TABLE_SCHEMA, TABLE_NAME, ORDINAL_POSITION

SELECT con.CONSTRAINT_SCHEMA || '_' || con.CONSTRAINT_NAME AS INDEX_NAME, col.COLUMN_NAME, col.ORDINAL_POSITION,
CASE WHEN con.CONSTRAINT_TYPE = 'PRIMARY KEY' THEN 'Y' ELSE 'N' END AS PRIMARY_KEY
FROM INFORMATION_SCHEMA.table_constraints con INNER JOIN INFORMATION_SCHEMA.key_column_usage col
ON con.CONSTRAINT_SCHEMA = col.CONSTRAINT_SCHEMA AND con.CONSTRAINT_NAME = col.CONSTRAINT_NAME
WHERE con.TABLE_NAME = 'stops' AND con.CONSTRAINT_TYPE IN ('PRIMARY KEY', 'UNIQUE')

SELECT parent.TABLE_NAME, parent.COLUMN_NAME, child.COLUMN_NAME, child.CONSTRAINT_SCHEMA || '_' || child.CONSTRAINT_NAME
FROM (SELECT DISTINCT CONSTRAINT_SCHEMA, CONSTRAINT_NAME, UNIQUE_CONSTRAINT_NAME FROM INFORMATION_SCHEMA.referential_constraints) link
INNER JOIN INFORMATION_SCHEMA.key_column_usage child ON link.CONSTRAINT_NAME = child.CONSTRAINT_NAME
INNER JOIN INFORMATION_SCHEMA.key_column_usage parent ON link.UNIQUE_CONSTRAINT_NAME = parent.CONSTRAINT_NAME
WHERE child.TABLE_NAME = 'line_stops' AND child.ORDINAL_POSITION = parent.ORDINAL_POSITION ORDER BY 4

SELECT "rows"."route_id" AS "route_id", sum(cast("rows"."boardings" AS decimal)) AS "a0"
FROM (SELECT "_"."route_id", "_"."boardings" FROM "public"."stop_boardings" "_" WHERE "_"."departure_time" >= timestamp '2025-03-04 00:00:00') "rows"
GROUP BY "route_id" ORDER BY 1 LIMIT 1000001

DISCARD ALL

SET SESSION AUTHORIZATION DEFAULT; RESET ALL; CLOSE ALL; UNLISTEN *; SELECT pg_advisory_unlock_all(); DISCARD SEQUENCES; DISCARD TEMP
