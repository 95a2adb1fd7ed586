import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** The steps of Metabase's schema sync, in its order, and its sampling of each table. */
class MetabaseSync extends Checks {
    record Field(String name, String type, boolean primaryKey) {}

    static Map<String, List<Field>> sync(Connection connection) throws SQLException {
        Metabase.checkOut(connection);
        DatabaseMetaData meta = connection.getMetaData();
        contains(rows(meta.getSchemas(), "TABLE_SCHEM"), "public");
        privileges(connection);
        tables(connection);
        equal(meta.getDatabaseMajorVersion(), 15);
        equal(query(connection, "show timezone;"), "[America/New_York]");
        equal(query(connection, """
                SELECT nspname, typname FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace
                WHERE t.oid IN (SELECT DISTINCT enumtypid FROM pg_enum e)"""), "[]");
        Map<String, List<Field>> fields = fields(connection);
        for (String table : TABLES) {
            List<Field> all = fields.get(table);
            equal(rows(meta.getColumns(null, "public", table, null), "COLUMN_NAME"), all.stream().map(Field::name).toList());
            equal(rows(meta.getPrimaryKeys(null, "public", table), "COLUMN_NAME"),
                    all.stream().filter(Field::primaryKey).map(Field::name).toList());
        }
        foreignKeys(connection);
        return fields;
    }

    static void privileges(Connection connection) throws SQLException {
        String relation = "'\"' || replace(t.schemaname, '\"', '\"\"') || '\".\"' || replace(t.tablename, '\"', '\"\"') || '\"'";
        List<String> rows = query(connection, """
                WITH table_privileges AS (
                  SELECT NULL AS role, t.schemaname AS schema, t.tablename AS table,
                         pg_catalog.has_any_column_privilege(current_user, %1$s, 'update') AS update,
                         pg_catalog.has_any_column_privilege(current_user, %1$s, 'select') AS select,
                         pg_catalog.has_any_column_privilege(current_user, %1$s, 'insert') AS insert,
                         pg_catalog.has_table_privilege(current_user, %1$s, 'delete') AS delete
                  FROM (SELECT schemaname, tablename FROM pg_catalog.pg_tables
                        UNION SELECT schemaname, viewname FROM pg_catalog.pg_views
                        UNION SELECT schemaname, matviewname FROM pg_catalog.pg_matviews) t
                  WHERE t.schemaname !~ '^pg_' AND t.schemaname <> 'information_schema'
                    AND pg_catalog.has_schema_privilege(current_user, t.schemaname, 'usage'))
                SELECT t.* FROM table_privileges t""".formatted(relation));
        equal(rows.stream().sorted().toList(),
                TABLES.stream().map(table -> "null|public|" + table + "|false|true|false|false").sorted().toList());
    }

    static void tables(Connection connection) throws SQLException {
        List<String> rows = query(connection, """
                SELECT "n"."nspname" AS "schema", "c"."relname" AS "name",
                       CASE "c"."relkind" WHEN 'r' THEN 'TABLE' WHEN 'v' THEN 'VIEW' ELSE NULL END AS "type",
                       NULLIF("stat"."n_live_tup", ?) AS "estimated_row_count", "d"."description" IS NOT NULL
                FROM "pg_catalog"."pg_class" AS "c"
                INNER JOIN "pg_catalog"."pg_namespace" AS "n" ON "c"."relnamespace" = "n"."oid"
                LEFT JOIN "pg_catalog"."pg_description" AS "d"
                  ON ("c"."oid" = "d"."objoid") AND ("d"."objsubid" = ?) AND ("d"."classoid" = 'pg_class'::regclass)
                LEFT JOIN "pg_stat_user_tables" AS "stat" ON ("n"."nspname" = "stat"."schemaname") AND ("c"."relname" = "stat"."relname")
                WHERE ("n"."nspname" !~ ?) AND ("n"."nspname" <> ?) AND c.relkind IN ('r', 'p', 'v', 'f', 'm') AND ("n"."nspname" IN (?))
                ORDER BY "type" ASC, "schema" ASC, "name" ASC""", 0L, 0L, "^pg_", "information_schema", "public");
        List<String> expected = new ArrayList<>();
        for (String table : TABLES) {
            expected.add("public|" + table + "|TABLE|" + query(connection, "SELECT count(*) FROM " + table).get(0) + "|true");
        }
        equal(rows, expected);
    }

    static Map<String, List<Field>> fields(Connection connection) throws SQLException {
        List<String> rows = query(connection, """
                SELECT "c"."table_name" AS "table-name", "c"."column_name" AS "name",
                       CASE WHEN "c"."udt_schema" IN ('public', 'pg_catalog') THEN FORMAT('%s', "c"."udt_name")
                            ELSE FORMAT('"%s"."%s"', "c"."udt_schema", "c"."udt_name") END AS "database-type",
                       "pk"."column_name" IS NOT NULL AS "pk?", "c"."ordinal_position" - 1 AS "database-position",
                       (("column_default" IS NULL) OR (LOWER("column_default") = 'null')) AND ("is_nullable" = 'NO')
                         AND NOT ("column_default" LIKE '%nextval(%' OR "is_identity" <> 'NO' OR "is_generated" <> 'NEVER') AS "required?",
                       COL_DESCRIPTION(CAST(CAST(FORMAT('%I.%I', CAST("c"."table_schema" AS TEXT), CAST("c"."table_name" AS TEXT))
                         AS REGCLASS) AS OID), "c"."ordinal_position") AS "field-comment"
                FROM "information_schema"."columns" AS "c"
                LEFT JOIN (SELECT "tc"."table_schema", "tc"."table_name", "kc"."column_name"
                           FROM "information_schema"."table_constraints" AS "tc"
                           INNER JOIN "information_schema"."key_column_usage" AS "kc" ON ("tc"."constraint_name" = "kc"."constraint_name")
                             AND ("tc"."table_schema" = "kc"."table_schema") AND ("tc"."table_name" = "kc"."table_name")
                           WHERE "tc"."constraint_type" = ?) AS "pk"
                  ON ("c"."table_schema" = "pk"."table_schema") AND ("c"."table_name" = "pk"."table_name") AND ("c"."column_name" = "pk"."column_name")
                WHERE c.table_schema !~ '^information_schema|catalog_history|pg_' AND ("c"."table_schema" IN (?))
                UNION ALL
                SELECT "pc"."relname", "pa"."attname", FORMAT('%s', "pt"."typname"), FALSE, "pa"."attnum" - 1, FALSE, NULL
                FROM "pg_catalog"."pg_class" AS "pc"
                INNER JOIN "pg_catalog"."pg_namespace" AS "pn" ON "pn"."oid" = "pc"."relnamespace"
                INNER JOIN "pg_catalog"."pg_attribute" AS "pa" ON "pa"."attrelid" = "pc"."oid"
                INNER JOIN "pg_catalog"."pg_type" AS "pt" ON "pt"."oid" = "pa"."atttypid"
                WHERE ("pc"."relkind" = 'm') AND ("pa"."attnum" >= 1) AND ("pn"."nspname" IN (?))
                ORDER BY "table-name" ASC, "database-position" ASC""", "PRIMARY KEY", "public", "public");
        Map<String, List<Field>> tables = new TreeMap<>();
        for (String row : rows) {
            String[] values = row.split("\\|");
            holds(!row.endsWith("|null"), "no comment on " + row);
            contains(List.of("text", "int4", "int8", "float8", "date", "timestamp"), values[2]);
            tables.computeIfAbsent(values[0], table -> new ArrayList<>()).add(new Field(values[1], values[2], values[3].equals("true")));
        }
        equal(tables.keySet(), TABLES);
        equal(tables.get("stops").get(0), new Field("stop_id", "text", true));
        return tables;
    }

    static void foreignKeys(Connection connection) throws SQLException {
        List<String> rows = query(connection, """
                SELECT "fk_table"."relname" AS "fk-table-name", "fk_column"."attname", "pk_table"."relname", "pk_column"."attname"
                FROM "pg_constraint" AS "c"
                INNER JOIN "pg_class" AS "fk_table" ON "c"."conrelid" = "fk_table"."oid"
                INNER JOIN "pg_namespace" AS "fk_ns" ON "c"."connamespace" = "fk_ns"."oid"
                INNER JOIN "pg_attribute" AS "fk_column" ON "c"."conrelid" = "fk_column"."attrelid"
                INNER JOIN "pg_class" AS "pk_table" ON "c"."confrelid" = "pk_table"."oid"
                INNER JOIN "pg_namespace" AS "pk_ns" ON "pk_table"."relnamespace" = "pk_ns"."oid"
                INNER JOIN "pg_attribute" AS "pk_column" ON "c"."confrelid" = "pk_column"."attrelid"
                WHERE fk_ns.nspname !~ '^information_schema|catalog_history|pg_' AND ("c"."contype" = 'f'::char)
                  AND ("fk_column"."attnum" = ANY(c.conkey)) AND ("pk_column"."attnum" = ANY(c.confkey)) AND ("fk_ns"."nspname" IN (?))
                ORDER BY "fk-table-name" ASC""", "public");
        contains(rows, "od_counts|destination_stop_id|stops|stop_id");
        contains(rows, "stop_boardings|route_id|routes|route_id");
        contains(rows, "transfer_counts|to_line_id|lines|line_id");
    }

    /** Metabase chooses bins and dropdown lists from a table's first rows, so they must not all be alike. */
    static void fingerprint(Connection connection, String table, List<Field> fields) throws SQLException {
        List<Field> sampled = fields.stream().filter(field -> !field.primaryKey()).toList();
        String columns = sampled.stream()
                .map(field -> (field.type().equals("text") ? "SUBSTRING(%s, 1, 1234)" : "%s")
                        .formatted("\"public\".\"" + table + "\".\"" + field.name() + "\"") + " AS \"" + field.name() + "\"")
                .collect(Collectors.joining(", "));
        List<String> rows = Metabase.ask(connection, "SELECT " + columns + " FROM \"public\".\"" + table + "\" LIMIT 10000");
        long count = Long.parseLong(query(connection, "SELECT count(*) FROM " + table).get(0));
        equal(rows.size() - 1, Math.min(count, Metabase.MAX_ROWS));
        for (int i = 0; i < sampled.size(); i++) {
            int column = i;
            if (sampled.get(i).name().matches("service_date|.*line_id")) {
                holds(rows.stream().skip(1).map(row -> row.split("\\|")[column]).distinct().count() > 1,
                        "the sample of " + table + " has one " + sampled.get(i).name());
            }
        }
    }
}
