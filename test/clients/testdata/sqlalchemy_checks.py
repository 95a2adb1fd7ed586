"""Reflects and queries the small test city through SQLAlchemy and psycopg. Takes a postgresql:// URL."""

import datetime
import decimal
import sys

import psycopg
import sqlalchemy as sa

MONDAY = datetime.date(2025, 3, 3)


def check_inspection(engine: sa.Engine) -> None:
    inspector = sa.inspect(engine)
    assert inspector.default_schema_name == "public"
    assert "public" in inspector.get_schema_names()
    assert len(inspector.get_table_names()) == 11
    assert inspector.has_table("stops")
    assert not inspector.has_table("nowhere")
    assert inspector.get_view_names() == []
    assert inspector.get_materialized_view_names() == []
    assert inspector.get_sequence_names() == []
    assert inspector.get_temp_table_names() == []
    assert inspector.get_pk_constraint("stops")["constrained_columns"] == ["stop_id"]
    assert inspector.get_indexes("stops") == []
    assert inspector.get_unique_constraints("stops") == []
    assert inspector.get_check_constraints("stops") == []
    assert inspector.get_table_comment("od_counts")["text"]


def check_reflection(engine: sa.Engine) -> None:
    metadata = sa.MetaData()
    metadata.reflect(engine)
    assert all(column.comment for table in metadata.tables.values() for column in table.columns)
    boardings, stops = metadata.tables["stop_boardings"], metadata.tables["stops"]
    assert isinstance(boardings.c.departure_time.type, sa.TIMESTAMP)
    assert isinstance(stops.c.stop_lat.type, sa.DOUBLE_PRECISION)
    total = sa.func.sum(boardings.c.boardings)
    busiest = (
        sa.select(stops.c.stop_name, total)
        .select_from(boardings.join(stops))  # finds the foreign key
        .where(boardings.c.service_date == MONDAY, boardings.c.route_id.in_(["1", "2"]))
        .group_by(stops.c.stop_name)
        .order_by(total.desc())
        .limit(1)
    )
    with engine.connect() as connection:
        assert tuple(connection.execute(busiest).one()) == ("Harbour", 4)
        streamed = connection.execution_options(yield_per=10).execute(sa.select(boardings))
        assert len(list(streamed)) == 64


def check_psycopg(url: str) -> None:
    query = """SELECT sum(trips), round(avg(trips), 1), min(departure_time), max(departure_time) - %s
               FROM od_counts WHERE origin_stop_id = ANY (%s) AND service_date = %s AND trips >= %s"""
    seven = datetime.datetime.combine(MONDAY, datetime.time(7))
    expected = (4, decimal.Decimal("1.3"), seven, datetime.timedelta(hours=10, minutes=30))
    with psycopg.connect(url) as connection:
        for run in range(10):  # the sixth run prepares it
            cursor = connection.execute(query, (seven, ["A"], MONDAY, 1), binary=run % 2 == 0)
            assert cursor.fetchone() == expected
        with connection.pipeline():
            cursors = [connection.execute("SELECT %s + 1", (n,)) for n in range(20)]
        assert [cursor.fetchone() for cursor in cursors] == [(n + 1,) for n in range(20)]
        with connection.cursor().copy("COPY routes (route_type) TO STDOUT (FORMAT binary)") as copy:
            copy.set_types(["int4"])
            assert sorted(copy.rows()) == [(0,), (3,)]


def main(url: str) -> None:
    engine = sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"), pool_pre_ping=True)
    check_inspection(engine)
    check_reflection(engine)
    check_psycopg(url)
    print("passed")


if __name__ == "__main__":
    main(sys.argv[1])
