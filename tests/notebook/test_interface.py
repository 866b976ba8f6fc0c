"""`catchgrid.load`, `run`, `result` and `sql`, on a logbook whose answers are known by hand."""

import subprocess
import sys

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.collections import PolyCollection

import catchgrid
from catchgrid.notebook.inputs import plain
from catchgrid.runner.files import check_settings

# Catch rates in kg an hour. Every vessel, place and year has a shot at 0.8 and 1.25 times these.
RATE = {2001: 10.0, 2002: 20.0, 2003: 40.0}
PERCH = {
    "kind": "cpue",
    "name": "<b>perch</b>",
    "dataset": "bc",
    "species": "POP",
    "family": "lognormal",
    "formula": "factor(year) + factor(vessel)",
    "retrospective": 0,
}


def logbook():
    rows = [
        (f"Boat {vessel}", pd.Timestamp(year, 6, 1 + vessel), lon, 50.25, 2.0, 2 * rate * luck)
        for year, rate in RATE.items()
        for vessel in range(4)
        for lon in (-131.25, -132.25)
        for luck in (0.8, 1.25)
    ]
    frame = pd.DataFrame(rows, columns=["vessel", "date", "lon", "lat", "duration_h", "kg_POP"])
    return frame.assign(shot_id=range(len(frame)))


def shots(dataset):
    query = """
        SELECT shot_id::integer, vessel, date, lon, lat, duration_h FROM pub.confidential_shot
        WHERE dataset = %s ORDER BY 1
    """
    return catchgrid.sql(query, [dataset])


@pytest.fixture(scope="module")
def perch(module_database):
    catchgrid.load("logbook", logbook(), dataset="bc")
    return catchgrid.run(PERCH | {"area_weighting": {"cell_deg": np.float64(0.5)}}, jobs=1)


def test_importing_the_package_imports_nothing_heavy():
    code = "import sys, catchgrid; print({'numpy', 'pandas', 'psycopg'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_frame_reaches_the_index_that_it_was_made_from(perch):
    index = perch.table("cpue_index").query("series == 'standardised'")
    assert list(index["year"]) == list(RATE)
    assert list(index["value"] / index["value"].iloc[0]) == pytest.approx([1, 2, 4])
    pd.testing.assert_frame_equal(perch.table(), perch.table("pub.cpue_index"))
    assert {"code", "status", "share"} <= set(perch.checks)
    assert catchgrid.result(perch.name) == perch


def test_every_table_can_be_read_and_layers_have_a_geometry(perch):
    for name in perch.tables:
        frame = perch.table(name)
        assert isinstance(frame, geopandas.GeoDataFrame) == ("geom" in frame)
    grid = perch.table("cpue_grid")
    assert grid.crs == "EPSG:4326"
    assert list(grid.total_bounds) == [-132.5, 50, -131, 50.5]


def test_the_files_are_those_of_the_commands(perch, cli, tmp_path):
    (written,) = perch.export("ss3", tmp_path / "python.dat")
    cli("export", perch.name, "--format", "ss3", "--out", tmp_path / "shell.dat", expect=0)
    assert written.read_text() == (tmp_path / "shell.dat").read_text()
    assert "&lt;b&gt;perch" in perch.report(tmp_path / "perch.html").read_text("utf-8")


def test_a_map_shows_the_year_that_was_asked_for(perch):
    def drawn(**chosen):
        (cells,) = perch.map("predicted catch rate", **chosen).axes[0].findobj(PolyCollection)
        return np.array(cells.get_array())

    assert drawn() / drawn(year=2001) == pytest.approx([4, 4])
    with pytest.raises(catchgrid.InputError, match="No cell has year 1999"):
        perch.map(year=1999)


def test_a_map_takes_years_and_names_as_an_analysis_does(perch):
    for years in ("2002-2010", {2003, 2002}, range(2002, 2004)):
        assert [ax.get_title() for ax in perch.map(year=years).axes[:2]] == ["2002", "2003"]
    with pytest.raises(catchgrid.InputError, match="can be chosen by years"):
        perch.map(years=2002)


def test_a_range_of_years_is_those_years_and_no_others(perch):
    later = PERCH | {"name": "later"}
    assert catchgrid.run(later | {"years": range(2002, 2005)}, jobs=1).settings["years"] == [
        2002,
        2004,
    ]
    for skipping in (range(2001, 2004, 2), {2001, 2003}, [2001, 2003, 2004]):
        with pytest.raises(catchgrid.InputError, match="years is"):
            catchgrid.run(later | {"years": skipping})
    with pytest.raises(catchgrid.InputError, match=r"119, \.\.\.\]; give only two"):
        catchgrid.run(later | {"depth_m": range(100, 500)})


def test_a_misspelt_area_is_warned_of(perch):
    frame = logbook()
    frame["zone"] = np.where(frame["lon"] < -132, "West", "East")
    catchgrid.load("logbook", frame, dataset="zones")
    zoned = PERCH | {"name": "zones", "dataset": "zones"}
    result = catchgrid.run(zoned | {"areas": ["east", "Wset"]}, jobs=1)
    assert "No selected record is in Wset," in " ".join(result.warnings)


def test_settings_keep_their_labels_digits_and_usual_spelling():
    given = {"kind": "effdis", "name": "e", "unit": "Fishing days"}
    given |= {"mean_weight_kg": pd.Series({"swo": 42.0}), "share_inside": np.float32(0.1)}
    settings = check_settings(plain(given))
    assert settings.effort_unit == "fishing_days"
    assert settings.mean_weight_kg == {"SWO": 42}
    assert settings.share_inside == 0.1


def test_a_stocks_row_numbers_are_not_a_fishery(cli, module_database, tmp_path):
    cli("simulate", "stock", "--out", tmp_path, expect=0)
    frames = {path.name: pd.read_csv(path) for path in (tmp_path / "stock").iterdir()}
    assert not catchgrid.load("stock", frames, dry_run=True).warnings
    frames["catch.csv"] = frames["catch.csv"].reset_index()
    with pytest.raises(catchgrid.InputError, match="row numbers"):
        catchgrid.load("stock", frames)


def test_sql_takes_the_blanks_and_times_of_pandas(module_database):
    query = "SELECT %s::int IS NULL, %s::date IS NULL, %s = date '2020-01-31'"
    given = [pd.NA, pd.NaT, np.datetime64("2020-01-31", "ns")]
    assert list(catchgrid.sql(query, given).iloc[0]) == [True, True, True]


def test_a_result_shows_itself_with_its_name_as_text(perch):
    assert perch.name in repr(perch)
    page = perch._repr_html_()
    assert "&lt;b&gt;perch" in page
    assert "<b>" not in page
    assert "data:image/png" in page
    assert perch.plot()._repr_png_().startswith(b"\x89PNG")


def test_vessels_are_shown_only_on_request(perch):
    with pytest.raises(catchgrid.InputError, match="confidential=True"):
        perch.table("confidential_cpue_vessel")
    assert not any("Boat" in perch.table(name).to_csv() for name in perch.tables)
    named = catchgrid.result(perch.name, confidential=True).table("confidential_cpue_vessel")
    assert "Boat 1" in named.to_csv()


def test_a_result_never_gives_a_later_runs_numbers(perch):
    first = catchgrid.run(PERCH | {"name": "twice"}, jobs=1)
    second = catchgrid.run(PERCH | {"name": "twice", "years": "2001-2002"}, jobs=1)
    assert set(second.table()["year"]) == {2001, 2002}
    with pytest.raises(catchgrid.InputError, match="has been run again"):
        first.table()
    assert "has been run again" in repr(first)


def _as_points(frame):
    points = geopandas.points_from_xy(frame.pop("lon"), frame.pop("lat"), crs=4326)
    return geopandas.GeoDataFrame(frame, geometry=points).to_crs(32609)


def _late_in_vancouver(frame):
    """In UTC these times are on the next day."""
    times = (frame["date"] + pd.Timedelta("23h")).dt.tz_localize("America/Vancouver")
    return frame.assign(date=times.astype("category"))


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: frame.set_index(["vessel", "shot_id"]),
        lambda frame: frame.sample(frac=1, random_state=1),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype({"vessel": "category", "duration_h": "float32"}),
        lambda frame: frame.assign(duration_h=[2, "2.0"] * (len(frame) // 2)),
        lambda frame: frame.assign(date=frame["date"].dt.to_period("D")),
        lambda frame: frame.assign(date=frame["date"].dt.date),
        _as_points,
        lambda frame: pd.DataFrame(_as_points(frame)),
        lambda frame: frame.astype({"duration_h": pd.SparseDtype(float, 0)}),
        lambda frame: frame.assign(duration_h=pd.Categorical([pd.Timedelta("2h")] * len(frame))),
        _late_in_vancouver,
    ],
    ids=[
        "index",
        "shuffled",
        "nullable",
        "category",
        "mixed",
        "period",
        "dates",
        "points",
        "shapes",
        "sparse",
        "timedelta",
        "zoned",
    ],
)
def test_any_shape_of_frame_gives_the_same_shots(perch, reshape, request):
    dataset = request.node.callspec.id
    catchgrid.load("logbook", reshape(logbook()), dataset=dataset)
    pd.testing.assert_frame_equal(shots(dataset), shots("bc"))


def test_a_map_may_be_a_dictionary_and_the_catch_a_second_frame(perch):
    frame = logbook()
    hauls = frame.drop(columns=["kg_POP", "duration_h"]).assign(tow=120)
    catch = frame[["shot_id"]].assign(species="POP", catch_kg=frame["kg_POP"])
    names = {"columns": {"duration_h": "tow"}, "units": {"duration_h": "min"}}
    loaded = catchgrid.load("logbook", hauls, catch=catch, map=names, dataset="pair")
    pd.testing.assert_frame_equal(shots("pair"), shots("bc"))
    catchgrid.load("undo", loaded.files["load_id"].iloc[0])
    assert shots("pair").empty


def test_a_frame_loaded_again_is_counted_once_and_keeps_its_warnings(perch):
    frame = logbook()
    frame.loc[0, "vessel"] = "UNKNOWN"
    frame.loc[1, "vessel"] = "boat-0"
    first = catchgrid.load("logbook", frame, dataset="again")
    second = catchgrid.load("logbook", frame, dataset="again", append=True)
    assert list(second.files["status"]) == ["unchanged"]
    assert len(second.warnings) == len(first.warnings) > 0
    assert len(shots("again")) == len(frame)


def test_errors_are_those_of_the_commands(perch, cli, tmp_path):
    analysis = tmp_path / "slip.toml"
    analysis.write_text('kind = "cpue"\nspecies = "POP"\nfamly = "gamma"\n')
    calls = {
        ("run", analysis): lambda: catchgrid.run(analysis),
        ("load", "logbook", "gone.csv"): lambda: catchgrid.load("logbook", "gone.csv"),
        ("sql", "SELECT nothing"): lambda: catchgrid.sql("SELECT nothing"),
        ("report", "gone"): lambda: catchgrid.result("gone"),
    }
    for arguments, call in calls.items():
        with pytest.raises(catchgrid.InputError) as raised:
            call()
        assert cli(*arguments, expect=2).err == f"error: {raised.value}\n"


def test_sql_keeps_types_repeated_names_and_percent_signs(module_database):
    frame = catchgrid.sql("SELECT 1 AS a, 2.5 AS a, NULL::int AS n, '5%' AS t, '{1}'::int[] AS l;")
    assert list(frame.columns) == ["a", "a", "n", "t", "l"]
    assert list(frame.iloc[0].fillna(-1)) == [1, 2.5, -1, "5%", [1]]
    assert catchgrid.sql("SELECT 1.0 AS x WHERE false").dtypes["x"] == np.float64
    given = {"name": "x'; --", "year": np.int64(2001)}
    assert list(catchgrid.sql("SELECT %(name)s AS a, %(year)s AS b", given).iloc[0]) == [
        "x'; --",
        2001,
    ]


def test_sql_gives_a_geometry_its_own_coordinate_system(module_database):
    frame = catchgrid.sql("SELECT ST_Point(5, 6, 32609) AS place UNION ALL SELECT NULL")
    assert frame.crs == "EPSG:32609"
    assert list(frame.geometry) == [shapely.Point(5, 6), None]
