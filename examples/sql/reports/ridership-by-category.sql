-- Who rides, and when? It needs a store built with --attribute fare_type, as the demo's is.
SELECT coalesce(fare_type, 'unknown') AS fare_type,
       sum(trips) AS trips,
       round(100.0 * sum(trips) / sum(sum(trips)) OVER (), 1) AS percent_of_all,
       round(100.0 * coalesce(sum(trips) FILTER (WHERE departure_hour BETWEEN 10 AND 15), 0) / sum(trips), 1) AS midday_percent,
       round(100.0 * coalesce(sum(trips) FILTER (WHERE extract(isodow FROM service_date) > 5), 0) / sum(trips), 1) AS weekend_percent
FROM od_counts
GROUP BY 1
ORDER BY trips DESC, fare_type;
