import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.stock.prepare.inputs import InputAccount
from catchgrid.analyses.stock.prepare.published_cpue import PublishedIndex, with_published_cpue
from catchgrid_etl.errors import InputError
from tests.stock.stocks import small


def published(*series, name="index", **settings):
    """The last series is the exported one."""
    rows = pd.DataFrame(
        [
            ("SBT", each, year, value, warning, each == series[-1])
            for each in series
            for year, value, warning in [(2000, 2, None), (2001, np.nan, "none"), (2002, 1, "few")]
        ],
        columns=["species", "series", "year", "value", "warning", "exported"],
    )
    return PublishedIndex(name, settings, rows)


def taken(inputs, changes, *analyses):
    account = InputAccount()
    settings, inputs = with_published_cpue(small(changes), inputs, list(analyses), account)
    return settings, inputs.index.query("source == 'cpue'"), account


@pytest.mark.parametrize(
    ("changes", "series", "expected"),
    [
        ("", ["nominal", "standardised"], {"standardised"}),
        ("", ["w0.5", "w0.8", "standardised"], {"w0.5", "w0.8"}),
        ("", ["w0.5", "w0.8", "adjusted"], {"adjusted"}),
        ('grid.cpue_series = "nominal"', ["nominal", "standardised"], {"nominal"}),
    ],
)
def test_which_series_take_the_place_of_the_file(inputs, changes, series, expected):
    _, rows, account = taken(inputs, changes, published(*series))
    assert set(rows["series"]) == expected
    assert set(rows["year"]) == {2000, 2002}
    gaps, flagged = account.findings
    assert "a warning in 2002" in flagged.detail
    assert (flagged.code, flagged.share) == ("index-flagged", 1 / 2)
    assert (gaps.code, gaps.years) == ("index-gaps", (2001,))
    assert "0 or unknown in 2001" in gaps.detail
    assert gaps.share == pytest.approx(1 / 3)


def test_several_analyses_are_a_series_each(inputs):
    both = [published("nominal", "adjusted", name=name) for name in ("half", "most")]
    assert list(taken(inputs, "", *both)[1]["series"]) == ["half", "half", "most", "most"]
    shares = [found.share for found in taken(inputs, "", *both)[2].findings]
    assert shares == pytest.approx([1 / 6, 1 / 4, 1 / 6, 1 / 4])


def test_an_index_of_weight_is_not_fitted_to_numbers(inputs):
    def unit(**settings):
        return taken(inputs, "", published("standardised", **settings))[0].cpue.catch

    assert unit() == "kg"
    assert unit(source="CCSBT", ccsbt={"model": "base"}) == "number"
    assert unit(source="IOTC", catch="number") == "number"
    with pytest.raises(InputError, match=r"set cpue\.catch"):
        unit(source="IOTC")


@pytest.mark.parametrize(
    ("adjust", "key"), [({"creep_pct": 0.5}, "creep"), ({"overcatch": {"a": 1}}, "overcatch_share")]
)
def test_creep_and_overcatch_are_not_applied_twice(inputs, adjust, key):
    analysis = published("base-year", "adjusted", adjust=adjust)
    with pytest.raises(InputError, match=f"set cpue.{key} = 0"):
        taken(inputs, 'cpue.overcatch_share = 0.25\ngrid.cpue_series = "base-year"', analysis)
    with pytest.raises(InputError, match=f"set cpue.{key} = 0"):
        taken(inputs, "cpue.overcatch_share = 0.25", analysis)
    assert len(taken(inputs, "cpue.creep = 0", analysis)[1]) == 2
