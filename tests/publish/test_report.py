"""The report, made by a reader and opened in headless Chromium."""

import json
import shutil

import pytest

from catchgrid.publish.presentation import Figure, Presentation, presentation_of
from catchgrid.publish.report import page as report_page
from catchgrid.publish.results import open_results
from tests.publish import rows
from tests.publish.browser import chromium


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium")
    with chromium(program, tmp_path_factory.mktemp("profile")) as opened:
        yield opened


@pytest.fixture(scope="module")
def reports(reader, cli, tmp_path_factory):
    folder, made = tmp_path_factory.mktemp("reports"), {}

    def report_of(name):
        if name not in made:
            made[name] = folder / f"{len(made)}.html"
            cli("report", name, "--out", made[name], expect=0)
        return made[name]

    return report_of


def texts(page, selector):
    return page.evaluate(f"[...document.querySelectorAll('{selector}')].map(n => n.textContent)")


def table(page, title):
    return page.evaluate(
        "[...[...document.querySelectorAll('h2, h3')]"
        f".filter(h => h.textContent == '{title}').pop().parentNode.querySelector('table').rows]"
        ".map(row => [...row.cells].map(cell => cell.textContent))"
    )


def choose(page, **choices):
    """Set the first map's selectors, and return its cells' tooltips."""
    for name, text in choices.items():
        page.evaluate(
            f"{{ const select = document.querySelector('.map select[name={name}]');"
            f"select.value = [...select.options].find(o => o.textContent == {json.dumps(text)})"
            ".value; select.dispatchEvent(new Event('change', {bubbles: true})); }"
        )
    return sorted(texts(page, "#maps article:first-of-type .cell title"))


def assert_quiet(page, path):
    asked = [event["request"]["url"] for event in page.heard("Network.requestWillBeSent")]
    assert [url for url in asked if not url.startswith("data:")] == [path.as_uri()]
    assert page.heard("Runtime.exceptionThrown") + page.heard("Log.entryAdded") == []


def test_the_page_fetches_nothing_and_has_every_part(page, reports):
    page.open(reports("effdis-ll"))
    assert_quiet(page, reports("effdis-ll"))
    parts = "Results Maps Coverage Tables Checks Screening Inputs Settings"
    assert texts(page, "h2") == parts.split()
    assert page.evaluate("[...document.images].filter(i => i.naturalWidth > 900).length") == 8
    assert "1 of 2 checks did not pass" in texts(page, ".alert")[0]


def test_the_head_says_what_was_raised_and_gives_the_last_total(page, reports):
    page.open(reports("effdis-ll"))
    assert texts(page, "header dt")[-1] == "Units"
    assert "gear LL, for CHN, JPN and TAI" in " ".join(texts(page, "header dd"))
    # 2011 has 4,000 + 700 + 9,000 hooks. Of all 82,100, the flags reported 67,700.
    assert texts(page, ".result") == [
        "Total effort in 2011 is 13,700 hooks (95% interval 12,800 to 14,600), led by JPN (66%), "
        "CHN (29%) and TAI (5%). It was highest in 2010, at 68,400. Over all years, 18% of the "
        "total is estimated, not reported, and 11% rests mostly on other years or other fleets."
    ]


def test_the_tables_give_intervals_checks_inputs_and_settings(page, reports):
    page.open(reports("effdis-ll"))
    header, china, *_ = table(page, "Effort by flag")
    china = dict(zip(header, china, strict=True))
    headings = ("Flag", "Year", "Raised effort", "Lower 95% limit", "Upper 95% limit")
    shown = [china[heading] for heading in headings]
    assert shown == ["CHN", "2010", "6,400", "6,060", "6,740"]
    assert table(page, "Checks")[1] == ["warn", "100%", "CHN", "converged", "", "Fell back."]
    assert table(page, "Screening")[-1][-3:] == ["on land", "3", "6"]
    files = {cell for row in table(page, "Inputs") for cell in row if "." in cell[-8:]}
    assert {"task1.csv", "task2.csv"} <= files
    assert "zones.geojson" not in files
    assert ["gear", '"LL"'] in table(page, "Settings")


def test_the_maps_selectors_pick_a_flag_and_a_year(page, reports):
    page.open(reports("effdis-ll"))
    assert len(choose(page)) == 3
    assert choose(page, year="2010") == ["22.5°N 32.5°W: 500 hooks", "22.5°N 37.5°W: 67,900 hooks"]
    assert texts(page, "output")[0] == "2 cells, 68,400 hooks in all."
    assert choose(page, flag="TAI") == ["22.5°N 37.5°W: 62,000 hooks"]
    assert choose(page, flag="JPN") == []


def test_names_stay_text(page, reports):
    page.open(reports(rows.ODD_NAME))
    assert_quiet(page, reports(rows.ODD_NAME))
    assert page.evaluate("document.title") == f"{rows.ODD_NAME}: Fishing effort"
    assert texts(page, "h1") == [rows.ODD_NAME]
    flags = {row[0] for row in rows.ODD_EFFORT}
    assert {row[0] for row in table(page, "Effort by flag")[1:]} == flags
    assert choose(page, flag=rows.SCRIPT) == ["22.5°N 37.5°W: 20 hooks"]
    assert page.evaluate("document.querySelectorAll('script:not([type]), b').length") == 1


def test_a_run_without_rows_still_has_a_report(page, reports):
    page.open(reports("nothing"))
    assert texts(page, "h2") == ["Checks", "Screening", "Inputs", "Settings"]


def test_every_figure_names_its_axes_and_scales(reader):
    with open_results(reader, "effdis-ll") as results:
        drawn = [f.draw(results) for f in presentation_of("effdis").figures if type(f) is Figure]
    for figure in drawn:
        main, *others = figure.axes
        assert main.get_xlabel() or figure.get_supxlabel()
        scales = [axes.get_ylabel() for axes in others if axes.get_label() == "<colorbar>"]
        assert "(" in (scales[0] if scales else main.get_ylabel() or figure.get_supylabel())


def test_vessels_are_shown_only_on_request(owner, page, tmp_path, monkeypatch):
    rows.publish_vessels(owner, "perch")
    shown = Presentation("Vessels", tables=(rows.VESSELS,))
    monkeypatch.setattr(report_page, "presentation_of", lambda kind: shown)
    with open_results(owner, "perch") as results:
        plain = report_page.render(results)
    assert "Left out as confidential: Vessel effects" in plain
    assert rows.FORMULA not in plain
    with open_results(owner, "perch", confidential=True) as results:
        (tmp_path / "page.html").write_text(report_page.render(results))
    page.open(tmp_path / "page.html")
    assert {row[2] for row in table(page, "Vessel effects")[1:]} == {rows.SCRIPT, rows.FORMULA}


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [(["effdis"], "These have: "), (["effdis-ll", "--confidential"], "need a login with")],
)
def test_a_refusal_leaves_the_last_report(reader, cli, tmp_path, arguments, complaint):
    (out := tmp_path / "report.html").write_text("before")
    assert complaint in cli("report", *arguments, "--out", out, expect=2).err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["before"]
