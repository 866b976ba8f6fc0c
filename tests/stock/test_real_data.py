"""The preset on the commission's own tables, against the commission's own fit."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.stock.pipeline import assess
from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid.parallel import in_turn
from tests.stock.stocks import bluefin

ONE_CELL = """
grid = { steepness = 0.55, m1 = 0.35, m10 = 0.1, q_ages = [[4, 18]] }
projection.draws = 1
"""
YEARS = np.arange(1960, 2004)


def test_one_cell_gives_the_commissions_recruits(sbt, reference_data):
    file = reference_data / "sbt_commission" / "commission_fit_admb_recruits.csv"
    theirs = pd.read_csv(file, index_col="year").loc[YEARS, "recruits"].to_numpy()
    result = assess(bluefin(ONE_CELL), sbt, in_turn)
    history = result.heaviest.history
    ours = history.numbers[YEARS - result.model.first_year, 0]

    assert np.corrcoef(ours, theirs)[0, 1] > 0.95
    assert np.abs(ours / theirs - 1).mean() < 0.25
    # The decline alone is not enough: the best straight line scores 0.80.
    assert np.corrcoef(-YEARS, theirs)[0, 1] < 0.85
    # m4 is held off its bound of 0.35. m30 has no prior; the commission's is 0.434 ± 0.052.
    assert history.values["m4"] == pytest.approx(0.19, abs=0.02)
    assert history.values["m30"] == pytest.approx(0.434, abs=0.052)


def test_a_length_column_is_named_by_its_upper_edge(sbt, reference_data):
    filed = pd.read_csv(reference_data / "sbt" / "length_freq.csv").set_index(["Fishery", "Year"])
    shares = filed.loc[1, 1990].drop("N")
    model = prepare(bluefin(), sbt)
    (row,) = model.samples.query("fishery == 'LL1' and year == 1990").index
    from_110_to_114 = list(model.samples["bins"][row]).index(110)
    found = model.data.compositions.observed[row, from_110_to_114]
    assert found == pytest.approx((shares["112"] + shares["114"]) / shares.sum())


def test_each_fishery_has_the_commissions_length_weight_curve(sbt):
    model = prepare(bluefin(), sbt)
    cm = sbt.growth.query("year == 2008").set_index(["season", "age"])["length_cm"]
    kg = dict(zip(model.fisheries, 1000 * model.data.weight_t[-1], strict=True))
    assert kg["LL1"][8] == pytest.approx(3.3833e-6 * cm[2, 8] ** 3.3438)
    assert kg["LL2"][4] == pytest.approx(3.13088e-5 * cm[2, 4] ** 2.9058)
    assert kg["Australia"][3] == pytest.approx(3.13088e-5 * cm[1, 3] ** 2.9058)
    assert kg["LL3"][4] == pytest.approx(1.5577e-5 * cm[1, 4] ** 3.0214)
    assert kg["Indonesia"][20] == pytest.approx(2.0977e-7 * cm[1, 20] ** 3.9056)
    assert 1000 * model.data.fecundity[-2, 20] == pytest.approx(kg["Indonesia"][20])


def test_a_users_own_curve_still_serves_every_fishery(sbt):
    model = prepare(bluefin("biology.length_weight = [1e-5, 3]"), sbt)
    cm = sbt.growth.query("year == 2008 and season == 2 and age == 8")["length_cm"].item()
    assert 1000 * model.data.weight_t[-1, 0, 8] == pytest.approx(1e-5 * cm**3)


def test_unaccounted_catch_is_added_after_the_overcatch(sbt):
    doubled = sbt.scenario.assign(multiplier=2.0, year=sbt.scenario["year"] + 3)
    stock = replace(sbt, scenario=doubled)
    catch_t = prepare(bluefin(), stock).data.catch_t
    assert catch_t[-1, 0] == pytest.approx(2 * 4353.43 + 129)
    without_t = prepare(bluefin("unaccounted.use = false"), stock).data.catch_t
    assert (catch_t - without_t).sum() == pytest.approx(196 + 129)


def test_gene_tags_count_only_once_they_have_been_scanned(sbt):
    assert prepare(bluefin(), sbt).data.gene_tags is None
    model = prepare(bluefin("last_year = 2019"), sbt)
    assert list(model.years[model.data.gene_tags.year]) == [2016, 2017, 2018]
    assert list(model.data.gene_tags.matches) == [20, 67, 66]
