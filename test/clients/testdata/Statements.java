import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ParameterMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.time.OffsetDateTime;

/** Runs statements on the small test city in the ways that pgjdbc offers. Takes a JDBC URL. */
public class Statements extends Checks {
    public static void main(String[] args) throws SQLException {
        try (Connection connection = DriverManager.getConnection(args[0])) {
            holds(connection.isValid(60), "isValid");
            preparedTenTimes(connection);
            resultMetadata(connection);
            maxRowsAndTimeout(connection);
            fetchSizeAndSavepoints(connection);
        }
        System.out.println("passed");
    }

    /** From the sixth run the driver asks for binary results. */
    static void preparedTenTimes(Connection connection) throws SQLException {
        PreparedStatement statement = connection.prepareStatement("""
                SELECT sum(trips), round(avg(trips) * ?, 2), min(service_date), min(departure_time),
                       min(departure_time) AT TIME ZONE 'UTC', 'Infinity'::float8, NULL::text, array_agg(trips ORDER BY trips)
                FROM od_counts
                WHERE origin_stop_id = ANY (?) AND service_date = ? AND departure_time >= ? AND now() > ?""");
        for (int run = 0; run < 10; run++) {
            statement.setTimestamp(4, Timestamp.valueOf("2025-03-03 06:00:00"));
            statement.setObject(5, OffsetDateTime.parse("2001-01-01T00:00+01:00"));
            ResultSet result = execute(statement, new BigDecimal("1.5"),
                    connection.createArrayOf("text", new String[] {"A"}), LocalDate.of(2025, 3, 3));
            equal(rows(result).get(0).replace("\"", ""),
                    "4|2.00|2025-03-03|2025-03-03 07:00:00.0|2025-03-03 08:00:00.0|Infinity|null|{1,1,2}");
        }
    }

    static void resultMetadata(Connection connection) throws SQLException {
        PreparedStatement statement = connection.prepareStatement(
                "SELECT stop_id, stop_lat::numeric(6, 3), interval '1 hour' FROM stops WHERE stop_lon < ? AND zone_id = ?");
        ParameterMetaData parameters = statement.getParameterMetaData();
        equal(parameters.getParameterTypeName(1) + " " + parameters.getParameterTypeName(2), "float8 text");
        ResultSetMetaData columns = statement.getMetaData();
        equal(columns.getTableName(1) + " " + columns.getColumnTypeName(1), "stops text");
        equal(columns.isNullable(1), ResultSetMetaData.columnNoNulls);
        equal(columns.getPrecision(2) + " " + columns.getScale(2) + " " + columns.getColumnTypeName(3), "6 3 interval");
    }

    static void maxRowsAndTimeout(Connection connection) throws SQLException {
        Statement statement = connection.createStatement();
        statement.setMaxRows(3);
        equal(rows(statement.executeQuery("SELECT stop_id FROM stops ORDER BY 1")), "[A, B, C]");
        statement.setQueryTimeout(1);
        equal(sqlStateOf(() -> statement.executeQuery("SELECT pg_sleep(3600)")), "57014");
        equal(query(connection, "SHOW TimeZone"), "[Europe/Madrid]");
    }

    static void fetchSizeAndSavepoints(Connection connection) throws SQLException {
        connection.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
        connection.setAutoCommit(false);
        Statement statement = connection.createStatement();
        statement.setFetchSize(5);
        ResultSet result = statement.executeQuery("SELECT boardings FROM stop_boardings");
        int boardings = 0;
        while (result.next()) {
            boardings += result.getInt(1);
            Savepoint savepoint = connection.setSavepoint();
            equal(sqlStateOf(() -> query(connection, "DELETE FROM stops")), "25006");
            connection.rollback(savepoint);
            equal(query(connection, "SELECT count(*) FROM routes"), "[2]");
        }
        equal(boardings, 15);
        equal(connection.getTransactionIsolation(), Connection.TRANSACTION_REPEATABLE_READ);
        connection.commit();
    }
}
