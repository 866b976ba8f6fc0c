import numpy as np
import pytest

from catchgrid.analyses.cpue.model.adjust import adjusted
from catchgrid.analyses.cpue.settings import Adjust
from catchgrid.analyses.shared.index_series import Series
from catchgrid_etl.errors import InputError
from tests.cpue.helpers import Analysed, tows


def series(first_year, values):
    count = len(values)
    years, covariance = first_year + np.arange(count), 0.01 * np.eye(count)
    return Series(years, np.log(values), covariance, np.ones(count))


def adjust(index, old=None, **keys):
    keys |= {"splice_to": "old"} if old else {}
    return adjusted(index, Adjust(**keys), old)[0]


def test_a_smaller_open_share_means_more_fish():
    index = adjust(series(2001, [1.0, 1.0]), open_share={2001: 0.8, 2002: 0.4})
    assert index.relative_to(2001).value == pytest.approx([1, 2])
    with pytest.raises(InputError, match="no value for 2002"):
        adjust(series(2001, [1.0, 1.0]), open_share={2001: 0.8})


def test_creep_compounds_and_lowers_later_years():
    assert adjust(series(2001, [1, 1.1, 1.21]), creep_pct=10).value == pytest.approx([1, 1, 1])


def test_overcatch_is_one_plus_p_s_u_over_f():
    keys = {"catch_multiplier": {2002: 3.0}, "fleet_share": 0.9, "affected_share": 0.75}
    index = adjust(series(2001, [1.0, 1.0]), overcatch=keys)
    assert index.value == pytest.approx([1, 1 + 0.9 * 0.25 * 2 / 0.75])


def test_the_last_year_is_divided_by_the_ratio_and_takes_on_its_variance():
    keys = {"provisional": [1.1, 2.4, 3.9], "final": [1, 2, 3]}
    index = adjust(series(2001, [1.0, 1.2]), last_year=keys)
    assert index.value == pytest.approx([1, 1])
    assert index.se_log**2 == pytest.approx([0.01, 0.01 + 0.01 * (1 + 1 / 3) / 1.2**2])


def test_a_splice_scales_the_new_series_by_the_ratio_of_common_means():
    index = adjust(series(2003, [1.0, 2.0, 4.0]), series(2001, [9.0, 8.0, 5.0, 4.0]))
    assert list(index.years) == [2001, 2002, 2003, 2004, 2005]
    assert index.value == pytest.approx([9, 8, 3, 6, 12])
    with pytest.raises(InputError, match="overlap"):
        adjust(series(2003, [1.0, 2.0]), series(2001, [9.0, 8.0]))


def test_a_scenario_is_exported_but_leaves_the_standardised_series_alone():
    plain, creeping = Analysed(tows()), Analysed(tows(), adjust={"creep_pct": 2})
    assert creeping.index()["value"].equals(plain.index()["value"])
    assert set(creeping.table("index").query("exported")["series"]) == {"adjusted"}
    assert creeping.table("adjustment")["multiplier"].iloc[-1] == pytest.approx(1.02**-4)
