"""A fishery with a known stock, in which one thing drifts that could pass for a change in it.

A tow's catch rate rises with

    η = stock(year) + the drifting effect

as exp η, or in a delta fishery as logistic(0.8 + η / 2) × exp(0.8 η). Every number is made up.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.simulate.cpue.fleet import FIRST_YEAR, draw_catches
from catchgrid_etl.arrays import Array

YEARS = 8
# The yearly change in the log of the stock.
STOCKS = {"flat": 0.0, "falling": -0.08}
# The ground is two degrees square, and area weights use cells of this size.
CELL_DEG = 0.5

_TOWS_A_YEAR = 250
_VESSELS = 25
_WEST_DEG = 168.0
_SOUTH_DEG = -42.5
_SIDE_DEG = 2.0
_USUAL_KG_AN_HOUR = 80.0
# The spread, on the log scale, of a vessel's good and bad years.
_LUCK_SD = 0.35
# With gaps, the years (from 0) that nobody fished, and those that lack the best half of the year.
_UNFISHED_YEARS = (2,)
_HALF_FISHED_YEARS = (5, 7)


@dataclass(frozen=True)
class Drift:
    """One way to fool an index.

    Attributes:
        terms: What a formula needs beside the year to contain it; empty if nothing can.
        codes: The findings that name it.
        needs_area: Whether only an index that is weighted by area can contain it.
    """

    terms: str
    codes: tuple[str, ...]
    needs_area: bool = False


DRIFTS = {
    "none": Drift("factor(vessel)", ()),
    "season": Drift("factor(quarter)", ("season-drifts",)),
    "stock's season": Drift(
        "factor(quarter) + factor(year):factor(quarter)",
        ("trends-differ-by-season", "departs-from-averaged"),
    ),
    "ground": Drift("lat", ("ground-drifts",)),
    "stock's range": Drift(
        "s(lat, k=4) + ti(lat, year, k=3)",
        (
            "ground-drifts",
            "trends-differ-by-area",
            "trends-differ-by-area-residual",
            "year-interacts",
        ),
        needs_area=True,
    ),
    "depth": Drift("poly(depth_m, 2)", ("depth-drifts",)),
    "fleet turnover": Drift("factor(vessel)", ("fleet-drifts",)),
    "vessel luck": Drift("s(vessel, factor(year), bs='re')", ("records-not-independent",)),
    "gear": Drift("factor(net)", ("covariate-drifts",)),
    "unrecorded gear": Drift("", ()),
    "gaps": Drift("factor(quarter)", ("season-drifts",)),
}


def simulate(
    drift: str, stock: str, family: str, rng: np.random.Generator
) -> tuple[pd.DataFrame, "pd.Series[float]"]:
    """Simulate a fleet's tows, with catches from a family.

    Returns:
        The records, and by year the true catch rate: that of all the tows, had they been spread
        evenly over the ground and the quarters of that year, and had their gear not improved.
    """
    tows = _tows(drift, rng)
    year = tows["year"].to_numpy() - FIRST_YEAR
    progress = year / (YEARS - 1)
    eta = STOCKS[stock] * year + _effect(drift, tows, progress)
    if drift == "vessel luck":
        eta += rng.normal(0, _LUCK_SD, (_VESSELS, YEARS))[tows["vessel"], year]
    if drift == "unrecorded gear":
        eta += 0.2 * progress
    chance, rate = _chance_and_rate(eta, family)
    tows[CATCH] = draw_catches(rng, family, tows[EFFORT].to_numpy() * rate, chance)

    position = np.arange(len(tows))
    even = tows.assign(
        lat=_SOUTH_DEG + _SIDE_DEG * (position + 0.5) / len(tows), quarter=position % 4 + 1
    )
    truth = {}
    for each in np.unique(year).tolist():
        eta = STOCKS[stock] * each + _effect(drift, even, np.full(len(even), each / (YEARS - 1)))
        truth[FIRST_YEAR + each] = np.prod(_chance_and_rate(eta, family), axis=0).mean()
    records = tows.assign(vessel="V" + tows["vessel"].astype(str)).drop(columns="quarter")
    return records, pd.Series(truth)


def _tows(drift: str, rng: np.random.Generator) -> pd.DataFrame:
    """Draw when, where and how each tow is made."""
    year = np.repeat(np.setdiff1d(range(YEARS), _UNFISHED_YEARS * (drift == "gaps")), _TOWS_A_YEAR)
    progress = year / (YEARS - 1)

    def position(*moving_under: str) -> Array:
        """Draw from 0 to 1: evenly, or under those drifts first low and later high."""
        if drift not in moving_under:
            return rng.uniform(size=len(year))
        return np.asarray(rng.beta(2 - progress, 1 + progress))

    month = 1 + (12 * position("season")).astype(int)
    if drift == "stock's season":  # the fleet keeps to the end of the year
        month = 1 + (12 * rng.beta(1.7, 1, len(year))).astype(int)
    if drift == "gaps":
        month = np.where(np.isin(year, _HALF_FISHED_YEARS), (month + 1) // 2, month)
    vessel = (_VESSELS * position()).astype(int)
    if drift == "fleet turnover":  # at any time, 15 vessels fish
        vessel = (10 * progress + 15 * position()).astype(int)
    columns = {
        "year": FIRST_YEAR + year,
        "month": month,
        "quarter": (month + 2) // 3,
        "lon": _WEST_DEG + _SIDE_DEG * position(),
        "lat": _SOUTH_DEG + _SIDE_DEG * position("ground", "stock's range"),
        "depth_m": (200 + 400 * position("depth")).round(-1),
        "vessel": vessel,
        "net": np.where(position("gear") > 0.5, "twin", "single"),
        EFFORT: rng.uniform(1.5, 6, len(year)).round(1),
    }
    return pd.DataFrame(columns)


def _effect(drift: str, tows: pd.DataFrame, progress: Array) -> Array:
    """Give the drifting effect on η. `progress` runs from 0 in the first year to 1 in the last."""
    # Each of these runs from about -½ to ½.
    late = (tows["quarter"].to_numpy() - 2.5) / 3
    north = (tows["lat"].to_numpy() - _SOUTH_DEG) / _SIDE_DEG - 0.5
    deep = (tows["depth_m"].to_numpy() - 400) / 400
    effects = {
        "season": 0.9 * late,
        "gaps": 0.9 * late,
        "stock's season": 1.6 * (progress - 0.5) * late,
        "ground": 1.2 * north,
        "stock's range": (0.4 + 1.6 * progress) * north,
        "depth": 1.2 * deep - deep**2,
        "fleet turnover": tows["vessel"].to_numpy() / _VESSELS - 0.5,
        "gear": np.where(tows["net"] == "twin", 0.3, -0.3),
    }
    return np.asarray(effects.get(drift, np.zeros(len(tows))))


def _chance_and_rate(eta: Array, family: str) -> tuple[Array, Array]:
    """Give the chance of a catch, and the mean rate given one. Only a delta family parts them."""
    if family.startswith("delta-"):
        return expit(0.8 + eta / 2), _USUAL_KG_AN_HOUR * np.exp(0.8 * eta)
    return np.ones(len(eta)), _USUAL_KG_AN_HOUR * np.exp(eta)
