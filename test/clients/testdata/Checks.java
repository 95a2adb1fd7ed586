import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;

/** What the JDBC test programs share. A row is its values as text, with bars between. */
class Checks {
    static final List<String> TABLES = List.of("journey_load", "journeys", "line_segments", "line_stops", "lines",
            "od_counts", "routes", "stop_boardings", "stops", "transfer_counts", "trip_legs");

    interface Call {
        void run() throws SQLException;
    }

    static void equal(Object got, Object want) {
        if (!String.valueOf(got).equals(String.valueOf(want))) {
            throw new AssertionError("\n got: " + got + "\nwant: " + want);
        }
    }

    static void holds(boolean condition, Object about) {
        if (!condition) {
            throw new AssertionError(about);
        }
    }

    static void contains(List<String> rows, String row) {
        holds(rows.contains(row), "no " + row + " in " + rows);
    }

    static String sqlStateOf(Call call) {
        try {
            call.run();
            return "none";
        } catch (SQLException e) {
            return e.getSQLState();
        }
    }

    /** Reads the named columns of every row, or all columns if none is named. */
    static List<String> rows(ResultSet result, String... columns) throws SQLException {
        List<String> rows = new ArrayList<>();
        int count = columns.length > 0 ? columns.length : result.getMetaData().getColumnCount();
        while (result.next()) {
            List<String> values = new ArrayList<>();
            for (int i = 0; i < count; i++) {
                values.add(String.valueOf(result.getObject(columns.length > 0 ? result.findColumn(columns[i]) : i + 1)));
            }
            rows.add(String.join("|", values));
        }
        result.close();
        return rows;
    }

    static ResultSet execute(PreparedStatement statement, Object... parameters) throws SQLException {
        for (int i = 0; i < parameters.length; i++) {
            statement.setObject(i + 1, parameters[i]);
        }
        return statement.executeQuery();
    }

    static List<String> query(Connection connection, String sql, Object... parameters) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            return rows(execute(statement, parameters));
        }
    }
}
