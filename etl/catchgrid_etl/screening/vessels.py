"""Core vessels, and the blocks of years within which a vessel is taken not to change."""

import numpy as np
import pandas as pd


def shots_of_vessel(shots: pd.DataFrame) -> "pd.Series[float]":
    """For each shot, how many its vessel has; NaN where the vessel is not known."""
    return shots.groupby("vessel")["year"].transform("size").astype(float)


def years_of_vessel(shots: pd.DataFrame, year_shots: int) -> "pd.Series[float]":
    """For each shot, in how many years its vessel has at least `year_shots`."""
    busy = shots.groupby(["vessel", "year"]).size() >= year_shots
    return shots["vessel"].map(busy.groupby("vessel").sum()).astype(float)


def vessel_blocks(shots: pd.DataFrame, block_years: int) -> pd.DataFrame:
    """`vessel_block` and its first year, `block_start` (Bravington & Foster 2015, appendix D).

    Change points are staggered, so that a change across the fleet cannot pass for one in the
    stock. The paper does not say how it grouped vessels. Here they are dealt in turn, busiest
    first, which gives each year's change a like share of the shots.
    """
    sizes = shots["vessel"].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    group = shots["vessel"].map(pd.Series(np.arange(len(sizes)) % block_years, sizes.index))
    first_year = shots["year"].min()
    start = shots["year"] - (shots["year"] - first_year - group.astype(float)) % block_years
    start = start.clip(lower=first_year).fillna(first_year).astype(int)
    name = shots["vessel"].astype("str") + " " + start.astype("str")
    return pd.DataFrame({"vessel_block": name.where(shots["vessel"].notna()), "block_start": start})
