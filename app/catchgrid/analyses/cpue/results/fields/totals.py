"""Sum density over the cells: the total, where its centre is, and how widely it is spread.

    total = Σ area × density        centre = Σ area × density × position / total
    area occupied = total² / Σ area × density²        (Thorson, Pinsky & Ward 2016)

Density is catch per unit of effort, so the total is an amount of fish only if effort is an area.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.covariates import wrap_longitude
from catchgrid.analyses.cpue.model.field_surface import FieldSurface
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.shared.columns import EFFORT
from catchgrid.analyses.shared.index_flags import NO_DATA
from catchgrid.analyses.shared.index_series import Series
from catchgrid_etl.arrays import Array
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.wording import readable

TOTAL = "total"

# The endings by which a column of effort says that it is an area, and the km² in each unit.
_AREA_UNITS = {"km2": 1.0, "km_2": 1.0, "m2": 1e-6, "m_2": 1e-6, "ha": 0.01, "nm2": 1.852**2}
_MAY_BE_AREA = re.compile("swept|area")
# The usual area of a record lies between a quadrat's and that of a day's wide trawling.
_LIKELY_SWEPT_KM2 = (1e-6, 50.0)
_FILLED_IN = replace(NO_DATA, words="no data; filled in from other years")


def swept_km2_per_unit(effort_unit: str) -> float | None:
    """Give the km² in a unit of effort, if the name of its column says that it is an area."""
    for ending, km2 in _AREA_UNITS.items():
        if f"_{effort_unit}".endswith(f"_{ending}"):
            return km2
    return None


def total_unit(records: CpueRecords) -> str:
    """Word the unit of the total."""
    if swept_km2_per_unit(records.effort_unit):
        return records.catch_unit
    return f"{records.rate_unit} × km²"


def total_series(
    surface: FieldSurface, area_km2: Array, index: Series, records: CpueRecords
) -> Series:
    """Make the bias-corrected total, with the index's flags.

    Unlike the index, it has a value in a year without records if the model can predict that year.
    """
    totals = surface.with_fields.totals(area_km2)
    km2_per_unit = swept_km2_per_unit(records.effort_unit) or 1.0
    with np.errstate(divide="ignore", invalid="ignore"):
        log = np.log(totals.corrected / km2_per_unit)
    is_gap = index.records == 0
    is_filled = is_gap & np.isfinite(log)
    log = np.where(index.known | is_filled, log, index.log)
    flags = {flag: years for flag, years in index.flags.items() if flag != NO_DATA}
    total = Series(index.years, log, totals.log_covariance, index.records, flags)
    return total.flag(NO_DATA, is_gap & ~is_filled).flag(_FILLED_IN, is_filled)


def of_effort(records: CpueRecords) -> Finding:
    """Say what the total is, and warn of an effort that seems to be an area in an unclear unit."""
    km2_per_unit = swept_km2_per_unit(records.effort_unit)
    if km2_per_unit:
        usual_km2 = float(records.frame[EFFORT].median()) * km2_per_unit
        is_clear = _LIKELY_SWEPT_KM2[0] <= usual_km2 <= _LIKELY_SWEPT_KM2[1]
        detail = (
            f"Effort is an area swept, usually {readable(usual_km2)} km², so the total is what the "
            "usual vessel would catch by sweeping the grid once."
        )
    else:
        is_clear = not _MAY_BE_AREA.search(records.effort_unit)
        detail = (
            "Effort is not known to be an area swept, so the total is a catch rate times km², and "
            "not an amount of fish."
        )
    return check(
        "total-unit-unclear",
        is_clear,
        detail,
        subject=TOTAL,
        mend="The relative index is right either way. If effort is an area, end its column's name "
        "with its true unit: _km2, _m2, _ha or _nm2.",
        name="the total's unit",
    )


def range_rows(
    surface: FieldSurface, cells: pd.DataFrame, area_km2: Array, total: Series
) -> pd.DataFrame:
    """Make the rows of `pub.cpue_range`. The cells' longitudes do not jump at the date line."""
    positions = cells[["lon", "lat"]].to_numpy(float)
    centre, centre_se = surface.with_fields.centre(area_km2, positions)
    occupied_km2, occupied_se_log = surface.with_fields.area_occupied(area_km2)
    columns = {
        "year": total.years,
        "lon": wrap_longitude(pd.Series(centre[:, 0])),
        "lat": centre[:, 1],
        "se_lon": centre_se[:, 0],
        "se_lat": centre_se[:, 1],
        "area_km2": occupied_km2,
        "se_log_area": occupied_se_log,
        "records": total.records,
    }
    return pd.DataFrame(columns)[total.known]


def covariance_rows(series: dict[str, Series], names: list[str]) -> pd.DataFrame:
    """Make the rows of `pub.cpue_covariance` for some series, in the years that have a value."""
    tables = []
    for name in dict.fromkeys(names):
        each = series[name]
        year, other_year = np.meshgrid(each.years[each.known], each.years[each.known])
        covariance = each.covariance[np.ix_(each.known, each.known)]
        columns = {"year": year, "other_year": other_year, "covariance": covariance}
        flat = {column: values.ravel() for column, values in columns.items()}
        tables.append(pd.DataFrame(flat).assign(series=name))
    return pd.concat(tables)
