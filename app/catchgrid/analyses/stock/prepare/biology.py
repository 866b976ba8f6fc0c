"""Growth, weight, maturity and natural mortality as arrays by year and age."""

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.model.data import Array, Notes
from catchgrid.analyses.stock.sections import Biology
from catchgrid_etl.errors import InputError


def lengths_at_age(
    growth: pd.DataFrame, years: Array, seasons: int, max_age: int, notes: Notes
) -> tuple[Array, Array]:
    """Mean and standard deviation of length, year × season × age.

    A year that the table lacks takes the nearest earlier one, or the first.
    """
    if growth["age"].max() < max_age:
        raise InputError(
            f"max_age is {max_age}, but mean_length.csv stops at age {growth['age'].max()}; "
            "lower max_age or add the ages"
        )
    if sorted(set(growth["season"])) != list(range(1, seasons + 1)):
        raise InputError(
            f"seasons is {seasons}, but mean_length.csv has seasons "
            f"{', '.join(map(str, sorted(set(growth['season']))))}; make them agree"
        )
    # Kolody and Polacheck (2001), for a stock with no table of standard deviations.
    growth = growth.assign(sd_cm=growth["sd_cm"].astype(float).fillna(2 + growth["length_cm"] / 30))
    means, sds, borrowed = [], [], set()
    for _, rows in growth[growth["age"] <= max_age].groupby("season"):
        table = rows.pivot(index="year", columns="age", values=["length_cm", "sd_cm"])
        source = np.maximum(np.searchsorted(table.index, years, side="right") - 1, 0)
        means.append(table["length_cm"].to_numpy(float)[source])
        sds.append(table["sd_cm"].to_numpy(float)[source])
        if len(table) > 1:
            borrowed |= set(years[:-1]) - set(table.index)
    if borrowed:
        notes.warnings.append(
            (
                "growth",
                f"mean_length.csv lacks {len(borrowed)} years from {min(borrowed)} to "
                f"{max(borrowed)}; each takes the nearest earlier year's lengths, or the first's",
            )
        )
    return np.stack(means, 1), np.stack(sds, 1)


def weight_t(length_cm: Array, length_weight: tuple[float, float]) -> Array:
    scale_kg, power = length_weight
    return scale_kg * length_cm**power / 1000


def fecundity(biology: Biology, weights_t: Array) -> Array:
    """Spawning output of one fish, year × age: maturity times weight to the fecundity power.

    It is scaled so that a fish of the first fully mature age counts as its own weight in the
    first year. With a power of 1 that changes nothing.
    """
    ages = np.arange(weights_t.shape[1])
    if biology.maturity is not None:
        mature = np.array(biology.maturity)[np.minimum(ages, len(biology.maturity) - 1)]
    else:
        mature = np.greater_equal(ages, biology.mature_at or 0).astype(float)
    if mature[0] > 0 or not mature.any():
        raise InputError(
            f"biology: fish must be immature at age 0 and some mature by max_age ({ages[-1]})"
        )
    reference_t = weights_t[0, mature.argmax()]
    return mature * reference_t * (weights_t / reference_t) ** biology.fecundity_power


def mortality_basis(knots: tuple[int, ...], max_age: int) -> Array:
    """age × 4: M at age is this times (m1, m4, m10, m30), in straight lines between the knots."""
    at_knots = np.eye(4)[[0, 1, 2, 2, 3]]
    return np.stack([np.interp(np.arange(max_age + 1), knots, column) for column in at_knots.T], 1)
