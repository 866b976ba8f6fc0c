"""A grid's columns: its areas in km², its depths in metres, and the rest of its habitat."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.no_data import no_data_codes
from catchgrid_etl.geography.tables import EASTINGS, NORTHINGS
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import LOGBOOK
from catchgrid_etl.logbooks.names import covariate_name
from catchgrid_etl.logbooks.shots.places import is_elevation
from catchgrid_etl.wording import counted

AREA_KM2 = "area_km2"
# Columns that say when, for which a grid may repeat its cells.
TIMES = ["year", "yr", "fyear", "year_f", "time", "date", "season", "quarter", "month"]

# The names that state an area's unit, and the km² in that unit. Of several, the first is used.
_AREA_UNITS = {
    AREA_KM2: 1.0,
    "area_km_2": 1.0,
    "area_sq_km": 1.0,
    "area_sqkm": 1.0,
    "areakm2": 1.0,
    "area_m2": 1e-6,
    "area_ha": 0.01,
    "area_nm2": 1.852**2,
}
_NOT_HABITAT = (
    "lon",
    "lat",
    "longitude",
    "latitude",
    "fid",
    "objectid",
    "shape_leng",
    "shape_area",
)


def read_columns(load: Load, features: gpd.GeoDataFrame, is_points: bool) -> pd.DataFrame:
    """Give the columns other than the shape, under the names that formulas use."""
    columns = pd.DataFrame(features.drop(columns=features.geometry.name))
    columns.columns = pd.Index([covariate_name(str(each)) for each in columns])
    if columns.columns.has_duplicates:
        twice = columns.columns[columns.columns.duplicated()][0]
        raise InputError(f"{load.path.name}: two columns would both be called {twice}; rename one.")
    columns = columns.drop(columns=list(_NOT_HABITAT), errors="ignore")
    columns = _with_area(load, columns)
    if is_points and AREA_KM2 not in columns:
        _refuse_area_without_unit(load, columns)
    for name in columns.columns.difference([AREA_KM2, *TIMES, *EASTINGS, *NORTHINGS]):
        columns[name] = _without_codes(load, name, columns[name])
    return _with_depth(load, columns.replace([np.inf, -np.inf], np.nan))


def _with_area(load: Load, columns: pd.DataFrame) -> pd.DataFrame:
    """Make `AREA_KM2` from whichever column holds the areas, if one does."""
    for name, km2_per_unit in _AREA_UNITS.items():
        if name in columns:
            areas = columns.pop(name)
            if km2_per_unit != 1:
                load.note("area-converted", f"{load.path.name}: {name} is turned into km².")
                numbers = pd.to_numeric(areas, errors="coerce")
                areas = areas.where(numbers.isna(), numbers * km2_per_unit)
            return columns.assign(**{AREA_KM2: areas})
    return columns


def _refuse_area_without_unit(load: Load, columns: pd.DataFrame) -> None:
    for name in columns:
        if "area" in str(name).split("_") and columns[name].dtype.kind in "iuf":
            raise InputError(
                f"{load.path.name}: has a column {name} but no {AREA_KM2}. If it holds the cells' "
                f"areas, name it for their unit: {AREA_KM2}, area_m2, area_ha or area_nm2. If it "
                f"does not, add {AREA_KM2}."
            )


def _without_codes(load: Load, name: str, column: "pd.Series[Any]") -> "pd.Series[Any]":
    """Blank the numbers, such as -9999, that stand for no value."""
    if column.dtype.kind not in "iuf":
        return column.replace(["", "NA"], None)
    numbers = column.astype(float)
    return numbers.mask(numbers.isin(no_data_codes(load, name, numbers.to_numpy())))


def _with_depth(load: Load, columns: pd.DataFrame) -> pd.DataFrame:
    """Make `depth_m`, as a logbook has it, from a column such as depth or depth_fathoms."""
    field = LOGBOOK.by_name["depth_m"]
    metres_per_unit = {}
    for name in map(str, columns):
        word, _, unit = name.partition("_")
        if word == "depth" and (known := field.unit_called(unit or "m")):
            metres_per_unit[name] = field.units[known]
    if not metres_per_unit:
        return columns
    name = "depth_m" if "depth_m" in columns else next(iter(metres_per_unit))
    depth_m = pd.to_numeric(columns[name], errors="coerce").astype(float) * metres_per_unit[name]
    is_unread = depth_m.isna() & columns[name].notna()
    if is_unread.any():
        load.warn(
            "depth-not-read",
            f"{load.path.name}: {name} is not a number in {counted(int(is_unread.sum()), 'row')}, "
            f"first line {is_unread.idxmax()}, so those cells have no depth.",
            mend="Write plain numbers, and load the file again.",
            rows=int(is_unread.sum()),
        )
    if name != "depth_m":
        how = "taken to be in" if name == "depth" else "turned into"
        load.note("depth-named", f"{load.path.name}: {name} is {how} metres, as depth_m.")
    if is_elevation(depth_m):
        load.note("depth-turned", f"{load.path.name}: {name} is negative at sea, so is turned.")
        depth_m = 0.0 - depth_m
    # Land has no depth.
    return columns.assign(depth_m=depth_m.where(depth_m > 0))
