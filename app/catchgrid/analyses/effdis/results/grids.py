"""The tables by cell and month, made a year at a time so that the whole is never in memory."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from catchgrid.analyses.effdis.model.cell_months import cell_of, month_of
from catchgrid.analyses.effdis.model.estimate import CellMonthRates, YearEstimate
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.harmonise.strata import MONTHS
from catchgrid_etl.harmonise.sums import ratio

_NUMPY_FIRST_YEAR = 1970  # from whose January numpy counts months
# The most values in a block's list. Such a block fits a page of the database uncompressed, and so
# any of its values is read at once.
_BLOCK_VALUES = 250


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
            "places": _places(fleets),
        }
        yield _year_table(fleets, [cells.key for cells in grids], columns)


def _places(fleets: list[YearEstimate]) -> pa.Array:
    """Say what each cell-month rests on: Task II, unless borrowed effort was put there."""
    codes = ["task2", *(estimate.places or "task2" for estimate in fleets)]
    positions = [
        np.where(estimate.cells.added > 0, position, 0)
        for position, estimate in enumerate(fleets, 1)
    ]
    return _labels(codes, np.concatenate(positions))


def catch_tables(estimates: list[YearEstimate]) -> dict[str, Iterable[pa.Table]]:
    """Make the tables of the modelled catch, which must be written in the order given."""
    annual: list[pa.Table] = []

    def blocks() -> Iterator[pa.Table]:
        for fleets in _by_year([estimate for estimate in estimates if estimate.catches]):
            catches = [estimate.catches for estimate in fleets if estimate.catches]
            if any(rates.rate.size for rates in catches):
                values = _catch_values(fleets, catches)
                annual.append(_catch_year(fleets, catches, values["catch_kg"]))
                yield _catch_blocks(fleets, catches, values)

    return {"result.catch_block": blocks(), "result.catch_year": annual}


def _catch_values(fleets: list[YearEstimate], catches: list[CellMonthRates]) -> dict[str, Any]:
    """Work out one year's catch of each fleet, cell-month and part, in that order."""
    efforts = [
        estimate.cells.raised.repeat(len(rates.parts))
        for estimate, rates in zip(fleets, catches, strict=True)
    ]
    cpue = np.concatenate([rates.rate.ravel() for rates in catches])
    probability = np.concatenate([rates.probability.ravel() for rates in catches])
    probability[cpue == 0] = 0  # none of it was caught in the whole year
    catch_kg = (cpue * np.concatenate(efforts)).astype(np.float32)
    return {
        "probability": probability,
        "positive_catch_kg": ratio(catch_kg, probability).astype(np.float32),
        # Through text, so that 0.1 is published as 0.1 and not as 0.10000000149.
        "catch_kg": pa.array(catch_kg).cast(pa.string()).cast(pa.float64()).to_numpy(),
        "cpue": cpue,
        "se_log": np.concatenate([rates.se_log.ravel() for rates in catches]),
    }


def _catch_year(
    fleets: list[YearEstimate], catches: list[CellMonthRates], catch_kg: Array
) -> pa.Table:
    """Make a year of `result.catch_year`: a row for each cell and species, all fleets together."""
    species = sorted({part.species for rates in catches for part in rates.parts})
    keys = []
    for estimate, rates in zip(fleets, catches, strict=True):
        own_species = [species.index(part.species) for part in rates.parts]
        keys.append(np.add.outer(cell_of(estimate.cells.key) * len(species), own_species).ravel())
    total, distinct_keys = pd.factorize(np.concatenate(keys), sort=True)
    cell_id, species_number = np.divmod(distinct_keys, len(species))
    return pa.table(
        {
            "year": np.full(len(cell_id), fleets[0].year),
            "cell_id": cell_id,
            "species": _labels(species, species_number),
            "catch_kg": np.bincount(total, catch_kg),
        }
    )


def _catch_blocks(
    fleets: list[YearEstimate], catches: list[CellMonthRates], values: dict[str, Any]
) -> pa.Table:
    """Make a year of `result.catch_block`: a row for some cells of one fleet and month.

    Its lists hold a value for each cell and part, the parts of the first cell coming first.
    """
    keys = [estimate.cells.key for estimate in fleets]
    fleet = np.repeat(np.arange(len(fleets)), [len(own_keys) for own_keys in keys])
    part_count = np.array([len(rates.parts) for rates in catches])[fleet]
    bounds = np.concatenate([[0], np.cumsum(part_count)])
    lists = {name: pa.ListArray.from_arrays(bounds, column) for name, column in values.items()}
    cell_months = _year_table(fleets, keys, lists | {"owner": fleet, "parts": part_count})
    blocks = _in_blocks(cell_months, list(lists))
    species = [[part.species for part in rates.parts] for rates in catches]
    schools = [[part.school or None for part in rates.parts] for rates in catches]
    for name, labels in (("species", species), ("school", schools)):
        blocks[name] = pa.array(labels, pa.list_(pa.string())).take(blocks["owner"])
    return pa.table(blocks).drop_columns(["owner", "parts"])


def _in_blocks(cell_months: pa.Table, lists: list[str]) -> dict[str, pa.Array]:
    """Merge neighbouring rows of one `owner` and month, joining their cells and their `lists`."""
    columns = {name: cell_months[name].combine_chunks() for name in cell_months.column_names}
    group = columns["owner"].to_numpy() * MONTHS + columns["month"].to_numpy()
    row = np.arange(len(group))
    starts_group = np.diff(group, prepend=-1) != 0
    place_in_group = row - np.maximum.accumulate(np.where(starts_group, row, 0))
    most_cells = np.maximum(_BLOCK_VALUES // columns["parts"].to_numpy(), 1)
    first_rows = np.flatnonzero(place_in_group % most_cells == 0)
    bounds = np.append(first_rows, len(row))

    blocks = {"cell_id": pa.ListArray.from_arrays(bounds, columns.pop("cell_id"))}
    for name, column in columns.items():
        if name in lists:
            blocks[name] = pa.ListArray.from_arrays(column.offsets.take(bounds), column.values)
        else:
            blocks[name] = column.take(first_rows)
    return blocks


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
