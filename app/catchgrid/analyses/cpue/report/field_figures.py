"""Draw the report's figures of an index from fields. Each is None for any other run."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.report.figures import PLOTTED_Z
from catchgrid.analyses.shared.index_head import read_indices
from catchgrid.publish import figures, maps
from catchgrid.publish.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Of more years, evenly spaced ones are mapped side by side.
MOST_MAPS = 9
# Of the highest density. Below it, seas without the species would take up most of the colours.
_PALEST_SHARE = 1e-3
_MILLION = 1e6
_DENSITY = """
SELECT year, lon, lat, cpue, unit, ST_XMax(geom) - ST_XMin(geom) AS width_deg,
    ST_YMax(geom) - ST_YMin(geom) AS height_deg
FROM {view} WHERE analysis = %(analysis)s AND year = ANY(%(years)s) ORDER BY year, lon, lat
"""


def total(results: Results) -> Figure | None:
    """Draw the total with its interval."""
    rows = read_indices(results).query("series == 'total' and not is_gap")
    if rows["value"].isna().all():
        return None
    unit = rows["unit"].iloc[0]
    if rows["value"].max() >= _MILLION:
        rows[["value", "lo", "hi"]] /= _MILLION
        unit = f"million {unit}"
    return _by_year(rows, "value", ylabel=f"Total ({unit})", flagged="is_flagged")


def density(results: Results) -> Figure | None:
    """Map the density in some years, on one scale."""
    years = results.view("pub.cpue_range", ("year",))["year"].to_numpy()
    if not len(years):
        return None
    picks = np.unique(np.linspace(0, len(years) - 1, MOST_MAPS).round().astype(int))
    view = "pub.confidential_cpue_grid" if results.confidential else "pub.cpue_grid"
    rows = results.read(_DENSITY.format(view=view), {"years": years[picks].tolist()})
    if rows.empty:
        return None
    columns = math.ceil(math.sqrt(len(picks)))
    rows["cpue"] = rows["cpue"].clip(lower=_PALEST_SHARE * rows["cpue"].max())
    unit = rows["unit"].iloc[0]
    return maps.cell_map(results, rows, "cpue", unit=unit, panel="year", columns=columns)


def spread(results: Results) -> Figure | None:
    """Draw the centre of gravity and the area occupied, with their intervals."""
    rows = results.view("pub.cpue_range", ("year",))
    if rows.empty:
        return None
    rows["lon"] = maps.unwrap(rows["lon"].to_numpy(dtype=float))
    panels = []
    for name, title in (("lon", "Longitude (°E)"), ("lat", "Latitude (°N)")):
        reach = PLOTTED_Z * rows[f"se_{name}"]
        value = rows[name]
        panels.append(rows.assign(panel=title, value=value, lo=value - reach, hi=value + reach))
    factor = np.exp(PLOTTED_Z * rows["se_log_area"])
    area = rows["area_km2"] / 1000
    title = "Area occupied (1,000 km²)"
    panels.append(rows.assign(panel=title, value=area, lo=area / factor, hi=area * factor))
    return _by_year(pd.concat(panels), "value", ylabel="", panel="panel", from_zero=False)


def preference(results: Results) -> Figure | None:
    """Draw how the choice of place follows predicted density."""
    rows = results.view("pub.cpue_preference", ("year",)).dropna(subset="preference")
    if rows.empty:
        return None
    reach = PLOTTED_Z * rows["se"]
    rows = rows.assign(lo=rows["preference"] - reach, hi=rows["preference"] + reach)
    return _by_year(rows, "preference", ylabel="Power of density", from_zero=False, reference=0)


def _by_year(rows: pd.DataFrame, value: str, **options: Any) -> Figure | None:
    """Draw a value by year, with the interval from `lo` to `hi`."""
    return figures.series(rows, "year", value, xlabel="Year", interval=("lo", "hi"), **options)
