"""The tables by cell and month, made a piece at a time so that the whole is never in memory."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from catchgrid.analyses.effdis.model.estimate import Estimate
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Index
from catchgrid_etl.harmonise.strata import MONTHS, ratio


def calendar(estimates: list[Estimate], settings: EffdisSettings) -> pd.DataFrame:
    years = sorted({estimate.year for estimate in estimates})
    year, month = np.repeat(years, MONTHS), np.tile(np.arange(1, MONTHS + 1), len(years))
    start = ((year - 1970) * MONTHS + month - 1).astype("datetime64[M]")
    starts_on, ends_on = start.astype("datetime64[D]"), (start + 1).astype("datetime64[D]") - 1
    return pd.DataFrame(
        {"year": year, "month": month, "starts_on": starts_on.astype(str)}
        | {"ends_on": ends_on.astype(str), "gear": settings.gear}
        | {"effort_unit": settings.effort_unit}
    )


def _years(estimates: list[Estimate]) -> Iterator[list[Estimate]]:
    for year in sorted({estimate.year for estimate in estimates}):
        yield [estimate for estimate in estimates if estimate.year == year]


def _labels(names: Sequence[str], position: Index) -> pa.Array:
    return pa.array([name or None for name in names], pa.string()).take(position)


def _table(year: list[Estimate], keys: list[Index], columns: dict[str, Any]) -> pa.Table:
    """In order of month, so that one month's map lies on neighbouring pages."""
    owner = np.repeat(np.arange(len(year)), [len(key) for key in keys])
    cell_id, month = np.divmod(np.concatenate(keys), MONTHS)
    table = {
        "flag": _labels([estimate.fleet.flag for estimate in year], owner),
        "fleet": _labels([estimate.fleet.fleet for estimate in year], owner),
        "year": np.full(len(month), year[0].year),
        "month": month + 1,
        "cell_id": cell_id,
    }
    return pa.table(table | columns).take(np.argsort(month.astype(np.int8), kind="stable"))


def effort_grid(estimates: list[Estimate]) -> Iterator[pa.Table]:
    for year in _years(estimates):
        columns = {
            f"{name}_effort": np.concatenate([getattr(estimate.cells, name) for estimate in year])
            for name in ("reported", "modelled", "raised")
        }
        columns["observed"] = columns["reported_effort"] > 0
        yield _table(year, [estimate.cells.key for estimate in year], columns)


def catch_grid(estimates: list[Estimate]) -> Iterator[pa.Table]:
    for year in _years([estimate for estimate in estimates if estimate.catches]):
        pairs = [(e.cells, e.catches) for e in year if e.catches]
        parts = sorted({part for _, catches in pairs for part in catches.parts})
        part = np.concatenate(
            [np.tile(list(map(parts.index, c.parts)), len(cells.key)) for cells, c in pairs]
        )
        effort = np.concatenate([cells.raised.repeat(len(c.parts)) for cells, c in pairs])
        probability, cpue, se_log = (
            np.concatenate([getattr(catches, name).ravel() for _, catches in pairs])
            for name in ("probability", "rate", "se_log")
        )
        probability = probability * (cpue > 0)  # none of it was caught in the whole year
        catch_kg = (cpue * effort).astype(np.float32)
        columns = {
            "species": _labels([species for species, _ in parts], part),
            "school": _labels([school for _, school in parts], part),
            "probability": probability,
            "positive_catch_kg": ratio(catch_kg, probability).astype(np.float32),
            "catch_kg": catch_kg,
            "cpue": cpue,
            "se_log": se_log,
        }
        yield _table(year, [cells.key.repeat(len(c.parts)) for cells, c in pairs], columns)
