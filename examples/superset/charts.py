"""The dashboard's datasets, charts and layout."""

import json
from dataclasses import dataclass

from local_superset import Json, Superset

SLUG = "ridewire"


@dataclass(frozen=True)
class Chart:
    title: str
    dataset: str
    sql: str | None  # None if the dataset is one of Ridewire's tables
    settings: Json


def metric(aggregate: str, column: str, label: str) -> Json:
    return {
        "expressionType": "SIMPLE", "aggregate": aggregate, "column": {"column_name": column},
        "label": label, "hasCustomLabel": True,
    }


def where(condition: str) -> list[Json]:
    return [{"expressionType": "SQL", "clause": "WHERE", "sqlExpression": condition}]


WEEKDAYS = "extract(isodow FROM service_date) < 6"
BARS = {"viz_type": "echarts_timeseries_bar", "xAxisForceCategorical": True, "row_limit": 10000, "show_legend": True}

BOARDINGS_BY_HOUR = Chart(
    "Weekday boardings by hour and route",
    "stop_boardings",
    None,
    {
        **BARS, "x_axis": "departure_hour", "groupby": ["route_id"], "stack": "Stack",
        "metrics": [metric("SUM", "boardings", "Boardings")], "adhoc_filters": where(WEEKDAYS),
        "x_axis_sort": "name", "x_axis_sort_asc": True,
    },
)

LOAD_PROFILE = Chart(
    "Load along tram T1 to the airport, weekdays 7:00 to 9:00",
    "load_by_stop",
    "SELECT l.*, to_char(stop_position, 'FM00 ') || stop_name AS stop FROM journey_load l JOIN stops USING (stop_id)",
    {
        **BARS, "x_axis": "stop", "xAxisLabelRotation": 45, "x_axis_sort": "name", "x_axis_sort_asc": True,
        "metrics": [metric("AVG", "load", "Average"), metric("MAX", "load", "Fullest")],
        "adhoc_filters": where(f"line_id = 'T1:0:1' AND departure_hour IN (7, 8) AND {WEEKDAYS}"),
    },
)

ORIGINS_AND_DESTINATIONS = Chart(
    "Trips between places in fare zone A",
    "trips_between_places",
    """SELECT service_date, o.stop_name AS origin, o.zone_id AS origin_zone,
       d.stop_name AS destination, d.zone_id AS destination_zone, trips
FROM od_counts
JOIN stops o ON o.stop_id = origin_stop_id
JOIN stops d ON d.stop_id = destination_stop_id""",
    {
        "viz_type": "heatmap_v2", "x_axis": "destination", "groupby": "origin", "metric": metric("SUM", "trips", "Trips"),
        "adhoc_filters": where("origin_zone = 'A' AND destination_zone = 'A'"), "row_limit": 10000,
        "sort_x_axis": "alpha_asc", "sort_y_axis": "alpha_desc", "linear_color_scheme": "superset_seq_1",
        "normalize_across": "heatmap", "legend_type": "continuous", "show_legend": True, "show_values": False,
        "xscale_interval": 1, "yscale_interval": 1, "xAxisLabelRotation": 45, "value_bounds": [None, None],
    },
)

# A GeoJSON feature for each street between two stops, in the colour of its band of load. The busiest lie on top.
LOAD_MAP = Chart(
    "Passengers a day, from pale (under 400) to dark (2,000 or more)",
    "loads_on_streets",
    """SELECT json_build_object('type', 'FeatureCollection', 'features', json_agg(json_build_object(
           'type', 'Feature', 'geometry', geometry::json, 'properties', json_build_object('strokeColor',
           (ARRAY['#fdd49e', '#fdbb84', '#fc8d59', '#ef6548', '#b30000', '#600000'])[1 + least(passengers / 400, 5)]
       )) ORDER BY passengers))::text AS map
FROM (SELECT min(geometry) AS geometry, sum(load) / (SELECT count(DISTINCT service_date) FROM journeys) AS passengers
      FROM journey_load
      JOIN line_segments s USING (line_id, stop_position)
      GROUP BY least(s.stop_id, s.next_stop_id), greatest(s.stop_id, s.next_stop_id)) streets""",
    {
        "viz_type": "deck_geojson", "geojson": "map", "row_limit": 10000, "autozoom": False,
        "viewport": {"longitude": 0.433, "latitude": 52.7518, "zoom": 10.9, "bearing": 0, "pitch": 0},
        "mapbox_style": "none",  # the town is made up, so no base map is fetched
        "stroked": True, "line_width": 4, "line_width_unit": "pixels",
        "stroke_color_picker": {"r": 0, "g": 0, "b": 0, "a": 0},  # clear, which lets each feature have its own
    },
)

# Each row has a height, in Superset's units of 8 pixels.
ROWS = [(46, [BOARDINGS_BY_HOUR, LOAD_PROFILE]), (52, [LOAD_MAP, ORIGINS_AND_DESTINATIONS])]
TITLES = [chart.title for _, row in ROWS for chart in row]


def add_chart(superset: Superset, chart: Chart, database: int, dashboard: int) -> int:
    dataset = superset.create("dataset", database=database, schema="public", table_name=chart.dataset, sql=chart.sql)
    return superset.create(
        "chart", slice_name=chart.title, viz_type=chart.settings["viz_type"], dashboards=[dashboard],
        datasource_id=dataset, datasource_type="table",
        params=json.dumps({**chart.settings, "datasource": f"{dataset}__table"}),
    )


def make_dashboard(superset: Superset, ridewire_url: str) -> str:
    """Replaces everything in this Superset with the dashboard, and returns its address."""
    for kind in ("dashboard", "chart", "dataset", "database"):
        superset.delete_all(kind)
    # SQLAlchemy knows the scheme only by its long name.
    uri = ridewire_url.replace("postgres://", "postgresql://", 1)
    database = superset.create("database", database_name="Ridewire", sqlalchemy_uri=uri)
    dashboard = superset.create("dashboard", dashboard_title="Ridership in March 2025", slug=SLUG, published=True)
    layout: Json = {"DASHBOARD_VERSION_KEY": "v2", "ROOT_ID": {"type": "ROOT", "id": "ROOT_ID", "children": []}}

    def place(kind: str, name: str, parent: str, **meta: object) -> str:
        layout[name] = {"type": kind, "id": name, "children": [], "meta": meta}
        layout[parent]["children"].append(name)
        return name

    grid = place("GRID", "GRID_ID", "ROOT_ID")
    for number, (height, charts) in enumerate(ROWS):
        row = place("ROW", f"ROW-{number}", grid, background="BACKGROUND_TRANSPARENT")
        for chart in charts:
            chart_id = add_chart(superset, chart, database, dashboard)
            place("CHART", f"CHART-{chart_id}", row, chartId=chart_id, width=12 // len(charts), height=height)
    superset.call("PUT", f"dashboard/{dashboard}", {"position_json": json.dumps(layout)})
    return f"{superset.url}/superset/dashboard/{SLUG}/"
