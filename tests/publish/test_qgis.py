"""The project and the default styles, opened by real QGIS under a read-only login."""

import json
import os
import subprocess
import zipfile
from pathlib import Path

import pytest
from psycopg.conninfo import conninfo_to_dict

from catchgrid.db.connection import database_url
from catchgrid.publish import palette
from catchgrid.publish.catalogue import read_catalogue
from catchgrid.publish.qgis.styles import install_styles
from catchgrid_etl.postgres import column, scalar
from tests.publish import rows

QGIS_PYTHON = os.environ.get("CATCHGRID_QGIS_PYTHON", "/usr/bin/python3")
ANNUAL = "effdis-ll/Effort by year, all flags (hooks)"
MONTHLY = "effdis-ll/Effort by month, all flags (hooks)"
BLANK = "#ffffff"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("qgis")


@pytest.fixture(scope="module")
def qgis(reader, folder):
    """Call a function of `qgis_probe`."""
    find = "import importlib.util, sys; sys.exit(not importlib.util.find_spec('qgis'))"
    if not Path(QGIS_PYTHON).exists() or subprocess.call([QGIS_PYTHON, "-c", find]):
        pytest.skip("needs QGIS's Python: set CATCHGRID_QGIS_PYTHON")
    environment = {
        "HOME": str(folder),
        "LANG": "C.UTF-8",
        "QT_QPA_PLATFORM": "offscreen",
        "PGSERVICEFILE": str(folder / "services"),
        "PGPASSWORD": conninfo_to_dict(database_url())["password"],
    }
    command = [QGIS_PYTHON, Path(__file__).with_name("qgis_probe.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, **pipes) as process:

        def ask(*question):
            print(json.dumps(question), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield ask
        process.kill()


@pytest.fixture(scope="module")
def project(qgis, cli, folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PGSERVICEFILE", str(folder / "services"))
        cli("qgis", "--out", folder / "map.qgz", expect=0)
    return qgis("open_project", str(folder / "map.qgz"))


def test_every_layer_opens_with_the_servers_count_and_time_range(project, reader):
    catalogue = read_catalogue(reader)
    assert (project["crs"], project["time"]) == ("EPSG:4326", ["2010-01-01", "2011-12-31"])
    assert project["time_of_layers"] == project["time"]
    assert len(project["layers"]) > 30
    for name, layer in project["layers"].items():
        source = f"pub.{layer['view']} WHERE {layer['filter'] or 'true'}"
        count = scalar(reader, f"SELECT count(*) FROM {source}")
        assert (layer["valid"], layer["crs"], layer["editable"]) == (True, "EPSG:4326", False), name
        assert layer["count"] == layer["fetched"] == count, name
        if catalogue[f"pub.{layer['view']}"].has_time:
            span = f"SELECT ARRAY[min(starts_on), max(ends_on)]::text[] FROM {source}"
            assert layer["time"] == scalar(reader, span), name


def test_layers_hold_one_analysis_and_stack_no_polygons(project):
    counts = {name: layer["count"] for name, layer in project["layers"].items()}
    assert (counts[ANNUAL], counts[MONTHLY]) == (5, 6)
    assert counts["effdis-ll/Effort by flag and year/CHN (hooks)"] == 3
    assert counts["effdis-ll/Modelled catch by year/BET (tonnes)"] == 5
    assert counts["nothing/Effort by year, all flags"] == 0
    shown = [name for name, layer in project["layers"].items() if layer["visible"]]
    assert len([name for name in shown if not name.startswith("Geography/")]) == 1


def test_odd_names_select_their_own_rows(project):
    group = f"{rows.ODD_NAME}/Effort by flag and year/"
    found = {k.removeprefix(group): v["count"] for k, v in project["layers"].items() if group in k}
    assert found == {" ".join(row[0].split()) + " (hooks)": 1 for row in rows.ODD_EFFORT}


def test_the_slider_shows_one_period_in_the_legends_colours(project, qgis):
    places = [rows.WEST, rows.EAST, (-5, 25)]

    def frame(layer, start, end):
        return qgis("colours", ["Geography/Coastline", layer], start, end, places)

    def colour(layer, hooks):
        return qgis("class_colour", layer, hooks)

    land = palette.LAND.lower()
    assert colour(ANNUAL, 67900) != colour(ANNUAL, 500) != colour(ANNUAL, 9000)
    in_2010 = [colour(ANNUAL, 67900), colour(ANNUAL, 500), land]
    assert frame(ANNUAL, "2010-01-01", "2011-01-01") == in_2010
    assert frame(ANNUAL, "2011-01-01", "2012-01-01") == [BLANK, colour(ANNUAL, 9000), land]
    assert frame(MONTHLY, "2010-02-01", "2010-03-01") == [colour(MONTHLY, 2800), BLANK, land]
    assert frame(MONTHLY, "2010-01-31", "2010-02-01")[0] == colour(MONTHLY, 65100)


def test_a_layer_added_by_hand_is_styled_and_timed(project, qgis, owner):
    assert column(owner, "SELECT 1 FROM layer_styles WHERE f_table_name = 'effort_grid'") == [1]
    # Styles are kept by the database's name, and this one is a renamed copy.
    install_styles(owner)
    source = "service='catchgrid' key='id' table=\"pub\".\"{}\" (geom)"
    layer = qgis("add_by_hand", source.format("effort_grid"))
    assert (layer["renderer"], layer["value"]) == ("graduatedSymbol", "raised_effort")
    assert layer["time"] == ["2010-01-01", "2011-12-31"]
    empty = qgis("add_by_hand", source.format("bycatch_grid"))
    assert (empty["valid"], empty["count"], empty["value"]) == (True, 0, "interactions")


def test_no_password_is_written(project, folder):
    url = conninfo_to_dict(database_url())
    text = zipfile.ZipFile(folder / "map.qgz").read("catchgrid.qgs").decode()
    assert not [word for word in ("password", url["password"], url["user"]) if word in text]
    assert url["password"] not in (folder / "services").read_text()


def test_a_new_run_neither_waits_on_qgis_nor_breaks_it(project, qgis, owner):
    qgis("start_reading", ANNUAL)
    reading = "SELECT count(*) FROM pg_locks WHERE relation = 'result.effort_grid'::regclass"
    assert scalar(owner, reading) > 0
    owner.execute("SET lock_timeout = '1s'")
    rows.publish_effort(owner, "effdis-ll", rows.EARLIER_EFFORT)
    assert qgis("values", ANNUAL, "raised_effort") == [50, 65200]


def test_an_upgrade_keeps_a_users_default_style(owner):
    defaults = "SELECT stylename FROM layer_styles WHERE useasdefault AND f_table_name = 'cells'"
    with owner.transaction(force_rollback=True):
        owner.execute(
            "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, stylename, "
            "useasdefault) VALUES ('name before a restore', 'pub', 'cells', 'mine', true)"
        )
        install_styles(owner)
        assert column(owner, defaults) == ["mine"]
        catalogs = column(owner, "SELECT DISTINCT f_table_catalog FROM layer_styles")
        assert catalogs == [owner.info.dbname]
