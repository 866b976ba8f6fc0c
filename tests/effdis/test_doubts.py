import pytest

from catchgrid.analyses.effdis.prepare.filing_warnings import filing_warnings
from catchgrid.analyses.effdis.prepare.pipeline import prepare
from tests.effdis.helpers import details, inputs, landed, prepared, settings, stratum, year_of


def doubts(strata, task1, check):
    return details(filing_warnings(prepared(strata, task1), 8), check)


def test_task2_that_lists_only_the_target_species_is_warned_of():
    task1, check = [landed(6), landed(2, species="ALB")], "species not in Task II"
    (warning,) = doubts(year_of(), task1, check)
    assert "no ALB, 25% of Task I" in warning
    assert not doubts(year_of({"BET": 500.0, "ALB": 1.0}), task1, check)
    assert not doubts(year_of(), [landed(6), landed(0.1, species="ALB")], check)


@pytest.mark.parametrize(("kg", "warned"), [(500.0, True), (18_000.0, False)])
def test_a_huge_stratum_is_warned_of_unless_its_catch_bears_it_out(kg, warned):
    strata = [*year_of(), stratum(kg={"BET": kg}, effort=36_000.0, south=5.0)]
    found = doubts(strata, [landed(30)], "outsized stratum")
    assert ["75% of the reported effort (36,000)" in text for text in found] == [True] * warned


def test_strata_withheld_for_confidentiality_are_not_dropped_quietly():
    given = inputs([*year_of(), stratum(effort=float("nan"), south=5.0)])
    given.strata.loc[12, "catch_basis"] = "withheld"
    (warning,) = details(prepare(given, settings()).findings, "strata withheld")
    assert "(1) were withheld" in warning
