"""The head, the index and the map of a survey made every other year, whose catches are known."""

import numpy as np
import pandas as pd
import pytest

from catchgrid.analyses.cpue.report import figures, record_map
from catchgrid.analyses.cpue.report.head import head
from catchgrid.publish.results import open_results

# Each year's catch rate in kg per hour. Their geometric mean is 20.
RATES = {2001: 40, 2003: 40, 2005: 20, 2007: 20, 2009: 10, 2011: 10}
THIN_YEAR = 2005
LONE_YEAR = 2011


@pytest.fixture(scope="module")
def opened(module_database, cli, run, tmp_path_factory):
    years = []
    for year, rate in RATES.items():
        count = 6 if year == THIN_YEAR else 12
        # Half are twice the rate and half are half of it, so the year's geometric mean is exact.
        catches = rate * np.tile([2, 0.5], count // 2)
        vessels = "A" if year == LONE_YEAR else np.tile(list("ABC"), count // 3)
        years.append(pd.DataFrame({"year": year, "kg_HOK": catches, "vessel": vessels}))
    shots = pd.concat(years, ignore_index=True).assign(lon=151.55, duration_h=1)
    shots["lat"] = -39.51 - shots.index / 10_000
    path = tmp_path_factory.mktemp("survey") / "tows.csv"
    shots.to_csv(path, index=False)
    cli("load", "logbook", path, expect=0)
    run('name = "survey"\nspecies = "HOK"\nfamily = "lognormal"\nformula = "factor(year)"')
    return lambda **flags: open_results(module_database, "survey", **flags)


def test_the_head_says_what_the_index_is_and_shows(opened):
    with opened() as results:
        written = head(results)
    assert written.facts == {
        "Species": "HOK",
        "Data": '66 shots of the logbook "default", by 1 to 3 vessels a year',
        "Years": "2001-2011, with no data in 2002, 2004, 2006, 2008, 2010",
        "Model": "Lognormal model\nTerms: factor(year)",
        "Units": "The index is relative, and has no unit. Catch rates are in kg per hour.",
    }
    last, change = written.result
    assert last.startswith("In 2011 the index is 0.500 (95% interval 0.3")
    assert last.endswith("50% below its geometric mean.")
    # The cube root of (20 × 10 × 10) / (40 × 40 × 20) is 0.397.
    assert change.endswith("it falls by 60%; the nominal catch rate falls by 60%.")
    assert written.doubts == ["The index is flagged in 2005 (fewer than 10 records with catch)."]


def test_a_readers_head_has_nothing_of_a_withheld_year(opened):
    with opened(as_reader=True) as results:
        written = head(results)
    assert (
        written.data == '54 shots of the logbook "default" in the years shown, by 3 vessels a year'
    )
    assert written.years.endswith("Withheld as confidential: 2011")
    # 10 over the geometric mean of the five years that are shown, 22.97.
    assert written.result[0].startswith("In 2009, the last year with an estimate shown, ")
    assert "the index is 0.435 " in written.result[0]


def test_the_line_is_whole_and_only_the_flagged_year_is_ringed(opened):
    with opened() as results:
        lines = {line.get_label(): line for line in figures.index(results).axes[0].lines}
    expected = [(year, rate / 20) for year, rate in RATES.items()]
    assert lines["standardised"].get_xydata() == pytest.approx(np.array(expected))
    assert list(lines["with a warning"].get_xdata()) == [THIN_YEAR]


def test_the_map_says_how_many_records_it_lacks(opened):
    with opened() as results:
        assert "lacks 12 of the 66 records (18%)" in record_map.records_caption(results)
        cells = results.view("pub.cpue_record_grid", ("year",))
    assert list(cells["cpue"]) == pytest.approx([50, 50, 25, 25, 12.5])
