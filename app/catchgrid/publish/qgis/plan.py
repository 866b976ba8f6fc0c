"""Decide the project's groups and layers from what the database holds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any
from xml.etree.ElementTree import Element

from psycopg import sql

from catchgrid.publish.catalogue import View, is_confidential, read_catalogue
from catchgrid.publish.classes import TAILS, colour_classes
from catchgrid.publish.presentation import Layer, presentation_of
from catchgrid.publish.qgis import data_layers, symbols
from catchgrid.publish.qgis.styles import default_renderer
from catchgrid.publish.results import latest_runs, snapshot
from catchgrid.publish.units import splitting_columns, unit_columns, unit_of
from catchgrid_etl.postgres import Connection, records, table_name

# QGIS asks the server about each layer as it opens, so a long list makes a slow project.
MOST_SPLITS = 12

_SURVEY = """
SELECT {keys} {spread} AS spread, {period},
    ARRAY[min(ST_XMin(geom)), min(ST_YMin(geom)), max(ST_XMax(geom)), max(ST_YMax(geom))] AS bounds
FROM {view} WHERE {condition} AND geom IS NOT NULL
GROUP BY {keys} () HAVING count(*) > 0 ORDER BY {weight} DESC NULLS LAST, {keys} 1
"""
_QUANTILES = (
    "percentile_disc({tails}::float8[]) WITHIN GROUP (ORDER BY {value}::float8) "
    "FILTER (WHERE {value}::float8 > {floor} AND {value}::float8 < 'Infinity')"
)


@dataclass(frozen=True)
class MapLayer:
    title: str
    view: View
    renderer: Element
    condition: str = ""
    bounds: list[float] | None = None
    period: tuple[date, date] | None = None


@dataclass
class Group:
    title: str
    members: list["Group | MapLayer"] = field(default_factory=list)

    def layers(self) -> list[MapLayer]:
        nested = (m.layers() if isinstance(m, Group) else [m] for m in self.members)
        return [layer for layers in nested for layer in layers]


def plan_project(connection: Connection) -> list[Group]:
    """Geography first, so that land covers the cells; then each analysis; then the loaded data."""
    with snapshot(connection):
        catalogue = read_catalogue(connection)

        def group(title: str, layers: Iterable[Layer], where: Mapping[str, Any]) -> Group:
            shared = (x for x in layers if x.in_project and not is_confidential(x.view))
            return Group(title, [_member(connection, catalogue[x.view], x, where) for x in shared])

        groups = [
            group(
                run["analysis"], presentation_of(run["kind"]).layers, {"analysis": run["analysis"]}
            )
            for run in sorted(latest_runs(connection), key=lambda run: run["kind"] != "effdis")
        ]
        groups.append(group("Task II as reported", data_layers.REPORTED, {}))
        groups.append(group("Logbooks", data_layers.LOGBOOKS, {}))
    geography = Group("Geography")
    for name, title in (*data_layers.OUTLINES, (data_layers.LAND, "Coastline")):
        view = catalogue[name]
        geography.members.append(MapLayer(title, view, default_renderer(view, None)))
    return [geography, *(group for group in groups if group.members)]


def _member(
    connection: Connection, view: View, layer: Layer, where: Mapping[str, Any]
) -> Group | MapLayer:
    """One layer, or a group with one for each value that would otherwise stack on the others."""
    found = _survey(connection, view, layer, where)
    if not found:
        return MapLayer(layer.title, view, default_renderer(view, layer), _condition(where))
    keys = splitting_columns(layer)
    named = [
        key
        for key in keys
        if key not in unit_columns(layer)
        and (key != "dataset" or any(row[key] != "default" for row in found))
    ]
    layers: list[Group | MapLayer] = []
    for row in found[:MOST_SPLITS]:
        choice = " ".join(_named(key, row[key]) for key in named if row[key] is not None)
        title = choice if len(found) > 1 else ": ".join(filter(None, [layer.title, choice]))
        unit = unit_of(layer, row)
        layers.append(
            MapLayer(
                f"{title} ({unit})" if title and unit else title or unit,
                view,
                _renderer(view, layer, row["spread"]),
                _condition({**where, **{key: row[key] for key in keys}}),
                row["bounds"],
                (row["first"], row["last"]) if row["first"] else None,
            )
        )
    if len(found) == 1:
        return layers[0]
    cut = f" (largest {MOST_SPLITS} of {len(found)})" if len(found) > MOST_SPLITS else ""
    return Group(layer.title + cut, layers)


def _named(key: str, value: object) -> str:
    """A code speaks for itself; a number does not."""
    return value if isinstance(value, str) else f"{key} {value}"


def _survey(
    connection: Connection, view: View, layer: Layer, where: Mapping[str, Any]
) -> list[dict[str, Any]]:
    value = sql.Identifier(layer.value)
    if layer.scale == "category":
        spread = sql.SQL("array_remove(array_agg(DISTINCT {}::text), NULL)").format(value)
    else:
        floor = "0" if layer.scale == "log" else "-Infinity"
        spread = sql.SQL(_QUANTILES).format(tails=list(TAILS), value=value, floor=floor)
    period = "min(starts_on) AS first, max(ends_on) AS last" if view.has_time else "NULL AS first"
    query = sql.SQL(_SURVEY).format(
        keys=sql.Composed([sql.Identifier(k) + sql.SQL(",") for k in splitting_columns(layer)]),
        spread=spread,
        period=sql.SQL(period),
        view=table_name(view.name),
        condition=sql.SQL(_condition(where) or "true"),
        weight=sql.SQL("sum({})").format(value) if layer.additive else sql.SQL("count(*)"),
    )
    return records(connection, query)


def _renderer(view: View, layer: Layer, spread: list[Any] | None) -> Element:
    if not spread:
        return default_renderer(view, layer)
    if layer.scale == "category":
        return symbols.categorised(view, layer.value, spread)
    return symbols.graduated(view, layer.value, colour_classes(spread[0], spread[1], layer.scale))


def _condition(values: Mapping[str, Any]) -> str:
    return " AND ".join(
        f'"{name}" IS NULL' if value is None else f'"{name}" = {_literal(str(value))}'
        for name, value in values.items()
    )


def _literal(text: str) -> str:
    """A string for SQL. What XML or QGIS's own parsing might alter is spelt as an escape."""

    def is_plain(letter: str) -> bool:
        return letter.isalnum() or letter in " _-.,()/+"

    if all(map(is_plain, text)):
        return f"'{text}'"
    return "E'" + "".join(c if is_plain(c) else f"\\U{ord(c):08X}" for c in text) + "'"
