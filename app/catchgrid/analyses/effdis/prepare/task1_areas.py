"""What ICCAT's Task I says of where a catch was taken, as rough boxes.

They only steer a borrowed pattern, so that a flag which lands northern swordfish is not put on
another's southern grounds. They are not the commission's boundaries.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.harmonise.strata import FLEET, Fleet


class Task1Box(NamedTuple):
    """The limits, in degrees, of a stock or an area."""

    west: float
    south: float
    east: float
    north: float

    def holds(self, lon: Array, lat: Array) -> Mask:
        within_lon = (lon > self.west) & (lon < self.east)
        return np.asarray(within_lon & (lat > self.south) & (lat < self.north))


# For each fleet and year, the tonnes in each box.
Task1Areas = dict[tuple[Fleet, int], dict[Task1Box, float]]

_ANYWHERE = Task1Box(-180, -90, 180, 90)
_NORTH = Task1Box(-180, 5, 180, 90)
_SOUTH = Task1Box(-180, -90, 180, 5)
_EAST = Task1Box(-35, -90, 180, 90)
_WEST = Task1Box(-180, -90, -30, 90)
_STOCKS = {"ATN": _NORTH, "ATS": _SOUTH}
_AREAS: dict[str, Task1Box] = {
    "NORT": _NORTH,
    "SOUT": _SOUTH,
    "EAST": _EAST,
    "WEST": _WEST,
    "NE": Task1Box(-45, 5, 180, 90),
    "NW": Task1Box(-180, 5, -35, 90),
    "NWC": Task1Box(-60, 5, -30, 90),
    "SE": Task1Box(-25, -90, 180, 5),
    "SW": Task1Box(-180, -90, -20, 5),
    "ETRO": Task1Box(-35, -20, 20, 25),
    "WTRO": Task1Box(-90, -20, -30, 25),
    "GOFM": Task1Box(-100, 15, -80, 35),
    "AZOR": Task1Box(-35, 35, -20, 45),
    "CANA": Task1Box(-20, 25, -10, 30),
    "MDRA": Task1Box(-20, 30, -15, 35),
    "CVER": Task1Box(-30, 10, -15, 25),
    "VISC": Task1Box(-10, 40, 0, 50),
    "NAMI": Task1Box(5, -30, 20, -15),
    "LIGU": Task1Box(5, 40, 10, 45),
    "GLION": Task1Box(0, 40, 10, 45),
    "SARD": Task1Box(5, 35, 10, 45),
    "TYRR": Task1Box(10, 35, 15, 45),
    "S.SIC": Task1Box(10, 35, 15, 40),
    **dict.fromkeys(("ADRI", "ADR.N", "ADR.S"), Task1Box(10, 40, 20, 50)),
    **dict.fromkeys(("IONIA", "ION.N", "ION.S"), Task1Box(15, 30, 25, 40)),
    "BLACK": Task1Box(25, 40, 45, 50),
}


def task1_areas(task1: pd.DataFrame) -> Task1Areas:
    """Total each fleet's Task I of each year by the boxes that its area and stock codes give."""
    coded = task1.fillna({"area": "", "stock": ""})
    tonnes = coded.groupby([*FLEET, "year", "area", "stock"], observed=True)["tonnes"].sum()
    areas: Task1Areas = {}
    for (*fleet, year, area, stock), amount in zip(tonnes.index, tonnes, strict=True):
        if amount > 0:
            boxes = areas.setdefault((Fleet(*fleet), year), {})
            box = _box(area, stock)
            boxes[box] = boxes.get(box, 0.0) + amount
    return areas


def _box(area: str, stock: str) -> Task1Box:
    """Find where both codes hold or, if they disagree, where the area's does."""
    of_area = _AREAS.get(area, _ANYWHERE)
    of_stock = _STOCKS.get(stock, _ANYWHERE)
    common = Task1Box(
        west=max(of_area.west, of_stock.west),
        south=max(of_area.south, of_stock.south),
        east=min(of_area.east, of_stock.east),
        north=min(of_area.north, of_stock.north),
    )
    return common if common.west < common.east and common.south < common.north else of_area
