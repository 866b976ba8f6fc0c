"""The cells, of any size, in which an analysis maps its records."""

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array
from catchgrid_etl.findings import Finding

# Coarser than the rounding of a division, and finer than any position. It keeps 0.3 / 0.1, which
# is just under 3 in floating point, in cell 3.
_DECIMALS = 9
# The smallest square cell that holds whole ICES rectangles, which are a degree wide.
_RECTANGLE_CELL_DEG = 1.0


def cell_size_deg(records: pd.DataFrame, asked_deg: float | None, usual_deg: float) -> float:
    """Choose a map's cells: as asked, or else no finer than most positions are known."""
    if asked_deg is not None:
        return asked_deg
    is_coarse = "by_rectangle" in records and records["by_rectangle"].mean() > 0.5
    return max(usual_deg, _RECTANGLE_CELL_DEG) if is_coarse else usual_deg


def rectangle_findings(records: pd.DataFrame, size_deg: float) -> list[Finding]:
    """Warn of shots that a map puts in one small cell, though only their rectangle is known."""
    if size_deg >= _RECTANGLE_CELL_DEG or "by_rectangle" not in records:
        return []
    years = records.loc[records["by_rectangle"], "year"]
    if years.empty:
        return []
    finding = Finding(
        "cells-finer-than-rectangles",
        "warn",
        f"{len(years):,} of the shots are known only by their ICES rectangle, and each is put in "
        f"one {size_deg:g}° cell of it.",
        "shots",
        "Set cell_deg = 1, so that a cell holds whole rectangles.",
        years=tuple(sorted(years.astype(int).unique().tolist())),
        rows=len(years),
        share=len(years) / len(records),
        name="cells suit the positions",
    )
    return [finding]


def centre_deg(degrees: "pd.Series[float]", size_deg: float) -> Array:
    """Find the centre of each position's cell. An edge belongs to the cell north or east of it."""
    cell = np.floor((degrees.to_numpy(dtype=float) / size_deg).round(_DECIMALS))
    return np.asarray((cell + 0.5) * size_deg).round(_DECIMALS)
