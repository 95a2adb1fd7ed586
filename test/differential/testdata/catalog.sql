SELECT n[0], n[1], n[2], n[4], n[64], n[-1] FROM (VALUES ('_é'::name)) v(n)
SELECT acldefault(kind::"char", 4242)::text FROM unnest('{c,r,s,d,f,l,L,n,p,t,F,S,T}'::text[]) kind
SELECT relname, relkind, relnatts, relhasindex, relhastriggers, relpersistence, relreplident, relispartition, relchecks, reltuples, amname FROM pg_class c JOIN pg_am a ON a.oid = relam WHERE relnamespace = 'public'::regnamespace
SELECT attrelid::regclass::text, attname, attnum, format_type(atttypid, atttypmod), attlen, attbyval, attalign, attstorage, attcollation, attnotnull, atthasdef, attidentity, attisdropped, attacl FROM pg_attribute JOIN pg_class c ON c.oid = attrelid WHERE relnamespace = 2200 AND attnum > 0
SELECT conname, contype, conrelid::regclass, confrelid::regclass, conindid::regclass, conkey, confkey, confupdtype, confmatchtype, convalidated, conpfeqop, pg_get_constraintdef(oid), pg_get_constraintdef(oid, true) FROM pg_constraint WHERE connamespace = 2200
SELECT indexrelid::regclass, indkey, indkey[0], indkey::text, indkey::int2[] @> '{1}', 1 = ANY (indkey), array_upper(indkey, 1), indoption[0] & 1, indclass, indcollation, indisprimary, pg_get_indexdef(indexrelid), pg_get_indexdef(indexrelid, 1, false), pg_get_indexdef(indexrelid, 0, true), pg_get_expr(indpred, indrelid) FROM pg_index WHERE indrelid IN ('stops'::regclass, 'lines'::regclass)
SELECT (information_schema._pg_expandarray(indkey)).n, information_schema._pg_expandarray(indkey), unnest(indkey), generate_subscripts(indkey, 1) FROM pg_index WHERE indrelid = '"public"."routes"'::regclass
SELECT oid, typname, typlen, typbyval, typtype, typcategory, typispreferred, typarray, typinput, typoutput, typalign, typstorage, typcollation, typnamespace, oid::regtype, typinput = 'pg_catalog.array_in'::regproc FROM pg_type WHERE oid IN (16, 18, 19, 20, 21, 23, 25, 26, 114, 700, 701, 705, 1007, 1009, 1016, 1042, 1043, 1082, 1083, 1114, 1184, 1186, 1700, 2205, 2249, 2287, 2277, 3802)
SELECT format_type(t, m) FROM (VALUES (23, NULL), (1043, 14), (1042, -1), (1042, NULL), (1042, 5), (1700, 524294), (1231, 524294), (1114, 3), (1186, 589823), (1186, 2147418114), (1186, 470286338), (0, 0), (99999, NULL), (NULL, 1)) v (t, m)
SELECT 'int'::regtype, 'varchar(3)[]'::regtype, 'pg_class'::regclass::oid, 'information_schema.columns'::regclass, 1259::regclass, 1::regclass, ('sto' || 'ps')::regclass, to_regclass('nothing'), to_regtype('double precision'), 'now'::regproc
SELECT schemaname, tablename, tablespace, hasindexes, hastriggers FROM pg_tables WHERE schemaname = 'public'
SELECT * FROM pg_indexes WHERE schemaname = 'public'
SELECT schemaname, relname, relid::regclass FROM pg_stat_user_tables
SELECT table_name::text, table_type::text FROM information_schema.tables WHERE table_schema = 'public'
SELECT table_name, column_name, ordinal_position, column_default, is_nullable::text, data_type, character_maximum_length, character_octet_length, numeric_precision, numeric_precision_radix, numeric_scale, datetime_precision, collation_name, udt_schema, udt_name, dtd_identifier, is_identity::text, is_generated FROM information_schema.columns WHERE table_schema = 'public'
SELECT constraint_name, constraint_type, k.table_name, k.column_name, ordinal_position, position_in_unique_constraint, u.table_name, u.column_name FROM information_schema.table_constraints JOIN information_schema.key_column_usage k USING (constraint_schema, constraint_name) JOIN information_schema.constraint_column_usage u USING (constraint_schema, constraint_name) WHERE constraint_schema = 'public'
SELECT constraint_name, unique_constraint_name, match_option, update_rule, delete_rule FROM information_schema.referential_constraints
SELECT current_schema, current_schemas(true), current_schemas(false), (current_schemas(true))[1], pg_table_is_visible('stops'::regclass), pg_table_is_visible('information_schema.tables'::regclass), pg_table_is_visible(1), pg_type_is_visible(23), pg_get_userbyid(1), pg_encoding_to_char(6), current_setting('TimeZone'), current_setting('no.such', true)
SELECT has_table_privilege('stops', 'SELECT'), has_table_privilege(current_user, 'public.stops', 'insert, select'), has_any_column_privilege('stops'::regclass, 'select'), has_column_privilege('stops', 'stop_id', 'select'), has_schema_privilege('public', 'usage'), pg_has_role(current_user, 'member')
SELECT pg_size_pretty(n), pg_size_pretty(n::numeric) FROM (VALUES (0::int8), (10239), (10240), (-10752), (10485247), (10485248), (123456789012), (9223372036854775807)) v (n)
SELECT * FROM pg_get_keywords() WHERE word IN ('abort', 'all', 'between', 'day', 'from', 'isnull', 'left', 'null', 'zone', 'nothing_like_it')
SELECT pg_get_viewdef('stops'::regclass), pg_get_serial_sequence('stops', 'stop_id'), pg_get_partkeydef('stops'::regclass), obj_description(1, 'pg_class'), col_description('pg_class'::regclass, 1), (SELECT count(*) FROM pg_partition_ancestors('stops'))
SELECT nspname, tableoid::regclass, xmin IS NOT NULL FROM pg_namespace WHERE nspname IN ('public', 'pg_catalog')
SELECT name, setting FROM pg_settings WHERE name IN ('max_index_keys', 'server_encoding', 'TimeZone')
-- errors
SELECT 'nothing'::regclass
SELECT 'nowhere.stops'::regclass
SELECT 'a b'::regclass
SELECT 'nothing'::regtype
SELECT 'abs'::regproc
SELECT has_table_privilege('stops', 'fly')
SELECT has_table_privilege('nothing', 'select')
SELECT has_column_privilege('stops', 'nothing', 'select')
SELECT current_setting('nothing')
SELECT parse_ident('a..b')
SELECT parse_ident('f(int)')
