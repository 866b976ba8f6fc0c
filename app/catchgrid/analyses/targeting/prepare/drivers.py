"""The economic drivers of each shot: prices, the catch already aboard, and TACs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.market.model import day_numbers, recent_kg
from catchgrid.runner.analysis import Check
from catchgrid_etl.arrays import Array, Index

# At -1 a larger catch would earn no more, and anticipated revenue could be negative.
_MOST_ELASTIC = 0.9
_DAYS_APART = 10**7


@dataclass(frozen=True)
class Prices:
    """One species' expected price on every day from `first_day`. `elasticity` may be NaN."""

    first_day: int
    daily: Array
    elasticity: float

    @classmethod
    def of(cls, days: pd.DataFrame, elasticity: float) -> "Prices":
        first_day = int(day_numbers(days["date"])[0])
        return cls(first_day, days["expected_price"].to_numpy(float), elasticity)

    @classmethod
    def between(cls, sales: pd.DataFrame) -> "Prices":
        """Straight lines in log price between too few sales for a model."""
        sales = sales[sales["price"] > 0]
        day = day_numbers(sales["date"])
        log_price = np.interp(np.arange(day[0], day[-1] + 1), day, np.log(sales["price"]))
        return cls(int(day[0]), np.exp(log_price), np.nan)


@dataclass(frozen=True)
class Drivers:
    """Prices and trip catches are [species, shot]; `tac_t` is [species, year], NaN for none."""

    price: Array
    trip_kg: Array
    elasticity: Array
    tac_t: Array


def drivers_of(
    shots: pd.DataFrame,
    species: Sequence[str],
    prices: Mapping[str, Prices],
    landed: pd.DataFrame,
    tac: pd.DataFrame,
) -> tuple[Drivers, list[Check]]:
    """`landed` has `vessel`, `date` and `kg_<SPECIES>` for all fishing, selected or not."""
    price, price_checks = shot_prices(shots, species, prices)
    elasticity, elasticity_checks = _elasticities(species, prices)
    tac_t, tac_checks = tac_by_year(tac, species, np.unique(shots["year"]))
    checks = price_checks + elasticity_checks + tac_checks
    unknown = int(shots[["vessel", "date"]].isna().any(axis=1).sum())
    if unknown and elasticity.any():
        detail = f"{unknown:,} shots lack a vessel or a day, and count as the first of a trip."
        checks.append(Check("shots", "trip catches", "warn", detail))
    return Drivers(price, trip_catches(shots, species, landed), elasticity, tac_t), checks


def trip_catches(shots: pd.DataFrame, species: Sequence[str], landed: pd.DataFrame) -> Array:
    """What each shot's vessel caught in the three days before."""
    landed = landed.dropna(subset=["vessel", "date"])
    vessels = pd.Index(landed["vessel"].unique())

    def vessel_days(rows: pd.DataFrame) -> Index:
        number = vessels.get_indexer(pd.Index(rows["vessel"]))
        return np.asarray(number * _DAYS_APART + day_numbers(rows["date"]))

    trip_kg, dated = np.zeros((len(species), len(shots))), shots["date"].notna().to_numpy()
    days, wanted = vessel_days(landed), vessel_days(shots[dated])
    for row, name in zip(trip_kg, species, strict=True):
        row[dated] = recent_kg(days, landed[f"kg_{name}"].to_numpy(float, na_value=0), wanted)
    return trip_kg


def shot_prices(
    shots: pd.DataFrame, species: Sequence[str], prices: Mapping[str, Prices]
) -> tuple[Array, list[Check]]:
    """The day's price, or the mean over the month or year where a shot has no day."""
    if not prices:
        detail = "none are used, so all species have the same price and no elasticity."
        return np.ones((len(species), len(shots))), [Check("market", "prices", "warn", detail)]
    first, last = _days_covered(shots)
    found, checks = {}, []
    for name, own in prices.items():
        start, end = (np.clip(day - own.first_day, 0, len(own.daily) - 1) for day in (first, last))
        running = np.append(0, own.daily.cumsum())
        found[name] = (running[end + 1] - running[start]) / (end + 1 - start)
        # Shots just beyond the first or last sale lose nothing by taking its price.
        outside = (last < own.first_day - 7) | (first >= own.first_day + len(own.daily) + 7)
        if outside.any():
            detail = f"{outside.sum():,} shots lie beyond its sales, and take the nearest price."
            checks.append(Check(name, "dates of prices", "warn", detail))
    typical = np.exp(np.log(list(found.values())).mean(axis=0))
    detail = "it has none, so it takes the others' mean price and no elasticity."
    checks += [Check(name, "prices", "warn", detail) for name in species if name not in found]
    return np.array([found.get(name, typical) for name in species]), checks


def _days_covered(shots: pd.DataFrame) -> tuple[Index, Index]:
    months, dated = (shots["year"].to_numpy(int) - 1970) * 12, shots["date"].notna()

    def first_of(month: "pd.Series[float]") -> Index:
        month_number = months + month.to_numpy(int) - 1
        return np.asarray(month_number.astype("datetime64[M]").astype("datetime64[D]"), np.int64)

    day, month = day_numbers(shots["date"]), shots["month"]
    first, last = first_of(month.fillna(1)), first_of(month.fillna(12) + 1) - 1
    return np.where(dated, day, first), np.where(dated, day, last)


def _elasticities(
    species: Sequence[str], prices: Mapping[str, Prices]
) -> tuple[Array, list[Check]]:
    given = np.nan_to_num([prices[name].elasticity if name in prices else 0.0 for name in species])
    used = np.clip(given, -_MOST_ELASTIC, _MOST_ELASTIC)
    return used, [
        Check(name, "size of elasticity", "warn", f"it is {old:.2f}; {new:g} is used instead.")
        for name, old, new in zip(species, given, used, strict=True)
        if old != new
    ]


def tac_by_year(
    tac: pd.DataFrame, species: Sequence[str], years: Index
) -> tuple[Array, list[Check]]:
    tac_t, checks = np.full((len(species), len(years)), np.nan), []
    if tac.empty:
        return tac_t, [Check("quota", "TACs", "warn", "none are used, so no quota lowers a price.")]
    for row, name in zip(tac_t, species, strict=True):
        own = tac[tac["species"].str.upper() == name.upper()]
        row[:] = own.groupby("year")["tac_t"].sum().reindex(years)
        if len(missing := years[np.isnan(row)]):
            when = "any year" if len(missing) == len(years) else ", ".join(map(str, missing))
            detail = f"it has none for {when}, and is taken to be free of quota then."
            checks.append(Check(name, "TACs", "warn", detail))
    return tac_t, checks
