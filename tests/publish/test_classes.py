import itertools
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from catchgrid.publish.classes import colour_classes
from catchgrid.publish.report.tables import cell_text

VALUES = st.floats(-1e15, 1e15)


@given(VALUES, VALUES, st.sampled_from(["log", "linear", "diverging"]))
def test_classes_cover_every_number_once(one, other, scale):
    classes = colour_classes(min(one, other), max(one, other), scale)
    assert (classes[0].lower, classes[-1].upper) == (-math.inf, math.inf)
    assert all(a.lower < a.upper == b.lower for a, b in itertools.pairwise(classes))
    assert 2 <= len({each.colour for each in classes}) == len(classes) <= 10


def test_more_is_always_darker_so_hue_need_not_be_seen():
    def luminance(colour):
        linear = ((channel / 255) ** 2.2 for channel in bytes.fromhex(colour[1:]))
        return sum(w * c for w, c in zip((0.2126, 0.7152, 0.0722), linear, strict=True))

    shades = [luminance(each.colour) for each in colour_classes(100, 1e6, "log")]
    assert len(shades) > 5
    assert shades == sorted(shades, reverse=True)


@pytest.mark.parametrize(
    ("value", "name", "text"),
    [
        (2010, "first_year", "2010"),
        (18320532.4, "effort", "18,320,532"),
        (0.000123456, "cpue", "0.0001235"),
        (math.nan, "lo", ""),
        (True, "converged", "yes"),
    ],
)
def test_numbers_in_the_reports_tables(value, name, text):
    assert cell_text(value, name) == text
