"""Answers the benchmark's queries with DuckDB's Python package, which is newer than its Go one.

Each line of standard input is a query as a JSON string. Each line of output is its rows and the time that
it took, or its error. Only running the query and fetching its rows is timed.
"""

import datetime
import decimal
import importlib
import json
import sys
import time


def plain(value: object) -> object:
    """Writes the values that JSON lacks as the benchmark reads PostgreSQL's."""
    if isinstance(value, decimal.Decimal):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, datetime.datetime):
        return value.strftime("%Y-%m-%d %H:%M:%S")
    if isinstance(value, datetime.date):
        return value.strftime("%Y-%m-%d 00:00:00")
    if isinstance(value, datetime.time):
        return value.strftime("0000-01-01 %H:%M:%S")
    raise TypeError(f"cannot write {value!r}")


def main() -> None:
    duckdb = importlib.import_module("duckdb")
    connection = duckdb.connect(sys.argv[1])
    for line in sys.stdin:
        began = time.perf_counter_ns()
        try:
            rows = connection.execute(json.loads(line)).fetchall()
            reply = {"rows": rows, "nanoseconds": time.perf_counter_ns() - began}
        except duckdb.Error as error:
            reply = {"error": str(error)}
        print(json.dumps(reply, default=plain), flush=True)
    connection.close()


if __name__ == "__main__":
    main()
