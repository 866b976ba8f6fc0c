import numpy as np
import pytest

from tests.effdis.helpers import prepared, stratum, year_of

IN_DAYS = year_of(year=2011, effort=2.0, effort_unit="fishing_days")


def factor(found, flag="AAA"):
    row = found.conversions.set_index("flag").loc[flag]
    return row["factor"], row["source"], row["strata"]


def paired(days, **fields):
    return year_of(effort2=days, effort2_unit="fishing_days", **fields)


def test_strata_with_two_units_give_the_factor():
    found = prepared(paired(0.5) + IN_DAYS)
    assert factor(found) == (2000, "paired units", 12)
    assert found.pieces.rows.query("converted")["effort"].sum() == 48_000


def test_pairs_are_chained_through_a_third_unit():
    sets = year_of(effort=3.0, effort_unit="sets", effort2=2.0, effort2_unit="fishing_days")
    assert factor(prepared(paired(0.5) + sets))[0] == pytest.approx(2000 * 2 / 3)


def test_without_pairs_the_flags_catch_rates_give_the_factor():
    value, source, _ = factor(prepared(year_of() + IN_DAYS))
    assert (value, source) == (pytest.approx(500), "catch rates nearby")


def test_a_flag_without_evidence_takes_the_pairs_of_others():
    found = prepared(paired(0.5, flag="BBB") * 2 + IN_DAYS)
    assert factor(found) == (2000, "other flags' paired units", 24)
    assert found.conversions["se_log"].item() >= 0.5


def test_pairs_that_cannot_be_hooks_a_day_are_lent_to_nobody():
    found = prepared(paired(20.0, flag="BBB") * 2 + IN_DAYS)
    assert factor(found)[1] == "none"
    unconverted = found.pieces.take(found.pieces.column("flag") == "AAA")
    assert not unconverted.column("effort").any()
    assert unconverted.kg.sum() == 6000


def test_a_flags_own_factor_comes_before_the_general_one():
    rows = IN_DAYS + [row | {"flag": "BBB"} for row in IN_DAYS]
    found = prepared(rows, factors={"fishing_days": 900, "BBB": {"fishing_days": 1100}})
    assert (factor(found), factor(found, "BBB")) == ((900, "settings", 0), (1100, "settings", 0))


def hours(fishing):
    units = {"effort_unit": "fishing_hours", "effort2_unit": "hours_at_sea"}
    return stratum(gear="PS", effort=fishing, effort2=24.0, **units)


def test_hours_at_sea_in_transit_do_not_become_fishing_hours():
    found = prepared([hours(12.0)] * 3 + [hours(0.0), hours(np.nan)], gear="PS")
    assert found.pieces.column("effort").sum() == pytest.approx(36)


def test_a_day_is_24_hours_at_sea():
    days = stratum(gear="PS", year=1980, effort=1.0, effort_unit="days_at_sea")
    assert factor(prepared([*[hours(12.0)] * 3, days], gear="PS"))[0] == 12


def test_searches_without_a_set_count_towards_the_hours_in_a_set():
    units = {"gear": "PS", "effort_unit": "sets", "effort2_unit": "fishing_hours", "effort2": 10.0}
    rows = [stratum(effort=sets, **units) for sets in (0.0, 0.0, 1.0, 1.0)]
    rows.append(stratum(gear="PS", year=2011, effort=100.0, effort_unit="fishing_hours"))
    assert factor(prepared(rows, gear="PS", unit="sets"))[0] == pytest.approx(0.05)
