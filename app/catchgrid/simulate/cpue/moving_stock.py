"""A stock that moves and declines, fished at random or by a fleet that closes in on it.

Density is a preference for one depth times a dozen round patches, which drift north-east, wander
and swell or shrink. It is no Gaussian field, so a model with fields is not handed its own form.
Catches are Tweedie: a Poisson number of schools, each of a gamma weight.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array
from catchgrid_etl.geography.lines import KM_PER_DEG

Fleet = Literal["contracting", "random"]

SPECIES = "MOV"
FIRST_YEAR = 2001
CELL_DEG = 0.125

# The ground is a square of open sea, with this many cells a side and this southern edge.
_SIDE_CELLS = 24
_SIDE_DEG = _SIDE_CELLS * CELL_DEG
_SOUTH_DEG = -44.0
# The stock. Lengths are shares of the ground's side.
_BEST_DEPTH_M = 260.0
_DEPTH_SPREAD_M = 120.0
_PATCHES = 12
_PATCH_RADII = (0.07, 0.16)
_DRIFT_IN_ALL = (0.1, 0.25)  # east and north, from the first year to the last
_YEARLY_WANDER = 0.035
_YEARLY_SWELL_SD = 0.2  # of the log of a patch's height
_BETWEEN_PATCHES = 0.12  # density there, over that at the middle of a usual patch
_FIRST_KG_PER_HOUR = 50.0
_LAST_OVER_FIRST = 0.5
_RECRUITMENT_SD = 0.1
# The fleet. By the last year its effort follows the last year's density to this power.
_LAST_PREFERENCE = 2.0
_VESSELS = 12
_VESSEL_SD = 0.25
_HOURS = (1.0, 5.0)
_TWEEDIE_POWER = 1.5
_TWEEDIE_SCALE = 6.0


@dataclass(frozen=True)
class MovingStock:
    """One simulated fishery.

    Attributes:
        logbook: `vessel`, `date`, `lon`, `lat`, `depth_m`, `duration_h` and `kg_MOV`.
        grid: `lon`, `lat`, `depth_m` and `area_km2` of each cell of the ground.
        truth: By `year`: the `total` over the grid of area times the catch per hour of a vessel of
            power 1; the `index`, with geometric mean 1; the centre of gravity, `lon` and `lat`;
            and `area_km2`, the area occupied.
    """

    logbook: pd.DataFrame
    grid: pd.DataFrame
    truth: pd.DataFrame


def simulate(
    seed: int,
    fleet: Fleet = "contracting",
    records: int = 2000,
    years: int = 10,
    west_deg: float = 154.0,
) -> MovingStock:
    """Simulate a fishery. One seed gives the same stock to either fleet.

    Args:
        seed: Of the random numbers.
        fleet: Whether it goes from fishing at random to following the stock, or stays random.
        records: The number of tows, shared evenly among the years.
        years: How many.
        west_deg: The ground's western edge. At 178.5 it straddles the date line.
    """
    stock_rng, fleet_rng = np.random.default_rng(seed).spawn(2)
    stock = _Stock(stock_rng, years)
    power = np.exp(_VESSEL_SD * fleet_rng.standard_normal(_VESSELS))
    power /= np.exp(np.log(power).mean())
    preferences = np.linspace(0, _LAST_PREFERENCE if fleet == "contracting" else 0, years)
    tows = [
        _fish(fleet_rng, stock, step, preferences[step], power, records // years)
        for step in range(years)
    ]
    grid = _placed(stock.east, stock.north, west_deg).assign(area_km2=stock.area_km2)
    logbook = pd.concat(tows, ignore_index=True)
    places = _placed(logbook.pop("east").to_numpy(), logbook.pop("north").to_numpy(), west_deg)
    logbook = pd.concat([places.round({"lon": 4, "lat": 4, "depth_m": 1}), logbook], axis=1)
    return MovingStock(logbook, grid, _truth(stock, west_deg))


def _depth_m(east: Array, north: Array) -> Array:
    """Give the depth: a slope to the east, with banks and gullies along it."""
    return np.asarray(90 + 340 * east + 45 * np.sin(9 * north + 3 * east))


def _placed(east: Array, north: Array, west_deg: float) -> pd.DataFrame:
    """Turn shares of the ground's side into `lon`, `lat` and `depth_m`."""
    lon = (west_deg + _SIDE_DEG * east + 180) % 360 - 180
    lat = _SOUTH_DEG + _SIDE_DEG * north
    return pd.DataFrame({"lon": lon, "lat": lat, "depth_m": _depth_m(east, north)})


class _Stock:
    """The density in every year. `east`, `north` and `area_km2` are those of the cells."""

    def __init__(self, rng: np.random.Generator, years: int) -> None:
        centres = (np.arange(_SIDE_CELLS) + 0.5) / _SIDE_CELLS
        self.years = years
        self.east = np.tile(centres, _SIDE_CELLS)
        self.north = np.repeat(centres, _SIDE_CELLS)
        lat = np.radians(_SOUTH_DEG + _SIDE_DEG * self.north)
        self.area_km2 = (CELL_DEG * KM_PER_DEG) ** 2 * np.cos(lat)

        elapsed = np.linspace(0, 1, years)
        drift = (elapsed[:, None, None] - 0.5) * np.array(_DRIFT_IN_ALL)
        wander = rng.normal(0, _YEARLY_WANDER, (years, _PATCHES, 2)).cumsum(axis=0)
        self._centres = rng.uniform(0, 1, (_PATCHES, 2)) + drift + wander
        self._radii = rng.uniform(*_PATCH_RADII, _PATCHES)
        self._heights = np.exp(rng.normal(0, _YEARLY_SWELL_SD, (years, _PATCHES)).cumsum(axis=0))

        recruitment = np.exp(rng.normal(0, _RECRUITMENT_SD, years))
        mean_rates = _FIRST_KG_PER_HOUR * _LAST_OVER_FIRST**elapsed * recruitment
        shapes = [self._shape(step, self.east, self.north) for step in range(years)]
        self._levels = mean_rates / np.average(shapes, axis=1, weights=self.area_km2)

    def density(self, step: int, east: Array, north: Array) -> Array:
        """Give the mean catch in an hour at some places, in the year with this number from 0."""
        return np.asarray(self._levels[step] * self._shape(step, east, north))

    def _shape(self, step: int, east: Array, north: Array) -> Array:
        offsets = np.column_stack([east, north])[:, None, :] - self._centres[step]
        patches = np.exp(-0.5 * (offsets**2).sum(axis=2) / self._radii**2) @ self._heights[step]
        from_best = (_depth_m(east, north) - _BEST_DEPTH_M) / _DEPTH_SPREAD_M
        return np.asarray(np.exp(-0.5 * from_best**2) * (_BETWEEN_PATCHES + patches))


def _fish(
    rng: np.random.Generator, stock: _Stock, step: int, preference: float, power: Array, count: int
) -> pd.DataFrame:
    """Make a year's tows, in cells chosen by the last year's density to the power `preference`."""
    appeal = stock.area_km2 * stock.density(max(step - 1, 0), stock.east, stock.north) ** preference
    cell = rng.choice(len(appeal), count, p=appeal / appeal.sum())
    east = stock.east[cell] + rng.uniform(-0.5, 0.5, count) / _SIDE_CELLS
    north = stock.north[cell] + rng.uniform(-0.5, 0.5, count) / _SIDE_CELLS
    vessel = rng.integers(len(power), size=count)
    hours = rng.uniform(*_HOURS, count).round(2)
    mean_kg = stock.density(step, east, north) * power[vessel] * hours
    new_year = np.datetime64(f"{FIRST_YEAR + step}-01-01")
    columns = {
        "east": east,
        "north": north,
        "vessel": [f"V{number + 1:02d}" for number in vessel],
        "date": new_year + rng.integers(365, size=count),
        "duration_h": hours,
        f"kg_{SPECIES}": _tweedie(rng, mean_kg).round(2),
    }
    return pd.DataFrame(columns)


def _tweedie(rng: np.random.Generator, mean: Array) -> Array:
    mean_schools = mean ** (2 - _TWEEDIE_POWER) / ((2 - _TWEEDIE_POWER) * _TWEEDIE_SCALE)
    shape = (2 - _TWEEDIE_POWER) / (_TWEEDIE_POWER - 1)
    return np.asarray(rng.gamma(shape * rng.poisson(mean_schools), mean / (mean_schools * shape)))


def _truth(stock: _Stock, west_deg: float) -> pd.DataFrame:
    steps = range(stock.years)
    density = np.array([stock.density(step, stock.east, stock.north) for step in steps])
    amounts = density * stock.area_km2
    total = amounts.sum(axis=1)
    centre = _placed(amounts @ stock.east / total, amounts @ stock.north / total, west_deg)
    columns = {
        "year": FIRST_YEAR + np.array(steps),
        "total": total,
        "index": total / np.exp(np.log(total).mean()),
        "lon": centre["lon"],
        "lat": centre["lat"],
        "area_km2": total**2 / (amounts * density).sum(axis=1),
    }
    return pd.DataFrame(columns)
