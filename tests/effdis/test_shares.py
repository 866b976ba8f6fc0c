"""Each finding's share of the published effort, against hand calculations."""

import pytest

from catchgrid.analyses.effdis.prepare.filing_warnings import filing_warnings
from catchgrid.analyses.effdis.raising.all_fleets import raise_ocean
from catchgrid.analyses.effdis.results import checks
from catchgrid.analyses.effdis.results.year_findings import year_findings
from catchgrid.parallel import in_turn
from tests.effdis.helpers import fleet, landed, prepared, settings, stratum, year_of

# Beside the fleet under test: 36,000 hooks, wholly reported.
OTHER = fleet(flag="ZZZ")
OTHER_LANDED = landed(18, flag="ZZZ")


def published(strata, task1, **keys):
    """The rows of `pub.checks` about flag AAA."""
    chosen = settings(**keys)
    data = prepared(strata + OTHER, [*task1, OTHER_LANDED], **keys)
    estimates, of_models = raise_ocean(data, chosen, in_turn)
    findings = [*filing_warnings(data, 8), *year_findings(estimates), *data.findings, *of_models]
    rows = checks.weighed(checks.asked_for(findings, chosen), estimates)
    return [row for row in rows if row.subject == "AAA"]


def one(rows, title):
    (row,) = [row for row in rows if row.title == title]
    return row


def test_borrowed_years_are_one_row_that_is_worded_by_the_weightiest():
    task1 = [landed(27, year=2008), landed(9, year=2009), landed(18, year=2012)]
    row = one(published([], task1), "borrowed")
    assert row.share == pytest.approx(108_000 / 144_000)
    assert row.years == (2008, 2009, 2012)
    assert row.detail.startswith("2008-2009, 2012, such as 2008: ")
    assert row.mend


def test_a_share_is_of_the_years_that_are_published():
    rows = published([], [landed(27, year=2008), landed(18)], years="2010")
    assert one(rows, "borrowed").share == pytest.approx(0.5)


def test_a_borrowed_years_reported_effort_is_not_borrowed_and_alone_rests_on_its_conversion():
    in_days = stratum(kg={"BET": 500.0}, effort=1.0, effort_unit="fishing_days")
    rows = published([in_days], [landed(18)], factors={"fishing_days": 1000})
    assert one(rows, "borrowed").share == pytest.approx(35_000 / 72_000)
    assert one(rows, "converted effort").share == pytest.approx(1000 / 72_000)


def test_converted_effort_touches_the_effort_that_is_raised_from_it():
    in_days = fleet(effort=1.0, effort_unit="fishing_days", south=10.0)
    rows = published(fleet() + in_days, [landed(72)], factors={"fishing_days": 1000})
    assert one(rows, "converted effort").share == pytest.approx(72_000 / 180_000)


def test_a_species_model_touches_the_added_effort_as_far_as_the_species_weighs():
    task1 = [landed(27), landed(9, species="ALB")]
    rows = published(fleet(kg={"BET": 375.0, "ALB": 125.0}), task1)
    albacore = one(rows, "ALB positive catch model")
    assert (albacore.code, albacore.status) == ("constant-model", "warn")
    assert albacore.share == pytest.approx(0.25 * 36_000 / 108_000)


def test_a_constant_chance_is_passed_only_if_the_species_is_nearly_always_present():
    rows = published(fleet(kg={"BET": 500.0, "ALB": 1.0}) + fleet(south=10.0), [landed(72)])
    assert one(rows, "BET presence model").passed
    assert one(rows, "ALB presence model").code == "constant-model"


def test_a_species_absent_from_task2_is_warned_of_only_if_task1_has_it():
    assert one(published(fleet(), [landed(18)]), "ALB presence model").passed
    row = one(published(fleet(), [landed(18), landed(9, species="ALB")]), "ALB presence model")
    assert row.share == pytest.approx(18_000 / 90_000)


def test_an_assumed_mean_weight_touches_the_share_of_the_catch_that_it_weighs():
    counted = fleet(kg={"BET": 320.0}, number={"ALB": 10.0})
    row = one(published(counted, [landed(18)]), "mean weight")
    assert row.share == pytest.approx(180 / 500 * 36_000 / 72_000)


def test_an_overlap_touches_the_lesser_datasets_share_of_the_year():
    strata = fleet() + year_of({"BET": 250.0}, series="2", effort=500.0)
    row = one(published(strata, [landed(21)]), "overlapping datasets")
    assert (row.rows, row.share) == (12, pytest.approx(6000 / 78_000))


def test_strata_left_out_count_by_their_number():
    row = one(published(fleet() + year_of(west=20.0), [landed(18)]), "strata left out")
    assert (row.rows, row.share) == (12, pytest.approx(12 / 48 * 36_000 / 72_000))


def test_unassigned_catch_is_a_share_of_task1():
    rows = published([], [landed(6)], borrow=False)
    assert one(rows, "unassigned catch").share == pytest.approx(6 / 24)
