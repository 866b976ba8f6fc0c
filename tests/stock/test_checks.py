"""Each warning's share of the result, against a calculation by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid.analyses.stock.results.checks import checks_of, last_year_check
from catchgrid.analyses.stock.results.tables import tables_of
from tests.stock.stocks import edited, inputs_of, small


def warnings_of(result, tables):
    return {found.code: found for found in checks_of(result, tables) if not found.passed}


def with_weights(assessed):
    weights = (0.1, 0.2, 0.3, 0.4)
    cells = [replace(cell, weight=w) for cell, w in zip(assessed.cells, weights, strict=True)]
    return replace(assessed, cells=cells)


def test_a_stock_drawn_from_the_model_has_no_warning(assessed):
    assert warnings_of(assessed, tables_of(assessed)) == {}


def test_a_trouble_of_some_cells_touches_their_weight(assessed):
    result = with_weights(assessed)
    first, second, third, fourth = result.cells
    history = first.history._replace(values=first.history.values | {"m30": 0.5})
    result.cells[0] = replace(first, evaluation=first.evaluation._replace(history=history))
    result.cells[1] = replace(second, msy=second.msy._replace(yield_t=0.0))
    for position, cell in ((2, third), (3, fourth)):
        vague = replace(cell.fit, sd_log_spawning=np.ones(31))
        result.cells[position] = replace(cell, fit=vague)
    tables = tables_of(result)
    tables["grid"]["plus_group_share"] = [0.3, 0.1, 0.3, 0.1]
    tables["grid"]["catch_shortfall"] = [0, 0.01, 0, 0.01]
    found = warnings_of(result, tables)
    assert {code: each.share for code, each in found.items()} == pytest.approx(
        {
            "m30-bounds": 0.1,
            "no-sustainable-catch": 0.2,
            "precision": 0.7,
            "plus-group": 0.4,
            "harvest-cap": 0.6,
        }
    )
    assert all(each.mend for each in found.values())


def test_residuals_touch_one_source_and_a_shortfall_one_scenario(assessed):
    tables = tables_of(assessed)
    likelihood = tables["likelihood"]
    likelihood.loc[likelihood["component"] == "cpue", "residual_sd"] = 2
    future = tables["projection"]
    is_short = (future["scenario"] == "TAC +500 t") & (future["year"] == 2030)
    future.loc[is_short, "shortfall_probability"] = 0.5
    found = warnings_of(assessed, tables)
    assert (found["residuals"].subject, found["residuals"].share) == ("cpue", 1 / 6)
    assert (found["shortfall"].years, found["shortfall"].share) == ((2030,), 1 / 4)


def test_catches_after_the_fit_touch_their_share_of_the_years(inputs):
    assert last_year_check(inputs.catch, 2019).passed
    found = last_year_check(inputs.catch, 2016)
    assert (found.status, found.title) == ("warn", "last year")
    assert (found.years, found.share) == ((2017, 2018, 2019), 3 / 30)


def test_borrowed_growth_touches_its_years(folder, tmp_path):
    def to_2013(rows):
        return pd.concat([rows.assign(Year=year) for year in range(1990, 2014)])

    short = inputs_of(edited(folder, tmp_path / "s", mean_length=to_2013))
    (found,) = prepare(small(), short).findings
    assert (found.code, found.share) == ("growth-borrowed", 6 / 30)
    assert found.years == tuple(range(2014, 2020))


def test_an_assumed_correlation_touches_the_projected_years(inputs):
    (found,) = prepare(small("last_year = 1999"), inputs).findings
    assert (found.code, found.share) == ("correlation-assumed", 20 / 30)
