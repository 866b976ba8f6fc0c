"""Sum the records of an index by cell and year, for the map of where they lie."""

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.covariates import wrap_longitude
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.shared.cells import cell_size_deg, centre_deg
from catchgrid.analyses.shared.columns import CATCH, EFFORT, is_caught
from catchgrid.analyses.shared.vessel_counts import vessels_behind

_CELL_SIZES_DEG = (0.1, 0.25, 0.5, 1.0, 5.0)
# Finer cells would show little more, and more of them would have too few vessels to be shown.
_MOST_CELLS_ACROSS = 40
# Cells grow, down to this many across, until the usual record shares its cell and year with enough
# vessels that most cells can be shown. Judgements.
_FEWEST_CELLS_ACROSS = 4
_WANTED_VESSELS = 5
# A few stray positions, or a few coarse strata, should not set the size of every cell.
_STRAY_SHARE = 0.02


def record_grid(records: CpueRecords, chosen: pd.DataFrame) -> pd.DataFrame:
    """Make the rows of `pub.cpue_record_grid`; there are none if no record has a position.

    Args:
        records: Gives the unit of the catch rate.
        chosen: The selected records, before any are pooled for the model.
    """
    if "lon" not in chosen or "lat" not in chosen:
        return pd.DataFrame()
    placed = chosen.dropna(subset=["lon", "lat"])
    if placed.empty:
        return pd.DataFrame()
    size_deg = _size_deg(placed)
    placed = placed.filter(["year", "vessel", CATCH, EFFORT]).assign(
        lon=centre_deg(wrap_longitude(placed["lon"]), size_deg),
        lat=centre_deg(placed["lat"], size_deg),
    )
    cells = placed.groupby(["year", "lon", "lat"])
    table = cells.size().to_frame("records")
    # A catch that was not measured is above zero, so a rate without it would be too low.
    is_measured = cells[CATCH].count() == table["records"]
    table["cpue"] = (cells[CATCH].sum() / cells[EFFORT].sum()).where(is_measured)
    cell = cells.ngroup().to_numpy()
    table = table.reset_index().join(vessels_behind(placed, cell, [EFFORT]))
    table["top_share_with_catch"] = vessels_behind(placed, cell)["top_share"]
    if table["vessels"].notna().any():
        catchers = placed["vessel"].where(is_caught(placed[CATCH]))
        table["vessels_with_catch"] = catchers.groupby(cell).nunique()
    return table.assign(size_deg=size_deg, unit=records.rate_unit)


def _size_deg(placed: pd.DataFrame) -> float:
    """Choose cells that suit the fishery's extent, and are no finer than its positions."""
    tails = [_STRAY_SHARE, 1 - _STRAY_SHARE]
    # A fishery on the date line is narrower when longitudes run from 0 to 360.
    width_deg = min(np.ptp(lon.quantile(tails)) for lon in (placed["lon"], placed["lon"] % 360))
    height_deg = np.ptp(placed["lat"].quantile(tails))
    extent_deg = max(width_deg, height_deg)
    least_deg = extent_deg / _MOST_CELLS_ACROSS
    if "size_deg" in placed:
        least_deg = max(least_deg, placed["size_deg"].quantile(1 - _STRAY_SHARE))
    fitting = [size for size in _CELL_SIZES_DEG if size >= least_deg]
    chosen_deg, *coarser = fitting or _CELL_SIZES_DEG[-1:]
    for size_deg in coarser:
        if size_deg > extent_deg / _FEWEST_CELLS_ACROSS or not _has_few_vessels(placed, chosen_deg):
            break
        chosen_deg = size_deg
    return cell_size_deg(placed, None, chosen_deg)


def _has_few_vessels(placed: pd.DataFrame, size_deg: float) -> bool:
    """Tell whether vessels are named, and too few fished in the usual record's cell and year."""
    if "vessel" not in placed or placed["vessel"].nunique() < _WANTED_VESSELS:
        return False
    cells = [placed["year"], *(centre_deg(placed[name], size_deg) for name in ("lon", "lat"))]
    return bool(placed["vessel"].groupby(cells).transform("nunique").median() < _WANTED_VESSELS)
