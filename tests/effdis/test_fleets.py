"""Small fleets whose right answer can be worked out by hand."""

import numpy as np
import pytest

from catchgrid.analyses.effdis.model.footprint import unbroken_lon
from catchgrid.analyses.effdis.raising import raked
from catchgrid.analyses.effdis.raising.intervals import effort_draws, interval
from catchgrid.analyses.effdis.results import annual
from catchgrid.analyses.effdis.results.year_findings import year_findings
from catchgrid_etl.geography.cells import cell_centre
from tests.effdis.helpers import details, fleet, landed, raised, settings, stratum, year_of


def latitudes(estimate):
    return set(cell_centre(estimate.cells.key // 12)[1])


@pytest.mark.parametrize(("tonnes", "hooks"), [(18, 36_000), (0.1, 36_000), (45, 90_000)])
def test_effort_is_raised_by_the_missing_catch_and_never_lowered(tonnes, hooks):
    estimate = raised(fleet(), [landed(tonnes)])[0]["AAA", 2010]
    assert estimate.raised == pytest.approx(hooks)
    assert (estimate.cells.raised >= estimate.cells.reported).all()


def test_a_species_absent_from_task2_adds_to_the_missing_catch():
    found, findings = raised(fleet(), [landed(18), landed(9, species="ALB")])
    assert found["AAA", 2010].raised == pytest.approx(54_000)
    assert "absent" in details(findings, "ALB presence model")[0]
    assert "fell back to a constant" in details(findings, "BET presence model")[0]


def test_a_year_with_task1_only_borrows_from_the_flags_other_years():
    rows = fleet() + fleet(2011, flag="BBB", kg={"BET": 50.0}, south=10.0)
    estimate = raised(rows, [landed(18), landed(9, year=2011)])[0]["AAA", 2011]
    assert (estimate.basis, estimate.raised) == ("other_years", pytest.approx(18_000))
    assert latitudes(estimate) == {2.5}
    assert estimate.cells.raised @ estimate.catches.rate == pytest.approx([9000])


def test_a_flag_with_task1_only_borrows_from_the_fleet_with_its_species():
    rows = fleet() + fleet(flag="BBB", kg={"ALB": 250.0}, south=-20.0)
    estimate = raised(rows, [landed(9, flag="CCC", species="ALB")])[0]["CCC", 2010]
    assert (estimate.basis, estimate.raised) == ("other_fleets", pytest.approx(36_000, rel=1e-4))
    assert latitudes(estimate) == {-17.5}
    assert "BBB" in estimate.loan.rate_from


def test_a_northern_stocks_catch_is_not_put_on_the_lenders_southern_grounds():
    rows = fleet(south=-20.0) + fleet(south=10.0)
    assert latitudes(raised(rows, [landed(9, flag="CCC", stock="ATN")])[0]["CCC", 2010]) == {12.5}


def test_catch_without_effort_says_where_the_fleet_was():
    blind = year_of(flag="CCC", effort=np.nan, effort_unit=None, south=15.0)
    estimate = raised(fleet() + blind, [landed(6, flag="CCC")])[0]["CCC", 2010]
    assert (estimate.raised, latitudes(estimate)) == (pytest.approx(12_000), {17.5})


@pytest.mark.parametrize(
    ("row", "keys", "reason"),
    [
        ({"region": "mediterranean"}, {}, "no fleet in the"),
        ({}, {"borrow": False}, "borrow = false"),
    ],
)
def test_catch_that_gets_no_effort_is_listed_with_its_reason(row, keys, reason):
    found, _ = raised(fleet(), [landed(7, flag="CCC", **row)], **keys)
    listed = annual.unassigned_table(list(found.values()))
    assert listed["tonnes"].item() == 7
    assert reason in listed["reason"].item()


@pytest.mark.parametrize("share", [0.0, 1.0])
def test_the_share_inside_reported_cell_months_can_be_set(share):
    found, _ = raised(fleet(months=6), [landed(90)], share_inside=share)
    cells = found["AAA", 2010].cells
    added = cells.raised - cells.reported
    assert added[cells.reported > 0].sum() / added.sum() == pytest.approx(share)


def test_no_effort_goes_to_a_cell_that_the_fleet_left_long_ago():
    rows = fleet(2000, south=15.0) + fleet(months=6)
    assert latitudes(raised(rows, [landed(90)])[0]["AAA", 2010]) == {2.5}


def test_school_types_are_modelled_apart_and_raised_together():
    rows = fleet(school="FS") + fleet(school="LS", south=10.0)
    estimate = raised(rows, [landed(72)], by_school=True)[0]["AAA", 2010]
    assert estimate.catches.parts == (("BET", "FS"), ("BET", "LS"))
    assert estimate.raised == pytest.approx(144_000, rel=0.01)


def test_one_flags_failure_is_recorded_and_stops_no_other(monkeypatch):
    sound = raked.raise_years

    def faulty(model, years, *rest):
        if years[0].fleet.flag == "BBB":
            raise FloatingPointError("overflow")
        sound(model, years, *rest)

    monkeypatch.setattr(raked, "raise_years", faulty)
    found, findings = raised(fleet() + fleet(flag="BBB"), [landed(36), landed(36, flag="BBB")])
    assert [found[flag, 2010].basis for flag in ("AAA", "BBB")] == ["raked", "other_years"]
    assert "overflow" in details(findings, "modelling")[0]


def width(estimate):
    low, high = interval(effort_draws(estimate, 1), estimate.raised)
    return np.log(high / low)


def test_conversions_and_mean_weights_widen_the_interval():
    def estimate(rows, **keys):
        return raised(rows, [landed(36)], **keys)[0]["AAA", 2010]

    counted = [row | {"kg": {}, "number": {"BET": 500 / 45}} for row in fleet()]
    in_days = fleet(effort=1.0, effort_unit="fishing_days")
    lender = fleet(flag="BBB", effort2=1.0, effort2_unit="fishing_days")
    assert width(estimate(fleet())) < 0.3
    assert width(estimate(counted)) > 1 > width(estimate(counted, mean_weight_kg={"BET": 45}))
    assert width(estimate(in_days + lender)) == pytest.approx(2 * 1.96 * 0.5, rel=0.1)


def test_independent_errors_partly_cancel_in_the_ocean_total():
    flags = ["AAA", "BBB", "CCC", "DDD"]
    rows = [row for flag in flags for row in fleet(flag=flag)]
    found, _ = raised(rows, [landed(9, flag=flag, year=2011) for flag in flags])
    by_flag, total = annual.annual_tables(list(found.values()), [], settings())
    summed, ocean = ((t["raised_hi"] - t["raised_lo"]).sum() for t in (by_flag, total))
    assert ocean == pytest.approx(summed / 2, rel=0.15)


@pytest.mark.parametrize("method", ["raked", "beare2015"])
def test_a_single_record_is_enough_to_run(method):
    found, findings = raised([stratum(kg={"BET": 500.0})], [landed(1)], method=method)
    assert found["AAA", 2010].raised == pytest.approx(2000)
    assert not details(findings, "modelling")


def test_a_few_coastal_boats_do_not_set_the_rate_of_an_ocean_fleet():
    coastal = year_of({"BET": 80.0}, months=3, year=2011)
    estimate = raised(fleet() + coastal, [landed(18), landed(100.24, year=2011)])[0]["AAA", 2011]
    assert (estimate.basis, estimate.raised) == ("other_years", pytest.approx(203_000))


def test_a_year_of_converted_effort_is_warned_of():
    rows = fleet(effort=1.0, effort_unit="fishing_days")
    found, _ = raised(rows, [landed(18)], factors={"fishing_days": 1000})
    assert "100%" in details(year_findings(found.values()), "converted effort")[0]


def two_grounds(year, south=True):
    """A northern ground of 0.5 kg a hook and a southern one of 2, each of 36,000 hooks."""
    return fleet(year, south=15.0) + (fleet(year, south=-20.0, kg={"BET": 2000.0}) * south)


def test_a_silent_ground_gets_the_missing_effort_at_its_own_catch_rate():
    years = range(2006, 2015)
    rows = [row for year in years for row in two_grounds(year, south=year != 2010)]
    found, _ = raised(rows, [landed(90, year=year) for year in years])
    estimate = found["AAA", 2010]
    assert estimate.raised == pytest.approx(72_000, rel=0.12)  # a plain ratio gives 180,000
    in_south = cell_centre(estimate.cells.key // 12)[1] < 0
    assert estimate.cells.added[in_south].sum() > 0.65 * estimate.cells.added.sum()


def test_a_year_that_truly_differs_is_raised_at_its_own_catch_rate():
    rows = fleet(2009) + fleet(2010, kg={"BET": 200.0}) + fleet(2011)
    found, _ = raised(rows, [landed(18, year=2009), landed(14.4), landed(18, year=2011)])
    assert found["AAA", 2010].raised == pytest.approx(72_000)


def test_a_missing_catch_unlike_any_reported_is_warned_of_and_widens_the_interval():
    def estimate(bigeye_t, albacore_t):
        rows = fleet(kg={"BET": 450.0, "ALB": 50.0})
        return raised(rows, [landed(bigeye_t), landed(albacore_t, species="ALB")])[0]["AAA", 2010]

    alike, unlike = estimate(32.4, 3.6), estimate(16.2, 19.8)
    assert not details(year_findings([alike]), "unlike catch")
    assert "90% of the missing catch" in details(year_findings([unlike]), "unlike catch")[0]
    assert width(unlike) > 5 * width(alike)


def test_the_date_line_is_no_edge_of_a_footprint():
    assert list(unbroken_lon(np.array([172.5, -177.5, -172.5]))) == [172.5, 182.5, 187.5]
    assert list(unbroken_lon(np.array([-60.0, 10.0]))) == [-60, 10]


def test_a_fleet_whose_hooks_are_guessed_lends_no_rate_however_like_its_species():
    paired = fleet(effort2=1.0, effort2_unit="fishing_days")
    in_days = fleet(flag="BBB", effort=1.0, effort_unit="fishing_days", kg={"ALB": 150.0})
    estimate = raised(paired + in_days, [landed(9, flag="CCC", species="ALB")])[0]["CCC", 2010]
    assert (estimate.loan.rate_from, estimate.raised) == ("AAA", pytest.approx(18_000))
