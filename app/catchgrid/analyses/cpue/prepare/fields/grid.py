"""Fit a loaded grid to the records: its longitudes, and the habitat that the model needs.

Each threshold here is a judgement.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.covariates import derive
from catchgrid.analyses.cpue.model.regressions import Recipe
from catchgrid.analyses.cpue.model.roles import POSITION, role_of
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.shared.cells import centre_deg
from catchgrid.fields import distance_km
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.geography.lines import KM_PER_DEG, nearest_within
from catchgrid_etl.logbooks.names import name_key
from catchgrid_etl.wording import counted, listed

SUBJECT = "grid"

# A grid is of another sea if no record is within this distance of a cell, or within a cell's size.
_FARTHEST_KM = 100.0
# The share of a grid's area that may lack habitat before the grid is refused.
_MOST_BLANK_SHARE = 0.5
# A habitat column is compared with the records' if at least this many lie in the grid.
_FEWEST_COMPARED = 10
# It is in another unit if it is usually off by this factor, as fathoms are by 1.83...
_OFF_FACTOR = 1.4
# ...or by this many of the records' standard deviations, or its spread is off by this factor.
_OFF_SDS = 1.0
_OFF_SPREAD_FACTOR = 5.0
# Of sizes that divide 90°, the fished cells take the smallest at which...
_CELL_SIZES_DEG = (0.01, 0.02, 0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 5.0)
# ...at most this share of the positions are alone in a cell. That share is also the chance that a
# new position would fall in no cell yet fished (Good 1953).
_MOST_ALONE_SHARE = 0.03
_MOST_FISHED_CELLS = 3000


@dataclass(frozen=True)
class LoadedGrid:
    """A grid as it was loaded.

    Attributes:
        name: Its name.
        cells: `lon`, `lat`, `area_km2`, `size_deg`, and `geom` as hexadecimal EWKB.
        habitat: The file's other columns, with the same index.
    """

    name: str
    cells: pd.DataFrame
    habitat: pd.DataFrame


def fished_cell_deg(records: CpueRecords) -> float:
    """Choose cells that are just large enough for the fished ones to cover the fished sea."""
    frame = records.frame
    if records.is_public:  # strata have a size of their own
        return next(size for size in _CELL_SIZES_DEG if size >= frame["size_deg"].max())
    positions = frame[["lon", "lat"]].drop_duplicates()
    for size_deg in _CELL_SIZES_DEG:
        counts = positions.apply(centre_deg, size_deg=size_deg).value_counts()
        is_filled = (counts == 1).sum() <= _MOST_ALONE_SHARE * len(positions)
        if is_filled and len(counts) <= _MOST_FISHED_CELLS:
            break
    return size_deg


def cells_for_model(grid: LoadedGrid, records: CpueRecords, recipe: Recipe) -> pd.DataFrame:
    """Give the position and habitat of each cell that has all that the model needs.

    The index is that of `grid.cells`. What is amiss is added to the records' findings.
    """
    frame = records.frame
    _refuse_other_sea(grid, frame)
    # A term in longitude must meet the cells where it met the records, at 185 or at -175.
    middle_lon = (frame["lon"].min() + frame["lon"].max()) / 2
    laps = ((middle_lon - grid.cells["lon"]) / 360).round()
    cells = grid.cells[["lon", "lat"]].assign(lon=grid.cells["lon"] + 360 * laps)
    cells = derive(cells, {"lon5", "lat5"}.intersection(recipe.columns))

    habitat = _habitat_names(grid, recipe, known=list(cells.columns))
    for name in habitat:
        cells[name] = _as_in_records(grid.habitat[name], frame[name])
    is_whole = cells.notna().all(axis=1)
    if not is_whole.all():
        records.findings.append(_of_blanks(grid, cells))
    cells = cells[is_whole]

    cell_of_record = cell_of_records(cells, grid.cells["size_deg"], frame)
    inside = frame[cell_of_record >= 0]
    at_records = cells.iloc[cell_of_record[cell_of_record >= 0]]
    for name in habitat:
        is_amount = frame[name].dtype.kind in "iuf" and name not in POSITION
        # A grid may hold a column of gear at one standard value, which no record need have.
        is_standard = role_of(name) != "place" and cells[name].nunique() == 1
        can_compare = len(inside) >= _FEWEST_COMPARED and inside[name].nunique() > 1
        if is_amount and can_compare and not is_standard:
            records.findings.append(_of_units(name, at_records[name], inside[name]))
    return cells


def cell_of_records(
    cells: pd.DataFrame, sizes_deg: "pd.Series[float]", records: pd.DataFrame
) -> Index:
    """Find the position of each record's nearest cell; -1 if none is within a cell's size."""
    reach_km = KM_PER_DEG * float(sizes_deg.median())
    return nearest_within(lon_lat(cells), lon_lat(records), reach_km)


def km_to_records(cells: pd.DataFrame, records: pd.DataFrame) -> Array:
    """Measure from each cell to the nearest record."""
    return distance_km(*lon_lat(cells).T, *lon_lat(records).T)


def lon_lat(places: pd.DataFrame) -> Array:
    """Give the positions of a frame's rows, as rows of longitude and latitude."""
    return places[["lon", "lat"]].to_numpy(float)


def _refuse_other_sea(grid: LoadedGrid, records: pd.DataFrame) -> None:
    cells = grid.cells
    gap_km = km_to_records(cells, records).min()
    if gap_km > max(_FARTHEST_KM, KM_PER_DEG * cells["size_deg"].max()):
        raise InputError(
            f'The grid "{grid.name}", near longitude {cells["lon"].median():.0f} and latitude '
            f"{cells['lat'].median():.0f}, is far from every record. Check the order and signs of "
            "its lon and lat, and its --crs, and load it again."
        )


def _habitat_names(grid: LoadedGrid, recipe: Recipe, known: list[str]) -> list[str]:
    """Name the model's columns that the grid gives, and refuse one that lacks a column of place."""
    names = []
    for name in recipe.columns:
        role = role_of(name)
        if name in known or role in ("year", "season") or name.startswith("vessel"):
            continue
        if name in grid.habitat:
            names.append(name)
        elif role == "place":
            has = f", only {listed(grid.habitat.columns)}" if len(grid.habitat.columns) else ""
            raise InputError(
                f'The model uses {name}, but the grid "{grid.name}" has no such column{has}. Load '
                "it with that column, one value to a cell, or take the term out."
            )
    return names


def _as_in_records(values: "pd.Series[Any]", model: "pd.Series[Any]") -> "pd.Series[Any]":
    """Give a grid's column the type of the records', and their spelling of each level."""
    if model.dtype.kind in "iufb":
        return pd.to_numeric(values, errors="coerce")
    spellings = {name_key(str(level)): level for level in model.unique()}

    def spelt(value: object) -> object:
        text = f"{value:.15g}" if isinstance(value, float) else str(value)
        return spellings.get(name_key(text), text)

    return values.map(spelt, na_action="ignore")


def _of_blanks(grid: LoadedGrid, cells: pd.DataFrame) -> Finding:
    area_km2 = grid.cells["area_km2"]
    is_blank = cells.isna().any(axis=1)
    share = float(area_km2[is_blank].sum() / area_km2.sum())
    lacking = listed(cells.columns[cells.isna().any()])
    found = f"{counted(int(is_blank.sum()), 'cell')}, with {share:.1%} of the grid's area, lack"
    mend = "Fill in the grid, and load it again."
    if share > _MOST_BLANK_SHARE:
        raise InputError(f"{found} a usable {lacking}. {mend}")
    return Finding(
        "cells-lack-habitat",
        "warn",
        f"{found} {lacking}. They are left out of the index and the total.",
        SUBJECT,
        mend,
        rows=int(is_blank.sum()),
        share=share,
        name="cells have habitat",
    )


def _of_units(name: str, in_grid: "pd.Series[float]", in_records: "pd.Series[float]") -> Finding:
    """Compare a column of the records with the values of the cells that they lie in."""
    ours = in_records.to_numpy(float)
    theirs = in_grid.to_numpy(float)
    is_off = abs(np.median(theirs - ours)) > _OFF_SDS * ours.std()
    # Where the two run opposite ways, one has the other sign.
    is_off |= np.cov(ours, theirs)[0, 1] < -ours.var() / 2
    is_off |= theirs.std() > _OFF_SPREAD_FACTOR * ours.std()
    if (ours > 0).all():
        ratio = np.median(theirs / ours)
        is_off |= not 1 / _OFF_FACTOR < ratio < _OFF_FACTOR
        compared = f"is usually {ratio:.3g} times theirs"
    else:
        if len(np.unique(theirs)) > _FEWEST_COMPARED:
            is_off |= theirs.std() < ours.std() / _OFF_SPREAD_FACTOR
        compared = f"usually differs from theirs by {np.median(theirs - ours):+.3g}"
    return check(
        "habitat-differs",
        not is_off,
        f"Where the records are, the grid's {name} {compared}, and has "
        f"{theirs.std() / ours.std():.2g} times the spread.",
        subject=SUBJECT,
        mend="The model predicts the wrong habitat. Give the grid the records' unit and sign, and "
        "load it again.",
        name="habitat is in the records' unit",
        otherwise="fail",
    )
