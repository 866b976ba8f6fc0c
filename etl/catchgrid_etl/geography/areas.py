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
from catchgrid_etl.geography.shapes import AREA, LON_LAT_SRID, wrapped
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.postgres import copy_rows, scalar
from catchgrid_etl.reader import column_key
from catchgrid_etl.reader.source import quoted
from catchgrid_etl.wording import counted, listed

# Where names are looked for without --name-field, in this order.
_NAME_COLUMNS = ("name", "zone", "area", "ocean", "code")
# The layers that change how cells and shots are labelled, by each spelling that is accepted.
_SPECIAL_LAYERS = {
    "ocean": "oceans",
    "oceans": "oceans",
    "land": "land",
    "zone": "zones",
    "zones": "zones",
}

# How many polygons a warning lists by number.
_MOST_LISTED = 8

# Square degrees of the globe that are not land, and of those that are in an ocean.
_WATER = "SELECT 360 * 180 - sum(ST_Area(geom)) FROM clean.land"
_WATER_IN_OCEANS = "SELECT coalesce(sum(ST_Area(geom)), 0) FROM ref.sea"


def write(load: Load) -> None:
    """Store the file's polygons as one layer; for land or oceans, also in tiles for labelling."""
    layer = _layer(load)
    load.source = layer  # so that it replaces only the layer of its own name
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
        load.note(
            "oceans-replaced",
            f"Replaces the outlines of: {listed(sorted(by_ocean))}, for every dataset.",
        )


def review(load: Load) -> None:
    """Warn of any water that newly loaded oceans leave in no ocean."""
    if load.source != "oceans":
        return
    water_deg2 = scalar(load.connection, _WATER)
    lost_deg2 = round(water_deg2 - scalar(load.connection, _WATER_IN_OCEANS))
    if lost_deg2 > 0:
        # It is about what the file lacks, so it has no rows: its share is that of the water.
        load.warn(
            "water-in-no-ocean",
            f"Water as large as {counted(lost_deg2, 'cell')} of 1° is in no ocean and counts as "
            "land.",
            mend=f"If that is not meant, run `catchgrid load undo {load.id}`.",
            share=lost_deg2 / water_deg2,
        )


def _layer(load: Load) -> str:
    """Name the layer: by --layer, or else after the file."""
    layer = load.options.layer
    if layer is None:
        layer = load.path.absolute().name.split(".")[0]
        load.note(
            "layer-named-after-file",
            f"The layer is named {quoted(layer)} after the file. Only --layer oceans, land or "
            "zones changes how cells and shots are labelled.",
        )
    if not layer.strip() or not layer.isprintable():
        raise InputError(f"--layer is {layer!r}; give oceans, land, zones or a name of your own.")
    return _SPECIAL_LAYERS.get(layer.strip().lower(), layer.strip())


def _polygons(load: Load, features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Make the features valid polygons within -180..180, and reject any other shape."""
    filed = features.geometry.to_numpy()
    shapes = np.array(
        [wrapped(shape) if shapely.get_dimensions(shape) == AREA else None for shape in filed],
        object,
    )
    has_area = shapely.area(shapes) > 0
    reject(load, features[~has_area], "it is not a polygon with an area")
    if not has_area.any():
        load.check()  # refuses the file
    mended = features.index[has_area & ~shapely.is_valid(filed)].tolist()
    if mended:
        load.warn(
            "polygons-mended",
            f"{load.path.name}: mended {counted(len(mended), 'polygon')} whose outline crosses "
            f"itself (number {listed(mended, _MOST_LISTED)}).",
            mend="Look at them in pub.areas, and redraw any that is not as meant.",
            rows=len(mended),
        )
    return features[has_area].set_geometry(shapes[has_area], crs=LON_LAT_SRID)


def _names(load: Load, features: gpd.GeoDataFrame) -> list[str]:
    """Name each area from its name column, or number them if the file has no columns."""
    attributes = features.drop(columns=features.geometry.name)
    if attributes.columns.empty and not load.options.name_field:
        load.note("areas-numbered", f"{load.path.name}: has no names, so its areas are numbered.")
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
    """Choose the column of names: the one asked for, a usual one, or the only one."""
    columns = {column_key(str(name)): str(name) for name in attributes.columns}
    asked = load.options.name_field
    wanted = (column_key(asked),) if asked else _NAME_COLUMNS
    for key in wanted:
        if key in columns:
            return columns[key]
    if not asked and len(columns) == 1:
        return next(iter(columns.values()))
    found = f"has no column {quoted(asked)}" if asked else "has no column called name"
    raise InputError(
        f"{load.path.name}: {found}; give --name-field one of {listed(columns.values())}."
    )


def _as_text(value: object) -> str:
    """Write a name as text: 10.0 as "10", and a missing one as ""."""
    if value is None or value is pd.NA or value != value:  # only NaN and NaT differ from themselves
        return ""
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"
    return str(value).replace("\0", "").strip()


def _store_tiles(load: Load, slice_id: int, ocean: str, shapes: Polygons) -> None:
    pieces = tiles(polygons_in(shapes))
    _store(load, "raw.area_tile", slice_id, {"ocean": [ocean] * len(pieces)}, pieces)


def _store(
    load: Load, table: str, slice_id: int, labels: dict[str, list[str]], shapes: Polygons
) -> None:
    columns = {"slice_id": [slice_id] * len(shapes), **labels, "geom": multipolygon_text(shapes)}
    copy_rows(load.connection, table, pa.table(columns))
