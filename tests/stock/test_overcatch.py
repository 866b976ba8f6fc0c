import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from catchgrid.analyses.stock.prepare.overcatch import (
    share_to_move,
    shift_ages,
    unreported_from_market,
)
from catchgrid.analyses.stock.prepare.pipeline import prepare
from catchgrid_etl.errors import InputError
from tests.stock.attachment_4 import ORIGINAL, TABLE_1, WEIGHTS_T
from tests.stock.stocks import bluefin, edited, inputs_of, small

AGE_2 = 1
LAGS = [0.07, 0.86, 0.07]


@pytest.mark.parametrize("year", TABLE_1)
def test_age_shift_reproduces_table_1(year):
    moved, *printed = TABLE_1[year]
    found = shift_ages(ORIGINAL[year], moved, AGE_2)
    # To one unit in the last printed digit, since the share moved is itself rounded.
    assert np.abs(np.round(1e4 * found) - np.round(1e4 * np.array(printed))).max() <= 1


@pytest.mark.parametrize("year", range(1999, 2007))
def test_solving_for_20_percent_gives_the_printed_share(year):
    moved = share_to_move(ORIGINAL[year], WEIGHTS_T, 1.2, AGE_2)
    assert moved == pytest.approx(TABLE_1[year][0], abs=1e-4)


def test_before_1999_the_printed_shares_add_less_than_20_percent():
    gains = [
        shift_ages(shares, TABLE_1[year][0], AGE_2) @ WEIGHTS_T / (shares @ WEIGHTS_T) - 1
        for year, shares in ORIGINAL.items()
        if year < 1999
    ]
    assert list(np.round(gains, 2)) == [0.01, 0.10, 0.13, 0.16, 0.15, 0.09, 0.16]


@given(st.lists(st.floats(0, 1), min_size=5, max_size=5), st.floats(0, 1))
def test_age_shift_keeps_the_number_of_fish(shares, moved):
    shifted = shift_ages(shares, moved, 1)
    assert shifted.sum() == pytest.approx(sum(shares))
    assert shifted.min() >= 0


def test_real_samples_are_shifted_nearly_as_the_commission_shifts_them(reference_data, sbt):
    theirs = pd.read_csv(reference_data / "sbt" / "scenarios_surface.csv", index_col="Year")
    age_2 = {}
    for case in ("none", "case1"):
        model = prepare(bluefin(f'fisheries.Australia.overcatch.case = "{case}"'), sbt)
        rows = model.samples.query("fishery == 'Australia' and year >= 1992")
        age_2[case] = model.data.compositions.observed[rows.index, 2]
    moved = 1 - age_2["case1"] / age_2["none"]
    # Ours follow from the weights of 2009, and run about 5% below the commission's later ones.
    np.testing.assert_allclose(moved, theirs.loc[rows["year"], "P_t_20"], rtol=0.1)


def sold(catch_t, years):
    return pd.Series(
        {y: 0.07 * catch_t[y - 1] + 0.86 * catch_t[y - 2] + 0.07 * catch_t[y - 3] for y in years}
    )


def test_lagged_market_gives_back_a_known_unreported_catch():
    reported = pd.Series(1000.0 + 37 * np.arange(20), range(1990, 2010))
    extra = pd.Series({2000: 500, 2001: 90, 2002: 0, 2003: 700, 2004: 400, 2005: 400})
    extra = extra.reindex(reported.index, fill_value=0)
    market = sold(reported + extra, range(1995, 2007))
    found = unreported_from_market(reported, market, LAGS, (2000, 2005))
    np.testing.assert_allclose(found, extra, atol=1e-6)
    with pytest.raises(InputError, match="no estimate for 2003"):
        unreported_from_market(reported, market.drop(2003), LAGS, (2000, 2005))


def test_market_scenario_raises_the_catch_and_a_share_of_the_cpue(folder, inputs, tmp_path):
    reported = inputs.catch.query("fishery == 'Longline'").set_index("year")["tonnes"]
    multiplier = np.where(reported.index.isin(range(2000, 2006)), 1.8, 1.0)
    market = sold(reported * multiplier, range(1995, 2012)).rename("Tonnes").rename_axis("Year")
    with_market = inputs_of(edited(folder, tmp_path / "s", market=market.to_csv()))
    scenario = """
        fisheries.Longline.overcatch = { case = "market", market_years = [2000, 2005] }
        cpue.overcatch_share = 0.25
    """
    before, after = prepare(small(), with_market), prepare(small(scenario), with_market)
    np.testing.assert_allclose(after.data.catch_t[:, 0], reported * multiplier)
    raised = (
        after.cpue_series["CPUE"].data.log_observed - before.cpue_series["CPUE"].data.log_observed
    )
    np.testing.assert_allclose(np.exp(raised), np.where(multiplier > 1, 1.2, 1))


def test_years_that_the_market_has_not_seen_are_named_and_few(folder, inputs, tmp_path):
    reported = inputs.catch.query("fishery == 'Longline'").set_index("year")["tonnes"]
    market = sold(reported + 100, range(1995, 2006)).rename("Tonnes").rename_axis("Year")
    with_market = inputs_of(edited(folder, tmp_path / "s", market=market.to_csv()))
    scenario = 'fisheries.Longline.overcatch = {{ case = "market", market_years = [1993, {}] }}'
    (found,) = prepare(small(scenario.format(2005)), with_market).findings
    assert (found.code, found.years) == ("overcatch-repeated", (2004, 2005))
    assert "the fish of 2004 and 2005" in found.detail
    assert found.share == pytest.approx(reported[[2004, 2005]].sum() / inputs.catch["tonnes"].sum())
    with pytest.raises(InputError, match="market_years by 2005"):
        prepare(small(scenario.format(2006)), with_market)


def test_a_shift_that_cannot_reach_the_weight_is_reported(folder, inputs, tmp_path):
    tripled = edited(folder, tmp_path / "s", scenarios_surface="Year,Case 1\n2010,3\n")
    settings = small('fisheries.Surface.overcatch = { case = "case1", shift_from_age = 2 }')
    (found,) = prepare(settings, inputs_of(tripled)).findings
    assert (found.code, found.name) == ("age-shift-falls-short", "age shift for Surface in 2010")
    tonnes = inputs.catch.set_index(["fishery", "year"])["tonnes"]
    assert found.share == pytest.approx(tonnes["Surface", 2010] / tonnes.sum())


def test_a_scenario_that_was_not_loaded_is_reported(inputs):
    model = prepare(small('fisheries.Longline.overcatch.case = "case1"'), inputs)
    (found,) = model.findings
    assert found.code == "overcatch-table-missing"
    assert "scenarios_Longline.csv was not loaded" in found.detail
    tonnes = inputs.catch.groupby("fishery")["tonnes"].sum()
    assert found.share == pytest.approx(tonnes["Longline"] / tonnes.sum())
