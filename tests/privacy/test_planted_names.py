"""No marked name reaches a reader, by any view, report, export, project or message."""

import contextlib
import re
import zipfile

import pytest

from catchgrid.kinds import KINDS
from catchgrid.publish.presentation import presentation_of
from catchgrid.publish.results import open_results
from catchgrid_etl.postgres import column, scalar
from tests.privacy import planting

MARKS = re.compile(rf"{planting.MARK}\w*|\b{planting.MARKED_NUMBER // 10}\d\b", re.IGNORECASE)
READABLE = """
    SELECT oid::regclass::text FROM pg_class
    WHERE relkind IN ('r', 'v', 'm', 'p') AND has_table_privilege(oid, 'SELECT')
        AND has_schema_privilege(relnamespace, 'USAGE')
        AND relnamespace::regnamespace::text NOT IN ('pg_catalog', 'information_schema')
        -- The built-in geography and PostGIS's own table are large, and hold nothing loaded.
        AND relname NOT IN ('cells', 'land', 'spatial_ref_sys')
"""


@pytest.fixture(scope="module")
def planted(module_database, login, cli, tmp_path_factory):
    """Load and run everything. A loader does it, which shows that its rights are enough."""
    folder = tmp_path_factory.mktemp("planted")
    planting.write_files(folder, cli)
    with contextlib.chdir(folder), login("loader"):
        for arguments in planting.LOADS:
            cli("load", *arguments, expect=0)
        for name in planting.ANALYSES:
            cli("run", f"{name}.toml", "--jobs", 1, expect=0)
        for name in planting.FAILING:
            cli("run", f"{name}.toml", "--jobs", 1, expect=2)
        cli("load", *planting.LATE_LOAD, expect=0)
    module_database.execute("ANALYZE")
    return module_database


def marks_in(text):
    return {mark.lower() for mark in MARKS.findall(text)}


def marks_by_view(connection, views):
    found = {}
    for view in views:
        text = scalar(connection, f"SELECT coalesce(string_agg(v::text, ' '), '') FROM {view} v")
        if marks := marks_in(text):
            found[view] = marks
    return found


def text_of(folder):
    """The names and contents of a folder's files, with archives unpacked."""
    parts = []
    for path in folder.rglob("*.*"):
        parts.append(path.name.encode())
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                parts += [archive.read(name) for name in archive.namelist()]
        else:
            parts.append(path.read_bytes())
    # Any three letters turn up by chance in an encoded image.
    return re.sub(r"base64,[\w+/=]+", "", b" ".join(parts).decode(errors="replace"))


def test_every_kind_of_analysis_has_run(planted):
    assert set(column(planted, "SELECT kind FROM pub.runs WHERE published")) == set(KINDS)


def test_no_view_that_a_reader_can_read_has_a_mark(planted, login):
    with login("reader") as reader:
        views = column(reader, READABLE)
        assert marks_by_view(reader, [*views, "pg_stats"]) == {}
        assert scalar(reader, "SELECT count(*) FROM pub.cpue_effect WHERE level ~ '^level'") > 5
        # Nor can a reader ask for more.
        reader.execute("SET catchgrid.audience = 'analyst'")
        assert marks_by_view(reader, ["pub.runs", "pub.loads"]) == {}
    with login("reader") as reader:
        reader.execute("SET standard_conforming_strings = off")
        assert marks_by_view(reader, ["pub.runs", "pub.screening", "pub.cpue_model"]) == {}

    # The same views do hold them for an analyst, so the search is one that can find them.
    with login("analyst") as analyst:
        found = marks_by_view(analyst, views)
    assert {"qzxskipper", "qzxzone", "qzxcolumn", "9731864"} <= found["pub.cpue_effect"]
    assert {"qzxvessel", "qzxmisspelt", "qzxshot7"} <= found["pub.runs"]
    assert {"qzxfile", "qzxlate", "qzxsale", "qzxnobody", "qzxnumber"} <= found["pub.checks"].union(
        found["pub.screening"]
    )


def test_every_open_view_of_a_logbooks_results_is_a_barrier(planted):
    unguarded = """
        SELECT relname FROM pg_class
        WHERE relnamespace = 'pub'::regnamespace AND relname !~ '^confidential_'
            AND pg_get_viewdef(oid) ~ '(result\\.(cpue|targeting|open)_|clean\\.(shot|open_))'
            AND NOT (coalesce(reloptions, '{}') @> '{security_barrier=true}'
                AND pg_get_viewdef(oid) ~ '\\.open_')
    """
    assert column(planted, unguarded) == []


def test_nothing_that_a_reader_writes_or_is_told_has_a_mark(planted, login, cli, tmp_path):
    told = []
    with login("reader") as reader:
        names = column(reader, "SELECT analysis FROM pub.runs WHERE published")
        assert set(names) == set(planting.ANALYSES) - {"Qzxvessel-3 alone"}
        names.remove("one-vessel")
        # One of each kind, since a report takes seconds to draw.
        first = "SELECT DISTINCT ON (kind) analysis FROM pub.runs WHERE published ORDER BY kind, id"
        for name in column(reader, first):
            told.append(cli("report", name, "--out", tmp_path / f"{name}.html", expect=0))
        for name in names:
            told.append(cli("export", name, "--format", "csv", "--out", tmp_path / name, expect=0))
        for form in ("gpkg", "xlsx", "ss3", "spict", "jabba"):
            out = tmp_path / (form if form == "jabba" else f"levels.{form}")
            told.append(cli("export", "levels", "--format", form, "--out", out, expect=0))
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PGSERVICEFILE", str(tmp_path / "services.conf"))
            told.append(cli("qgis", "--out", tmp_path / "all.qgz", expect=0))
        told += [cli("status", expect=0), cli("report", "absent", expect=2)]
        told.append(cli("report", "one-vessel", expect=2))
    assert "is for analysts" in told[-1].err
    assert marks_in(" ".join(each.out + each.err for each in told)) == set()
    written = text_of(tmp_path)
    assert "withheld_1" in written
    assert marks_in(written) == set()


def test_every_readers_head_is_whole_and_has_no_mark(planted, login):
    with login("reader") as reader:
        names = column(reader, "SELECT analysis FROM pub.runs WHERE published")
        for name in set(names) - {"one-vessel"}:
            with open_results(reader, name) as results:
                head = presentation_of(results.kind).head(results)
            assert list(head.facts) == ["Species", "Data", "Years", "Model", "Units"], name
            assert head.result, name
            assert marks_in(str(head)) == set(), name


def test_an_analysts_export_names_no_vessel_and_says_whom_it_is_for(planted, login, cli, tmp_path):
    def exported(role, *flags):
        out = tmp_path / f"{role}{len(flags) and flags[0]}"
        with login(role):
            done = cli("export", "levels", "--format", "csv", "--out", out, *flags, expect=0)
        return done.err, {path.name: path.read_text("utf-8") for path in out.iterdir()}

    assert exported("analyst", "--as-reader") == exported("reader")
    told, files = exported("analyst")
    assert "For analysts" in told
    assert "For analysts" in files["run.csv"]
    assert "withheld as confidential" not in files["cpue_index.csv"]
    names = {"qzxvessel", "qzxskipper", "qzxpartner", "qzxshot7", "qzxtrip", "9731864", "9731865"}
    assert marks_in(" ".join(files.values())) & names == set()
    assert marks_in(" ".join(exported("analyst", "--confidential")[1].values())) >= names


def test_a_lone_vessels_year_is_in_no_view_of_its_analyses(planted, login):
    with_years = """
        SELECT 'pub.' || table_name FROM information_schema.columns
        WHERE table_schema = 'pub' AND column_name IN ('analysis', 'year')
        GROUP BY 1 HAVING count(*) = 2
    """
    rows = """
        SELECT count(*) FROM {}
        WHERE analysis IN ('levels', 'by-area', 'fields', 'mixture') AND year = %s
    """
    with login("reader") as reader:
        views = column(reader, with_years)
        holding = [
            view for view in views if scalar(reader, rows.format(view), [planting.LONE_YEAR])
        ]
        assert holding == ["pub.cpue_index"]
        filled = f"{rows.format('pub.cpue_index')} AND num_nonnulls(value, lo, hi, records) > 0"
        assert scalar(reader, filled, [planting.LONE_YEAR]) == 0
        fitted = "SELECT count(*) FROM pub.stock_index_fit WHERE source = 'cpue'"
        assert scalar(reader, fitted) == 0
        assert scalar(reader, "SELECT count(*) FROM pub.stock_procedure") == 0
    assert scalar(planted, "SELECT count(*) FROM pub.stock_procedure") > 0
    assert scalar(planted, fitted) > 0
    assert scalar(planted, filled, [planting.LONE_YEAR]) > 0


def test_a_loader_can_undo_and_prune(planted, login, cli):
    with login("loader") as loader:
        load_id = scalar(loader, "SELECT max(id) FROM pub.loads")
        cli("load", "undo", load_id, expect=0)
        cli("db", "prune", "--loads", expect=0)
        assert scalar(loader, "SELECT count(*) FROM raw.shot WHERE load_id = %s", [load_id]) == 0
