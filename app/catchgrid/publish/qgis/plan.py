"""Decide the project's groups and layers from what the database holds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any
from xml.etree.ElementTree import Element

from psycopg import sql

from catchgrid.publish.audience import read_as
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
    """A layer of the project.

    Attributes:
        title: Its name in the legend.
        view: The view that it draws.
        renderer: Its style, as QGIS's XML.
        condition: The SQL that picks its rows.
        bounds: West, south, east and north in degrees; None if it has no rows.
        period: Its first and last day, if it has times.
    """

    title: str
    view: View
    renderer: Element
    condition: str = ""
    bounds: list[float] | None = None
    period: tuple[date, date] | None = None


@dataclass
class LayerGroup:
    """A folder in the project's legend."""

    title: str
    members: list["LayerGroup | MapLayer"] = field(default_factory=list)

    def layers(self) -> list[MapLayer]:
        """List the layers of this group and of those inside it."""
        layers = []
        for member in self.members:
            layers += member.layers() if isinstance(member, LayerGroup) else [member]
        return layers


def plan_project(connection: Connection, *, as_reader: bool = False) -> list[LayerGroup]:
    """List the groups from the top down: geography, each analysis, then the loaded data.

    Geography is on top so that land covers the cells.
    """
    with snapshot(connection):
        read_as(connection, as_reader=as_reader)
        catalogue = read_catalogue(connection)
        # Total effort comes first, since the first layer is the one that the project opens on.
        runs = sorted(latest_runs(connection), key=lambda run: run["kind"] != "effdis")
        themes = []
        for run in runs:
            title = f"{run['analysis']} (stale)" if run["stale"] else run["analysis"]
            layers = presentation_of(run["kind"]).layers
            themes.append(
                _group(connection, catalogue, title, layers, {"analysis": run["analysis"]})
            )
        themes.append(
            _group(connection, catalogue, "Task II as reported", data_layers.REPORTED, {})
        )
        themes.append(_group(connection, catalogue, "Logbooks", data_layers.LOGBOOKS, {}))
    geography = LayerGroup("Geography")
    for name, title in (*data_layers.OUTLINES, (data_layers.LAND, "Coastline")):
        view = catalogue[name]
        geography.members.append(MapLayer(title, view, default_renderer(view, None)))
    return [geography, *(group for group in themes if group.members)]


def _group(
    connection: Connection,
    catalogue: Mapping[str, View],
    title: str,
    layers: Iterable[Layer],
    where: Mapping[str, Any],
) -> LayerGroup:
    """Group the layers that any reader may see, each narrowed to rows with the values `where`."""
    group = LayerGroup(title)
    for layer in layers:
        if layer.in_project and not is_confidential(layer.view):
            member = _member(connection, catalogue[layer.view], layer, where)
            is_empty = isinstance(member, MapLayer) and member.bounds is None
            if not (is_empty and layer.is_optional):
                group.members.append(member)
    return group


def _member(
    connection: Connection, view: View, layer: Layer, where: Mapping[str, Any]
) -> LayerGroup | MapLayer:
    """Plan one layer, or a group with one for each value that would stack on the others."""
    splits = _survey(connection, view, layer, where)
    if not splits:
        return MapLayer(layer.title, view, default_renderer(view, layer), _condition(where))
    members: list[LayerGroup | MapLayer] = []
    for split in splits[:MOST_SPLITS]:
        own_values = {key: split[key] for key in splitting_columns(layer)}
        members.append(
            MapLayer(
                title=_title(layer, split, splits),
                view=view,
                renderer=_renderer(view, layer, split["spread"]),
                condition=_condition({**where, **own_values}),
                bounds=split["bounds"],
                period=(split["first"], split["last"]) if split["first"] else None,
            )
        )
    if len(splits) == 1:
        return members[0]
    cut = f" (largest {MOST_SPLITS} of {len(splits)})" if len(splits) > MOST_SPLITS else ""
    return LayerGroup(layer.title + cut, members)


def _title(layer: Layer, split: Mapping[str, Any], splits: list[dict[str, Any]]) -> str:
    """Name a split by its values and its unit, and by the layer's title if it has no group."""
    unnamed = set(unit_columns(layer))
    if all(other.get("dataset") == "default" for other in splits):
        unnamed.add("dataset")
    words = [
        _named(key, split[key])
        for key in splitting_columns(layer)
        if key not in unnamed and split[key] is not None
    ]
    title = " ".join(words)
    if len(splits) == 1:
        title = f"{layer.title}: {title}" if title else layer.title
    unit = unit_of(layer, split)
    if title and unit:
        return f"{title} ({unit})"
    return title or unit


def _named(key: str, value: object) -> str:
    """Word a value for a title. A code speaks for itself; a number does not."""
    return value if isinstance(value, str) else f"{key} {value}"


def _survey(
    connection: Connection, view: View, layer: Layer, where: Mapping[str, Any]
) -> list[dict[str, Any]]:
    """Find a layer's splits, largest first, with each one's values, period and bounds."""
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
    """Style a layer by its `spread`: its categories, or the ends of its usual range."""
    if not spread or layer.is_outlined:
        return default_renderer(view, layer)
    if layer.scale == "category":
        return symbols.categorised(view, layer.value, spread)
    return symbols.graduated(view, layer.value, colour_classes(spread[0], spread[1], layer.scale))


def _condition(values: Mapping[str, Any]) -> str:
    """Write the SQL that picks the rows with these values."""
    return " AND ".join(
        f'"{name}" IS NULL' if value is None else f'"{name}" = {_literal(str(value))}'
        for name, value in values.items()
    )


def _literal(text: str) -> str:
    """Quote a text for SQL, escaping whatever XML or QGIS's own parsing might alter."""

    def is_plain(letter: str) -> bool:
        return letter.isalnum() or letter in " _-.,()/+"

    if all(map(is_plain, text)):
        return f"'{text}'"
    escaped = [letter if is_plain(letter) else f"\\U{ord(letter):08X}" for letter in text]
    return f"E'{''.join(escaped)}'"
