"""The tables by cell and month, made a year at a time so that the whole is never in memory."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from catchgrid.analyses.effdis.model.cell_months import cell_of, month_of
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Index
from catchgrid_etl.harmonise.strata import MONTHS
from catchgrid_etl.harmonise.sums import ratio

_NUMPY_FIRST_YEAR = 1970  # from whose January numpy counts months


def calendar(estimates: list[YearEstimate], settings: EffdisSettings) -> pd.DataFrame:
    """List every month of the estimates' years, with its first and last day."""
    years = sorted({estimate.year for estimate in estimates})
    year = np.repeat(years, MONTHS)
    month = np.tile(np.arange(1, MONTHS + 1), len(years))
    this_month = ((year - _NUMPY_FIRST_YEAR) * MONTHS + month - 1).astype("datetime64[M]")
    next_month = this_month + 1
    return pd.DataFrame(
        {
            "year": year,
            "month": month,
            "starts_on": this_month.astype("datetime64[D]").astype(str),
            "ends_on": (next_month.astype("datetime64[D]") - 1).astype(str),
            "gear": settings.gear,
            "effort_unit": settings.effort_unit,
        }
    )


def effort_grid(estimates: list[YearEstimate]) -> Iterator[pa.Table]:
    """Make `result.effort_grid`: a row for each fleet and cell-month."""
    for fleets in _by_year(estimates):
        grids = [estimate.cells for estimate in fleets]
        reported = np.concatenate([cells.reported for cells in grids])
        columns = {
            "reported_effort": reported,
            "modelled_effort": np.concatenate([cells.modelled for cells in grids]),
            "raised_effort": np.concatenate([cells.raised for cells in grids]),
            "observed": reported > 0,
        }
        yield _year_table(fleets, [cells.key for cells in grids], columns)


def catch_grid(estimates: list[YearEstimate]) -> Iterator[pa.Table]:
    """Make `result.catch_grid`: a row for each fleet, cell-month, species and school type."""
    for fleets in _by_year([estimate for estimate in estimates if estimate.catches]):
        catches = [estimate.catches for estimate in fleets if estimate.catches]
        parts = sorted({part for rates in catches for part in rates.parts})
        keys = []
        efforts = []
        part_numbers = []
        for estimate, rates in zip(fleets, catches, strict=True):
            keys.append(estimate.cells.key.repeat(len(rates.parts)))
            efforts.append(estimate.cells.raised.repeat(len(rates.parts)))
            own_parts = [parts.index(part) for part in rates.parts]
            part_numbers.append(np.tile(own_parts, len(estimate.cells.key)))
        part_number = np.concatenate(part_numbers)
        cpue = np.concatenate([rates.rate.ravel() for rates in catches])
        probability = np.concatenate([rates.probability.ravel() for rates in catches])
        probability[cpue == 0] = 0  # none of it was caught in the whole year
        catch_kg = (cpue * np.concatenate(efforts)).astype(np.float32)
        columns = {
            "species": _labels([part.species for part in parts], part_number),
            "school": _labels([part.school for part in parts], part_number),
            "probability": probability,
            "positive_catch_kg": ratio(catch_kg, probability).astype(np.float32),
            "catch_kg": catch_kg,
            "cpue": cpue,
            "se_log": np.concatenate([rates.se_log.ravel() for rates in catches]),
        }
        yield _year_table(fleets, keys, columns)


def _by_year(estimates: list[YearEstimate]) -> Iterator[list[YearEstimate]]:
    for year in sorted({estimate.year for estimate in estimates}):
        yield [estimate for estimate in estimates if estimate.year == year]


def _labels(names: Sequence[str], position: Index) -> pa.Array:
    """Look up a name for each row. An empty one is null."""
    return pa.array([name or None for name in names], pa.string()).take(position)


def _year_table(fleets: list[YearEstimate], keys: list[Index], columns: dict[str, Any]) -> pa.Table:
    """Label one year's `columns`, whose rows are each fleet's `keys` in turn.

    The rows are put in order of month, so that one month's map lies on neighbouring pages.
    """
    fleet = np.repeat(np.arange(len(fleets)), [len(own_keys) for own_keys in keys])
    key = np.concatenate(keys)
    month = month_of(key)
    labels = {
        "flag": _labels([estimate.fleet.flag for estimate in fleets], fleet),
        "fleet": _labels([estimate.fleet.fleet for estimate in fleets], fleet),
        "year": np.full(len(key), fleets[0].year),
        "month": month,
        "cell_id": cell_of(key),
    }
    # numpy sorts single bytes several times faster.
    return pa.table(labels | columns).take(np.argsort(month.astype(np.int8), kind="stable"))
