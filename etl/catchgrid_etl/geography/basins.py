"""Outlines that divide the globe among the oceans.

They run over land where they can, so only their sea crossings matter: 70°W and 20°E for the
Atlantic and 5°36'W for the Mediterranean, as ICCAT has them; the Sunda Islands, 129°E and Tasmania
for the Indian Ocean. The Arctic between 100°W and 100°E counts as Atlantic.
"""

from collections import defaultdict
from collections.abc import Iterable

import shapely

# A sea that lies this much in one basin goes to it whole, so that no sliver names another ocean.
# A share of its area, and a judgement.
_MOSTLY = 0.9

# Points of (lon, lat).
# fmt: off
_THROUGH_THE_AMERICAS = [
    (-70, -90), (-70, -50), (-69, -30), (-68, -18), (-75, -8), (-76, 3), (-77.3, 7.8), (-78, 8.9),
    (-79, 9.3), (-79.7, 9.1), (-80.5, 8.7), (-81.5, 8.5), (-82.5, 8.8), (-83.5, 9.6),
    (-84.5, 10.4), (-85.5, 12), (-87, 14.2), (-90, 15), (-93, 16.8), (-95, 17.2), (-99, 19),
    (-103, 24), (-106, 32), (-110, 45), (-100, 60), (-100, 90),
]
_THROUGH_ASIA_AND_AFRICA = [
    (100, 60), (43, 55), (43, 40), (38, 31), (32.4, 30.6), (25, 20), (25, 0), (20, -30), (20, -90),
]
_THROUGH_AUSTRALIA_AND_SUNDA = [
    (146.9, -90), (146.9, -37), (135, -22), (129, -16), (129, -8.5), (115, -8.4), (112, -7.7),
    (107, -6.8), (105, -5), (102, -1.5), (102, 1), (102.5, 3), (101, 6), (99.5, 8), (98.9, 10.3),
    (99.3, 12.5), (99, 16), (100, 30),
]
_AROUND_THE_MEDITERRANEAN = [
    (-5.6, 34), (-5.6, 40), (-1, 42.5), (1, 44), (5, 48), (43, 49), (43, 40), (38, 31),
    (32.4, 30.6), (10, 27),
]
# fmt: on


def basins() -> dict[str, shapely.Geometry]:
    """Give each ocean's outline by its name. They take in land too, and so cover the globe."""
    atlantic = shapely.Polygon([*_THROUGH_THE_AMERICAS, (100, 90), *_THROUGH_ASIA_AND_AFRICA])
    indian = shapely.Polygon([*_THROUGH_AUSTRALIA_AND_SUNDA, *_THROUGH_ASIA_AND_AFRICA])
    mediterranean = shapely.Polygon(_AROUND_THE_MEDITERRANEAN)
    return {
        "atlantic": atlantic - mediterranean,
        "mediterranean": mediterranean,
        "indian": indian,
        "pacific": shapely.box(-180, -90, 180, 90) - atlantic - indian,
    }


def share_out(
    names: Iterable[str], shapes: Iterable[shapely.Geometry]
) -> dict[str, list[shapely.Geometry]]:
    """Give each sea to the ocean in its name or else, as with the North Sea, to where it lies."""
    outlines = basins()
    by_ocean = defaultdict(list)
    for name, shape in zip(names, shapes, strict=True):
        for ocean, part in _parts_by_ocean(name, shape, outlines).items():
            by_ocean[ocean].append(part)
    return by_ocean


def _parts_by_ocean(
    name: str, sea: shapely.Geometry, outlines: dict[str, shapely.Geometry]
) -> dict[str, shapely.Geometry]:
    named = [ocean for ocean in outlines if ocean in name.lower()]
    if len(named) == 1:
        return {named[0]: sea}
    parts = {ocean: sea & outline for ocean, outline in outlines.items()}
    for ocean, part in parts.items():
        if part.area >= _MOSTLY * sea.area:
            return {ocean: sea}
    return {ocean: part for ocean, part in parts.items() if part.area > 0}
