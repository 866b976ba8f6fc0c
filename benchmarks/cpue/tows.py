"""Simulated tows with the 17 variables of Vignaux's (1994) hoki analysis."""

import numpy as np
import pandas as pd
from scipy.special import expit

FACTORS = ("year", "nation", "processing")
NUMBERS = (
    *("season", "end_time", "lat", "depth_bottom", "depth_net", "off_bottom", "headline"),
    *("length", "tonnage", "built", "power", "breadth", "draft", "volume"),
)


def simulate_tows(count, years, vessels, seed=1):
    """About 3% of the tows catch nothing; seven variables matter, and others follow them."""
    rng = np.random.default_rng(seed)
    size = rng.normal(size=vessels)

    def with_size(middle, spread):
        return middle * np.exp(spread * (0.8 * size + 0.6 * rng.normal(size=vessels)))

    fleet = pd.DataFrame(
        {
            "nation": rng.choice(list("CJKNPUZ"), vessels),
            "processing": rng.choice(["none", "gutted", "fillet", "surimi"], vessels),
            "length": with_size(70, 0.25).round(1),
            "tonnage": with_size(2000, 0.6).round(),
            "built": rng.integers(1965, 1991, vessels),
            "power": with_size(2500, 0.4).round(),
            "breadth": with_size(13, 0.2).round(1),
            "draft": with_size(6, 0.2).round(1),
        }
    )
    fleet["volume"] = (fleet["length"] * fleet["breadth"] * fleet["draft"]).round()
    tows = fleet.iloc[rng.integers(vessels, size=count)].reset_index(drop=True)
    tows = tows.assign(
        year=1987 + rng.integers(years, size=count),
        season=rng.normal(0, 20, count).round(),
        end_time=rng.uniform(0, 24, count).round(2),
        lat=rng.normal(-42, 0.5, count).round(3),
        depth_bottom=rng.normal(520, 80, count).round(),
        off_bottom=rng.exponential(40, count).round(),
        headline=rng.lognormal(3.8, 0.3, count).round(),
        effort=rng.uniform(2, 20, count).round(1),
    )
    tows["depth_net"] = tows["depth_bottom"] - tows["off_bottom"]
    log_rate = (
        -0.12 * (tows["year"] - 1987)
        - (tows["season"] / 35) ** 2
        + tows["nation"].map(dict(zip("CJKNPUZ", np.linspace(-0.5, 0.5, 7), strict=True)))
        + 0.3 * np.cos(2 * np.pi * tows["end_time"] / 24)
        + 0.7 * np.log(tows["length"] / 70)
        + 0.3 * (tows["lat"] + 42)
        + 0.45 * np.log(tows["headline"] / 45)
    )
    caught = rng.uniform(size=count) < expit(4 + 0.6 * log_rate)
    return tows.assign(catch=caught * tows["effort"] * rng.lognormal(7 + log_rate, 1.1))
