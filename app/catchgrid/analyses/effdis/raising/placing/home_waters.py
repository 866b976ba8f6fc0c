"""How far each cell is from a flag's own coasts, which are drawn in `home_waters.toml`."""

import tomllib
from functools import cache
from importlib.resources import files
from itertools import pairwise

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array

_EARTH_RADIUS_KM = 6371.0
_STEP_KM = 100.0  # between the points that stand for a coast; about the size of a 1° cell

# The distant-water fishing nations, and the open registers under which their vessels have fished.
# They are asked about only where Task I names no area, or only half of an ocean.
_DISTANT_WATER = ("CHN", "EU-ESP", "JPN", "KOR", "RUS", "SUN", "TAI")
_OPEN_REGISTERS = ("BLZ", "CUW", "CYM", "GNQ", "HND", "KHM", "LBR", "PAN", "SGP", "VCT", "VUT")
_ROAMING = {
    "LL": (*_DISTANT_WATER, *_OPEN_REGISTERS),
    "PS": (*_DISTANT_WATER, *_OPEN_REGISTERS, "EU-FRA"),
}


def roams(flag: str, gear: str) -> bool:
    """Tell whether a flag's vessels of a gear are known to fish mostly far from its coast."""
    return flag in _ROAMING.get(gear, ())


@cache
def coasts() -> dict[str, dict[str, str]]:
    """Read the table: for each ocean, each flag's coasts as they are written."""
    table = files("catchgrid.analyses.effdis.raising.placing") / "home_waters.toml"
    return tomllib.loads(table.read_text(encoding="utf-8"))


def distance_km(flag: str, cells: pd.DataFrame) -> Array:
    """Measure from each cell's centre to the flag's nearest coast on that cell's ocean.

    `cells` has lon, lat and ocean. The distance is infinite in an ocean where the flag has no
    coast, so that Mexico's Pacific ports draw no effort into the Gulf.
    """
    distance = np.full(len(cells), np.inf)
    oceans = cells["ocean"].to_numpy()
    for ocean, of_flag in coasts().items():
        if flag in of_flag:
            here = cells[oceans == ocean]
            centres = _on_sphere(here["lon"].to_numpy(), here["lat"].to_numpy())
            nearest = (centres @ coast_points(of_flag[flag]).T).max(axis=1)
            distance[oceans == ocean] = _EARTH_RADIUS_KM * np.arccos(nearest.clip(-1, 1))
    return distance


def coast_points(written: str) -> Array:
    """Turn a flag's coasts into points along them, as unit vectors from the Earth's centre."""
    points = []
    for line in written.split(";"):
        lon, lat = np.array([point.split() for point in line.split(",")], float).T
        corners = _on_sphere(lon, lat)
        points.append(corners)
        for start, end in pairwise(corners):
            steps = int(_EARTH_RADIUS_KM * np.linalg.norm(end - start) / _STEP_KM) + 2
            points.append(np.linspace(start, end, steps))
    along = np.concatenate(points)
    return np.asarray(along / np.linalg.norm(along, axis=1, keepdims=True))


def _on_sphere(lon: Array, lat: Array) -> Array:
    east = np.radians(lon)
    north = np.radians(lat)
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
