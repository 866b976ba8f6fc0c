"""The two price models of one species (Bravington & Foster 2015, section C.2).

    time only:   log E(price) = f(day)
    elasticity:  log E(price) = f2(day) + β log(kg sold in the three days before + 1)

The first gives each day's expected price, and the second the elasticity β. Both are gamma GAMs
with a cubic regression spline, fitted by REML to the days with a price. A day's price is the mean
over its sales, weighted by their weights.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid_etl.arrays import Array, Index

# The days before a sale whose landings weigh on its price, as in the paper.
WINDOW_DAYS = 3
# A judgement: days with a price for the smallest spline, at `_DAYS_PER_KNOT`.
FEWEST_PRICED_DAYS = 30
# The limits of the spline's size are judgements too.
_FEWEST_KNOTS = 10  # so that a short series can still bend
_MOST_KNOTS = 400  # the time of a fit grows with the square of this, or faster
_DAYS_PER_KNOT = 3  # days with a price, so that the spline cannot pass through every one
_DAYS_PER_YEAR = 365.25


@dataclass(frozen=True)
class PriceModel:
    """Both price models of one species.

    Attributes:
        days: A row for each day from the first price to the last: `date`, `kg`, `recent_kg`,
            `price` and `expected_price`. Prices are per kg.
        elasticity: β. It is NaN if the weight sold before a sale never varies.
        se: Its standard error.
        knots: The size of the spline of time.
        edf: The degrees of freedom that the time-only model's spline uses.
        converged: Whether both fits did.
        warnings: Those of both fits.
    """

    days: pd.DataFrame
    elasticity: float
    se: float
    knots: int
    edf: float
    converged: bool
    warnings: tuple[str, ...]


def day_numbers(dates: "pd.Series[pd.Timestamp]") -> Index:
    """Count the days from 1 January 1970 to each date. A missing date gives no usable number."""
    return pd.to_datetime(dates).to_numpy("datetime64[D]").astype(np.int64)


def recent_kg(day: Index, kg: Array, on: Index) -> Array:
    """Sum the weight landed in the three calendar days before each of `on`, that day excluded.

    `day` and `kg` give the day number and the weight of each landing, in any order.
    """
    total_kg = np.zeros(len(on))
    if len(day) == 0:
        return total_kg
    landing_days, which_day = np.unique(day, return_inverse=True)
    daily_kg = np.bincount(which_day, kg)
    for lag in range(1, WINDOW_DAYS + 1):
        nearest = np.minimum(np.searchsorted(landing_days, on - lag), len(landing_days) - 1)
        total_kg += np.where(landing_days[nearest] == on - lag, daily_kg[nearest], 0)
    return total_kg


def fit_prices(sales: pd.DataFrame, opening_day: int, knots_per_year: float) -> PriceModel:
    """Fit both price models to one species.

    Args:
        sales: Its `date`, `kg` and `price`, in date order with one row a day.
        opening_day: The day number on which the market's records start. What was sold before
            the first three days is unknown, so they stay out of the elasticity model.
        knots_per_year: The size of the spline of time.
    """
    day = day_numbers(sales["date"])
    kg = sales["kg"].to_numpy(float)
    price = sales["price"].to_numpy(float, na_value=np.nan)
    sold = pd.DataFrame({"day": day, "kg": kg, "price": price})
    priced = sold.assign(recent_kg=recent_kg(day, kg, day))[price > 0]
    if len(priced) < FEWEST_PRICED_DAYS:
        raise gam.TooFewValuesError(
            f"it has {len(priced)} days with a price and needs {FEWEST_PRICED_DAYS}"
        )

    knots = _knots(priced["day"], knots_per_year)
    trend = f"price ~ s(day, bs='cr', k={knots})"
    time_only = gam.fit(trend, priced, "gamma")
    fits = [time_only]

    with_volume = priced[priced["day"] >= opening_day + WINDOW_DAYS]
    with_volume = with_volume.assign(volume=np.log1p(with_volume["recent_kg"]))
    elasticity = se = math.nan
    if with_volume["volume"].nunique() > 1:
        elastic = gam.fit(f"{trend} + volume", with_volume, "gamma")
        elasticity = float(elastic.coefficients["volume"])
        se = math.sqrt(elastic.covariance["volume"]["volume"])
        fits.append(elastic)

    return PriceModel(
        days=_every_day(sold, priced["day"], time_only, opening_day),
        elasticity=elasticity,
        se=se,
        knots=knots,
        edf=time_only.edf - 1,  # the intercept is not the spline's
        converged=all(fit.converged for fit in fits),
        warnings=tuple(dict.fromkeys(text for fit in fits for text in fit.warnings)),
    )


def _knots(priced_days: "pd.Series[int]", knots_per_year: float) -> int:
    span_days = int(priced_days.max() - priced_days.min()) + 1
    wanted = max(_FEWEST_KNOTS, math.ceil(knots_per_year * span_days / _DAYS_PER_YEAR))
    return min(wanted, len(priced_days) // _DAYS_PER_KNOT, _MOST_KNOTS)


def _every_day(
    sold: pd.DataFrame, priced_days: "pd.Series[int]", time_only: gam.Model, opening_day: int
) -> pd.DataFrame:
    """Build `PriceModel.days`, which has the days without a sale too."""
    every_day = np.arange(priced_days.min(), priced_days.max() + 1)
    # A spline can swing far across a closed season; a straight line between sales cannot.
    log_expected = np.interp(every_day, priced_days, np.log(time_only.fitted))
    by_day = sold.set_index("day").reindex(every_day)
    days = pd.DataFrame(
        {
            "date": every_day.astype("datetime64[D]"),
            "kg": by_day["kg"].fillna(0).to_numpy(),
            "recent_kg": recent_kg(sold["day"].to_numpy(), sold["kg"].to_numpy(), every_day),
            "price": by_day["price"].to_numpy(),
            "expected_price": np.exp(log_expected),
        }
    )
    days.loc[every_day < opening_day + WINDOW_DAYS, "recent_kg"] = np.nan
    return days
