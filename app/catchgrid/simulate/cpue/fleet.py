"""A simulated trawl fleet whose raw catch rate hides a decline.

Better vessels replace worse ones and the fleet moves to the species' depth, while the stock falls.
Where there is a catch, its mean is hours × exp(log rate), with

    log rate = 5 + stock(year) + vessel + habitat(depth) + slope × (north - ½) + luck

and in a delta fishery logit P(catch) = 1.6 + stock(year) + pickiness × habitat(depth). Every
number here is made up, to give data that looks like a hoki trawl fishery's.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from catchgrid.analyses.cpue.model.year_index import combined_index
from catchgrid_etl.arrays import Array

FIRST_YEAR = 2005
SPECIES = "HOK"
# How fast the log odds of a catch fall away from the best depth, unless a study says otherwise.
USUAL_PICKINESS = 1.2

# Open sea off the west coast of New Zealand's South Island.
_WEST_DEG = 168.0
EAST_DEG = 170.0
_SOUTH_DEG = -42.5
NORTH_DEG = -40.5

_VESSELS = 40
# The log of the usual catch rate in kg an hour, and the log odds of a catch, at the best depth.
_LOG_RATE = 5
_LOG_ODDS = 1.6
# The stock's yearly change on the log scale, and the spread of years about that line.
_STOCK_TREND = -0.07
_STOCK_SD = 0.12
# The catch rate is highest at this depth, and 1/e of that at this distance from it.
_BEST_DEPTH_M = 520
_DEPTH_WIDTH_M = 260
# The log of the catch rate at the ground's north edge over that at its south edge, in mid-series.
_NORTH_SLOPE = 0.6

_TWEEDIE_POWER = 1.5
_TWEEDIE_SCALE = 12.0
_NEGATIVE_BINOMIAL_THETA = 1.2
# A Poisson or negative binomial catch is a count of fish of this weight.
_FISH_KG = 50


@dataclass(frozen=True)
class TrawlFleet:
    """A simulated logbook, and the truth behind it in each year.

    Attributes:
        logbook: A row for each tow, as `catchgrid load logbook` reads it.
        rate: The catch rate where there is a catch, averaged over the ground, up to a constant.
        presence: The year's effect on the log odds of a catch.
        mean_rate: A delta fishery's mean catch rate, had all its tows been made in that year.
    """

    logbook: pd.DataFrame
    rate: Array
    presence: Array
    mean_rate: Array

    def truth(self, family: str) -> Array:
        """Give the true index of a family, or of "averaged", with geometric mean 1.

        That of a delta family is as Vignaux defines it, anchored in the first year.
        """
        index = self.mean_rate if family == "averaged" else self.rate
        if family.startswith("delta-"):
            first_year = self.logbook[self.logbook["date"].dt.year == FIRST_YEAR]
            zero_share = float((first_year[f"kg_{SPECIES}"] == 0).mean())
            index = combined_index(index, np.exp(self.presence[0] - self.presence), zero_share)
        return np.asarray(index / np.exp(np.log(index).mean()))


def simulate_fleet(
    seed: int,
    family: str = "delta-lognormal",
    years: int = 12,
    tows_a_year: int = 500,
    vessel_year_sd: float = 0.0,
    drift: float = 0.0,
    pickiness: float = USUAL_PICKINESS,
) -> TrawlFleet:
    """Simulate a fleet's tows.

    Args:
        seed: Fixes every draw.
        family: The family that catches are drawn from, as in an analysis file.
        years: How many years it fishes.
        tows_a_year: How many tows it makes in each.
        vessel_year_sd: The spread, on the log scale, of a vessel's good and bad years.
        drift: How far fish and fleet move north over the years: the change in the slope.
        pickiness: How fast the chance of a catch falls away from the best depth.
    """
    rng = np.random.default_rng(seed)
    tows = years * tows_a_year
    year = np.repeat(np.arange(years), tows_a_year)
    progress = year / (years - 1)  # from 0 in the first year to 1 in the last

    # Vessels are numbered from worse to better, and the fleet moves up the list and deeper.
    vessel = np.clip(rng.normal(8 + 24 * progress, 8), 0, _VESSELS - 1).astype(int)
    vessel_effect = np.linspace(-0.4, 0.4, _VESSELS) + rng.normal(0, 0.15, _VESSELS)
    depth_m = np.clip(rng.normal(380 + 120 * progress, 110), 120, 850).round(-1)
    north = rng.beta(1 + drift * progress, 1, tows)  # from 0 at the south edge to 1 at the north
    day_of_year = rng.integers(150, 270, tows)
    hours = rng.uniform(1.5, 6, tows).round(1)
    stock = _STOCK_TREND * np.arange(years) + rng.normal(0, _STOCK_SD, years)
    luck = rng.normal(0, vessel_year_sd, (_VESSELS, years))[vessel, year]

    habitat = -(((depth_m - _BEST_DEPTH_M) / _DEPTH_WIDTH_M) ** 2)
    place = _north_slope(progress, drift) * (north - 0.5)
    log_rate = _LOG_RATE + stock[year] + vessel_effect[vessel] + habitat + place + luck
    # Years × tows: each tow's chance of a catch, had it been made in each year.
    chances = expit(_LOG_ODDS + stock[:, None] + pickiness * habitat)
    catch = draw_catches(rng, family, hours * np.exp(log_rate), chances[year, np.arange(tows)])

    new_year = (year + FIRST_YEAR - 1970).astype("datetime64[Y]")
    logbook = pd.DataFrame(
        {
            "shot_id": np.arange(1, tows + 1),
            "vessel": [f"V{number + 1:02d}" for number in vessel],
            "date": new_year + day_of_year.astype("timedelta64[D]"),
            "lon": rng.uniform(_WEST_DEG, EAST_DEG, tows).round(2),
            "lat": (_SOUTH_DEG + (NORTH_DEG - _SOUTH_DEG) * north).round(2),
            "depth_m": depth_m,
            "duration_h": hours,
            f"kg_{SPECIES}": catch,
        }
    )
    # The mean of exp(slope × (north - ½)) over the ground is sinh(h) / h, with h half the slope.
    # That is sinc(ih / π), which is also right where h is 0.
    half_slope = _north_slope(np.linspace(0, 1, years), drift) / 2
    ground_mean = np.sinc(1j * half_slope / np.pi).real
    return TrawlFleet(
        logbook,
        rate=np.exp(stock) * ground_mean,
        presence=stock,
        mean_rate=np.exp(stock) * (chances @ np.exp(log_rate - stock[year])),
    )


def _north_slope(progress: Array, drift: float) -> Array:
    return _NORTH_SLOPE + drift * (progress - 0.5)


def draw_catches(rng: np.random.Generator, family: str, mean: Array, chance: Array) -> Array:
    """Draw each tow's catch. Only a delta family uses `chance`; `mean` is then given a catch."""
    if family == "poisson":
        return rng.poisson(mean / _FISH_KG).astype(float)
    if family == "negative-binomial":
        theta = _NEGATIVE_BINOMIAL_THETA
        return rng.negative_binomial(theta, theta / (theta + mean / _FISH_KG)).astype(float)
    if family == "tweedie":  # a Poisson number of gamma-sized shoals
        power = _TWEEDIE_POWER
        shoals = rng.poisson(mean ** (2 - power) / (_TWEEDIE_SCALE * (2 - power)))
        shape = shoals * (2 - power) / (power - 1)
        return rng.gamma(shape, _TWEEDIE_SCALE * (power - 1) * mean ** (power - 1))
    # Either kind of noise has mean 1.
    if family.endswith("gamma"):
        catch = mean * rng.gamma(2, 0.5, len(mean))
    else:
        catch = mean * rng.lognormal(-0.32, 0.8, len(mean))
    if family.startswith("delta-"):
        catch = np.where(rng.uniform(size=len(mean)) < chance, catch, 0)
    return np.asarray(catch)
