"""Browses and queries the small test city through psqlODBC. Takes an ODBC connection string."""

import datetime
import sys

import pyodbc


def check_catalog(cursor: pyodbc.Cursor) -> None:
    assert len(cursor.tables(schema="public", tableType="TABLE").fetchall()) == 11
    columns = {row.column_name: row.type_name for row in cursor.columns("journeys")}
    assert (columns["service_date"], columns["journey_no"], columns["line_id"]) == ("date", "int4", "text")
    assert [row.column_name for row in cursor.primaryKeys("stops")] == ["stop_id"]
    keys = {(row.fkcolumn_name, row.pktable_name) for row in cursor.foreignKeys(foreignTable="line_stops")}
    assert keys == {("line_id", "lines"), ("stop_id", "stops")}
    assert "stops_pkey" in [row.index_name for row in cursor.statistics("stops")]
    assert cursor.procedures(schema="public").fetchall() == []


def check_queries(cursor: pyodbc.Cursor) -> None:
    query = "SELECT sum(boardings), min(departure_time) FROM stop_boardings WHERE stop_id = ? AND service_date = ?"
    monday = datetime.date(2025, 3, 3)
    for _ in range(3):
        rows = cursor.execute(query, "A", monday).fetchall()
        assert [tuple(row) for row in rows] == [(4, datetime.datetime.combine(monday, datetime.time(7)))]
    assert len(cursor.execute("SELECT * FROM stop_boardings").fetchall()) == 64
    assert cursor.execute("SELECT {fn ucase(?)} || stop_name FROM stops WHERE stop_lat > ?", "ñ", 40.45).fetchval() == "ÑAirport"


def sqlstate_of(cursor: pyodbc.Cursor, statement: str) -> str:
    try:
        cursor.execute(statement)
    except pyodbc.Error as error:
        return str(error.args[0])
    return "none"


def main(connection_string: str) -> None:
    connection = pyodbc.connect(connection_string)  # without autocommit, so the driver uses savepoints
    cursor = connection.cursor()
    check_catalog(cursor)
    assert sqlstate_of(cursor, "DELETE FROM stops") == "25006"
    check_queries(cursor)
    connection.commit()
    connection.close()
    print("passed")


if __name__ == "__main__":
    main(sys.argv[1])
