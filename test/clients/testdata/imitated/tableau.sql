SET DateStyle = 'ISO'; SET extra_float_digits = 2; SHOW transaction_isolation

-- varies
SHOW "lc_collate"

CREATE LOCAL TEMPORARY TABLE "#Tableau_1_Connect_Check" ("COL" INTEGER) ON COMMIT PRESERVE ROWS

DROP TABLE "#Tableau_1_Connect_Check"

SELECT * INTO TEMPORARY TABLE "#Tableau_2_Connect_Check" FROM (SELECT 1 AS COL) AS CHECKTEMP LIMIT 1

DROP TABLE "#Tableau_2_Connect_Check"

SELECT TOP 1 "COL" FROM (SELECT 1 AS "COL") AS "CHECKTOP"

SELECT "SUBCOL" AS "COL" FROM (SELECT 1 AS "SUBCOL") "SUBQUERY" GROUP BY 1

SELECT "SUBCOL" AS "COL" FROM (SELECT 1 AS "SUBCOL") "SUBQUERY" GROUP BY 2

CREATE LOCAL TEMPORARY TABLE "#Tableau_3_Filter" ("X_stop" VARCHAR(10) NOT NULL) ON COMMIT PRESERVE ROWS;
INSERT INTO "#Tableau_3_Filter" ("X_stop") VALUES ('A'), ('C')

SELECT CAST(TRUNC(EXTRACT(YEAR FROM b."service_date")) AS INTEGER) AS "yr:date:ok",
DATE_TRUNC('DAY', CAST(b."departure_time" AS TIMESTAMP)) + (-EXTRACT(DOW FROM b."departure_time") * INTERVAL '1 DAY') AS "twk:time:ok",
CAST(b."stop_id" AS TEXT) AS "stop", SUM(b."boardings") AS "sum:boardings:ok"
FROM "public"."stop_boardings" b INNER JOIN "#Tableau_3_Filter" f ON (b."stop_id" IS NOT DISTINCT FROM f."X_stop")
GROUP BY 1, 2, 3 HAVING (COUNT(1) > 0) ORDER BY 1, 2, 3 NULLS FIRST

BEGIN; DECLARE "SQL_CUR1" CURSOR WITH HOLD FOR SELECT * FROM "public"."routes" ORDER BY 1; FETCH 2048 IN "SQL_CUR1"; CLOSE "SQL_CUR1"; COMMIT
