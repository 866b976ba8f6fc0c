"""A simulated trawl fleet whose raw catch rate hides a decline.

Better vessels replace worse ones and the fleet moves to the species' depth, while the stock falls.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from catchgrid.analyses.cpue.model.year_index import combined_index
from catchgrid_etl.arrays import Array

FIRST_YEAR = 2005
SPECIES = "HOK"
# Open sea off the west coast of New Zealand's South Island: west, east, south, north.
_GROUND = (168.0, 170.0, -42.5, -40.5)
_TWEEDIE_POWER, _TWEEDIE_SCALE = 1.5, 12.0


@dataclass(frozen=True)
class Fleet:
    """`rate` is each year's true catch rate when there is a catch; `presence` its logit effect.

    `mean_rate` is a delta fishery's true mean catch rate, had all its tows been made in each year.
    """

    logbook: pd.DataFrame
    rate: Array
    presence: Array
    mean_rate: Array

    def truth(self, family: str) -> Array:
        """The true index with geometric mean 1; for a delta family, as Vignaux defines it."""
        index = self.mean_rate if family == "averaged" else self.rate
        if family.startswith("delta-"):
            first = self.logbook[self.logbook["date"].dt.year == FIRST_YEAR]
            zero_share = float((first[f"kg_{SPECIES}"] == 0).mean())
            index = combined_index(index, np.exp(self.presence[0] - self.presence), zero_share)
        return np.asarray(index / np.exp(np.log(index).mean()))


def simulate_fleet(
    seed: int,
    family: str = "delta-lognormal",
    years: int = 12,
    tows_a_year: int = 500,
    vessel_year_sd: float = 0.0,
    drift: float = 0.0,
    pickiness: float = 1.2,
) -> Fleet:
    """`vessel_year_sd` gives vessels good and bad years; `drift` moves fish and fleet north.

    `pickiness` is how fast the chance of a catch falls away from the best depth.
    """
    rng, count, vessels = np.random.default_rng(seed), years * tows_a_year, 40
    year = np.repeat(np.arange(years), tows_a_year)
    progress = year / (years - 1)
    vessel = np.clip(rng.normal(8 + 24 * progress, 8), 0, vessels - 1).astype(int)
    power = np.linspace(-0.4, 0.4, vessels) + rng.normal(0, 0.15, vessels)
    depth = np.clip(rng.normal(380 + 120 * progress, 110), 120, 850).round(-1)
    north = rng.beta(1 + drift * progress, 1, count)
    day, hours = rng.integers(150, 270, count), rng.uniform(1.5, 6, count).round(1)
    state = -0.07 * np.arange(years) + rng.normal(0, 0.12, years)

    habitat = -(((depth - 520) / 260) ** 2)
    luck = rng.normal(0, vessel_year_sd, (vessels, years))[vessel, year]
    slope = 0.6 + drift * (progress - 0.5)
    log_rate = 5 + state[year] + power[vessel] + habitat + slope * (north - 0.5) + luck
    chances = expit(1.6 + state[:, None] + pickiness * habitat)
    chance = chances[year, np.arange(count)]
    catch = _catches(rng, family, hours * np.exp(log_rate), chance)
    west, east, south, top = _GROUND
    logbook = pd.DataFrame(
        {
            "shot_id": np.arange(1, count + 1),
            "vessel": [f"V{number + 1:02d}" for number in vessel],
            "date": (year + FIRST_YEAR - 1970).astype("datetime64[Y]")
            + day.astype("timedelta64[D]"),
            "lon": rng.uniform(west, east, count).round(2),
            "lat": (south + (top - south) * north).round(2),
            "depth_m": depth,
            "duration_h": hours,
            f"kg_{SPECIES}": catch,
        }
    )
    # The mean of exp(slope × (north - ½)) over the ground.
    half = (0.6 + drift * (np.linspace(0, 1, years) - 0.5)) / 2
    mean_rate = np.exp(state) * (chances @ np.exp(log_rate - state[year]))
    return Fleet(logbook, np.exp(state) * np.sinc(1j * half / np.pi).real, state, mean_rate)


def _catches(rng: np.random.Generator, family: str, mean: Array, chance: Array) -> Array:
    if family == "negative-binomial":
        return rng.negative_binomial(1.2, 1.2 / (1.2 + mean / 50)).astype(float)
    if family == "tweedie":  # a Poisson number of gamma-sized shoals
        power, scale = _TWEEDIE_POWER, _TWEEDIE_SCALE
        shoals = rng.poisson(mean ** (2 - power) / (scale * (2 - power)))
        return rng.gamma(
            shoals * (2 - power) / (power - 1), scale * (power - 1) * mean ** (power - 1)
        )
    noise = (
        rng.gamma(2, 0.5, len(mean)) if "gamma" in family else rng.lognormal(-0.32, 0.8, len(mean))
    )
    caught = rng.uniform(size=len(mean)) < chance if family.startswith("delta-") else True
    return np.asarray(mean * noise * caught)
