import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.LocalDate;

/**
 * Prints the five stops with the most boardings on one date.
 *
 * <pre>
 * java -cp /usr/share/java/postgresql.jar examples/jdbc/BusiestStops.java \
 *     'jdbc:postgresql://127.0.0.1:5433/ridewire?user=ridewire' 2025-03-04
 * </pre>
 */
public class BusiestStops {
    private static final String QUERY = """
            SELECT stop_name, sum(boardings) AS boardings
            FROM stop_boardings JOIN stops USING (stop_id)
            WHERE service_date = ?
            GROUP BY stop_name
            ORDER BY boardings DESC, stop_name
            LIMIT 5""";

    public static void main(String[] args) throws SQLException {
        if (args.length != 2) {
            System.err.println("usage: BusiestStops JDBC_URL YYYY-MM-DD");
            System.exit(2);
        }
        try (Connection connection = DriverManager.getConnection(args[0]);
                PreparedStatement statement = connection.prepareStatement(QUERY)) {
            statement.setObject(1, LocalDate.parse(args[1]));
            ResultSet rows = statement.executeQuery();
            while (rows.next()) {
                System.out.printf("%8d  %s%n", rows.getLong("boardings"), rows.getString("stop_name"));
            }
        }
    }
}
