SET extra_float_digits = 3; SET application_name = 'DBeaver - Main'; SHOW search_path

-- varies
SELECT current_schema(), session_user

-- varies
SELECT db.oid, db.* FROM pg_catalog.pg_database db WHERE datallowconn AND NOT datistemplate ORDER BY db.datname

-- varies
SELECT * FROM pg_catalog.pg_settings WHERE name = 'standard_conforming_strings'

-- varies
SELECT string_agg(word, ',') FROM pg_catalog.pg_get_keywords() WHERE word <> ALL ('{a,abs,action}'::text[])

-- varies
SELECT s.oid, s.*, note.description FROM pg_catalog.pg_namespace s LEFT OUTER JOIN pg_catalog.pg_description note
ON note.objoid = s.oid AND note.objsubid = 0 AND note.classoid = 'pg_namespace'::regclass ORDER BY nspname

-- varies
SELECT ty.oid, ty.*, rel.relkind, format_type(nullif(ty.typbasetype, 0), ty.typtypmod) AS base FROM pg_catalog.pg_type ty
LEFT JOIN pg_catalog.pg_type element ON element.oid = ty.typelem LEFT JOIN pg_catalog.pg_class rel ON rel.oid = ty.typrelid
WHERE (rel.relkind IS NULL OR rel.relkind = 'c') AND (element.typcategory IS NULL OR element.typcategory <> 'C')

-- varies
SELECT r.oid, r.*, note.description FROM pg_catalog.pg_roles r LEFT JOIN pg_catalog.pg_shdescription note ON r.oid = note.objoid ORDER BY r.rolname

-- varies
SELECT rel.oid, rel.*, pg_catalog.pg_get_expr(rel.relpartbound, rel.oid) AS bound, pg_catalog.pg_get_partkeydef(rel.oid) AS key
FROM pg_catalog.pg_class rel WHERE rel.relnamespace = 2200 AND rel.relkind NOT IN ('i', 'I', 'c')

SELECT rel.relname, col.attname, col.atttypid, pg_catalog.pg_get_expr(def.adbin, def.adrelid, true), dep.objid
FROM pg_catalog.pg_attribute col JOIN pg_catalog.pg_class rel ON col.attrelid = rel.oid
LEFT JOIN pg_catalog.pg_attrdef def ON (col.attrelid = def.adrelid AND col.attnum = def.adnum)
LEFT JOIN pg_depend dep ON dep.refobjid = col.attrelid AND dep.deptype = 'i' AND dep.refobjsubid = col.attnum AND dep.classid = dep.refclassid
WHERE NOT col.attisdropped AND col.attnum > 0 AND rel.oid = 'routes'::regclass ORDER BY col.attnum

SELECT con.conname, con.conkey, CASE WHEN con.contype = 'c' THEN "substring"(pg_get_constraintdef(con.oid), 7) END AS source
FROM pg_catalog.pg_constraint con WHERE con.conrelid = 'stops'::regclass ORDER BY con.oid

-- varies
SELECT ix.*, ix.indkey AS keys, pg_catalog.pg_get_expr(ix.indpred, ix.indrelid), pg_catalog.pg_relation_size(ix.indexrelid),
pg_catalog.pg_stat_get_numscans(ix.indexrelid) FROM pg_catalog.pg_index ix WHERE ix.indrelid = 'stops'::regclass

SELECT r.oid, r.*, pg_get_ruledef(r.oid) FROM pg_rewrite r WHERE r.ev_class = 'stops'::regclass AND r.rulename <> '_RETURN'::name

SELECT up.*, rel.relnamespace FROM pg_catalog.pg_inherits up, pg_catalog.pg_class rel WHERE up.inhrelid = 0 AND rel.oid = up.inhparent

-- varies
SELECT oid, pg_catalog.pg_total_relation_size(oid), pg_catalog.pg_relation_size(oid) FROM pg_class WHERE relnamespace = 2200

SELECT enumlabel FROM pg_catalog.pg_enum WHERE 1 <> 1 LIMIT 1; SELECT reltype FROM pg_catalog.pg_class WHERE 1 <> 1 LIMIT 1

-- varies
SELECT con.contoencoding, pg_catalog.pg_encoding_to_char(con.contoencoding) FROM pg_catalog.pg_conversion con GROUP BY 1 UNION SELECT 6, 'UTF8'

SELECT x.* FROM public.routes x ORDER BY x.route_id
