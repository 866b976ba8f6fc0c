"""The colours of a CPUE analysis's layers."""

from catchgrid.analyses.cpue.report.presentation import PRESENTATION
from catchgrid.publish.classes import colour_classes


def test_a_change_of_a_tenth_in_the_area_occupied_changes_the_colour_of_the_centre():
    (layer,) = [each for each in PRESENTATION.layers if each.view == "pub.cpue_range"]
    low_km2, high_km2 = 160_000, 176_000
    classes = colour_classes(low_km2, high_km2, layer.scale)
    assert sum(low_km2 < each.upper < high_km2 for each in classes) >= 3
