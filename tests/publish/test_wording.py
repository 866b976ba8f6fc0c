"""The words, headings and gaps that every kind of report shares."""

import numpy as np
import pandas as pd
import pytest

from catchgrid.publish import figures, phrases
from catchgrid.publish.classes import count_classes
from catchgrid.publish.report.headings import plain_heading


def pieces(years):
    """The runs of years that one unbroken line joins."""
    rows = pd.DataFrame({"year": years, "value": 1.0})
    (line,) = figures.series(rows, "year", "value", xlabel="", ylabel="").axes[0].lines
    drawn = pd.DataFrame(line.get_xydata(), columns=["year", "value"])
    runs = drawn.dropna().groupby(drawn["value"].isna().cumsum())["year"]
    return [(run.min(), run.max()) for _, run in runs]


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        ([2001, 2003, 2005], [(2001, 2005)]),
        ([2003, 2004, 2005, 2007, 2009, 2011], [(2003, 2011)]),
        ([*range(1990, 2001), 2003, 2006], [(1990, 2006)]),
        ([2000, 2001, 2002, 2004, 2005], [(2000, 2002), (2004, 2005)]),
        ([2001, 2003, 2005, 2009, 2011], [(2001, 2005), (2009, 2011)]),
        ([1990, 2000, 2010], [(1990, 1990), (2000, 2000), (2010, 2010)]),
    ],
)
def test_a_line_carries_across_regular_surveys_and_breaks_at_a_missed_one(years, expected):
    assert pieces(years) == expected


@pytest.mark.parametrize(
    ("word", "value", "text"),
    [
        (phrases.rounded, 0.59, "0.590"),
        (phrases.rounded, 76_149, "76,100"),
        (phrases.rounded, 999_700, "1.00 million"),
        (phrases.rounded, 0, "0"),
        (phrases.compared, 0.88, "12% below"),
        (phrases.compared, 0.001, "over 99% below"),
        (phrases.compared, 2.5, "2.5 times"),
        (phrases.changed, 1.3, "rises by 30%"),
        (phrases.changed, 1.001, "does not change"),
        (phrases.in_series, ["A", "B", "C"], "A, B and C"),
        (phrases.years_covered, [2001, 2002, 2005], "2001-2005, with no data in 2003-2004"),
        (plain_heading, "spawning_biomass_t", "Spawning biomass, t"),
        (plain_heading, "mixed_bic", "Mixed BIC"),
        (plain_heading, "zero catch (0 t)", "zero catch (0 t)"),
    ],
)
def test_wording(word, value, text):
    assert word(value) == text


def test_an_interval_that_is_not_known_is_not_worded():
    assert phrases.interval(np.nan, np.nan) == phrases.interval(None, None) == ""


def test_the_classes_of_a_count_are_named_by_whole_numbers():
    assert [each.label for each in count_classes(1, 6)] == ["1", "2", "3", "4 to 5", "over 5"]
