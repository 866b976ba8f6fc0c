"""Where borrowed effort goes: small cases whose right answer can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.effdis.model.cell_months import cell_of, month_of
from catchgrid.analyses.effdis.prepare.pipeline import prepare
from catchgrid.analyses.effdis.raising.all_fleets import raise_ocean
from catchgrid.analyses.effdis.results.year_findings import year_findings
from catchgrid.parallel import in_turn
from catchgrid_etl.geography.cells import cell_centre, cell_id
from tests.effdis.helpers import details, fleet, inputs, landed, settings, year_of

# The helpers' sea runs from 40°W to 10°W and from 20°S to 20°N, so it reaches Cape Verde.
CAPE_VERDE = (-22.5, 17.5)
LENDER = fleet(south=-20.0)  # 0.5 kg a hook


def caught(tonnes, lon=-27.5, lat=7.5, **fields):
    row = {"flag": "CPV", "fleet": "", "region": "atlantic", "year": 2010, "quarter": 0}
    return row | {"species": "BET", "cell_id": cell_id(5, lon, lat), "tonnes": tonnes} | fields


def borrowed(task1, catdis=(), strata=LENDER, bounds=None, **keys):
    """The estimate of 2010 for the first flag in `task1`."""
    data = inputs(strata, task1)
    data = replace(data, task1=pd.DataFrame(task1), bounds=bounds)
    rows = pd.DataFrame(list(catdis), columns=list(caught(0)))
    found, _ = raise_ocean(prepare(data, settings(**keys)), settings(**keys), in_turn, rows)
    (estimate,) = (e for e in found if (e.fleet.flag, e.year) == (task1[0]["flag"], 2010))
    return estimate


def by_square(estimate, values=None):
    """Effort, or other values of the cell-months, by the centre of their 5° cell."""
    lon, lat = cell_centre(cell_id(5, *cell_centre(cell_of(estimate.cells.key))))
    values = estimate.cells.raised if values is None else values
    sums = pd.Series(values).groupby([lon, lat]).sum()
    return sums[sums > 0].to_dict()


@pytest.mark.parametrize("resolution_deg", [5, 1])
def test_effort_follows_the_flags_catch_in_catdis(resolution_deg):
    catdis = [caught(3000), caught(1000, lat=2.5), caught(9000, lat=-7.5, year=2009)]
    estimate = borrowed([landed(4000, flag="CPV")], catdis, resolution_deg=resolution_deg)
    assert estimate.places == "catdis"
    assert by_square(estimate) == pytest.approx({(-27.5, 7.5): 6e6, (-27.5, 2.5): 2e6}, rel=0.01)
    assert (estimate.cells.key // 12 // 100_000 == resolution_deg).all()


def test_quarters_and_species_stay_where_catdis_has_them():
    catdis = [caught(300, quarter=1), caught(100, lat=-7.5, quarter=4, species="ALB")]
    task1 = [landed(300, flag="CPV"), landed(100, flag="CPV", species="ALB")]
    estimate = borrowed(task1, catdis)
    assert by_square(estimate, month_of(estimate.cells.key)) == {
        (-27.5, 7.5): 1 + 2 + 3,
        (-27.5, -7.5): 10 + 11 + 12,
    }
    albacore_kg = estimate.cells.raised * estimate.catches.rate[:, 1]
    assert by_square(estimate, albacore_kg) == pytest.approx({(-27.5, -7.5): 100_000})


@pytest.mark.parametrize("scrap", [[], [caught(0.001, lat=-7.5)]])
def test_a_year_that_catdis_lacks_takes_a_near_one_and_says_so(scrap):
    estimate = borrowed([landed(40, flag="CPV")], [caught(40, year=2008), *scrap])
    assert estimate.places == "catdis_other_years"
    assert by_square(estimate)[-27.5, 7.5] == pytest.approx(80_000, rel=0.001)
    assert "2008" in details(year_findings([estimate]), "borrowed")[0]


@pytest.mark.parametrize(
    ("catdis_year", "own_year", "places"),
    [
        (2010, 2009, "catdis"),
        (2009, 2011, "task2_other_years"),
        (2009, 2005, "catdis_other_years"),
        (1980, 1980, "home_waters"),
    ],
)
def test_the_record_that_is_nearest_in_time_places_the_effort(catdis_year, own_year, places):
    strata = LENDER + fleet(own_year, flag="CPV")
    estimate = borrowed([landed(18, flag="CPV")], [caught(18, year=catdis_year)], strata)
    assert estimate.places == places


def test_a_whole_year_of_catch_without_effort_comes_before_catdis():
    blind = year_of(flag="CPV", effort=np.nan, effort_unit=None, south=15.0)
    places = [
        borrowed([landed(tonnes, flag="CPV")], [caught(tonnes)], LENDER + blind).places
        for tonnes in (6, 60)
    ]
    assert places == ["task2_same_year", "catdis"]


@pytest.mark.parametrize("resolution_deg", [5, 1])
def test_a_coastal_fleet_stays_at_home_though_no_lender_fishes_there(resolution_deg):
    estimate = borrowed([landed(500, flag="CPV")], resolution_deg=resolution_deg)
    squares = by_square(estimate)
    assert (estimate.places, estimate.raised) == ("home_waters", pytest.approx(1e6))
    assert max(squares, key=squares.get) == CAPE_VERDE
    assert min(lat for _, lat in squares) > 5


def test_a_coastal_fleets_catch_stays_in_its_sampling_area():
    task1 = [
        landed(400, flag="CPV", sampling_area="BE02"),
        landed(100, flag="CPV", sampling_area="BE03"),  # south of 10°N and east of 25°W
    ]
    south = {key: hooks for key, hooks in by_square(borrowed(task1)).items() if key[1] < 10}
    assert sum(south.values()) == pytest.approx(200_000, rel=0.02)
    assert min(lon for lon, _ in south) == -22.5


def test_a_flag_that_files_its_catch_far_from_its_coast_is_not_coastal():
    estimate = borrowed([landed(90, flag="CPV", area="SW"), landed(10, flag="CPV", area="CVER")])
    assert estimate.places == "other_fleets"
    south = sum(hooks for (_, lat), hooks in by_square(estimate).items() if lat == -17.5)
    assert south == pytest.approx(180_000, rel=0.02)


def test_an_area_that_no_lender_fishes_is_filled_evenly():
    estimate = borrowed([landed(900, flag="JPN", stock="ATN")])
    assert estimate.places == "task1_areas"
    assert list(by_square(estimate).values()) == pytest.approx([100_000] * 18)
    assert min(lat for _, lat in by_square(estimate)) == 7.5


@pytest.mark.parametrize(
    ("square", "places"),
    [((-27.5, 7.5), "catdis"), (CAPE_VERDE, "home_waters"), ((-22.5, -7.5), "bounds")],
)
def test_the_users_bounds_rule_every_kind_of_evidence(square, places):
    bounds = pd.DataFrame({"name": "CPV", "cell_id": [int(cell_id(5, *square))]})
    catdis = [caught(30), caught(30, lat=2.5)]
    estimate = borrowed([landed(60, flag="CPV")], catdis, bounds=bounds)
    assert (estimate.places, by_square(estimate)) == (places, pytest.approx({square: 120_000}))


@pytest.mark.parametrize("slip", [{"kg": {"BET": 50_000.0}}, {"effort": 10.0}, {"effort": 1e5}])
def test_a_dataset_whose_catch_rate_is_doubted_lends_no_rate(slip):
    sound = [row for year in (2000, 2001, 2002, 2003) for row in fleet(year)]
    estimate = borrowed([landed(18, flag="CPV"), landed(18)], strata=sound + fleet(2010, **slip))
    assert estimate.raised == pytest.approx(36_000)


@pytest.mark.parametrize("seed", range(5))
def test_any_catdis_keeps_the_total_effort_and_each_species_catch(seed):
    random = np.random.default_rng(seed)
    catdis = [
        caught(
            random.lognormal(2, 2),
            random.uniform(-45, -20),  # some lie outside the sea
            random.uniform(-20, 20),
            year=random.integers(2008, 2012),
            quarter=random.integers(5),
            species=random.choice(["BET", "ALB", ""]),
        )
        for _ in range(12)
    ]
    task1 = [landed(70, flag="CPV"), landed(30, flag="CPV", species="ALB")]
    estimate = borrowed(task1, catdis, resolution_deg=(5, 1)[seed % 2])
    assert estimate.raised == pytest.approx(200_000)
    assert estimate.cells.raised @ estimate.catches.rate == pytest.approx([70_000, 30_000])


@pytest.mark.parametrize(
    ("catdis", "places", "use"),
    [
        ([caught(10)], "home_waters", "is not used"),
        ([caught(100, species="ALB")], "home_waters", "is not used"),
        ([caught(60)], "catdis", "places the rest too"),
    ],
)
def test_a_catdis_with_only_part_of_the_catch_is_warned_of(catdis, places, use):
    estimate = borrowed([landed(100, flag="CPV")], catdis)
    assert estimate.places == places
    (warning,) = [found for found in year_findings([estimate]) if found.code == "catdis-partial"]
    assert use in warning.detail
