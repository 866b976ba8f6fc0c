"""The data behind a map with selectors. `page.js` draws it."""

import json
import math
from dataclasses import asdict
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pandas as pd
import shapely
from psycopg import sql

from catchgrid.publish.classes import TAILS, colour_classes, count_classes
from catchgrid.publish.maps import Extent, land_outline, unwrap
from catchgrid.publish.palette import category_colour
from catchgrid.publish.presentation import Layer
from catchgrid.publish.results import Results
from catchgrid.publish.units import splitting_columns, unit_columns, unit_of
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.postgres import table_name

# A row for each shape, with the rest in lists, since a shape is far longer than a value.
_PLACES = """
SELECT encode(shape, 'hex') AS shape, {lists}
FROM (
    SELECT {keys} ST_AsBinary(geom) AS shape, {value} AS value, count(*) AS merged
    FROM {view}
    WHERE analysis = %(analysis)s AND geom IS NOT NULL AND {column} IS NOT NULL
    GROUP BY {keys} shape
) AS place
GROUP BY place.shape ORDER BY place.shape
"""


def maps_of(results: Results, layer: Layer) -> list[dict[str, Any]]:
    """Make a map's data for each unit that the layer's rows have, nearly always one."""
    timed = ["year"] if results.catalogue[layer.view].has("year") else []
    keys = list(dict.fromkeys([*splitting_columns(layer), *timed]))
    frame = _read(results, layer, keys)
    units = unit_columns(layer)
    parts = [rows for _, rows in frame.groupby(units, dropna=False)] if units else [frame]
    chosen = [key for key in keys if key not in units]
    return [_map_data(results, layer, rows, chosen) for rows in parts if len(rows)]


def _map_data(
    results: Results, layer: Layer, frame: pd.DataFrame, keys: list[str]
) -> dict[str, Any]:
    """List the shapes once, then a row for each shape and choice of the selectors."""
    selectors = [_selector(frame, key, layer) for key in keys]
    place, wkb = pd.factorize(frame["shape"], sort=True)
    shapes, extent = _placed(shapely.from_wkb(np.asarray(wkb, dtype=object)))
    values, legend = _coloured(frame, layer)
    return {
        "unit": unit_of(layer, {name: frame[name].iloc[0] for name in unit_columns(layer)}),
        "averaged": bool(not layer.additive and (frame["merged"] > 1).any()),
        "categories": layer.scale == "category",
        "additive": layer.additive,
        "outlined": layer.is_outlined,
        "extent": asdict(extent) | {"stretch": extent.stretch},
        "land": _path(*land_outline(results, extent)),
        "shapes": [_outline(shape, extent) for shape in shapes],
        "centres": np.round(shapely.get_coordinates(shapely.centroid(shapes)), 3).tolist(),
        "selectors": selectors,
        "place": place.tolist(),
        "value": values,
        "legend": legend,
    }


def _read(results: Results, layer: Layer, keys: list[str]) -> pd.DataFrame:
    """Read a layer with one value for each shape and each choice of `keys`."""
    merge = "sum({})" if layer.additive else "avg({})"
    if layer.scale == "category":
        merge = "(mode() WITHIN GROUP (ORDER BY {}))::text"
    column = sql.Identifier(layer.value)
    names = [*keys, "value", "merged"]
    lists = [sql.SQL("json_agg({0})::text AS {0}").format(sql.Identifier(name)) for name in names]
    shapes = results.read(
        sql.SQL(_PLACES).format(
            lists=sql.SQL(", ").join(lists),
            keys=sql.SQL("").join(sql.SQL("{}, ").format(sql.Identifier(key)) for key in keys),
            value=sql.SQL(merge).format(column),
            view=table_name(layer.view),
            column=column,
        )
    )
    read = {name: [json.loads(text) for text in shapes[name]] for name in names}
    frame = pd.DataFrame({name: list(chain.from_iterable(read[name])) for name in names})
    place = np.repeat(np.arange(len(shapes)), [len(values) for values in read["value"]])
    frame["shape"] = pd.Categorical.from_codes(place, pd.Index(shapes["shape"]))
    is_count = results.catalogue[layer.view].type_of(layer.value) == "integer"
    if layer.scale != "category" and not (is_count and layer.additive):
        frame["value"] = frame["value"].astype(float)
        frame = frame[np.isfinite(frame["value"])]
    return frame.sort_values([*keys, "shape"])


def _selector(frame: pd.DataFrame, key: str, layer: Layer) -> dict[str, Any]:
    """List a selector's options, and the option that each row belongs to."""
    codes, levels = pd.factorize(frame[key].convert_dtypes(), sort=True, use_na_sentinel=False)
    return {
        "name": key,
        "options": ["none" if pd.isna(level) else str(level) for level in levels],
        "all": layer.additive and (key != "year" or layer.sums_years) and len(levels) > 1,
        "codes": codes.tolist(),
    }


def _coloured(frame: pd.DataFrame, layer: Layer) -> tuple[list[Any], list[dict[str, Any]]]:
    """Give each row's value for the map, and the legend that colours those values."""
    if layer.scale == "category":
        codes, names = pd.factorize(frame["value"], sort=True)
        legend = [
            {"upper": rank, "colour": category_colour(rank), "label": name}
            for rank, name in enumerate(names)
        ]
        return codes.tolist(), legend
    values = frame["value"].astype(float)
    spread = values[values > 0] if layer.scale == "log" and (values > 0).any() else values
    low, high = spread.quantile(list(TAILS))
    if layer.additive:
        # One scale serves every choice, so that maps compare; it must reach the sum over all.
        apart = ["shape"] if layer.sums_years else ["shape", "year"]
        together = [frame[key] for key in apart if key in frame]
        high = max(
            high, float(np.quantile(values.groupby(together, observed=True).sum(), TAILS[1]))
        )
    legend = []
    is_count = layer.scale == "log" and pd.api.types.is_integer_dtype(frame["value"])
    for each in count_classes(low, high) if is_count else colour_classes(low, high, layer.scale):
        # JSON has no infinity.
        upper = each.upper if math.isfinite(each.upper) else None
        legend.append({"upper": upper, "colour": each.colour, "label": each.label})
    return _short(values.to_numpy()), legend


def _short(values: Array) -> list[float]:
    """Round to five figures or so, which keeps the page small."""
    size = np.abs(values)
    is_whole = (size >= 1e4) | (size == 0)
    scale = 10.0 ** np.minimum(4 - np.floor(np.log10(np.where(is_whole, 1e4, size))), 300)
    rounded = (np.round(values * scale) / scale).astype(object)
    rounded[is_whole] = [round(value) for value in rounded[is_whole]]
    return list(rounded)


def _placed(shapes: Any) -> tuple[Any, Extent]:
    """Move shapes east of the date line beside their neighbours, and frame them."""
    bounds = shapely.bounds(shapes)
    lon = (bounds[:, 0] + bounds[:, 2]) / 2
    laps = np.round(unwrap(lon) - lon)
    moved = shapes.copy()
    moved[laps != 0] = shapely.transform(shapes[laps != 0], lambda xy: xy + np.array([360, 0]))
    west, south, east, north = shapely.total_bounds(moved)
    # A margin of one shape keeps a lone cell from filling the map.
    margin_deg = float(np.median(bounds[:, 3] - bounds[:, 1]))
    return moved, Extent.around(np.array([west, east]), np.array([south, north]), margin_deg)


def _outline(shape: Any, extent: Extent) -> str:
    """Write a shape as an SVG path. A point or line is widened so that it can be seen."""
    if shapely.area(shape) == 0:
        shape = shapely.buffer(shape, (extent.east - extent.west) / 250, quad_segs=2)
    rings = shapely.get_rings(shapely.get_parts(shape))
    point_counts = shapely.get_num_points(rings)
    return _path(shapely.get_coordinates(rings), np.cumsum(point_counts) - point_counts)


def _path(points: Array, ring_starts: Index) -> str:
    """Write closed rings as an SVG path, in which Z stands for each ring's last point."""
    texts = [f"{x:g},{y:g}" for x, y in np.round(points, 3).tolist()]
    bounds = pairwise([*ring_starts.tolist(), len(texts)])
    return "".join(f"M{' '.join(texts[start : end - 1])}Z" for start, end in bounds)
