import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;

/** Goes through what Metabase does with a new database. Takes the JDBC URLs of Ridewire and of a PostgreSQL. */
public class Metabase extends Checks {
    static final int MAX_ROWS = 10_000;

    public static void main(String[] args) throws SQLException {
        try (Connection ridewire = connect(args[0]); Connection postgres = connect(args[1])) {
            long start = System.nanoTime();
            Map<String, List<MetabaseSync.Field>> tables = MetabaseSync.sync(ridewire);
            for (String table : TABLES) {
                MetabaseSync.fingerprint(ridewire, table, tables.get(table));
            }
            System.out.printf("sync and fingerprints: %d ms%n", (System.nanoTime() - start) / 1_000_000);
            MetabaseQuestions questions = new MetabaseQuestions(ridewire, postgres);
            questions.fieldValues();
            questions.charts();
            questions.download();
        }
        System.out.println("passed");
    }

    static Connection connect(String url) throws SQLException {
        Connection connection = DriverManager.getConnection(url + "&ApplicationName=Metabase");
        equal(query(connection, "SELECT 1"), "[1]");
        equal(connection.getTransactionIsolation(), Connection.TRANSACTION_READ_COMMITTED);
        equal(query(connection, "select current_catalog"), List.of(connection.getCatalog()));
        return connection;
    }

    /** Does what the pool does each time it lends a connection. */
    static void checkOut(Connection connection) throws SQLException {
        holds(connection.isValid(60), "isValid");
        connection.setTransactionIsolation(Connection.TRANSACTION_READ_UNCOMMITTED);
        connection.setReadOnly(true);
        try (Statement statement = connection.createStatement()) {
            statement.execute("SET SESSION TIMEZONE TO 'America/New_York'");
        }
    }

    /** Runs a question. The first row returned is the names and types of its columns. */
    static List<String> ask(Connection connection, String sql, Object... parameters) throws SQLException {
        checkOut(connection);
        try (PreparedStatement statement = connection.prepareStatement("-- Metabase:: userID: 1 queryType: MBQL\n" + sql)) {
            if (parameters.length > 0) {
                equal(statement.getParameterMetaData().getParameterCount(), parameters.length);
            }
            statement.setMaxRows(MAX_ROWS);
            statement.setFetchSize(500);
            ResultSet result = execute(statement, parameters);
            StringBuilder heading = new StringBuilder();
            for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
                heading.append(result.getMetaData().getColumnLabel(i) + ":" + result.getMetaData().getColumnTypeName(i) + " ");
            }
            List<String> rows = rows(result);
            rows.add(0, heading.toString());
            statement.cancel();
            return rows;
        } finally {
            connection.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
        }
    }
}
