"""What one kind of analysis accepts for a key, the others accept too."""

import pytest

from catchgrid.runner.files import check_settings
from catchgrid_etl.errors import InputError

NEEDED = {"effdis": {}, "cpue": {"species": "POP"}, "market": {}, "targeting": {"species": "POP"}}


def settings(kind, **keys):
    return check_settings({"kind": kind, "name": "a"} | NEEDED.get(kind, {}) | keys)


@pytest.mark.parametrize("kind", NEEDED)
@pytest.mark.parametrize(
    ("years", "ends"),
    [
        ("2000-2010", (2000, 2010)),
        ("2000 – 2010", (2000, 2010)),
        ([2000, 2010], (2000, 2010)),
        ([2000, 2001, 2002], (2000, 2002)),
        (2005, (2005, 2005)),
        ([2005], (2005, 2005)),
    ],
)
def test_years(kind, years, ends):
    assert settings(kind, years=years).years == ends


@pytest.mark.parametrize("kind", [*NEEDED, "stock"])
@pytest.mark.parametrize("years", ["2000-10", [2000, 2001, 2003], "recent"])
def test_years_that_are_no_range_are_refused(kind, years):
    with pytest.raises(InputError, match="write a year"):
        settings(kind, years=years)


@pytest.mark.parametrize(
    ("kind", "loose", "exact"),
    [
        ("cpue", {"source": "iotc", "flags": "JPN"}, {"source": "IOTC", "flags": ["JPN"]}),
        ("cpue", {"family": "Delta_Gamma"}, {"family": "delta-gamma"}),
        ("cpue", {"species": ["POP"], "months": 3}, {"species": "POP", "months": [3]}),
        ("cpue", {"screening": "default"}, {}),
        ("cpue", {"screening": {"years": "2000-2010"}}, {"screening": {"years": [2000, 2010]}}),
        ("cpue", {"targeting": {"method": "PCA"}}, {"targeting": {"method": "pca"}}),
        ("effdis", {"method": "beare-2015"}, {"method": "beare2015"}),
        ("effdis", {"screening": "beare2015"}, {"screening": "beare-2015"}),
        ("effdis", {"flags": "jpn", "species": "bet"}, {"flags": ["JPN"], "species": ["BET"]}),
        ("targeting", {"screening": "SESSF2015"}, {"screening": "sessf-2015"}),
        ("targeting", {"penalties": "Less"}, {"penalties": "less"}),
        ("stock", {"preset": "SBT2009"}, {"preset": "sbt-2009"}),
        ("stock", {"years": "1952-2000"}, {"first_year": 1952, "last_year": 2000}),
    ],
)
def test_a_loose_spelling_means_the_exact_one(kind, loose, exact):
    assert settings(kind, **loose) == settings(kind, **exact)


def test_a_columns_name_is_not_taken_for_a_choice():
    assert settings("cpue", bootstrap=50, bootstrap_by="Record").bootstrap_by == "Record"
