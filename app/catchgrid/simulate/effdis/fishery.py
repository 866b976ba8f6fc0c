"""A longline fishery in the Atlantic, simulated a vessel-month at a time.

It shares no model with the analysis: fish lie in bands and patches that move with the seasons,
vessels follow the fish that they want, and each flag reports in its own faulty way.
"""

from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import shapely

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.geography.basins import basins
from catchgrid_etl.geography.coastline import land_polygons
from catchgrid_etl.harmonise.strata import MONTHS

# Every number here is made up, to look like a longline fishery.
_MEAN_KG = {"ALB": 18.0, "BET": 45.0, "YFT": 38.0, "SWO": 50.0}
SPECIES = list(_MEAN_KG)
NUMBER_COLUMNS = [f"{name}_number" for name in SPECIES]
_FISH_PER_1000_HOOKS = np.array([22.0, 6.0, 3.5, 1.5])  # of each species, where it is densest
_LEAST_DENSITY = 0.003  # relative; there are a few fish everywhere
_SEASONAL_SHIFT_DEG = 5  # how far north the fish move in August, and south in February
_YEARLY_STEP_SD = 0.08  # of the random walks of log abundance and log fleet size
_HOOKS_A_DAY = 2500
_SOUTH_OF_DEG = -15  # what the fault "south" leaves out

# The shapes of gamma distributions, whose coefficient of variation is one over the root.
_HABIT_SHAPE = 6  # a flag's liking for a cell, for good and again in each year
_HOOKS_SHAPE = 50  # a vessel-month's hooks a day
_LUCK_SHAPE = 3  # its catch rate of each species
_FISH_WEIGHT_SHAPE = 10  # the weight of one fish

# How a flag misreports, beside its vessels without logbooks.
Fault = Literal["south", "numbers", "days", "quarters", ""]


@dataclass(frozen=True)
class SimulatedFlag:
    """A fleet, and how it reports.

    Attributes:
        code: The flag's code in the files.
        vessels: About how many it starts with.
        home: The longitude and latitude of the centre of its grounds.
        range_deg: The standard deviation of its distance from there.
        wants: How much it values each of `SPECIES`.
        logbooks: The share of its vessel-months that is reported, in the first year and the last.
        fault: "south" reports nothing from the south in odd years. The others hold for the first
            half of its years: "numbers" for weights, "days" for hooks, "quarters" for months.
    """

    code: str
    vessels: int
    home: tuple[float, float]
    range_deg: float
    wants: tuple[float, float, float, float]
    logbooks: tuple[float, float]
    fault: Fault = ""


class _VesselMonths(NamedTuple):
    """When and where each vessel-month was fished, all as positions counted from 0."""

    year: Index
    month: Index
    cell: Index


def fish(flags: list[SimulatedFlag], years: range, seed: int) -> pd.DataFrame:
    """Simulate the fishing of some flags on the same fish.

    Returns a row for each vessel-month: flag, year, month, lon, lat, days, hooks, each species'
    kg under its code and its count in `NUMBER_COLUMNS`, and whether it was `reported`.
    """
    density = _density()
    steps = np.random.default_rng([seed, 0]).normal(0, _YEARLY_STEP_SD, (len(years), len(SPECIES)))
    abundance = np.exp(steps.cumsum(axis=0))
    fleets = [
        _fleet(flag, years, density, abundance, np.random.default_rng([seed, number]))
        for number, flag in enumerate(flags, 1)
    ]
    return pd.concat(fleets, ignore_index=True)


@cache
def _sea() -> tuple[Array, Array]:
    """Find the centres of the Atlantic's 5° cells, from 50°S to 55°N, that are at sea."""
    lon, lat = np.meshgrid(np.arange(-97.5, 20, 5), np.arange(-47.5, 55, 5))
    lon = lon.ravel()
    lat = lat.ravel()
    wet = shapely.contains_xy(basins()["atlantic"], lon, lat)
    on_land, _ = shapely.STRtree(land_polygons("c")).query(shapely.points(lon, lat), "within")
    wet[on_land] = False
    return lon[wet], lat[wet]


def _bump(distance: Array, width: float) -> Array:
    return np.exp(-0.5 * (distance / width) ** 2)


def _density() -> Array:
    """Lay out the fish in bands of latitude and oval patches, cells × months × species."""
    lon, lat = _sea()
    northern_summer = np.cos((np.arange(MONTHS) - 7) * 2 * np.pi / MONTHS)
    seasonal_lat = lat[:, None] - _SEASONAL_SHIFT_DEG * northern_summer

    def band(at_lat: float, width_deg: float) -> Array:
        return _bump(seasonal_lat - at_lat, width_deg)

    def patch(at_lon: float, at_lat: float, width_deg: float) -> Array:
        return _bump(np.hypot((lon[:, None] - at_lon) / 1.6, seasonal_lat - at_lat), width_deg)

    albacore = band(-30, 7) + 0.7 * band(35, 6)
    bigeye = 0.6 * band(2, 10) + 0.4 * patch(-12, -4, 8)
    yellowfin = 0.25 * band(5, 14) + 0.8 * patch(-62, 15, 9) + 0.4 * patch(-5, 0, 7)
    swordfish = 0.15 + 0.8 * patch(-42, 40, 8) + 0.6 * patch(-35, -22, 8)
    return np.asarray(np.stack([albacore, bigeye, yellowfin, swordfish], axis=2) + _LEAST_DENSITY)


def _fleet(
    flag: SimulatedFlag, years: range, density: Array, abundance: Array, rng: np.random.Generator
) -> pd.DataFrame:
    """Simulate one flag's vessel-months. `abundance` is years × species."""
    lon, lat = _sea()
    vessels = flag.vessels * np.exp(rng.normal(0, _YEARLY_STEP_SD, len(years)).cumsum())
    year, month, cell = _choose_grounds(flag, density, vessels.round().astype(int), rng)
    days = rng.binomial(28, 0.7, len(cell)) + 1  # about 21, and never none
    hooks = np.round(days * _HOOKS_A_DAY * rng.gamma(_HOOKS_SHAPE, 1 / _HOOKS_SHAPE, len(cell)))
    fish_per_1000_hooks = density[cell, month] * abundance[year] * _FISH_PER_1000_HOOKS
    luck = rng.gamma(_LUCK_SHAPE, 1 / _LUCK_SHAPE, fish_per_1000_hooks.shape)
    number = rng.poisson(fish_per_1000_hooks * luck * hooks[:, None] / 1000)
    mean_kg = np.array(list(_MEAN_KG.values()))
    kg = rng.gamma(number * _FISH_WEIGHT_SHAPE, mean_kg / _FISH_WEIGHT_SHAPE).round()
    table = pd.DataFrame(
        {
            "flag": flag.code,
            "year": years.start + year,
            "month": month + 1,
            "lon": lon[cell],
            "lat": lat[cell],
            "days": days.astype(float),
            "hooks": hooks,
        }
    )
    table[SPECIES] = kg
    table[NUMBER_COLUMNS] = number
    return table.assign(reported=_reported(flag, year, lat[cell], rng))


def _choose_grounds(
    flag: SimulatedFlag, density: Array, vessels_by_year: Index, rng: np.random.Generator
) -> _VesselMonths:
    """Send each vessel, each month, to a cell that is near home and has the fish that it wants."""
    lon, lat = _sea()
    reach = _bump(np.hypot(lon - flag.home[0], lat - flag.home[1]), flag.range_deg)
    habit = reach * rng.gamma(_HABIT_SHAPE, size=len(lon))
    usual_appeal = (density @ np.array(flag.wants)) ** 2 * habit[:, None]
    cells = []
    for vessels in vessels_by_year:
        this_years_appeal = usual_appeal * rng.gamma(_HABIT_SHAPE, size=(len(lon), 1))
        for appeal in this_years_appeal.T:
            cells.append(rng.choice(len(lon), vessels, p=appeal / appeal.sum()))
    months_from_start = np.repeat(np.arange(len(cells)), vessels_by_year.repeat(MONTHS))
    year, month = np.divmod(months_from_start, MONTHS)
    return _VesselMonths(year, month, np.concatenate(cells))


def _reported(flag: SimulatedFlag, year: Index, lat: Array, rng: np.random.Generator) -> Mask:
    """Draw which vessel-months reach Task II."""
    chance = np.interp(year, [0, max(year.max(), 1)], flag.logbooks)
    if flag.fault == "south":
        chance = np.where((lat < _SOUTH_OF_DEG) & (year % 2 == 1), 0, chance)
    return np.asarray(rng.random(len(year)) < chance)
