"""The two price models of one species (Bravington & Foster 2015, section C.2).

    time only:   log E(price) = f(day)
    elasticity:  log E(price) = f2(day) + β log(kg sold in the three days before + 1)

Both are gamma GAMs with a cubic regression spline, fitted by REML to the days with a price.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid_etl.arrays import Array, Index

WINDOW_DAYS = 3
KNOTS_PER_YEAR = 10
MIN_DAYS = 30
_MOST_KNOTS = 400


@dataclass(frozen=True)
class PriceModel:
    """`days` has a row for each day from the first price to the last."""

    days: pd.DataFrame
    elasticity: float
    se: float
    knots: int
    edf: float
    converged: bool
    warnings: tuple[str, ...]


def day_numbers(dates: "pd.Series[pd.Timestamp]") -> Index:
    return pd.to_datetime(dates).to_numpy("datetime64[D]").astype(np.int64)


def recent_kg(day: Index, kg: Array, on: Index) -> Array:
    """The weight landed in the three calendar days before each of `on`, that day excluded."""
    days, index = np.unique(day, return_inverse=True)
    daily, total = np.bincount(index, kg), np.zeros(len(on))
    for lag in range(1, WINDOW_DAYS + 1) if len(days) else ():
        place = np.minimum(np.searchsorted(days, on - lag), len(days) - 1)
        total += np.where(days[place] == on - lag, daily[place], 0)
    return total


def fit_prices(sales: pd.DataFrame, opened: int, knots_per_year: float) -> PriceModel:
    """Fit one species' `date`, `kg` and `price`, given in date order with one row a day.

    `opened` is the day number on which the market's records start: the volume before the
    first three days is unknown, so they stay out of the elasticity model.
    """
    day, kg = day_numbers(sales["date"]), sales["kg"].to_numpy(float)
    price = sales["price"].to_numpy(float, na_value=np.nan)
    priced = pd.DataFrame({"day": day, "price": price, "recent_kg": recent_kg(day, kg, day)})
    priced = priced[price > 0]
    if len(priced) < MIN_DAYS:
        raise gam.TooFewValuesError(f"it has {len(priced)} days with a price and needs {MIN_DAYS}")
    every_day = np.arange(priced["day"].min(), priced["day"].max() + 1)
    wanted = max(10, math.ceil(knots_per_year * len(every_day) / 365.25))
    knots = min(wanted, len(priced) // 3, _MOST_KNOTS)
    trend = f"price ~ s(day, bs='cr', k={knots})"
    time_only = gam.fit(trend, priced, "gamma")
    known = priced[priced["day"] >= opened + WINDOW_DAYS]
    known = known.assign(volume=np.log1p(known["recent_kg"]))
    elasticity, se, converged, warnings = _elasticity(trend, known)
    # A spline can swing far across a closed season; a straight line between sales cannot.
    expected = np.interp(every_day, priced["day"], np.log(time_only.fitted))
    sold = pd.DataFrame({"kg": kg, "price": price}, index=day).reindex(every_day)
    days = pd.DataFrame(
        {
            "date": every_day.astype("datetime64[D]"),
            "kg": sold["kg"].fillna(0).to_numpy(),
            "recent_kg": recent_kg(day, kg, every_day),
            "price": sold["price"].to_numpy(),
            "expected_price": np.exp(expected),
        }
    )
    days.loc[every_day < opened + WINDOW_DAYS, "recent_kg"] = np.nan
    warnings = tuple(dict.fromkeys(time_only.warnings + warnings))
    converged &= time_only.converged
    return PriceModel(days, elasticity, se, knots, time_only.edf - 1, converged, warnings)


def _elasticity(trend: str, known: pd.DataFrame) -> tuple[float, float, bool, tuple[str, ...]]:
    if known["volume"].nunique() < 2:
        reason = "the weight sold in the three days before a sale never varies"
        return math.nan, math.nan, True, (f"there is no elasticity, since {reason}",)
    model = gam.fit(f"{trend} + volume", known, "gamma")
    se = math.sqrt(model.covariance["volume"]["volume"])
    return float(model.coefficients["volume"]), se, model.converged, model.warnings
