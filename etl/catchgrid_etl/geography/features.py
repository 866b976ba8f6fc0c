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
from catchgrid_etl.geography.tables import read_table
from catchgrid_etl.load.options import TABLE_OPTIONS
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.reader.source import quoted
from catchgrid_etl.wording import listed

FEATURE_OPTIONS = (*TABLE_OPTIONS, "crs")

_TABLES = {".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xls", ".ods"}
_VECTORS = {".shp", ".gpkg", ".geojson", ".json", ".kml", ".gml", ".fgb", ".tab", ".mif", ".gdb"}
_GDAL_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError)
_ROUNDING_DEG = 1e-3


def read_features(load: Load) -> gpd.GeoDataFrame:
    """The features in longitude and latitude, indexed by line or by number from 1.

    They are counted as rows of the load, and those without a shape are rejected. Longitudes are
    as filed, so they may run to 360: see `shapes.wrapped`.
    """
    source = _vector_source(load)
    features = _read_vector(load, source) if source else read_table(load)
    shapeless = features.geometry.isna() | features.geometry.is_empty
    reject(load, features[shapeless], "it has no shape")
    features = features[~shapeless]
    if features.empty:
        load.check()
    return _in_degrees(load, features.set_geometry(features.geometry.force_2d()))


def reject(load: Load, features: gpd.GeoDataFrame, reason: str) -> None:
    attributes = features.drop(columns=features.geometry.name)
    rows = zip(attributes.index, attributes.to_numpy(object).tolist(), strict=True)
    load.reject(load.path.name, [(n, listed(map(str, cells)), reason) for n, cells in rows])


def _vector_source(load: Load) -> str | None:
    """What to hand to GDAL, or None for a table."""
    path = load.path.absolute()
    if path.suffix.lower() in _TABLES:
        return None
    if path.suffix.lower() != ".zip" or not zipfile.is_zipfile(path):
        _refuse_pointer(path)
        return str(path)
    try:
        with zipfile.ZipFile(path) as archive:
            names = [Path(name) for name in archive.namelist() if "__MACOSX" not in name]
    except zipfile.BadZipFile:
        raise InputError(f"{path.name}: is a damaged zip file; fetch it again.") from None
    found = {part for name in names for part in (name, name.parent)}
    members = sorted(name for name in found if name.suffix.lower() in _VECTORS)
    if len(members) > 1:
        chosen = _choose(load, [name.stem for name in members])
        members = [name for name in members if name.stem == chosen]
    return f"/vsizip/{{{path}}}/{members[0]}" if members else None


def _refuse_pointer(path: Path) -> None:
    """A virtual layer holds no data, so a load could not tell when its data had changed."""
    if path.is_file():
        with path.open("rb") as stream:
            if b"<OGRVRT" in stream.read(4096):
                raise InputError(f"{path.name}: only points to other files; load one of those.")


def _choose(load: Load, names: list[str]) -> str:
    if load.options.table not in names:
        raise InputError(
            f"{load.path.name}: holds several layers; give --table one of {listed(names)}."
        )
    others = [name for name in names if name != load.options.table]
    load.notes.append(f"{load.path.name}: read {load.options.table}; skipped {listed(others)}.")
    return load.options.table


def _read_vector(load: Load, source: str) -> gpd.GeoDataFrame:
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
    remarks = (str(each.message) for each in caught if each.category is RuntimeWarning)
    load.warnings += [f"{load.path.name}: {text}" for text in dict.fromkeys(remarks)][:3]
    load.rows_read += len(features)
    return features.set_axis(range(1, len(features) + 1))


def _read_layer(load: Load, source: str) -> gpd.GeoDataFrame:
    if load.path.suffix.lower() in (".parquet", ".geoparquet"):
        return gpd.read_parquet(source)
    layers = [name for name, shape in pyogrio.list_layers(source) if shape]
    if not layers:
        raise ValueError("it holds no shapes")
    layer = layers[0] if len(layers) == 1 else _choose(load, layers)
    return gpd.read_file(source, layer=layer, encoding=load.options.encoding, on_invalid="fix")


def _in_degrees(load: Load, features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    name = load.path.name
    try:
        if load.options.crs:
            features = features.set_crs(CRS.from_user_input(load.options.crs), allow_override=True)
        elif features.crs is None:
            load.notes.append(f"{name}: names no CRS, so it is taken as longitude and latitude.")
            features = features.set_crs(4326)
        features = features.to_crs(4326)
    except (CRSError, ProjError):
        raise InputError(
            f"{name}: the CRS {quoted(load.options.crs or str(features.crs))} is not known; "
            "give --crs one such as EPSG:3577."
        ) from None
    points = shapely.get_coordinates(features.geometry.array)
    off = ~(np.abs(points) <= np.array([360, 90]) + _ROUNDING_DEG).all(axis=1)
    if off.any():
        x, y = points[off.argmax()]
        raise InputError(
            f"{name}: the point ({x:g}, {y:g}) is not a longitude and latitude; if the file is "
            "projected, give its CRS with --crs, such as --crs EPSG:3577."
        )
    return features
