"""Growth, weight, maturity and natural mortality as arrays by year and age.

None of growth or maturity is estimated. The forms are those of CCSBT (2009), attachment 6.
"""

import numpy as np
import pandas as pd

from catchgrid.analyses.stock.model.data import MORTALITY_RATES, Tensor
from catchgrid.analyses.stock.prepare.inputs import INPUTS, InputAccount
from catchgrid.analyses.stock.sections import BiologySection, LengthWeight, TwoCurves
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import listed, year_spans

_KG_PER_TONNE = 1000
# The rate that holds at each of the five `mortality.ages`.
_RATE_AT_KNOT = ("m1", "m4", "m10", "m10", "m30")


def usual_sd_cm(length_cm: Tensor) -> Tensor:
    """Give the standard deviation of length at an age (Kolody and Polacheck 2001)."""
    return 2 + length_cm / 30


def lengths_at_age(
    growth: pd.DataFrame, years: Index, seasons: int, max_age: int, account: InputAccount
) -> tuple[Array, Array]:
    """Give the mean and standard deviation of length in cm, each as (year + 1) × season × age.

    `years` are the years of catch. One that `growth` lacks takes the nearest earlier one, or the
    first.
    """
    _check_growth(growth, seasons, max_age)
    sd_cm = growth["sd_cm"].astype(float).fillna(usual_sd_cm(growth["length_cm"]))
    growth = growth.assign(sd_cm=sd_cm)
    wanted_years = np.append(years, years[-1] + 1)
    means = []
    sds = []
    missing_years: set[int] = set()
    for _, rows in growth[growth["age"] <= max_age].groupby("season"):
        table = rows.pivot(index="year", columns="age", values=["length_cm", "sd_cm"])
        row_of_year = np.maximum(np.searchsorted(table.index, wanted_years, side="right") - 1, 0)
        means.append(table["length_cm"].to_numpy(float)[row_of_year])
        sds.append(table["sd_cm"].to_numpy(float)[row_of_year])
        # A table of one year is the way to say that growth does not change.
        if len(table) > 1:
            missing_years |= set(years.tolist()) - set(table.index)
    if missing_years:
        account.findings.append(_growth_borrowed(sorted(missing_years), len(years)))
    return np.stack(means, 1), np.stack(sds, 1)


def _check_growth(growth: pd.DataFrame, seasons: int, max_age: int) -> None:
    if growth["age"].max() < max_age:
        raise InputError(
            f"max_age is {max_age}, but mean_length.csv stops at age {growth['age'].max()}; "
            "lower max_age or add the ages"
        )
    filed_seasons = sorted(set(growth["season"]))
    if filed_seasons != list(range(1, seasons + 1)):
        raise InputError(
            f"seasons is {seasons}, but mean_length.csv has seasons {listed(filed_seasons)}; "
            "make them agree"
        )


def _growth_borrowed(missing_years: list[int], year_count: int) -> Finding:
    return Finding(
        "growth-borrowed",
        "warn",
        f"mean_length.csv lacks {year_spans(missing_years)}. Each such year takes the lengths of "
        "the nearest earlier one, or of the first.",
        subject=INPUTS,
        mend="Add those years to the file if fish grew differently then.",
        years=tuple(missing_years),
        share=len(missing_years) / year_count,
        name="growth",
    )


def weight_t(length_cm: Array, length_weight: LengthWeight) -> Array:
    """Turn lengths into tonnes, where `length_weight` is (a, b) in kg = a × cm^b, or two such."""
    if isinstance(length_weight, TwoCurves):
        small_t = weight_t(length_cm, length_weight.small)
        large_t = weight_t(length_cm, length_weight.large)
        return np.where(length_cm > length_weight.above_cm, large_t, small_t)
    scale_kg, power = length_weight
    return scale_kg * length_cm**power / _KG_PER_TONNE


def fecundity(biology: BiologySection, weights_t: Array) -> Array:
    """Give one fish's spawning output, year × age: maturity times weight to the fecundity power.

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
    return np.asarray(mature * reference_t * (weights_t / reference_t) ** biology.fecundity_power)


def mortality_basis(knots: tuple[int, ...], max_age: int) -> Array:
    """Make the table, age × 4, that turns the `MORTALITY_RATES` into M at age.

    M runs in straight lines between the five ages in `knots`, and is level beyond them.
    """
    ages = np.arange(max_age + 1)
    columns = []
    for rate in MORTALITY_RATES:
        at_knots = [1.0 if name == rate else 0.0 for name in _RATE_AT_KNOT]
        columns.append(np.interp(ages, knots, at_knots))
    return np.stack(columns, 1)
