"""`load areas`: named polygons. The layers `oceans` and `land` replace the built-in ones."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import shapely

from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.basins import share_out
from catchgrid_etl.geography.builtin import multipolygon_text
from catchgrid_etl.geography.coastline import Polygons, polygons_in, tiles
from catchgrid_etl.geography.features import read_features, reject
from catchgrid_etl.geography.shapes import wrapped
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.postgres import copy_rows, scalar
from catchgrid_etl.reader import column_key
from catchgrid_etl.reader.source import quoted
from catchgrid_etl.wording import counted, listed

_NAME_COLUMNS = ("name", "zone", "area", "ocean", "code")
_SPECIAL_LAYERS = {
    "ocean": "oceans",
    "oceans": "oceans",
    "land": "land",
    "zone": "zones",
    "zones": "zones",
}

# Square degrees of water that are in no ocean.
_LOST_WATER = """
    SELECT round(360 * 180 - (SELECT sum(ST_Area(geom)) FROM clean.land)
        - (SELECT coalesce(sum(ST_Area(geom)), 0) FROM ref.sea))::integer
"""


def write(load: Load) -> None:
    layer = load.source = _layer(load)
    features = _polygons(load, read_features(load))
    names = ["land"] * len(features) if layer == "land" else _names(load, features)
    shapes = features.geometry.to_numpy()
    slice_id = load.slice_id({}, len(shapes))
    _store(load, "raw.area", slice_id, {"name": names}, shapes)
    if layer == "land":
        _store_tiles(load, slice_id, "land", shapes)
    elif layer == "oceans":
        by_ocean = share_out(names, shapes)
        for ocean, parts in by_ocean.items():
            _store_tiles(load, slice_id, ocean, np.array(parts))
        load.notes.append(
            f"Replaces the outlines of: {', '.join(sorted(by_ocean))}, for every dataset."
        )


def review(load: Load) -> None:
    if load.source == "oceans" and (lost := scalar(load.connection, _LOST_WATER)) > 0:
        load.warnings.append(
            f"Water as large as {counted(lost, 'cell')} of 1° is in no ocean and counts as land. "
            f"If that is not meant, `catchgrid load undo {load.id}`."
        )


def _layer(load: Load) -> str:
    layer = load.options.layer
    if layer is None:
        layer = load.path.absolute().name.split(".")[0]
        load.notes.append(
            f"The layer is named {quoted(layer)} after the file. Only --layer oceans, land or "
            "zones changes how cells and shots are labelled."
        )
    if not layer.strip() or not layer.isprintable():
        raise InputError(f"--layer is {layer!r}; give oceans, land, zones or a name of your own.")
    return _SPECIAL_LAYERS.get(layer.strip().lower(), layer.strip())


def _polygons(load: Load, features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The features as valid polygons within -180..180. Any other shape is rejected."""
    filed = features.geometry.to_numpy()
    shapes = np.array(
        [wrapped(shape) if shapely.get_dimensions(shape) == 2 else None for shape in filed], object
    )
    sound = shapely.area(shapes) > 0
    reject(load, features[~sound], "it is not a polygon with an area")
    if not sound.any():
        load.check()
    if mended := features.index[sound & ~shapely.is_valid(filed)].tolist():
        load.warnings.append(
            f"{load.path.name}: mended {counted(len(mended), 'polygon')} whose outline crosses "
            f"itself (number {listed([str(number) for number in mended], 8)})."
        )
    return features[sound].set_geometry(shapes[sound], crs=4326)


def _names(load: Load, features: gpd.GeoDataFrame) -> list[str]:
    attributes = features.drop(columns=features.geometry.name)
    if attributes.columns.empty and not load.options.name_field:
        load.notes.append(f"{load.path.name}: has no names, so its areas are numbered.")
        return [str(number) for number in features.index]
    field = _name_field(load, attributes)
    names = [_as_text(value) for value in attributes[field]]
    if "" in names:
        raise InputError(
            f"{load.path.name}: area number {features.index[names.index('')]} has no {field}; "
            "name it, or give another column with --name-field."
        )
    return names


def _name_field(load: Load, attributes: pd.DataFrame) -> str:
    columns = {column_key(str(name)): str(name) for name in attributes.columns}
    asked = load.options.name_field
    for key in [column_key(asked)] if asked else _NAME_COLUMNS:
        if key in columns:
            return columns[key]
    if not asked and len(columns) == 1:
        return next(iter(columns.values()))
    found = f"has no column {quoted(asked)}" if asked else "has no column called name"
    raise InputError(
        f"{load.path.name}: {found}; give --name-field one of {listed(columns.values())}."
    )


def _as_text(value: object) -> str:
    if value is None or value is pd.NA or value != value:
        return ""
    whole = isinstance(value, float) and value.is_integer()
    return f"{value:.0f}" if whole else str(value).replace("\0", "").strip()


def _store_tiles(load: Load, slice_id: int, ocean: str, shapes: Polygons) -> None:
    pieces = np.array(list(tiles(polygons_in(shapes))), object)
    _store(load, "raw.area_tile", slice_id, {"ocean": [ocean] * len(pieces)}, pieces)


def _store(
    load: Load, table: str, slice_id: int, labels: dict[str, list[str]], shapes: Polygons
) -> None:
    columns = {"slice_id": [slice_id] * len(shapes), **labels, "geom": multipolygon_text(shapes)}
    copy_rows(load.connection, table, pa.table(columns))
