"""The two price models of one species (Bravington & Foster 2015, section C.2).

    time only:   log E(price) = f(day)
    elasticity:  log E(price) = f2(day) + β log(kg sold in the three days before + 1)

The first gives each day's expected price, and the second the elasticity β. Both are gamma GAMs
with a cubic regression spline, fitted by REML to the days with a price. A day's price is the mean
over its sales, weighted by their weights. Sales by the month or year are not modelled: each of
their days takes their price.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.logbooks.sale_periods import day_spans, gaps_between

# The days before a sale whose landings weigh on its price, as in the paper.
WINDOW_DAYS = 3
# A judgement: days with a price for the smallest spline, at `_DAYS_PER_KNOT`.
FEWEST_PRICED_DAYS = 30
# The limits of the spline's size are judgements too.
_FEWEST_KNOTS = 10  # so that a short series can still bend
_MOST_KNOTS = 400  # the time of a fit grows with the square of this, or faster
_DAYS_PER_KNOT = 3  # days with a price, so that the spline cannot pass through every one
_DAYS_PER_YEAR = 365.25
_MONTH_DAYS = 31


@dataclass(frozen=True)
class PriceModel:
    """Both price models of one species.

    Attributes:
        days: A row for each day from the first price to the last: `date`, `kg`, `recent_kg`,
            `price`, `expected_price` and `basis`, as in pub.market_price. Prices are per kg.
        n_prices: How many days, months and years have a price.
        kg: The weight sold from the first of them to the last.
        elasticity: β. It is NaN if the weight sold before a sale never varies.
        se: Its standard error.
        knots: The size of the spline of time; 0 if there are too few daily prices for one.
        edf: The degrees of freedom that the time-only model's spline uses.
        converged: Whether both fits did.
        warnings: Those of both fits.
    """

    days: pd.DataFrame
    n_prices: int
    kg: float
    elasticity: float = math.nan
    se: float = math.nan
    knots: int = 0
    edf: float = math.nan
    converged: bool = True
    warnings: tuple[str, ...] = ()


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
        sales: Its `date`, `last_date`, `kg` and `price`, in date order with one row for each day,
            month or year. Daily sales need no `last_date`.
        opening_day: The day number on which the market's records start. What was sold before
            the first three days is unknown, so they stay out of the elasticity model.
        knots_per_year: The size of the spline of time.
    """
    sales = _with_last_dates(sales)
    is_daily = (sales["date"] == sales["last_date"]).to_numpy()
    day = day_numbers(sales["date"])[is_daily]
    kg = sales["kg"].to_numpy(float)[is_daily]
    price = sales["price"].to_numpy(float, na_value=np.nan)[is_daily]
    sold = pd.DataFrame({"day": day, "kg": kg, "price": price})
    priced = sold.assign(recent_kg=recent_kg(day, kg, day))[price > 0]
    has_price = (sales["price"] > 0).to_numpy()
    n_prices = int(has_price.sum())
    first, last = np.flatnonzero(has_price)[[0, -1]] if n_prices else (0, -1)
    sold_kg = float(sales["kg"].iloc[first : last + 1].sum())
    if len(priced) < FEWEST_PRICED_DAYS:
        if n_prices == len(priced):
            raise gam.TooFewValuesError(
                f"it has {len(priced)} days with a price and needs {FEWEST_PRICED_DAYS}"
            )
        days = _every_day(sales, sold, priced["price"].to_numpy(), opening_day)
        return PriceModel(days, n_prices, sold_kg)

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
        days=_every_day(sales, sold, np.asarray(time_only.fitted), opening_day),
        n_prices=n_prices,
        kg=sold_kg,
        elasticity=elasticity,
        se=se,
        knots=knots,
        edf=time_only.edf - 1,  # the intercept is not the spline's
        converged=all(fit.converged for fit in fits),
        warnings=tuple(dict.fromkeys(text for fit in fits for text in fit.warnings)),
    )


def _with_last_dates(sales: pd.DataFrame) -> pd.DataFrame:
    return sales if "last_date" in sales else sales.assign(last_date=sales["date"])


def _knots(priced_days: "pd.Series[int]", knots_per_year: float) -> int:
    span_days = int(priced_days.max() - priced_days.min()) + 1
    wanted = max(_FEWEST_KNOTS, math.ceil(knots_per_year * span_days / _DAYS_PER_YEAR))
    return min(wanted, len(priced_days) // _DAYS_PER_KNOT, _MOST_KNOTS)


def expected_prices(sales: pd.DataFrame, daily_prices: Array | None = None) -> pd.DataFrame:
    """Give every day from one species' first price to its last an `expected_price` and a `basis`.

    Args:
        sales: As for `fit_prices`.
        daily_prices: The expected price on each single day that has a price; by default its own.

    Returns:
        Those columns and `date`, indexed by day number. The basis is "day" on and between daily
        sales, "month" or "year" within such a period's, and "gap" in a long stretch without any.
    """
    priced = _with_last_dates(sales[sales["price"] > 0])
    first = day_numbers(priced["date"])
    last = day_numbers(priced["last_date"])
    prices = priced["price"].to_numpy(float, copy=True)
    if daily_prices is not None:
        prices[first == last] = daily_prices
    every_day = np.arange(first.min(), last.max() + 1)
    known = np.full(len(every_day), np.nan)
    basis = np.full(len(every_day), "day", object)
    # The longest first, so that a finer price stands where an appended file overlaps.
    for row in np.argsort(first - last, kind="stable"):
        within = slice(first[row] - every_day[0], last[row] - every_day[0] + 1)
        known[within] = prices[row]
        n_days = last[row] - first[row] + 1
        basis[within] = "day" if n_days == 1 else "month" if n_days <= _MONTH_DAYS else "year"
    dates = every_day.astype("datetime64[D]")
    for start, end in gaps_between(day_spans(priced)):
        basis[(dates >= np.datetime64(start)) & (dates <= np.datetime64(end))] = "gap"
    # A spline can swing far across a closed season; a straight line between sales cannot.
    is_known = ~np.isnan(known)
    log_expected = np.interp(every_day, every_day[is_known], np.log(known[is_known]))
    columns = {"date": dates, "expected_price": np.exp(log_expected), "basis": basis}
    return pd.DataFrame(columns, every_day)


def _every_day(
    sales: pd.DataFrame, sold: pd.DataFrame, daily_prices: Array, opening_day: int
) -> pd.DataFrame:
    """Build `PriceModel.days`, which has the days without a sale too."""
    days = expected_prices(sales, daily_prices)
    every_day = days.index.to_numpy()
    by_day = sold.set_index("day").reindex(every_day)
    is_of_period = days["basis"].isin(["month", "year"])
    days["kg"] = by_day["kg"].fillna(0).mask(is_of_period)
    days["recent_kg"] = recent_kg(sold["day"].to_numpy(), sold["kg"].to_numpy(), every_day)
    days.loc[is_of_period | (every_day < opening_day + WINDOW_DAYS), "recent_kg"] = np.nan
    days["price"] = by_day["price"].mask(is_of_period, days["expected_price"])
    if sold.empty:
        days["kg"] = days["recent_kg"] = np.nan
    return days.reset_index(drop=True)
