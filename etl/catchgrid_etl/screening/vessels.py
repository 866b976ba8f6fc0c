"""How much each vessel fished, and the blocks of years within which it is taken not to change."""

import numpy as np
import pandas as pd


def shots_of_vessel(shots: pd.DataFrame) -> "pd.Series[float]":
    """Count, for each shot, how many its vessel has; NaN where the vessel is not known."""
    return shots.groupby("vessel")["year"].transform("size").astype(float)


def years_of_vessel(shots: pd.DataFrame, year_shots: int) -> "pd.Series[float]":
    """Count, for each shot, the years in which its vessel has at least `year_shots` shots."""
    is_busy = shots.groupby(["vessel", "year"]).size() >= year_shots
    busy_years = is_busy.groupby("vessel").sum()
    return shots["vessel"].map(busy_years).astype(float)


def vessel_blocks(shots: pd.DataFrame, block_years: int) -> pd.DataFrame:
    """Cut each vessel's history into blocks of years (Bravington & Foster 2015, appendix D).

    Change points are staggered, so that a change across the fleet cannot pass for one in the
    stock. The paper does not say how it grouped vessels. Here they are dealt in turn, busiest
    first, which gives each year's change a like share of the shots.

    Returns:
        For each shot, `vessel_block`, such as "V01 1998", and its first year, `block_start`.
    """
    shot_counts = shots["vessel"].value_counts().sort_index()
    busiest_first = shot_counts.sort_values(ascending=False, kind="stable").index
    stagger_of_vessel = pd.Series(np.arange(len(busiest_first)) % block_years, busiest_first)
    stagger_years = shots["vessel"].map(stagger_of_vessel).astype(float)

    first_year = shots["year"].min()
    years_into_block = (shots["year"] - first_year - stagger_years) % block_years
    start = shots["year"] - years_into_block
    start = start.clip(lower=first_year).fillna(first_year).astype(int)
    name = shots["vessel"].astype("str") + " " + start.astype("str")
    return pd.DataFrame({"vessel_block": name.where(shots["vessel"].notna()), "block_start": start})
