import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.effdis.helpers import details, landed, prepared, stratum, year_of


def effort(found):
    return found.pieces.column("effort").sum()


@settings(max_examples=12)
@given(
    st.sampled_from([(1, 1), (5, 5), (10, 5), (10, 10), (20, 20)]),
    st.sampled_from([(2, 2), (4, 6), (7, 12), (1, 12)]),
    st.sampled_from([1, 5]),
)
def test_any_square_and_period_is_spread_with_its_totals_kept(size, months, resolution):
    box = {"width_deg": size[0], "height_deg": size[1], "last_month": months[1]}
    found = prepared([stratum(months[0], {"BET": 70.0}, **box)], resolution_deg=resolution)
    assert (effort(found), found.pieces.kg.sum()) == pytest.approx((1000, 70))
    assert set(found.pieces.column("month")) == set(range(months[0], months[1] + 1))
    cells = max(size[0] * size[1] // resolution**2, 1)
    assert len(set(found.pieces.column("cell_id"))) == cells


def test_a_quarter_follows_the_fleets_own_season():
    found = prepared([stratum(2, year=2009), stratum(1, last_month=3)])
    quarter = found.pieces.rows.query("year == 2010").set_index("month")["effort"]
    assert quarter[2] > 900


def test_a_record_just_ashore_is_moved_and_one_further_off_is_left_out():
    ashore, inland, pacific = (stratum(west=west) for west in (-10.0, 20.0, -45.0))
    found = prepared([ashore, inland, pacific])
    assert effort(found) == pytest.approx(1000)
    assert found.pieces.rows["cell_id"].isin(found.cells.index).all()
    assert [step.removed for step in found.steps if "on land" in step.rule] == [2]
    assert details(found.findings, "strata moved")


def test_weight_from_numbers_is_proportional_to_number():
    both = year_of({"BET": 400.0}, number={"BET": 10.0})
    counted = [stratum(year=2011, number={"BET": count}) for count in (1.0, 100.0)]
    assert prepared(both + counted).pieces.kg[-2:, 0] == pytest.approx([40, 4000])


def test_counts_copied_into_the_weight_column_give_no_mean_weight():
    copied = year_of({"BET": 10.0}, number={"BET": 10.0})
    found = prepared([*copied, stratum(year=2011, number={"BET": 2.0})])
    assert found.pieces.kg[-1, 0] == 90
    assert "an assumption" in details(found.findings, "mean weight")[0]


def test_a_given_mean_weight_replaces_the_estimate():
    rows = [*year_of({"BET": 400.0}, number={"BET": 10.0}), stratum(year=2011, number={"BET": 2.0})]
    assert prepared(rows, mean_weight_kg={"BET": 7}).pieces.kg[-1, 0] == 14


def test_mean_weight_varies_with_latitude():
    small, large = (
        year_of({"ALB": kg}, number={"ALB": 10.0}, south=south) * 5
        for kg, south in ((120.0, -20.0), (240.0, 0.0))
    )
    counted = [stratum(flag="BBB", number={"ALB": 1.0}, south=south) for south in (-20.0, 0.0)]
    assert prepared(small + large + counted).pieces.kg[-2:, 1] == pytest.approx([12, 24], rel=0.12)


def test_a_search_that_caught_nothing_is_a_zero_but_a_dataset_without_catch_is_unknown():
    found = prepared([stratum(1, {"BET": 5.0}), stratum(2), stratum(year=2011)])
    assert list(found.pieces.column("catch_known")) == [True, True, False]


def test_counts_filed_as_kg_keep_their_effort_and_lose_their_catch():
    usual = [row for year in range(2005, 2010) for row in year_of(year=year)]
    found = prepared(usual + year_of({"BET": 11.0}))
    assert set(found.pieces.rows.query("not catch_known")["year"]) == {2010}
    assert effort(found) == pytest.approx(72_000)
    assert "implausible" in details(found.findings, "implausible catch rate")[0]


def test_a_fleet_that_turned_to_sharks_is_not_implausible():
    usual = [row for year in range(2005, 2010) for row in year_of(year=year)]
    found = prepared(usual + year_of({"BET": 11.0, "BSH": 600.0}))
    assert found.pieces.column("catch_known").all()


TWO_DATASETS = year_of(series="9") + year_of(
    {"BET": 300.0}, series="10", effort=600.0, width_deg=1.0, height_deg=1.0
)


@pytest.mark.parametrize(
    ("rule", "hooks"), [("largest", 12_000), ("finest", 7200), ("newest", 7200), ("all", 19_200)]
)
def test_the_overlap_rule_picks_the_dataset(rule, hooks):
    found = prepared(TWO_DATASETS, [landed(6.5)], overlap=rule)
    assert effort(found) == pytest.approx(hooks)
    assert rule in details(found.findings, "overlapping datasets")[0]


def test_datasets_of_different_vessels_are_both_counted_if_task1_has_room():
    found = prepared(TWO_DATASETS, [landed(9.6)])
    assert effort(found) == pytest.approx(19_200)
    assert "both are counted" in details(found.findings, "overlapping datasets")[0]


def test_a_dataset_filed_twice_counts_once_whatever_task1_holds():
    assert effort(prepared(year_of() + year_of(series="2"), [landed(100)])) == pytest.approx(12_000)


def test_different_fleets_in_the_same_cells_do_not_overlap():
    found = prepared(year_of() + year_of(series="2", fleet="AAA-2"), [landed(6)])
    assert effort(found) == pytest.approx(24_000)


def test_the_reports_screening_drops_other_units_blank_catches_and_quarters():
    caught = {"BET": 5.0}
    rows = [stratum(1, caught), stratum(2, caught, effort_unit="sets"), stratum(3)]
    found = prepared([*rows, stratum(4, caught, last_month=6)], screening="beare-2015")
    assert effort(found) == 1000
    assert sum(step.removed for step in found.steps) == 3


def test_a_group_joins_two_gears_and_leaves_other_flags_alone():
    rows = [stratum(gear=gear, flag=flag) for gear in ("LL", "BB") for flag in ("AAA", "BBB")]
    found = prepared(rows, groups=[{"name": "joint", "flag": "AAA", "gears": ["LL", "BB"]}])
    totals = found.pieces.rows.groupby(["flag", "fleet"])["effort"].sum()
    assert totals.to_dict() == {("AAA", "joint"): 2000, ("BBB", ""): 1000}


def test_fleets_are_pooled_when_task1_names_another():
    found = prepared(year_of(fleet="AAA-X"), [landed(6, fleet="AAA-Y")], by_fleet=True)
    assert set(found.pieces.column("fleet")) == {"pooled"}
    assert np.unique(found.task1_kg.index.get_level_values("fleet")) == ["pooled"]


@pytest.mark.parametrize(("kg", "believed"), [(5.0, True), (5000.0, True), (500_000.0, False)])
def test_a_lone_stratum_is_doubted_only_if_wildly_high(kg, believed):
    found = prepared([*year_of(), stratum(kg={"BET": kg}, flag="BBB")])
    assert found.pieces.column("catch_known")[-1] == believed


def test_one_huge_stratum_with_next_to_no_catch_is_implausible():
    usual = [row for year in range(2005, 2010) for row in year_of(year=year)]
    found = prepared([*usual, stratum(kg={"BET": 500.0}, effort=60_000.0)])
    assert not found.pieces.column("catch_known")[-1]


def test_a_token_day_beside_a_datasets_hooks_does_not_cover_its_catch():
    usual = [row for year in range(2007, 2011) for row in year_of(year=year)]
    token = stratum(kg={"BET": 10_000.0}, effort=1.0, effort_unit="fishing_days")
    found = prepared([*usual, token], factors={"fishing_days": 1000})
    assert list(found.pieces.column("catch_known")[-2:]) == [True, False]


def test_effort_without_a_position_is_kept_on_the_flags_own_grounds():
    nowhere = dict.fromkeys(("west", "south", "width_deg", "height_deg"), np.nan)
    lost = year_of(year=2011, **nowhere) + year_of(flag="BBB", **nowhere)
    found = prepared(year_of() + year_of(year=2000, south=10.0) + lost)
    cells = found.pieces.rows.groupby("year")["cell_id"].agg(set)
    assert effort(found) == pytest.approx(36_000)
    assert cells[2011] == cells[2010]
    assert found.pieces.column("flag").tolist().count("BBB") == 0
