from datetime import date

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.loads.helpers import as_csv, task1, task2


def test_a_position_is_the_corner_nearest_the_origin(desk):
    desk.load(task2(*({"quadrant": quadrant} for quadrant in (1, 2, 3, 4))))
    assert desk.strata("lon, lat") == [(42.5, 12.5), (42.5, -12.5), (-42.5, -12.5), (-42.5, 12.5)]


def test_zero_degrees_has_four_cells(desk):
    desk.load(task2(*({"quadrant": q, "lat": 0, "lon": 0, "square": "1x1"} for q in (1, 2, 3, 4))))
    assert desk.strata("lon, lat") == [(0.5, 0.5), (0.5, -0.5), (-0.5, -0.5), (-0.5, 0.5)]


def test_square_types_are_latitude_by_longitude(desk):
    desk.load(task2({"square": "5x10"}, {"square": "10x20"}, {"square": "LatLon", "lat": 10.25}))
    assert desk.strata("lon, lat, width_deg, height_deg, ocean") == [
        (-45, 12.5, 10, 5, "atlantic"),
        (-50, 15, 20, 10, "atlantic"),
        (-40, 10.25, 0, 0, "atlantic"),
    ]
    assert desk.strata("ST_Extent(geom) OVER (PARTITION BY id)::text")[0] == ("BOX(-50 10,-40 15)",)


def test_a_row_without_a_cell_counts_but_is_on_no_map(desk):
    receipt = desk.load(task2({"square": "none", "quadrant": 0, "lat": 0, "lon": 0}))
    assert desk.strata("effort, lon, geom") == [(1000, None, None)]
    assert "no cell is given" in receipt.warnings[0]


def test_a_position_off_the_grid_takes_its_cell_with_a_warning(desk):
    receipt = desk.load(task2({"lat": 12, "lon": 43}))
    assert desk.strata("lon, lat") == [(-42.5, 12.5)]
    assert "not a corner" in receipt.warnings[0]


def test_periods(desk):
    desk.load(task2(*({"period": period, "year": 2012} for period in (2, 13, 16, 17, 18, 19))))
    assert desk.strata("month, starts_on, ends_on") == [
        (2, date(2012, 2, 1), date(2012, 2, 29)),
        (None, date(2012, 1, 1), date(2012, 3, 31)),
        (None, date(2012, 10, 1), date(2012, 12, 31)),
        (None, date(2012, 1, 1), date(2012, 12, 31)),
        (None, date(2012, 1, 1), date(2012, 6, 30)),
        (None, date(2012, 7, 1), date(2012, 12, 31)),
    ]


def test_flag_spellings(desk):
    spellings = {
        "CHN": ["China P.R.", "China PR", "chn"],
        "EU-ESP": ["EU.España", "EU-Espana", "EU.ESP", "EU.Espan\u0303a", "Spain", "EC.España"],
        "TAI": ["Chinese Taipei", "TWN"],
        "ALB": ["Albania", "ALB"],
    }
    desk.load(task2(*({"flag": name} for names in spellings.values() for name in names)))
    assert desk.strata("flag") == [(code,) for code, names in spellings.items() for _ in names]


def test_unknown_codes_are_kept_and_noted(desk):
    text = task2({"flag": "xyz", "effort_unit": "NO.KITES"}, {"flag": "Россия"}, {"flag": "中国"})
    receipt = desk.load(text.replace("BET", "ZZZ"))
    assert desk.strata("flag") == [("XYZ",), ("Россия",), ("中国",)]
    for code in ("flag XYZ", "flag Россия", "effort unit NO.KITES", "species ZZZ"):
        assert code in " ".join(receipt.notes)


def test_a_spelling_that_a_user_defines_is_used(desk):
    desk.connection.execute("CALL ref.define_codes('flag', 'JPN, Nippon')")
    desk.load(task2({"flag": "NIPPON"}))
    assert desk.strata("flag") == [("JPN",)]


def test_an_unknown_column_is_named(desk):
    receipt = desk.load(task2({}).replace("YFT", "Yellowfin"))
    assert "unknown columns ignored: Yellowfin" in receipt.warnings[0]


def test_a_catch_without_effort_is_noted_and_its_effort_is_not_zero(desk):
    receipt = desk.load(task2({"effort": 0, "effort_unit": "-none-"}, {"effort": ""}, {}))
    assert desk.strata("effort") == [(None,), (None,), (1000,)]
    assert receipt.notes == ["Rows with a catch but no effort: 2."]


def test_task1_regions_units_and_live_discards(desk):
    rows = [
        {"unit": "kg", "catch": 2500},
        {"stock": "A+M", "area": "ADRI", "species": "bet"},
        {"stock": "MED", "area": "", "catch_type": "DL"},
    ]
    desk.load(task1(*rows), "task1")
    assert desk.rows("SELECT species, region, tonnes, is_removal FROM pub.task1 ORDER BY line") == [
        ("ALB", "atlantic", 2.5, True),
        ("BET", "mediterranean", 10, True),
        ("ALB", "mediterranean", 10, False),
    ]


def test_text_stays_text(desk):
    odd = "x'); DROP TABLE raw.load; -- \\. %s {0}"
    desk.load(task2({"flag": odd, "fleet": odd}), name="it's %s.csv", dataset=odd)
    assert desk.strata("flag, fleet, dataset") == [(odd, odd, odd)]


def _cell(desk, header, row):
    with desk.connection.transaction(force_rollback=True):
        desk.load(as_csv([header.split(), row]))
        return desk.strata("lon, lat, ST_XMin(geom), ST_YMax(geom)")[0]


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(range(-180, 180, 5)), st.sampled_from(range(-90, 90, 5)))
def test_five_conventions_name_one_cell(desk, west, south):
    quadrant = {(1, 1): 1, (1, 0): 2, (0, 0): 3, (0, 1): 4}[west >= 0, south >= 0]
    lon, lat = min(abs(west), abs(west + 5)), min(abs(south), abs(south + 5))
    iccat = task2({"quadrant": quadrant, "lon": lon, "lat": lat}).replace(",", " ").split("\n")
    files = {
        iccat[0]: iccat[1].split(" "),
        "Year Month CountryCode Latitude Longitude NumberOfHooks NumberOfSBTRetained": [
            *(2000, 1, "JP", south + 5, west, 9, 1)
        ],
        "Fleet Gear Year MonthStart MonthEnd Grid Effort EffortUnits YFT-NO": [
            *("JPN", "LL", 2000, 1, 1, f"6{quadrant}{lat:02}{lon:03}", 9, "HOOKS", 1)
        ],
        "Year Month LatC5 LonC5 Hooks YFTn": [2000, 1, south + 2.5, west + 2.5, 9, 1],
        "YY MM LAT5 LON5 HHOOKS YFT_N": [
            *(2000, 1, f"{abs(south):02}{'NS'[south < 0]}", f"{abs(west):03}{'EW'[west < 0]}", 9, 1)
        ],
    }
    for header, row in files.items():
        assert _cell(desk, header, row) == pytest.approx((west + 2.5, south + 2.5, west, south + 5))
