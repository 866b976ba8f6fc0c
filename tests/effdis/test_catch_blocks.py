"""The modelled catch is stored in blocks, and read as a row for each cell-month and part."""

import numpy as np

from catchgrid.analyses.effdis.model.cell_months import CellMonths, key_of
from catchgrid.analyses.effdis.model.estimate import CellMonthRates, YearEstimate
from catchgrid.analyses.effdis.results.grids import catch_tables
from catchgrid_etl.harmonise.strata import CatchPart, Fleet
from tests.publish.rows import publish

PARTS = (CatchPart("BET", ""), CatchPart("YFT", "free"), CatchPart("YFT", "log"))


def test_each_catch_is_read_with_its_own_cell_month_and_part(database):
    generator = np.random.default_rng(1)
    estimates = []
    expected = {}
    # The fleet with 900 cell-months needs several blocks a month.
    for flag, year, part_count, size in (("A", 2000, 3, 900), ("B", 2000, 1, 5), ("A", 2001, 2, 1)):
        cell, month = np.divmod(np.sort(generator.choice(1000, size, replace=False)), 2)
        effort = generator.integers(1, 100, size).astype(float)
        rate = generator.integers(1, 100, (size, part_count)).astype(np.float32)
        parts = PARTS[-part_count:]
        estimate = YearEstimate(Fleet(flag, "", ""), year, np.zeros(1), np.zeros(1))
        estimate.cells = CellMonths.summed(key_of(cell, month + 11), effort, effort, effort)
        estimate.catches = CellMonthRates(parts, np.full_like(rate, 0.5), rate, rate / 4)
        estimates.append(estimate)
        for (row, column), cpue in np.ndenumerate(rate):
            part = parts[column]
            key = (flag, year, month[row] + 11, cell[row], part.species, part.school or None)
            expected[key] = (cpue * effort[row], 2 * cpue * effort[row], cpue, cpue / 4)

    publish(database, "effdis", "blocks", catch_tables(estimates))

    rows = database.execute(
        "SELECT id, flag, year, month, cell_id, species, school, "
        "catch_kg, positive_catch_kg, cpue, se_log FROM result.catch_grid"
    ).fetchall()
    assert len({row[0] for row in rows}) == len(rows) == len(expected)
    assert {row[1:7]: row[7:] for row in rows} == expected

    summed = "SELECT year, cell_id, species, sum(catch_kg) FROM result.{} GROUP BY 1, 2, 3"
    annual = database.execute(summed.format("catch_year")).fetchall()
    assert sorted(annual) == sorted(database.execute(summed.format("catch_grid")))
