import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catchgrid.analyses.market.model import recent_kg
from catchgrid.analyses.targeting.fitting.soundness import certainty, rubbish_types
from catchgrid.analyses.targeting.model.parameters import stable_order
from catchgrid.analyses.targeting.prepare.assemble import band_edges, in_order
from catchgrid.analyses.targeting.prepare.drivers import (
    DailyPrices,
    drivers_of,
    shot_prices,
    tac_by_year,
    trip_catches,
)
from catchgrid.analyses.targeting.prepare.trips import trip_numbers
from catchgrid.analyses.targeting.read import along_straight_line

NEW_YEAR = 11323  # 2001-01-01
RISING = DailyPrices(NEW_YEAR, np.arange(1.0, 366), -0.1)
NO_TAC = pd.DataFrame(columns=["year", "species", "tac_t"])


def shots(*rows):
    frame = pd.DataFrame(rows, columns=["vessel", "date", "year", "month", "kg_A"])
    return frame.assign(date=pd.to_datetime(frame["date"]), month=frame["month"].astype(float))


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(0, 99))))
def test_recent_weight_is_three_calendar_days_and_never_the_day_itself(sales):
    day, kg = np.array(sales, int).reshape(-1, 2).T
    on = np.arange(-12, 15)
    expected = [sum(w for d, w in sales if 1 <= today - d <= 3) for today in on]
    assert recent_kg(day, kg.astype(float), on).tolist() == expected


def test_trip_catch_is_the_vessels_own_and_crosses_the_new_year():
    landed = shots(
        ("a", "2000-12-30", 2000, 12, 1.0),
        ("a", "2001-01-01", 2001, 1, 10.0),
        ("a", "2001-01-02", 2001, 1, 100.0),
        ("b", "2001-01-01", 2001, 1, 1000.0),
        (None, "2001-01-01", 2001, 1, 5.0),
        (None, "2001-01-02", 2001, 1, 5.0),
        ("a", None, 2001, 1, 7.0),
    )
    assert trip_catches(landed, ["A"], landed).tolist() == [[0, 1, 11, 0, 0, 0, 0]]


def test_shot_without_a_day_takes_the_mean_price_of_its_month_or_year():
    rows = shots(
        ("a", "2001-01-10", 2001, 1, 0), ("a", None, 2001, 2, 0), ("a", None, 2001, None, 0)
    )
    price, checks = shot_prices(rows, ["A"], {"A": RISING})
    assert price.tolist() == [[10, 45.5, 183]]
    assert not checks


def test_shot_beyond_the_market_and_species_without_one_are_reported():
    prices = {"A": RISING, "B": DailyPrices(NEW_YEAR, np.full(999, 4 * 365.0), 0)}
    price, checks = shot_prices(shots(("a", "2002-06-01", 2002, 6, 0)), ["A", "B", "C"], prices)
    assert price[:, 0] == pytest.approx([365, 4 * 365, 2 * 365])
    assert [check.subject for check in checks] == ["A", "C"]
    assert [check.code for check in checks] == ["dates-of-prices", "species-without-prices"]


def test_a_fallback_touches_its_own_species_and_shots():
    rows = shots(
        ("a", "2001-06-01", 2001, 6, 0),
        ("a", "2002-01-07", 2002, 1, 0),  # a week after the last price
        ("a", "2002-01-08", 2002, 1, 0),
        (None, "2001-06-01", 2001, 6, 0),
    ).assign(kg_B=0)
    tac = pd.DataFrame({"year": [2001, 2002, 2001], "species": ["A", "A", "B"], "tac_t": 1.0})
    _, checks = drivers_of(rows, ["A", "B"], {"A": RISING}, rows, tac)
    assert {check.code: (check.share, check.years) for check in checks} == {
        "dates-of-prices": (1 / 8, (2002,)),
        "species-without-prices": (1 / 2, ()),
        "missing-tacs": (1 / 4, (2002,)),
        "trip-catches": (1 / 4, (2001,)),
    }


def test_elasticity_that_would_make_revenue_negative_is_limited_and_reported():
    rows = shots(("a", "2001-01-10", 2001, 1, 0))
    drivers, checks = drivers_of(
        rows, ["A"], {"A": DailyPrices(NEW_YEAR, np.ones(30), -1.4)}, rows, NO_TAC
    )
    assert drivers.elasticity.tolist() == [-0.9]
    assert any("-1.40" in check.detail for check in checks)


def test_missing_tac_is_not_a_closed_fishery():
    tac = pd.DataFrame({"year": [2001, 2003], "species": "flt", "tac_t": [5.0, 0.0]})
    found, checks = tac_by_year(tac, ["FLT"], np.array([2001, 2002, 2003]))
    np.testing.assert_array_equal(found, [[5, np.nan, 0]])
    assert "2002" in checks[0].detail


def test_one_stray_depth_does_not_stretch_the_bands():
    edges = band_edges(np.append(np.linspace(10, 200, 1000), 9000), 25)
    assert edges[0] == 10
    assert edges[-1] < 210


def test_straight_line_crosses_the_date_line():
    along = along_straight_line(np.array([179.0, -180, -179]), np.zeros(3))
    assert np.abs(np.diff(along)) == pytest.approx([111.2, 111.2])


# Table 4.3.1 of Bravington & Foster (2015), which they say has no rubbish type.
WINTER_DEEP = np.array(
    [
        [2.12, 1.12, 0.58, -0.24, 1.60, -1.50, 2.18],
        [3.22, -1.61, 0.46, 0.36, -1.51, -0.34, -5.86],
        [-7.80, 0.26, -1.07, -0.10, -0.31, -0.53, 2.70],
        [2.46, 0.23, 0.02, -0.02, 0.21, 2.36, 0.98],
    ]
).T


def test_rubbish_type_gains_clearly_on_no_species():
    assert rubbish_types(WINTER_DEEP) == {}
    for gain, rubbish in [(-0.1, True), (0.1, True), (0.5, False)]:
        fifth = WINTER_DEEP[:, 1] + [-1, gain, -1, -1, -1, -1, -1]
        assert (2 in rubbish_types(np.column_stack([WINTER_DEEP[:, 1], fifth]))) == rubbish


def test_a_trip_is_the_best_that_each_shot_can_tell():
    rows = [
        ("a", "2001-03-01", "1", "named"),
        ("a", "2001-03-09", "1", "named"),
        ("b", "2001-03-01", "1", "another vessel's"),
        ("a", "2001-05-01", None, "run"),
        ("a", "2001-05-03", None, "run"),
        ("a", "2001-05-06", None, "after a pause"),
        ("a", None, None, "month"),
        ("a", None, None, "month"),
        (None, "2001-05-01", None, "day"),
        (None, "2001-05-01", None, "day"),
        (None, "2001-05-02", None, "next day"),
        (None, None, None, "alone"),
        (None, None, None, "alone too"),
        *(("c", f"2001-07-{day:02}", None, f"fortnight {day > 14}") for day in range(1, 21)),
    ]
    frame = pd.DataFrame(rows, columns=["vessel", "date", "trip", "expected"])
    frame = in_order(frame.assign(date=pd.to_datetime(frame["date"]), year=2001, month=5.0))
    found = pd.factorize(trip_numbers(frame))[0]
    assert found.tolist() == pd.factorize(frame["expected"])[0].tolist()


@given(st.permutations(range(4)))
def test_order_of_types_ignores_their_labels(order):
    shuffled = WINTER_DEEP[:, order]
    assert (shuffled[:, stable_order(shuffled)] == WINTER_DEEP[:, [1, 3, 2, 0]]).all()


def test_certainty_tells_a_rare_clear_type_from_two_blurred_ones():
    posterior = np.array([[1, 0, 0, 0], [0, 0.5, 0.5, 0.5], [0, 0.5, 0.5, 0.5]])
    assert certainty(posterior).tolist() == [1, 0.5, 0.5]


def test_yearly_prices_are_used_though_too_few_for_a_model():
    dates = pd.to_datetime(["2001-01-01", "2001-06-01", "2002-01-01"])
    prices = DailyPrices.between(pd.DataFrame({"date": dates, "price": [2, np.nan, 8]}))
    assert prices.first_day == NEW_YEAR
    assert prices.daily[[0, 182, 365]] == pytest.approx([2, 4, 8], rel=0.01)


def test_shots_in_a_gap_between_monthly_prices_are_named():
    firsts = pd.to_datetime(["2008-01-01", "2008-06-01"])
    sales = pd.DataFrame({"date": firsts, "last_date": firsts + pd.offsets.MonthEnd()})
    prices = {"A": DailyPrices.between(sales.assign(price=[2, 8]))}
    rows = pd.DataFrame({"date": pd.NaT, "year": 2008, "month": [1, 3, 6, 6]})
    price, findings = shot_prices(rows, ["A"], prices)
    assert price[0, [0, 2]] == pytest.approx([2, 8])
    assert [(found.code, found.rows, found.share) for found in findings] == [("price-gap", 1, 0.25)]
