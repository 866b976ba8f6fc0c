"""The coast, stocks, quotas and market of the simulated trawl fishery.

Every number here is made up; none is an estimate for the real species whose codes are borrowed.
"""

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array, Index

FIRST_YEAR = 2001
DEPTH_RANGE_M = (10.0, 200.0)
N_BANDS = 25
PERIODS = ("day", "mixed", "night")
# A line off south-east Australia, as (longitude, latitude).
AXIS = np.array(
    [(151.65, -33.8), (151.1, -35.0), (150.55, -36.2), (150.35, -37.5), (149.1, -39.0),
     (148.8, -40.5), (148.65, -42.0), (148.4, -43.2)]
)  # fmt: skip
_KM_PER_DEGREE = 111.2
_LEGS_EAST_DEG = np.diff(AXIS[:, 0]) * np.cos(np.radians(AXIS[1:, 1] + AXIS[:-1, 1]) / 2)
_LEGS_KM = _KM_PER_DEGREE * np.hypot(_LEGS_EAST_DEG, np.diff(AXIS[:, 1]))
COAST_KM = float(_LEGS_KM.sum())
_AXIS_DEPTH_M = 100
_DEEPENING_M_PER_DEGREE = 1200  # eastwards

_CODES = ["FLT", "MOW", "RED", "TRE", "DOJ", "TRS", "DOM", "LIG"]
# A value for each species.
_KG_PER_HOUR = np.array([30, 26, 32, 12, 5, 14, 7, 6])
_PRICE_PER_KG = np.array([3.2, 2.8, 2.4, 2.2, 6.5, 1.6, 2.6, 4.5])
_ELASTICITY = np.array([-0.15, -0.14, -0.17, -0.12, -0.07, -0.13, -0.12, -0.08])
_LOG_TREND = np.array([0.1, -0.3, -0.5, 0.2, 0.0, -0.2, 0.3, -0.1])  # from first year to last
_BEST_DEPTH_M = np.array([80, 120, 150, 40, 70, 130, 180, 170])
_POWER = np.array([1.5, 1.45, 1.55, 1.5, 1.4, 1.6, 1.5, 1.45])
_DISPERSION = np.array([4.0, 5.0, 3.5, 4.5, 3.5, 3.5, 4.0, 4.0])
# [species, type]: γ, before it is centred.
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

# Effects on the log of a catch rate.
_YEARLY_STEP_SD = 0.08
_COAST_AMPLITUDE = 0.35
_NIGHT_AMPLITUDE = 0.25
_AT_BEST_DEPTH = 0.2
_DEPTH_SPREAD_M = 90  # the standard deviation of the bell around the best depth
# Radians by which each species' waves are shifted from the one before, so that they all differ.
_COAST_SHIFT = 1.3
_NIGHT_SHIFT = 2.0

_TAC_T_PER_CATCH_RATE = 50.0  # tonnes for each kg an hour; only the TAC's changes matter
_TAC_CUT_TIMES = (-0.2, 0.2)  # when the first species' falls, as time runs from -0.5 to 0.5
_TAC_LEFT = 0.2  # the share of it that is left

# Effects on the log of a price.
_INFLATION_PER_YEAR = 0.025
_LEAST_SEASON_AMPLITUDE = 0.04
_SEASON_AMPLITUDE_STEP = 0.05  # the species take three amplitudes in turn
_PRICE_GAMMA_SHAPE = 60  # a coefficient of variation of 13%
_SALE_CHANCE = 0.9  # for each species and day
_LOG_SALE_KG_MEAN = 6.5
_LOG_SALE_KG_SD = 1.1


class TrawlStocks:
    """The truth. The first species' TAC falls to a fifth over the middle years.

    Attributes:
        codes: The species.
        elasticity, power, dispersion: [species].
        catchability: [species, type]: γ.
        log_abundance: [species, year]: a trend and a random walk, with mean 0.
        tac_t: [species, year].
        quota_multiplier: [species, year]: the net price over the market price, with θ = 1.
    """

    def __init__(
        self, n_species: int, n_types: int, n_years: int, random: np.random.Generator
    ) -> None:
        self._number = np.arange(n_species)
        self.codes = _CODES[:n_species]
        self.elasticity = _ELASTICITY[:n_species]
        self.power = _POWER[:n_species]
        self.dispersion = _DISPERSION[:n_species]
        self.catchability = _centred(_CATCHABILITY[:n_species, :n_types])

        time = np.linspace(-0.5, 0.5, n_years)
        walk = random.normal(0, _YEARLY_STEP_SD, (n_species, n_years)).cumsum(axis=1)
        self.log_abundance = _centred(_LOG_TREND[:n_species, None] * time + walk)

        full_tac_t = _TAC_T_PER_CATCH_RATE * _KG_PER_HOUR[:n_species, None]
        self.tac_t = np.repeat(full_tac_t, n_years, axis=1)
        self.tac_t[0] = (self.tac_t[0] * np.interp(time, _TAC_CUT_TIMES, [1, _TAC_LEFT])).round()
        ease = _mean_one(self.tac_t) / _mean_one(np.exp(self.log_abundance))
        self.quota_multiplier = 1 - np.exp(-ease)

    def log_rate(self, year: Index, along: Array, period: Array) -> Array:
        """Give the log of kg an hour, [shot, species], without the effects of depth and type.

        `year` counts from 0, and `along` runs from 0 to 1 down the coast.
        """
        coast = _COAST_AMPLITUDE * np.sin(2 * np.pi * along[:, None] + _COAST_SHIFT * self._number)
        darkness = np.searchsorted(PERIODS, period.astype(str))[:, None] / 2
        night = _NIGHT_AMPLITUDE * darkness * np.cos(_NIGHT_SHIFT * self._number)
        level = np.log(_KG_PER_HOUR[self._number])
        return np.asarray(level + self.log_abundance.T[year] + coast + night)

    def depth_effect(self, depth_m: Array) -> Array:
        """Give the effect of each depth on the log catch rate: [depth, species]."""
        from_best = (depth_m[:, None] - _BEST_DEPTH_M[self._number]) / _DEPTH_SPREAD_M
        return np.asarray(_AT_BEST_DEPTH - 0.5 * from_best**2)

    def expected_price(self, day: Index) -> Array:
        """Give the price per kg, [day, species], on days counted from 1970."""
        years = day[:, None] / 365.25 + 1970 - FIRST_YEAR
        amplitude = _LEAST_SEASON_AMPLITUDE + _SEASON_AMPLITUDE_STEP * (self._number % 3)
        season = amplitude * np.sin(2 * np.pi * years + self._number)
        change = np.exp(_INFLATION_PER_YEAR * years + season)
        return np.asarray(_PRICE_PER_KG[self._number] * change)


def _centred(rows: Array) -> Array:
    return np.asarray(rows - rows.mean(axis=1, keepdims=True))


def _mean_one(rows: Array) -> Array:
    return np.asarray(rows / rows.mean(axis=1, keepdims=True))


def position(along: Array, depth_m: Array) -> tuple[Array, Array]:
    """Find the longitude and latitude of shots. Deeper water lies further east."""
    corners = np.append(0, _LEGS_KM.cumsum()) / COAST_KM
    east_of_axis_deg = (depth_m - _AXIS_DEPTH_M) / _DEEPENING_M_PER_DEGREE
    lon = np.interp(along, corners, AXIS[:, 0]) + east_of_axis_deg
    lat = np.interp(along, corners, AXIS[:, 1])
    return lon, lat


def draw_market(stocks: TrawlStocks, n_years: int, random: np.random.Generator) -> pd.DataFrame:
    """Draw the daily sales. The market also sells for other fleets, so they ignore the logbook."""
    opening = np.datetime64(f"{FIRST_YEAR}-01-01")
    closing = np.datetime64(f"{FIRST_YEAR + n_years}-01-01")
    dates = np.arange(opening, closing)
    # Three days before the opening are drawn too, since they weigh on the first prices.
    shape = (3 + len(dates), len(stocks.codes))
    offered_kg = random.lognormal(_LOG_SALE_KG_MEAN, _LOG_SALE_KG_SD, shape)
    kg = np.where(random.random(shape) < _SALE_CHANCE, offered_kg, 0).round()
    recent_kg = kg[:-3] + kg[1:-2] + kg[2:-1]
    glut = (recent_kg + 1) ** stocks.elasticity
    price = stocks.expected_price(dates.astype(int)) * glut / glut.mean(axis=0)
    price *= random.gamma(_PRICE_GAMMA_SHAPE, 1 / _PRICE_GAMMA_SHAPE, price.shape)
    sales = pd.DataFrame(
        {
            "date": np.repeat(dates, len(stocks.codes)),
            "species": np.tile(stocks.codes, len(dates)),
            "kg": kg[3:].ravel(),
            "price": price.ravel().round(2),
        }
    )
    return sales[sales["kg"] > 0].reset_index(drop=True)
