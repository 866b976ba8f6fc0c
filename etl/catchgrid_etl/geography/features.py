"""The one reader of geographic files: anything geopandas reads, and tables of points or WKT."""

import warnings
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError

from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.shapes import LON_LAT_SRID
from catchgrid_etl.geography.tables import read_table
from catchgrid_etl.load.options import TABLE_OPTIONS
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.reader.source import quoted
from catchgrid_etl.reader.typed.parquet import has_shapes
from catchgrid_etl.wording import listed

# The options of every load that `read_features` reads.
FEATURE_OPTIONS = (*TABLE_OPTIONS, "crs")

_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xls", ".ods"}
_TABLE_SUFFIXES |= {".bz2", ".xz", ".rds", ".rda", ".rdata"}
_VECTOR_SUFFIXES = {
    ".shp",
    ".gpkg",
    ".geojson",
    ".json",
    ".kml",
    ".gml",
    ".fgb",
    ".tab",
    ".mif",
    ".gdb",
}
_GDAL_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError)
# How far past 360° or a pole a coordinate may be, through rounding. About 100 m.
_ROUNDING_DEG = 1e-3
# How much of a file's start is searched for the mark of a virtual layer.
_HEAD_BYTES = 4096
# GDAL may have a remark for every feature, and the first few say what is wrong.
_MOST_REMARKS = 3


def read_features(load: Load) -> gpd.GeoDataFrame:
    """Read a load's features in longitude and latitude, indexed by line or by number from 1.

    They are counted as rows of the load, and those without a shape are rejected. Longitudes are
    as filed, so they may run to 360: see `shapes.wrapped`.
    """
    source = _vector_source(load)
    features = _read_vector(load, source) if source else read_table(load)
    shapeless = features.geometry.isna() | features.geometry.is_empty
    reject(load, features[shapeless], "it has no shape")
    features = features[~shapeless]
    if features.empty:
        load.check()  # refuses the file
    return _in_degrees(load, features.set_geometry(features.geometry.force_2d()))


def reject(load: Load, features: gpd.GeoDataFrame, reason: str) -> None:
    """Keep some of the features from `read_features` aside as bad rows, all for one reason."""
    attributes = features.drop(columns=features.geometry.name)
    rows = zip(attributes.index, attributes.to_numpy(object).tolist(), strict=True)
    load.reject(load.path.name, [(line, listed(cells), reason) for line, cells in rows])


def _vector_source(load: Load) -> str | None:
    """Give the path that GDAL is to read, which may lead into a zip file; None for a table."""
    path = load.path.absolute()
    if _is_table(path):
        return None
    if path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path):
        _refuse_pointer(path)
        return str(path)
    try:
        with zipfile.ZipFile(path) as archive:
            names = [Path(name) for name in archive.namelist() if "__MACOSX" not in name]
    except zipfile.BadZipFile:
        raise InputError(f"{path.name}: is a damaged zip file; fetch it again.") from None
    folders = {name.parent for name in names}  # a .gdb is one
    members = sorted(name for name in {*names, *folders} if name.suffix.lower() in _VECTOR_SUFFIXES)
    if len(members) > 1:
        chosen = _choose_layer(load, [name.stem for name in members])
        members = [name for name in members if name.stem == chosen]
    return f"/vsizip/{{{path}}}/{members[0]}" if members else None


def _is_table(path: Path) -> bool:
    """Say whether a file is for the reader of tables, having no shapes that GDAL could read."""
    suffix = path.suffix.lower()
    if suffix == ".parquet":
        return not has_shapes(path)
    if suffix == ".dbf":
        return not (path.with_suffix(".shp").exists() or path.with_suffix(".SHP").exists())
    return suffix in _TABLE_SUFFIXES


def _refuse_pointer(path: Path) -> None:
    """Refuse a virtual layer: it holds no data, so a load could not tell when they changed."""
    if not path.is_file():
        return
    with path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    if b"<OGRVRT" in head:
        raise InputError(f"{path.name}: only points to other files; load one of those.")


def _choose_layer(load: Load, names: list[str]) -> str:
    """Take the one of several layers that --table names."""
    if load.options.table not in names:
        raise InputError(
            f"{load.path.name}: holds several layers; give --table one of {listed(names)}."
        )
    others = [name for name in names if name != load.options.table]
    load.note(
        "layer-chosen", f"{load.path.name}: read {load.options.table}; skipped {listed(others)}."
    )
    return load.options.table


def _read_vector(load: Load, source: str) -> gpd.GeoDataFrame:
    """Read a file through GDAL, and pass on its remarks as the load's warnings."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            features = _read_layer(load, source)
    except (*_GDAL_ERRORS, ValueError, shapely.errors.GEOSException) as error:
        reason = str(error).replace(source, load.path.name).split(";")[0].rstrip(".")
        raise InputError(
            f"{load.path.name}: cannot be read as geographic data ({reason}); give a whole "
            "shapefile, GeoPackage or GeoJSON, or a CSV with lon and lat or with WKT."
        ) from None
    remarks = [str(each.message) for each in caught if each.category is RuntimeWarning]
    for remark in list(dict.fromkeys(remarks))[:_MOST_REMARKS]:
        # GDAL does not say how many features a remark is about, so it may be all of them.
        load.warn(
            "gdal-remark",
            f"{load.path.name}: GDAL found fault with the file as it read it.",
            quoted=f"It says: {remark.rstrip('.')}.",
            mend="Check the shapes in a GIS, save the file afresh and load it again.",
        )
    load.rows_read += len(features)
    return features.set_axis(range(1, len(features) + 1))


def _read_layer(load: Load, source: str) -> gpd.GeoDataFrame:
    if load.path.suffix.lower() in (".parquet", ".geoparquet"):
        return gpd.read_parquet(source)
    layers = [name for name, shape_type in pyogrio.list_layers(source) if shape_type]
    if not layers:
        raise ValueError("it holds no shapes")
    layer = layers[0] if len(layers) == 1 else _choose_layer(load, layers)
    return gpd.read_file(source, layer=layer, encoding=load.options.encoding, on_invalid="fix")


def given_crs(load: Load) -> CRS | None:
    """Read the load's --crs, if it has one."""
    try:
        return CRS.from_user_input(load.options.crs) if load.options.crs else None
    except CRSError:
        raise _unknown_crs(load, load.options.crs or "") from None


def _unknown_crs(load: Load, crs: str) -> InputError:
    return InputError(
        f"{load.path.name}: the CRS {quoted(crs)} is not known; give --crs one such as EPSG:3577."
    )


def _in_degrees(load: Load, features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Turn the features into longitude and latitude, and refuse any that are off the globe."""
    name = load.path.name
    try:
        if load.options.crs:
            features = features.set_crs(given_crs(load), allow_override=True)
        elif features.crs is None:
            load.note(
                "crs-assumed", f"{name}: names no CRS, so it is taken as longitude and latitude."
            )
            features = features.set_crs(LON_LAT_SRID)
        features = features.to_crs(LON_LAT_SRID)
    except (CRSError, ProjError):
        raise _unknown_crs(load, str(features.crs)) from None
    points = shapely.get_coordinates(features.geometry.array)
    is_off_globe = ~(np.abs(points) <= np.array([360, 90]) + _ROUNDING_DEG).all(axis=1)
    if is_off_globe.any():
        x, y = points[is_off_globe.argmax()]
        raise InputError(
            f"{name}: the point ({x:g}, {y:g}) is not a longitude and latitude; if the file is "
            "projected, give its CRS with --crs, such as --crs EPSG:3577."
        )
    return features
