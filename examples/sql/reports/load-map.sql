-- Where do people ride? The answer is one GeoJSON FeatureCollection, with the passengers on each hop of each route.
-- To save it for QGIS or another map: psql -At -f load-map.sql > loads.geojson
WITH hops AS (
    SELECT line_id, stop_position, route_id, sum(load) AS passengers, count(*) AS vehicles
    FROM journey_load
    GROUP BY line_id, stop_position, route_id
), streets AS (
    SELECT route_id, stop_id, next_stop_id, geometry, sum(passengers) AS passengers, sum(vehicles) AS vehicles
    FROM hops
    JOIN line_segments USING (line_id, stop_position)
    WHERE geometry IS NOT NULL
    GROUP BY route_id, stop_id, next_stop_id, geometry
)
SELECT json_build_object('type', 'FeatureCollection', 'features', coalesce(json_agg(
           json_build_object('type', 'Feature', 'geometry', geometry::json, 'properties', json_build_object(
               'route_id', route_id, 'stop_id', stop_id, 'next_stop_id', next_stop_id,
               'passengers', passengers, 'average_load', round(passengers / vehicles, 1)))
           ORDER BY passengers, route_id, stop_id, next_stop_id, geometry), '[]')) AS map
FROM streets;
