-- Which busy stops have no shelter? Joins Ridewire's tables to an agency's own, inside its PostgreSQL.
--
--   psql AGENCY_DATABASE -v port=5433 -f shelters.sql
--
-- Run it as a superuser, with "ridewire demo" serving on the same machine. For another server, add
-- -v host=... -v user=... -v password=... . It ends with ROLLBACK; make that COMMIT to keep the foreign tables.

\set ON_ERROR_STOP on
\if :{?host} \else \set host 127.0.0.1 \endif
\if :{?port} \else \set port 5433 \endif
\if :{?user} \else \set user ridewire \endif
\if :{?password} \else \set password '' \endif
BEGIN;

CREATE EXTENSION IF NOT EXISTS postgres_fdw;
CREATE SERVER ridewire FOREIGN DATA WRAPPER postgres_fdw
    OPTIONS (host :'host', port :'port', dbname 'ridewire', fetch_size '10000', updatable 'false');
CREATE USER MAPPING FOR CURRENT_USER SERVER ridewire OPTIONS (user :'user', password :'password');
CREATE SCHEMA ridewire;
IMPORT FOREIGN SCHEMA public FROM SERVER ridewire INTO ridewire;

-- This stands for the agency's own table.
CREATE TEMPORARY TABLE shelters (stop_id text PRIMARY KEY, built date);
INSERT INTO shelters VALUES ('central-tram', '2019-05-01'), ('harbour', '2021-09-15'), ('hospital', '2023-02-01');

-- Aggregate first, then join. postgres_fdw sends a GROUP BY to Ridewire only if all that lies under it is
-- Ridewire's; with the join inside, it would fetch every call. EXPLAIN VERBOSE shows what is sent.
WITH mornings AS (
    SELECT stop_id, sum(boardings) AS boardings
    FROM ridewire.stop_boardings
    WHERE departure_hour BETWEEN 6 AND 9
    GROUP BY stop_id)
SELECT stop_id, stop_name, boardings
FROM mornings JOIN ridewire.stops USING (stop_id)
WHERE NOT EXISTS (SELECT FROM shelters WHERE shelters.stop_id = mornings.stop_id)
ORDER BY boardings DESC, stop_id
LIMIT 5;

ROLLBACK;
