"""What ICCAT's Task I says of where a catch was taken, as rough boxes.

They only steer a borrowed pattern, so that a flag which lands northern swordfish is not put on
another's southern grounds. They are not the commission's boundaries.
"""

import numpy as np
import pandas as pd

from catchgrid_etl.harmonise.strata import FLEET, Fleet

Box = tuple[float, float, float, float]  # west, south, east, north
Zones = dict[tuple[Fleet, int], dict[Box, float]]

_ANYWHERE: Box = (-180, -90, 180, 90)
_NORTH: Box = (-180, 5, 180, 90)
_SOUTH: Box = (-180, -90, 180, 5)
_EAST: Box = (-35, -90, 180, 90)
_WEST: Box = (-180, -90, -30, 90)
_STOCKS = {"ATN": _NORTH, "ATS": _SOUTH}
_AREAS: dict[str, Box] = {
    "NORT": _NORTH,
    "SOUT": _SOUTH,
    "EAST": _EAST,
    "WEST": _WEST,
    "NE": (-45, 5, 180, 90),
    "NW": (-180, 5, -35, 90),
    "NWC": (-60, 5, -30, 90),
    "SE": (-25, -90, 180, 5),
    "SW": (-180, -90, -20, 5),
    "ETRO": (-35, -20, 20, 25),
    "WTRO": (-90, -20, -30, 25),
    "GOFM": (-100, 15, -80, 35),
    "AZOR": (-35, 35, -20, 45),
    "CANA": (-20, 25, -10, 30),
    "MDRA": (-20, 30, -15, 35),
    "CVER": (-30, 10, -15, 25),
    "VISC": (-10, 40, 0, 50),
    "NAMI": (5, -30, 20, -15),
    "LIGU": (5, 40, 10, 45),
    "GLION": (0, 40, 10, 45),
    "SARD": (5, 35, 10, 45),
    "TYRR": (10, 35, 15, 45),
    "S.SIC": (10, 35, 15, 40),
    **dict.fromkeys(("ADRI", "ADR.N", "ADR.S"), (10, 40, 20, 50)),
    **dict.fromkeys(("IONIA", "ION.N", "ION.S"), (15, 30, 25, 40)),
    "BLACK": (25, 40, 45, 50),
}


def task1_zones(task1: pd.DataFrame) -> Zones:
    """For each fleet and year, the tonnes in each box."""
    codes = task1.fillna({"area": "", "stock": ""})
    tonnes = codes.groupby([*FLEET, "year", "area", "stock"], observed=True)["tonnes"].sum()
    zones: Zones = {}
    for (*fleet, year, area, stock), amount in zip(tonnes.index, tonnes, strict=True):
        if amount > 0:
            boxes, box = zones.setdefault((Fleet(*fleet), year), {}), _box(area, stock)
            boxes[box] = boxes.get(box, 0.0) + amount
    return zones


def _box(area: str, stock: str) -> Box:
    """Where both codes hold or, if they disagree, where the area's does."""
    one, other = _AREAS.get(area, _ANYWHERE), _STOCKS.get(stock, _ANYWHERE)
    west, south = map(max, one[:2], other[:2])
    east, north = map(min, one[2:], other[2:])
    return (west, south, east, north) if west < east and south < north else one


def inside(box: Box, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    west, south, east, north = box
    return np.asarray((lon > west) & (lon < east) & (lat > south) & (lat < north))
