"""Queries several Ridewire servers, each holding its own dates, as one, with Spark SQL.

    pip install pyspark
    python many_servers.py --jar /usr/share/java/postgresql.jar \\
        jdbc:postgresql://127.0.0.1:5433/ridewire jdbc:postgresql://127.0.0.1:5434/ridewire

List the servers from earliest dates to latest. PGUSER and PGPASSWORD give the login. Reports are printed as CSV.

Spark pushes an aggregate down to a JDBC table, but not through UNION ALL. So each report has two steps: a part that
every server computes from its indexes, and a total that Spark makes from those few rows. Sums, counts, minima and
maxima add up like this; an average travels as a sum and a count.
"""

import argparse
import csv
import os
import sys
from typing import NamedTuple

from pyspark.sql import DataFrame, SparkSession


class Report(NamedTuple):
    """A query in two steps. In `part`, {server} is one server's schema; `total` reads the view `parts`."""

    title: str
    part: str
    total: str


REPORTS = [
    Report(
        "Morning boardings by route",
        """SELECT route_id, sum(boardings) AS boardings FROM {server}.stop_boardings
           WHERE departure_hour BETWEEN 6 AND 9 GROUP BY route_id""",
        "SELECT route_id, sum(boardings) AS boardings FROM parts GROUP BY route_id ORDER BY route_id",
    ),
    Report(
        "Average and peak load by route",
        """SELECT route_id, sum(load) AS total, count(*) AS hops, max(load) AS peak FROM {server}.journey_load
           GROUP BY route_id""",
        """SELECT route_id, cast(sum(total) / sum(hops) AS decimal(9, 2)) AS average, max(peak) AS peak FROM parts
           GROUP BY route_id ORDER BY route_id""",
    ),
    Report(
        "Top destinations",
        "SELECT destination_stop_id AS stop_id, sum(trips) AS trips FROM {server}.od_counts GROUP BY destination_stop_id",
        """SELECT stop_id, stop_name, sum(trips) AS trips FROM parts JOIN stops USING (stop_id)
           GROUP BY stop_id, stop_name ORDER BY trips DESC, stop_id LIMIT 10""",
    ),
]


def start_spark(jar: str) -> SparkSession:
    """Starts Spark inside this process, on loopback. On a cluster, leave the settings to spark-submit."""
    os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
    return (
        SparkSession.builder.master("local[2]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.extraClassPath", jar)
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .config("spark.sql.shuffle.partitions", "1")
        .getOrCreate()
    )


def add_server(spark: SparkSession, name: str, url: str) -> str:
    """Makes a server a catalog, and returns the schema that has its tables."""
    catalog = f"spark.sql.catalog.{name}"
    spark.conf.set(catalog, "org.apache.spark.sql.execution.datasources.v2.jdbc.JDBCTableCatalog")
    for option, value in {
        "url": url,
        "driver": "org.postgresql.Driver",
        "user": os.environ.get("PGUSER", "ridewire"),
        "password": os.environ.get("PGPASSWORD", ""),
        "pushDownAggregate": "true",
        "preferTimestampNTZ": "true",  # departure_time is a local time
        "fetchsize": "10000",
    }.items():
        spark.conf.set(f"{catalog}.{option}", value)
    return f"{name}.public"


def add_stops(spark: SparkSession, servers: list[str]) -> None:
    """Makes the view `stops`. As within one store, the latest dates' name for a stop wins."""
    each = " UNION ALL ".join(f"SELECT stop_id, stop_name, {i} AS age FROM {s}.stops" for i, s in enumerate(reversed(servers)))
    spark.sql(f"SELECT stop_id, min_by(stop_name, age) AS stop_name FROM ({each}) GROUP BY stop_id").createTempView("stops")


def run(spark: SparkSession, servers: list[str], report: Report) -> DataFrame:
    parts = " UNION ALL ".join(f"({report.part.format(server=server)})" for server in servers)
    return spark.sql(f"WITH parts AS ({parts}) {report.total}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--jar", required=True, help="the PostgreSQL JDBC driver")
    parser.add_argument("urls", nargs="+", metavar="URL", help="a server's JDBC URL")
    arguments = parser.parse_args()
    if not os.path.isfile(arguments.jar):
        parser.error(f"{arguments.jar} is not a file")

    spark = start_spark(arguments.jar)
    servers = [add_server(spark, f"server{i}", url) for i, url in enumerate(arguments.urls, start=1)]
    add_stops(spark, servers)
    out = csv.writer(sys.stdout, lineterminator="\n")
    for report in REPORTS:
        result = run(spark, servers, report)
        print(f"# {report.title}")
        out.writerows([result.columns, *result.collect()])
    spark.stop()


if __name__ == "__main__":
    main()
