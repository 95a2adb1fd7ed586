import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;

/** Makes the DatabaseMetaData calls that database browsers and BI tools make. Takes a JDBC URL. */
public class Metadata extends Checks {
    public static void main(String[] args) throws SQLException {
        try (Connection connection = DriverManager.getConnection(args[0])) {
            equal(connection.getCatalog() + " " + connection.getSchema(), "ridewire public");
            DatabaseMetaData meta = connection.getMetaData();
            server(meta);
            tables(meta);
            keys(meta);
            typesAndFunctions(meta);
        }
        System.out.println("passed");
    }

    static void server(DatabaseMetaData meta) throws SQLException {
        equal(meta.getDatabaseMajorVersion() + " " + meta.getUserName() + " " + meta.getMaxColumnNameLength(), "15 planner 63");
        equal(meta.getMaxColumnsInIndex(), 32);
        equal(meta.getDefaultTransactionIsolation(), Connection.TRANSACTION_READ_COMMITTED);
        contains(List.of(meta.getSQLKeywords().split(",")), "ilike");
        equal(rows(meta.getCatalogs()), "[ridewire]");
        equal(rows(meta.getSchemas(), "TABLE_SCHEM"), "[information_schema, pg_catalog, public]");
        contains(rows(meta.getTableTypes()), "TABLE");
        contains(rows(meta.getClientInfoProperties(), "NAME"), "ApplicationName");
    }

    static void tables(DatabaseMetaData meta) throws SQLException {
        String[] plain = {"TABLE"};
        equal(rows(meta.getTables(null, "public", "%", plain), "TABLE_NAME"), TABLES);
        holds(!rows(meta.getTables(null, null, "%", plain), "REMARKS").contains("null"), "a table has no comment");
        contains(rows(meta.getTables(null, null, null, null), "TABLE_NAME", "TABLE_TYPE"), "pg_class|SYSTEM TABLE");
        equal(rows(meta.getColumns(null, "public", "line\\_stops", "%"), "ORDINAL_POSITION", "COLUMN_NAME", "TYPE_NAME"),
                "[1|line_id|text, 2|stop_position|int4, 3|stop_id|text]");
        holds(!rows(meta.getColumns(null, "public", "%", "%"), "REMARKS").contains("null"), "a column has no comment");
        contains(rows(meta.getTablePrivileges(null, "public", "stops"), "PRIVILEGE"), "SELECT");
        contains(rows(meta.getColumnPrivileges(null, "public", "stops", "stop_id"), "PRIVILEGE"), "SELECT");
        equal(rows(meta.getVersionColumns(null, "public", "stops"), "COLUMN_NAME"), "[ctid]");
    }

    static void keys(DatabaseMetaData meta) throws SQLException {
        equal(rows(meta.getPrimaryKeys(null, "public", "stops"), "COLUMN_NAME", "KEY_SEQ", "PK_NAME"), "[stop_id|1|stops_pkey]");
        equal(rows(meta.getPrimaryKeys(null, "public", "od_counts")), "[]");
        equal(rows(meta.getBestRowIdentifier(null, "public", "routes", 0, true), "COLUMN_NAME"), "[route_id]");
        equal(rows(meta.getIndexInfo(null, "public", "lines", false, false), "INDEX_NAME", "COLUMN_NAME", "NON_UNIQUE"),
                "[lines_pkey|line_id|false]");
        equal(rows(meta.getImportedKeys(null, "public", "line_stops"), "FKCOLUMN_NAME", "PKTABLE_NAME"), "[line_id|lines, stop_id|stops]");
        contains(rows(meta.getExportedKeys(null, "public", "stops"), "FKTABLE_NAME", "FKCOLUMN_NAME"), "od_counts|origin_stop_id");
        equal(rows(meta.getCrossReference(null, "public", "routes", null, "public", "journeys"), "FKCOLUMN_NAME"), "[route_id]");
    }

    static void typesAndFunctions(DatabaseMetaData meta) throws SQLException {
        contains(rows(meta.getTypeInfo(), "TYPE_NAME", "DATA_TYPE"), "int8|-5");
        equal(rows(meta.getUDTs(null, "public", "%", null)), "[]");
        equal(rows(meta.getProcedures(null, "public", "%")), "[]");
        equal(rows(meta.getProcedureColumns(null, "public", "%", "%")), "[]");
        contains(rows(meta.getFunctions(null, "pg_catalog", "lower"), "FUNCTION_NAME"), "lower");
        contains(rows(meta.getFunctionColumns(null, "pg_catalog", "lower", "%"), "COLUMN_NAME", "TYPE_NAME"), "returnValue|text");
    }
}
