SET client_encoding = 'UNICODE'; SET extra_float_digits = 3; SET application_name = 'QGIS'; SET datestyle = 'ISO'

SELECT postgis_version()

SELECT regclass('pg_class')::oid

BEGIN READ ONLY; DECLARE oidcursor BINARY CURSOR FOR SELECT regclass('pg_class')::oid; FETCH FORWARD 1 FROM oidcursor; CLOSE oidcursor; COMMIT

SELECT pg_is_in_recovery()

-- varies
SELECT nspname, pg_get_userbyid(nspowner), pg_catalog.obj_description(oid) FROM pg_namespace
WHERE nspname !~ '^pg_' AND nspname != 'information_schema' AND has_schema_privilege(oid, 'usage') ORDER BY nspname

SELECT rel.relname, s.nspname, rel.relkind, array_agg(col.attname::text ORDER BY col.attnum) FROM pg_class rel, pg_namespace s, pg_attribute col
WHERE s.oid = rel.relnamespace AND has_schema_privilege(s.nspname, 'usage') AND has_table_privilege(rel.oid, 'select')
AND rel.relkind IN ('v', 'r', 'm', 'p', 'f') AND rel.oid = col.attrelid AND NOT col.attisdropped AND col.attnum > 0
AND s.nspname = 'public' AND rel.relname LIKE 'stop%' GROUP BY 1, 2, 3 ORDER BY 1

-- varies
SELECT has_table_privilege('"public"."stops"', 'DELETE'), has_any_column_privilege('"public"."stops"', 'UPDATE'),
has_column_privilege('"public"."stops"', 'stop_name', 'UPDATE'), has_table_privilege('"public"."stops"', 'INSERT'), current_schema()

SELECT attname, attnotnull FROM pg_index, pg_attribute WHERE indrelid = '"public"."stops"'::regclass AND (indisprimary OR indisunique)
AND indrelid = attrelid AND attnum = ANY (indkey)

SELECT attnum, pg_catalog.format_type(atttypid, atttypmod), pg_catalog.pg_get_expr(adbin, adrelid), atttypid, attnotnull::int,
indisunique::int, attidentity, attgenerated FROM pg_attribute LEFT OUTER JOIN pg_attrdef ON attrelid = adrelid AND attnum = adnum
LEFT OUTER JOIN (SELECT DISTINCT indrelid, indkey, indisunique FROM pg_index WHERE indisunique) keys
ON attrelid = indrelid AND attnum::text = indkey::text WHERE attrelid IN ('stops'::regclass) AND attnum > 0 ORDER BY 1

SELECT count(*) FROM pg_inherits WHERE inhparent = '"public"."stops"'::regclass

SELECT EXISTS (SELECT 1 FROM information_schema.tables WHERE table_name = 'layer_styles')

BEGIN READ ONLY; DECLARE qgis_1 BINARY CURSOR FOR SELECT "stop_id"::text, "stop_lat"::text FROM "public"."stops" ORDER BY 1;
FETCH FORWARD 2000 FROM qgis_1; CLOSE qgis_1; COMMIT
