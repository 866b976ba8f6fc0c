"""What Task I says of where a catch was taken. `task1_areas.toml` draws its codes as boxes."""

import tomllib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.estimate import KG_PER_TONNE
from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.harmonise.strata import FLEET, Fleet

_CODE_COLUMNS = ["sampling_area", "area", "stock"]  # the narrowest first


class AreaCodes(NamedTuple):
    """The codes of a Task I record that have limits, the narrowest first.

    Attributes:
        sampling: Its sampling area, if it has one.
        broad: Its area and its stock.
    """

    sampling: tuple[str, ...] = ()
    broad: tuple[str, ...] = ()


# For each fleet and year, the kg of each species under each set of codes.
Task1Areas = dict[tuple[Fleet, int], dict[AreaCodes, Array]]


def task1_areas(task1: pd.DataFrame, species: tuple[str, ...], by_region: bool) -> Task1Areas:
    """Total each fleet's Task I of each year by its area codes.

    Without `by_region`, the fleets' regions are blank, as they are outside ICCAT.
    """
    rows = task1[(task1["tonnes"] > 0) & task1["species"].isin(species)]
    rows = rows.reindex(columns=[*FLEET, "year", *_CODE_COLUMNS, "species", "tonnes"])
    if not by_region:
        rows["region"] = ""
    areas: Task1Areas = {}
    for flag, fleet, region, year, *filed, name, tonnes in rows.to_numpy(object):
        by_codes = areas.setdefault((Fleet(flag, fleet, region), int(year)), {})
        kg = by_codes.setdefault(_known_codes(*filed), np.zeros(len(species)))
        kg[species.index(name)] += float(tonnes) * KG_PER_TONNE
    return areas


def in_area(code: str, lon: Array, lat: Array) -> Mask:
    """Mark the positions that lie in the area, stock or sampling area that has a code."""
    return _in_boxes((_limits()["sampling"] | _limits()["broad"])[code], lon, lat)


def in_grounds(source: str, cells: pd.DataFrame) -> Mask:
    """Mark the cells, which have lon, lat and ocean, where a commission's coastal fleets fish."""
    inside = np.zeros(len(cells), bool)
    for ocean, boxes in _limits()["grounds"][source].items():
        in_boxes = _in_boxes(boxes, cells["lon"].to_numpy(), cells["lat"].to_numpy())
        inside |= in_boxes & (cells["ocean"] == ocean).to_numpy()
    return inside


def _known_codes(*filed: object) -> AreaCodes:
    """Sort the codes by their own kind, since some files have every kind in one column."""
    codes = [code.upper() for code in filed if isinstance(code, str)]
    return AreaCodes(
        sampling=tuple(code for code in codes if code in _limits()["sampling"]),
        broad=tuple(code for code in codes if code in _limits()["broad"]),
    )


def _in_boxes(boxes: Sequence[Sequence[float]], lon: Array, lat: Array) -> Mask:
    inside = np.zeros(len(lon), bool)
    for west, south, east, north in boxes:
        inside |= (lon > west) & (lon < east) & (lat > south) & (lat < north)
    return inside


@cache
def _limits() -> dict[str, dict[str, Any]]:
    table = files("catchgrid.analyses.effdis.prepare") / "task1_areas.toml"
    return tomllib.loads(table.read_text(encoding="utf-8"))
