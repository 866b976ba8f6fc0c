"""The made-up coast, stocks, quotas and market of the simulated trawl fishery."""

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array, Index

FIRST_YEAR = 2001
DEPTH_M = (10.0, 200.0)
BANDS = 25
PERIODS = ("day", "mixed", "night")
# A line off south-east Australia, as (longitude, latitude).
AXIS = np.array(
    [(151.65, -33.8), (151.1, -35.0), (150.55, -36.2), (150.35, -37.5), (149.1, -39.0),
     (148.8, -40.5), (148.65, -42.0), (148.4, -43.2)]
)  # fmt: skip
_LEGS_KM = 111.2 * np.hypot(
    np.diff(AXIS[:, 0]) * np.cos(np.radians(AXIS[1:, 1] + AXIS[:-1, 1]) / 2), np.diff(AXIS[:, 1])
)
LENGTH_KM = float(_LEGS_KM.sum())

_CODES = ["FLT", "MOW", "RED", "TRE", "DOJ", "TRS", "DOM", "LIG"]
# A value for each species.
_KG_PER_HOUR = np.array([30, 26, 32, 12, 5, 14, 7, 6])
_PRICE = np.array([3.2, 2.8, 2.4, 2.2, 6.5, 1.6, 2.6, 4.5])
_ELASTICITY = np.array([-0.15, -0.14, -0.17, -0.12, -0.07, -0.13, -0.12, -0.08])
_TREND = np.array([0.1, -0.3, -0.5, 0.2, 0.0, -0.2, 0.3, -0.1])
_BEST_DEPTH_M = np.array([80, 120, 150, 40, 70, 130, 180, 170])
_POWER = np.array([1.5, 1.45, 1.55, 1.5, 1.4, 1.6, 1.5, 1.45])
_DISPERSION = np.array([4.0, 5.0, 3.5, 4.5, 3.5, 3.5, 4.0, 4.0])
# [species, type], before centring.
_CATCHABILITY = np.array(
    [
        [1.1, -0.6, -0.5, -0.3, 0.2],
        [-0.7, 1.2, -0.5, -0.4, -0.9],
        [-0.9, -0.4, 1.3, -0.6, 0.3],
        [0.5, -0.8, 0.3, 1.7, -1.0],
        [0.2, 0.4, -0.6, -0.2, 1.6],
        [-0.8, 0.6, 0.2, 0.5, -0.5],
        [-0.3, -0.3, 0.6, 0.0, 0.4],
        [0.0, 0.3, -0.3, 0.4, -0.4],
    ]
)


class Stocks:
    """The truth. The first species' TAC falls to a fifth over the middle years."""

    def __init__(self, species: int, types: int, years: int, random: np.random.Generator) -> None:
        self.codes, self._number = _CODES[:species], np.arange(species)
        self.elasticity, self.power = _ELASTICITY[:species], _POWER[:species]
        self.dispersion = _DISPERSION[:species]
        chosen = _CATCHABILITY[:species, :types]
        self.catchability = chosen - chosen.mean(axis=1, keepdims=True)
        time = np.linspace(-0.5, 0.5, years)
        walk = _TREND[:species, None] * time + random.normal(0, 0.08, (species, years)).cumsum(1)
        self.log_abundance = walk - walk.mean(axis=1, keepdims=True)
        self.tac_t = np.repeat(50.0 * _KG_PER_HOUR[:species, None], years, axis=1)
        self.tac_t[0] = (self.tac_t[0] * np.interp(time, [-0.2, 0.2], [1, 0.2])).round()
        abundance = np.exp(self.log_abundance)
        tightness = self.tac_t / self.tac_t.mean(axis=1, keepdims=True)
        tightness /= abundance / abundance.mean(axis=1, keepdims=True)
        self.quota_multiplier = 1 - np.exp(-tightness)  # θ is 1

    def log_rate(self, year: Index, along: Array, period: Array) -> Array:
        """[shot, species], without depth or type; `along` runs from 0 to 1."""
        coast = 0.35 * np.sin(2 * np.pi * along[:, None] + 1.3 * self._number)
        darkness = np.searchsorted(PERIODS, period.astype(str))[:, None] / 2
        night = 0.25 * darkness * np.cos(2.0 * self._number)
        level = np.log(_KG_PER_HOUR[self._number])
        return np.asarray(level + self.log_abundance.T[year] + coast + night)

    def by_depth(self, depth_m: Array) -> Array:
        """[depth, species]"""
        return np.asarray(0.2 - 0.5 * ((depth_m[:, None] - _BEST_DEPTH_M[self._number]) / 90) ** 2)

    def expected_price(self, day: Index) -> Array:
        """[day, species], for days counted from 1970: inflation and a season."""
        years = day[:, None] / 365.25 + 1970 - FIRST_YEAR
        season = (0.04 + 0.05 * (self._number % 3)) * np.sin(2 * np.pi * years + self._number)
        return np.asarray(_PRICE[self._number] * np.exp(0.025 * years + season))


def position(along: Array, depth_m: Array) -> tuple[Array, Array]:
    """Deeper water lies further east."""
    corners = np.append(0, _LEGS_KM.cumsum()) / LENGTH_KM
    lon = np.interp(along, corners, AXIS[:, 0]) + (depth_m - 100) / 1200
    return lon, np.interp(along, corners, AXIS[:, 1])


def draw_market(stocks: Stocks, years: int, random: np.random.Generator) -> pd.DataFrame:
    """Sales on nine days in ten. The market also sells what other fleets land."""
    first, last = (np.datetime64(f"{year}-01-01") for year in (FIRST_YEAR, FIRST_YEAR + years))
    dates = np.arange(first - 3, last)
    shape = (len(dates), len(stocks.codes))
    kg = (random.lognormal(6.5, 1.1, shape) * (random.random(shape) < 0.9)).round()
    glut = (kg[:-3] + kg[1:-2] + kg[2:-1] + 1) ** stocks.elasticity
    price = stocks.expected_price(dates[3:].astype(int)) * glut / glut.mean(axis=0)
    price *= random.gamma(60, 1 / 60, price.shape)
    sales = pd.DataFrame(
        {
            "date": np.repeat(dates[3:], shape[1]),
            "species": np.tile(stocks.codes, len(price)),
            "kg": kg[3:].ravel(),
            "price": price.ravel().round(2),
        }
    )
    return sales[sales["kg"] > 0].reset_index(drop=True)
