import java.math.BigDecimal;
import java.math.MathContext;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.regex.Pattern;

/** Questions in the shapes of Metabase's query builder, each of which must get PostgreSQL's answer. */
class MetabaseQuestions extends Checks {
    private static final Pattern LONG_FRACTION = Pattern.compile("\\d+\\.\\d{9,}");

    private final Connection ridewire;
    private final Connection postgres;

    MetabaseQuestions(Connection ridewire, Connection postgres) {
        this.ridewire = ridewire;
        this.postgres = postgres;
    }

    /** In the SQL, #table stands for "public"."table" and #table.column for "public"."table"."column". */
    private void compare(String shorthand, Object... parameters) throws SQLException {
        String sql = shorthand.replaceAll("#(\\w+)\\.(\\w+)", "#$1.\"$2\"").replaceAll("#(\\w+)", "\"public\".\"$1\"");
        List<String> want = Metabase.ask(postgres, sql, parameters);
        holds(want.size() > 1, "no rows to compare for " + sql);
        equal(rounded(Metabase.ask(ridewire, sql, parameters)), rounded(want));
    }

    private static String rounded(List<String> rows) {
        return LONG_FRACTION.matcher(rows.toString())
                .replaceAll(number -> new BigDecimal(number.group()).round(new MathContext(9)).toString());
    }

    void fieldValues() throws SQLException {
        compare("""
                SELECT #stop_boardings.departure_hour AS "departure_hour" FROM #stop_boardings
                GROUP BY #stop_boardings.departure_hour ORDER BY #stop_boardings.departure_hour ASC LIMIT 1000""");
        compare("""
                SELECT 0 AS "field", "v" FROM (SELECT CAST(#journey_load.load AS TEXT) AS "v" FROM #journey_load
                                               GROUP BY CAST(#journey_load.load AS TEXT) LIMIT 1000) AS "a"
                UNION ALL
                SELECT 1, "v" FROM (SELECT CAST(#journey_load.direction_id AS TEXT) AS "v" FROM #journey_load
                                    GROUP BY CAST(#journey_load.direction_id AS TEXT) LIMIT 1000) AS "b"
                ORDER BY 1, 2""");
    }

    void charts() throws SQLException {
        compare("""
                SELECT "stops__via__stop_id"."stop_name" AS "stops__via__stop_id__stop_name", SUM(#stop_boardings.boardings) AS "sum"
                FROM #stop_boardings
                LEFT JOIN (SELECT #stops.stop_id AS "stop_id", #stops.stop_name AS "stop_name", #stops.zone_id AS "zone_id" FROM #stops)
                  AS "stops__via__stop_id" ON #stop_boardings.stop_id = "stops__via__stop_id"."stop_id"
                WHERE LOWER("stops__via__stop_id"."stop_name") LIKE ? AND ((#stop_boardings.route_id <> ?) OR (#stop_boardings.route_id IS NULL))
                GROUP BY "stops__via__stop_id"."stop_name" ORDER BY "sum" DESC, "stops__via__stop_id"."stop_name" ASC""", "%ar%", "T2");
        compare("""
                SELECT DATE_TRUNC('hour', #od_counts.departure_time) AS "departure_time", SUM(#od_counts.trips) AS "sum"
                FROM #od_counts WHERE #od_counts.departure_time >= ? AND #od_counts.service_date < ?
                GROUP BY DATE_TRUNC('hour', #od_counts.departure_time) ORDER BY DATE_TRUNC('hour', #od_counts.departure_time) ASC""",
                LocalDateTime.parse("2025-03-01T12:00"), OffsetDateTime.parse("2025-03-03T00:00-05:00"));
        compare("""
                SELECT CAST(DATE_TRUNC('week', #journeys.service_date + INTERVAL '1 day') + INTERVAL '-1 day' AS date) AS "week",
                       CAST(extract(dow from #journeys.service_date) AS integer) + 1 AS "day", COUNT(*) AS "count",
                       count(distinct #journeys.line_id) AS "count_2"
                FROM #journeys WHERE #journeys.service_date >= DATE_TRUNC('month', NOW() + INTERVAL '-1200 month')
                GROUP BY 1, 2 ORDER BY 1, 2""");
        compare("""
                SELECT FLOOR((#journey_load.load - 0.0) / 2.5) * 2.5 + 0.0 AS "load", COUNT(*) AS "count" FROM #journey_load
                WHERE #journey_load.service_date BETWEEN ? AND ?
                GROUP BY FLOOR((#journey_load.load - 0.0) / 2.5) * 2.5 + 0.0 ORDER BY FLOOR((#journey_load.load - 0.0) / 2.5) * 2.5 + 0.0 ASC""",
                LocalDate.parse("2025-03-02"), LocalDate.parse("2025-03-03"));
        compare("""
                SELECT "__mb_source"."route_id" AS "route_id", AVG("__mb_source"."load") AS "avg", STDDEV_POP("__mb_source"."load") AS "stddev",
                       PERCENTILE_CONT(0.5) within group (order by "__mb_source"."load") AS "median",
                       CAST(SUM(CASE WHEN "__mb_source"."load" > 2 THEN 1 ELSE 0.0 END) AS DOUBLE PRECISION)
                         / NULLIF(CAST(COUNT(*) AS DOUBLE PRECISION), 0.0) AS "share"
                FROM (SELECT #journey_load.route_id AS "route_id", #journey_load.stop_id AS "stop_id", #journey_load.load AS "load"
                      FROM #journey_load) AS "__mb_source"
                GROUP BY "__mb_source"."route_id" ORDER BY "__mb_source"."route_id" ASC""");
        compare("""
                SELECT CAST(#transfer_counts.departure_time AS date) AS "day",
                       SUM(SUM(#transfer_counts.transfers)) OVER (ORDER BY CAST(#transfer_counts.departure_time AS date) ASC ROWS UNBOUNDED PRECEDING) AS "sum",
                       LAG(COUNT(*), 1) OVER (ORDER BY CAST(#transfer_counts.departure_time AS date) ASC) AS "offset"
                FROM #transfer_counts GROUP BY CAST(#transfer_counts.departure_time AS date) ORDER BY 1 LIMIT 10 OFFSET 1""");
        compare("""
                SELECT #od_counts.origin_route_id, #od_counts.destination_route_id, SUM(#od_counts.trips) AS "sum",
                       GROUPING(#od_counts.origin_route_id, #od_counts.destination_route_id) AS "pivot-grouping"
                FROM #od_counts
                GROUP BY GROUPING SETS ((#od_counts.origin_route_id, #od_counts.destination_route_id), (#od_counts.origin_route_id), ())
                ORDER BY "pivot-grouping", 1, 2""");
    }

    /** A download runs in a transaction, and fetches from a portal a few rows at a time. */
    void download() throws SQLException {
        ridewire.setReadOnly(false);
        ridewire.setAutoCommit(false);
        try (Statement statement = ridewire.createStatement()) {
            statement.setFetchSize(500);
            statement.setMaxRows(1_048_575);
            String sql = "SELECT * FROM \"public\".\"od_counts\" LIMIT 1048575";
            equal(rows(statement.executeQuery(sql)).stream().sorted().toList(), query(postgres, sql).stream().sorted().toList());
        }
        ridewire.commit();
    }
}
