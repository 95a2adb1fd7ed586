"""Reads the small test city into pandas, polars and ibis. Takes a postgresql:// URL."""

import datetime
import sys

import ibis
import pandas as pd
import polars as pl
import sqlalchemy as sa

BY_DATE = "SELECT service_date, sum(trips) AS trips FROM od_counts GROUP BY 1 ORDER BY 1"


def check_pandas(engine: sa.Engine) -> None:
    assert pd.read_sql(BY_DATE, engine).trips.sum() == 12
    boardings = pd.read_sql_table("stop_boardings", engine)
    assert len(boardings) == 64
    assert boardings.departure_time.dtype.kind == "M"
    assert [len(chunk) for chunk in pd.read_sql("TABLE trip_legs", engine, chunksize=10)] == [10, 5]


def check_polars(engine: sa.Engine) -> None:
    frame = pl.read_database(BY_DATE, engine)
    assert frame.schema == {"service_date": pl.Date, "trips": pl.Int64}
    assert frame.row(1) == (datetime.date(2025, 3, 4), 3)


def check_ibis(url: str) -> None:
    con = ibis.connect(url)
    assert "od_counts" in con.list_tables()
    boardings = con.table("stop_boardings")
    assert boardings.filter(boardings.stop_id == "A").boardings.sum().execute() == 7
    assert con.sql(BY_DATE).trips.sum().execute() == 12
    districts = ibis.memtable({"stop_id": ["A", "nowhere"], "district": ["Port", None], "share": [0.5, 1.5]})
    by_district = boardings.join(districts, "stop_id").group_by("district").agg(total=ibis._.boardings.sum())
    assert by_district.to_pyarrow().to_pylist() == [{"district": "Port", "total": 7}]
    assert con.create_table("kept", by_district, temp=True).total.sum().execute() == 7
    assert by_district.cache().count().execute() == 1


def main(url: str) -> None:
    engine = sa.create_engine(url.replace("postgresql:", "postgresql+psycopg:"))
    check_pandas(engine)
    check_polars(engine)
    check_ibis(url)
    print("passed")


if __name__ == "__main__":
    main(sys.argv[1])
