"""Uses the small test city through asyncpg's pool. Takes a postgresql:// URL."""

import asyncio
import datetime
import json
import sys

import asyncpg


async def main(url: str) -> None:
    async with asyncpg.create_pool(url, min_size=1, max_size=1) as pool:
        backends = {await pool.fetchval("SELECT pg_backend_pid()") for _ in range(3)}
        assert len(backends) == 1, "a release failed, so the pool connected again"
        query = "SELECT sum(trips) FROM od_counts WHERE origin_stop_id = ANY ($1::text[]) AND service_date = $2"
        assert await pool.fetchval(query, ["A"], datetime.date(2025, 3, 3)) == 4
        query = """SELECT district, sum(boardings) FROM stop_boardings
                   JOIN jsonb_to_recordset($1) AS d(stop_id text, district text) USING (stop_id) GROUP BY 1"""
        assert tuple(await pool.fetchrow(query, json.dumps([{"stop_id": "A", "district": "Port"}]))) == ("Port", 7)

        async with pool.acquire() as connection:
            await connection.execute("CREATE TEMP TABLE seats (route_id text, seats int)")
            await connection.copy_records_to_table("seats", records=[("1", 50)])
            await connection.executemany("INSERT INTO seats VALUES ($1, $2)", [("2", 200), ("3", None)])
            async with connection.transaction():
                assert [row["seats"] async for row in connection.cursor("TABLE seats ORDER BY 1")] == [50, 200, None]
            assert len(await connection.fetch("TABLE seats")) == 3
            await connection.execute("DROP TABLE seats; CREATE TEMP TABLE seats AS SELECT 1 AS other")
            assert dict(await connection.fetchrow("TABLE seats")) == {"other": 1}  # prepared anew by the driver
    print("passed")


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1]))
