"""A longline fishery in the Atlantic, simulated a vessel-month at a time.

It shares no model with the analysis: fish lie in bands and patches that move with the seasons,
vessels follow the fish that they want, and each flag reports in its own faulty way.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
import shapely

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.geography.basins import basins
from catchgrid_etl.geography.coastline import land_polygons
from catchgrid_etl.harmonise.strata import MONTHS

MEAN_KG = {"ALB": 18.0, "BET": 45.0, "YFT": 38.0, "SWO": 50.0}
SPECIES = list(MEAN_KG)
HOOKS_A_DAY = 2500
_FISH_PER_1000_HOOKS = np.array([22.0, 6.0, 3.5, 1.5])  # where each is densest
_SOUTH_OF_DEG = -15


@dataclass(frozen=True)
class Flag:
    """`logbooks` is the share of vessel-months reported, in the first year and in the last."""

    code: str
    vessels: int
    home: tuple[float, float]
    range_deg: float
    wants: tuple[float, float, float, float]
    logbooks: tuple[float, float]
    fault: str = ""  # south, numbers, days or quarters


@cache
def sea() -> tuple[Array, Array]:
    """The centres of the Atlantic's 5° cells, from 50°S to 55°N, that are at sea."""
    lon, lat = (a.ravel() for a in np.meshgrid(np.arange(-97.5, 20, 5), np.arange(-47.5, 55, 5)))
    wet = shapely.contains_xy(basins()["atlantic"], lon, lat)
    wet[shapely.STRtree(land_polygons("c")).query(shapely.points(lon, lat), "within")[0]] = False
    return lon[wet], lat[wet]


def _bump(distance: Array, width: float) -> Array:
    return np.exp(-0.5 * (distance / width) ** 2)


def _density() -> Array:
    """Relative density by cell, month and species."""
    lon, lat = (values[:, None] for values in sea())
    summer = np.cos((np.arange(MONTHS) - 7) * 2 * np.pi / MONTHS)
    north = lat - 5 * summer

    def patch(x: float, y: float, width: float) -> Array:
        return _bump(np.hypot((lon - x) / 1.6, north - y), width)

    albacore = _bump(north + 30, 7) + 0.7 * _bump(north - 35, 6)
    bigeye = 0.6 * _bump(north - 2, 10) + 0.4 * patch(-12, -4, 8)
    yellowfin = 0.25 * _bump(north - 5, 14) + 0.8 * patch(-62, 15, 9) + 0.4 * patch(-5, 0, 7)
    swordfish = 0.15 + 0.8 * patch(-42, 40, 8) + 0.6 * patch(-35, -22, 8)
    return np.asarray(np.stack([albacore, bigeye, yellowfin, swordfish], axis=2) + 0.003)


def fish(flags: list[Flag], years: range, seed: int) -> pd.DataFrame:
    """A row for each vessel-month: its hooks, its catch, and whether it was `reported`."""
    density = _density()
    walk = np.random.default_rng([seed, 0]).normal(0, 0.08, (len(years), len(SPECIES)))
    abundance = np.exp(walk.cumsum(axis=0))
    return pd.concat(
        [
            _fleet(flag, years, density, abundance, np.random.default_rng([seed, number]))
            for number, flag in enumerate(flags, 1)
        ],
        ignore_index=True,
    )


def _fleet(
    flag: Flag, years: range, density: Array, abundance: Array, rng: np.random.Generator
) -> pd.DataFrame:
    lon, lat = sea()
    sizes = flag.vessels * np.exp(rng.normal(0, 0.08, len(years)).cumsum())
    year, month, cell = _voyages(flag, density, sizes.round().astype(int), rng)
    days = rng.binomial(28, 0.7, len(cell)) + 1
    hooks = np.round(days * HOOKS_A_DAY * rng.gamma(50, 1 / 50, len(cell)))
    rate = density[cell, month] * abundance[year] * _FISH_PER_1000_HOOKS
    luck = rng.gamma(3, 1 / 3, rate.shape)
    number = rng.poisson(rate * luck * hooks[:, None] / 1000)
    kg = rng.gamma(number * 10, np.array(list(MEAN_KG.values())) / 10).round()
    when = {"year": years.start + year, "month": month + 1}
    table = pd.DataFrame({"flag": flag.code, **when, "lon": lon[cell], "lat": lat[cell]})
    table[["days", "hooks"]] = np.column_stack([days, hooks])
    table[SPECIES], table[[f"{name}_number" for name in SPECIES]] = kg, number
    return table.assign(reported=_reported(flag, year, lat[cell], rng))


def _voyages(
    flag: Flag, density: Array, sizes: Index, rng: np.random.Generator
) -> tuple[Index, Index, Index]:
    lon, lat = sea()
    reach = _bump(np.hypot(lon - flag.home[0], lat - flag.home[1]), flag.range_deg)
    habit = reach * rng.gamma(6, size=len(lon))
    appeal = (density @ np.array(flag.wants)) ** 2 * habit[:, None]
    cells = []
    for vessels in sizes:
        now = appeal * rng.gamma(6, size=(len(lon), 1))
        cells += [rng.choice(len(lon), vessels, p=one / one.sum()) for one in now.T]
    year, month = np.divmod(np.repeat(np.arange(len(cells)), sizes.repeat(MONTHS)), MONTHS)
    return year, month, np.concatenate(cells)


def _reported(flag: Flag, year: Index, lat: Array, rng: np.random.Generator) -> Mask:
    chance = np.interp(year, [0, max(year.max(), 1)], flag.logbooks)
    if flag.fault == "south":
        chance = chance * ~((lat < _SOUTH_OF_DEG) & (year % 2 == 1))
    return np.asarray(rng.random(len(year)) < chance)
